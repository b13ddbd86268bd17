// Every check that comes before a run's first event.
import type { Addon } from "../../addon/addon.js";
import type { DetsimError } from "../../libraries/errors.js";
import { unwrapped } from "../../libraries/pipeline/errors.js";
import { resolveInputFiles } from "../config/input-files.js";
import type { EventRange } from "../config/types.js";
import type { Legs } from "./city.js";
import { checkOutputs } from "./outputs.js";
import type { LegsOptions } from "./run.js";
import { Session } from "./session.js";

/** The option that `check` has beside those of `run`. */
export interface OutputCheckOption {
  /** False leaves `file_out` unchecked, for a caller that writes elsewhere. */
  readonly output?: boolean | undefined;
}

/** What `check` found. */
export interface CheckReport {
  /** Empty if a run can start. */
  readonly problems: readonly DetsimError[];
  /** The readable inputs up to the end of the range: all their events, and the positions of those in range. */
  readonly inputs: readonly {
    readonly path: string;
    readonly events: number;
    readonly start: number;
    readonly stop: number;
  }[];
  /** The files of the detector and of the tables. */
  readonly apparatusFiles: readonly string[];
  /** As `/config` would hold them. Those of a second city have its name and a dot in front. */
  readonly checksums: Readonly<Record<string, string>>;
}

/** Goes on after a problem, to find them all. */
export async function checkLegs(legs: Legs, options: LegsOptions & OutputCheckOption): Promise<CheckReport> {
  const session = new Session(legs, options);
  const { problems, tally, first } = session;
  const { files_in, event_range } = first.config;
  try {
    const stops = await session.prepare();
    const resolved = await problems.from(() => session.inputPaths());
    // One pattern without a match must not hide what is wrong with the others.
    const matches = resolved
      ? [resolved]
      : await Promise.all(files_in.map((one) => problems.from(() => resolveInputFiles([one]))));
    const paths = [...new Set(matches.flatMap((found) => found ?? []))];
    const survey = async (some: readonly string[], range: EventRange) => {
      const { reader, more = [] } = await session.openInputs(some, true, range).catch(rethrowUnwrapped);
      session.letGo(reader);
      if (range === event_range) session.noteSurvey(reader.survey);
      await drain(more, (next) => session.noteSurvey(next)).catch(rethrowUnwrapped);
      return reader.survey;
    };

    const whole = await problems.from(() => survey(paths, event_range));
    if (resolved) tally.begin(options.hits === undefined ? whole?.events : undefined);
    tally.losses.explainFromHits();
    // The survey stops at the first bad file.
    if (!whole) for (const path of paths) await problems.from(() => survey([path], { start: 0 }));
    if (whole && stops) await problems.from(() => session.build(stops, whole));

    const apparatusFiles = [...new Set(stops?.flatMap(({ prepared }) => prepared.files))];
    if (options.output !== false)
      await problems.from(() => checkOutputs(session, options, [...paths, ...apparatusFiles]));
    const checksums: Record<string, string> = {};
    for (const [place, { city, prepared }] of stops?.entries() ?? []) {
      const prefix = place > 0 ? `${city.schema.city}.` : "";
      for (const [name, sum] of prepared.checksums) checksums[prefix + name] = sum;
    }
    const files = whole?.files.slice(0, paths.length) ?? [];
    const inputs = files.map(({ name, events, start, stop }) => ({ path: name, events, start, stop }));
    return { problems: problems.found, inputs, apparatusFiles, checksums };
  } finally {
    await session.close();
  }
}

function rethrowUnwrapped(error: unknown): never {
  throw unwrapped(error);
}

async function drain(
  readers: AsyncIterable<Addon.NativeReader> | Iterable<Addon.NativeReader>,
  see: (survey: Addon.NativeSurvey) => void,
): Promise<void> {
  for await (const reader of readers) {
    see(reader.survey);
    reader.close();
  }
}
