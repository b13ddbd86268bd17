import { isCallback, refuseExtra, refuseExtraInMethods } from "../calls.js";
import { checkOutputName } from "./checks.js";
import { describe } from "./describe.js";
import { NetworkError } from "./errors.js";
import { type DrawOptions, toMermaid } from "./mermaid.js";
import { capped } from "./outputs.js";
import { Plan, plans } from "./plan.js";
import type { Source } from "./reader.js";
import { type RunOptions, run } from "./run.js";
import type { Flatten, FreshName, NoOutputs, Nothing, Result, Returned, Shaped, Suiting } from "./types.js";

/** Runs a network over a source. The result is a promise if either is async. */
export type Runner<In, Value, Async extends boolean> = <S extends Source<In>>(
  // biome-ignore lint/suspicious/noConfusingVoidType: the `this` of a plain call; see ItemFunction
  this: void | object,
  source: S & NoInfer<Suiting<S, Async>>,
  options?: RunOptions,
) => S extends AsyncIterable<unknown> ? Promise<Value> : Returned<Async, Value>;

interface CallableNetwork<In, Main, Named, Async extends boolean>
  extends Shaped<In, Main, Named, Async>,
    Runner<In, Result<Main, Named>, Async> {
  /** The same as calling it. */
  readonly run: Runner<In, Result<Main, Named>, Async>;
}

/** A base class whose instances are functions. */
const Callable = function (plan: Plan) {
  const runner = (...given: [source: unknown, options?: RunOptions]) => {
    const hasOptions = given.length === 2 && typeof given[1] === "object";
    if (!hasOptions && isCallback("a pipe", given)) return run(plan, given[0]);
    refuseExtra(NetworkError, "a pipe", given, 2);
    return run(plan, ...given);
  };
  // A function's own `name` would hide the method.
  Reflect.deleteProperty(runner, "name");
  plans.set(runner, plan);
  return Object.setPrototypeOf(Object.assign(runner, { run: runner }), new.target.prototype);
} as unknown as new <In, Main, Named, Async extends boolean>(
  plan: Plan,
) => CallableNetwork<In, Main, Named, Async>;
Object.setPrototypeOf(Callable.prototype, Function.prototype);

export function planOf(network: unknown): Plan {
  const plan = plans.get(network as object);
  if (!plan) throw new NetworkError(`a pipe is needed here, not ${describe(network)}`);
  return plan;
}

/** A pipe that is ready to run: an immutable value, and a function of a source. */
export class Network<In, Main, Named = NoOutputs, Async extends boolean = false> extends Callable<
  In,
  Main,
  Named,
  Async
> {
  /**
   * Runs it on a single item, and gives what a run gives.
   *
   * @example
   * ```ts
   * pipe(Math.sqrt).one(9); // [3]
   * ```
   */
  one(item: In, options?: RunOptions): Returned<Async, Result<Main, Named>> {
    return run(planOf(this), [item], options) as never;
  }

  /**
   * Gives the main output a name among the other outputs.
   *
   * @example
   * ```ts
   * pipe<number>().sum().as("total")([1, 2]); // { total: 3 }
   * ```
   */
  as<const Name extends string>(
    name: FreshName<Name, Named>,
  ): Network<In, Nothing, Flatten<Named & { [K in Name]: Main }>, Async> {
    const plan = capped(planOf(this));
    if (!plan.hasUnnamedValue) throw new NetworkError(`there is no unnamed output to call ${describe(name)}`);
    return new Network(new Plan(plan.stages, checkOutputName(name)));
  }

  /**
   * The network as a Mermaid flowchart.
   *
   * @example
   * ```ts
   * pipe(Math.sqrt).sum().toMermaid({ source: "areas", direction: "LR" });
   * ```
   */
  toMermaid(options?: DrawOptions): string {
    return toMermaid(planOf(this), options);
  }
}

refuseExtraInMethods(NetworkError, Network.prototype);

Object.assign(Network.prototype, {
  [Symbol.for("nodejs.util.inspect.custom")](this: object) {
    return `pipe(${planOf(this)
      .stages.map((stage) => stage.label ?? stage.kind)
      .join(" → ")})`;
  },
});
