// What an import can bring. Nothing here starts a program, opens a file or changes anything outside the scope.
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { posix } from "node:path";
import { messageOf } from "../../../../libraries/errors.js";
import { nearest, quote } from "../../../../libraries/names.js";
import { filesMatching } from "../../input-files.js";
import { joinPaths, pathValue } from "../arithmetic.js";
import type { Scope } from "../scope.js";
import { NEVER_RUN } from "../syntax.js";
import { UNIT_NAMES } from "../unit-names.js";
import {
  dictValue,
  listValue,
  NONE,
  numberValue,
  textValue,
  truthValue,
  type Value,
  ValueFault,
} from "../values.js";
import { type Apply, type Call, functions } from "./call.js";
import { MATH, NUMPY } from "./numbers.js";

/** IC's bare names, by the enumeration that each belongs to. Each stands for its own text. */
export const SYMBOLS = {
  EventRange: ["all", "last"],
  CutAlgo: ["threshold", "pyrrha", "no_cut"],
  SiPMThreshold: ["common", "individual"],
  SiPMSelectionMethod: ["median_std_method", "top_n_method"],
};

const UNITS = "invisible_cities.core.system_of_units";

/** A copy of a list or dictionary. With a `depth`, those inside it are copied too. */
export function copied(value: Value, scope: Scope, depth?: number): Value {
  const inner = (item: Value) => (depth === undefined ? item : copied(item, scope, scope.descend(depth)));
  scope.make(1);
  if (value.kind === "list") {
    scope.spend(value.items.length);
    return listValue(value.items.map(inner), value.type);
  }
  if (value.kind !== "dict") return value;
  scope.make(value.entries.size);
  return dictValue(
    Array.from(value.entries, ([name, entry]) => [name, { ...entry, value: inner(entry.value) }]),
  );
}

const variable = (name: string) => (Object.hasOwn(process.env, name) ? process.env[name] : undefined);
const ofPath =
  (f: (path: string) => string): Apply =>
  (call) =>
    textValue(f(call.text()));
const joined = (call: Call) => joinPaths(call.rest().map((part) => call.text(part)));
const basename = (path: string) => path.slice(path.lastIndexOf("/") + 1);

function dirname(path: string): string {
  let end = path.lastIndexOf("/");
  while (end > 0 && path[end - 1] === "/") end -= 1;
  return end === 0 ? "/" : path.slice(0, Math.max(end, 0));
}

/** A look at the file system costs as much as this many values. */
const LOOK = 1000;

const OS_PATH: Record<string, Apply> = {
  join: (call) => textValue(joined(call)),
  basename: ofPath(basename),
  dirname: ofPath(dirname),
  abspath: ofPath((path) => posix.resolve(path)),
  normpath: ofPath((path) => posix.normalize(path).replace(/(?<=.)\/$/, "")),
  expanduser: ofPath((path) => path.replace(/^~(?=\/|$)/, () => homedir())),
  expandvars(call) {
    const expand = (written: string, bare?: string, braced?: string) =>
      call.text(textValue(variable(bare ?? braced ?? "") ?? written));
    return textValue(call.text().replace(/\$(?:(\w+)|\{(\w+)\})/g, expand));
  },
  split(call) {
    const path = call.text();
    return listValue([dirname(path), basename(path)].map(textValue), "tuple");
  },
  splitext(call) {
    const path = call.text();
    const ending = posix.extname(basename(path));
    return listValue([path.slice(0, path.length - ending.length), ending].map(textValue), "tuple");
  },
  exists(call) {
    call.scope.make(LOOK / 100);
    return truthValue(existsSync(call.text()));
  },
};

const FUNCTIONS: Record<string, Record<string, Apply>> = {
  math: MATH,
  numpy: NUMPY,
  "os.path": OS_PATH,
  os: {
    getcwd: () => textValue(process.cwd()),
    getenv(call) {
      const [value, fallback = NONE] = [variable(call.text()), call.optional("default")];
      return value === undefined ? fallback : textValue(value);
    },
  },
  pathlib: { Path: (call) => pathValue(joined(call)) },
  copy: {
    copy: (call) => copied(call.value(), call.scope),
    deepcopy: (call) => copied(call.value(), call.scope, 0),
  },
  glob: {
    glob(call) {
      const pattern = call.text();
      call.scope.make(LOOK);
      let files: string[];
      try {
        files = filesMatching([{ text: pattern, literal: false }]);
      } catch (error) {
        throw new ValueFault(`${quote(pattern)} cannot be used as a pattern (${messageOf(error)}).`);
      }
      call.scope.make(files.length);
      return listValue(files.map(textValue));
    },
  },
};

let everything: Map<string, Value> | undefined;

/** All that modules hold, by dotted name. It is made when first needed, since few configurations import anything. */
function library(): ReadonlyMap<string, Value> {
  if (everything) return everything;
  const constants = { pi: Math.PI, e: Math.E, inf: Number.POSITIVE_INFINITY, nan: Number.NaN };
  everything = new Map([
    ...Object.entries(FUNCTIONS).flatMap(([module, table]) => functions(table, `${module}.`)),
    ...["math", "numpy"].flatMap((module) =>
      Object.entries(constants).map(([name, number]) => [`${module}.${name}`, numberValue(number)] as const),
    ),
    ["math.tau", numberValue(2 * Math.PI)],
    ["os.sep", textValue("/")],
    ["os.environ", NONE],
    ...Array.from(UNIT_NAMES, ([name, unit]) => [`${UNITS}.${name}`, unit] as const),
    ...Object.entries(SYMBOLS).flatMap(([type, names]) =>
      names.map((name) => [`invisible_cities.types.symbols.${type}.${name}`, textValue(name)] as const),
    ),
  ]);
  for (const path of [...everything.keys()])
    for (let end = path.indexOf("."); end >= 0; end = path.indexOf(".", end + 1))
      everything.set(path.slice(0, end), { kind: "module", name: path.slice(0, end) });
  return everything;
}

/** What the library lacks can be imported. It is a problem only where it is used. */
export function imported(path: string, scope: Scope): Value {
  if (path !== "os.environ") return library().get(path) ?? { kind: "module", name: path };
  const { entries } = dictValue(
    Object.entries(process.env).map(([name, text]) => [name, { value: textValue(text ?? "") }]),
  );
  scope.make(entries.size);
  return {
    kind: "dict",
    entries,
    fixed: "a configuration cannot change the environment. Set the variable in the shell.",
  };
}

function namesIn(module: string, scope: Scope): string[] {
  scope.spend(library().size);
  const inside = [...library().keys()].filter((path) => path.startsWith(`${module}.`));
  return inside.map((path) => path.slice(module.length + 1)).filter((name) => !name.includes("."));
}

export function membersOf(module: string, scope: Scope): [string, Value][] {
  // Every configuration has the units already.
  if (module === UNITS) return [];
  return namesIn(module, scope).map((name) => [name, imported(`${module}.${name}`, scope)]);
}

export function memberOf(module: string, name: string, scope: Scope): Value {
  const path = `${module}.${name}`;
  if (library().has(path)) return (module === UNITS && scope.builtIn(name)) || imported(path, scope);
  const known = namesIn(module, scope);
  const guess = known.length > 0 ? ` The nearest known name is ${quote(nearest(name, known))}.` : "";
  throw new ValueFault(`${quote(path)} is not supported.${guess} ${NEVER_RUN}`);
}
