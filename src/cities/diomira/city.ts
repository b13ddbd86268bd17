// True waveforms to raw waveforms.
import { type Addon, nativeSync } from "../../addon/addon.js";
import { runJob } from "../../addon/work.js";
import { couplingRows } from "../../files/read-raw.js";
import { calibrationFor, refuseUnusedDetector } from "../machine/calibration.js";
import type { City } from "../machine/city.js";
import { stepsIn } from "../machine/steps.js";
import { truthOfOutput, wantsTruth } from "../machine/waveform-input.js";
import { pmtConstantsFor } from "./constants.js";
import { fittingBins } from "./fit.js";
import { DIOMIRA, type DiomiraConfig, type S2Trigger } from "./keys.js";
import { digitizePmts, digitizeSipms, triggerRaw } from "./steps.js";

export const diomira: City<DiomiraConfig> = {
  schema: DIOMIRA,
  steps: stepsIn(digitizePmts, triggerRaw, digitizeSipms),
  filters: { trigger: "too few of tr_channels see a peak within the limits of trigger_params" },
  counts: "buffers",
  reads: (config) => ({ buffers: { truth: wantsTruth(config) } }),

  async prepare(config, context) {
    const calibration = await calibrationFor(config, context);
    const { constants, checksums } = await pmtConstantsFor(calibration, config.run_number, context);
    const settings = {
      noiseCut: config.sipm_noise_cut,
      padding: config.filter_padding,
      seed: context.seed,
      ...(config.trigger_type && { trigger: nativeTrigger(config) }),
    };
    const steps = await runJob(context, async (work) =>
      context.hold(await work.prepareDiomira(settings, constants, calibration.constants)),
    );
    const sensors = [constants.pmts.length, calibration.constants.gains.length] as const;
    return {
      config,
      files: calibration.files,
      checksums: [...calibration.checksums, ...checksums],
      sensors: [calibration.constants.pmts, calibration.constants.sipms],
      rows: couplingRows(constants.pmts),
      build(upstream) {
        refuseUnusedDetector(calibration, context, upstream);
        const bins = fittingBins(config, sensors, upstream, context);
        const { eventMap, truth } = truthOfOutput(config, upstream);
        return nativeSync(() => steps.city(...bins, eventMap, truth));
      },
    };
  },
};

function nativeTrigger({ trigger_params: limits, s2_params: search }: S2Trigger): Addon.NativeTrigger {
  return {
    channels: [...limits.tr_channels],
    minChannels: limits.min_number_channels,
    peaks: {
      threshold: limits.min_height,
      tmin: search.s2_tmin,
      tmax: search.s2_tmax,
      lmin: search.s2_lmin,
      lmax: search.s2_lmax,
      stride: search.s2_stride,
      rebinStride: search.s2_rebin_stride,
    },
    maxHeight: limits.max_height,
    minCharge: limits.min_charge,
    maxCharge: limits.max_charge,
    minWidth: limits.min_width,
    maxWidth: limits.max_width,
    dataMcRatio: limits.data_mc_ratio,
    baselineSamples: search.n_baseline,
  };
}
