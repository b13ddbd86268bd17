// A few numbers that sum up an output of any city: how much charge, where, when and how spread.
import type { CityName, Pmap, RawBuffer, TriggeredBuffer } from "../../src/index.js";
import type { Figures } from "../agreement.mjs";
import { detsim } from "../built.mjs";
import { sum } from "../timing.mjs";

type Add = (name: string, value: number) => void;

function addWaveforms(buffer: Pick<TriggeredBuffer, "pmt" | "sipm">, add: Add): void {
  for (const kind of ["pmt", "sipm"] as const) {
    let [charge, bySensor, bySample] = [0, 0, 0];
    buffer[kind].forEach((count, sensor, sample) => {
      charge += count;
      bySensor += count * sensor;
      bySample += count * sample;
    });
    add(`${kind} charge`, charge);
    add(`${kind} lit bins`, buffer[kind].values.length);
    add(`${kind} mean sensor`, charge && bySensor / charge);
    add(`${kind} mean sample`, charge && bySample / charge);
  }
}

/** Numbers of peaks and slices change in rare jumps, so their scatter would say nothing. */
function addPmap({ s2 }: Pmap, add: Add): void {
  const charge = sum(s2.map(({ pmts }) => sum(pmts.charge)));
  const byTime = sum(
    s2.map(({ slices }) => sum(slices.energy.map((energy, at) => energy * (slices.time[at] ?? 0)))),
  );
  add("pmt charge", charge);
  add("mean time", charge && byTime / charge);
  add("sipm charge", sum(s2.map(({ sipms }) => sum(sipms.charge))));
  add("sipm slices above zero", sum(s2.map(({ sipms }) => sipms.charge.filter((one) => one > 0).length)));
}

function addRaw(buffer: RawBuffer, add: Add): void {
  for (const kind of ["pmt", "idealPmt", "sipm"] as const) {
    let [charge, steps, before] = [0, 0, buffer[kind].values[0] ?? 0];
    for (const value of buffer[kind].values) {
      charge += value;
      steps += Math.abs(value - before);
      before = value;
    }
    add(`${kind} charge`, charge);
    add(`${kind} steps between samples`, steps);
  }
}

/** Of the file's first events, if their number is given. */
export async function figuresOfFile(path: string, city: CityName, events?: number): Promise<Figures> {
  const figures: Record<string, number> = {};
  const add: Add = (name, value) => {
    figures[name] = (figures[name] ?? 0) + value;
  };
  const addAll = async <Buffer,>(
    file: AsyncIterable<{ readonly buffers: readonly Buffer[] }>,
    addBuffer: (buffer: Buffer, add: Add) => void,
  ) => {
    for await (const { buffers } of file) {
      add("buffers", buffers.length);
      for (const buffer of buffers) addBuffer(buffer, add);
    }
  };
  const options = { events, onWarning() {} };
  if (city === "hypathia") await addAll(detsim.readPmaps(path, options), addPmap);
  else if (city === "diomira") await addAll(detsim.readRaw(path, options), addRaw);
  else await addAll(detsim.readOutput(path, options), addWaveforms);
  return figures;
}

/** What bench/python/outputs.py sums as it reads. */
export const chargeIn = (figures: Figures) =>
  sum(Object.entries(figures).map(([name, value]) => (name.endsWith(" charge") ? value : 0)));
