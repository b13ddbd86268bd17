import { NetworkError, pipe, StageError, spread, zip } from "detsim/pipeline";
import { describe, expect, test } from "vitest";
import { arriving, BOOM, boom, counter, failAt, logged, range, thrownBy } from "./support.js";

describe("a run-time error", () => {
  test("names its stage, place and item, and keeps its cause", () => {
    const network = pipe()
      .drop(1)
      .branch("side", pipe().map(failAt("c"), "calibrate"));
    const error = thrownBy(() => network(["a", "b", "c"]));
    expect(error).toBeInstanceOf(StageError);
    expect(error.message).toBe(
      'map "calibrate" (stage 1) in branch "side" (stage 2) failed on item 1 ("c"): boom',
    );
    expect(error).toMatchObject({ stage: "calibrate", index: 1, item: '"c"' });
    expect(error.cause).toBe(BOOM);
  });

  const bad = failAt(1);
  function* badContents(item) {
    yield bad(item);
  }
  test.each([
    ...["map", "filter", "spy", "sink"].flatMap((kind) => [
      [kind, pipe()[kind](bad, "x")],
      [`${kind}Async`, pipe()[`${kind}Async`](async (item) => bad(item), "x")],
    ]),
    ["until", pipe().until(bad, "x")],
    ["flatMap", pipe().flatMap(badContents, "x")],
    ["flatMapAsync", pipe().flatMapAsync((item) => arriving(badContents(item)), "x")],
    ["stateful", pipe().stateful(() => ({ push: badContents }), "x")],
    ["fold", pipe().fold((_, item) => bad(item), 0, "x")],
    ["dispatch", pipe().dispatch("x", bad, pipe())],
    ["a sub-pipe of on", pipe().name("a").on("a", pipe().map(bad, "x"))],
  ])("in %s is blamed on it alone", async (_, network) => {
    const whole = pipe()
      .flatMap((item) => [item], "innocent")
      .through(network);
    await expect((async () => whole([0, 1]))()).rejects.toMatchObject({
      stage: "x",
      index: 1,
      item: "1",
      cause: BOOM,
    });
  });

  test("in the source says how far it got", async () => {
    function* source() {
      yield 0;
      boom();
    }
    const expected = { stage: "source", index: 1, cause: BOOM };
    expect(thrownBy(() => pipe()(source()))).toMatchObject(expected);
    await expect(pipe()(arriving(source()))).rejects.toMatchObject(expected);
  });

  test.each([
    [pipe().sum(), "1", /"1" is not a number/],
    [pipe().join(), 1, /1 is not an iterable/],
    [pipe().name("a", "b"), [1], /a, b need an array of 2, not \[1\]/],
    [pipe().put("a", String), 1, /not a record/],
  ])("explains an unsuitable item", (network, item, message) => {
    expect(() => network.one(item)).toThrow(message);
  });

  const cyclic = {};
  cyclic.self = cyclic;
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();
  test.each([
    ["a typed array", { id: 7, x: new Float64Array(1e6) }, "{ id: 7, x: Float64Array(1000000) }"],
    ["a long array", range(1e5), "Array(100000)"],
    ["long text", `\n${"a".repeat(1e6)}`, `"\\n${"a".repeat(39)}…"`],
    ["many fields", { ...range(1000) }, "{ 0: 0, 1: 1, 2: 2, 3: 3, … }"],
    ["a cycle", cyclic, "{ self: { self: {…} } }"],
    ["a getter", Object.defineProperty({}, "a", { get: boom, enumerable: true }), "{ a: … }"],
    ["a revoked proxy", [revoked.proxy], "[unreadable]"],
  ])("describes %s briefly", (_, item, description) => {
    expect(thrownBy(() => pipe(boom).one(item)).item).toBe(description);
  });
});

