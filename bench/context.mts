// What every section is given.
import type { PythonWorker } from "./python-worker.mjs";
import type { Effort } from "./timing.mjs";
import type { Workload } from "./workloads.mjs";

export interface Plan extends Effort {
  /** Whole runs of ours are short, so a round takes the median of this many. */
  readonly runsPerTurn: number;
  /** Cuts the loop's event down to this many electrons. */
  readonly loopElectrons?: number;
  /** Cuts the input files down to this many events. */
  readonly events?: PerDetector;
  /** IC takes only a file's first events. */
  readonly icEvents: PerDetector;
  readonly growthElectrons: readonly number[];
  readonly pipelineScale: number;
  readonly frameRows: number;
}

export type PerDetector = Readonly<Record<Workload["detector"], number>>;

export const FULL: Plan = {
  rounds: 3,
  secondsPerTurn: 0.4,
  runsPerTurn: 5,
  icEvents: { next100: 3, new: 50 },
  growthElectrons: [1e3, 1e4, 1e5, 1e6, 1e7],
  pipelineScale: 1,
  frameRows: 10_000_000,
};

export const QUICK: Plan = {
  rounds: 1,
  secondsPerTurn: 0,
  runsPerTurn: 1,
  loopElectrons: 3000,
  events: { next100: 2, new: 10 },
  icEvents: { next100: 2, new: 10 },
  growthElectrons: [1e3, 1e4, 1e5],
  pipelineScale: 0.01,
  frameRows: 20_000,
};

export const SEED = 1;
/** The targets are set for this many. */
export const THREADS = 2;

export interface Missing {
  readonly missing: string;
}

export const isMissing = (thing: object): thing is Missing => "missing" in thing;

export interface Context {
  readonly plan: Plan;
  /** Removed at the end. */
  readonly scratch: string;
  readonly workloads: readonly [next100: Workload, new: Workload];
  readonly python: PythonWorker | Missing;
  readonly ic: PythonWorker | Missing;
  readonly say: (text: string) => void;
}
