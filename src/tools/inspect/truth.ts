// The true hits of a file, in any of nexus's layouts, read in blocks so that a large file fits in memory.
import type { Rows, StoredFile } from "./stored-file.js";

const HITS = "/MC/hits";
const ROWS_AT_ONCE = 1 << 17;

export interface TrueHit {
  readonly event: number;
  readonly particle: number;
  readonly index: number;
  readonly x: number;
  readonly y: number;
  readonly z: number;
  readonly time: number;
  readonly energy: number;
  readonly label: string;
}

/** What one event's hits add up to. */
export interface Deposit {
  /** The rows of `/MC/hits`, each stretch from its first to before its second. */
  readonly stretches: [number, number][];
  /** In ACTIVE, in MeV. */
  energy: number;
  /** The sum of energy × z in ACTIVE. */
  energyDepth: number;
  /** Equal for equal hits, in whatever order. */
  fingerprint: number;
}

export const isActive = ({ label }: Pick<TrueHit, "label">): boolean => label === "ACTIVE";

export class Truth {
  private constructor(
    private readonly file: StoredFile,
    private readonly names: ReadonlyMap<string, string>,
    /** The 2018 layout's events, and the last row of each. */
    private readonly extents: { ids: Float64Array; lastHits: Float64Array } | undefined,
  ) {}

  static async of(file: StoredFile): Promise<Truth> {
    const names = new Map(await file.pairs("/MC/string_map", "name_id", "name"));
    const isOld = file.node("/MC/extents") && !file.hasColumns(HITS, "event_id");
    const rows = isOld ? await file.read("/MC/extents") : undefined;
    const extents = rows && { ids: rows.numbers("evt_number"), lastHits: rows.numbers("last_hit") };
    return new Truth(file, names, extents);
  }

  get layout(): "2018" | "2020" | "2020 with a string map" {
    if (this.extents) return "2018";
    return this.names.size > 0 ? "2020 with a string map" : "2020";
  }

  async forEach(
    visit: (hit: TrueHit, row: number) => void,
    signal?: AbortSignal,
    [start, stop] = [0, this.file.rowCount(HITS)],
  ): Promise<void> {
    for (let first = start; first < stop; first += ROWS_AT_ONCE) {
      signal?.throwIfAborted();
      const rows = await this.file.read(HITS, first, Math.min(stop, first + ROWS_AT_ONCE));
      const hitAt = this.#reader(rows, first);
      for (let row = 0; row < rows.length; row++) visit(hitAt(row), first + row);
    }
  }

  async hitsOf({ stretches }: Deposit): Promise<TrueHit[]> {
    const hits: TrueHit[] = [];
    const keep = (hit: TrueHit) => void hits.push(hit);
    for (const stretch of stretches) await this.forEach(keep, undefined, stretch);
    return hits;
  }

  /** The deposit of each of the events with these ids, which may repeat; none where it cannot be told. */
  async deposits(ids: readonly number[], signal?: AbortSignal): Promise<(Deposit | undefined)[]> {
    const occurrences = new Map<number, number>();
    for (const id of ids) occurrences.set(id, (occurrences.get(id) ?? 0) + 1);
    const twinned = new Set(ids.filter((id, at) => id === ids[at + 1]));
    const found = new Map<number, Deposit[]>();
    const hitsSeen = new Set<string>();
    let previous: number | undefined;

    await this.forEach((hit, row) => {
      const deposits = found.get(hit.event) ?? [];
      found.set(hit.event, deposits);
      let isNew = hit.event !== previous && (occurrences.get(hit.event) ?? 0) > 1;
      if (twinned.has(hit.event)) {
        // Between neighbours with one id, the only border is that the numbering of hits starts again.
        const name = `${hit.particle} ${hit.index}`;
        isNew ||= hitsSeen.has(name);
        if (isNew) hitsSeen.clear();
        hitsSeen.add(name);
      }
      const deposit = (!isNew && deposits.at(-1)) || {
        stretches: [],
        energy: 0,
        energyDepth: 0,
        fingerprint: 0,
      };
      if (deposit.stretches.length === 0) deposits.push(deposit);
      addHit(deposit, hit, row);
      previous = hit.event;
    }, signal);

    for (const [id, deposits] of found) if (deposits.length !== occurrences.get(id)) found.delete(id);
    return ids.map((id) => found.get(id)?.shift());
  }

  #reader(rows: Rows, first: number): (row: number) => TrueHit {
    const column = (name: string, in2018: string) => rows.numbers(this.extents ? in2018 : name);
    const optional = (name: string, in2018: string) =>
      rows.names.includes(this.extents ? in2018 : name) ? column(name, in2018) : undefined;
    const [x, y, z] = ["x", "y", "z"].map((axis, at) => column(axis, `hit_position[${at}]`));
    const [time, energy] = [column("time", "hit_time"), column("energy", "hit_energy")];
    const [particle, index] = [optional("particle_id", "particle_indx"), optional("hit_id", "hit_indx")];
    const events = this.#eventIds(rows, first);
    const stored = rows.texts("label");
    const labels = rows.isText("label") ? stored : stored.map((code) => this.names.get(code) ?? code);
    return (row) => ({
      event: events[row] ?? 0,
      particle: particle?.[row] ?? 0,
      index: index?.[row] ?? first + row,
      x: x?.[row] ?? 0,
      y: y?.[row] ?? 0,
      z: z?.[row] ?? 0,
      time: time[row] ?? 0,
      energy: energy[row] ?? 0,
      label: labels[row] ?? "",
    });
  }

  #eventIds(rows: Rows, first: number): Float64Array {
    if (!this.extents) return rows.numbers("event_id");
    const { ids, lastHits } = this.extents;
    let event = 0;
    return new Float64Array(rows.length).map((_, row) => {
      while (event < ids.length - 1 && (lastHits[event] ?? 0) < first + row) event++;
      return ids[event] ?? 0;
    });
  }
}

// Single precision, because one file may store as doubles what another stores as floats.
const singles = new Float32Array(4);
const words = new Uint32Array(singles.buffer);

function addHit(deposit: Deposit, hit: TrueHit, row: number): void {
  const last = deposit.stretches.at(-1);
  if (last?.[1] === row) last[1]++;
  else deposit.stretches.push([row, row + 1]);
  if (isActive(hit)) {
    deposit.energy += hit.energy;
    deposit.energyDepth += hit.energy * hit.z;
  }
  singles.set([hit.x, hit.y, hit.z, hit.energy]);
  const hash = words.reduce((mixed, word) => Math.imul(mixed ^ (mixed >>> 15) ^ word, 0x9e3779b1), 1);
  deposit.fingerprint = (deposit.fingerprint + hash) >>> 0;
}
