import { readdirSync } from "node:fs";
import {
  copyConfig,
  defineBuffyConfig,
  defineConfig,
  defineDiomiraConfig,
  defineHypathiaConfig,
  formatConfig,
  loadAnyConfig,
  loadConfig,
  loadHypathiaConfig,
  modelConfig,
} from "detsim";
import { describe, expect, test } from "vitest";
import { cityOfConfig, defineConfigOf, flattenConfig, SCHEMAS } from "../../../src/cities/config/index.js";
import { ConfigError } from "../../../src/libraries/errors.js";
import { data, describeWithData } from "../../support/data.js";
import { CONF, configFiles, INPUT } from "./support.js";

const BUFFY = 'detector_db = "new"\nbuffer_length = 800 * mus; pre_trigger = 100 * mus\n';
const SIPMS = 'detector_db = "new"\nsipm_noise_cut = 1 * pes; filter_padding = 50\n';
const PEAKS = `${SIPMS}pmt_wfs_rebin = 25; pmt_pe_rms = 0.4; thr_csum_s1 = 0.5 * pes; thr_csum_s2 = 2 * pes
s1_tmin = 99 * mus; s1_tmax = 101 * mus; s1_stride = 4; s1_lmin = 4; s1_lmax = 40; s1_rebin_stride = 1
s2_tmin = 101 * mus; s2_tmax = 799 * mus; s2_stride = 40; s2_lmin = 80; s2_lmax = 100000; s2_rebin_stride = 40\n`;
const OLDER = 'thr_sipm_type = "Common"; thr_sipm = 1 * pes; thr_sipm_s2 = 5 * pes\n';
const THRESHOLD = `${PEAKS}cutting_function = threshold
cutting_params = dict(thr_sipm_type = common, thr_sipm = 1 * pes, thr_sipm_s2 = 5 * pes)\n`;
const PYRRHA = `${PEAKS}cutting_function = pyrrha
cutting_params = dict(selection_method = median_std_method, selection_kwargs = {}, proximity_threshold = 2 * cm,
  padding_radius = 30, detector_db = detector_db, run_number = -7)\n`;
const CUTS = `tr_channels = [18, 19], min_number_channels = 2, data_mc_ratio = 0.8, min_height = 10 * adc, max_height = inf,
  min_charge = 5000 * adc, max_charge = 50000 * adc, min_width = 2 * mus, max_width = 40 * mus`;
const SEARCH =
  "s2_tmin = 0, s2_tmax = 99 * mus, s2_stride = 40, s2_lmin = 100, s2_lmax = 1000, s2_rebin_stride = 1, n_baseline = 400";
const TRIGGER = `${SIPMS}trigger_type = "S2"\ntrigger_params = dict(${CUTS})\ns2_params = dict(${SEARCH})\n`;
const change = (group: string, keys: string) => `${group} = dict(${group}, ${keys})\n`;

const detsim = configFiles();
const buffy = configFiles(SCHEMAS.buffy);
const hypathia = configFiles(SCHEMAS.hypathia);
const diomira = configFiles(SCHEMAS.diomira);

async function expectRoundTrips(city, config) {
  for (const text of [formatConfig(config), JSON.stringify(config)])
    expect(await loadAnyConfig(detsim.write("again.conf", text))).toStrictEqual({ city, config });
  expect(defineConfigOf(SCHEMAS[city], structuredClone(config))).toStrictEqual(config);
  expect(copyConfig(config, {})).toStrictEqual(config);
  expect(cityOfConfig(config)).toBe(city);
}

