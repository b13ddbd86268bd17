import { quote } from "../../../../libraries/names.js";
import { itemsOf } from "../collections.js";
import type { Scope } from "../scope.js";
import {
  asNumber,
  asWhole,
  type DictValue,
  FAILED,
  type NumberValue,
  refuse,
  type Value,
  ValueFault,
} from "../values.js";

export type Apply = (call: Call) => Value;

/** Functions as values, each under its name. */
export function functions(table: Readonly<Record<string, Apply>>, prefix = ""): [string, Value][] {
  return Object.entries(table).map(([name, apply]) => [
    prefix + name,
    { kind: "function", name: prefix + name, apply },
  ]);
}

/** A call's arguments. The function takes them in order, or by name; one that it leaves is an error. */
export class Call {
  private position = 0;

  constructor(
    readonly name: string,
    private readonly listed: readonly Value[],
    private readonly named: DictValue,
    readonly scope: Scope,
  ) {}

  make(apply: Apply): Value {
    if (this.listed.includes(FAILED)) return FAILED;
    const result = apply(this);
    const [name] = this.named.entries.keys();
    if (name !== undefined) throw new ValueFault(`${this.name} takes no argument ${quote(name)} here.`);
    if (this.position < this.listed.length)
      throw new ValueFault(`${this.name} takes ${this.position} arguments here, not ${this.listed.length}.`);
    return result;
  }

  /** An argument that can only be given by name. */
  keyword(name: string): Value | undefined {
    const value = this.named.entries.get(name)?.value;
    this.named.entries.delete(name);
    return value;
  }

  optional(name = ""): Value | undefined {
    return this.position < this.listed.length ? this.listed[this.position++] : this.keyword(name);
  }

  /** As `optional`, where `None` means the same as no argument. */
  given(name = ""): Value | undefined {
    const value = this.optional(name);
    return value?.kind === "none" ? undefined : value;
  }

  value(name = ""): Value {
    const value = this.optional(name);
    if (!value) throw new ValueFault(`${this.name} needs another argument.`);
    return value;
  }

  number(name = ""): NumberValue {
    return asNumber(this.value(name));
  }

  whole(name: string, fallback: number): number {
    const value = this.given(name);
    return value ? asWhole(value) : fallback;
  }

  text(value = this.value()): string {
    if (value.kind !== "text") return refuse("text", value);
    this.scope.spend(value.text.length);
    return value.text;
  }

  items(): Value[] {
    return itemsOf(this.value(), this.scope);
  }

  rest(): Value[] {
    const values = this.listed.slice(this.position);
    this.position = this.listed.length;
    return values;
  }

  /** All the arguments that have names, as a dictionary. */
  keywords(): DictValue {
    const entries = new Map(this.named.entries);
    this.named.entries.clear();
    return { kind: "dict", entries };
  }
}
