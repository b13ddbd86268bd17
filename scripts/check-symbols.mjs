import { existsSync } from "node:fs";
import { basename, resolve } from "node:path";
import { Failure, main, runAll } from "./lib/commands.mjs";
import { checkSymbols } from "./lib/symbols.mjs";

/** @param {string} file */
function check(file) {
  if (!existsSync(file)) throw new Failure("no such file");
  checkSymbols(resolve(file), basename(file).includes("musl") ? "musl" : "glibc");
}

main((files) => {
  if (files.length === 0) throw new Failure("Usage: node scripts/check-symbols.mjs detsim.linux-*.node");
  runAll(Object.fromEntries(files.map((file) => [file, () => check(file)])));
});
