// Each component against the plain loop that it replaces, in every way that a pipe can be run.
import { between, eq, ge, get, gt, le, lt, ne, not, pipe, spread, use } from "detsim/pipeline";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { arriving, counter, gather, integers, isEven, range, SEEDED, small } from "./support.js";

function loop(items, body) {
  const out = [];
  for (const [index, item] of items.entries()) if (body(item, out, index) === "break") break;
  return out;
}

const copies = (x) => range(Math.abs(x) % 4).map((index) => x + index);
const later = (fn) => async (item) => fn(item);

function pairs() {
  let held = [];
  return {
    push(item) {
      held.push(item);
      if (held.length < 2) return [];
      const [a, b] = held;
      held = [];
      return [a - b];
    },
    end: () => held,
  };
}

// Each is [the stage, the loop's body], given a small number n.
const syncStages = {
  map: (n) => [(p) => p.map((x) => x + n), (x, out) => out.push(x + n)],
  filter: () => [(p) => p.filter(isEven), (x, out) => isEven(x) && out.push(x)],
  filterBy: (n) => [(p) => p.filterBy(Math.abs, gt(n)), (x, out) => Math.abs(x) > n && out.push(x)],
  flatMap: () => [(p) => p.flatMap(copies), (x, out) => out.push(...copies(x))],
  join: () => [(p) => p.map(copies).join(), (x, out) => out.push(...copies(x))],
  take: (n) => [(p) => p.take(n), (x, out, i) => i < n && out.push(x)],
  drop: (n) => [(p) => p.drop(n), (x, out, i) => i >= n && out.push(x)],
  slice: (n) => [
    (p) => p.slice(n % 5, 2 * n, 3),
    (x, out, i) => i >= n % 5 && i < 2 * n && (i - (n % 5)) % 3 === 0 && out.push(x),
  ],
  until: (n) => [(p) => p.until(gt(n + 8)), (x, out) => (x > n + 8 ? "break" : out.push(x))],
  while: (n) => [(p) => p.while(lt(n + 8)), (x, out) => (x < n + 8 ? out.push(x) : "break")],
  stateful: () => [(p) => p.stateful(pairs), (x, out, i) => out.push(i % 2 ? out.pop() - x : x)],
  through: (n) => [(p) => p.through(pipe().drop(n), "rest"), (x, out, i) => i >= n && out.push(x)],
  branch: (n) => [(p) => p.branch((side) => side.take(n).sink(Math.abs)), (x, out) => out.push(x)],
  dispatch: () => [
    (p) => p.dispatch("even", isEven, pipe().sink(Math.abs)),
    (x, out) => isEven(x) || out.push(x),
  ],
  using: (n) => [
    (p) => p.using({ open: () => n, close() {} }, (body, value) => body.map((x) => x - value())),
    (x, out) => out.push(x - n),
  ],
  on: () => [
    (p) => p.name("x").on("x", pipe().flatMap(copies).take(2)).get("x"),
    (x, out) => out.push(...copies(x).slice(0, 2)),
  ],
};
const asyncStages = {
  mapAsync: (n) => [(p) => p.mapAsync(later((x) => x - n)), (x, out) => out.push(x - n)],
  filterAsync: () => [(p) => p.filterAsync(later(isEven)), (x, out) => isEven(x) && out.push(x)],
  flatMapAsync: () => [(p) => p.flatMapAsync((x) => arriving(copies(x))), (x, out) => out.push(...copies(x))],
  concurrently: (n) => [
    (p) => p.concurrently(n + 1, pipe().mapAsync(later(copies)).join()),
    (x, out) => out.push(...copies(x)),
  ],
};

async function expectEveryWay(built, items, expected, isSync) {
  if (isSync) {
    expect(built(items)).toEqual(expected);
    expect([...built.iterate(items)]).toEqual(expected);
    expect(built.into((all) => [...all])(items)).toEqual(expected);
  }
  expect(await built.run(arriving(items))).toEqual(expected);
  expect(await gather(built.stream(items))).toEqual(expected);
  expect(await built.intoAsync(gather)(items)).toEqual(expected);
}

const allStages = { ...syncStages, ...asyncStages };

test.each(Object.keys(allStages))("%s equals its loop", (name) =>
  fc.assert(
    fc.asyncProperty(integers, small, async (items, n) => {
      const [stage, body] = allStages[name](n);
      await expectEveryWay(stage(pipe()), items, loop(items, body), name in syncStages);
    }),
    { ...SEEDED, numRuns: 50 },
  ),
);

describe.each([
  ["sync", syncStages],
  ["mixed", allStages],
])("random %s networks", (mode, stages) => {
  const chain = fc.array(fc.tuple(fc.constantFrom(...Object.keys(stages)), small), { maxLength: 5 });
  const build = (steps) => steps.reduce((p, [name, n]) => stages[name](n)[0](p), pipe());
  const model = (steps, items) => steps.reduce((xs, [name, n]) => loop(xs, stages[name](n)[1]), items);

  test("a chain equals its loops in turn", () =>
    fc.assert(
      fc.asyncProperty(chain, integers, (steps, items) =>
        expectEveryWay(build(steps), items, model(steps, items), mode === "sync"),
      ),
      { ...SEEDED, numRuns: 400 },
    ));

  test("nested branches are independent", () =>
    fc.assert(
      fc.asyncProperty(chain, chain, chain, chain, integers, async (trunk, side, twig, main, items) => {
        const network = build(trunk)
          .branch("side", build(side).branch("twig", build(twig)).count())
          .through(build(main));
        const shared = model(trunk, items);
        expect(await network(items)).toEqual({
          side: { twig: model([...side, ...twig], shared), main: model(side, shared).length },
          main: model(main, shared),
        });
      }),
      { ...SEEDED, numRuns: 400 },
    ));
});

