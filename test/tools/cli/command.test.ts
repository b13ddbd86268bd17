// `detsim run` and `detsim check`, as a user meets them.
import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { formatConfig, modelConfig } from "detsim";
import { describe, expect, test } from "vitest";
import { CLI, detsim } from "../../support/cli.js";
import { data, describeWithData, scratchFolder } from "../../support/data.js";
import { columnOf, hitColumns, rowsOf, writeHitRows, writeTables } from "../../support/h5.js";

const cwd = scratchFolder();
const at = (name: string) => join(cwd, name);
const hits = writeHitRows(
  at("hits.h5"),
  [0, 1, 2, 3].map((event_id) => ({ event_id, label: event_id === 2 ? "ICS" : "ACTIVE" })),
);
const LFS_POINTER = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12345\n";
writeFileSync(at("pointer.h5"), LFS_POINTER);
writeFileSync(at("pointer.sqlite3"), LFS_POINTER);

function conf(extra = "") {
  writeFileSync(
    at("my.conf"),
    `${formatConfig(modelConfig("new", { files_in: "hits.h5", file_out: "out.h5" }))}${extra}\n`,
  );
  return "my.conf";
}

function expectRefusal(extra: string, message: RegExp, flags: string[] = []) {
  writeFileSync(at("out.h5"), "an older output");
  const { status, stdout, stderr } = detsim(["run", conf(extra), ...flags], { cwd });
  expect(stderr).toMatch(message);
  expect([status, stdout, stderr.match(/^error: /gm)?.length]).toEqual([2, "", 1]);
  expect(stderr).not.toMatch(/^\s+at |HDF5-DIAG|panicked|DETSIM_DEBUG/m);
  expect(readFileSync(at("out.h5"), "utf8")).toBe("an older output");
  expect(readdirSync(cwd).filter((name) => name.includes("partial"))).toEqual([]);
}

describe("detsim run", () => {
  test("takes IC's flags, and closes with a summary", () => {
    const flags = [
      "-i",
      hits,
      "-o",
      "flags.h5",
      "-e",
      "1",
      "last",
      "-r",
      "-4",
      "-p",
      "2",
      "--seed",
      "0",
      "--threads",
      "3",
      "-v",
      "--hide-config",
    ];
    const { status, stdout, stderr } = detsim(["run", conf(), ...flags], { cwd });
    expect(status).toBe(0);
    for (const line of [
      /^events +3 in, 2 out/m,
      /^active_hits +2 passed, 1 failed/m,
      /^warnings .*1 model-table/m,
      /^seed +0$/m,
      /events\/s on 3 threads/,
    ]) {
      expect(stdout).toMatch(line);
    }
    expect(stderr).toMatch(/^3 of 3 events$/m);
    expect(stderr).not.toContain("\r");
    expect(columnOf(at("flags.h5"), "Run/eventMap", "nexus_evt")).toEqual([1, 3]);
    expect(rowsOf(at("flags.h5"), "Run/runInfo")[0]).toEqual({ run_number: -4 });
  });

  test("draws a progress bar on a terminal", () => {
    const asTerminal = `data:text/javascript,process.stderr.isTTY=true`;
    const { stderr } = spawnSync(process.execPath, ["--import", asTerminal, CLI, "run", conf()], {
      cwd,
      encoding: "utf8",
    });
    expect(stderr).toMatch(/\r░+ 0\/4 events/);
  });

  test("follows the CPUs that Slurm granted", () => {
    const { stdout } = detsim(["run", conf(), "--json"], { cwd, env: { SLURM_CPUS_PER_TASK: "1" } });
    expect(JSON.parse(stdout)).toMatchObject({ threads: 1, eventsIn: 4 });
  });

  test("prints the configuration without opening the files that it names", () => {
    const { status, stdout } = detsim(
      ["run", conf('sipm_psf = "{psf}/$NOWHERE.h5"'), "--print-config-only", "-e", "7"],
      { cwd },
    );
    expect(status).toBe(0);
    expect(stdout).toMatch(/event_range += 0, 7\n.*"\{psf\}\/\$NOWHERE.h5"/s);
  });

  test("draws its flow", () => {
    expect(detsim(["run", "--graph"]).stdout).toMatch(
      /^flowchart.*active hits.*attachment.*dark events.*S1 and S2.*signal.*write/s,
    );
  });
});

