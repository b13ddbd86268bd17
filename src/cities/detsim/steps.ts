// detsim's steps as public stages, and the frames that pass between them.
import type { Addon } from "../../addon/addon.js";
import type {
  DriftedEvent,
  HitsEvent,
  IonizedEvent,
  LitEvent,
  SelectedEvent,
} from "../../data/flow-events.js";
import { Clouds, Deposits, Electrons, type Hits } from "../../data/frames.js";
import { defineStep, type StateCodec, type StepPipe } from "../machine/steps.js";
import { field, LIT } from "../machine/triggering.js";

/** By their codes in the addon. */
const VOLUMES = ["ACTIVE", "BUFFER"];

const showHits = ({ volume, ...numbers }: Addon.NativeHits) =>
  Deposits.from({ ...numbers, label: Array.from(volume, (code) => VOLUMES[code] ?? "") });

function takeHits(hits: Deposits | Hits): Addon.NativeHits {
  const { label, ...numbers } = Deposits.select(hits).columns;
  // -1 becomes 255, which is neither volume.
  return { ...numbers, volume: Uint8Array.from(label, (name) => VOLUMES.indexOf(name.trimEnd())) };
}

const HITS: StateCodec<HitsEvent, "hits"> = {
  state: "hits",
  show: (_, hits) => ({ hits: hits() }),
  takeBack: (event) => ({ state: "hits", hits: field(event, "hits", takeHits) }),
};

const SELECTED: StateCodec<SelectedEvent, "selected"> = {
  state: "selected",
  show: ({ hits }) => ({ hits: showHits(hits) }),
  takeBack: (event) => ({ state: "selected", hits: field(event, "hits", takeHits) }),
};

const IONIZED: StateCodec<IonizedEvent, "ionized"> = {
  state: "ionized",
  show: ({ hits, sources: { x, y, z, time }, electrons }) => ({
    hits: showHits(hits),
    clouds: Clouds.from({ x, y, z, time, electrons }),
  }),
  takeBack(event) {
    const { electrons, ...place } = field(event, "clouds", (clouds) => Clouds.select(clouds).columns);
    const [energy, volume] = [new Float64Array(electrons.length), new Uint8Array(electrons.length)];
    return {
      state: "ionized",
      hits: field(event, "hits", takeHits),
      sources: { ...place, energy, volume },
      electrons,
    };
  },
};

const DRIFTED: StateCodec<DriftedEvent, "drifted"> = {
  state: "drifted",
  show: ({ hits, electrons }) => ({ hits: showHits(hits), electrons: Electrons.from(electrons) }),
  takeBack: (event) => ({
    state: "drifted",
    hits: field(event, "hits", takeHits),
    electrons: field(event, "electrons", (electrons) => Electrons.select(electrons).columns),
  }),
};

/**
 * detsim's first step. It drops delayed hits, keeps those in ACTIVE and BUFFER, and counts their times from the
 * start of the event's window. An event with no energy in ACTIVE fails the filter `active_hits`.
 *
 * @example
 * const flow = pipe(select, (event) => ({ ...event, hits: event.hits.filter(({ z }) => z < 400) }));
 * await run(config, { flow });
 */
export const select: StepPipe<HitsEvent, SelectedEvent> = defineStep(
  "select",
  "drop delayed hits, keep ACTIVE and BUFFER (active hits filter)",
  HITS,
  SELECTED,
);

/** detsim's second step. It makes each ACTIVE hit's electrons, and loses some of them to attachment. */
export const ionize: StepPipe<SelectedEvent, IonizedEvent> = defineStep(
  "ionize",
  "make electrons, lose some to attachment",
  SELECTED,
  IONIZED,
);

/**
 * detsim's third step. It brings the electrons to the gate, with diffusion, and draws the photons that each makes
 * there. An event without photons fails the filter `dark_events`.
 *
 * @example
 * const central = pipe<DriftedEvent>().filter(({ electrons }) => Math.abs(mean(electrons.x)) < 50);
 * await run(config, { flow: pipe(select, ionize, drift, central, detect, trigger) });
 */
export const drift: StepPipe<IonizedEvent, DriftedEvent> = defineStep(
  "drift",
  "diffuse them, draw their EL photons (dark events filter)",
  IONIZED,
  DRIFTED,
);

/** detsim's fourth step. It draws the photoelectrons: S1 from the hits, and S2 from the electrons. */
export const detect: StepPipe<DriftedEvent, LitEvent> = defineStep(
  "detect",
  "fix the window, draw S1 and S2 photoelectrons",
  DRIFTED,
  LIT,
);
