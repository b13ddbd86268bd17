// Small outputs of generated events, for the tests of show, inspect and compare.
import { readFileSync } from "node:fs";
import {
  type ConfigOverrides,
  generateHits,
  Hits,
  modelConfig,
  modelDiomiraConfig,
  modelHypathiaConfig,
  run,
  writeHits,
} from "detsim";
import { keV, mus, ns } from "detsim/units";
import { shortBuffers } from "../../cities/diomira/support.js";

export async function generated(kind: "kr83m" | "track", events: number, seed = 1, firstEvent = 0) {
  const options = { detector: "new", events, seed, firstEvent } as const;
  const frames: Hits[] = [];
  const source =
    kind === "track"
      ? generateHits({ ...options, kind, energy: keV(700) })
      : generateHits({ ...options, kind });
  for await (const frame of source) frames.push(frame);
  return frames[0].concat(...frames.slice(1));
}

/** Kr-83m events from 20 to 60 mm deep, whose light and its tail fit in a short buffer. */
export async function nearTheGate(events: number) {
  return (await generated("kr83m", events)).derive({ z: ["f64", ({ z }) => 20 + z / 14] });
}

/** PMaps or raw waveforms of these hits, from a joined run with modelled constants. */
export async function joinedOutput(
  kind: "pmaps" | "raw",
  path: string,
  hits: Hits,
  first = {},
  second = {},
  options = {},
) {
  const own = { file_out: path, ...second };
  await (kind === "pmaps"
    ? run(modelConfig("new", { seed: 1, ...first }), {
        hits,
        hypathia: modelHypathiaConfig("new", own),
        ...options,
      })
    : run(shortBuffers({ seed: 1, ...first }), {
        hits,
        diomira: modelDiomiraConfig("new", own),
        ...options,
      }));
  return path;
}

/** Hits of 40 keV at (50, −30, 200) mm in ACTIVE, but for what is given. */
export function hitsOf(...rows: Record<string, number | string>[]) {
  const usual = {
    event_id: 0,
    x: 50,
    y: -30,
    z: 200,
    time: 0,
    energy: keV(40),
    label: "ACTIVE",
    particle_id: 1,
  };
  return Hits.fromRows(rows.map((row, hit_id) => ({ ...usual, hit_id, ...row })));
}

export function smallConfig(overrides: ConfigOverrides = {}) {
  const buffer_params = { pmt_width: ns(100), pre_trigger: mus(100), ...overrides.buffer_params };
  return modelConfig("new", { seed: 1, ...overrides, buffer_params });
}

/** Simulates each frame as an input file of its own, into one output. */
export async function outputOf(path: string, hits: Hits | Hits[], overrides: ConfigOverrides = {}) {
  const files_in = [];
  for (const frame of Array.isArray(hits) ? hits : [hits]) {
    files_in.push(`${path}.hits-${files_in.length}.h5`);
    await writeHits(files_in[files_in.length - 1], frame);
  }
  await run(smallConfig({ files_in, file_out: path, ...overrides }));
  return path;
}

export function dataOfPage(path: string) {
  return JSON.parse(/id="data">(.*?)<\/script>/s.exec(readFileSync(path, "utf8"))?.[1] ?? "");
}