describe("a resource", () => {
  test("is opened in each run, even an empty one", () => {
    const log = [];
    const network = pipe().using(logged(log, "file"), (body, file) => body.map((item) => file() + item));
    expect([network([1]), network([])]).toEqual([["file1"], []]);
    expect(log).toEqual(["open file", "succeeded file", "open file", "succeeded file"]);
  });

  test("is closed when its own sub-pipe ends, with all its branches, while the rest goes on", () => {
    const log = [];
    const note = (name) => (item) => log.push(`${name} ${item}`);
    const body = (start) =>
      start
        .branch(pipe().take(2).sink(note("inner")))
        .take(1)
        .sink(Math.abs);
    pipe()
      .branch(pipe().using(logged(log, "file"), body))
      .sink(note("main"))([0, 1]);
    expect(log).toEqual(["open file", "inner 0", "main 0", "inner 1", "succeeded file", "main 1"]);
  });

  test("belongs to one run, when several overlap", async () => {
    let opened = 0;
    const resource = { open: async () => ++opened, close() {} };
    const network = pipe().usingAsync(resource, (body, id) => body.map(id));
    expect(await Promise.all([network([0, 0]), network([0, 0])])).toEqual([
      [1, 1],
      [2, 2],
    ]);
  });

  test.each([
    ["sync", (source) => source],
    ["async", arriving],
  ])(
    "is closed in every branch on a failure, last first, though one fails to close: %s",
    async (_, adapt) => {
      const log = [];
      const source = counter();
      const network = pipe()
        .branch(
          "a",
          pipe().using(logged(log, "a"), (body) => body),
        )
        .using({ open() {}, close: boom }, (body) => body, "stuck")
        .using(logged(log, "b"), (body) => body.map(failAt(2), "bad"));
      const failure = { stage: "bad", suppressed: [{ stage: "stuck" }] };
      await expect((async () => network(adapt(source)))()).rejects.toMatchObject(failure);
      expect([log, source.closed]).toEqual([["open a", "open b", "failed b", "failed a"], 1]);
    },
  );

  test("that fails to open closes those before it", () => {
    const log = [];
    const inner = (body) =>
      body.using({ open: boom, close: () => log.push("never") }, (start) => start, "inner");
    expect(thrownBy(() => pipe().using(logged(log, "outer"), inner)([1])).stage).toBe("inner");
    expect(log).toEqual(["open outer", "failed outer"]);
  });

  test("is abandoned when a for loop leaves, and a failure to close is reported", async () => {
    const log = [];
    const [first] = pipe()
      .using(logged(log, "file"), (body) => body)
      .iterate(counter());
    expect([first, log]).toEqual([0, ["open file", "abandoned file"]]);
    const stuck = pipe().using({ open() {}, close: boom }, (body) => body);
    const items = stuck.stream(counter());
    await items.next();
    await expect(items.return()).rejects.toMatchObject({ stage: "using", cause: BOOM });
    expect(thrownBy(() => stuck([1])).cause).toBe(BOOM);
  });
});

const named = pipe().branch("a", pipe());

test.each([
  [() => named.branch("a", pipe()), /two outputs are named "a"/],
  [() => named.as("a"), /two outputs are named "a"/],
  [() => named.branch(pipe().as("a")), /two outputs are named "a"/],
  [() => named.through(named, "group"), /two outputs are named "a"/],
  [() => pipe().branch("main", pipe()), /name of the main output/],
  [() => pipe().branch(pipe().count()), /would be lost/],
  [() => pipe().sink(String).as("a"), /no unnamed output/],
  [() => pipe().concurrently(2, named), /"a" would be lost/],
  [() => pipe().put("a", pipe().count()), /passes items on/],
  [() => pipe().concurrently(0, pipe()), /limit must be a whole number, at least 1, not 0/],
  [() => pipe().take(-1), /take's count/],
  [() => pipe().drop(1.5), /drop's count/],
  [() => pipe().slice(0, 5, 0), /step/],
  [() => pipe().map(3), /map needs a function, not 3/],
  [() => pipe().map(async () => {}), /use mapAsync/],
  [() => pipe().filter(spread(async () => {})), /use filterAsync/],
  [() => pipe().through({}), /a pipe is needed/],
  [() => pipe().name("a", "a"), /distinct field names/],
  [() => pipe().writeTo({}), /writeTo needs a writable stream/],
  [() => pipe().using({ open() {} }, (body) => body), /needs a function/],
  [() => pipe().using(logged([], ""), (body, file) => body.take(file())), /not open/],
  [() => pipe()(3), /must be iterable/],
  [() => zip([], 3), /needs iterables/],
])("a malformed network is refused: %s", (build, message) => {
  expect(build).toThrow(NetworkError);
  expect(build).toThrow(message);
});
