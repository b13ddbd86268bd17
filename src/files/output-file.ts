// Reads back the waveforms of an output, ours or IC's.
import { addon, native } from "../addon/addon.js";
import { Waveforms } from "../data/waveforms.js";

/** The waveforms of the buffer at this position in the file. A count that IC wrapped to negative is unwrapped. */
export async function readWaveforms(
  path: string,
  position: number,
): Promise<{ pmt: Waveforms<Uint32Array>; sipm: Waveforms<Uint32Array> }> {
  const read = async (node: string) =>
    new Waveforms(await native(() => addon().readWaveforms(path, node, position)));
  return { pmt: await read("/pmtrd"), sipm: await read("/sipmrd") };
}
