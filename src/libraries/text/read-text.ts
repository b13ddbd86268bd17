import { isUtf8 } from "node:buffer";
import { open } from "node:fs/promises";
import { InputError, LimitError, messageOf } from "../errors.js";

/** Text in which U+FFFD stands for bytes that could not be decoded. */
export interface DecodedText {
  readonly text: string;
  /** False when there were such bytes: the file is in a legacy code page, or damaged. */
  readonly intact: boolean;
}

export const UNDECODABLE = "\uFFFD";
export const UNDECODABLE_REMEDY = "has bytes that are not UTF-8 or UTF-16; save the file as UTF-8";

const SNIFFED_BYTES = 4096;
const BINARY_SIGNATURES: readonly (readonly [signature: string, description: string])[] = [
  ["\x89HDF\r\n\x1a\n", "an HDF5 file"],
  ["SQLite format 3\0", "an SQLite database"],
  ["\x1f\x8b", "a gzip archive"],
  ["PK\x03\x04", "a zip archive or a spreadsheet workbook"],
  ["\xd0\xcf\x11\xe0", "a spreadsheet workbook"],
];

/** Whether a file that starts with these bytes is the stub that Git LFS leaves in its place. */
export function isLfsPointer(head: Uint8Array): boolean {
  return startsWith(head, "version https://git-lfs.github.com/spec/");
}

/**
 * Reads a user's text file, in UTF-8 or UTF-16, with or without a byte-order mark.
 * A legacy code page is accepted where it only affects `#` comments. Elsewhere it is refused,
 * because the code page cannot be known and a wrong guess would change a name or a path.
 *
 * @param what Names the file's role in messages, such as "configuration".
 */
export async function readTextFile(path: string, what: string, maxBytes: number): Promise<string> {
  const decoded = await decodeTextFile(path, what, maxBytes);
  const text = normaliseLineEnds(decoded.text);
  if (decoded.intact) return text;
  const index = text.split("\n").findIndex((line) => withoutComment(line).includes(UNDECODABLE));
  if (index >= 0) throw new InputError(`${what} ${path}, line ${index + 1}: ${UNDECODABLE_REMEDY}`);
  return text;
}

/** \r\r\n is what a Windows program leaves when it writes \r\n to a file opened as text. */
export const normaliseLineEnds = (text: string) => text.replace(/\r\r\n|\r\n?/g, "\n");

/** The first step of `readTextFile`, for a format with its own rules on line ends and damaged text. */
export async function decodeTextFile(path: string, what: string, maxBytes: number): Promise<DecodedText> {
  const subject = `${what} ${path}`;
  const { text, intact } = decode(await readBytes(path, subject, maxBytes), subject);
  if (text.includes("\0")) throw new InputError(`${subject} is a binary file, not text`);
  if (isLfsPointer(Buffer.from(text.slice(0, 100)))) {
    throw new InputError(
      `${subject} is a Git LFS pointer, not the file itself; run \`git lfs pull\` in its repository`,
    );
  }
  return { text, intact };
}

async function readBytes(path: string, subject: string, maxBytes: number): Promise<Buffer> {
  const tooLarge = (size: string) => new LimitError(`${subject} has ${size} bytes; the limit is ${maxBytes}`);
  try {
    const file = await open(path);
    try {
      const status = await file.stat();
      if (status.isDirectory()) throw new InputError(`${subject} is a folder, not a file`);
      if (status.size > maxBytes) {
        // A large HDF5 file given by mistake is better told what it is than how large it is.
        refuseBinary((await file.read(Buffer.alloc(16), 0, 16, 0)).buffer, subject);
        throw tooLarge(String(status.size));
      }
      if (status.isFile()) return await file.readFile();
      // A pipe has no size, so the limit is applied as it is read.
      const chunks: Buffer[] = [];
      let size = 0;
      for await (const chunk of file.createReadStream({ autoClose: false })) {
        size += chunk.length;
        if (size > maxBytes) throw tooLarge(`at least ${size}`);
        chunks.push(chunk);
      }
      return Buffer.concat(chunks);
    } finally {
      await file.close();
    }
  } catch (error) {
    if (error instanceof InputError || error instanceof LimitError) throw error;
    const missing = error instanceof Error && "code" in error && error.code === "ENOENT";
    const problem = missing ? "does not exist" : `cannot be read: ${messageOf(error)}`;
    throw new InputError(`${subject} ${problem}`, { cause: error });
  }
}

function refuseBinary(head: Uint8Array, subject: string): void {
  const found = BINARY_SIGNATURES.find(([signature]) => startsWith(head, signature));
  if (found) throw new InputError(`${subject} is ${found[1]}, not text`);
}

function decode(bytes: Buffer, subject: string): DecodedText {
  refuseBinary(bytes, subject);
  if (startsWith(bytes, "\xff\xfe\0\0") || startsWith(bytes, "\0\0\xfe\xff")) {
    throw new InputError(`${subject} is in UTF-32; save the file as UTF-8`);
  }
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes);
  return { text, intact: encoding === "utf-8" ? isUtf8(bytes) : !text.includes(UNDECODABLE) };
}

function encodingOf(bytes: Buffer): "utf-8" | "utf-16le" | "utf-16be" {
  if (startsWith(bytes, "\xff\xfe")) return "utf-16le";
  if (startsWith(bytes, "\xfe\xff")) return "utf-16be";
  // Without a mark, UTF-16 shows in its ASCII characters: every other byte is zero.
  const pairs = Math.min(bytes.length, SNIFFED_BYTES) >> 1;
  let little = 0;
  let big = 0;
  for (let pair = 0; pair < pairs; pair++) {
    const firstIsZero = bytes[2 * pair] === 0;
    const secondIsZero = bytes[2 * pair + 1] === 0;
    if (secondIsZero && !firstIsZero) little++;
    if (firstIsZero && !secondIsZero) big++;
  }
  if (little > pairs / 4 && little > big) return "utf-16le";
  return big > pairs / 4 ? "utf-16be" : "utf-8";
}

/** The line up to the first `#` outside quotes. */
function withoutComment(line: string): string {
  let quote = "";
  for (let index = 0; index < line.length; index++) {
    const character = line[index];
    if (quote === "" && character === "#") return line.slice(0, index);
    if (quote === "" && (character === '"' || character === "'")) quote = character;
    else if (character === quote) quote = "";
    else if (character === "\\") index++;
  }
  return line;
}

function startsWith(bytes: Uint8Array, latin1: string): boolean {
  return Buffer.from(latin1, "latin1").equals(bytes.subarray(0, latin1.length));
}
