// The fluent builder. It holds the types; each method hands its work to a stage.
import { branch } from "./branches.js";
import { checkFunction } from "./checks.js";
import { concurrently } from "./concurrently.js";
import { into, intoAsync, writeTo } from "./consumers.js";
import { type Resource, through, using } from "./nesting.js";
import { Network, planOf } from "./network.js";
import { collect, count, fold, sum } from "./outputs.js";
import { Plan, type Stage } from "./plan.js";
import type { Source } from "./reader.js";
import { assign, filterBy, name, pick } from "./records.js";
import { iterate, type RunOptions, stream } from "./run.js";
import * as stages from "./stages.js";
import type * as T from "./types.js";

type Test<Item> = (item: Item) => boolean;
type Keys = readonly [PropertyKey, PropertyKey, ...PropertyKey[]];
/** A sub-pipe, or a function that builds it from an empty pipe of the right type. */
type Sub<Item, Built> = Built | ((start: Pipe<Item>) => Built);
type Body<Item, Value, Built> = (start: Pipe<Item>, resource: () => Value) => Built;
type AsyncResource<Value> = Resource<Value, Value | PromiseLike<Value>>;

/**
 * A network that passes on items of type `Out`, and collects them if it is run as it is.
 * Every method returns a new pipe. `label` names a stage in errors and drawings.
 */
export class Pipe<In, Out = In, Named = T.NoOutputs, Async extends boolean = false> extends Network<
  In,
  Out[],
  Named,
  Async
