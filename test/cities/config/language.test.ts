import { describe, expect, test, vi } from "vitest";
import * as limits from "../../../src/cities/config/index.js";
import { defineConfig, INFINITE, loadConfig } from "../../../src/cities/config/index.js";
import { ConfigError } from "../../../src/libraries/errors.js";
import { CONF, configFiles, INPUT, physics } from "./support.js";

const { folder, write, load, problems } = configFiles();
const expected = defineConfig(INPUT);

describe("expressions", () => {
  // The right-hand values are Python's.
  test.each([
    ["2 + 3 * 4", 14],
    ["20 - 3 - 4", 13],
    ["24 / 4 / 2", 3],
    ["2 ** 3 ** 2", 512],
    ["10 + -2 ** 2", 6],
    ["(-2) ** 3 + 9", 1],
    ["(1 +\n 2) * \\\n 3", 9],
    ["1_000 + .5 + 1. + 1E-1 + 0x10", 1017.6],
    ["10 ** -5", 1e-5],
    ["10 ** 23", 1e23],
    ["10 ** -0.5", 0.31622776601683794],
    ["10 ** 1.5", 31.622776601683793],
    ["4.1 * ms / ns", 4099999.9999999995],
    ["5 * perCent * pes", 0.05],
    ["10 * bar / Pa", 999999.9999999999],
    ["2 ** 0.3", 1.2311444133449163],
  ])("%s", async (expression, value) => {
    expect((await load(physics(`el_gain = ${expression}`))).config.physics_params.el_gain).toBe(value);
  });

  test.each([
    [`"a" 'b' + "c"`, "abc"],
    [String.raw`"\x41\u00e9\101\\\q#"`, "AéA\\\\q#"],
    [String.raw`r"C:\new\x"`, "C:\\new\\x"],
    [`"""a"b"""`, 'a"b'],
  ])("the string %s", async (written, text) => {
    expect((await load(`${CONF}file_out = ${written}`)).config.file_out).toBe(text);
  });

  test.each(["inf", "np.inf", "float('inf')", "1e999", "inf * ms", '"inf"'])(
    "a lifetime of %s",
    async (written) => {
      const { config } = await load(physics(`lifetime = ${written}`));
      expect(config.physics_params.lifetime).toBe(INFINITE);
      expect((await load(JSON.stringify(config))).config).toEqual(config);
      expect(Math.exp(-1e9 / config.physics_params.lifetime)).toBe(1);
    },
  );

  test("helpers, docstrings, chained assignments and copied dictionaries", async () => {
    const { config, codes } = await load(`"""A run.\nTwo lines."""\n${CONF}
s = "hits/"; files_in = (s + "a.h5",) + (s + "b.h5",)
data_mc_ratio_pmt = data_mc_ratio_sipm = 2
lifetime = 3 * ms
physics_params = {**physics_params, "lifetime": 2 * lifetime}
run_number = -7; seed = 0 - run_number
verbosity = 2; hide_config = True`);
    expect(config).toMatchObject({ files_in: ["hits/a.h5", "hits/b.h5"], run_number: -7, seed: 7 });
    expect(config).toMatchObject({
      data_mc_ratio_pmt: 2,
      data_mc_ratio_sipm: 2,
      physics_params: { lifetime: 6e6 },
    });
    expect(codes).toEqual([]);
  });

  test("IC's gigahertz keeps its value, with a warning", async () => {
    const { config, codes } = await load(`${CONF}rate = gigahertz`);
    expect([config.rate, codes]).toEqual([1e6 * 1e-9, ["misdefined-unit"]]);
  });
});

