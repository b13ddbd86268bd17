import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { generateHits, Hits, loadDetector, modelConfig, modelHypathiaConfig, simulate } from "detsim";
import { mean, std } from "detsim/frame";
import { ms } from "detsim/units";
import { describe, expect, test } from "vitest";
import { calibrate, resolution } from "../../examples/krypton/calibrate.js";
import { measure } from "../../examples/krypton/measure.js";
import { ROOT, scratchFolder } from "../support/data.js";

const scratch = scratchFolder();

describe("the Kr-83m analysis", async () => {
  const config = modelConfig("new", { seed: 7, physics_params: { lifetime: ms(1) } });
  const hits = Hits.concat(generateHits({ detector: "new", kind: "kr83m", events: 2500, seed: 7 }));
  const events = simulate(config, { hits, hypathia: modelHypathiaConfig("new") });
  const { drift_velocity } = config.physics_params;
  const decays = await measure(events, (await loadDetector("new")).sipms, drift_velocity);
  const { lifetime, error, control } = calibrate(decays, drift_velocity);

  test("measures positions from the PMaps to about a millimetre", () => {
    const truth = hits.unique("event_id");
    const central = decays.filter(({ x, y }) => Math.hypot(x, y) < 180);
    // An S1 of a few photoelectrons may be too short to be a peak.
    expect(decays.numRows).toBeGreaterThan(0.85 * truth.numRows);
    for (const axis of ["x", "y", "z"] as const) {
      const errors = central[axis].map((found, row) => found - truth[axis][central.event[row]]);
      expect(Math.abs(mean(errors))).toBeLessThan(0.3);
      expect(std(errors)).toBeLessThan(1.5);
    }
  });

  test("recovers the configured lifetime", () => {
    expect(error).toBeLessThan(ms(0.01));
    expect(Math.abs(lifetime - ms(1))).toBeLessThan(4 * error);
  });

  test("improves the resolution with each correction, and puts the peak at 41.5 keV", () => {
    expect(resolution(control.atGate)).toBeLessThan(0.5 * resolution(control.s2e));
    expect(resolution(control.keV)).toBeLessThan(0.75 * resolution(control.atGate));
    expect(mean(control.keV)).toBeCloseTo(41.5, 0);
  });

  test("runs as a program, recovers another lifetime, and draws its plots", () => {
    const [tsx, project, main] = [
      "node_modules/tsx/dist/cli.mjs",
      "tsconfig.users.json",
      "examples/krypton/main.ts",
    ].map((path) => join(ROOT, path));
    const { status, stdout, stderr } = spawnSync(process.execPath, [tsx, "--tsconfig", project, main], {
      cwd: scratch,
      encoding: "utf8",
    });
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    const [fitted, error] = /lifetime: (\S+) ± (\S+) ms/.exec(stdout).slice(1).map(Number);
    expect(Math.abs(fitted - 2)).toBeLessThan(4 * error);
    for (const name of ["drift", "map", "spectrum"])
      expect(readFileSync(join(scratch, `kr-${name}.svg`), "utf8")).toContain("<svg");
  });
});
