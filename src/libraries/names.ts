/** The known name that is fewest edits from `word`, whatever their letter case. */
export function nearest(word: string, known: readonly string[]): string {
  // Loaded here because only a mistake needs it.
  const { distance }: typeof import("fastest-levenshtein") = require("fastest-levenshtein");
  const wanted = word.slice(0, 80).toLowerCase();
  const distances = known.map((name) => distance(wanted, name.toLowerCase()));
  return known[distances.indexOf(distances.reduce((a, b) => Math.min(a, b), Infinity))] ?? word;
}

/** The user's text in quotes, short enough for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}
