import { existsSync, statSync } from "node:fs";
import { sep } from "node:path";
import { ConfigError, InputError, messageOf } from "../../libraries/errors.js";
import { expandToPieces, joinPieces, type Piece, realPath } from "../../libraries/paths.js";
import type { WarningOptions } from "../../libraries/warnings.js";
import { Report } from "./report.js";

/**
 * The files that `files_in` names, each once, in the list's order. A pattern's matches are sorted.
 * A faulty or empty list is a `ConfigError`, and a path
 * or pattern with no file an `InputError`.
 */
export async function resolveInputFiles(
  patterns: readonly string[],
  options: WarningOptions = {},
): Promise<string[]> {
  if (patterns.length === 0)
    throw new ConfigError("There are no input files. Set files_in, or give -i FILE.");
  const report = new Report();
  const expanded = patterns.map((pattern) => {
    try {
      return expandToPieces(pattern, "files_in");
    } catch (error) {
      return report.problem(undefined, messageOf(error)) ?? [];
    }
  });
  report.throwProblems();

  const found: string[][] = [];
  const faults: string[] = [];
  for (const pieces of expanded) {
    const result = pieces.some(hasWildcard) ? matchPattern(pieces) : findFile(joinPieces(pieces));
    if (typeof result !== "string") found.push(result);
    else faults.push(`files_in: ${JSON.stringify(joinPieces(pieces))} ${result}`);
  }
  if (faults.length > 0) throw new InputError(firstFew(faults, "\n"));
  return withoutRepeats(found.flat(), options);
}

const hasWildcard = ({ text, literal }: Piece) => !literal && /[*?[]/.test(text);
const checkThePath = () => `Check the path; a relative one starts from ${process.cwd()}.`;

function firstFew(texts: readonly string[], separator: string): string {
  const shown = texts.slice(0, 10);
  return [...shown, ...(texts.length > shown.length ? [`and ${texts.length - shown.length} more`] : [])].join(
    separator,
  );
}

/** The file, or what is wrong with it. */
function findFile(path: string): string[] | string {
  try {
    const status = statSync(path, { throwIfNoEntry: false });
    if (!status) return `does not exist. ${checkThePath()}`;
    return status.isDirectory() ? "is a folder. Name its files, as in FOLDER/*.h5." : [path];
  } catch (error) {
    return `cannot be reached (${messageOf(error)}). ${checkThePath()}`;
  }
}

/** The files, or why there are none. */
function matchPattern(pieces: readonly Piece[]): string[] | string {
  try {
    const files = filesMatching(pieces);
    return files.length > 0 ? files : `matches no file. ${checkThePath()}`;
  } catch (error) {
    return `cannot be used as a pattern (${messageOf(error)}).`;
  }
}

/** Sorted. As in IC, only * ? and [...] are special, and ** is the same as *. */
export function filesMatching(pieces: readonly Piece[]): string[] {
  if (!pieces.some(hasWildcard)) return [joinPieces(pieces)].filter((path) => existsSync(path));
  const characters = pieces.flatMap(({ text, literal }) =>
    Array.from(text, (one) => ({ text: one === sep ? "/" : one, literal })),
  );
  const firstWildcard = characters.findIndex(hasWildcard);
  const folderEnd = characters.slice(0, firstWildcard).findLastIndex(({ text }) => text === "/") + 1;
  const folder = joinPieces(characters.slice(0, folderEnd));
  const pattern = characters
    .slice(folderEnd)
    .map(({ text, literal }) =>
      (literal ? /[*?[\](){}|+@\\"]/ : /[(){}|+@\\"]/).test(text) ? `\\${text}` : text,
    )
    .join("")
    .replace(/(?<!\\)\*+/g, "*")
    .replace(/^!/, "\\!");

  // Loaded here because only a pattern needs it.
  const { globSync }: typeof import("tinyglobby") = require("tinyglobby");
  const options = { cwd: folder || ".", expandDirectories: false, braceExpansion: false, extglob: false };
  return globSync(pattern, options)
    .sort()
    .map((name) => folder + name);
}

function withoutRepeats(files: readonly string[], { onWarning }: WarningOptions): string[] {
  const byRealPath = new Map<string, string>();
  const repeats: string[] = [];
  for (const file of files) {
    const real = realPath(file);
    if (byRealPath.has(real)) repeats.push(file);
    else byRealPath.set(real, file);
  }
  if (repeats.length > 0) {
    onWarning?.({
      code: "duplicate-input",
      message: `files_in names these again; each file is read once: ${firstFew(repeats, ", ")}`,
    });
  }
  return [...byRealPath.values()];
}