test.each([
  ["detsim", CONF],
  ["buffy", BUFFY],
  ["hypathia", THRESHOLD],
  ["hypathia", PEAKS + OLDER],
  ["hypathia", PYRRHA],
  [
    "hypathia",
    PYRRHA + change("cutting_params", "selection_method = top_n_method, selection_kwargs = dict(n = 9)"),
  ],
  ["hypathia", `${PEAKS}cutting_function = no_cut; cutting_params = {}`],
  ["diomira", TRIGGER],
  ["diomira", `${SIPMS}trigger_type = None`],
])("%#: a file for %s is told by its keys, and survives printing and JSON", async (city, text) => {
  const onWarning = ({ message }) => expect.unreachable(message);
  const loaded = await loadAnyConfig(detsim.write("any.conf", `${text}\nseed = 3; threads = 2`), {
    onWarning,
  });
  expect(loaded).toMatchObject({ city, config: { seed: 3, threads: 2 } });
  await expectRoundTrips(city, loaded.config);
});

test("another city's configuration is one problem", async () => {
  expect(await detsim.problems(THRESHOLD)).toEqual([expect.stringContaining("of hypathia, not of detsim")]);
  expect(await hypathia.problems(TRIGGER)).toEqual([expect.stringContaining("of diomira, not of hypathia")]);
  expect(await diomira.problems(THRESHOLD)).toEqual([expect.stringContaining("of hypathia, not of diomira")]);
  expect(await buffy.problems(CONF)).toEqual([expect.stringContaining("of detsim, not of buffy")]);
  expect(() => defineHypathiaConfig(modelConfig("new"))).toThrow("of detsim, not of hypathia");
});

describe("buffy", () => {
  test("has detsim's defaults and corrections", async () => {
    const config = defineBuffyConfig({ detector_db: "new", buffer_length: 8e5, pre_trigger: 1e5 });
    expect(config).toMatchObject({ max_time: 1e7, trigger_threshold: 0, rate: 5e-10 });
    expect(await buffy.load(`${BUFFY}rate = 0; max_time = 5 * mus`)).toMatchObject({
      config: { ...config, max_time: 8e5 },
      codes: ["rate-corrected", "max-time-raised"],
    });
  });

  test("the trigger must lie in the buffer", async () => {
    expect(await buffy.problems(`${BUFFY}pre_trigger = buffer_length`)).toEqual([
      expect.stringMatching(/pre_trigger \(800 \* mus\) must be shorter than buffer_length/),
    ]);
  });
});

