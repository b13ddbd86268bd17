// True waveforms to PMaps.
import { type Addon, nativeSync } from "../../addon/addon.js";
import { runJob } from "../../addon/work.js";
import { calibrationFor, refuseUnusedDetector } from "../machine/calibration.js";
import type { City } from "../machine/city.js";
import { stepsIn } from "../machine/steps.js";
import { truthOfOutput, wantsTruth } from "../machine/waveform-input.js";
import { checkFit } from "./fit.js";
import { HYPATHIA, type HypathiaConfig } from "./keys.js";
import { selectionOf } from "./selection.js";
import { findPeaks, selectSipms, senseSipms, smearPmts } from "./steps.js";

export const hypathia: City<HypathiaConfig> = {
  schema: HYPATHIA,
  steps: stepsIn(smearPmts, findPeaks, senseSipms, selectSipms),
  filters: {
    s12_indices: "the PMTs' sum never exceeds thr_csum_s1, or never thr_csum_s2",
    empty_pmap: "no peak is within the limits of time and length",
  },
  counts: "buffers",
  reads: (config) => ({ buffers: { truth: wantsTruth(config) } }),

  async prepare(config, context) {
    const calibration = await calibrationFor(config, context);
    const { constants, files, checksums } = calibration;
    const cut = await selectionOf(config, constants, context);
    const steps = await runJob(context, async (work) =>
      context.hold(await work.prepareHypathia(nativeSettings(config, cut.selection), constants)),
    );
    return {
      config,
      files: [...files, ...cut.files],
      checksums: [...checksums, ...cut.checksums],
      sensors: [constants.pmts, constants.sipms],
      build(upstream) {
        refuseUnusedDetector(calibration, context, upstream);
        checkFit(config, steps, upstream, context);
        const { eventMap, truth } = truthOfOutput(config, upstream);
        return nativeSync(() => steps.city(context.seed, eventMap, truth));
      },
    };
  },
};

function nativeSettings(
  config: HypathiaConfig,
  selection: Addon.NativeSelection,
): Addon.NativeHypathiaSettings {
  const peaks = (kind: "s1" | "s2") => ({
    threshold: config[`thr_csum_${kind}`],
    tmin: config[`${kind}_tmin`],
    tmax: config[`${kind}_tmax`],
    lmin: config[`${kind}_lmin`],
    lmax: config[`${kind}_lmax`],
    stride: config[`${kind}_stride`],
    rebinStride: config[`${kind}_rebin_stride`],
  });
  return {
    pmtWidth: config.pmt_samp_wid,
    sipmWidth: config.sipm_samp_wid,
    pmtRebin: config.pmt_wfs_rebin,
    pmtSpread: config.pmt_pe_rms,
    noiseCut: config.sipm_noise_cut,
    padding: config.filter_padding,
    s1: peaks("s1"),
    s2: peaks("s2"),
    selection,
  };
}
