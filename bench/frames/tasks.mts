// The data and the work, as each library is best asked for it.
import { createRequire } from "node:module";
import { frame, mean, random, sum } from "../built.mjs";

export const TASKS = {
  group: "group by event: count, sum and mean",
  groupPair: "group by volume (text) and sensor: sum",
  groupFunctions: "the first again, ours by a function of each group",
  join: "inner join of the hits with their events",
  histogram: "histogram, 100 bins",
} as const;
export type Task = keyof typeof TASKS;

/** The work gives a function that reads the result's columns, which is not timed. */
export type Contender = (data: Data) => Record<Task, () => (column: string) => Iterable<unknown>>;

const HITS_PER_EVENT = 100;
const VOLUMES = ["ACTIVE", "BUFFER", "EL_GAP", "CATHODE"];
const DEPTH = 512;
const BINS = 100;
const WIDTH = DEPTH / BINS;

/** Hits in random order. Event ids lie far apart, so that no library can use them as positions. */
export function makeData(rows: number) {
  const stream = random.Random.seeded(1);
  const events = Math.ceil(rows / HITS_PER_EVENT);
  const idOf = (place: number) => (Math.imul(place, 2654435761) >>> 1) | 0;
  const whole = (sides: number) => new Int32Array(stream.sample(random.fairDie(sides), rows));
  return {
    hits: {
      event: whole(events).map(idOf),
      z: stream.sample(random.uniform(0, DEPTH), rows),
      energy: stream.sample(random.exponential(1), rows),
    },
    more: { volume: Array.from(whole(VOLUMES.length), (place) => VOLUMES[place] ?? ""), sensor: whole(3584) },
    events: {
      event: new Int32Array(events).map((_, place) => idOf(place)),
      weight: stream.sample(random.uniform(), events),
    },
  };
}
export type Data = ReturnType<typeof makeData>;

/** The product of these columns, summed over a result's rows, must be the same for every library. */
export const CHECKED: Record<Task, readonly string[]> = {
  group: ["event", "n", "energy", "z"],
  groupPair: ["sensor", "energy", "energy"],
  groupFunctions: ["event", "n", "energy", "z"],
  join: ["energy", "weight"],
  histogram: ["bin", "n"],
};

const ours: Contender = (data) => {
  const [hits, wide, events] = [frame(data.hits), frame({ ...data.hits, ...data.more }), frame(data.events)];
  const read = (result: { column(name: string): Iterable<unknown> }) => (name: string) => result.column(name);
  return {
    group: () => read(hits.groupBy("event").aggregate({ n: "count", energy: "sum", z: "mean" })),
    groupPair: () => read(wide.groupBy("volume", "sensor").aggregate({ energy: "sum" })),
    groupFunctions: () =>
      read(
        hits.groupBy("event").aggregate({
          n: (group) => group.numRows,
          energy: (group) => sum(group.energy),
          z: (group) => mean(group.z),
        }),
      ),
    join: () => read(hits.join(events, { on: "event" })),
    histogram() {
      const { count } = hits.histogram("z", { bins: BINS, range: [0, DEPTH] });
      return (name) => (name === "n" ? count : count.keys());
    },
  };
};

// The rivals are installed only when the benchmark runs, so what is used of them is declared here.
const load = createRequire(import.meta.url);
type Chainable<Method extends string, Rest = unknown> = Rest & {
  [K in Method]: (...parameters: unknown[]) => Chainable<Method, Rest>;
};
type ArqueroTable = Chainable<
  "groupby" | "rollup" | "join" | "count",
  { array(name: string): Iterable<unknown> }
>;
type PolarsValue = Chainable<
  | "col"
  | "DataFrame"
  | "Series"
  | "groupBy"
  | "agg"
  | "join"
  | "withColumns"
  | "alias"
  | "count"
  | "sum"
  | "mean"
  | "div"
  | "cast",
  { getColumn(name: string): { toArray(): unknown[] }; Int32: unknown }
>;

async function arquero(): Promise<Contender> {
  const name = "arquero";
  const { op, table }: { op: Chainable<"count" | "sum" | "mean">; table(columns: object): ArqueroTable } =
    await import(name);
  return (data) => {
    const [hits, wide, events] = [
      table(data.hits),
      table({ ...data.hits, ...data.more }),
      table(data.events),
    ];
    const read = (result: ArqueroTable) => (column: string) => result.array(column);
    const group = () =>
      read(hits.groupby("event").rollup({ n: op.count(), energy: op.sum("energy"), z: op.mean("z") }));
    return {
      group,
      groupPair: () => read(wide.groupby("volume", "sensor").rollup({ energy: op.sum("energy") })),
      groupFunctions: group,
      join: () => read(hits.join(events, "event")),
      histogram: () => read(hits.groupby({ bin: `d => op.floor(d.z / ${WIDTH})` }).count({ as: "n" })),
    };
  };
}

function polars(): Contender {
  const pl: PolarsValue = load("nodejs-polars");
  const table = (columns: object) =>
    pl.DataFrame(Object.entries(columns).map((column) => pl.Series(...column)));
  return (data) => {
    const [hits, wide, events] = [
      table(data.hits),
      table({ ...data.hits, ...data.more }),
      table(data.events),
    ];
    const read = (result: PolarsValue) => (name: string) => result.getColumn(name).toArray();
    const rows = pl.col("z").count().alias("n");
    const group = () => read(hits.groupBy("event").agg(rows, pl.col("energy").sum(), pl.col("z").mean()));
    const bin = pl.col("z").div(WIDTH).cast(pl.Int32, true).alias("bin");
    return {
      group,
      groupPair: () => read(wide.groupBy(["volume", "sensor"]).agg(pl.col("energy").sum())),
      groupFunctions: group,
      join: () => read(hits.join(events, { on: "event" })),
      histogram: () => read(hits.withColumns(bin).groupBy("bin").agg(rows)),
    };
  };
}

export const LIBRARIES = { ours: () => ours, arquero, polars };
