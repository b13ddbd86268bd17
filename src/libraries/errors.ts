/** A failure that the user can put right. The message names the file, the place and the remedy. */
export class DetsimError extends Error {
  override name = "DetsimError";
}

/** A configuration, flag or argument that cannot be used. */
export class ConfigError extends DetsimError {
  override name = "ConfigError";
}

/** An input that is missing, unreadable, or holds values that cannot be used. */
export class InputError extends DetsimError {
  override name = "InputError";
}

/** An output that cannot be written. */
export class OutputError extends DetsimError {
  override name = "OutputError";
}

/** A request beyond one of the stated limits. */
export class LimitError extends DetsimError {
  override name = "LimitError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
