// Whether buffy's inputs suit its detector and its configuration.
import type { Addon } from "../../addon/addon.js";
import type { Detector } from "../../detector/detector.js";
import { ConfigError, InputError } from "../../libraries/errors.js";
import type { Context } from "../machine/city.js";
import type { BuffyConfig } from "./keys.js";

/** The bins that all inputs have, and how the configuration cuts them. */
export function readoutFor(
  config: BuffyConfig,
  { files }: Addon.NativeSurvey,
  { onWarning }: Context,
): Addon.NativeReadout {
  const first = files.find((file) => file.events > 0) ?? (files[0] as Addon.NativeInputFile);
  const bins = ({ widths: [pmt, sipm] }: Addon.NativeInputFile) =>
    `PMT bins of ${pmt} ns and SiPM bins of ${sipm} ns`;
  const other = files.find((file) => file.events > 0 && bins(file) !== bins(first));
  if (other)
    throw new InputError(
      `${other.name} has ${bins(other)}, but ${first.name} has ${bins(first)}; give them to separate runs`,
    );

  const [pmtWidth, sipmWidth] = first.widths as [number, number];
  const { max_time, buffer_length, pre_trigger, trigger_threshold, rate } = config;
  if (buffer_length < Math.max(pmtWidth, sipmWidth))
    throw new ConfigError(
      `buffer_length is ${buffer_length} ns, but ${first.name} has ${bins(first)}; make it one bin or more`,
    );
  const early = pre_trigger / sipmWidth;
  if (Math.abs(early - Math.round(early)) > 1e-9 * early)
    onWarning({
      code: "partial-bin",
      message: `pre_trigger is ${pre_trigger} ns, no multiple of the SiPM bins of ${sipmWidth} ns, so the PMTs' and the SiPMs' samples begin at different times`,
    });
  return {
    pmtWidth,
    sipmWidth,
    maxTime: max_time,
    length: buffer_length,
    preTrigger: pre_trigger,
    triggerThreshold: trigger_threshold,
    rate,
  };
}

/** Refuses the inputs of another detector. */
export function checkSensors({ pmts, sipms }: Detector, { sensors, files }: Addon.NativeSurvey): void {
  const [isPmt, isSipm] = [new Set(pmts.sensor_id), new Set(sipms.sensor_id)];
  const remedy = "check detector_db and run_number";
  const misnamed = sensors.find(({ id, name }) => /pmt/i.test(name ?? "") && !isPmt.has(id));
  if (misnamed)
    throw new InputError(
      `${files[misnamed.input]?.name}: sensor ${misnamed.id} is a ${misnamed.name}, but it is none of the detector's ${pmts.numRows} PMTs; ${remedy}`,
    );
  const [unknown, ...others] = sensors.filter(({ id, lit }) => lit && !isPmt.has(id) && !isSipm.has(id));
  if (unknown) {
    const more = others.length > 0 ? `, nor ${others.length} more that did` : "";
    throw new InputError(
      `${files[unknown.input]?.name}: sensor ${unknown.id} saw light, but the detector does not have it${more}; ${remedy}`,
    );
  }
}
