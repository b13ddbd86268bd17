import { describe, expect, test, vi } from "vitest";
import { CONF, configFiles } from "./support.js";

const { folder, write, load, problems } = configFiles();
vi.stubEnv("DETSIM_RUN", "7");

const IMPORTS = "import copy, math, os\nfrom pathlib import Path\n";
const textOf = async (statements: string) =>
  (await load(`${CONF + IMPORTS + statements}\nfile_out = str(r)`)).config.file_out;

// The right-hand texts are what Python 3 prints.
describe("as in Python", () => {
  test.each([
    [
      "7 // 2, -7 // 2, 7.5 // 2, 7 % -3, -7.5 % 2, 1 // 0.1, 2 ** 3, 2 ** -1, 6 / 3, True + 1, divmod(7, 2)",
      "(3, -4, 3.0, -2, 0.5, 9.0, 8, 0.5, 2.0, 2, (3, 1))",
    ],
    [
      '1 < 2 <= 2, 1 < 2 > 3, 1 == 1.0, "a" != "b", [1, 2] < [1, 3], (1,) == [1], {"a": 1} == dict(a=1)',
      "(True, False, True, True, True, False, True)",
    ],
    [
      '2 in [1, 2], "b" not in "abc", "a" in {"a": 1}, 3 in {1, 2}, None is None, 0 is not None, not []',
      "(True, False, True, False, True, True, True)",
    ],
    ['0 or "a", 1 and 2, None or 0, 0 and 1 / 0, 1 if [] else 2 if "x" else 3', "('a', 2, 0, 0, 2)"],
    [
      '[1, 2, 3, 4][-1], [1, 2, 3, 4][1:], (1, 2, 3)[::-1], "abcdef"[1:-1:2], "abc"[5:], [0] * 2 + [1], "ab" * 2',
      "(4, [2, 3, 4], (3, 2, 1), 'bd', '', [0, 0, 1], 'abab')",
    ],
    [
      '{7470: 0.9, 7471:1,7472:2}[7470.0], {(1, "a"): 2}[1, "a"], {**{"a": 1}, "b": 2} | {"a": 3}, [*range(2), *"ab"]',
      "(0.9, 2, {'a': 3, 'b': 2}, [0, 1, 'a', 'b'])",
    ],
    [
      "[i * j for i in range(1, 4) if i != 2 for j in (1, 10)], {k: v * 2 for k, v in dict(a=1).items()}, sum(i for i in range(5))",
      "([1, 10, 3, 30], {'a': 2}, 10)",
    ],
    [
      'list(range(10, 0, -4)), list(zip("ab", [1, 2, 3])), list(enumerate("ab", 1)), list(map(str, [1, 2.0])), list(reversed([1, 2]))',
      "([10, 6, 2], [('a', 1), ('b', 2)], [(1, 'a'), (2, 'b')], ['1', '2.0'], [2, 1])",
    ],
    [
      'sorted(["10", "9"]), sorted(["10", "9"], key=int, reverse=True), min(3, 1.5), max([1, 2]), abs(-2), len("ab"), any([0, 1]), bool("")',
      "(['10', '9'], ['10', '9'], 1.5, 2, 2, 2, True, False)",
    ],
    [
      'int(-2.7), int(" 12 "), float("1e3"), float(2), round(2.5), round(3.5), round(2.675, 2), round(1250, -2), round(0.125, 2), pow(2, 10)',
      "(-2, 12, 1000.0, 2.0, 2, 4, 2.67, 1200, 0.12, 1024)",
    ],
    [
      '1e16, 1e15, 1e-4, 1.5e-5, 0.1 + 0.2, float("-inf"), 1_000, "it\'s", None',
      '(1e+16, 1000000000000000.0, 0.0001, 1.5e-05, 0.30000000000000004, -inf, 1000, "it\'s", None)',
    ],
    [
      'f"{7:04d}_{2.5:.0f}_{0.125:.2f}_{1234567:,}_{12.0:g}_{1e-5:g}_{1234.5:.2e}_{0.256:.1%}_{255:x}_{-3:+05d}_{100.0:.3}"',
      "0007_2_0.12_1,234,567_12_1e-05_1.23e+03_25.6%_ff_-0003_1e+02",
    ],
    [
      "f\"{'a':>3}|{'a':*^4}|{1.5:<5}|{'a'!r}|{{x}}|{7:{2 + 1}}|{1 + 1 = }|{dict(a=1)['a']}\" \"{plain}\" rf\"\\d{1}\"",
      "  a|*a**|1.5  |'a'|{x}|  7|1 + 1 = 2|1{plain}\\d1",
    ],
    [
      '"%s_%03d_%.2f_%5s_%-3d|%g_%e_%d%%" % ("a", 7, 1.005, "b", 1, 1e6, 12.0, 2.9), "%(run)d" % {"run": 3}, "%s" % [1]',
      "('a_007_1.00_    b_1  |1e+06_1.200000e+01_2%', '3', '[1]')",
    ],
    [
      '"{}_{}".format(1, "a"), "{1}{0}{name:>3}{0:02d}".format(1, 2, name="n"), "{a[b]}".format(**{"a": {"b": 1}}), format(2, ".1f")',
      "('1_a', '21  n01', '1', '2.0')",
    ],
    [
      '"a.b.h5".split("."), "a.b.h5".rsplit(".", 1), "a.b.c".split(".", 1), " a  b ".split(), "-".join(["a", "b"]), "aaa".replace("a", "$&", 2)',
      "(['a', 'b', 'h5'], ['a.b', 'h5'], ['a', 'b.c'], ['a', 'b'], 'a-b', '$&$&a')",
    ],
    [
      '" a ".strip(), "a//".rstrip("/"), "Ab".upper(), "Ab".lower(), "-7".zfill(4), "a.h5".endswith((".h5", ".csv")), "a.h5".removesuffix(".h5")',
      "('a', 'a', 'AB', 'ab', '-007', True, 'a')",
    ],
    [
      'dict(a=1).get("b"), dict(a=1).get("b", 2), list(dict(a=1, b=2).keys()), list(dict([("a", 1)]).values()), dict(zip("ab", (1, 2)))',
      "(None, 2, ['a', 'b'], [1], {'a': 1, 'b': 2})",
    ],
    [
      "math.sqrt(2), math.floor(-1.5), math.ceil(1.2), math.pow(2, 3), math.log10(1000), math.log(8, 2), math.exp(0), math.hypot(3, 4), math.pi, math.inf",
      "(1.4142135623730951, -2, 2, 8.0, 3.0, 3.0, 1.0, 5.0, 3.141592653589793, inf)",
    ],
    [
      "float(np.sqrt(9)), float(np.floor(2.5)), float(np.round(2.675, 2)), int(np.power(2, 3)), float(np.mean([1, 2])), float(np.median([4, 1, 2, 9])), int(np.clip(5, 0, 2))",
      "(3.0, 2.0, 2.68, 8, 1.5, 3.0, 2)",
    ],
    [
      "np.arange(3).tolist(), np.arange(0.1, 0.5, 0.1).tolist(), np.linspace(0, 1, 4).tolist(), (np.array([1, 2.5]) * 2 + np.arange(2)).tolist(), np.array([1.7]).astype(int).tolist()",
      "([0, 1, 2], [0.1, 0.2, 0.30000000000000004, 0.4], [0.0, 0.3333333333333333, 0.6666666666666666, 1.0], [2.0, 6.0], [1])",
    ],
    [
      'os.path.join("a", "b/", "../c"), os.path.join("a", "/b"), os.path.basename("a/b.h5"), os.path.dirname("/a//b"), os.path.dirname("/a"), os.path.splitext("a.d/b.c.h5")',
      "('a/b/../c', '/b', 'b.h5', '/a', '/', ('a.d/b.c', '.h5'))",
    ],
    [
      'os.environ["DETSIM_RUN"], os.environ.get("DETSIM_UNSET", "d"), os.getenv("DETSIM_UNSET"), os.path.expandvars("$DETSIM_RUN/$DETSIM_UNSET")',
      "('7', 'd', None, '7/$DETSIM_UNSET')",
    ],
    [
      'str(Path("a/") / "b" / "c.h5"), Path("a/b.h5").stem, str(Path("a/b.h5").parent)',
      "('a/b/c.h5', 'b', 'a')",
    ],
  ])("%s", async (expression, text) => {
    expect(await textOf(`r = ${expression}`)).toBe(text);
  });

  test.each([
    ["a, (b, *c), d = 1, [2, 3, 4], 5; a, b = b, a; r = a, b, c, d", "(2, 1, [3, 4], 5)"],
    [
      "a = [1]; b = a; c = a.copy(); a += [2]; a.append(3); a.extend((4,)); a.insert(0, 0); a.remove(2); a[-1] *= 2; del a[1]; r = b, c",
      "([0, 3, 8], [1])",
    ],
    [
      'a = dict(x=dict(y=1)); b = dict(a); c = copy.deepcopy(a); a["x"]["y"] += 1; a["z"] = 0; r = a, b, c',
      "({'x': {'y': 2}, 'z': 0}, {'x': {'y': 2}}, {'x': {'y': 1}})",
    ],
    [
      'a = dict(x=1); a.update(y=2); a.update({"z": 3}, w=4); a |= {"v": 5}; r = a.pop("x"), a.pop("q", 0), a.setdefault("y", 9), a; del a["z"], a["w"]',
      "(1, 0, 2, {'y': 2, 'v': 5})",
    ],
    ["r: float = 7; r //= 2; r **= 2; r -= 1; r %= 5; r /= 2", "1.5"],
    [
      'r = []\nfor i in range(9):\n    if i == 1: continue\n\n    # why\n    elif i > 3:\n        break\n    else:\n        for _ in "ab": r.append(i); pass\n    r.append(-1)\nr.sort(reverse=True)',
      "[3, 3, 2, 2, 0, 0, -1, -1, -1]",
    ],
    ["i = 1\nif i:\n\tif not i:\n\t\ti = 5\nelse:\n\ti = 6\nr = [i for i in range(2)], i", "([0, 1], 1)"],
    [
      'from math import *\nfrom os.path import (join as j, basename,)\nimport numpy, os.path as p\nr = floor(pi), j("a", basename("b/c")), numpy.e, p.join("a", "b")',
      "(3, 'a/c', 2.718281828459045, 'a/b')",
    ],
  ])("%j", async (statements, text) => {
    expect(await textOf(statements)).toBe(text);
  });
});

