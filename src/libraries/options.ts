// What every public function does with its options, for callers whom no compiler has checked.
import { ConfigError } from "./errors.js";
import { nearest, quote } from "./names.js";

type Missing<Options, Names extends readonly unknown[]> = Exclude<keyof Options, Names[number]>;
/** Makes a list that leaves an option out fail to compile, and names that option. */
type Complete<Options, Names extends readonly unknown[]> = [Missing<Options, Names>] extends [never]
  ? unknown
  : { readonly theListLacks: Missing<Options, Names> };

/**
 * Warns of each option that is not in `knownNames`, through `options.onWarning` or else Node's own warnings.
 * Throws a `ConfigError` if `options` is neither an object of options nor `undefined`.
 */
export function warnOfUnknownOptions<Options extends object, const Names extends readonly (keyof Options)[]>(
  functionName: string,
  options: Options | undefined,
  knownNames: Names & NoInfer<Complete<Options, Names>>,
): void {
  if (options === undefined) return;
  const type = typeName(options);
  // Whatever has a `signal`, such as an AbortController, serves as options.
  if (type !== "Object" && type !== "Module" && !(Object(options).signal instanceof AbortSignal)) {
    const example = `{ ${String(knownNames[0] ?? "name")}: ... }`;
    throw new ConfigError(
      `${functionName}: options must be an object such as ${example}, but its type is ${type}.`,
    );
  }
  const onWarning: unknown = Reflect.get(options, "onWarning");
  if (onWarning !== undefined && onWarning !== null && typeof onWarning !== "function")
    throw new ConfigError(
      `${functionName}: onWarning must be a function, but its type is ${typeName(onWarning)}.`,
    );

  const known: readonly PropertyKey[] = knownNames;
  for (const name of Object.keys(options)) {
    if (known.includes(name) || Reflect.get(options, name) === undefined) continue;
    const guess =
      known.length > 0 ? ` The nearest known option is ${quote(nearest(name, known.map(String)))}.` : "";
    const message = `${functionName} has no option ${quote(name)}, and ignores it.${guess}`;
    if (typeof onWarning === "function") onWarning({ code: "unknown-option", message });
    else emitOnce(message);
  }
}

function typeName(value: unknown): string {
  if (value === null) return "null";
  return typeof value === "object" ? Object.prototype.toString.call(value).slice(8, -1) : typeof value;
}

const MAX_REMEMBERED = 1000;
const emitted = new Set<string>();

/** A call in a loop must not flood the host's terminal. */
export function emitOnce(message: string): void {
  if (emitted.has(message)) return;
  if (emitted.size === MAX_REMEMBERED) emitted.clear();
  emitted.add(message);
  process.emitWarning(message, { type: "DetsimWarning", code: "unknown-option" });
}
