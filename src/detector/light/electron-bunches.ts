// Checks a stream of electrons for order, and cuts it into bunches whose light is short.

import { Electrons } from "../../data/frames.js";
import { wrongArgument } from "../../libraries/arguments.js";
import { InputError } from "../../libraries/errors.js";
import type { Machine } from "../../libraries/pipeline/index.js";
import type { LightTable } from "../tables.js";
import { checkedElectrons, type ElectronColumns, type Timing } from "./electron-loop.js";

/** Electrons that arrive within one crossing of the EL gap. */
export interface Bunch {
  readonly electrons: ElectronColumns;
  /** No later electron can light a bin before this one. */
  readonly finishedBefore: number;
}

/** `before` counts the electrons of earlier frames, and `latest` is the time of the last of them. */
function checkElectrons({ x, y, t, photons }: Electrons, before: number, latest: number): void {
  const refuse = (row: number, fault: string) =>
    new InputError(`electron ${before + row} of the stream: ${fault}`);
  for (const [name, column] of Object.entries({ x, y, t })) {
    const row = column.findIndex((value) => !Number.isFinite(value));
    if (row >= 0) throw refuse(row, `${name} is ${column[row]}; it must be finite`);
  }
  const negative = photons.findIndex((count) => count < 0);
  if (negative >= 0) throw refuse(negative, `photons is ${photons[negative]}; it must be 0 or more`);
  const early = t.findIndex((time, row) => time < (t[row - 1] ?? latest));
  if (early >= 0) {
    throw refuse(
      early,
      `t is ${t[early]} ns, after one at ${t[early - 1] ?? latest} ns; sort the electrons by t`,
    );
  }
}

function frameOf(given: ElectronColumns): Electrons {
  const wanted = "an Electrons frame; pass a single frame as [frame]";
  if (typeof given?.x !== "object") throw wrongArgument("an item of the stream", given, wanted);
  const { x, y, t, photons } = given;
  const electrons = Electrons.from({ x, y, t, photons });
  checkedElectrons(electrons);
  return electrons;
}

export function bunches(table: LightTable, timing: Timing): Machine<ElectronColumns, Bunch> {
  const { start, length, binWidth, elDriftVelocity } = timing;
  const crossing = Math.ceil(table.gap / elDriftVelocity / binWidth);
  const bins = Math.ceil(length / binWidth);
  // The division is the electron loop's own, so both put a time on the same side of an edge. Electrons that
  // cannot reach the window count as arriving together, and so cost one bunch however spread out they are.
  const arrivalBin = (time = 0) =>
    Math.min(Math.max(Math.floor((time - start) / binWidth), -crossing - 2), bins + 1);
  let [seen, latest] = [0, Number.NEGATIVE_INFINITY];
  return {
    *push(given) {
      const electrons = frameOf(given);
      const { t, numRows } = electrons;
      checkElectrons(electrons, seen, latest);
      seen += numRows;
      latest = t.at(-1) ?? latest;
      for (let first = 0, stop = 1; first < numRows; first = stop++) {
        const limit = arrivalBin(t[first]) + crossing;
        while (stop < numRows && arrivalBin(t[stop]) < limit) stop++;
        // A deposit's first share can fall one bin before the electron's arrival.
        const finishedBefore = arrivalBin(t[stop] ?? latest) - 1;
        yield { electrons: electrons.slice(first, stop), finishedBefore };
      }
    },
    end: () => [{ electrons: Electrons.empty(), finishedBefore: Number.POSITIVE_INFINITY }],
  };
}