describe("in a configuration", () => {
  test.each([
    ["period = 2\nrate = hertz / period\ndel period", { rate: 5e-10 }],
    ["unused = 2; seed = 3\ndel unused, seed", { print_mod: 1000 }],
    ['physics_params["lifetime"] = 5 * ms', { physics_params: { lifetime: 5e6, el_gain: 500 } }],
    ['physics_params["el_gain"] *= 2', { physics_params: { el_gain: 1000 } }],
    [
      'for key in ("pmt_width", "sipm_width"): buffer_params[key] *= 2',
      { buffer_params: { pmt_width: 50, sipm_width: 2000 } },
    ],
    [
      "physics_params.update(transverse_diffusion = mm / np.sqrt(cm))",
      { physics_params: { transverse_diffusion: 1 / Math.sqrt(10) } },
    ],
    [
      "print_mod = int(2 * ms / 25); el_gap = round(0.61 * cm); seed = 2 * ms // 25",
      { print_mod: 80000, el_gap: 6, seed: 80000 },
    ],
    ["few, many = 1, 8\nthreads = few if detector_db == 'new' else many", { threads: 1 }],
    ["from invisible_cities.core import system_of_units as units\nel_gap = 1 * units.cm", { el_gap: 10 }],
    [
      "from invisible_cities.core.system_of_units import *\nimport sys\nel_gap = 1 * cm; print(el_gap, end='')",
      { el_gap: 10 },
    ],
    [
      "from invisible_cities.types.symbols import EventRange\nevent_range = 3, EventRange.last",
      { event_range: { start: 3 } },
    ],
    ['files_in = [f"hits_{i:02d}.h5" for i in range(9, 11)]', { files_in: ["hits_09.h5", "hits_10.h5"] }],
    ['file_out = f"{physics_params["lifetime"] / ms:g}ms.h5"', { file_out: "12ms.h5" }],
  ])("%j", async (text, config) => {
    expect(await load(CONF + text)).toMatchObject({ config, codes: [] });
  });

  test("glob lists files, and a block can include one", async () => {
    const paths = ["2.h5", "1.h5"].map((name) => write(name, ""));
    const extra = write("extra.conf", "seed = 4");
    const { config } = await load(`${CONF}from glob import glob
files_in = sorted(glob("${folder}/*.h5"))[::-1]
if len(files_in) > 1:
    include("${extra}")
    seed += 1`);
    expect(config).toMatchObject({ files_in: paths, seed: 5 });
  });

  test("functions keep dimensions", async () => {
    expect(await problems(`${CONF}el_gap = max(abs(np.sqrt(ms * ms)), ns)`)).toEqual([
      expect.stringContaining("not a time"),
    ]);
  });

  test("changing a name is not a use of it", async () => {
    expect(await problems(`${CONF}sed = 1\nsed += 1`)).toEqual([
      expect.stringContaining('unknown key "sed"'),
    ]);
    expect(await problems(`${CONF}lifetime = 5 * ms\nlifetime *= 2`)).toEqual([
      expect.stringContaining("different values"),
    ]);
  });

  test("the last of a repeated key wins, with a warning", async () => {
    const text = `${CONF}physics_params |= {"el_gain": 1, "el_gain": 2}`;
    expect(await load(text)).toMatchObject({
      config: { physics_params: { el_gain: 2 } },
      codes: ["repeated-key"],
    });
  });

  test("a fault in a block is one problem, and the lines after the block are read", async () => {
    expect(
      await problems(`${CONF}if True:\n  seed = 1 +\n  threads = 2\nfor x on y:\n  a\nthreads += 1024`),
    ).toEqual([
      expect.stringContaining("line 11"),
      expect.stringContaining("line 13"),
      expect.stringContaining("not 1026"),
    ]);
  });
});

