// Finds each event of one output in the other, by its id and its true hits.

import { InputError } from "../../libraries/errors.js";
import { type ListedEvent, listEvents, type ProgressOptions } from "../inspect/listed-events.js";
import { counted } from "../inspect/numbers.js";
import type { Output } from "../inspect/output.js";

export interface Pairing {
  readonly pairs: readonly { readonly a: ListedEvent; readonly b: ListedEvent }[];
  /** Events that the other output's filters stopped. */
  readonly keptOnlyBy: { readonly a: number; readonly b: number };
  /** Events that the other output never had. */
  readonly unmatched: { readonly a: number; readonly b: number };
  readonly notes: string[];
}

/** The events that this output's filters did not stop. Those of hypathia and diomira name buffers, not events. */
function notStoppedBy({ rejected, kind }: Output, events: readonly ListedEvent[]): ListedEvent[] {
  const spare = new Map<number, number>();
  for (const id of rejected) spare.set(id, (spare.get(id) ?? 0) + 1);
  return events.filter((event) => {
    const id = kind === "output" ? event.id : event.number;
    const count = spare.get(id) ?? 0;
    spare.set(id, count - 1);
    return count <= 0;
  });
}

export async function pairEvents(a: Output, b: Output, options: ProgressOptions): Promise<Pairing> {
  const [inA, inB] = [await listEvents(a, options), await listEvents(b, options)];
  const waiting = new Map<number, ListedEvent[]>();
  for (const event of inB) waiting.set(event.id, [...(waiting.get(event.id) ?? []), event]);
  const pairs: { a: ListedEvent; b: ListedEvent }[] = [];
  const onlyInA = inA.filter((event) => {
    const namesakes = waiting.get(event.id) ?? [];
    const at = namesakes.findIndex(
      ({ deposit }) => !deposit || !event.deposit || deposit.fingerprint === event.deposit.fingerprint,
    );
    const [twin] = at < 0 ? [] : namesakes.splice(at, 1);
    if (twin) pairs.push({ a: event, b: twin });
    return !twin;
  });
  const onlyInB = [...waiting.values()].flat();
  const [strangersInA, strangersInB] = [notStoppedBy(b, onlyInA), notStoppedBy(a, onlyInB)];

  const both = `${a.path} and ${b.path}`;
  const idsInB = new Set(strangersInB.map(({ id }) => id));
  const clashes = strangersInA.filter(({ id }) => idsInB.has(id));
  if (clashes[0]) {
    throw new InputError(
      `${both} are not from the same hits: the true hits differ in ${counted(clashes.length, "event")}, ` +
        `first in event ${clashes[0].id}. \`detsim run CONFIG -i ${a.path}\` simulates the hits of the first again`,
    );
  }
  const keptOnlyBy = { a: onlyInA.length - strangersInA.length, b: onlyInB.length - strangersInB.length };
  if (pairs.length + keptOnlyBy.a + keptOnlyBy.b === 0) {
    throw new InputError(`${both} have no event in common; compare two runs of the same hits`);
  }
  const unchecked = pairs.filter((pair) => !pair.a.deposit || !pair.b.deposit).length;
  const unmatched = { a: strangersInA.length, b: strangersInB.length };
  const notes = [
    unchecked > 0 &&
      `For ${counted(unchecked, "event")}, an output has no true hits to check: the ids are trusted.`,
    unmatched.a > 0 && `Left out: ${counted(unmatched.a, "event")} of A that B was not given.`,
    unmatched.b > 0 && `Left out: ${counted(unmatched.b, "event")} of B that A was not given.`,
  ];
  return { pairs, keptOnlyBy, unmatched, notes: notes.filter((note) => note !== false) };
}
