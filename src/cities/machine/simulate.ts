// Runs one city, or two joined, and gives the events to the program.
import type { Addon } from "../../addon/addon.js";
import type { SimulatedEvent } from "../../data/events.js";
import { Electrons } from "../../data/frames.js";
import { hitsOfEvents } from "../../data/native-hits.js";
import { ConfigError } from "../../libraries/errors.js";
import { unwrapped } from "../../libraries/pipeline/errors.js";
import type { Legs } from "./city.js";
import { Session } from "./session.js";
import type { StateCodec, Step } from "./steps.js";
import type { Summary } from "./summary.js";

/** What `simulate` adds to its events. */
export interface EventOptions {
  /** Also gives the events that failed a filter, which have no buffers. */
  readonly includeFailed?: boolean | undefined;
  /** Adds each event's electrons to its truth. */
  readonly electrons?: boolean | undefined;
}

/** An event with the buffers of whichever city is last. */
export type AnyEvent = SimulatedEvent<unknown, string>;

export async function* simulateLegs(
  legs: Legs,
  options: ConstructorParameters<typeof Session>[1] & EventOptions,
): AsyncGenerator<AnyEvent, Summary<string>> {
  const session = new Session(legs, options);
  const { problems, itinerary } = session;
  try {
    if (options.includeFailed && itinerary.description)
      throw new ConfigError(
        "includeFailed cannot be used with stages of your own; spy before the step that filters",
      );
    const [paths, prepared] = [await problems.from(() => session.inputPaths()), await session.prepare()];
    if (!prepared || !paths) throw problems.toError();
    const inputs = await session.openInputs(paths, false);
    const stops = await session.build(prepared, inputs.reader.survey);

    const sensors = stops[0]?.native.feed?.map((plane) => plane.sensors) ?? [];
    const keep = { keepElectrons: Boolean(options.electrons), keepPhotoelectrons: true };
    for await (const report of session.carry(stops, inputs, keep)) {
      for (const event of eventsOf(report, (itinerary.steps.at(-1) as Step).to, sensors, options)) {
        options.signal?.throwIfAborted();
        yield event;
      }
    }
    return session.tally.summary();
  } catch (error) {
    throw unwrapped(error);
  } finally {
    await session.close();
  }
}

function* eventsOf(
  report: Addon.NativeReport,
  codec: StateCodec,
  [pmts = 0, sipms = 0]: readonly number[],
  options: EventOptions,
): Generator<AnyEvent> {
  const hitsAt = hitsOfEvents(report);
  const orDark = (counts: Float64Array, sensors: number) =>
    counts.length > 0 ? counts : new Float64Array(sensors);
  for (const [place, { id, start, content, truth }] of report.events.entries()) {
    if (!truth || (content.state === "stopped" && !options.includeFailed)) continue;
    const { electrons = { x: [], y: [], t: [], photons: [] }, ...counts } = truth;
    const hits = hitsAt(place);
    yield {
      id,
      input: report.input,
      start,
      buffers: [],
      ...(content.state === "stopped" ? { failed: content.filter } : codec.show(content, () => hits)),
      truth: {
        hits,
        ...counts,
        pmtPhotoelectrons: orDark(counts.pmtPhotoelectrons, pmts),
        sipmPhotoelectrons: orDark(counts.sipmPhotoelectrons, sipms),
        ...(options.electrons && { electrons: Electrons.from(electrons) }),
      },
    };
  }
}
