// The one module that loads the Rust addon, and that gives its failures their classes.
import { existsSync } from "node:fs";
import { join } from "node:path";
import type * as Addon from "../index.js";
import { ConfigError, DetsimError, InputError, LimitError, messageOf, OutputError } from "./errors.js";

export type { Addon };

const ROOT = join(__dirname, "..");
let loaded: typeof Addon | undefined;

function platformName(): string {
  const { platform, arch } = process;
  if (platform === "win32") return `${platform}-${arch}-msvc`;
  if (platform !== "linux") return `${platform}-${arch}`;
  const musl = existsSync(`/lib/ld-musl-${arch === "x64" ? "x86_64" : "aarch64"}.so.1`);
  return `${platform}-${arch}-${musl ? "musl" : "gnu"}`;
}

export function addon(): typeof Addon {
  if (loaded) return loaded;
  try {
    loaded = require(join(ROOT, `detsim.${platformName()}.node`)) as typeof Addon;
    return loaded;
  } catch (cause) {
    throw new DetsimError(
      `detsim has no working binary for ${platformName()}. Install Rust, a C compiler and CMake, ` +
        `then run \`npm run build\` in ${ROOT}`,
      { cause },
    );
  }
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
