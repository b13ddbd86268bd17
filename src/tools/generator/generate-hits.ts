import { Random } from "../../addon/random/index.js";
import { Hits } from "../../data/frames.js";
import { BUILT_IN_DETECTORS, type BuiltInDetector, builtInNamed, CHAMBERS } from "../../detector/built-in.js";
import { requireObject, requireWhole, wrongArgument } from "../../libraries/arguments.js";
import { ConfigError } from "../../libraries/errors.js";
import { warnOfUnknownOptions } from "../../libraries/options.js";
import { type Energy, keV, MeV } from "../../libraries/units/index.js";
import type { WarningOptions } from "../../libraries/warnings.js";
import type { Deposit, EventMaker } from "./deposits.js";
import { kryptonDecays } from "./krypton.js";
import { electronTracks } from "./track.js";

interface CommonOptions extends WarningOptions {
  /** The chamber that the events lie in. */
  readonly detector: BuiltInDetector;
  /** How many. */
  readonly events: number;
  /** The same seed gives the same hits. */
  readonly seed: number;
  /** The id of the first event; 0 by default. */
  readonly firstEvent?: number | undefined;
}

interface KryptonOptions {
  readonly kind: "kr83m";
  readonly energy?: undefined;
  readonly contained?: undefined;
}

interface TrackOptions {
  readonly kind: "track";
  /** The electron's kinetic energy in MeV; 2.5 by default. */
  readonly energy?: Energy | undefined;
  /** Whether every hit must lie in the active volume; true by default. */
  readonly contained?: boolean | undefined;
}

/** What `generateHits` makes: Kr-83m decays, or single electron tracks. */
export type GenerateOptions = CommonOptions & (KryptonOptions | TrackOptions);

const OPTIONS = [
  "detector",
  "kind",
  "events",
  "seed",
  "firstEvent",
  "energy",
  "contained",
  "onWarning",
] as const;
export const DEFAULT_TRACK_ENERGY = MeV(2.5);
const [LOWEST_ENERGY, HIGHEST_ENERGY] = [keV(1), MeV(100)];
const HITS_PER_FRAME = 4096;
/** Keeps the kinds' streams apart, so that with one seed a track does not start where a decay lies. */
const STREAM_OF_KIND = { kr83m: 0, track: 1 } as const;

function makerFor({ detector, kind, energy, contained }: GenerateOptions): EventMaker {
  const name = typeof detector === "string" && builtInNamed(detector);
  if (!name)
    throw wrongArgument(
      "the detector",
      detector,
      `a built-in one's name: choose ${BUILT_IN_DETECTORS.join(" or ")}`,
    );
  if (kind === "kr83m") {
    if (energy === undefined && contained === undefined) return kryptonDecays(CHAMBERS[name]);
    throw new ConfigError("the energy and containment of kr83m are fixed; leave them out, or choose track");
  }
  if (kind !== "track") throw wrongArgument("the kind", kind, "a known one: choose kr83m or track");
  if (typeof (contained ?? true) !== "boolean") throw wrongArgument("contained", contained, "true or false");
  const start = energy ?? DEFAULT_TRACK_ENERGY;
  if (typeof start !== "number")
    throw wrongArgument("the energy", start, "a number of MeV, such as keV(511)");
  if (!(start >= LOWEST_ENERGY && start <= HIGHEST_ENERGY)) {
    throw new ConfigError(
      `the energy is ${start} MeV; it must be from ${LOWEST_ENERGY} to ${HIGHEST_ENERGY}`,
    );
  }
  return electronTracks(CHAMBERS[name], start, contained ?? true);
}

interface GeneratedEvent {
  readonly id: number;
  readonly deposits: readonly Deposit[];
}

function frameOf(events: readonly GeneratedEvent[]): Hits {
  const deposits = events.flatMap((event) => event.deposits);
  // As in nexus, each particle counts its own hits.
  const hitIds = (event: GeneratedEvent) => {
    let first = 0;
    return event.deposits.map(({ particle }, at) => {
      if (particle !== event.deposits[first]?.particle) first = at;
      return at - first;
    });
  };
  return Hits.from({
    event_id: events.flatMap((event) => event.deposits.map(() => event.id)),
    x: deposits.map(({ x }) => x),
    y: deposits.map(({ y }) => y),
    z: deposits.map(({ z }) => z),
    time: deposits.map(({ time }) => time),
    energy: deposits.map(({ energy }) => energy),
    label: deposits.map(({ label }) => label),
    particle_id: deposits.map(({ particle }) => particle),
    hit_id: events.flatMap(hitIds),
  });
}

/**
 * Frames of whole events, made as they are asked for. An event depends on the options and its id, and not on
 * `events` or `firstEvent`. Each pass over the result gives the same hits.
 *
 * @example
 * const hits = generateHits({ detector: "next100", kind: "track", energy: keV(2458), events: 10, seed: 1 });
 */
export function generateHits(options: GenerateOptions): Iterable<Hits> {
  requireObject("generateHits' argument", options, "an object of detector, kind, events and seed");
  warnOfUnknownOptions("generateHits", options, OPTIONS);
  const makeEvent = makerFor(options);
  const events = requireWhole("the number of events", options.events);
  const firstEvent = requireWhole("the first event", options.firstEvent ?? 0);
  requireWhole("the last event", firstEvent + Math.max(0, events - 1));
  const random = Random.seeded(requireWhole("the seed", options.seed)).child(STREAM_OF_KIND[options.kind]);

  return {
    *[Symbol.iterator]() {
      const held: GeneratedEvent[] = [];
      for (let made = 0, hits = 0; made < events; made++) {
        const id = firstEvent + made;
        const deposits = makeEvent(random.child(id));
        held.push({ id, deposits });
        hits += deposits.length;
        if (hits < HITS_PER_FRAME && made < events - 1) continue;
        hits = 0;
        yield frameOf(held.splice(0));
      }
    },
  };
}