test("outputs equal their loops, on every run of the same pipe", () => {
  const seen = [];
  const network = pipe()
    .spy((x) => seen.push(x))
    .branch((side) => side.sink((x) => seen.push(x)))
    .branch("count", pipe().count())
    .branch("sum", pipe().sum())
    .branch(
      "text",
      pipe().fold((text, x) => text + x, ""),
    )
    .branch(
      "set",
      pipe().foldFrom(
        () => new Set(),
        (set, x) => set.add(x),
      ),
    )
    .branch(
      "last",
      pipe().collect((all) => all.at(-1)),
    )
    .dispatch("negative", lt(0), pipe())
    .filterCounted("cut", isEven)
    .as("kept");
  fc.assert(
    fc.property(integers, (items) => {
      const expected = {
        count: 0,
        sum: 0,
        text: "",
        set: new Set(),
        negative: [],
        cut: { passed: 0, failed: 0 },
        kept: [],
      };
      for (const x of items) {
        expected.count++;
        expected.sum += x;
        expected.text += x;
        expected.set.add(x);
        expected.last = x;
        if (x < 0) expected.negative.push(x);
        else expected.cut[isEven(x) ? "passed" : "failed"]++;
        if (x >= 0 && isEven(x)) expected.kept.push(x);
      }
      expect(network(items)).toEqual(expected);
      expect(seen.splice(0)).toEqual(items.flatMap((x) => [x, x]));
    }),
    SEEDED,
  );
});

test("a fold without a start begins with the first item, and undefined is a start like any other", () => {
  const minus = (a, b) => a - b;
  fc.assert(
    fc.property(
      integers.filter((items) => items.length > 0),
      (items) => pipe().fold(minus)(items) === items.reduce(minus),
    ),
    SEEDED,
  );
  expect(() => pipe().fold(minus)([])).toThrow(/fold "minus".*no item reached it/);
  expect(pipe().fold((total, x) => [total, x], undefined)([1])).toEqual([undefined, 1]);
});

test("bare functions map, and a pipe can be called on one item", () => {
  expect(pipe(Math.abs, Math.sqrt, String)([-4, 9])).toEqual(["2", "3"]);
  expect(pipe(copies).join().one(2)).toEqual([2, 3]);
  expect(pipe(copies).join().sum().one(2)).toBe(5);
});

test("extending a pipe leaves it as it was", () => {
  const base = pipe().drop(1);
  expect([base.take(1)([1, 2, 3]), base([1, 2, 3])]).toEqual([[2], [2, 3]]);
});

test("record pieces equal their loop, and change no item", () => {
  const network = pipe()
    .name("x", "y")
    .map(Object.freeze)
    .put("r", spread(Math.hypot, "x", "y"))
    .map(Object.freeze)
    .put(["low", "high"], ({ x, y }) => [Math.min(x, y), Math.max(x, y)])
    .put(["a", "b"], pipe().get("y", "x"))
    .filter(spread((low, high) => low < high, "low", "high"))
    .filterBy("x", ge(-10))
    .map(Object.freeze)
    .on("y", use(Math.max, 0));
  fc.assert(
    fc.property(fc.array(fc.tuple(small, fc.integer())), (points) => {
      const expected = loop(points, ([x, y], out) => {
        if (x === y || x < -10) return;
        out.push({
          x,
          y: Math.max(y, 0),
          r: Math.hypot(x, y),
          low: Math.min(x, y),
          high: Math.max(x, y),
          a: y,
          b: x,
        });
      });
      expect(network(points)).toEqual(expected);
      expect(network.map(get("r"))(points)).toEqual(network.get("a", "b").map(spread(Math.hypot))(points));
    }),
    SEEDED,
  );
});

test("a field or an output called __proto__ is only a name", () => {
  const [record] = pipe().put("__proto__", () => ({ a: 1 }))([{}]);
  expect(Object.keys(record)).toEqual(["__proto__"]);
  expect(Object.keys(pipe().as("__proto__")([1]))).toEqual(["__proto__"]);
});

test("the concise tests equal their operators", () => {
  fc.assert(
    fc.property(small, small, small, (x, a, b) => {
      const tests = [gt(a), ge(a), lt(a), le(a), eq(a), ne(a), between(a, b), not(gt(a))];
      expect(tests.map((passes) => passes(x))).toEqual([
        x > a,
        x >= a,
        x < a,
        x <= a,
        x === a,
        x !== a,
        a <= x && x < b,
        x <= a,
      ]);
    }),
    SEEDED,
  );
});

describe("an endless source", () => {
  test("is read only as far as the hungriest branch needs, and closed once", () => {
    fc.assert(
      fc.property(small, small, small, (a, b, c) => {
        const source = counter();
        const result = pipe()
          .branch("a", pipe().branch("b", pipe().take(b)).take(a))
          .take(c)(source);
        expect(result).toEqual({ a: { b: range(b), main: range(a) }, main: range(c) });
        expect([source.read, source.closed]).toEqual([Math.max(a, b, c), 1]);
      }),
      SEEDED,
    );
  });

  test("inside flatMap is closed too", () => {
    const inner = counter();
    expect(
      pipe()
        .flatMap(() => inner)
        .take(2)(counter()),
    ).toEqual([0, 1]);
    expect([inner.read, inner.closed]).toEqual([2, 1]);
  });

  test("is stopped for every branch by stopAll", () => {
    expect(pipe().branch("few", pipe().take(2).stopAll())(counter())).toEqual({ few: [0, 1], main: [0, 1] });
  });
});
