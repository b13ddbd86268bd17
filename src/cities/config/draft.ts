import { formatValue } from "./print.js";
import type { Place, Report } from "./report.js";
import type { Condition, Key, Schema } from "./schema.js";
import type { Settings } from "./settings.js";

/** A number that has passed its key's own check. */
export interface Field {
  readonly value: number;
  readonly place: Place | undefined;
  /** The key's path and its value, for messages. */
  readonly text: string;
  show(other: number): string;
  set(corrected: number): void;
}

/** The values that have passed their own checks so far: what the rules between keys work on. */
export class Draft {
  readonly values = new Map<Key, unknown>();

  constructor(
    private readonly schema: Schema,
    private readonly settings: Settings,
    readonly report: Report,
  ) {}

  /** Nothing, if the key is missing, faulty or ignored. */
  get(path: string): unknown {
    return this.values.get(this.key(path));
  }

  isWritten(path: string): boolean {
    return this.settings.entries.has(this.key(path));
  }

  field(path: string): Field | undefined {
    const key = this.key(path);
    const value = this.values.get(key);
    if (typeof value !== "number") return undefined;
    return {
      value,
      place: this.settings.entries.get(key)?.place,
      text: this.text(path),
      show: (other) => formatValue(key, other),
      set: (corrected) => this.values.set(key, corrected),
    };
  }

  text(path: string): string {
    return `${path} (${formatValue(this.key(path), this.get(path))})`;
  }

  /** The first of the conditions that does not hold, or cannot be told to. */
  unmet(conditions: readonly Condition[]): Condition | undefined {
    return conditions.find(
      ({ when: [path, ...values] }) => !values.some((value) => value === this.get(path)),
    );
  }

  private key(path: string): Key {
    const key = this.schema.keys.find((known) => known.path === path);
    if (!key) throw new Error(`${this.schema.city} has no key ${path}`);
    return key;
  }
}
