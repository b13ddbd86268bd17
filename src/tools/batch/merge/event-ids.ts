// Finds the events that two outputs both hold.

import { CITIES } from "../../../cities/route.js";
import { InputError } from "../../../libraries/errors.js";
import { realPath } from "../../../libraries/paths.js";
import type { WarningOptions } from "../../../libraries/warnings.js";
import { stretchesOf } from "../lists.js";
import { entryTable, type Part, tableAt } from "./part.js";

/** Consecutive ids that a part took from one input. */
interface Stretch {
  readonly first: number;
  readonly last: number;
  readonly input: string;
  readonly realInput: string;
  readonly part: Part;
}

const enteredIn = async ({ path, last }: Part) => (await tableAt(path, entryTable(last))).numbers("event");

async function idsByInput(part: Part): Promise<Map<string, number[] | Float64Array>> {
  const files = await tableAt(part.path, "/Run/inputFiles");
  const inputs = files.texts("path");
  const ids = new Map(inputs.map((input): [string, number[]] => [input, []]));
  const hasMapping = part.sizes.has("/MC/event_mapping");
  // The events that failed a filter have no row in the mapping, so only a lone input can claim them.
  if (ids.size === 1 && (CITIES[part.last.city].counts === "events" || !hasMapping))
    return new Map([[inputs[0] ?? "", await enteredIn(part)]]);
  if (!hasMapping) return ids;
  const mapping = await tableAt(part.path, "/MC/event_mapping");
  const byIndex = new Map(
    Array.from(files.numbers("file_index"), (index, row) => [index, inputs[row] ?? ""]),
  );
  const indices = mapping.numbers("file_index");
  mapping.numbers("event_id").forEach((id, row) => {
    ids.get(byIndex.get(indices[row] ?? -1) ?? "")?.push(id);
  });
  return ids;
}

/** Pairs of stretches that share an id, which is the first of the second. */
function* overlapsIn(stretches: readonly Stretch[]): Generator<[Stretch, Stretch]> {
  let open: Stretch[] = [];
  for (const stretch of stretches.toSorted((one, other) => one.first - other.first)) {
    open = open.filter(({ last }) => last >= stretch.first);
    for (const earlier of open) yield [earlier, stretch];
    open.push(stretch);
  }
}

/** Whether their places alone show that they hold different events, though an input may repeat its ids. */
function areApart(one: Part, other: Part): boolean {
  if (one === other || (one.batch && one.batch.id === other.batch?.id)) return true;
  const precedes = (early: Part, late: Part) =>
    (early.range?.stop ?? Number.NaN) <= (late.range?.start ?? -1);
  return String(one.filesIn) === String(other.filesIn) && (precedes(one, other) || precedes(other, one));
}

/** A range of buffers may end within an event, whose other buffers are then in the next part. */
async function onlyShareAnEvent(one: Part, other: Part): Promise<boolean> {
  if (CITIES[one.first.city].counts !== "buffers") return false;
  const numbers = new Set(await enteredIn(one));
  return !(await enteredIn(other)).some((number) => numbers.has(number));
}

/** Refuses an event that is there twice, and warns of an id that two inputs use. Gives the inputs' paths. */
export async function checkEventIds(
  parts: readonly Part[],
  { onWarning }: WarningOptions,
): Promise<string[]> {
  const byInput = new Map<string, Stretch[]>();
  for (const part of parts) {
    for (const [input, ids] of await idsByInput(part)) {
      const realInput = realPath(input);
      const known = byInput.get(realInput) ?? [];
      for (const [first, last] of stretchesOf(Float64Array.from(ids).sort()))
        known.push({ first, last, input, realInput, part });
      byInput.set(realInput, known);
    }
  }
  for (const stretches of byInput.values()) {
    for (const [one, other] of overlapsIn(stretches)) {
      if (areApart(one.part, other.part) || (await onlyShareAnEvent(one.part, other.part))) continue;
      throw new InputError(
        `${one.part.path} and ${other.part.path} both hold event ${other.first} of ${other.input}; leave one out`,
      );
    }
  }
  for (const [one, other] of overlapsIn([...byInput.values()].flat())) {
    if (one.realInput === other.realInput) continue;
    onWarning?.({
      code: "repeated-event-ids",
      message:
        `event ids repeat across the inputs, such as ${other.first} in ${one.input} and ${other.input}; ` +
        "/MC/event_mapping and /Run/inputFiles tell them apart",
    });
    break;
  }
  return [...byInput.keys()];
}
