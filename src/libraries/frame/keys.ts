// Numbers the distinct keys of a frame's rows, for groups, joins and `unique`.
import { wordsOf } from "./column.js";
import type { Field } from "./storage.js";

/** Each row's key as a number from 0, given out in order of first appearance. */
export interface Codes {
  readonly ofRow: Int32Array;
  readonly size: number;
}

/** A table of every possible key is quicker than hashing, while it is not much longer than the column. */
const fitsTable = (span: number, rows: number) => span <= 2 * rows + 256;

/** All NaNs are one key, and so are 0 and −0. */
export function encodeKeys(keys: readonly Field[]): Codes {
  return keys.map(encodeColumn).reduce(encodePairs);
}

/** The row in which each key first appears. */
export function firstRows({ ofRow, size }: Codes): Int32Array {
  const rows = new Int32Array(size);
  for (let row = 0, code = 0; code < size; row++) if (ofRow[row] === code) rows[code++] = row;
  return rows;
}

export interface Runs {
  /** Row numbers, key after key. */
  readonly order: Int32Array;
  /** Where each key starts in that order, and then the number of rows. */
  readonly bounds: Int32Array;
}

/** A counting sort, so the rows of one key keep their order. */
export function orderByKey({ ofRow, size }: Codes): Runs {
  const bounds = new Int32Array(size + 1);
  for (let row = 0; row < ofRow.length; row++) (bounds[(ofRow[row] as number) + 1] as number)++;
  for (let code = 0; code < size; code++) (bounds[code + 1] as number) += bounds[code] as number;
  const next = bounds.slice();
  const order = new Int32Array(ofRow.length);
  for (let row = 0; row < ofRow.length; row++) order[(next[ofRow[row] as number] as number)++] = row;
  return { order, bounds };
}

function encodeColumn({ type, column }: Field): Codes {
  if (type === "text") return encodeTexts(column as readonly string[]);
  if (type === "bool") return encodeIntegers(new Int32Array(column as Uint8Array).map(Math.sign));
  if (type === "i64" || type === "u64") {
    const words = wordsOf(column);
    const low = lowWords(words);
    return low ? encodeIntegers(low) : encodeWords(words);
  }
  const numbers = column as Float64Array;
  const whole = type === "i32" ? (column as Int32Array) : new Int32Array(numbers);
  if ((type !== "f64" && type !== "f32") || areEqual(whole, numbers)) return encodeIntegers(whole);
  const canonical = new Float64Array(numbers);
  for (let row = 0; row < canonical.length; row++) {
    const value = canonical[row] as number;
    if (!value) canonical[row] = value === 0 ? 0 : Number.NaN;
  }
  return encodeWords(wordsOf(canonical));
}

function areEqual(whole: Int32Array, numbers: Float64Array): boolean {
  for (let row = 0; row < whole.length; row++) if (whole[row] !== numbers[row]) return false;
  return true;
}

/** The low halves of 64-bit integers, if they tell them all apart. */
function lowWords(words: Int32Array): Int32Array | undefined {
  const low = new Int32Array(words.length / 2);
  for (let row = 0; row < low.length; row++) {
    if (words[2 * row + 1] !== words[1]) return undefined;
    low[row] = words[2 * row] as number;
  }
  return low;
}

function encodeIntegers(values: Int32Array): Codes {
  let low = values[0] ?? 0;
  let high = low;
  for (let row = 0; row < values.length; row++) {
    const value = values[row] as number;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  if (!fitsTable(high - low, values.length)) return encodeWords(interleave(values, values));
  const seen = new Int32Array(high - low + 1).fill(-1);
  const ofRow = new Int32Array(values.length);
  let size = 0;
  for (let row = 0; row < values.length; row++) {
    const place = (values[row] as number) - low;
    if ((seen[place] as number) < 0) seen[place] = size++;
    ofRow[row] = seen[place] as number;
  }
  return { ofRow, size };
}

function encodePairs(first: Codes, second: Codes): Codes {
  if (first.size * second.size >= 2 ** 31) return encodeWords(interleave(first.ofRow, second.ofRow));
  const both = first.ofRow;
  for (let row = 0; row < both.length; row++) {
    both[row] = (both[row] as number) * second.size + (second.ofRow[row] as number);
  }
  return encodeIntegers(both);
}

function interleave(first: Int32Array, second: Int32Array): Int32Array {
  const words = new Int32Array(2 * first.length);
  for (let row = 0; row < first.length; row++) {
    words[2 * row] = first[row] as number;
    words[2 * row + 1] = second[row] as number;
  }
  return words;
}

/** A slot holds a key's two words and its code plus one, so that a look-up touches one line of the cache. */
const SLOT = 3;

/** Keys of two words each, in a hash table that is never more than half full. A `Map` is far slower. */
function encodeWords(words: Int32Array): Codes {
  const ofRow = new Int32Array(words.length / 2);
  let slots: Int32Array = new Int32Array(SLOT * 256);
  let mask = 255;
  let size = 0;
  for (let row = 0; row < ofRow.length; row++) {
    const first = words[2 * row] as number;
    const second = words[2 * row + 1] as number;
    const at = slotOf(slots, mask, first, second);
    if (slots[at + 2] === 0) {
      slots[at] = first;
      slots[at + 1] = second;
      slots[at + 2] = ++size;
    }
    ofRow[row] = (slots[at + 2] as number) - 1;
    if (2 * size > mask) {
      mask = 2 * mask + 1;
      slots = rehashed(slots, mask);
    }
  }
  return { ofRow, size };
}

function slotOf(slots: Int32Array, mask: number, first: number, second: number): number {
  let hash = Math.imul(first, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 15) ^ second, 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 15), 0xc2b2ae35);
  for (let slot = (hash ^ (hash >>> 16)) & mask; ; slot = (slot + 1) & mask) {
    const at = SLOT * slot;
    if (slots[at + 2] === 0 || (slots[at] === first && slots[at + 1] === second)) return at;
  }
}

function rehashed(old: Int32Array, mask: number): Int32Array {
  const slots = new Int32Array(SLOT * (mask + 1));
  for (let from = 0; from < old.length; from += SLOT) {
    if (old[from + 2] === 0) continue;
    const to = slotOf(slots, mask, old[from] as number, old[from + 1] as number);
    for (let word = 0; word < SLOT; word++) slots[to + word] = old[from + word] as number;
  }
  return slots;
}

const MOST_IN_A_MAP = 2 ** 24;

function encodeTexts(texts: readonly string[]): Codes {
  const full: Map<string, number>[] = [];
  let seen = new Map<string, number>();
  const ofRow = new Int32Array(texts.length);
  let size = 0;
  for (let row = 0; row < texts.length; row++) {
    const text = texts[row] as string;
    let code = seen.get(text) ?? full.find((earlier) => earlier.has(text))?.get(text);
    if (code === undefined) {
      code = size++;
      if (seen.set(text, code).size === MOST_IN_A_MAP) {
        full.push(seen);
        seen = new Map();
      }
    }
    ofRow[row] = code;
  }
  return { ofRow, size };
}
