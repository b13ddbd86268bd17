import { pipe } from "detsim/pipeline";
import fc from "fast-check";
import { expect, test } from "vitest";
import { arriving, BOOM, counter, failAt, gather, SEEDED, turns } from "./support.js";

const { steps } = fc.letrec((tie) => ({
  steps: fc.array(tie("step"), { maxLength: 3 }),
  step: fc.oneof(
    { maxDepth: 3 },
    fc.tuple(fc.constantFrom("work", "work", "take", "expand", "fail"), fc.nat(4)),
    fc.tuple(fc.constantFrom("using", "branch", "concurrently", "on"), fc.nat(3), tie("steps")),
  ),
}));

/** Builds a network in which everything that starts adds one to `open.count`, and takes it off when it ends. */
function build(plan, open) {
  const during = async (count) => {
    open.count++;
    await turns(count);
    open.count--;
  };
  async function* twice(item) {
    open.count++;
    try {
      yield* [item, item];
    } finally {
      open.count--;
    }
  }
  const resource = {
    open: () => during(1).then(() => open.count++),
    close: () => during(1).then(() => open.count--),
  };
  const stages = {
    work: (p, n) => p.spyAsync((item) => during((item + n) % 3)),
    take: (p, n) => p.take(n),
    expand: (p) => p.flatMapAsync(twice),
    fail: (p, n) => p.map(failAt(2 * n)),
    using: (p, _, sub) => p.usingAsync(resource, () => sub),
    branch: (p, _, sub) => p.branch(sub.sink(Math.abs)),
    concurrently: (p, n, sub) => p.concurrently(n + 1, sub),
    on: (p, _, sub) => p.name("x").on("x", sub).get("x"),
  };
  return plan.reduce((p, [kind, n, inner]) => stages[kind](p, n, inner && build(inner, open)), pipe());
}

test("however a network ends, nothing is left open or in flight", () =>
  fc.assert(
    fc.asyncProperty(
      steps,
      fc.constantFrom("finish", "leave", "abort"),
      fc.nat(12),
      async (plan, ending, when) => {
        const open = { count: 0 };
        const source = counter();
        const control = new AbortController();
        const network = pipe().take(6).through(build(plan, open));
        const items = network.stream(arriving(source), control);
        const outcome = (
          ending === "abort" ? network.intoAsync(gather)(source, control) : gather(items)
        ).then(
          () => BOOM,
          (error) => error.cause ?? error,
        );
        await turns(when);
        if (ending === "abort") control.abort(BOOM);
        if (ending === "leave") await items.return();
        expect(await outcome).toBe(BOOM);
        expect(open.count).toBe(0);
        if (source.read > 0) expect(source.closed).toBe(1);
      },
    ),
    { ...SEEDED, numRuns: 600 },
  ));
