// Expected waveforms as a stream, for electrons too many or too far apart to hold at once.

import type { WorkOptions } from "../../addon/work.js";
import type { Waveforms } from "../../data/waveforms.js";
import { requireWhole, wrongArgument } from "../../libraries/arguments.js";
import { InputError } from "../../libraries/errors.js";
import { warnOfUnknownOptions } from "../../libraries/options.js";
import { type Machine, type NoOutputs, type Pipe, pipe } from "../../libraries/pipeline/index.js";
import type { Time } from "../../libraries/units/index.js";
import type { WarningOptions } from "../../libraries/warnings.js";
import { handleOf, type LightTable } from "../tables.js";
import { type Bunch, bunches } from "./electron-bunches.js";
import {
  checkTiming,
  type ElectronColumns,
  expectedWaveforms,
  LOOP_OPTIONS,
  type Timing,
} from "./electron-loop.js";

/** One bin of every sensor. */
export interface TimeSlice {
  /** Counted from the window's start. */
  readonly bin: number;
  /** When the bin begins, in ns. */
  readonly start: Time;
  /** How long it lasts, in ns. */
  readonly width: Time;
  /** The expected photoelectrons of each sensor. */
  readonly values: Float64Array;
}

interface BunchLight extends Pick<Bunch, "finishedBefore"> {
  readonly light: Waveforms<Float64Array>;
}

function finishedSlices(sensors: number, { start, binWidth }: Timing): Machine<BunchLight, TimeSlice> {
  const unfinished = new Map<number, Float64Array>();
  return {
    push({ light, finishedBefore }) {
      light.forEach((value, sensor, bin) => {
        let values = unfinished.get(bin);
        if (!values) {
          values = new Float64Array(sensors);
          unfinished.set(bin, values);
        }
        values[sensor] = (values[sensor] ?? 0) + value;
      });
      const finished: TimeSlice[] = [];
      for (const [bin, values] of unfinished) {
        if (bin >= finishedBefore) continue;
        finished.push({ bin, start: start + bin * binWidth, width: binWidth, values });
        unfinished.delete(bin);
      }
      return finished.sort((a, b) => a.bin - b.bin);
    },
  };
}

/**
 * Turns frames of time-ordered electrons into the lit bins of `expectedWaveforms`, in order, each as soon as no
 * later electron can add to it. Bins that are dark in every sensor are left out.
 *
 * @example
 * for await (const { start, values } of timeSlices(table, timing).stream([electrons.sortBy("t")])) plot(start, values);
 */
export function timeSlices(
  table: LightTable,
  timing: Timing & WorkOptions & WarningOptions,
): Pipe<ElectronColumns, TimeSlice, NoOutputs, true> {
  handleOf(table);
  checkTiming(timing);
  warnOfUnknownOptions("timeSlices", timing, LOOP_OPTIONS);
  const { elDriftVelocity, binWidth, start, length, threads, vectorLevel, signal } = timing;
  const window = { elDriftVelocity, binWidth, start, length, threads, vectorLevel, signal };
  // Every bunch is given the whole window, whose dark bins cost nothing. A window moved to the bunch would
  // round times differently at the edges of bins, and would cut shares at its own ends.
  const lightOf = async ({ electrons, finishedBefore }: Bunch): Promise<BunchLight> => ({
    light: await expectedWaveforms(electrons, table, window),
    finishedBefore,
  });
  return pipe<ElectronColumns>()
    .stateful(() => bunches(table, window), "time-ordered bunches")
    .mapAsync(lightOf, "expected waveforms")
    .stateful(() => finishedSlices(table.sensors, window), "finished slices");
}

function requireFollows(slice: TimeSlice, previous: TimeSlice): void {
  if (!(slice.bin > previous.bin)) {
    throw new InputError(
      `the slice of bin ${slice.bin} comes after that of bin ${previous.bin}; sort them by bin`,
    );
  }
  if (slice.width !== previous.width || slice.values.length !== previous.values.length) {
    throw new InputError(
      `the slice of bin ${slice.bin} differs from the one before in its width or its sensors; rebin each stream apart`,
    );
  }
}

function summedSlices(factor: number): Machine<TimeSlice, TimeSlice> {
  let previous: TimeSlice | undefined;
  let open: TimeSlice | undefined;
  function* close() {
    if (open) yield open;
    open = undefined;
  }
  return {
    *push(slice) {
      if (!Number.isSafeInteger(slice?.bin) || !(slice.width > 0) || !ArrayBuffer.isView(slice.values))
        throw wrongArgument("a slice", slice, "one of those that timeSlices gives");
      if (previous) requireFollows(slice, previous);
      previous = slice;
      const [bin, place] = [Math.floor(slice.bin / factor), slice.bin % factor];
      if (open?.bin !== bin) yield* close();
      open ??= {
        bin,
        start: slice.start - place * slice.width,
        width: factor * slice.width,
        values: new Float64Array(slice.values.length),
      };
      const sums = open.values;
      slice.values.forEach((value, sensor) => {
        sums[sensor] = (sums[sensor] ?? 0) + value;
      });
      if (place === factor - 1) yield* close();
    },
    end: close,
  };
}

/** Makes slices `factor` times as wide: bin k is the sum of the bins from k × factor to before (k + 1) × factor. */
export function rebinSlices(factor: number): Pipe<TimeSlice> {
  requireWhole("the rebinning factor", factor, 1);
  return pipe<TimeSlice>().stateful(() => summedSlices(factor), `rebin by ${factor}`);
}