describe("what is beyond the subset gets one problem, with its line and column", () => {
  test.each([
    ["def f():\n  return 1", 1, '"def" is not supported'],
    ["while True:\n  pass", 1, '"while" is not supported'],
    ["seed = lambda: 1", 8, '"lambda" is not supported'],
    ['file_out = os.path.join("a", "b")', 12, 'Write "import os" first'],
    ['import os; os.system("ls")', 12, '"os.system" is not supported'],
    ['from subprocess import run; run("ls")', 29, "cannot be called"],
    ['import os; os.environ["A"] = "b"', 12, "cannot change the environment"],
    ['file_out = open("a").read()', 12, '"open" is not a unit or an earlier name'],
    ['file_out = "".__class__', 12, "not supported"],
    ['file_out = "".constructor', 12, "not supported"],
    ["seed = np.sqr(4)", 8, 'nearest known name is "sqrt"'],
    ["seed = np.log(0)", 8, "no finite, real value"],
    ["seed = int(1, base=2)", 8, 'takes no argument "base"'],
    ["seed = abs(1, 2)", 8, "takes 1 arguments"],
    ['file_out = f"{a}.h5"', 12, '"a" is not a unit'],
    ['file_out = f"{1 +}.h5"', 12, "expected a value"],
    ['file_out = f"a}.h5"', 12, "without its partner"],
    ['file_out = "a%d%d" % 3', 20, "needs more than"],
    ['file_out = "{run}".format(rn=1)', 12, 'no key "run"'],
    ['seed = physics_params["gain"]', 8, 'nearest is "'],
    ['physics_params["lifetme"] = 1', 1, 'nearest known key is "lifetime"'],
    ["physics_params.lifetime = 1", 1, 'Write ["lifetime"]'],
    ["seed = [1][1]", 8, "no position 1"],
    ["seed, threads = 1, 2, 3", 1, "3 values cannot be assigned to 2"],
    ["del nothing", 1, "no earlier line sets it"],
    ["assert 1 > 2", 1, "does not hold"],
    ["seed == 1", 10, 'expected "="'],
    ["files_in = [1, 2] * mus", 19, "cannot combine"],
    ['file_out = "a.h5', 12, "never closed"],
    ["file_out = “a.h5”", 12, "straight quotes"],
    ["file_out = /tmp/a.h5", 12, "A path needs quotes"],
    [String.raw`file_out = "C:\Users\a"`, 12, "each backslash twice"],
    ["seed = 2 ^ 3", 10, "power with **"],
    ["seed += 1", 1, "not a unit or an earlier name"],
    ["seed: 1", 5, 'expected "=" after "seed"'],
    ["seed = (1 + 2", 8, "never closed"],
    ["seed =", 7, "expected a value"],
    ["seed = 1 / 0", 10, "division by zero"],
    ["seed = (-1) ** 0.5", 13, "no finite, real value"],
    ["run_number = {run}", 14, "placeholder {run} is unfilled"],
    ["el_gap = 6 mm", 12, "6 * mm"],
    ["el_gap = 6 * milimeter", 14, 'nearest known name is "millimeter"'],
    ["el_gap = 6 * units.mm", 14, "Units need no prefix"],
    ["el_gap = 6 * mm + 1 * ns", 17, "a length and a time"],
    ["el_gap = 6 * mm * mev / eV", 19, "MeV"],
    ["el_gap = 1,000 * mum", 10, "decimals or thousands"],
    ["seed = constructor", 8, "not a unit or an earlier name"],
  ])("%s", async (line, column, remedy) => {
    const found = await problems(CONF + line);
    expect(found).toEqual([expect.stringContaining(`a.conf, line 10, column ${column}: `)]);
    expect(found[0]).toContain(remedy);
  });

  test("a key given twice in one dictionary", async () => {
    expect(await problems(physics("wi = eV, wi = eV"))).toEqual([
      expect.stringContaining('"wi" is given twice'),
    ]);
  });
});

