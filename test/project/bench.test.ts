import { join } from "node:path";
import { poisson, Random } from "detsim/random";
import { describe, expect, test } from "vitest";
import { likeRepeats, poissonAbout, sameMeans } from "../../bench/agreement.mjs";
import { litPairs, mostPairsPerCycle } from "../../bench/limit/cycles.mjs";
import { awkwardProblems } from "../../bench/loop/awkward-problems.mjs";
import { typescriptLoop } from "../../bench/loop/typescript-loop.mjs";
import { duration, table } from "../../bench/presentation.mjs";
import { ensurePython, PythonUnavailable } from "../../bench/python-environment.mjs";
import { PythonWorker } from "../../bench/python-worker.mjs";
import { allowedSpeedUp, serialShareOf } from "../../bench/runs/serial-share.mjs";
import { presentLoop } from "../../bench/sections/loop.mjs";
import { judgeTargets } from "../../bench/targets.mjs";
import { race, ratio, spreadOf } from "../../bench/timing.mjs";
import { scratchFolder } from "../support/data.js";

const scratch = scratchFolder();
const just = (value: number) => spreadOf([value]);

describe("repeats", () => {
  test("give a median and a range", () => {
    expect(spreadOf([10, 2, 9])).toMatchObject({ median: 9, min: 2, max: 10 });
    expect(spreadOf([4, 1, 2, 100]).median).toBe(3);
    expect(duration(spreadOf([0.0123456, 0.01, 0.02]))).toBe("12.3 ms (10–20)");
  });

  test("are taken in turns, and divided round by round", async () => {
    let calls = 0;
    const [first, second] = await race([async () => ++calls, async () => ++calls], {
      rounds: 3,
      secondsPerTurn: 0,
    });
    expect([first.samples, second.samples]).toEqual([
      [1, 3, 5],
      [2, 4, 6],
    ]);
    expect(ratio(second, first).samples).toEqual([2, 4 / 3, 6 / 5]);
  });

  test("of what is too slow are left out, and its one time stands for every round", async () => {
    const effort = { rounds: 3, secondsPerTurn: 0, longestRepeated: -1 };
    const [slow] = await race([async () => 12], effort);
    expect(slow.samples).toEqual([12]);
    expect(ratio(slow, spreadOf([2, 3, 4])).samples).toEqual([6, 4, 3]);
  });
});

describe("agreement", () => {
  test("of means forgives rounding and nothing else", () => {
    const means = Float64Array.of(0, 100, 3);
    const agrees = (...found: number[]) => sameMeans(Float64Array.from(found), means).agrees;
    expect(agrees(1e-13, 100, 3)).toBe(true);
    expect([agrees(1e-6, 100, 3), agrees(Number.NaN, 100, 3), agrees(0, 100)]).toEqual([false, false, false]);
    expect(sameMeans(new Float64Array(3), new Float64Array(3)).agrees).toBe(false);
  });

  test("of counts needs the right total, shape and scatter", () => {
    const random = Random.seeded(1);
    const means = new Float64Array(20_000).map((_, at) => (at < 10_000 ? 4 : 6));
    const drawn = (from: Float64Array) => from.map((mean) => random.draw(poisson(mean)));
    expect(poissonAbout(drawn(means), means).agrees).toBe(true);
    expect(poissonAbout(drawn(means.map((mean) => 1.03 * mean)), means).agrees).toBe(false);
    expect(poissonAbout(drawn(means.toReversed()), means).agrees).toBe(false);
    expect(poissonAbout(means, means).agrees).toBe(false);
  });

  test("of runs names the figure that is off", () => {
    const repeats = [999, 1000, 1001].map((charge) => ({ buffers: 10, charge }));
    expect(likeRepeats({ buffers: 10, charge: 1004 }, repeats).agrees).toBe(true);
    for (const [found, name] of [
      [{ buffers: 10, charge: 1010 }, "charge"],
      [{ buffers: 9, charge: 1000 }, "buffers"],
      [{ buffers: 10 }, "charge"],
    ] as const) {
      expect(likeRepeats(found, repeats)).toEqual({ agrees: false, detail: expect.stringContaining(name) });
    }
    expect(likeRepeats({}, [{}, {}]).agrees).toBe(false);
  });
});

test("the TypeScript loop agrees at the edges of the window and of the detector", async () => {
  const problems = await awkwardProblems(scratch);
  expect(problems.map((one) => sameMeans(typescriptLoop(one), one.means).agrees)).toEqual(
    Array(6).fill(true),
  );
});

