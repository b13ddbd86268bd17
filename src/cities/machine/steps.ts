// The cities' steps as stages of a pipeline. Neighbours become one call of the addon.
import type { Addon } from "../../addon/addon.js";
import { defaultThreads } from "../../addon/work.js";
import { TICKET, type Travelling } from "../../data/flow-events.js";
import type { Hits } from "../../data/frames.js";
import { ConfigError } from "../../libraries/errors.js";
import { describe } from "../../libraries/pipeline/describe.js";
import { type NoOutputs, type Pipe, pipe } from "../../libraries/pipeline/index.js";
import { planOf } from "../../libraries/pipeline/network.js";
import { wrap } from "../../libraries/pipeline/pipe.js";
import { Plan, type Stage } from "../../libraries/pipeline/plan.js";

type StateName = Addon.NativeState["state"];
type NativeOf<Name extends StateName> = Extract<Addon.NativeState, { state: Name }>;

/** How one state of an event passes between the addon and a user's stage. */
export interface StateCodec<Event extends Travelling = Travelling, Name extends StateName = StateName> {
  readonly state: Name;
  /** The fields that this state adds to those of every event. `hits` gives those of its input. */
  show(native: NativeOf<Name>, hits: () => Hits): Omit<Event, keyof Travelling>;
  takeBack(event: Event): NativeOf<Name>;
}

export interface Step {
  readonly name: string;
  readonly does: string;
  readonly from: StateCodec;
  readonly to: StateCodec;
}

/** A step of a city: an async pipe that takes events in one state and gives those that pass in the next. */
export type StepPipe<From, To> = Pipe<From, To, NoOutputs, true>;

/** What an event carries under `TICKET`. */
export interface Ticket {
  /** Applies the steps. The function that it gives reports their outcome, and gives the event if it passed. */
  advance(event: Travelling, steps: readonly Step[]): Promise<() => Travelling[]>;
}

export function ticketOf(event: unknown): Ticket {
  const ticket = (event as Partial<Travelling> | null | undefined)?.[TICKET];
  if (ticket) return ticket as Ticket;
  throw new ConfigError(
    `flow: a step needs an event of the run, not ${describe(event)}. Give the pipe to run or simulate as ` +
      "their option flow, and let each of your stages return a copy such as { ...event, electrons }",
  );
}

const stepsOfStages = new WeakMap<Stage, readonly Step[]>();

/** The steps that a stage applies; none for a user's stage. */
export const stepsOf = (stage: Stage | undefined): readonly Step[] =>
  (stage && stepsOfStages.get(stage)) ?? [];

function stageOf(steps: readonly Step[]): Stage {
  const applying = () =>
    pipe<Travelling>()
      .concurrently(2 * defaultThreads(), (each) =>
        each.mapAsync((event) => ticketOf(event).advance(event, steps)),
      )
      .flatMap((report) => report());
  const stage: Stage = {
    kind: "step",
    label: steps.map(({ name, does }) => `${name}: ${does}`).join("; "),
    isAsync: true,
    open: (next, site) => planOf(applying()).open(next, site.inside()),
    fuse: (next) => (stepsOfStages.has(next) ? stageOf([...steps, ...stepsOf(next)]) : undefined),
  };
  stepsOfStages.set(stage, steps);
  return stage;
}

export const pipeOf = <From, To>(...steps: Step[]): StepPipe<From, To> =>
  wrap(new Plan(steps.map((step) => stageOf([step]))));

/** `name` is the one that the addon gives the step. */
export function defineStep<
  From extends Travelling,
  To extends Travelling,
  A extends StateName,
  B extends StateName,
>(name: string, does: string, from: StateCodec<From, A>, to: StateCodec<To, B>): StepPipe<From, To> {
  return pipeOf({ name, does, from, to });
}

/** The steps behind a city's public stages, for its definition. */
export const stepsIn = (...pipes: [object, ...object[]]) =>
  pipes.flatMap((one) => planOf(one).stages.flatMap(stepsOf)) as [Step, ...Step[]];
