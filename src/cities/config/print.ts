import { KEYS, type Key, type Measure } from "./keys.js";
import { type Config, INFINITE_LIFETIME } from "./types.js";

/** A .conf, with units, that loads back to the same `Config`, bit for bit. */
export function formatConfig(config: Config): string {
  const blocks: { group: string | undefined; rows: [string, string][] }[] = [];
  for (const [key, value] of valuesOf(config)) {
    if (blocks.length === 0 || blocks.at(-1)?.group !== key.group)
      blocks.push({ group: key.group, rows: [] });
    blocks.at(-1)?.rows.push([key.name, formatValue(key, value)]);
  }
  const texts = blocks.map(({ group, rows }) => {
    const width = Math.max(...rows.map(([name]) => name.length));
    const lines = rows.map(([name, text]) => `${name.padEnd(width)} = ${text}`);
    return group ? `${group} = dict(\n${lines.map((line) => `    ${line},\n`).join("")})` : lines.join("\n");
  });
  return `${texts.join("\n\n")}\n`;
}

/** Each key, after its group and a dot, with its value as text. As in IC's files, numbers are in base units. */
export function flattenConfig(config: Config): [string, string][] {
  return valuesOf(config).map(([key, value]) => {
    if (typeof value === "object") return [key.path, formatValue(key, value)];
    return [key.path, value === INFINITE_LIFETIME && key.name === "lifetime" ? "inf" : String(value)];
  });
}

function valuesOf(config: Config): [Key, unknown][] {
  return KEYS.flatMap((key) => {
    const value: unknown = Reflect.get(key.group ? config[key.group] : config, key.name);
    return value === undefined ? [] : [[key, value] as [Key, unknown]];
  });
}

export function formatValue(key: Key, value: unknown): string {
  if (typeof value === "string") return formatText(value);
  if (Array.isArray(value)) return `[${value.map(formatText).join(", ")}]`;
  if (typeof value === "object" && value !== null && "start" in value) {
    const stop = "stop" in value ? value.stop : undefined;
    return value.start === 0 && stop === undefined ? "all" : `${value.start}, ${stop ?? "last"}`;
  }
  if (key.type !== "quantity" || typeof value !== "number") return String(value);
  return key.mayBeInfinite && value === INFINITE_LIFETIME
    ? 'float("inf")'
    : formatQuantity(value, key.measure);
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
