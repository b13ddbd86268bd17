// Every command and flag of release 0.1.0, in command lines that must keep working.
import { chmodSync, cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { detsim } from "../support/cli.js";
import { scratchFolder } from "../support/data.js";

const cwd = scratchFolder();
const at = (name: string) => join(cwd, name);

const IGNORED = "--hide-config --no-overrides --no-files --full-files";
const SHORT = `-i a.h5 -i b.h5 -e 1 3 -r 0 -p 1 -v --seed 1 ${IGNORED}`;
const LONG = "--files-in a.h5 --event-range 3 last --run-number 0 --print-mod 1 --verbose --threads 1";
const SENSORS = "--detector built-in:new --pmt-width 25 --sipm-width 1000";

/** Each line, with the file that it writes, or what its standard output holds. Later lines use earlier files. */
const LINES: [string, (string | RegExp)?][] = [
  ["--version", /^\d+\.\d+\.\d+/],
  ["-V", /^\d+\.\d+\.\d+/],
  ["--help", /merge/],
  ["help run", /--files-in/],
  ["run -h", /--files-in/],
  [`run run.conf ${SHORT} -o short.h5 --json`, /"eventsIn": 2,/],
  [`run run.conf ${LONG} --file-out long.h5`, "long.h5"],
  ["run run.conf -e all --seed 12 --print-config-only", /^seed\s*= 12$/m],
  ["run --graph", /^flowchart/],
  [`check run.conf ${SHORT} -o checked.h5`, /\b2 events/],
  [`check run.conf ${LONG} --file-out checked.h5`, /\b2 events/],
  ["demo -d new -n 1 -o demo1 --seed 1 --threads 1", "demo1/demo-waveforms.h5"],
  ["demo --detector next100 --events 1 --out-dir demo2", "demo2/demo.html"],
  ["generate g1.h5 -d next100 -k kr83m -n 2 --first-event 5 --seed 1", "g1.h5"],
  ["generate g2.h5 --detector new --kind track --events 1 --energy 511keV --uncontained", "g2.h5"],
  [`show output.h5 -o p1.html --ids 0,100 ${SENSORS} -r 0 --drift-velocity 1`, "p1.html"],
  ["show output.h5 --page p2.html --skip 1 --limit 2 --run-number 0", "p2.html"],
  ["inspect a.h5 --json", /"kind": "hits"/],
  [`compare output.h5 output.h5 -o c1.html --false-alarms 5 --tolerance 1% ${SENSORS} -r 0`, "c1.html"],
  ["compare output.h5 output.h5 --page c2.html --limit 4 --run-number 0", "c2.html"],
  ["compare output.h5 output.h5 --no-page --json", /"agree": true/],
  [`batch run.conf ${SHORT} --out-dir b1 --events-per-shard 1 -j 2`, "b1/shard-00001.h5"],
  [`batch run.conf ${LONG} --out-dir b2 --files-per-shard 2 --jobs 1 --plan-only`, "b2/manifest.json"],
  ["shard b2 0 --threads 1 -v", "b2/shard-00000.h5"],
  ["shard b2 0 --verbose"],
  ["status b2 --json", /"state": "done"/],
  ["merge b1 -o m1.h5", "m1.h5"],
  ["merge b1/shard-00000.h5 --file-out m2.h5 --partial", "m2.h5"],
];

const run = (line: string, env = {}) => detsim(line.split(" "), { cwd, env: { ICTDIR: "", ...env } });

beforeAll(() => cpSync(join(__dirname, "fixtures"), cwd, { recursive: true }));

test.each(LINES)("detsim %s", (line, result) => {
  const { status, stdout, stderr } = run(line);
  expect(status, stderr).toBe(0);
  if (typeof result === "string") expect(existsSync(at(result))).toBe(true);
  else if (result) expect(stdout).toMatch(result);
});

test.skipIf(process.platform === "win32")("the flags for Slurm reach sbatch", () => {
  mkdirSync(at("bin"));
  for (const [command, script] of Object.entries({
    sbatch: `printf '%s\\n' "$@" >> "${at("sbatch.txt")}"; echo 77`,
    scontrol: "echo 'MaxArraySize = 1001'",
    squeue: "",
    sacct: "",
  })) {
    writeFileSync(at(`bin/${command}`), `#!/bin/sh\n${script}\n`);
    chmodSync(at(`bin/${command}`), 0o755);
  }
  const flags = "--slurm --partition short --time 2:00:00 --mem 2G --cpus-per-task 2 --sbatch=--qos=long";
  const PATH = `${at("bin")}${delimiter}${process.env.PATH}`;
  const { status, stderr } = run(`batch run.conf -i a.h5 --out-dir b3 ${flags}`, { PATH });
  expect(status, stderr).toBe(0);
  expect(readFileSync(at("sbatch.txt"), "utf8").split("\n")).toEqual(
    expect.arrayContaining([
      "--partition=short",
      "--time=2:00:00",
      "--mem=2G",
      "--cpus-per-task=2",
      "--qos=long",
    ]),
  );
});
