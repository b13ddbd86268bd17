// A run that loses most of its input says why, once, and before the first event if the hits already tell.
import type { Addon } from "../../addon/addon.js";
import { quote } from "../../libraries/names.js";
import type { Warning } from "../../libraries/warnings.js";

const MOST_LABELS = 10;

export class Losses {
  #events = 0;
  #withoutActive = 0;
  #outside = 0;
  #radius: number | undefined;
  readonly #labels = new Set<string>();
  #said = false;

  constructor(private readonly warn: (warning: Warning) => void) {}

  /** `radius` is the one that the census was taken with. */
  add({ events, census }: Addon.NativeSurvey, radius: number | undefined): void {
    this.#events += events;
    this.#withoutActive += census.withoutActive;
    this.#outside += census.outsideRadius;
    this.#radius = radius;
    for (const label of census.labels) if (this.#labels.size < MOST_LABELS) this.#labels.add(label);
  }

  /** For when all hits have been seen. */
  explainFromHits(): void {
    const labels = [...this.#labels].map(quote).join(", ");
    const causes = [
      [this.#withoutActive, `have no hit with energy labelled ACTIVE (the labels found are ${labels})`],
      [
        this.#outside,
        `lie outside the light tables' radius of ${this.#radius} mm (are the hits of this detector?)`,
      ],
    ] as const;
    // Diffusion brings some electrons back inside, so the summary may count a few of these as written.
    const fate = this.#outside > 0 ? "are lost, or keep little of their light" : "are lost";
    this.explain(this.#withoutActive + this.#outside, this.#events, causes, fate);
  }

  explain(
    lost: number,
    events: number,
    causes: readonly (readonly [count: number, what: string])[],
    fate = "are lost",
  ): void {
    const texts = causes.filter(([count]) => count > 0).map((cause) => cause.join(" "));
    if (this.#said || 2 * lost <= events || texts.length === 0) return;
    this.#said = true;
    this.warn({
      code: "most-events-lost",
      message: `${lost} of ${events} events ${fate}: ${texts.join("; ")}`,
    });
  }
}
