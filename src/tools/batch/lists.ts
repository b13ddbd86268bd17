// Lists of shard numbers as Slurm writes them, such as `0-3,7`, and long lists in messages.

/** The first and last number of each stretch of consecutive numbers. */
export function stretchesOf(numbers: Iterable<number>): [first: number, last: number][] {
  const stretches: [number, number][] = [];
  for (const number of numbers) {
    const current = stretches.at(-1);
    if (current && current[1] + 1 === number) current[1] = number;
    else stretches.push([number, number]);
  }
  return stretches;
}

export function formatNumbers(numbers: Iterable<number>): string {
  return stretchesOf(numbers)
    .map(([first, last]) => (first === last ? first : `${first}-${last}`))
    .join(",");
}

export const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

/** Nothing if the text is not a list of numbers below `total`. */
export function parseNumbers(text: string, total: number): number[] | undefined {
  const stretches = text.split(",").map((piece) => {
    const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(piece) ?? [];
    return [Number(first), Number(last)] as const;
  });
  if (!stretches.every(([first, last]) => first <= last && last < total)) return undefined;
  return stretches.flatMap(([first, last]) => upTo(last - first + 1).map((step) => first + step));
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const shardsCalled = (shards: readonly number[]): string =>
  `shard${shards.length === 1 ? "" : "s"} ${formatNumbers(shards)}`;

const LINES_SHOWN = 10;

export function bulleted(heading: string, lines: readonly string[]): string {
  const more = lines.length > LINES_SHOWN ? [`and ${lines.length - LINES_SHOWN} more`] : [];
  return [heading, ...lines.slice(0, LINES_SHOWN), ...more].join("\n- ");
}
