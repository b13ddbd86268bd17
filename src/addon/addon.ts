// The one module that loads the Rust addon, and that gives its failures their classes.

import type * as Addon from "../../index.js";
import {
  ConfigError,
  DetsimError,
  InputError,
  LimitError,
  messageOf,
  OutputError,
} from "../libraries/errors.js";
import { PACKAGE_ROOT } from "../package.js";
import { loadBinary } from "./binary.js";

export type { Addon };

let loaded: typeof Addon | undefined;

export function addon(): typeof Addon {
  loaded ??= loadBinary(PACKAGE_ROOT) as typeof Addon;
  return loaded;
}

const CLASS_OF_KIND: Readonly<Record<string, typeof DetsimError>> = {
  argument: ConfigError,
  input: InputError,
  output: OutputError,
  limit: LimitError,
  cancelled: DetsimError,
};

function typed(error: unknown): DetsimError {
  if (error instanceof DetsimError) return error;
  const [, kind, message] = /^\[(\w+)\] (.*)$/s.exec(messageOf(error)) ?? [];
  // Node-API itself refuses a value of the wrong type, with no kind.
  if (kind === undefined) return new ConfigError(`an argument has the wrong type: ${messageOf(error)}`);
  const Class = CLASS_OF_KIND[kind];
  return Class ? new Class(message) : new DetsimError(`a bug in detsim, please report it: ${message}`);
}

export async function native<T>(call: () => Promise<T>): Promise<T> {
  try {
    return await call();
  } catch (error) {
    throw typed(error);
  }
}

export function nativeSync<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw typed(error);
  }
}
