// Paths as configurations write them: with variables, placeholders and wildcards.
import { existsSync, realpathSync } from "node:fs";
import { sep } from "node:path";
import { ConfigError } from "./errors.js";

/** A stretch of an expanded path. Wildcards count only where it is not literal. */
export interface Piece {
  readonly text: string;
  readonly literal: boolean;
}

const SEPARATOR = sep === "/" ? /(?<=\/)/ : /(?<=[\\/])/;
const ESCAPED = /\$\{[${*?[]\}/;
const SPECIAL =
  /\$\{(?<escaped>[${*?[])\}|(?<dollar>\$)\$|\$\{(?<braced>[^{}]+)\}|\$(?<bare>[A-Za-z_]\w*)|(?<placeholder>\{[\w.-]*(?:[:!][^{}]*)?\})/g;

export const joinPieces = (pieces: readonly Piece[]) => pieces.map((piece) => piece.text).join("");

/**
 * Replaces `$VAR` and `${VAR}`. `$$` is a dollar, and a file or folder that exists under the name as written
 * is left alone. An unset variable or an unfilled `{placeholder}` is a `ConfigError` that names it and `key`.
 */
export function expandPath(path: string, key: string): string {
  return joinPieces(expandToPieces(path, key));
}

/** Writes a literal path so that `expandPath` and `resolveInputFiles` give it back, whatever files exist. */
export function escapePath(path: string): string {
  return path.replace(/[${*?[]/g, (character) => `\${${character}}`);
}

export function expandToPieces(path: string, key: string): Piece[] {
  if (typeof path !== "string") throw new ConfigError(`${key} must be a path as text, not ${typeof path}.`);
  if (!/[${*?[]/.test(path)) return [{ text: path, literal: true }];
  const pieces: Piece[] = [];
  const faults = new Set<string>();
  let folder = "";
  for (const name of path.split(SEPARATOR)) {
    const exists = (text: string) => existsSync(folder + text);
    const expanded =
      !ESCAPED.test(name) && exists(name) ? [{ text: name, literal: true }] : expandName(name, faults);
    const text = joinPieces(expanded);
    pieces.push(...(exists(text) ? [{ text, literal: true }] : expanded));
    folder += text;
  }
  if (faults.size > 0)
    throw new ConfigError(`${key} is ${JSON.stringify(path)}, but ${[...faults].join(" Also, ")}`);
  return pieces;
}

function expandName(name: string, faults: Set<string>): Piece[] {
  const pieces: Piece[] = [];
  let end = 0;
  for (const match of name.matchAll(SPECIAL)) {
    const { escaped, dollar, braced, bare, placeholder } = match.groups ?? {};
    pieces.push({ text: name.slice(end, match.index), literal: false });
    end = match.index + match[0].length;
    const variable = braced ?? bare;
    if (placeholder) faults.add(`the placeholder ${placeholder} is unfilled. Put its value in its place.`);
    else if (variable === undefined) pieces.push({ text: escaped ?? dollar ?? "", literal: true });
    else {
      const value = process.env[variable];
      if (typeof value === "string") pieces.push({ text: value, literal: false });
      else
        faults.add(
          `the environment variable $${variable} is not set. Set it, or write $$ for a dollar sign.`,
        );
    }
  }
  return [...pieces, { text: name.slice(end), literal: false }];
}

/** Sees through links. A file with no real path is left for its reader to report. */
export function realPath(file: string): string {
  try {
    return realpathSync.native(file);
  } catch {
    return file;
  }
}
