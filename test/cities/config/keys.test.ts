import { describe, expect, test } from "vitest";
import {
  defineConfig,
  flattenConfig,
  formatConfig,
  loadConfig,
  parseEventRange,
} from "../../../src/cities/config/index.js";
import { ConfigError } from "../../../src/libraries/errors.js";
import { hertz, ms, mus } from "../../../src/libraries/units/index.js";
import { data, describeWithData } from "../../support/data.js";
import { buffer, CONF, configFiles, INPUT, physics, TABLES } from "./support.js";

const { load, problems } = configFiles();

test("a .conf and an object give the same bits and the same defaults", async () => {
  const { config, codes } = await load(CONF);
  expect(config).toStrictEqual({
    ...INPUT,
    buffer_params: { ...INPUT.buffer_params, max_time: 1e7, trigger_thr: 0 },
    files_in: [],
    event_range: { start: 0 },
    run_number: 0,
    rate: 5e-10,
    data_mc_ratio_pmt: 1,
    data_mc_ratio_sipm: 1,
    compression: "ZLIB4",
    print_mod: 1000,
  });
  expect(codes).toEqual([]);
  expect(defineConfig({ ...INPUT, seed: undefined })).toStrictEqual(config);
  expect([config, config.files_in, config.buffer_params, config.event_range].every(Object.isFrozen)).toBe(
    true,
  );
});

describe("older flat keys", () => {
  const flat = `${TABLES}ws = 39.2 * eV; wi = 22.4 * eV; fano_factor = 0.15; conde_policarpo_factor = 1
drift_velocity = 0.9 * mm / mus; drift_velocity_EL = 2.5 * mm / mus; lifetime = 12 * ms; el_gain = 500
transverse_diffusion = 1.1 * mm / cm**0.5; longitudinal_diffusion = 0.3 * mm / cm**0.5
wf_pmt_bin_width = 25 * ns; wf_sipm_bin_width = 1 * mus\n`;

  test.each([
    "buffer_length = 800 * mus; pre_trigger = 100 * mus; trigger_threshold = 0; max_time = 10 * ms",
    "wf_buffer_length = 800 * mus; pretrigger = wf_buffer_length / 8",
  ])("%s", async (rest) => {
    expect((await load(flat + rest)).config).toEqual(defineConfig(INPUT));
  });

  test("two names for one key must agree", async () => {
    expect(await problems(`${CONF}lifetime = 12 * ms`)).toEqual([]);
    expect(await problems(`${CONF}lifetime = 5 * ms`)).toEqual([
      expect.stringMatching(/line 10.*lifetime and physics_params.lifetime .*line 8/),
    ]);
  });
});

describe("problems", () => {
  test.each([
    [
      CONF.replace("fano_factor", "fano_facter"),
      /^a.conf, line 5, column 55: unknown key "fano_facter" in physics_params. The nearest known key is "fano_factor"/,
    ],
    [CONF.replace("buffer_params", "bufer_params"), /line 9.*nearest known key is "buffer_params"/],
    ["# nothing\n", /^a.conf: this file is empty/],
    [`${CONF}pmt_width = 1`, /Move it into buffer_params/],
    [physics("seed = 1"), /Move it to the top level/],
    [CONF.replace(" el_gain = 500,", ""), /physics_params lacks el_gain/],
    [`${CONF}buffer_params = 3`, /buffer_params must be a dictionary/],
    [physics("lifetime = 12 * mm"), /lifetime must be a time, not a length/],
    [physics("drift_velocity = 1 * mm * mus"), /must be a velocity, not a quantity in mm \* ns/],
    [physics("transverse_diffusion = mm / cm**2"), /must be a diffusion coefficient/],
    [physics("el_gain = 3 * eV"), /must be a plain number, not an energy/],
    [physics("wi = 0 * eV"), /wi must be above 0/],
    [physics("wi = inf"), /wi must be a finite number/],
    [physics("lifetime = inf - inf"), /finite number, not NaN/],
    [physics('lifetime = "{tau}"'), /placeholder \{tau\}/],
    [buffer("trigger_thr = -1"), /trigger_thr must be 0 or more/],
    [buffer("pmt_width = -25 * ns"), /pmt_width must be above 0/],
    [buffer("pre_trigger = 800 * mus"), /pre_trigger \(800 \* mus\) must be shorter than/],
    [buffer("length = 500 * ns, pre_trigger = 0"), /shorter than one bin of buffer_params.sipm_width/],
    [buffer("max_time = 900.5 * mus"), /whole number of microseconds.*901 \* mus/],
    [`${CONF}data_mc_ratio_pmt = 0`, /must be above 0/],
    [`${CONF}compression = "ZLIB44"`, /the nearest is ZLIB4/],
    [`${CONF}seed = 2**53`, /seed must be a whole number from 0 to 9007199254740991/],
    [`${CONF}threads = 1025`, /from 1 to 1024/],
    [`${CONF}run_number = 1.5`, /whole number/],
    [`${CONF}print_mod = True`, /not true/],
    [`${CONF}file_out = ""`, /file_out is empty/],
    [`${CONF}files_in = ["a", 2]`, /files_in must be text/],
    [`${CONF}event_range = 5, 2`, /before its start/],
  ])("%#: %2$s", async (text, message) => {
    expect(await problems(text)).toEqual([expect.stringMatching(message)]);
  });

  test("all come at once", async () => {
    const text = `${physics("wi = -1, lifetime = 1 * mm")}class A: pass\ncompresion = "ZLIB4"`;
    expect(await problems(text)).toHaveLength(4);
    await expect(load(text)).rejects.toThrow(/4 problems:.*class.*compresion.*wi.*lifetime/s);
  });

  test("an object that is no configuration", () => {
    const cyclic: Record<string, unknown> = { ...INPUT };
    cyclic.physics_params = cyclic;
    for (const input of [null, undefined, "a.conf", [], {}, cyclic]) {
      expect(() => defineConfig(input as never)).toThrow(ConfigError);
    }
    expect(() => defineConfig(Promise.resolve(INPUT) as never)).toThrow("not a Promise");
  });
});

