const MAX_TEXT = 40;
const MAX_ENTRIES = 4;
const MAX_DEPTH = 2;
const MAX_LENGTH = 160;

/** One short line about any value. It reads only a few entries, calls no getter and never throws. */
export function describe(value: unknown): string {
  try {
    return shorten(sketch(value, 0), MAX_LENGTH);
  } catch {
    return "[unreadable]";
  }
}

function shorten(text: string, limit: number): string {
  return text.length > limit ? `${text.slice(0, limit)}…` : text;
}

function quote(text: string): string {
  return JSON.stringify(shorten(text, MAX_TEXT));
}

function sketch(value: unknown, depth: number): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return shorten(String(value), MAX_TEXT);

  const type: string = Object.getPrototypeOf(value)?.constructor?.name ?? "Object";
  if (value instanceof Map || value instanceof Set) return `${type}(${value.size})`;
  if (ArrayBuffer.isView(value)) return `${type}(${"length" in value ? value.length : value.byteLength})`;
  if (Array.isArray(value)) {
    if (depth >= MAX_DEPTH || value.length > MAX_ENTRIES) return `Array(${value.length})`;
    return `[${value.map((element) => sketch(element, depth + 1)).join(", ")}]`;
  }
  const prefix = type === "Object" ? "" : `${type} `;
  return depth >= MAX_DEPTH ? `${prefix}{…}` : `${prefix}{ ${sketchFields(value, depth).join(", ")} }`;
}

function sketchFields(record: object, depth: number): string[] {
  const fields: string[] = [];
  for (const key in record) {
    if (fields.length === MAX_ENTRIES) return [...fields, "…"];
    const field = Object.getOwnPropertyDescriptor(record, key);
    const shown = field && "value" in field ? sketch(field.value, depth + 1) : "…";
    fields.push(`${/^\w{1,40}$/.test(key) ? key : quote(key)}: ${shown}`);
  }
  return fields;
}
