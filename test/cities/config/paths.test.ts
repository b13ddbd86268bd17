import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { escapePath, expandPath, resolveInputFiles } from "../../../src/cities/config/index.js";
import { ConfigError, InputError } from "../../../src/libraries/errors.js";
import type { Warning } from "../../../src/libraries/warnings.js";
import { scratchFolder } from "../../support/data.js";

const folder = scratchFolder();
vi.stubEnv("HITS", folder);
vi.stubEnv("ODD", "$HITS{a}");

function touch(...names: string[]) {
  return names.map((name) => {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, "");
    return path;
  });
}
const plain = touch("run/a1.h5", "run/a2.h5", "run/b1.h5");
touch("run/.hidden.h5", "run/folder.h5/c.h5");

test.each([
  ["$HITS/a", `${folder}/a`],
  [`\${HITS}a`, `${folder}a`],
  ["a$$HITS", "a$HITS"],
  ["$ODD", "$HITS{a}"],
  ["5$/$1/{a,b}*", "5$/$1/{a,b}*"],
])("%s expands", (written, path) => {
  expect(expandPath(written, "file_out")).toBe(path);
});

test.each([
  ["$NOT_SET/a", /file_out.*\$NOT_SET is not set/],
  [`\${NOT_SET}/{name}.h5`, /NOT_SET.*placeholder \{name\}/],
  ["out_{n:04d}.h5", /file_out.*placeholder \{n:04d\}/],
  ["$toString", /toString is not set/],
])("%s is refused", (written, message) => {
  expect(() => expandPath(written, "file_out")).toThrow(message);
  expect(() => expandPath(written, "file_out")).toThrow(ConfigError);
});

test("a name that exists as written wins", async () => {
  const files = touch("cost$HITS {x}[1]/a$b.h5", "cost$HITS {x}[1]/b[1].h5", "cost$HITS {x}[1]/b1.h5");
  expect(expandPath("$HITS/cost$HITS {x}[1]/new.h5", "file_out")).toBe(
    join(folder, "cost$HITS {x}[1]/new.h5"),
  );
  expect(await resolveInputFiles(files)).toEqual(files);
  expect(await resolveInputFiles(["$HITS/cost$HITS {x}[1]/*.h5"])).toEqual(files.toSorted());
});

test("any escaped path comes back unchanged, whatever else exists", async () => {
  const part = fc.constantFrom(
    "$",
    "$HITS",
    "{",
    "}",
    "{a}",
    "*",
    "?",
    "[",
    "]",
    "(",
    ")",
    "!",
    "|",
    "+",
    "@",
    " ",
    "'",
    '"',
    "\\",
    "a",
    "é",
    "\n",
  );
  const names = fc.array(part, { minLength: 1, maxLength: 6 }).map((parts) => parts.join(""));
  const property = fc.asyncProperty(names, async (name) => {
    const path = join(folder, "odd", name);
    touch(`odd/${escapePath(name)}`, `odd/${name.split("$").join("$$")}`);
    expect(expandPath(escapePath(path), "file_out")).toBe(path);
    touch(`odd/${name}`);
    expect(await resolveInputFiles([escapePath(path)])).toEqual([path]);
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test.each([
  ["*.h5", [0, 1, 2]],
  ["**.h5", [0, 1, 2]],
  ["a?.h5", [0, 1]],
  ["[ab]1.h5", [0, 2]],
  ["[!a]1.h5", [2]],
  ["../r*/a[2-9].h5", [1]],
])("the pattern %s", async (pattern, indices) => {
  const found = await resolveInputFiles([`$HITS/run/${pattern}`]);
  expect(found.map((path) => join(path))).toEqual(indices.map((index) => plain[index]));
});

test.each(["(a|b)", "{a,b}", "!a", "+(a)", "a b'\"", "[1]", "a*", "$a", "a^"])(
  "%s is literal beside a wildcard",
  async (name) => {
    touch("beside/a-1.h5", "beside/1-1.h5");
    const files = touch(`beside/${name}-1.h5`);
    expect(await resolveInputFiles([`$HITS/beside/${escapePath(name)}-*.h5`])).toEqual(files);
  },
);

test("a relative pattern gives relative paths", async () => {
  const from = (path: string) => relative(process.cwd(), path);
  expect(await resolveInputFiles([from(join(folder, "run/*.h5"))])).toEqual(plain.map(from));
});

test("a list keeps its order, a pattern's matches are sorted, and repeats dropped with a warning, also through links", async () => {
  symlinkSync(join(folder, "run/b1.h5"), join(folder, "z.h5"));
  const warnings: Warning[] = [];
  const patterns = ["$HITS/z*.h5", "$HITS/run/b1.h5", "$HITS/run/*.h5"];
  expect(await resolveInputFiles(patterns, { onWarning: (warning) => warnings.push(warning) })).toEqual([
    join(folder, "z.h5"),
    ...plain.filter((path) => !path.endsWith("/b1.h5")),
  ]);
  expect(warnings).toEqual([{ code: "duplicate-input", message: expect.stringMatching(/b1.h5.*b1.h5/) }]);
});

test("everything that names no file is reported", async () => {
  const result = resolveInputFiles(["$HITS/run/*.h5", "$HITS/none/*.h5", "$HITS/absent.h5", "$HITS/run"]);
  await expect(result).rejects.toThrow(/none.*matches no file.*absent.*does not exist.*is a folder/s);
  await expect(result).rejects.toThrow(InputError);
  await expect(resolveInputFiles([])).rejects.toThrow(ConfigError);
  await expect(resolveInputFiles(["{a}", "$NOT_SET"])).rejects.toThrow(/\{a\}.*NOT_SET/s);
});
