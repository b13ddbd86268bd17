// The promises about memory, each in a process of its own.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { data, describeWithData, ROOT, scratchFolder } from "../support/data.js";
import { writeHitRows } from "../support/h5.js";

const scratch = scratchFolder();
const MB = 2 ** 20;

function inProcess(body: string) {
  const script = `const detsim = require(${JSON.stringify(join(ROOT, "dist/index.js"))});
    const peak = () => process.resourceUsage().maxRSS * 1024;
    (async () => { ${body} })().then((result) => console.log(JSON.stringify(result)));`;
  return JSON.parse(execFileSync(process.execPath, ["-e", script], { encoding: "utf8", cwd: scratch }));
}

test("memory stays flat over 100,000 events", { timeout: 900_000 }, () => {
  const { events, early, late } = inProcess(`
    const hits = detsim.generateHits({ detector: "new", kind: "kr83m", events: 100000, seed: 1 });
    let events = 0, early;
    for await (const event of detsim.simulate(detsim.modelConfig("new"), { hits, seed: 1, threads: 2 })) {
      if (++events === 40000) early = peak();
    }
    return { events, early, late: peak() };`);
  console.log(
    `peak memory: ${Math.round(early / MB)} MB after 40,000 events, ${Math.round(late / MB)} MB after 100,000`,
  );
  expect(events).toBe(100_000);
  // V8's heap has its full size by the first mark. Keeping 500 bytes of each event would exceed the margin.
  expect(late - early).toBeLessThan(28 * MB);
});

test("a muon that leaves 1 GeV runs in under 1 GB", { timeout: 900_000 }, () => {
  const steps = Array.from({ length: 1000 }, (_, step) => step / 1000);
  const track = steps.map((along) => ({
    event_id: 0,
    x: 600 * along - 300,
    z: 20 + 1100 * along,
    energy: 1,
  }));
  writeHitRows(join(scratch, "muon.h5"), track);
  const { electrons, buffers, bytes } = inProcess(`
    const config = detsim.modelConfig("next100", { files_in: "muon.h5", file_out: "out.h5", seed: 1, threads: 2 });
    const { buffers } = await detsim.run(config);
    for await (const { truth } of detsim.simulate(config)) return { electrons: truth.electronsMade, buffers, bytes: peak() };`);
  console.log(`peak memory: ${Math.round(bytes / MB)} MB for ${electrons} electrons`);
  expect([Math.round(electrons / 1e6), buffers]).toEqual([45, 1]);
  expect(bytes).toBeLessThan(1e9);
});

describeWithData("a scan with real tables", () => {
  const path = (name: string) => JSON.stringify(data(`next100/${name}`));
  test.each([
    ["simulate", "for await (const event of detsim.simulate(config, { seed: call, threads: 2 })) done++"],
    ["loadSipmTable", `done += (await detsim.loadSipmTable(${path("sipm_psf.h5")}, detector)).slices / 10`],
  ])("of 200 calls of %s stays under 300 MB", { timeout: 900_000 }, (name, call) => {
    const { done, bytes } = inProcess(`
      const config = await detsim.loadConfig(${path("detsim.conf")}, { overrides: { event_range: 1 } });
      const detector = await detsim.loadDetector("built-in:next100");
      let done = 0;
      for (let call = 0; call < 200; call++) ${call};
      return { done, bytes: peak() };`);
    console.log(`peak memory: ${Math.round(bytes / MB)} MB for 200 calls of ${name}`);
    expect(done).toBe(200);
    expect(bytes).toBeLessThan(300e6);
  });
});