describe("text as people save it", () => {
  const json = JSON.stringify(INPUT, null, 2);
  const variants: [string, (text: string) => string | Buffer][] = [
    ["a byte-order mark", (text) => `\ufeff${text}`],
    ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
    ["big-endian UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["Windows line ends", (text) => text.replaceAll("\n", "\r\n")],
    ["blank rows and indentation", (text) => `\n\n${text.replaceAll("\n", " \n\n\t")}`],
    ["no-break spaces", (text) => text.replaceAll(" ", "\u00a0")],
    ["capital keys", (text) => text.replace(/\w+(?= =|":)/g, (key) => key.toUpperCase())],
    ["a title line", (text) => `Krypton run, March (second try)\n${text}`],
    ["a comment at the end", (text) => `${text}\n${text === json ? "//" : "#"} the end`],
    ["decimal commas", (text) => text.replace(/(?<=\d)\.(?=\d)/g, ",")],
  ];

  test.each(variants)("%s", async (_, vary) => {
    expect((await load(vary(CONF))).config).toEqual(expected);
    expect((await load(vary(json))).config).toEqual(expected);
  });

  test("semicolons, and other letter case in units and words", async () => {
    const text = `${CONF.replace("12 * ms", "12 * MS")}compression = "zlib4"; event_range = ALL`;
    expect((await load(text)).config).toEqual(expected);
  });

  test("a guess is said aloud, and a pair stays a pair", async () => {
    const { config, codes } = await load(`My run\n${CONF}rate = 1,5 * hertz\nevent_range = 1,5`);
    expect(config).toMatchObject({ rate: 1.5 * 1e-9, event_range: { start: 1, stop: 5 } });
    expect(codes).toEqual(["title-line", "decimal-comma"]);
  });

  test("a first line that starts with a key is no title", async () => {
    expect(await problems(`seed 5\n${CONF}`)).toEqual([expect.stringContaining("line 1, column 6")]);
  });

  test("JSON takes quantities as text, and its problems have lines", async () => {
    for (const lifetime of ["12 * ms", "12 ms"]) {
      expect((await load(json.replace("12000000", `"${lifetime}"`))).config).toEqual(expected);
    }
    expect(await problems(json.replace("12000000", '"12 * mm"'))).toEqual([
      expect.stringContaining("line 15, column 5: physics_params.lifetime must be a time, not a length"),
    ]);
    expect(await problems(json.replace("12000000", "null"))).toEqual([
      expect.stringContaining('write "inf"'),
    ]);
    expect(await problems(json.slice(0, -1))).toEqual([
      expect.stringContaining("line 1, column 1: this { is never closed"),
    ]);
    await expect(loadConfig(write("list.json", "[]"))).rejects.toThrow("must be an object");
  });
});

describe("includes", () => {
  vi.stubEnv("CONFIGS", folder);
  const include = (name: string) => `include("$CONFIGS/${name}")\n`;

  test("share names both ways, and later lines win", async () => {
    write("base.conf", `${CONF}seed = job\nthreads = 2`);
    const { config } = await load(`job = 3\n${include("base.conf")}threads = threads * 2`);
    expect(config).toMatchObject({ seed: 3, threads: 4 });
  });

  test("a problem names the file that has it", async () => {
    write("bad.conf", "\nsed = 1");
    expect(await problems(CONF + include("bad.conf"))).toEqual([
      expect.stringMatching(/^bad.conf, line 2, .*"seed"/),
    ]);
    expect(await problems(include("absent.conf"))).toEqual([
      expect.stringMatching(/^a.conf, line 1, .*absent.conf does not exist/),
    ]);
    expect(await problems('include("bad.conf")')).toEqual([expect.stringContaining("did you mean bad.conf")]);
    await expect(loadConfig(`${folder}/absent.conf`)).rejects.toThrow(ConfigError);
  });

  test("a cycle is refused", async () => {
    write("back.conf", include("a.conf"));
    expect(await problems(include("back.conf"))).toEqual([expect.stringContaining("a.conf includes itself")]);
  });

  test("depth and number are limited", async () => {
    write("deep1", CONF);
    write("wide1", "");
    for (let depth = 2; depth <= limits.MAX_INCLUDE_DEPTH + 1; depth++) {
      write(`deep${depth}`, include(`deep${depth - 1}`));
      write(`wide${depth}`, include(`wide${depth - 1}`).repeat(2));
    }
    expect((await load(include(`deep${limits.MAX_INCLUDE_DEPTH}`))).config).toEqual(expected);
    expect(await problems(include(`deep${limits.MAX_INCLUDE_DEPTH + 1}`))).toEqual([
      expect.stringContaining("nested more than 32"),
    ]);
    expect(await problems(include("wide30"))).toEqual([expect.stringContaining("more than 1000 includes")]);
  });
});

describe("limits", () => {
  test("nesting up to the limit is read, as is a sum of any length", async () => {
    const depth = limits.MAX_EXPRESSION_DEPTH;
    expect((await load(`${CONF}seed = ${"(".repeat(depth)}1${")".repeat(depth)}`)).config.seed).toBe(1);
    expect((await load(`${CONF}seed = 0${"+1".repeat(20_000)}`)).config.seed).toBe(20_000);
  });

  test.each(["(", "[", "-", "1**", "dict(a=", '{"a":'])("endless %s", async (opening) => {
    expect(await problems(`seed = ${opening.repeat(50_000)}1`)).toEqual([
      expect.stringContaining("more than 100 deep"),
    ]);
  });

  test.each(['"ab"', '["ab"]'])("doubling %s", async (start) => {
    expect(await problems(`a = ${start}\n${"a = a + a\n".repeat(60)}`)).toEqual([
      expect.stringContaining("joins and copies"),
    ]);
  });

  test("size and number of problems", async () => {
    expect(await problems("#".repeat(limits.MAX_CONFIG_BYTES + 1))).toEqual([
      expect.stringContaining("the limit is"),
    ]);
    expect(await problems("?\n".repeat(5000))).toHaveLength(limits.MAX_CONFIG_PROBLEMS + 1);
  });
});
