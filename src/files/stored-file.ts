// An HDF5 file of unknown make, whose tables are read by column name whatever their widths.
import { type Addon, addon, native } from "../addon/addon.js";
import { InputError } from "../libraries/errors.js";

/** What a file holds. `output` is true waveforms, from detsim or buffy. */
export type FileKind = "output" | "pmaps" | "raw" | "hits" | "table" | "unknown";

/** A light table, or a part of one that pandas saved. */
const LIGHT_TABLE = /^(\/LT|\/PSF)?\/LightTable(\/|$)/;

export const KIND_IN_WORDS: Readonly<Record<FileKind, string>> = {
  output: "a file of true waveforms",
  pmaps: "a file of PMaps",
  raw: "a file of raw waveforms",
  hits: "a file of hits, with no waveforms",
  table: "a light table",
  unknown: "an HDF5 file with no waveforms, PMaps, hits or light table",
};

export class Rows {
  constructor(
    private readonly table: Addon.NativeTable,
    private readonly source: string,
  ) {}

  get length(): number {
    return this.table.rows;
  }

  get names(): string[] {
    return this.table.columns.map(({ name }) => name);
  }

  isText(name: string): boolean {
    return this.#column(name).texts !== undefined;
  }

  numbers(name: string): Float64Array {
    const { floats, integers } = this.#column(name);
    if (floats) return floats;
    if (!integers) {
      throw new InputError(`${this.source}: the column "${name}" holds text; it must hold numbers`);
    }
    return new Float64Array(integers.length).map((_, row) => Number(integers[row]));
  }

  texts(name: string): string[] {
    return this.#column(name).texts?.map((text) => text.trim()) ?? Array.from(this.numbers(name), String);
  }

  #column(name: string): Addon.NativeColumn {
    const column = this.table.columns.find((found) => found.name === name);
    if (column) return column;
    throw new InputError(`${this.source}: there is no column "${name}"; check that this is the right file`);
  }
}

export class StoredFile {
  private constructor(
    readonly path: string,
    readonly nodes: readonly Addon.NativeNode[],
  ) {}

  static async open(path: string): Promise<StoredFile> {
    return new StoredFile(path, await native(() => addon().listNodes(path)));
  }

  get kind(): FileKind {
    if (this.node("/pmtrd") && this.node("/sipmrd")) return "output";
    if (this.namesIn("/PMAPS").length > 0) return "pmaps";
    if (this.node("/RD/pmtrwf")) return "raw";
    if (this.nodes.some(({ path }) => LIGHT_TABLE.test(path))) return "table";
    return this.node("/MC/hits") ? "hits" : "unknown";
  }

  wrongKind(wanted: string): InputError {
    return new InputError(`${this.path}: this is ${KIND_IN_WORDS[this.kind]}; give ${wanted}`);
  }

  node(path: string): Addon.NativeNode | undefined {
    return this.nodes.find((node) => node.path === path);
  }

  /** The names of what lies directly in a group. */
  namesIn(group: string): string[] {
    const inside = this.nodes.filter(({ path }) => path.startsWith(`${group}/`));
    return [...new Set(inside.map(({ path }) => path.slice(group.length + 1).replace(/\/.*/s, "")))];
  }

  rowCount(node: string): number {
    return this.node(node)?.shape[0] ?? 0;
  }

  hasColumns(node: string, ...names: string[]): boolean {
    return names.every((name) => this.node(node)?.columns.some((column) => column.name === name));
  }

  async read(node: string, start?: number, stop?: number): Promise<Rows> {
    const table = await native(() => addon().readTable(this.path, node, start, stop));
    return new Rows(table, `${node} in ${this.path}`);
  }

  /** Two columns as text, row by row. None if the table or either column is absent. */
  async pairs(node: string, key: string, value: string): Promise<[string, string][]> {
    if (!this.hasColumns(node, key, value)) return [];
    const rows = await this.read(node);
    const values = rows.texts(value);
    return rows.texts(key).map((name, row) => [name, values[row] ?? ""]);
  }
}
