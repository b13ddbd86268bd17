// The electron loop: every contender gets the same electrons, and is timed only if it agrees.
import { join } from "node:path";
import { type Agreement, poissonAbout, sameMeans } from "../agreement.mjs";
import { defaultThreads, detsim, handleOf, runJob } from "../built.mjs";
import { type Context, isMissing, type Missing, SEED, THREADS } from "../context.mjs";
import { firstEvent, type LoopCase, type Plane } from "../loop/first-event.mjs";
import { pythonLoop } from "../loop/python-loop.mjs";
import { typescriptLoop } from "../loop/typescript-loop.mjs";
import { duration, type Presentation, table, threadsLabel, times } from "../presentation.mjs";
import { race, ratio, type Spread, scaled, secondsOf, spreadOf, type Timer } from "../timing.mjs";

export const IC = "IC";
export const NUMBA = "Numba";
/** The model as one plain loop, which every other result is held against. */
const YARDSTICK = "scalar Rust";
export const exactOn = (threads: number) => `ours, ${threadsLabel(threads)}`;

interface Contender {
  prepare?(): Promise<void>;
  solve(): Promise<Float64Array | Uint32Array>;
  readonly time: Timer;
}

export interface LoopRow extends Partial<Agreement & Missing> {
  readonly name: string;
  readonly seconds?: Spread | undefined;
}

export interface LoopFigures {
  readonly plane: Plane;
  readonly electrons: number;
  readonly sensors: number;
  readonly bins: number;
  readonly rows: LoopRow[];
}

const scalarLoop = ({ electrons, ours, timing }: LoopCase) =>
  runJob({ threads: 1 }, (work) => work.referenceWaveforms(electrons, handleOf(ours), timing));

function contendersFor(loop: LoopCase, { python, ic, scratch }: Context): Map<string, Contender | Missing> {
  const { electrons, ours, timing } = loop;
  const dense = (call: () => Promise<Float64Array>) => ({ solve: call, time: () => secondsOf(call) });
  const sparse = (call: () => Promise<{ toDense(): Float64Array | Uint32Array }>) => ({
    solve: async () => (await call()).toDense(),
    time: () => secondsOf(call),
  });
  const inPython = (worker: Context["python"], module: string) =>
    isMissing(worker) ? worker : pythonLoop(worker, module, loop, join(scratch, `${module}-${loop.plane}`));
  const exact = (threads: number) => () => detsim.expectedWaveforms(electrons, ours, { ...timing, threads });
  const sampled = (threads: number) => () =>
    detsim.sampleWaveforms(electrons, ours, { ...timing, threads, seed: SEED });
  const counts = [1, THREADS, defaultThreads()];
  return new Map<string, Contender | Missing>([
    [IC, inPython(ic, "ic_loop")],
    ["plain TypeScript", dense(async () => typescriptLoop(loop))],
    ["NumPy", inPython(python, "numpy_loop")],
    [NUMBA, inPython(python, "numba_loop")],
    [YARDSTICK, dense(() => scalarLoop(loop))],
    ...counts.map((threads) => [exactOn(threads), sparse(exact(threads))] as const),
    [`${exactOn(THREADS)}, made dense`, dense(async () => (await exact(THREADS)()).toDense())],
    ...counts.map((threads) => [`ours sampled, ${threadsLabel(threads)}`, sparse(sampled(threads))] as const),
  ]);
}

async function measurePlane(loop: LoopCase, context: Context): Promise<LoopFigures> {
  context.say(`loop, ${loop.plane}: checking`);
  const contenders = contendersFor(loop, context);
  const solved = async (solve: Contender["solve"]) => {
    const began = performance.now();
    return { found: await solve(), seconds: (performance.now() - began) / 1000 };
  };
  const yardstick = await solved(() => scalarLoop(loop));
  const means = Float64Array.from(yardstick.found);
  const rows: LoopRow[] = [];
  const timers = new Map<string, Timer>();
  // The check is also each contender's warm-up, and Numba's compilation.
  for (const [name, contender] of contenders) {
    if (isMissing(contender)) {
      rows.push({ name, missing: contender.missing });
      continue;
    }
    await contender.prepare?.();
    const { found, seconds } = name === YARDSTICK ? yardstick : await solved(contender.solve);
    const agreement = found instanceof Float64Array ? sameMeans(found, means) : poissonAbout(found, means);
    const tooSlowToRepeat = agreement.agrees && name !== NUMBA && seconds > context.plan.longestRepeated;
    rows.push({
      name,
      ...agreement,
      ...(name === YARDSTICK && { detail: "the yardstick" }),
      ...(tooSlowToRepeat && { seconds: spreadOf([seconds]) }),
    });
    if (agreement.agrees && !tooSlowToRepeat) timers.set(name, contender.time);
  }
  context.say(`loop, ${loop.plane}: timing`);
  const seconds = await race([...timers.values()], context.plan);
  return {
    plane: loop.plane,
    electrons: loop.electrons.x.length,
    sensors: loop.ours.sensors,
    bins: means.length / loop.ours.sensors,
    rows: rows.map((row) => ({ seconds: seconds[[...timers.keys()].indexOf(row.name)], ...row })),
  };
}

export async function measureLoop(context: Context): Promise<LoopFigures[]> {
  const figures = [];
  for (const loop of await firstEvent(context.tracks, context.plan.loopElectrons)) {
    figures.push(await measurePlane(loop, context));
  }
  return figures;
}

export const secondsIn = (plane: LoopFigures | undefined, name: string) =>
  plane?.rows.find((row) => row.name === name)?.seconds;

export function presentLoop(planes: LoopFigures[]): Presentation {
  const absence = ({ missing }: LoopRow) => (missing === undefined ? "disagrees" : "missing");
  return {
    blocks: planes.flatMap((plane) => [
      `### ${plane.plane}: ${plane.electrons} electrons, ${plane.sensors} sensors, ${plane.bins} bins`,
      table(
        ["contender", "time", "IC's time over it", `its time over ${exactOn(THREADS)}`, "result"],
        plane.rows.map((row) => [
          row.name,
          row.seconds ? duration(row.seconds) : absence(row),
          times(ratio(secondsIn(plane, IC), row.seconds)),
          times(ratio(row.seconds, secondsIn(plane, exactOn(THREADS)))),
          row.missing ?? row.detail ?? "",
        ]),
      ),
    ]),
    charts: planes.map(({ plane, electrons, rows }) => ({
      title: `Electron loop, ${plane}, ${electrons} electrons`,
      unit: "ms",
      rows: rows.map((row) => ({
        label: row.name,
        ours: row.name.startsWith("ours"),
        value: row.seconds && scaled(row.seconds, 1000),
        absence: absence(row),
      })),
    })),
    faults: planes.flatMap(({ plane, rows }) =>
      rows.filter(({ agrees }) => agrees === false).map(({ name, detail }) => `${name}, ${plane}: ${detail}`),
    ),
  };
}
