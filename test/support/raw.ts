import { createHash } from "node:crypto";
import { modelDiomiraConfig, type RawBuffer, readRaw } from "detsim";

/** diomira with modelled constants and no trigger. */
export const modelDiomira = (more = {}) => modelDiomiraConfig("new", more);

export async function rawBuffers(path: string, options = {}) {
  const buffers = [];
  for await (const event of readRaw(path, options)) buffers.push(...event.buffers);
  return buffers;
}

/** A buffer's number, its timestamp and a digest of each of its three arrays. */
export const rawDigest = ({ number, timestamp, pmt, idealPmt, sipm }: RawBuffer) => [
  number,
  timestamp,
  ...[pmt, idealPmt, sipm].map(({ values }) =>
    createHash("sha256").update(values).digest("hex").slice(0, 16),
  ),
];

export const rawDigests = async (path: string) => (await rawBuffers(path)).map(rawDigest);