describe("hypathia", () => {
  test("the older keys mean a threshold, unless there is a cutting_function", async () => {
    expect(await hypathia.load(PEAKS + OLDER)).toStrictEqual(await hypathia.load(THRESHOLD));
    for (const text of [THRESHOLD, PYRRHA]) {
      const { config, warnings } = await hypathia.load(`${text + OLDER}thr_sipm = 7`);
      expect(config).toStrictEqual((await hypathia.load(text)).config);
      expect(warnings).toEqual([
        { code: "ignored-key", message: expect.stringContaining("thr_sipm_type, thr_sipm, thr_sipm_s2") },
      ]);
    }
    const helped = await hypathia.load(
      `${THRESHOLD}thr_sipm = 2\n${change("cutting_params", "thr_sipm = 2 * thr_sipm")}`,
    );
    expect(helped).toMatchObject({ config: { cutting_params: { thr_sipm: 4 } }, codes: [] });
  });

  test("is flattened as IC does", async () => {
    const rows = async (text) => Object.fromEntries(flattenConfig((await hypathia.load(text)).config));
    expect(await rows(PEAKS + OLDER)).toMatchObject({
      pmt_samp_wid: "25",
      sipm_samp_wid: "1000",
      cutting_function: "CutAlgo.threshold",
      "cutting_params.thr_sipm_type": "SiPMThreshold.common",
    });
    expect(await rows(PYRRHA)).toMatchObject({
      "cutting_params.selection_method": "SiPMSelectionMethod.median_std_method",
      "cutting_params.selection_kwargs.nsigma": "3",
      "cutting_params.proximity_threshold": "20",
    });
  });

  test("counts beyond their useful range become its ends", async () => {
    const { config } = await hypathia.load(
      `${THRESHOLD}pmt_wfs_rebin = 0; s1_rebin_stride = -1; s2_lmax = 10**12`,
    );
    expect(config).toMatchObject({ pmt_wfs_rebin: 1, s1_rebin_stride: 1, s2_lmax: 2 ** 31 - 1 });
  });

  test.each([
    [`${THRESHOLD}filter_padding = 0`, ["no-padding"]],
    [`${THRESHOLD}filter_padding = 0; sipm_noise_cut = 0`, []],
    [THRESHOLD + change("cutting_params", "thr_sipm_type = individual"), ["not-a-fraction"]],
    [THRESHOLD + change("cutting_params", "thr_sipm_type = individual, thr_sipm = 0.99"), []],
    [THRESHOLD + change("cutting_params", "padding_radius = 3"), ["ignored-key"]],
    [
      `${PEAKS}cutting_function = no_cut; cutting_params = dict(anything = 1, thr_sipm = "a")`,
      ["ignored-key"],
    ],
    [`${THRESHOLD}s1_tmin = 99; s1_tmax = 101`, ["forgotten-unit", "forgotten-unit"]],
    [`${THRESHOLD}pmt_samp_wid = 100 * ns; s2_rebin_stride = 30`, []],
  ])("%#: warns of %2$j", async (text, codes) => {
    expect((await hypathia.load(text)).codes).toEqual(codes);
  });

  test.each([
    [`${THRESHOLD}s2_rebin_stride = 60`, /s2_rebin_stride \(60\) must be a multiple of 40/],
    [`${THRESHOLD}s2_rebin_stride = 1`, /multiple of 40/],
    [`${THRESHOLD}s2_rebin_stride = 0`, /whole number from 1/],
    [
      `${THRESHOLD}pmt_samp_wid = 30 * ns`,
      /sipm_samp_wid \(1 \* mus\) must be a whole number of pmt_samp_wid/,
    ],
    [`${THRESHOLD}pmt_samp_wid = 3 * mus`, /must be a whole number of pmt_samp_wid/],
    [`${THRESHOLD}pmt_pe_rms = -0.1`, /must be 0 or more/],
    [`${THRESHOLD}s1_stride = 2.5`, /must be a whole number, not 2.5/],
    [`${THRESHOLD}s1_lmin = 41`, /s1_lmin \(41\) is above s1_lmax \(40\)/],
    [`${THRESHOLD}s2_tmin = 1 * ms`, /s2_tmin \(1 \* ms\) is above s2_tmax/],
    [`${THRESHOLD}cutting_function = "pyrha"`, /the nearest is pyrrha/],
    [
      THRESHOLD.replace("thr_sipm_s2", "thr_sipm_2"),
      /unknown key "thr_sipm_2" in cutting_params.*"thr_sipm_s2"/,
    ],
    [PYRRHA.replace("{}", "{'sigma': 2}"), /in cutting_params.selection_kwargs.*"nsigma"/],
    [PYRRHA.replace("median_std", "top_n"), /cutting_params.selection_kwargs lacks n\./],
    [`${PEAKS}thr_sipm = 1; thr_sipm_s2 = 5`, /cutting_params lacks thr_sipm_type/],
    [PEAKS, /lacks cutting_function/],
  ])("%#: refuses with %2$s", async (text, message) => {
    expect(await hypathia.problems(text)).toEqual([expect.stringMatching(message)]);
  });
});

