// Frames of hits, to and from the addon's tables.
import type { Addon } from "../addon/addon.js";
import { LimitError } from "../libraries/errors.js";
import { Hits } from "./frames.js";

type ColumnValues = Float64Array | Int32Array | readonly string[];

export function toNativeTable(
  rows: number,
  columns: Readonly<Record<string, ColumnValues>>,
): Addon.NativeTable {
  const convert = ([name, values]: [string, ColumnValues]): Addon.NativeColumn =>
    ArrayBuffer.isView(values)
      ? { name, kind: "f64", floats: Float64Array.from(values) }
      : { name, kind: "text", texts: [...values] };
  return { rows, columns: Object.entries(columns).map(convert) };
}

/** Ids go as integers, so that an output stores them as nexus does. */
export function hitsToNative(hits: Hits): Addon.NativeTable {
  const { particle_id, hit_id, ...rest } = Hits.select(hits).columns;
  const table = toNativeTable(hits.numRows, rest);
  for (const [name, ids] of Object.entries({ particle_id, hit_id })) {
    table.columns.push({ name, kind: "i64", integers: BigInt64Array.from(ids, (id) => BigInt(id)) });
  }
  return table;
}

/** Gives a function that copies out a stretch of rows, so that keeping one event does not keep its batch. */
export function hitsFromNative(
  table: Addon.NativeTable,
  source = "the input",
): (start: number, stop: number) => Hits {
  const find = (name: string) => table.columns.find((column) => column.name === name);
  const numbers = (name: string) => {
    const { floats, integers } = find(name) ?? {};
    return floats ?? (integers ? Float64Array.from(integers, Number) : new Float64Array(table.rows));
  };
  const [event_id, x, y, z] = [numbers("event_id"), numbers("x"), numbers("y"), numbers("z")];
  const [time, energy, label] = [
    numbers("time"),
    numbers("energy"),
    find("label")?.texts ?? Array<string>(table.rows).fill(""),
  ];
  const ids = (name: string) => {
    const wide = numbers(name);
    const misfit = wide.find((id) => id !== (id | 0) && !Number.isNaN(id));
    if (misfit === undefined) return Int32Array.from(wide);
    throw new LimitError(
      `${source}: a hit's ${name} is ${misfit}, but Hits holds it as a 32-bit integer; renumber the hits, or use readHdf5`,
    );
  };
  const [particle_id, hit_id] = [ids("particle_id"), ids("hit_id")];
  return (start, stop) =>
    Hits.from({
      event_id: event_id.slice(start, stop),
      x: x.slice(start, stop),
      y: y.slice(start, stop),
      z: z.slice(start, stop),
      time: time.slice(start, stop),
      energy: energy.slice(start, stop),
      label: label.slice(start, stop),
      particle_id: particle_id.slice(start, stop),
      hit_id: hit_id.slice(start, stop),
    });
}

/** Gives a function from the place of an event in a report to its hits. */
export function hitsOfEvents({ hits, events }: Addon.NativeReport): (place: number) => Hits {
  const between = hitsFromNative(hits ?? { rows: 0, columns: [] });
  const ends = [0];
  for (const event of events) ends.push((ends.at(-1) ?? 0) + event.hits);
  return (place) => between(ends[place] ?? 0, ends[place + 1] ?? 0);
}
