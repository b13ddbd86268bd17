// A program that calls `simulate` again and again, as a scan does.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { INDEX } from "../built.mjs";
import { type Context, SEED, THREADS } from "../context.mjs";
import { duration, megabytes, type Presentation, table } from "../presentation.mjs";
import { type Spread, spreadOf } from "../timing.mjs";

export interface CallFigures {
  readonly calls: number;
  /** Over the calls. */
  readonly seconds: Spread;
  /** The largest resident set after a call: in the first tenth of the calls, and in all. */
  readonly earlyBytes: Spread;
  readonly allBytes: Spread;
}

/** A process of its own, in plain JavaScript, so that the suite's memory and its compiler's stay out. */
const PROGRAM = `
const { index, config, options, calls } = JSON.parse(process.argv[1]);
(async () => {
  for (let call = 0; call < calls; call++) {
    let [began, events] = [performance.now(), 0];
    for await (const _ of require(index).simulate(config, options)) events++;
    console.log(JSON.stringify([events, (performance.now() - began) / 1000, process.memoryUsage.rss()]));
  }
})();`;

export async function measureCalls({ tracks, plan, say }: Context): Promise<CallFigures> {
  const calls = plan.simulateCalls;
  say(`calls: ${calls} of simulate`);
  const config = { ...tracks.config, event_range: { start: 0, stop: 1 } };
  const given = JSON.stringify({ index: INDEX, config, options: { seed: SEED, threads: THREADS }, calls });
  const { stdout } = await promisify(execFile)(process.execPath, ["--eval", PROGRAM, given]);
  const lines = stdout
    .trim()
    .split("\n")
    .map((line): [events: number, seconds: number, bytes: number] => JSON.parse(line));
  if (lines.filter(([events]) => events === 1).length !== calls)
    throw new Error("a call of simulate gave no event");
  const most = (first: number) => spreadOf([Math.max(...lines.slice(0, first).map(([, , bytes]) => bytes))]);
  return {
    calls,
    seconds: spreadOf(lines.map(([, seconds]) => seconds)),
    earlyBytes: most(calls / 10),
    allBytes: most(calls),
  };
}

export function presentCalls({ calls, seconds, earlyBytes, allBytes }: CallFigures): Presentation {
  const header = [
    "one NEXT-100 event a call",
    "time for a call",
    `memory up to ${calls / 10} calls`,
    `up to ${calls}`,
  ];
  const row = ["simulate", duration(seconds), megabytes(earlyBytes), megabytes(allBytes)];
  return { blocks: [table(header, [row])], charts: [], faults: [] };
}
