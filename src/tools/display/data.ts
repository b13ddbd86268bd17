// What a page holds. The browser's code imports these types too, so this file imports nothing of Node's.
// Unlike everywhere else, times here are in µs and energies in keV, as the axes show them.
import type { PeakLight, Pulse } from "../inspect/pulses.js";

/** Sparse counts: the steps from each lit bin to the next, starting from bin 0, and their counts. */
export interface Sparse {
  readonly steps: readonly number[];
  readonly counts: readonly number[];
}

export type PulseData = Pulse;

export interface HitData {
  readonly x: number;
  readonly y: number;
  readonly z: number;
  readonly energy: number;
  readonly particle: number;
  /** When its electrons shine, on the buffer's clock, if that can be told. */
  readonly arrival?: number | undefined;
}

/** One PMT's samples about S2, in ADC counts. */
export interface RawPmtData {
  /** Its place among the PMTs. */
  readonly sensor: number;
  readonly start: number;
  readonly baseline: number;
  readonly raw: readonly number[];
  /** Restored from `raw` if the PMT's constants are known, or else the file's ideal pulse. */
  readonly pulse: readonly number[];
  readonly isRestored: boolean;
}

export interface BufferData {
  readonly event: number;
  readonly number: number;
  /** Which of the event's buffers this is, from 1, and how many it has. */
  readonly part: readonly [number, number];
  readonly pmtSum: Sparse;
  readonly perPmt: readonly number[];
  /** Over sample × sensors + sensor. */
  readonly sipm: Sparse;
  readonly s1: PulseData | undefined;
  readonly s2: PulseData | undefined;
  /** The true energy in ACTIVE, and the hits there. */
  readonly energy: number | undefined;
  readonly hits: readonly HitData[];
  /** Of a PMap: its peaks, and the places of the SiPMs that they keep. */
  readonly peaks?: readonly PeakLight[] | undefined;
  readonly kept?: readonly number[] | undefined;
  readonly rawPmt?: RawPmtData | undefined;
}

export interface PlaneData {
  readonly ids: readonly number[];
  readonly x: readonly number[];
  readonly y: readonly number[];
  readonly binWidth: number;
}

export interface HistogramData {
  readonly low: number;
  readonly high: number;
  readonly counts: readonly number[];
}

export type Pairs = readonly (readonly [string, string])[];

interface Heading {
  readonly title: string;
  readonly facts: readonly string[];
  /** Shown prominently. */
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
}

export interface EventPage extends Heading {
  readonly page: "events";
  readonly kind: "output" | "pmaps" | "raw";
  /** Of the charges. */
  readonly unit: string;
  /** Of a buffer. */
  readonly length: number;
  /** False if the sensors are merely laid out in the order of the file. */
  readonly placed: boolean;
  readonly pmts: PlaneData;
  readonly sipms: PlaneData;
  readonly buffers: readonly BufferData[];
  readonly selection: string;
  readonly spectra: readonly {
    readonly title: string;
    readonly caption: string;
    readonly axis: string;
    readonly histogram: HistogramData;
  }[];
  readonly filters: readonly { readonly name: string; readonly passed: number; readonly failed: number }[];
  readonly configuration: Pairs;
  readonly earlierCities: readonly (readonly [string, Pairs])[];
  readonly generator: Pairs;
}

export interface Channel {
  readonly name: string;
  readonly values: readonly number[];
}

export interface PsfPage extends Heading {
  readonly page: "psf";
  readonly distances: readonly number[];
  readonly slices: readonly Channel[];
  readonly configuration: Pairs;
}

export interface PmtTablePage extends Heading {
  readonly page: "pmt-table";
  readonly x: readonly number[];
  readonly y: readonly number[];
  readonly z: readonly number[] | undefined;
  /** The sum comes first. */
  readonly channels: readonly Channel[];
  readonly configuration: Pairs;
}

export interface Overlay {
  readonly title: string;
  readonly x: string;
  readonly y: string;
  readonly a: HistogramData;
  readonly b: HistogramData;
  /** For a quantity that each event has: its values in A and in B. */
  readonly pairs?: readonly (readonly [number, number])[];
}

export interface ComparisonPage extends Heading {
  readonly page: "comparison";
  readonly names: readonly [string, string];
  readonly agree: boolean;
  readonly verdict: string;
  readonly rule: string;
  readonly header: readonly string[];
  readonly rows: readonly { readonly cells: readonly string[]; readonly differs: boolean }[];
  readonly overlays: readonly Overlay[];
  readonly settings: readonly (readonly [string, string, string])[];
}

export type PageData = EventPage | PsfPage | PmtTablePage | ComparisonPage;
