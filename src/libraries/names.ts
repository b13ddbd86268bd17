let library: typeof import("fastest-levenshtein") | undefined;

/** The number of edits that turn a user's `word` into a `known` name, whatever their letter case. */
export function distance(word: string, known: string): number {
  // Loaded here because only a mistake needs it.
  library ??= require("fastest-levenshtein") as typeof import("fastest-levenshtein");
  return library.distance(word.slice(0, 80).toLowerCase(), known.toLowerCase());
}

/** The known name that is fewest edits from `word`. */
export function nearest(word: string, known: readonly string[]): string {
  const distances = known.map((name) => distance(word, name));
  return known[distances.indexOf(distances.reduce((a, b) => Math.min(a, b), Infinity))] ?? word;
}

/** The user's text in quotes, short enough for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}
