// The processor's clock, and the most that an exact loop could do with it.
import { type Problem, sliceDuration } from "../loop/problem.mjs";

const STEPS_PER_PASS = 16;
const PASSES = 250_000;

/** Each add and each exclusive or waits for the one before, and takes one cycle on any current processor. */
function chain(passes: number, a: number, b: number): number {
  let x = 0;
  for (let pass = 0; pass < passes; pass++) {
    x = (((((((x + a) ^ b) + a) ^ b) + a) ^ b) + a) ^ b;
    x = (((((((x + a) ^ b) + a) ^ b) + a) ^ b) + a) ^ b;
  }
  return x;
}

let carried = 1;

/** Cycles per second, from the quickest of many short tries: an interruption can only slow one. */
export function measureClock(): number {
  // Short calls get the function compiled before it is timed.
  for (let call = 0; call < 5000; call++) carried = chain(100, carried & 0xff, call) & 0xffff;
  let quickest = Number.POSITIVE_INFINITY;
  for (let attempt = 0; attempt < 50; attempt++) {
    const began = performance.now();
    carried = chain(PASSES, carried & 0xff, attempt) & 0xffff;
    quickest = Math.min(quickest, (performance.now() - began) / 1000);
  }
  return (STEPS_PER_PASS * PASSES) / quickest;
}

/** The electron-sensor pairs that give light. */
export function litPairs({ electrons, table }: Problem): number {
  let pairs = 0;
  electrons.x.forEach((x, electron) => {
    const y = electrons.y[electron] ?? 0;
    if (x * x + y * y >= table.radius ** 2) return;
    if (table.kind === "lattice") {
      pairs += table.sensors;
      return;
    }
    const { sensorX, sensorY, reach } = table;
    let near = 0;
    for (let sensor = 0; sensor < sensorX.length; sensor++) {
      const dx = x - (sensorX[sensor] ?? 0);
      const dy = y - (sensorY[sensor] ?? 0);
      if (dx * dx + dy * dy <= reach * reach) near++;
    }
    pairs += near;
  });
  return pairs;
}

const DOUBLES_PER_VECTOR: Readonly<Record<string, number>> = { avx512: 8, avx2: 4 };
const VECTOR_UNITS = 2;

/** If a pair cost nothing but one multiply-add for each bin that it lights, on every lane of two units. */
export function mostPairsPerCycle(problem: Problem, vectorLevel: string): number {
  const binsPerPair = 1 + (problem.table.slices - 1) * Math.min(1, sliceDuration(problem));
  return (VECTOR_UNITS * (DOUBLES_PER_VECTOR[vectorLevel] ?? 2)) / binsPerPair;
}
