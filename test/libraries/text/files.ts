import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "../../support/data.js";

/** Returns a function that saves its argument in a new scratch file and gives the path. */
export function fileSaver() {
  const folder = scratchFolder();
  let count = 0;
  return (content) => {
    const path = join(folder, `${count++}.csv`);
    writeFileSync(path, content);
    return path;
  };
}

const utf16 = (text) => Buffer.from(text, "utf16le");

/** Ways to save any text. */
export const ENCODINGS = Object.entries({
  "as it is": (text) => text,
  "with a byte-order mark": (text) => `\uFEFF${text}`,
  "in UTF-16 LE": (text) => utf16(`\uFEFF${text}`),
  "in UTF-16 BE": (text) => utf16(`\uFEFF${text}`).swap16(),
  "in unmarked UTF-16 LE": utf16,
  "in unmarked UTF-16 BE": (text) => utf16(text).swap16(),
  "with Windows line ends": (text) => text.replaceAll("\n", "\r\n"),
  "with doubled Windows line ends": (text) => text.replaceAll("\n", "\r\r\n"),
  "with old Mac line ends": (text) => text.replaceAll("\n", "\r"),
});

const european = (text) => text.replaceAll(",", ";").replaceAll(".", ",");
const quoted = (text) => text.replace(/[^,\n]+/g, '"$&"');

/** Ways to save a plain CSV file that keep its names and cells. */
export const CSV_FORMS = [
  ...ENCODINGS,
  ...Object.entries({
    "with semicolons": (text) => text.replaceAll(",", ";"),
    "with tabs": (text) => text.replaceAll(",", "\t"),
    "with bars": (text) => text.replaceAll(",", "|"),
    "with runs of spaces": (text) => text.replaceAll(",", "   "),
    "with padded cells": (text) => text.replaceAll(",", " , "),
    "with decimal commas": european,
    "with quoted decimal commas": (text) => quoted(text).replaceAll(".", ","),
    "with every cell quoted": quoted,
    "with blank rows": (text) => `\n${text.replaceAll("\n", "\n\n,,,\n  \n")}`,
    "with comments": (text) => `${text}# the end\n`,
    "with a commented header": (text) => `# ${text}`,
    "with trailing separators": (text) => text.replaceAll("\n", ",\n"),
    "without a last line end": (text) => text.trimEnd(),
    "under a title": (text) => `Run 7, x and y of the 5" "prototype\n\n${text}`,
    "under a padded title": (text) => `Run 7;;;\n${european(text)}`,
    "under a sep= line": (text) => `sep=;\n${european(text)}`,
    "under a title in Latin-1": (text) => Buffer.from(`Calibración\n${text}`, "latin1"),
  }),
];