> {
  readonly isOpen = true;

  map<R, N, A extends boolean>(
    sub: T.Open<Out, R, N, A> & T.NoClash<N, Named>,
    label?: string,
  ): Pipe<In, R, T.Flatten<Named & N>, T.Either<Async, A>>;
  map<M, N>(network: T.OverItem<Out, M, N, false>, label?: string): Pipe<In, T.Result<M, N>, Named, Async>;
  map<R>(fn: T.ItemFunction<Out, T.Sync<R>>, label?: string): Pipe<In, R, Named, Async>;
  map(fn: unknown, label?: string): unknown {
    return wrap(mapping(planOf(this), fn, label));
  }
  mapAsync<R, N>(
    sub: T.Open<Out, R, N, boolean> & T.NoClash<N, Named>,
    label?: string,
  ): Pipe<In, R, T.Flatten<Named & N>, true>;
  mapAsync<M, N>(
    network: T.OverItem<Out, M, N, boolean>,
    label?: string,
  ): Pipe<In, T.Result<M, N>, Named, true>;
  mapAsync<R>(fn: T.ItemFunction<Out, R>, label?: string): Pipe<In, Awaited<R>, Named, true>;
  mapAsync(fn: unknown, label?: string): unknown {
    if (!(fn instanceof Pipe)) return add(this, stages.map(fn, label, true));
    const plan = mapping(planOf(this), fn, label);
    return wrap(plan.isAsync ? plan : plan.with(stages.map((item: unknown) => item, undefined, true)));
  }

  filter<R extends Out>(test: (item: Out) => item is R, label?: string): Pipe<In, R, Named, Async>;
  filter(test: Test<Out>, label?: string): Pipe<In, Out, Named, Async>;
  filter(test: unknown, label?: string): unknown {
    return add(this, stages.filter(test, label));
  }
  filterAsync(test: (item: Out) => PromiseLike<boolean>, label?: string): Pipe<In, Out, Named, true> {
    return add(this, stages.filter(test, label, true));
  }
  /** Keeps the items whose key, a field or a function's value, passes the test. */
  filterBy<Key>(key: (item: Out) => Key, test: Test<Key>, label?: string): Pipe<In, Out, Named, Async>;
  filterBy<Key extends keyof Out>(
    key: Key,
    test: Test<Out[Key]>,
    label?: string,
  ): Pipe<In, Out, Named, Async>;
  filterBy(key: unknown, test: unknown, label?: string): unknown {
    return add(this, filterBy(key, test, label));
  }
  /** A filter with a named output that counts the items that passed and failed. */
  filterCounted<const Name extends string>(
    name: T.FreshName<Name, Named>,
    test: Test<Out>,
  ): Pipe<In, Out, T.Flatten<Named & { [K in Name]: { passed: number; failed: number } }>, Async> {
    return add(this, stages.filterCounted(name as string, test));
  }

  flatMap<R>(fn: (item: Out) => Iterable<R>, label?: string): Pipe<In, R, Named, Async> {
    return add(this, stages.flatMap(fn, label));
  }
  flatMapAsync<R>(
    fn: (item: Out) => Source<R> | PromiseLike<Source<R>>,
    label?: string,
  ): Pipe<In, R, Named, true> {
    return add(this, stages.flatMap(fn, label, true));
  }
  /** Flattens a stream of iterables. */
  declare readonly join: [Out] extends [Iterable<infer R>]
    ? () => Pipe<In, R, Named, Async>
    : T.Refused<"join needs iterable items">;
  /** A stage with a memory, which is made afresh for each run and may hold items back until the end. */
  stateful<R>(create: () => stages.Machine<Out, R>, label?: string): Pipe<In, R, Named, Async> {
    return add(this, stages.stateful(create, label));
  }

  spy<R>(fn: (item: Out) => T.Sync<R>, label?: string): Pipe<In, Out, Named, Async> {
    return add(this, stages.spy(fn, label));
  }
  spyAsync(fn: (item: Out) => unknown, label?: string): Pipe<In, Out, Named, true> {
    return add(this, stages.spy(fn, label, true));
  }

  take(count: number): Pipe<In, Out, Named, Async> {
    return add(this, stages.slice("take", 0, count, 1));
  }
  drop(count: number): Pipe<In, Out, Named, Async> {
    return add(this, stages.slice("drop", count, Infinity, 1));
  }
  slice(start: number, stop = Infinity, step = 1): Pipe<In, Out, Named, Async> {
    return add(this, stages.slice("slice", start, stop, step));
  }
  /** Ends before the first item that passes the test. */
  until(test: Test<Out>, label?: string): Pipe<In, Out, Named, Async> {
    return add(this, stages.stopWhen("until", true, test, label));
  }
  /** Ends before the first item that fails the test. */
  while(test: Test<Out>, label?: string): Pipe<In, Out, Named, Async> {
    return add(this, stages.stopWhen("while", false, test, label));
  }
  /** When the stream ends here, the source stops, even if other branches would take more. */
  stopAll(): Pipe<In, Out, Named, Async> {
    return add(this, stages.stopAll);
  }

  /** Wraps each item in a record, or names the elements of a tuple. */
  override name<const Key extends PropertyKey>(key: Key): Pipe<In, { [K in Key]: Out }, Named, Async>;
  override name<const K extends Keys>(
    ...keys: [Out] extends [T.TupleFor<K>] ? K : never
  ): Pipe<In, T.Zipped<K, Out>, Named, Async>;
  override name(...keys: unknown[]): unknown {
    return add(this, name(keys));
  }
  /** Passes on one field, or a tuple of several. */
  get<Key extends keyof Out>(key: Key): Pipe<In, Out[Key], Named, Async>;
  get<K extends [keyof Out, keyof Out, ...(keyof Out)[]]>(
    ...keys: K
  ): Pipe<In, { [I in keyof K]: Out[K[I] & keyof Out] }, Named, Async>;
  get(...keys: unknown[]): unknown {
    return add(this, pick(keys));
  }
  /** Adds fields to a copy of each record: one copy for each value that the component gives. */
  put<const Key extends PropertyKey, R, N, A extends boolean>(
    key: Key,
    sub: T.Open<Out & object, R, N, A> & T.WithoutOutputs<N>,
    label?: string,
  ): Pipe<In, T.Put<Out, { [K in Key]: R }>, Named, T.Either<Async, A>>;
  put<const K extends Keys, R extends T.TupleFor<K>, N, A extends boolean>(
    keys: K,
    sub: T.Open<Out & object, R, N, A> & T.WithoutOutputs<N>,
    label?: string,
  ): Pipe<In, T.Put<Out, T.Zipped<K, R>>, Named, T.Either<Async, A>>;
  put<const K extends Keys, R extends T.TupleFor<K> & ([] | readonly unknown[])>(
    keys: K,
    fn: T.ItemFunction<Out, R>,
    label?: string,
  ): Pipe<In, T.Put<Out, T.Zipped<K, R>>, Named, Async>;
  put<const Key extends PropertyKey, R>(
    key: [Out] extends [object] ? Key : T.Refused<"put needs records: use name first">,
    fn: T.ItemFunction<Out, T.Sync<R>>,
    label?: string,
  ): Pipe<In, T.Put<Out, { [K in Key]: R }>, Named, Async>;
  put(keys: unknown, component: unknown, label?: string): unknown {
    return add(this, assign("put", keys, planOrFunction(component), label));
  }
  /** Replaces a field, in a copy of each record, by what the component makes of it. */
  on<Key extends keyof Out, R, N, A extends boolean>(
    key: Key,
    sub: T.Open<Out[Key], R, N, A> & T.WithoutOutputs<N>,
    label?: string,
  ): Pipe<In, T.Put<Out, { [K in Key]: R }>, Named, T.Either<Async, A>>;
  on<Key extends keyof Out, R>(
    key: Key,
    fn: T.ItemFunction<Out[Key], T.Sync<R>>,
    label?: string,
  ): Pipe<In, T.Put<Out, { [K in Key]: R }>, Named, Async>;
  on(key: unknown, component: unknown, label?: string): unknown {
    return add(this, assign("on", key, planOrFunction(component), label));
  }

  /** Goes on with another pipe. Given a label, it is drawn as a group. */
  through<R, N, A extends boolean>(
    sub: T.Open<Out, R, N, A> & T.NoClash<N, Named>,
    label?: string,
  ): Pipe<In, R, T.Flatten<Named & N>, T.Either<Async, A>>;
  through<M, N, A extends boolean>(
    sub: T.Shaped<Out, M, N, A> & T.NoClash<N, Named>,
    label?: string,
  ): Network<In, M, T.Flatten<Named & N>, T.Either<Async, A>>;
  through(sub: unknown, label?: string): unknown {
    return wrap(through(planOf(this), planOf(sub), label));
  }
  /** Runs the sub-pipe afresh for each item, on up to `limit` items at once, and keeps their order. */
  concurrently<R, N>(
    limit: number,
    sub: Sub<Out, T.Open<Out, R, N, boolean> & T.WithoutOutputs<N>>,
    label?: string,
  ): Pipe<In, R, Named, true> {
    return add(this, concurrently(limit, build(sub), label));
  }
  /** Sends every item down a side branch too. Its outputs nest under its name, or join the others. */
  branch<M extends T.Nothing, N, A extends boolean>(
    sub: Sub<Out, T.Shaped<Out, M, N, A> & T.NoClash<N, Named>>,
  ): Pipe<In, Out, T.Flatten<Named & N>, T.Either<Async, A>>;
  branch<const Name extends string, M, N, A extends boolean>(
    name: T.FreshName<Name, Named>,
    sub: Sub<Out, T.Shaped<Out, M, N, A>>,
  ): Pipe<In, Out, T.WithBranch<Named, Name, M, N>, T.Either<Async, A>>;
  branch(...args: unknown[]): unknown {
    return add(this, branch("branch", args.length > 1 ? (args[0] as string) : undefined, build(args.at(-1))));
  }
  /** Sends the items that pass the test down a side branch, and only the others on. */
  dispatch<const Name extends string, R extends Out, M, N, A extends boolean>(
    name: T.FreshName<Name, Named>,
    test: (item: Out) => item is R,
    sub: Sub<R, T.Shaped<NoInfer<R>, M, N, A>>,
  ): Pipe<In, Exclude<Out, R>, T.WithBranch<Named, Name, M, N>, T.Either<Async, A>>;
  dispatch<const Name extends string, M, N, A extends boolean>(
    name: T.FreshName<Name, Named>,
    test: Test<Out>,
    sub: Sub<Out, T.Shaped<Out, M, N, A>>,
  ): Pipe<In, Out, T.WithBranch<Named, Name, M, N>, T.Either<Async, A>>;
  dispatch(name: unknown, test: unknown, sub: unknown): unknown {
    return add(this, branch("dispatch", name as string, build(sub), test));
  }
  /** Opens a resource in each run, and closes it when the sub-pipe that `body` builds has ended. */
  using<V, C, Built extends T.Shaped<Out, unknown, unknown, boolean>>(
    resource: Resource<V, V, C> & NoInfer<Resource<V, T.Sync<V>, T.Sync<C>>>,
    body: Body<Out, V, Built & T.NoClash<NamedOf<Built>, Named>>,
    label?: string,
  ): Continued<In, Named, Async, Built> {
    return wrap(using(planOf(this), resource, builder(body), label, false));
  }
  usingAsync<V, Built extends T.Shaped<Out, unknown, unknown, boolean>>(
    resource: AsyncResource<V>,
    body: Body<Out, V, Built & T.NoClash<NamedOf<Built>, Named>>,
    label?: string,
  ): Continued<In, Named, true, Built> {
    return wrap(using(planOf(this), resource, builder(body), label, true));
  }

  sink<R>(fn: (item: Out) => T.Sync<R>, label?: string): Network<In, T.Nothing, Named, Async> {
    return add(this, stages.sink(fn, label));
  }
  sinkAsync(fn: (item: Out) => unknown, label?: string): Network<In, T.Nothing, Named, true> {
    return add(this, stages.sink(fn, label, true));
  }
  /** Writes to a Node stream, which is ended with the items, or destroyed if the run fails. */
  writeTo(destination: NodeJS.WritableStream, label?: string): Network<In, T.Nothing, Named, true> {
    return add(this, writeTo(destination, label));
  }
  /** Holds every item, and gives the array or what `finish` makes of it. */
  collect<R = Out[]>(finish?: (items: Out[]) => T.Sync<R>, label?: string): Network<In, R, Named, Async> {
    return add(this, collect(finish, label));
  }
  fold(step: (total: Out, item: Out) => Out): Network<In, Out, Named, Async>;
  fold<R>(step: (total: R, item: Out) => R, start: R, label?: string): Network<In, R, Named, Async>;
  fold(step: unknown, ...rest: [start?: unknown, label?: string]): unknown {
    return add(this, fold("fold", step, rest.length > 0 ? () => rest[0] : undefined, rest[1]));
  }
  /** A fold whose start is made afresh for each run, so that `step` may change it. */
  foldFrom<R>(
    start: () => R,
    step: (total: R, item: Out) => R,
    label?: string,
  ): Network<In, R, Named, Async> {
    return add(this, fold("fold", step, checkFunction("foldFrom", start), label));
  }
  count(): Network<In, number, Named, Async> {
    return add(this, count());
  }
  declare readonly sum: [Out] extends [number]
    ? () => Network<In, number, Named, Async>
    : T.Refused<"sum needs numbers">;
  /** Lets a function pull the items, in constant space. A run can have one, and must be sync. */
  into<R>(
    consumer: Async extends true
      ? T.Refused<"use intoAsync in an async pipe">
      : (items: Iterable<Out>) => T.Sync<R>,
    label?: string,
  ): Network<In, R, Named, Async> {
    return add(this, into(consumer, label));
  }
  /** Lets an async function pull the items, in constant space. A run can have any number. */
  intoAsync<R>(
    consumer: (items: AsyncIterable<Out>) => R,
    label?: string,
  ): Network<In, Awaited<R>, Named, true> {
    return add(this, intoAsync(consumer, label));
  }

  /** The main stream, computed as `for await` asks for it. The iterator returns the named outputs. */
  stream(source: Source<In>, options?: RunOptions): T.ItemStream<Out, Rest<Named>> {
    return stream(planOf(this), source, options) as never;
  }
  /** The same for a sync pipe and a plain `for`. */
  iterate(
    source: Async extends true ? T.Refused<"use stream for an async pipe"> : Iterable<In>,
    options?: RunOptions,
  ): Generator<Out, Rest<Named>, undefined> {
    return iterate(planOf(this), source, options) as never;
  }
}

