// Whether diomira can take the true waveforms that it will get.
import { RAW_PMT_WIDTH } from "../../data/raw.js";
import { ConfigError, InputError } from "../../libraries/errors.js";
import type { Context, Upstream } from "../machine/city.js";
import { type WaveformInput, waveformInputs } from "../machine/waveform-input.js";
import type { DiomiraConfig } from "./keys.js";

const USUAL_SIPM_WIDTH = 1000;

/** How many bins the PMTs and the SiPMs have in every input. `sensors` are the database's numbers of them. */
export function fittingBins(
  config: DiomiraConfig,
  sensors: readonly [pmts: number, sipms: number],
  upstream: Upstream,
  { onWarning }: Context,
): [pmt: number, sipm: number] {
  const inputs = waveformInputs(upstream);
  const [first] = inputs;
  if (!first) {
    // With no buffers at all, any shape makes a valid file.
    const [pmt, sipm] = ("survey" in upstream && upstream.survey.files[0]?.shapes) || [];
    return [Math.max(RAW_PMT_WIDTH, pmt?.[1] ?? 0), Math.max(1, sipm?.[1] ?? 0)];
  }
  const Failure = "survey" in upstream ? InputError : ConfigError;
  for (const input of inputs) {
    const fault = wrongWidth(input) ?? wrongShape(input, first, sensors);
    if (fault) throw new Failure(`${input.name}: ${fault}`);
  }
  if (config.trigger_type && config.s2_params.s2_tmin >= first.pmt.samples)
    onWarning({
      code: "trigger-cannot-fire",
      message: `s2_params.s2_tmin is ${config.s2_params.s2_tmin} ns, but the buffers last ${first.pmt.samples} ns, so no PMT can fire; lower it`,
    });
  return [first.pmt.samples, first.sipm.samples];
}

function wrongWidth({ pmt, sipm }: WaveformInput): string | undefined {
  const remedy =
    "but diomira needs bins of 1 ns; make the waveforms with pmt_width = 1 * ns (for buffy, with PMT bins of 1 ns in nexus)";
  if (pmt.width !== undefined)
    return Math.abs(pmt.width - 1) < 1e-9 ? undefined : `the PMT bins are ${pmt.width} ns wide, ${remedy}`;
  const sipmWidth = sipm.width ?? USUAL_SIPM_WIDTH;
  const length = sipm.samples * sipmWidth;
  if (Math.abs(pmt.samples - length) < sipmWidth) return undefined;
  return `it records no width for its ${pmt.samples} PMT bins. Beside ${sipm.samples} SiPM bins of ${sipmWidth} ns they are ${length / pmt.samples} ns wide, ${remedy}`;
}

function wrongShape(
  input: WaveformInput,
  first: WaveformInput,
  [pmts, sipms]: readonly [number, number],
): string | undefined {
  const { pmt, sipm } = input;
  if (pmt.sensors !== pmts || sipm.sensors !== sipms)
    return `there are ${pmt.sensors} PMTs and ${sipm.sensors} SiPMs, but diomira's database has ${pmts} and ${sipms}; check its detector_db and run_number`;
  if (pmt.samples % RAW_PMT_WIDTH !== 0)
    return `the buffers last ${pmt.samples} ns, which is no whole number of raw samples; make their length a multiple of ${RAW_PMT_WIDTH} ns`;
  const bins = (of: WaveformInput) => `${of.pmt.samples} PMT bins and ${of.sipm.samples} SiPM bins`;
  if (bins(input) === bins(first)) return undefined;
  return `the buffers have ${bins(input)}, but those of ${first.name} have ${bins(first)}; give them to separate runs`;
}
