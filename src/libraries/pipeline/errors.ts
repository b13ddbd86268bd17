import { DetsimError } from "../errors.js";
import { describe } from "./describe.js";

/** A network that cannot work, refused before any item is read. */
export class NetworkError extends DetsimError {
  override name = "NetworkError";
}

interface Culprit {
  stage: string;
  place: string;
  index?: number | undefined;
  item?: string | undefined;
}

/** A failure during a run. What was thrown is its `cause`. */
export class StageError extends DetsimError {
  override name = "StageError";
  /** The stage's label, or else its function's name, or else its kind. */
  readonly stage: string;
  /** The item's position, from 0, among those that reached the stage. */
  readonly index: number | undefined;
  /** A short description of the item. The item itself is not kept. */
  readonly item: string | undefined;
  /** What else failed while the run was being closed. */
  readonly suppressed: unknown[] = [];

  constructor({ stage, place, index, item }: Culprit, cause: unknown) {
    const at = index === undefined ? "" : ` on item ${index}`;
    const shown = item === undefined ? "" : ` (${item})`;
    super(`${place} failed${at}${shown}: ${reason(cause)}`, { cause });
    this.stage = stage;
    this.index = index;
    this.item = item;
  }
}

function reason(cause: unknown): string {
  if (cause instanceof Error) return cause.message;
  return typeof cause === "string" ? cause : describe(cause);
}

/** For a pipe inside a function whose failures already name their place: the wrapping would hide their class. */
export function unwrapped(error: unknown): unknown {
  return error instanceof StageError ? unwrapped(error.cause) : error;
}