test("the loop's limit counts the pairs that give light, and the bins that each lights", async () => {
  const [problem] = await awkwardProblems(scratch);
  const { electrons, ours } = problem;
  let pairs = 0;
  electrons.x.forEach((x, at) => {
    for (let sensor = 0; sensor < ours.sensors; sensor++)
      if (ours.value(x, electrons.y[at], sensor) > 0) pairs++;
  });
  expect(litPairs(problem)).toBe(pairs);
  // Six slices of 0.4 bins each light three bins.
  expect(mostPairsPerCycle(problem, "avx2")).toBeCloseTo(8 / 3, 12);
});

test("the serial share is what no parallel task accounts for", () => {
  const workSeconds = { read: 0.2, drift: 5, compress: 4.5, write: 0.1 };
  expect(serialShareOf({ workSeconds, seconds: 11, setupSeconds: 1 })).toBeCloseTo(0.05, 12);
  expect(allowedSpeedUp(0.05, 16)).toEqual({ waiting: expect.closeTo(64 / 7, 9), overlapping: 16 });
  expect(allowedSpeedUp(0.05, 64).overlapping).toBe(20);
});

describe("targets", () => {
  const COUNT = 45;
  test("are not measured without figures", () => {
    expect(judgeTargets({}).map(({ verdict }) => verdict)).toEqual(Array(COUNT).fill("not measured"));
  });

  /** Figures that lie `margin` times on the good side of every target. */
  function sectionsBy(margin: number) {
    const run = (id: string, speedUp: number, megabytes: number, read = 1.2) => ({
      id,
      ic: { perEvent: just(speedUp * margin), fileBytes: just(margin), read: just(margin) },
      alike: { perEvent: just(1e6), fileBytes: just(1.2), read: just(read), firstEvent: just(0.4 / margin) },
      short: { peakBytes: just((megabytes * 1e6) / 1.1) },
      long: { perEvent: just(1), peakBytes: just((megabytes * 1e6) / margin) },
    });
    const plane = (name: string, factor: number) => ({
      plane: name,
      rows: [
        { name: "IC", seconds: just(factor * margin) },
        { name: "Numba", seconds: just(2 * margin) },
        { name: "ours, 2 threads", seconds: just(1) },
      ],
    });
    const series = (...seconds: number[]) => ({ seconds: seconds.map(just) });
    return {
      runs: [
        run("tracks", 500, 250),
        run("krypton", 300, 250),
        run("hypathia", 75, 300, 1),
        run("tracks-pmaps", 750, 300, 1),
        run("krypton-pmaps", 1000, 300, 1),
        run("diomira", 50, 300),
        run("diomira-tracks", 1, 300),
        run("buffy", 300, 300),
      ],
      threads: ["tracks", "krypton"].map((id) => ({ id, two: just(1), processes: just(0.93 * margin) })),
      loop: [plane("SiPMs", 200), plane("PMTs", 20)],
      growth: { electrons: [1, 10, 100], series: [series(1, 2, 4), series(margin / 2, margin, 11)] },
      calls: { earlyBytes: just(margin), allBytes: just(1.1) },
    };
  }

  test.each([
    [1.01, "met"],
    [0.99, "missed"],
  ])("at %f of their bounds are all %s", (margin, verdict) => {
    expect(judgeTargets(sectionsBy(margin)).map((target) => target.verdict)).toEqual(
      Array(COUNT).fill(verdict),
    );
  });
});

test("a contender that disagrees is a fault, and one that is missing is not", () => {
  const rows = [
    { name: "IC", missing: "not there" },
    { name: "NumPy", agrees: false, detail: "far off" },
  ];
  const { faults, blocks } = presentLoop([{ plane: "PMTs", electrons: 1, sensors: 1, bins: 1, rows }]);
  expect(faults).toEqual(["NumPy, PMTs: far off"]);
  expect(blocks[1]).toMatch(/\| IC \| missing \|.*\n\| NumPy \| disagrees \|/);
});

test("a message cannot break out of a table's cell", () => {
  expect(table(["a"], [["x|y\n<b>"]]).split("\n")[2]).toBe("| x\\|y \\<b> |");
});

test("a Python that is not there is named", async () => {
  const absent = join(scratch, "no-python");
  expect(() => ensurePython(join(scratch, "venv"), absent)).toThrow(PythonUnavailable);
  await expect(new PythonWorker(absent).call("versions.of_ic")).rejects.toThrow(absent);
});
