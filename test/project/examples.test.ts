import { spawnSync } from "node:child_process";
import { generateHits, Hits } from "detsim";
import { mean, std } from "detsim/frame";
import { ms } from "detsim/units";
import { describe, expect, test } from "vitest";
import { calibrate, simulateDecays } from "../../examples/krypton/analysis.js";
import { ROOT } from "../support/data.js";

describe("the Kr-83m analysis", async () => {
  const production = { events: 2500, lifetime: ms(1), seed: 7 };
  const simulated = await simulateDecays(production);
  const { lifetime, resolutions } = calibrate(simulated);

  test("measures positions from the waveforms to about a millimetre", () => {
    const { events, seed } = production;
    const truth = Hits.concat(generateHits({ detector: "new", kind: "kr83m", events, seed })).filter(
      ({ particle_id }) => particle_id === 1,
    );
    const central = simulated.decays.filter(({ x, y }) => Math.hypot(x, y) < 180);
    expect(simulated.decays.numRows).toBeGreaterThan(0.95 * events);
    for (const axis of ["x", "y", "z"] as const) {
      const errors = central[axis].map((found, row) => found - truth[axis][central.event[row]]);
      expect(Math.abs(mean(errors))).toBeLessThan(0.3);
      expect(std(errors)).toBeLessThan(1.5);
    }
  });

  test("recovers the configured lifetime", () => {
    expect(lifetime.error).toBeLessThan(0.01 * production.lifetime);
    expect(Math.abs(lifetime.value - production.lifetime)).toBeLessThan(4 * lifetime.error);
  });

  test("improves the resolution with each correction", () => {
    expect(resolutions.lifetime).toBeLessThan(0.5 * resolutions.raw);
    expect(resolutions.lifetimeAndMap).toBeLessThan(0.75 * resolutions.lifetime);
  });

  test("runs by the command in the docs, and recovers another lifetime", () => {
    const command = [
      "node_modules/tsx/dist/cli.mjs",
      "--tsconfig",
      "tsconfig.users.json",
      "examples/krypton/main.ts",
    ];
    const { status, stdout, stderr } = spawnSync(process.execPath, command, { cwd: ROOT, encoding: "utf8" });
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    const [fitted, error, configured] = /lifetime: (\S+) ± (\S+) ms, configured as (\S+) ms/
      .exec(stdout)
      .slice(1)
      .map(Number);
    expect(configured).toBe(2);
    expect(Math.abs(fitted - configured)).toBeLessThan(4 * error);
  });
});