describe("bad input gets one clear message, and an older output survives", () => {
  const { energy: _, ...withoutEnergy } = hitColumns([{ event_id: 0 }]);
  writeTables(at("no-energy.h5"), { "MC/hits": withoutEnergy });
  writeTables(at("no-hits.h5"), { "MC/particles": { event_id: Int32Array.of(1) } });
  writeHitRows(at("nan.h5"), [{ event_id: 0 }, { event_id: 8, y: Number.NaN }]);
  writeHitRows(at("negative.h5"), [{ event_id: 3, energy: -0.5 }]);
  writeHitRows(at("in-ev.h5"), [{ event_id: 0 }, { event_id: 6, energy: 2.5e6 }]);
  writeHitRows(at("no-map.h5"), [{ event_id: 0, label: 4 }]);
  writeFileSync(at("cut.h5"), readFileSync(hits).subarray(0, 1500));
  writeFileSync(at("empty.h5"), "");
  mkdirSync(at("folder.h5"));
  // A damaged header: the table's one dimension, and its largest size after it, grow from 4 to 2^40.
  const [four, many] = [4n, 2n ** 40n].map((rows) => Buffer.from(BigUint64Array.of(rows, rows).buffer));
  const damaged = readFileSync(hits);
  many.copy(damaged, damaged.indexOf(four));
  writeFileSync(at("endless.h5"), damaged);

  test.each([
    ["absent.h5", /absent.h5/],
    ["cut.h5", /cut.h5: cannot be read \(truncated file.*copy or make it again/],
    ["endless.h5", /endless.h5: .*copy or make it again/],
    ["empty.h5", /empty.h5: the file is empty/],
    ["folder.h5", /folder.h5.*folder/],
    ["my.conf", /my.conf: this is not an HDF5 file/],
    ["pointer.h5", /pointer.h5: this is a Git LFS pointer.*git lfs pull/],
    ["no-energy.h5", /no-energy.h5: \/MC\/hits: there is no column "energy"/],
    ["nan.h5", /nan.h5: \/MC\/hits row 1 \(event 8\): y is NaN; correct or remove/],
    ["negative.h5", /negative.h5: \/MC\/hits row 0 \(event 3\): energy is negative \(-0.5 MeV\)/],
    ["no-map.h5", /no-map.h5: the label 4 is not in \/MC\/string_map/],
    ["in-ev.h5", /in-ev.h5: event 6: \d+ electrons in one event is beyond the limit.*MeV/],
  ])("hits in %s", (file, message) => expectRefusal("", message, ["-i", file]));

  test.each([
    ['files_in = ["hits.h5", "no-hits.h5"]', /no-hits.h5: there is no \/MC\/hits; leave this file out/],
    ['s2_lighttable = "pointer.h5"', /pointer.h5: this is a Git LFS pointer/],
    ['detector_db = "pointer.sqlite3"', /pointer.sqlite3: this is a Git LFS pointer/],
    ['detector_db = "hits.h5"', /hits.h5: this is an HDF5 file, where an SQLite database is needed/],
    ['sipm_psf = "hits.h5"', /hits.h5: there is no \/LT\/LightTable or \/PSF\/LightTable/],
    ['sipm_psf = "{psf}"', /sipm_psf.*\{psf\}/],
    ['s1_lighttable = "$NOWHERE/s1.h5"', /s1_lighttable.*NOWHERE/],
    ["compresion = 1", /my.conf.*compresion.*compression/s],
    [
      "buffer_params = dict(pmt_width=-1*ns, sipm_width=1*mus, length=1*ms, pre_trigger=0)",
      /my.conf.*pmt_width/s,
    ],
    [
      "buffer_params = dict(pmt_width=1*ps, sipm_width=1*mus, length=1*ms, pre_trigger=0)",
      /pmt_width: \d+ bins in one buffer is beyond/,
    ],
    ['file_out = "hits.h5"', /would overwrite the input hits.h5/],
    ['file_out = "my.conf"', /would overwrite the input my.conf/],
  ])("%s", (extra, message) => expectRefusal(extra, message));

  test("a faulty event outside the range does not stop the others", () => {
    expect(detsim(["run", conf(), "-i", "nan.h5", "-e", "1"], { cwd }).status).toBe(0);
  });

  test("text from a file cannot drive the terminal", () =>
    expectRefusal('sipm_psf = "\\x1b[2J.h5"', /\\x1b\[2J.h5: there is no such file/));

  test("detsim check reports every problem at once, and writes nothing", () => {
    const extra =
      'files_in = ["nan.h5", "in-ev.h5", "cut.h5", "gone*.h5", "hits.h5"]\nsipm_psf = "pointer.h5"\nfile_out = "no/out.h5"';
    const { status, stderr } = detsim(["check", conf(extra)], { cwd });
    expect(status).toBe(2);
    for (const problem of [
      /has 6 problems/,
      /y is NaN/,
      /electrons in one event/,
      /truncated/,
      /gone\*/,
      /LFS pointer/,
      /does not exist; make it/,
    ]) {
      expect(stderr).toMatch(problem);
    }
    expect(detsim(["check", conf('file_out = "never.h5"')], { cwd })).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("4 events in 1 file"),
    });
    expect(readdirSync(cwd)).not.toContain("never.h5");
  });
});

describeWithData("a table that does not fit is named", () => {
  test.each([
    [
      "s2_lighttable",
      "next100/s2_table.h5",
      /s2_table.h5 \(s2_lighttable\) has 60 PMTs, but the detector built-in:new has 12/,
    ],
    ["s2_lighttable", "new/s1_table.h5", /s1_table.h5: this is an S1 table, where an S2 table is needed/],
    ["s1_lighttable", "new/sipm_psf.h5", /this is a SiPM PSF, where an S1 table is needed/],
  ])("%s = %s", (key, file, message) => expectRefusal(`${key} = ${JSON.stringify(data(file))}`, message));

  test("in a warning, if IC would run with it", () => {
    const psf = `sipm_psf = ${JSON.stringify(data("next100/sipm_psf.h5"))}`;
    const { status, stderr } = detsim(["run", conf(psf)], { cwd });
    expect(stderr).toMatch(/^warning: .*sipm_psf.h5 \(sipm_psf\) has an active radius of 492 mm/m);
    expect(status).toBe(0);
  });
});
