import { Random } from "../../addon/random/index.js";
import { unwrapped } from "../../cities/machine/session.js";
import { Hits } from "../../data/frames.js";
import { BUILT_IN_DETECTORS, type BuiltInDetector, builtInNamed, CHAMBERS } from "../../detector/built-in.js";
import { ConfigError } from "../../libraries/errors.js";
import { type Machine, pipe } from "../../libraries/pipeline/index.js";
import { type Energy, keV, MeV } from "../../libraries/units/index.js";
import type { Deposit, EventMaker } from "./deposits.js";
import { kryptonDecays } from "./krypton.js";
import { electronTracks } from "./track.js";

interface CommonOptions {
  readonly detector: BuiltInDetector;
  readonly events: number;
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
  /** The electron's kinetic energy; 2.5 MeV by default. */
  readonly energy?: Energy | undefined;
  /** Whether every hit must lie in the active volume; true by default. */
  readonly contained?: boolean | undefined;
}

export type GenerateOptions = CommonOptions & (KryptonOptions | TrackOptions);

export const DEFAULT_TRACK_ENERGY = MeV(2.5);
const [LOWEST_ENERGY, HIGHEST_ENERGY] = [keV(1), MeV(100)];
const HITS_PER_FRAME = 4096;
/** Keeps the kinds' streams apart, so that with one seed a track does not start where a decay lies. */
const STREAM_OF_KIND = { kr83m: 0, track: 1 } as const;

function makerFor({ detector, kind, energy, contained }: GenerateOptions): EventMaker {
  const name = builtInNamed(String(detector));
  if (!name)
    throw new ConfigError(`the detector is "${detector}"; choose ${BUILT_IN_DETECTORS.join(" or ")}`);
  if (kind === "kr83m") {
    if (energy === undefined && contained === undefined) return kryptonDecays(CHAMBERS[name]);
    throw new ConfigError("the energy and containment of kr83m are fixed; leave them out, or choose track");
  }
  if (kind !== "track") throw new ConfigError(`the kind is "${kind}"; choose kr83m or track`);
  const start = energy ?? DEFAULT_TRACK_ENERGY;
  if (typeof start !== "number" || !(start >= LOWEST_ENERGY && start <= HIGHEST_ENERGY)) {
    throw new ConfigError(
      `the energy is ${start} MeV; it must be from ${LOWEST_ENERGY} to ${HIGHEST_ENERGY}`,
    );
  }
  return electronTracks(CHAMBERS[name], start, contained ?? true);
}

function requireWhole(name: string, value: number): void {
  if (Number.isSafeInteger(value) && value >= 0) return;
  throw new ConfigError(`${name} is ${value}; it must be a whole number from 0 to 2^53 - 1`);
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

function framesOfWholeEvents(): Machine<GeneratedEvent, Hits> {
  const held: GeneratedEvent[] = [];
  let hits = 0;
  const release = () => {
    hits = 0;
    return held.length > 0 ? [frameOf(held.splice(0))] : [];
  };
  return {
    push(event) {
      held.push(event);
      hits += event.deposits.length;
      return hits >= HITS_PER_FRAME ? release() : [];
    },
    end: release,
  };
}

/**
 * Frames of whole events, made as they are asked for. An event depends on the options and its id, and not on
 * `events` or `firstEvent`. Each pass over the result gives the same hits.
 */
export function generateHits(options: GenerateOptions): Iterable<Hits> {
  const { kind, events, seed, firstEvent = 0 } = options;
  const makeEvent = makerFor(options);
  requireWhole("the number of events", events);
  requireWhole("the first event", firstEvent);
  requireWhole("the last event", firstEvent + Math.max(0, events - 1));
  const random = Random.seeded(seed).child(STREAM_OF_KIND[kind]);

  function* generated(): Generator<GeneratedEvent> {
    for (let id = firstEvent; id - firstEvent < events; id++) {
      yield { id, deposits: makeEvent(random.child(id)) };
    }
  }
  const gather = pipe<GeneratedEvent>().stateful(framesOfWholeEvents);
  return {
    *[Symbol.iterator]() {
      try {
        yield* gather.iterate(generated());
      } catch (error) {
        throw unwrapped(error);
      }
    },
  };
}
