// The sensors of one output, or of two that are compared.
import { type Placement, placeSensors, type SensorOptions } from "../../files/place-sensors.js";
import { readPmaps } from "../../files/read-pmaps.js";
import type { Layout } from "./light/light.js";
import { rangeOf } from "./numbers.js";
import type { Output } from "./output.js";

/** PMaps name only the sensors that saw light, so with no detector the highest of those must stand for all. */
async function sensorsNamedIn(outputs: readonly Output[], signal: AbortSignal | undefined) {
  const counts = { pmts: 1, sipms: 1 };
  for (const { path } of outputs) {
    for await (const { buffers } of readPmaps(path, { signal })) {
      for (const peak of buffers.flatMap(({ s1, s2 }) => [...s1, ...s2]))
        counts.pmts = Math.max(counts.pmts, 1 + (rangeOf(peak.pmts.sensor_id)?.[1] ?? 0));
      for (const peak of buffers.flatMap(({ s2 }) => s2))
        counts.sipms = Math.max(counts.sipms, 1 + (rangeOf(peak.sipms.index)?.[1] ?? 0));
    }
  }
  return counts;
}

/** One set of positions serves all the outputs, so that sensors in another order show as a difference. */
export async function layoutOf(
  outputs: readonly [Output, ...Output[]],
  options: SensorOptions & { readonly signal?: AbortSignal | undefined },
): Promise<Layout & Placement> {
  const output = outputs.find(({ settings }) => settings.has("detector_db")) ?? outputs[0];
  const placeWith = (sensors?: number) => placeSensors({ ...output, pmt: { sensors } }, options);
  const recorded = outputs.find(({ pmt }) => pmt.sensors)?.pmt.sensors;
  let placement = await placeWith(recorded);
  let counts = { pmts: recorded ?? 0, sipms: output.sipm.sensors ?? 0 };
  if (!placement.detector && output.kind === "pmaps") {
    counts = await sensorsNamedIn(outputs, options.signal);
    if (recorded === undefined) placement = await placeWith(counts.pmts);
  }
  const { detector } = placement;
  const { pmts, sipms } = detector ? { pmts: detector.pmts.numRows, sipms: detector.sipms.numRows } : counts;
  const pmtIds = detector?.pmts.sensor_id ?? Array.from({ length: pmts }, (_, at) => at);
  return { ...placement, pmts, sipms, pmtPlaces: new Map(Array.from(pmtIds, (id, at) => [id, at])) };
}
