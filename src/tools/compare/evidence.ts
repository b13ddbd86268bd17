// Gathers pairs of events, and judges them with a stated rate of false alarms.
import type { Layout } from "../inspect/light/light.js";
import { total } from "../inspect/numbers.js";
import { KINDS, type OutputKind } from "../inspect/output.js";
import type { Measurement } from "./measure.js";
import { meansBeside, TRUST_IN_PREDICTION, testShift } from "./paired.js";
import { type EventPair, type Ionisation, type Quantity, quantitiesOf, valuesOf } from "./quantities.js";
import type { ComparisonTest, Criteria } from "./report.js";
import { Sharing, type Variance } from "./sharing.js";
import { binomialTail, coinTail } from "./tails.js";

export const DEFAULT_FALSE_ALARMS = 0.01;

type Finding = Omit<ComparisonTest, "threshold" | "result">;

/** The energy scale matters most, so its test gets this many shares of the false alarms, and the others one. */
const SHARES: Readonly<Record<string, number>> = { "PMT charge": 6 };
/** A PMT's light changes by a few percent across a cloud of electrons, which adds far less than this. */
const PMT_DISPERSION = 1.02;
/** Noise alone gives no SiPM this much: 20 photoelectrons, of about 17 ADC counts. */
const BRIGHT_SIPM = { pe: 20, ADC: 340 };
/** The most often that such a SiPM has under a quarter of that charge in another run. It is generous. */
const CHANCE_OF_A_MISS = 0.1;

export class Evidence {
  readonly events: EventPair[] = [];
  readonly quantities: readonly Quantity[];
  readonly unit: "pe" | "ADC";
  readonly pmts: Sharing;
  readonly sipms: Sharing;
  /** Events that one output kept and the other's filters stopped. */
  readonly keptOnlyBy = { a: 0, b: 0 };
  /** Events with a bright SiPM, and those in which the other output has it dark. */
  readonly #bright = { events: 0, missed: 0 };
  /** True waveforms count photoelectrons, whose statistics are known. The others have gains and noise. */
  readonly #isCounted: boolean;

  constructor(
    private readonly kind: OutputKind,
    { pmts, sipms }: Pick<Layout, "pmts" | "sipms">,
  ) {
    this.#isCounted = kind === "output";
    this.quantities = quantitiesOf(kind);
    this.unit = KINDS[kind].unit;
    this.pmts = new Sharing(pmts);
    this.sipms = new Sharing(sipms);
  }

  add(id: number, a: Measurement, b: Measurement, ionisation: Ionisation | undefined): void {
    // A timestamp is drawn with the true waveforms, so where it is the same, so are the electrons.
    const { timestamp } = a.brightest;
    const isOneEvent = !this.#isCounted && timestamp !== 0 && timestamp === b.brightest.timestamp;
    const electronVariance = isOneEvent ? 0 : ionisation?.relativeVariance;
    this.events.push({ id, a: a.quantities, b: b.quantities, electronVariance });
    this.pmts.add(a.perPmt, b.perPmt, PMT_DISPERSION);
    // An electron that gives a SiPM λ photoelectrons widens its variance by 1 + λ at most, and λ is below
    // what the electron gives to all SiPMs.
    const sipmCharge = (a.quantities.sipmCharge + b.quantities.sipmCharge) / 2;
    this.sipms.add(a.perSipm, b.perSipm, 1 + (ionisation ? sipmCharge / ionisation.electrons : 1));
    // An S2 that one run missed altogether says nothing of the SiPMs' order.
    if (!this.#isCounted && a.brightest.inSipms && b.brightest.inSipms)
      this.#lookForBrightest(a.perSipm, b.perSipm);
  }

  #lookForBrightest(a: Float64Array, b: Float64Array): void {
    let [most, least] = [0, 0];
    a.forEach((inA, sensor) => {
      const inB = b[sensor] ?? 0;
      if (inA > most || inB > most) [most, least] = [Math.max(inA, inB), Math.min(inA, inB)];
    });
    if (most < BRIGHT_SIPM[this.unit]) return;
    this.#bright.events++;
    if (least < most / 4) this.#bright.missed++;
  }

  /** Bonferroni's rule shares the false alarms among the tests, however they depend on each other. */
  judge({ falseAlarms = DEFAULT_FALSE_ALARMS, tolerance = 0 }: Criteria = {}): ComparisonTest[] {
    const findings = [
      ...this.quantities.map((quantity) => this.#shift(quantity)),
      ...this.#sensorTests(),
      countTest("Kept by one alone", this.keptOnlyBy),
      this.#more("buffers", "buffers"),
      ...(this.kind === "pmaps"
        ? [this.#more("S1 peaks", "s1Peaks"), this.#more("S2 peaks", "s2Peaks")]
        : []),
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
    const { name, relative } = quantity;
    // With gains and noise, the scatter of the PMTs' shares tells that of their sum.
    const { dispersion, degrees } = this.#isCounted
      ? { dispersion: 1, degrees: TRUST_IN_PREDICTION }
      : this.pmts.scatter();
    const pairs = valuesOf(quantity, this.events, dispersion);
    const isPredicted =
      quantity.predicted && this.events.every((pair) => pair.electronVariance !== undefined);
    const trust = isPredicted ? Math.min(degrees, TRUST_IN_PREDICTION) : 0;
    // Events in which both saw nothing say nothing.
    const telling = pairs.filter(({ spread }) => spread > 0 && Number.isFinite(spread));
    const found = testShift(telling, { trust, relative });
    return {
      name,
      events: pairs.length,
      ...meansBeside(pairs, found, quantity),
      ...(found && { shift: { difference: found.difference, error: found.error, relative } }),
      p: found?.p ?? null,
    };
  }

  #sensorTests(): Finding[] {
    const pattern = (plane: string, sharing: Sharing): Finding => ({
      name: `${plane} pattern`,
      events: sharing.events,
      p: null,
      ...sharing.pattern(),
    });
    if (this.#isCounted) {
      return [
        pattern("PMT", this.pmts),
        worstTest("PMT", this.pmts, "binomial"),
        pattern("SiPM", this.sipms),
        worstTest("SiPM", this.sipms, "binomial"),
      ];
    }
    const { events, missed } = this.#bright;
    return [
      worstTest("PMT", this.pmts, "scatter"),
      worstTest("SiPM", this.sipms, "squares"),
      {
        name: "Brightest SiPM",
        events,
        ...(events > 0 && { missed }),
        p: events > 0 ? binomialTail(missed, events, CHANCE_OF_A_MISS) : null,
      },
    ];
  }

  #more(things: string, key: "buffers" | "s1Peaks" | "s2Peaks"): Finding {
    const a = this.events.filter((pair) => pair.a[key] > pair.b[key]).length;
    const b = this.events.filter((pair) => pair.a[key] < pair.b[key]).length;
    return countTest(`More ${things}`, { a, b });
  }
}

function worstTest(plane: string, sharing: Sharing, variance: Variance): Finding {
  const common = { name: `Worst ${plane}`, events: sharing.events };
  const worst = sharing.worstSensor(variance);
  if (!worst) return { ...common, p: null };
  const { difference, error, ...rest } = worst;
  return { ...common, ...rest, shift: { difference, error, relative: true } };
}

function countTest(name: string, { a, b }: { a: number; b: number }): Finding {
  return { name, events: a + b, means: { a, b, unit: "events" }, p: coinTail(a, b) };
}
