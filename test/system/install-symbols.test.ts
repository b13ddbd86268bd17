// The symbol check must refuse each way in which a binary can depend on the machine that built it.
import { execFileSync, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT, scratchFolder } from "../support/data.js";

const scratch = scratchFolder();

function compile(name: string, source: string, flags: string[] = []) {
  const file = join(scratch, name);
  execFileSync("cc", ["-shared", "-fPIC", "-o", file, "-xc", "-", "-xnone", ...flags], { input: source });
  return file;
}

const addonCalling = (name: string) =>
  `void ${name}(void); void napi_register_module_v1(void) { ${name}(); }`;

function check(file: string) {
  const script = join(ROOT, "scripts/check-symbols.mjs");
  const { status, stderr } = spawnSync(process.execPath, [script, file], { encoding: "utf8" });
  return { status, stderr };
}

const refused = (reason: RegExp) => ({ status: 1, stderr: expect.stringMatching(reason) });

describe.runIf(process.platform === "linux")("the symbol check", () => {
  test.each(["getpid", "napi_create_object"])("passes an addon that calls %s", (name) => {
    expect(check(compile("good.node", addonCalling(name)))).toMatchObject({ status: 0 });
  });

  test.each([
    ["gnu", "getrandom", /needs GLIBC_2\.25 for getrandom/],
    ["gnu", "inflate", /leaves inflate for the system/],
    ["musl", "H5Fopen", /leaves H5Fopen for the system/],
    ["musl", "getpid", /needs GLIBC_/],
  ])("refuses a %s addon that calls %s", (libc, name, reason) => {
    expect(check(compile(`bad-${libc}.node`, addonCalling(name)))).toEqual(refused(reason));
  });

  test.each(["libz.so.1", "libhdf5.so.103", "libstdc++.so.6"])("refuses an addon that needs %s", (name) => {
    const library = compile(name, "void helper(void) {}", [`-Wl,-soname,${name}`]);
    const { status, stderr } = check(compile("linked.node", addonCalling("helper"), [library]));
    expect(stderr).toContain(`needs the library ${name}`);
    expect(status).toBe(1);
  });

  test("refuses what is not an addon", () => {
    expect(check(compile("plain.node", "int one = 1;"))).toEqual(refused(/not a Node addon/));
    writeFileSync(join(scratch, "text.node"), "text");
    expect(check(join(scratch, "text.node"))).toEqual(refused(/Failed: .*text\.node/));
    expect(check(join(scratch, "absent.node"))).toEqual(refused(/no such file/));
  });
});