describe("diomira", () => {
  const untriggered = defineDiomiraConfig({
    detector_db: "new",
    sipm_noise_cut: 1,
    filter_padding: 50,
    trigger_type: null,
  });

  test("without a trigger, its groups are ignored, whatever they hold", async () => {
    const { config, warnings } = await diomira.load(
      `${TRIGGER}trigger_type = None\n${change("s2_params", "odd = 1, s2_lmin = 1e9")}`,
    );
    expect(config).toStrictEqual(untriggered);
    expect(warnings).toEqual([
      { code: "ignored-key", message: expect.stringMatching(/None.*trigger_params, s2_params/) },
    ]);
  });

  test("the trigger's keys may stand at the top level", async () => {
    const flat = `${CUTS}, ${SEARCH}\n`.replace(/,\s+(?=[a-z])/g, "\n");
    expect(await diomira.load(`${SIPMS + flat}trigger_type = 'S2'`)).toStrictEqual(
      await diomira.load(TRIGGER),
    );
    expect(await diomira.problems(`${flat}sipm_noise_cut = 1; trigger_type = 'None'`)).toEqual([
      expect.stringContaining("lacks detector_db, filter_padding."),
    ]);
  });

  test("random_seed is the seed, and an override wins", async () => {
    const seed = async (text, overrides?) => (await diomira.load(TRIGGER + text, { overrides })).config.seed;
    expect(await seed("random_seed = 4")).toBe(4);
    expect(await seed("random_seed = None")).toBeUndefined();
    expect(await seed("seed = 5; random_seed = None")).toBe(5);
    expect(await seed("random_seed = 4", { seed: 6 })).toBe(6);
  });

  test("is flattened as IC does", async () => {
    expect(Object.fromEntries(flattenConfig((await diomira.load(TRIGGER)).config))).toMatchObject({
      trigger_type: "S2",
      "trigger_params.tr_channels": "[18, 19]",
      "trigger_params.max_height": "inf",
      "s2_params.n_baseline": "400",
    });
    expect(flattenConfig(untriggered)).toContainEqual(["trigger_type", "None"]);
  });

  test("a coincidence of more PMTs than are named is doubted", async () => {
    expect((await diomira.load(TRIGGER + change("trigger_params", "tr_channels = [3, 3]"))).codes).toEqual([
      "trigger-cannot-fire",
    ]);
  });

  test.each([
    [TRIGGER + change("trigger_params", "min_charge = 1e5"), /min_charge \(100000\) is above/],
    [TRIGGER + change("trigger_params", "min_width = ms"), /min_width \(1 \* ms\) is above/],
    [TRIGGER + change("trigger_params", "tr_channels = [1, 2.5]"), /list of whole numbers/],
    [TRIGGER + change("s2_params", "s2_lmax = 99"), /s2_lmin \(100\) is above/],
    [TRIGGER.replace(", n_baseline = 400", ""), /s2_params lacks n_baseline/],
    [`${TRIGGER}trigger_type = "S1"`, /must be one of None, S2/],
    [`${TRIGGER}s2_params = None`, /s2_params must be a dictionary/],
  ])("%#: refuses with %2$s", async (text, message) => {
    expect(await diomira.problems(text)).toEqual([expect.stringMatching(message)]);
  });
});

