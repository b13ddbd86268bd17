// What every section is given.
import type { PythonWorker } from "./python-worker.mjs";
import type { Simulation } from "./simulations.mjs";
import type { Effort } from "./timing.mjs";
import type { Workload } from "./workloads.mjs";

export interface Plan extends Effort {
  /** Cuts every input down to a few events. */
  readonly quick: boolean;
  /** Cuts the loop's event down to this many electrons. */
  readonly loopElectrons?: number;
  /** Replaces each workload's own number of the events that IC takes. */
  readonly icEvents?: number | undefined;
  readonly growthElectrons: readonly number[];
  readonly simulateCalls: number;
  readonly databaseBytes: number;
  readonly pipelineScale: number;
  readonly frameRows: number;
}

export const FULL: Plan = {
  quick: false,
  rounds: 3,
  secondsPerTurn: 0.3,
  longestRepeated: 3,
  growthElectrons: [1e3, 1e4, 1e5, 1e6, 1e7],
  simulateCalls: 200,
  databaseBytes: 565e6,
  pipelineScale: 1,
  frameRows: 10_000_000,
};

export const QUICK: Plan = {
  quick: true,
  rounds: 1,
  secondsPerTurn: 0,
  longestRepeated: 3,
  loopElectrons: 3000,
  growthElectrons: [1e3, 1e4, 1e5],
  simulateCalls: 10,
  databaseBytes: 30e6,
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

export interface Setting {
  readonly plan: Plan;
  /** Removed at the end. */
  readonly scratch: string;
  /** The folder of real data, if one was given. */
  readonly data: string | undefined;
  readonly python: PythonWorker | Missing;
  readonly ic: PythonWorker | Missing;
}

export interface Context extends Setting {
  /** detsim on NEXT-100, whose first event is the electron loop's. */
  readonly tracks: Simulation;
  readonly say: (text: string) => void;
  /**
   * Measures each chosen workload that `wanted` accepts. One that cannot be run here is left out, and one that
   * fails is reported, so that the others are not lost.
   */
  eachWorkload<Figures>(
    measure: (workload: Workload) => Promise<Figures>,
    wanted?: (id: Workload["id"]) => boolean,
  ): Promise<Figures[]>;
}