describe("corrections", () => {
  test.each([
    [`${CONF}rate = 0`, { rate: hertz(0.5) }, ["rate-corrected"]],
    [`${CONF}rate = -2 * hertz`, { rate: hertz(2) }, ["rate-corrected"]],
    [buffer("max_time = 500 * mus"), { buffer_params: { max_time: mus(800) } }, ["max-time-raised"]],
    [buffer("max_time = 4.1 * ms"), { buffer_params: { max_time: 4_100_000 } }, []],
    [
      buffer("max_time = mus, length = 800.5 * mus, sipm_width = 500"),
      { buffer_params: { max_time: 800_500 } },
      ["max-time-raised"],
    ],
  ])("%#: are made once", async (text, corrected, codes) => {
    const first = await load(text);
    expect(first).toMatchObject({ config: corrected, codes });
    expect(await load(JSON.stringify(first.config))).toEqual({
      config: first.config,
      warnings: [],
      codes: [],
    });
  });

  test("a part of a bin is named, and not again when the result is passed on", async () => {
    const { config, warnings } = await load(buffer("length = 800.5 * mus, pre_trigger = 10.5 * mus"));
    expect(warnings.map(({ message }) => message)).toEqual([
      expect.stringMatching(/length .*sipm_width.*rounded down to 800/),
      expect.stringMatching(/pre_trigger .*sipm_width.*rounded down to 10/),
    ]);
    expect(defineConfig(config, { onWarning: () => expect.unreachable() })).toBe(config);
  });
});

describe("forgotten units", () => {
  test.each([
    physics("lifetime = 12"),
    physics("wi = 22.4"),
    physics("drift_velocity = 1"),
    buffer("sipm_width = 1"),
    `${CONF}rate = 0.5`,
  ])("%#: are named", async (text) => {
    expect((await load(text)).codes).toEqual(["forgotten-unit"]);
  });

  test.each([
    physics("lifetime = 12 * ns"),
    physics("lifetime = 12e6, wi = 22.4e-6"),
    buffer("pmt_width = 1, pre_trigger = 0"),
  ])("%#: a stated unit or a likely value is left alone", async (text) => {
    expect((await load(text)).codes).toEqual([]);
  });
});

describe("event ranges", () => {
  test.each([
    ["all", { start: 0 }],
    ["0", { start: 0, stop: 0 }],
    ["5", { start: 0, stop: 5 }],
    ["2, 5", { start: 2, stop: 5 }],
    ["2, 2", { start: 2, stop: 2 }],
    ["2, last", { start: 2 }],
  ])("%s", async (written, range) => {
    for (const form of [written, `(${written},)`, `[${written}]`]) {
      expect((await load(`${CONF}event_range = ${form}`)).config.event_range).toStrictEqual(range);
    }
    const event_range = parseEventRange(written.split(", "));
    expect(defineConfig({ ...INPUT, event_range }).event_range).toStrictEqual(range);
  });

  test.each(["", "last", "all 3", "3 all", "-1", "1.5", "1 2 3", "5 2", "ten"])(
    "-e %s is refused",
    (words) => {
      expect(() => parseEventRange(words.split(" "))).toThrow(ConfigError);
    },
  );
});

test("overrides replace single keys, before the checks", async () => {
  const overrides = { files_in: "b.h5", seed: 0, run_number: undefined, physics_params: { lifetime: ms(3) } };
  const { config } = await load(`${CONF}files_in = 1; seed = -1; run_number = 8`, { overrides });
  expect(config).toMatchObject({
    files_in: ["b.h5"],
    seed: 0,
    run_number: 8,
    physics_params: { lifetime: 3e6, el_gain: 500 },
  });
  await expect(load(CONF, { overrides: { threads: 0 } })).rejects.toThrow(/^threads must be/);
});

test("a template loads and prints with its placeholders and variables", async () => {
  const { config } = await load(`${CONF}files_in = "$UNSET_FOLDER/{name}.h5"`);
  expect(formatConfig(config)).toContain('= ["$UNSET_FOLDER/{name}.h5"]\n');
  expect(formatConfig(config)).toMatch(/transverse_diffusion += 1.1 \* mm \/ cm\*\*0.5,\n/);
  expect(Object.fromEntries(flattenConfig(config))).toMatchObject({
    detector_db: "new",
    event_range: "all",
    "physics_params.lifetime": "12000000",
    "buffer_params.pmt_width": "25",
  });
});

describeWithData("the reference configurations", () => {
  test.each(["new/detsim.conf", "new/detsim_1ns.conf", "next100/detsim.conf"])("%s", async (name) => {
    const config = await loadConfig(data(name), { onWarning: ({ message }) => expect.unreachable(message) });
    expect(config.detector_db).toContain(name.split("/")[0]);
    expect((await load(formatConfig(config))).config).toStrictEqual(config);
  });
});
