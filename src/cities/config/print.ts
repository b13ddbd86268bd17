import type { Key, Measure, Schema } from "./schema.js";
import { INFINITE } from "./types.js";

/** A .conf, with units, that loads back to the same configuration, bit for bit. */
export function formatConfigOf<C extends object>(schema: Schema<C>, config: NoInfer<C>): string {
  const blocks: { group: string | undefined; rows: [string, string][] }[] = [];
  for (const [key, value] of valuesOf(schema, config)) {
    const [group, inner] = key.group?.split(".") ?? [];
    if (blocks.length === 0 || blocks.at(-1)?.group !== group) blocks.push({ group, rows: [] });
    const text = formatValue(key, value);
    // A group within a group has one key that applies.
    blocks.at(-1)?.rows.push(inner ? [inner, `dict(${key.name} = ${text})`] : [key.name, text]);
  }
  const texts = blocks.map(({ group, rows }) => {
    const width = Math.max(...rows.map(([name]) => name.length));
    const lines = rows.map(([name, text]) => `${name.padEnd(width)} = ${text}`);
    return group ? `${group} = dict(\n${lines.map((line) => `    ${line},\n`).join("")})` : lines.join("\n");
  });
  return `${texts.join("\n\n")}\n`;
}

/** Each key, after its groups and their dots, with its value as text. As in IC's files, numbers are in base units. */
export function flattenConfigOf<C extends object>(schema: Schema<C>, config: NoInfer<C>): [string, string][] {
  return valuesOf(schema, config).map(([key, value]) => {
    if (typeof value === "object") return [key.path, formatValue(key, value)];
    const prefix = key.type === "choice" && key.symbols ? `${key.symbols}.` : "";
    return [key.path, infinityOf(key, value) ?? `${prefix}${value}`];
  });
}

function valuesOf({ keys }: Schema, config: object): [Key, unknown][] {
  const member = (holder: unknown, name: string): unknown => Reflect.get(Object(holder), name);
  return keys
    .map((key): [Key, unknown] => [key, key.path.split(".").reduce(member, config)])
    .filter(([, value]) => value !== undefined);
}

function infinityOf(key: Key, value: unknown): string | undefined {
  if (key.type !== "quantity" || !key.mayBeInfinite) return undefined;
  return value === INFINITE ? "inf" : value === -INFINITE ? "-inf" : undefined;
}

export function formatValue(key: Key, value: unknown): string {
  if (value === null) return "None";
  if (typeof value === "string") return key.type === "choice" && key.symbols ? value : formatText(value);
  if (Array.isArray(value)) return `[${value.map((item) => formatValue(key, item)).join(", ")}]`;
  if (typeof value === "object" && "start" in value) {
    const stop = "stop" in value ? value.stop : undefined;
    return value.start === 0 && stop === undefined ? "all" : `${value.start}, ${stop ?? "last"}`;
  }
  if (key.type !== "quantity" || typeof value !== "number") return String(value);
  const infinity = infinityOf(key, value);
  return infinity ? `float("${infinity}")` : formatQuantity(value, key.measure);
}

/** Escapes the characters that an editor or a reader of text may take for a line end or a mark. */
function formatText(text: string): string {
  const escaped = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(/[\u007f-\u00a0\u2028\u2029\ufeff\ufffd]/g, escaped);
}

/** The shortest number that gives exactly `value` in a usual unit; failing that, the base unit. */
function formatQuantity(value: number, { usual, base }: Measure): string {
  for (const [unit, apply] of usual) {
    if (usual.length > 1 && Math.abs(value) < apply(1)) continue;
    for (let digits = 1; digits <= 17; digits++) {
      const number = Number((value / apply(1)).toPrecision(digits));
      if (apply(number) === value) return `${number}${unit}`;
    }
  }
  return `${value}${base}`;
}
