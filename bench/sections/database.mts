// hypathia's start-up on a database as large as NEW's real one.
import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { type Context, isMissing, THREADS } from "../context.mjs";
import { duration, megabytes, type Presentation, rounded, table, times } from "../presentation.mjs";
import { type RunSpreads, runIc, runOurs, spreadsOf } from "../runs/command.mjs";
import { databaseIn } from "../simulations.mjs";
import { inTurns, ratio } from "../timing.mjs";
import { cityOn, inputOf, type Task } from "../workloads.mjs";

export interface DatabaseFigures {
  readonly bytes: number;
  readonly ours: RunSpreads;
  readonly ic: RunSpreads;
}

/** The small database, then the large one; nothing without real data and Python. */
export async function measureDatabase(context: Context): Promise<DatabaseFigures[]> {
  const { data, python, ic, plan, scratch, say } = context;
  if (data === undefined || isMissing(python)) return [];
  say("database");
  const [source, target] = [databaseIn(data, "new"), join(scratch, "large.sqlite3")];
  await python.call("inputs.enlarge_database", { source, target, size: plan.databaseBytes });
  const figures = [];
  for (const database of [source, target]) {
    const city = await cityOn(database, join(data, "new/hypathia.conf"));
    const task: Task = { route: [city], input: inputOf(city), events: 1 };
    const [ours = []] = await inTurns(
      [() => runOurs(task, join(scratch, "database.h5"), THREADS)],
      plan.rounds,
    );
    const theirs = isMissing(ic) || database === source ? [] : [await runIc(ic.interpreter, task, scratch)];
    figures.push({ bytes: statSync(database).size, ours: spreadsOf(ours), ic: spreadsOf(theirs) });
  }
  rmSync(target);
  return figures;
}

export function presentDatabase(figures: DatabaseFigures[]): Presentation {
  const rows = figures.map(({ bytes, ours, ic }) => [
    `${rounded(bytes / 1e6)} MB`,
    duration(ours.startUp),
    duration(ic.startUp),
    times(ratio(ic.startUp, ours.startUp)),
    megabytes(ours.peakBytes),
    megabytes(ic.peakBytes),
  ]);
  const header = ["NEW's database", "our start-up", "IC's", "IC's over ours", "our peak memory", "IC's"];
  return {
    blocks: [rows.length > 0 ? table(header, rows) : "It needs --data and Python."],
    charts: [],
    faults: [],
  };
}
