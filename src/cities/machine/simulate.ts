import { eventsFrom, type SimulatedEvent } from "../../data/events.js";
import { type ConfigInput, resolveInputFiles } from "../config/index.js";
import { type Batch, simulated } from "./flow.js";
import { type HitsSource, openFrames } from "./inputs.js";
import { Session, type SessionOptions, unwrapped } from "./session.js";
import type { Summary } from "./summary.js";

export interface SimulateOptions extends SessionOptions {
  /** Simulated in place of the configuration's `files_in`. */
  readonly hits?: HitsSource | undefined;
  /** Also gives the events that failed a filter, which have no buffers. */
  readonly includeFailed?: boolean | undefined;
  /** Adds each event's electrons to its truth. */
  readonly electrons?: boolean | undefined;
}

/** Simulates events in order, as they are asked for, and writes no file. The generator returns the summary. */
export async function* simulate(
  config: ConfigInput,
  options: SimulateOptions = {},
): AsyncGenerator<SimulatedEvent, Summary> {
  const session = new Session(config, options);
  const { workers, tally, problems } = session;
  let events: AsyncIterator<SimulatedEvent> | undefined;
  try {
    const openNamedFiles = async () =>
      session.openFiles(await resolveInputFiles(session.config.files_in, { onWarning: tally.warn }), false);
    const prepared = await session.prepare();
    const reader = options.hits ? undefined : await problems.from(openNamedFiles);
    const readers = options.hits ? openFrames(workers, options.hits, session.config) : reader && [reader];
    if (!prepared || !readers) throw problems.toError();
    tally.begin(reader?.survey.events);

    const handOver = async (batch: Batch) => {
      const counts = batch.tally();
      const finished = await workers.run((work) =>
        prepared.simulator.export(work, batch, options.electrons ?? false),
      );
      session.letGo(batch);
      return { counts, finished };
    };
    events = simulated((plan) => session.carryOut(prepared, plan), workers.threads)
      .concurrently(workers.threads, (each) => each.mapAsync(handOver))
      .spy(({ counts }) => tally.add(counts))
      .flatMap(({ finished }) => eventsFrom(finished, options.includeFailed ?? false))
      .stream(session.batches(readers), { signal: options.signal });
    // A `for await` would wait for the batches in flight before the `finally` below could cancel them.
    for (let next = await events.next(); !next.done; next = await events.next()) {
      options.signal?.throwIfAborted();
      yield next.value;
    }
    return tally.summary();
  } catch (error) {
    throw unwrapped(error);
  } finally {
    workers.stop();
    await events?.return?.().catch(() => {});
    session.close();
  }
}
