// Checks the types of a distribution's arguments. The addon checks their values.
import { wrongArgument } from "../../libraries/arguments.js";
import { listOf, refuseExtra } from "../../libraries/calls.js";
import { ConfigError } from "../../libraries/errors.js";
import { isFrame } from "../../libraries/frame/storage.js";

function numberFrom(name: string, value: unknown): number {
  if (typeof value === "number") return value;
  throw wrongArgument(name, value, "a number");
}

/** The values of a call's named parameters, which must be all that it was given. */
export function numbersFrom(
  functionName: string,
  given: IArguments,
  named: Record<string, unknown>,
): number[] {
  const values = Object.entries(named).map(([name, value]) => numberFrom(`${functionName}'s ${name}`, value));
  refuseExtra(ConfigError, functionName, given, values.length);
  return values;
}

export function listFrom(name: string, given: unknown): number[] {
  const list = isFrame(given) ? undefined : listOf(given);
  if (!list) throw wrongArgument(name, given, "a list of numbers");
  return Array.from(list, (value, index) => numberFrom(`${name}[${index}]`, value));
}
