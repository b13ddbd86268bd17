// A few numbers that sum up a run's buffers: how much light, where, when and how spread.
import type { Config, TriggeredBuffer } from "../../src/index.js";
import type { Figures } from "../agreement.mjs";
import { detsim, readHdf5 } from "../built.mjs";

type Buffer = Pick<TriggeredBuffer, "pmt" | "sipm">;

async function figuresOf(buffers: AsyncIterable<Buffer>): Promise<Figures> {
  const figures: Record<string, number> = {};
  const add = (name: string, value: number) => {
    figures[name] = (figures[name] ?? 0) + value;
  };
  for await (const buffer of buffers) {
    add("buffers", 1);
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
  return figures;
}

export async function figuresOfFile(path: string): Promise<Figures> {
  const { numRows } = await readHdf5(path, "/Run/events");
  async function* buffers() {
    for (let position = 0; position < numRows; position++) yield await detsim.readWaveforms(path, position);
  }
  return figuresOf(buffers());
}

export function figuresOfSimulation(config: Config, seed: number): Promise<Figures> {
  async function* buffers() {
    for await (const event of detsim.simulate(config, { seed })) yield* event.buffers;
  }
  return figuresOf(buffers());
}
