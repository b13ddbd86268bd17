// `pipe(a, b, …)`: a pipe from a list of functions and pipes.
import type { Absent, After, Chain, Sound, Stage, WithNetwork } from "./chain-types.js";
import { describe } from "./describe.js";
import { NetworkError } from "./errors.js";
import { mapping, type Pipe, wrap } from "./pipe.js";
import { Plan } from "./plan.js";
import type { ItemFunction, Sync } from "./types.js";

type Step<From, To, Then> = ItemFunction<From, Sync<To, Then>>;

/**
 * Starts an empty pipe for items of a given type.
 *
 * @example
 * ```ts
 * pipe<number>().map(Math.sqrt).sum()([9, 16]); // 7
 * ```
 */
export function pipe<In>(): Pipe<In>;
/** Joins functions and pipes in a line. A function maps each item, and a pipe is a sub-pipe. */
export function pipe<
  A extends Stage<never> = Absent<unknown>,
  B extends Stage<After<[A]>> = Absent<After<[A]>>,
  C extends Stage<After<[A, B]>> = Absent<After<[A, B]>>,
  D extends Stage<After<[A, B, C]>> = Absent<After<[A, B, C]>>,
>(this: WithNetwork<[A, B, C, D]>, ...stages: [A, B?, C?, D?]): Chain<[A, B, C, D]>;
// Only here, where a stage can be nothing but a function, does the compiler follow a generic one.
/** A pipe that maps each item with each function in turn. */
export function pipe<
  In,
  A,
  B = A,
  C = B,
  D = C,
  TA = undefined,
  TB = undefined,
  TC = undefined,
  TD = undefined,
>(a: Step<In, A, TA>, b?: Step<A, B, TB>, c?: Step<B, C, TC>, d?: Step<C, D, TD>): Pipe<In, D>;
/**
 * Joins up to 14 functions and pipes in a line. A function maps each item. A pipe is a sub-pipe, as in
 * `through`. The result is async if any of the pipes is.
 *
 * @example
 * ```ts
 * const positive = pipe<number>().filter((x) => x > 0);
 * pipe(Math.log10, positive, (x) => x.toFixed(1))([0.1, 100]); // ["2.0"]
 * ```
 */
export function pipe<
  A extends Stage<never> = Absent<unknown>,
  B extends Stage<After<[A]>> = Absent<After<[A]>>,
  C extends Stage<After<[A, B]>> = Absent<After<[A, B]>>,
  D extends Stage<After<[A, B, C]>> = Absent<After<[A, B, C]>>,
  E extends Stage<After<[A, B, C, D]>> = Absent<After<[A, B, C, D]>>,
  F extends Stage<After<[A, B, C, D, E]>> = Absent<After<[A, B, C, D, E]>>,
  G extends Stage<After<[A, B, C, D, E, F]>> = Absent<After<[A, B, C, D, E, F]>>,
  H extends Stage<After<[A, B, C, D, E, F, G]>> = Absent<After<[A, B, C, D, E, F, G]>>,
  I extends Stage<After<[A, B, C, D, E, F, G, H]>> = Absent<After<[A, B, C, D, E, F, G, H]>>,
  J extends Stage<After<[A, B, C, D, E, F, G, H, I]>> = Absent<After<[A, B, C, D, E, F, G, H, I]>>,
  K extends Stage<After<[A, B, C, D, E, F, G, H, I, J]>> = Absent<After<[A, B, C, D, E, F, G, H, I, J]>>,
  L extends Stage<After<[A, B, C, D, E, F, G, H, I, J, K]>> = Absent<
    After<[A, B, C, D, E, F, G, H, I, J, K]>
  >,
  M extends Stage<After<[A, B, C, D, E, F, G, H, I, J, K, L]>> = Absent<
    After<[A, B, C, D, E, F, G, H, I, J, K, L]>
  >,
  N extends Stage<After<[A, B, C, D, E, F, G, H, I, J, K, L, M]>> = Absent<
    After<[A, B, C, D, E, F, G, H, I, J, K, L, M]>
  >,
>(
  this: Sound<[A, B, C, D, E, F, G, H, I, J, K, L, M, N]>,
  ...stages: [A, B?, C?, D?, E?, F?, G?, H?, I?, J?, K?, L?, M?, N?]
): Chain<[A, B, C, D, E, F, G, H, I, J, K, L, M, N]>;
export function pipe(...stages: unknown[]): unknown {
  const place = stages.findIndex((stage) => typeof stage !== "function");
  if (place >= 0) {
    throw new NetworkError(
      `pipe's stage ${place + 1} must be a function or a pipe, not ${describe(stages[place])}; ` +
        "the source comes afterwards, as in pipe(f, g)(source)",
    );
  }
  return wrap(stages.reduce((plan: Plan, stage) => mapping(plan, stage), Plan.EMPTY));
}
