// What `describeFile` gives, and `detsim inspect --json` prints.
import type { FilterCount } from "../../files/file-info.js";
import type { FileKind } from "../../files/stored-file.js";
import type { HitsDescription } from "./hit-census.js";
import type { TableKind } from "./light-table.js";
import type { Range } from "./numbers.js";

/** One kind of sensor in an output. */
export interface PlaneDescription {
  /** How many there are. PMaps need not say. */
  readonly sensors: number | null;
  /** The length of each waveform. PMaps have none. */
  readonly samples: number | null;
  /** In ns. */
  readonly binWidth: number | null;
}

/** What a city's output says of itself. */
export interface OutputDescription {
  /** `IC`, or `detsim` and its version. */
  readonly writer: string;
  /** The last city that it went through. */
  readonly city: string | null;
  /** Its events. */
  readonly events: number;
  /** Its buffers, of which an event may have several. */
  readonly buffers: number;
  /** The first in `/Run/runInfo`. */
  readonly runNumber: number | null;
  /** Its `detector_db`. */
  readonly detector: string | null;
  /** The built-in detector with as many sensors. */
  readonly detectorByCounts: string | null;
  /** The PMTs. */
  readonly pmt: PlaneDescription;
  /** The SiPMs. */
  readonly sipm: PlaneDescription;
  /** In the order in which they were applied. */
  readonly filters: readonly FilterCount[];
  /** The keys of the light tables that were models. */
  readonly modelTables: readonly string[];
  /** The cities whose gains and noise were models. */
  readonly modelConstants: readonly string[];
  /** Each flow with a user's stages that the events went through, by the city that records it. */
  readonly alteredBy: Record<string, string>;
  /** The last three in sentences. */
  readonly warnings: readonly string[];
  /** The settings of `city`, as text. */
  readonly configuration: Record<string, string>;
  /** Those of the cities before it, by name. */
  readonly earlierCities: Record<string, Record<string, string>>;
}

/** The S1 peaks of a file of PMaps, or its S2 peaks. */
export interface PeaksDescription {
  /** How many there are. */
  readonly peaks: number;
  /** The buffers that have at least one. */
  readonly buffers: number;
  /** The photoelectrons of the smallest and of the largest. */
  readonly charge: Range | null;
}

/** A light table. */
export interface TableDescription {
  /** Which light it gives. */
  readonly kind: TableKind;
  /** Its rows. */
  readonly rows: number;
  /** PMTs, or slices of the EL gap. */
  readonly channels: number;
  /** For each column that places a row: its span in mm, and how many values it takes. */
  readonly axes: Record<string, { readonly range: Range | null; readonly distinct: number }>;
  /** Photoelectrons per photon: summed over the PMTs, or averaged over the slices. */
  readonly light: Range | null;
  /** Its `Config`, as text. */
  readonly parameters: Record<string, string>;
}

/** A dataset of an HDF5 file. */
export interface NodeDescription {
  /** Its place in the file. */
  readonly path: string;
  /** Its length along each axis. */
  readonly shape: readonly number[];
  /** An array's type of number. */
  readonly element: string | null;
  /** A table's columns. */
  readonly columns: readonly { readonly name: string; readonly kind: string }[];
  /** How it is compressed. */
  readonly filters: readonly string[];
  /** Its size on disk. */
  readonly storedBytes: number;
}

/** What a file holds, as plain data in mm, ns and MeV. What the file does not record is `null`. */
export interface Description {
  /** Raised if a field changes its meaning. */
  readonly formatVersion: 1;
  /** The file. */
  readonly path: string;
  /** Its size. */
  readonly bytes: number;
  /** What it holds. */
  readonly kind: FileKind;
  /** For any city's output. */
  readonly output?: OutputDescription;
  /** For PMaps. */
  readonly peaks?: Record<"s1" | "s2", PeaksDescription>;
  /** For any file with true hits. */
  readonly hits?: HitsDescription;
  /** For a light table. */
  readonly table?: TableDescription;
  /** Why the contents cannot be read, if only the nodes can. */
  readonly problem?: string;
  /** Every dataset. */
  readonly nodes: readonly NodeDescription[];
}
