import { dirname } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { InputError, LimitError } from "../../../src/libraries/errors.js";
import { isLfsPointer, readTextFile } from "../../../src/libraries/text/read-text.js";
import { ENCODINGS, fileSaver } from "./files.js";

const save = fileSaver();
const read = (path) => readTextFile(path, "configuration", 1000);
const latin1 = (text) => Buffer.from(text, "latin1");
const POINTER = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n";

test.each(ENCODINGS)("text is the same %s", async (_, encode) => {
  const text = "width = 1 * µs\n\nname = '氙😀'\n";
  expect(await read(save(encode(text)))).toBe(text);
});

test("an empty file is empty text", async () => {
  expect(await read(save(""))).toBe("");
});

test.each([
  [() => `${save("")}.absent`, "does not exist"],
  [() => dirname(save("")), "is a folder"],
  [() => save(latin1("\x89HDF\r\n\x1a\n")), "is an HDF5 file"],
  [() => save(latin1("\x89HDF\r\n\x1a\n".padEnd(5000))), "is an HDF5 file"],
  [() => save(gzipSync("a = 1")), "is a gzip archive"],
  [() => save(Buffer.alloc(64)), "is a binary file"],
  [() => save(latin1("\xff\xfe\0\0a\0\0\0")), "is in UTF-32"],
  [() => save(POINTER), "is a Git LFS pointer, not the file itself; run `git lfs pull`"],
  [() => save(latin1("a = 1\r\nb = 'año'\r\n")), "line 2: has bytes that are not UTF-8"],
  [() => save(latin1("b = 'run #1 año'")), "line 1: has bytes that are not UTF-8"],
  [() => save(Buffer.from("\uFEFFa\nbc", "utf16le").subarray(0, -1)), "line 2: has bytes"],
])("a file that is not usable text is named: %#", async (make, message) => {
  const path = make();
  const error = await read(path).catch((failure) => failure);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(`configuration ${path}`);
  expect(error.message).toContain(message);
});

test("a legacy code page is accepted in comments", async () => {
  expect(await read(save(latin1("a = 'x' # 1 µs\n")))).toBe("a = 'x' # 1 \uFFFDs\n");
});

test("the size limit is exact", async () => {
  expect(await read(save("a".repeat(1000)))).toHaveLength(1000);
  await expect(read(save("a".repeat(1001)))).rejects.toThrow(LimitError);
});

test("a Git LFS pointer is recognised from its first bytes", () => {
  expect([POINTER, "version 2", ""].map((text) => isLfsPointer(Buffer.from(text)))).toEqual([
    true,
    false,
    false,
  ]);
});
