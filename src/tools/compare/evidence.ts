// Gathers pairs of events, and judges them with a stated rate of false alarms.
import { total } from "../inspect/numbers.js";
import type { Measurement } from "./measure.js";
import { testShift } from "./paired.js";
import { type EventPair, type Ionisation, QUANTITIES, type Quantity, valuesOf } from "./quantities.js";
import { Sharing } from "./sharing.js";
import { coinTail } from "./tails.js";

export interface Criteria {
  /** The most often that two runs of one model may be said to differ. */
  readonly falseAlarms?: number | undefined;
  /** Relative differences up to this fraction pass, however significant. */
  readonly tolerance?: number | undefined;
}

export const DEFAULT_FALSE_ALARMS = 0.01;

export interface Test {
  readonly name: string;
  readonly events: number;
  /** The mean in each output, or the number of events. */
  readonly means?: { readonly a: number; readonly b: number; readonly unit: string };
  /** B − A, as a fraction of A if `relative`, or else in the means' unit. */
  readonly shift?: { readonly difference: number; readonly error: number; readonly relative: boolean };
  readonly chiSquarePerDegree?: number;
  /** The position in the file of the sensor that differs most. */
  readonly sensor?: number;
  /** Null if there was too little to test. */
  readonly p: number | null;
  /** The `p` below which the outputs differ. */
  readonly threshold: number;
  readonly result: "agrees" | "differs" | "tolerated" | "untested";
}

type Finding = Omit<Test, "threshold" | "result">;

/** The energy scale matters most, so its test gets this many shares of the false alarms, and the others one. */
const SHARES: Readonly<Record<string, number>> = { "PMT charge": 6 };
/** A PMT's light changes by a few percent across a cloud of electrons, which adds far less than this. */
const PMT_DISPERSION = 1.02;

export class Evidence {
  readonly events: EventPair[] = [];
  readonly pmts: Sharing;
  readonly sipms: Sharing;
  /** Events that one output kept and the other's filters stopped. */
  readonly keptOnlyBy = { a: 0, b: 0 };
  readonly #moreBuffers = { a: 0, b: 0 };

  constructor(pmts: number, sipms: number) {
    this.pmts = new Sharing(pmts);
    this.sipms = new Sharing(sipms);
  }

  add(a: Measurement, b: Measurement, ionisation: Ionisation | undefined): void {
    this.events.push({ a: a.quantities, b: b.quantities, ionisation });
    if (a.buffers !== b.buffers) this.#moreBuffers[a.buffers > b.buffers ? "a" : "b"]++;
    this.pmts.add(a.perPmt, b.perPmt, PMT_DISPERSION);
    // An electron that gives a SiPM λ photoelectrons widens its variance by 1 + λ at most, and λ is below
    // what the electron gives to all SiPMs.
    const sipmCharge = (a.quantities.sipmCharge + b.quantities.sipmCharge) / 2;
    this.sipms.add(a.perSipm, b.perSipm, 1 + (ionisation ? sipmCharge / ionisation.electrons : 1));
  }

  /** Bonferroni's rule shares the false alarms among the tests, however they depend on each other. */
  judge({ falseAlarms = DEFAULT_FALSE_ALARMS, tolerance = 0 }: Criteria = {}): Test[] {
    const findings = [
      ...QUANTITIES.map((quantity) => this.#shift(quantity)),
      ...sharingTests("PMT", this.pmts),
      ...sharingTests("SiPM", this.sipms),
      countTest("Kept by one alone", this.keptOnlyBy),
      countTest("More buffers", this.#moreBuffers),
    ];
    const sharesOf = ({ name }: Finding) => SHARES[name] ?? 1;
    const allShares = total(findings.map(sharesOf));
    return findings.map((finding) => {
      const threshold = (falseAlarms * sharesOf(finding)) / allShares;
      const isSmall = finding.shift?.relative && Math.abs(finding.shift.difference) <= tolerance;
      const significant = isSmall ? "tolerated" : "differs";
      const result = finding.p === null ? "untested" : finding.p >= threshold ? "agrees" : significant;
      return { ...finding, threshold, result };
    });
  }

  #shift(quantity: Quantity): Finding {
    const { name, unit, relative } = quantity;
    const pairs = valuesOf(quantity, this.events);
    const predicted = quantity.predicted && this.events.every(({ ionisation }) => ionisation);
    // Events in which both saw nothing say nothing.
    const found = testShift(
      pairs.filter(({ spread }) => spread > 0),
      { predicted, relative },
    );
    const meanOf = (side: "a" | "b") => total(pairs.map((pair) => pair[side])) / pairs.length;
    return {
      name,
      events: pairs.length,
      ...(pairs.length > 0 && { means: { a: meanOf("a"), b: meanOf("b"), unit } }),
      ...(found && { shift: { difference: found.difference, error: found.error, relative } }),
      p: found?.p ?? null,
    };
  }
}

function sharingTests(kind: string, sharing: Sharing): Finding[] {
  const { events } = sharing;
  const worst = sharing.worstSensor();
  const shift = worst && { difference: worst.difference, error: worst.error, relative: true };
  return [
    { name: `${kind} pattern`, events, p: null, ...sharing.pattern() },
    { name: `Worst ${kind}`, events, p: worst?.p ?? null, ...(worst && { sensor: worst.sensor, shift }) },
  ];
}

function countTest(name: string, { a, b }: { a: number; b: number }): Finding {
  return { name, events: a + b, means: { a, b, unit: "events" }, p: coinTail(a, b) };
}