describe("work is bounded", () => {
  const doubled = "a = [1]\nb = [1]\nfor _ in range(60): a = [a, a]; b = [b, b]\n";
  test.each([
    "a = range(10**12)",
    "a = np.linspace(0, 1, 10**9)",
    "a = 'a' * 10**10",
    "a = [0] * 10**4 * 10**4",
    "a = f'{1:999999999999}'",
    "a = '1'.zfill(10**10)",
    "a = ('a' * 10**4).replace('a', 'b' * 10**4)",
    "a = range(2000)\nb = [0 for i in a for j in a for k in a]",
    "a = range(2000)\nfor i in a:\n  for j in a:\n    for k in a: pass",
    "a = [1.1 ** 0.3 for i in range(10**5)]",
    "a = 'ab'\nfor _ in range(99): a = f'{a}{a}'",
    `${doubled}str(a)`,
    `${doubled}c = a == b`,
    `${doubled}import copy\ncopy.deepcopy(a)`,
  ])("%j", async (text) => {
    expect(await problems(text)).toEqual([expect.stringContaining("loops, joins and copies")]);
  });

  test.each([
    "a = []; a.append(a); file_out = str(a)",
    `seed = ${"not ".repeat(5000)}1`,
    `seed = ${"1 if 1 else ".repeat(5000)}1`,
    `seed = [1 ${"for a in b ".repeat(5000)}]`,
    `${"if 1: ".repeat(5000)}pass`,
    `file_out = f"${"{1:".repeat(500)}${"}".repeat(500)}"`,
  ])("%#: nesting", async (text) => {
    expect(await problems(CONF + text)).toEqual([expect.stringContaining("more than 100 deep")]);
  });

  test("ten thousand names can be made in a loop", async () => {
    const { config } = await load(
      `${CONF}files_in = []\nfor i in range(10000): files_in += [f"/data/run/hits_{i:05d}.h5"]`,
    );
    expect(config.files_in).toHaveLength(10000);
  });
});