describe("changes", () => {
  test("a copy replaces single keys, and is checked", async () => {
    const config = defineConfig(INPUT);
    const physics_params = { ...config.physics_params, lifetime: 5e6 };
    expect(copyConfig(config, { physics_params: { lifetime: 5e6 }, seed: undefined })).toStrictEqual({
      ...config,
      physics_params,
    });
    expect(() => copyConfig(config, { buffer_params: { length: 5e4 } })).toThrow("must be shorter");
    const { config: peaks } = await hypathia.load(PYRRHA);
    expect(copyConfig(peaks, { cutting_params: { selection_kwargs: { nsigma: 5 } } }).cutting_params).toEqual(
      {
        ...peaks.cutting_params,
        selection_kwargs: { nsigma: 5 },
      },
    );
  });

  test.each([
    ["physics_params.lifetime=5 * ms", { physics_params: { lifetime: 5e6, el_gain: 500 } }],
    ["lifetime = tau / 2", { physics_params: { lifetime: 2e6 } }],
    ["pmt_width=1", { buffer_params: { pmt_width: 1 } }],
    ["physics_params=dict(el_gain=2)", { physics_params: { lifetime: 12e6, el_gain: 2 } }],
    ["file_out=$OUT/a=1.h5", { file_out: "$OUT/a=1.h5" }],
    ["files_in=['b.h5', 'a.h5']", { files_in: ["b.h5", "a.h5"] }],
    ["compression=zlib1", { compression: "ZLIB1" }],
    ["event_range=2,5", { event_range: { start: 2, stop: 5 } }],
  ])("set %s", async (assignment, changed) => {
    const text = `${CONF}tau = 4 * ms; seed = tau / ms`;
    expect(
      (await detsim.load(text, { set: ["lifetime=1 * ms", "lifetime=12 * ms", assignment] })).config,
    ).toMatchObject(changed);
  });

  test("set reaches nested keys, and overrides win over it", async () => {
    const options = { set: ["cutting_params.selection_kwargs.nsigma=2", "seed=1"], overrides: { seed: 2 } };
    const config = await loadHypathiaConfig(hypathia.write("a.conf", PYRRHA), options);
    expect(config).toMatchObject({ seed: 2, cutting_params: { selection_kwargs: { nsigma: 2 } } });
  });

  test.each([
    [["lifetime"], /^set "lifetime": write KEY=VALUE/],
    [["physics_params.lifetme=1"], /^set .*nearest known key is "lifetime"/],
    [["lifetime=5 * mm"], /^set .*must be a time/],
    [["lifetime=5 ms"], /^set .*5 \* ms/],
    [["seed="], /expected a value/],
    ["seed=1", /set must be a list/],
  ])("set %j is refused", async (set, message) => {
    await expect(detsim.load(CONF, { set })).rejects.toThrow(message);
  });

  test("a warning that nobody heard reaches each later listener", async () => {
    const path = detsim.write("a.conf", CONF.replace("12 * ms", "12"));
    for (const config of [modelConfig("new", { physics_params: { lifetime: 12 } }), await loadConfig(path)]) {
      const codes = [];
      for (const _ of [1, 2]) defineConfig(config, { onWarning: ({ code }) => codes.push(code) });
      expect(codes).toEqual(["forgotten-unit", "forgotten-unit"]);
    }
  });

  test("only a program may leave out the detector and the tables", async () => {
    const { physics_params, buffer_params } = INPUT;
    expect(defineConfig({ physics_params, buffer_params })).toMatchObject({
      detector_db: "given",
      sipm_psf: "given",
    });
    expect(await detsim.problems(CONF.replace('sipm_psf = "model"', ""))).toEqual([
      expect.stringContaining("lacks sipm_psf"),
    ]);
  });

  test("arguments of the wrong type are named", async () => {
    expect(() => modelConfig("new", 5)).toThrow("overrides must be an object");
    expect(() => modelConfig("new", { physics_params: 5 })).toThrow("must be a dictionary");
    expect(() => copyConfig(null, {})).toThrow(ConfigError);
    expect(() => formatConfig(Promise.resolve(1))).toThrow("not a Promise");
    await expect(loadConfig(7)).rejects.toThrow(ConfigError);
    await expect(loadConfig("a.conf", "seed=1")).rejects.toThrow("loadConfig: options must be");
  });
});

describeWithData("the reference configurations", () => {
  test.each(["new", "next100", "pmaps"])("in %s", async (folder) => {
    const names = readdirSync(data(folder)).filter((name) => name.endsWith(".conf"));
    expect(names).not.toEqual([]);
    for (const name of names) {
      const codes = [];
      const { city, config } = await loadAnyConfig(data(`${folder}/${name}`), {
        onWarning: ({ code }) => codes.push(code),
      });
      expect(city).toBe(folder === "pmaps" ? "hypathia" : name.split(/[._]/)[0]);
      expect(codes).toEqual(name === "edges_wide_slices.conf" ? ["no-padding"] : []);
      await expectRoundTrips(city, config);
    }
  });
});