// Declared above as properties, so that the compiler reports unsuitable items at the call itself.
Object.assign(Pipe.prototype, {
  join(this: object) {
    return add(
      this,
      stages.flatMap((items: unknown) => items, undefined, false, "join"),
    );
  },
  sum(this: object) {
    return add(this, sum());
  },
});

type Rest<Named> = T.Result<T.Nothing, Named>;
type NamedOf<Built> = Built extends T.Shaped<never, unknown, infer N, boolean> ? N : never;
type Continued<In, Named, Async extends boolean, Built> =
  Built extends T.Open<never, infer R, infer N, infer A>
    ? Pipe<In, R, T.Flatten<Named & N>, T.Either<Async, A>>
    : Built extends T.Shaped<never, infer M, infer N, infer A>
      ? Network<In, M, T.Flatten<Named & N>, T.Either<Async, A>>
      : never;

/** The result is `never` so that it takes the type that the calling method declares. */
export function wrap(plan: Plan): never {
  return (plan.ends ? new Network(plan) : new Pipe(plan)) as never;
}

function add(to: object, stage: Stage): never {
  return wrap(planOf(to).with(stage));
}

/** Goes on with a function of each item, or with a sub-pipe. */
export function mapping(plan: Plan, stage: unknown, label?: string): Plan {
  return stage instanceof Pipe ? through(plan, planOf(stage), label) : plan.with(stages.map(stage, label));
}

function planOrFunction(component: unknown): unknown {
  return component instanceof Network ? planOf(component) : component;
}

function build(sub: unknown): Plan {
  return planOf(typeof sub === "function" && !(sub instanceof Network) ? sub(wrap(Plan.EMPTY)) : sub);
}

function builder(body: unknown): (resource: () => unknown) => Plan {
  const make = checkFunction("using", body);
  return (resource) => planOf(make(wrap(Plan.EMPTY), resource));
}
