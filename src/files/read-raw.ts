// Reads files of raw waveforms: the outputs of diomira, ours or IC's.
import { type Coupling, type RawBuffer, RawWaveforms } from "../data/raw.js";
import type { FileInfo, Settings, Shape } from "./file-info.js";
import { type ReadEventsOptions, readEvents, type StoredBuffer, type StoredEvent } from "./read-events.js";
import type { EventFile } from "./stored-batches.js";

const NODES = { pmt: "/RD/pmtrwf", idealPmt: "/RD/pmtblr", sipm: "/RD/sipmrwf" } as const;
/** Rows of `/config/diomira`, each a list with a value for each PMT. */
const COUPLING_ROWS = { beta: "pmts.coeff_blr", gamma: "pmts.coeff_c" } as const;

/** What a file of raw waveforms says of itself. */
export interface RawInfo extends FileInfo {
  /** Of `/RD/pmtrwf` and `/RD/pmtblr`, whose samples are 25 ns wide. */
  readonly pmt: Shape;
  /** Of `/RD/sipmrwf`. */
  readonly sipm: Shape;
  /** For `restorePulse`, one for each PMT. IC's files do not record them. */
  readonly couplings: readonly Coupling[] | undefined;
}

/** A file of raw waveforms. */
export type RawFile = EventFile<StoredEvent<StoredBuffer & RawBuffer>, RawInfo>;

/**
 * The events of a file of raw waveforms, as they are asked for. The file is open only during a loop over them.
 *
 * @example
 * const file = readRaw("raw.h5", { events: 10 });
 * const { couplings } = await file.info();
 * for await (const { buffers } of file)
 *   for (const { pmt } of buffers) if (couplings?.[0]) console.log(restorePulse(pmt.sensor(0), couplings[0]));
 */
export function readRaw(path: string, options?: ReadEventsOptions): RawFile {
  const file = readEvents("readRaw", path, options, {
    arrays: Object.values(NODES),
    convert: ({ samples }) => ({
      pmt: new RawWaveforms(samples(NODES.pmt)),
      idealPmt: new RawWaveforms(samples(NODES.idealPmt)),
      sipm: new RawWaveforms(samples(NODES.sipm)),
    }),
  });
  return {
    ...file,
    async info() {
      const info = await file.info();
      const [pmt, , sipm] = [...info.shapes.values()] as [Shape, Shape, Shape];
      return { ...info, pmt, sipm, couplings: couplingsOf(info.settings) };
    },
  };
}

/** The rows that `couplingsOf` reads. */
export const couplingRows = (pmts: readonly Coupling[]): [string, string][] =>
  (["beta", "gamma"] as const).map((key) => [
    COUPLING_ROWS[key],
    `[${pmts.map((pmt) => pmt[key]).join(", ")}]`,
  ]);

/** Each PMT's, if diomira's settings record them. */
export function couplingsOf(settings: Settings): Coupling[] | undefined {
  const list = (row: string) => settings.get(row)?.slice(1, -1).split(",").map(Number) ?? [];
  const gammas = list(COUPLING_ROWS.gamma);
  const couplings = list(COUPLING_ROWS.beta).map((beta, at) => ({ beta, gamma: gammas[at] ?? Number.NaN }));
  return couplings.length > 0 && couplings.every(({ beta, gamma }) => beta > 0 && gamma >= 0)
    ? couplings
    : undefined;
}
