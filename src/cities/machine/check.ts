import { checkOutput } from "../../files/safe-output.js";
import type { DetsimError } from "../../libraries/errors.js";
import { type ConfigInput, resolveInputFiles } from "../config/index.js";
import { checksums } from "../detsim/apparatus.js";
import { outputPath, type RunOptions } from "./run.js";
import { Session } from "./session.js";

export interface CheckOptions extends RunOptions {
  /** False leaves `file_out` unchecked, for a caller that writes elsewhere. */
  readonly output?: boolean | undefined;
}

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
  /** As `/config/detsim` would hold them. */
  readonly checksums: Readonly<Record<string, string>>;
}

/** Makes every check that comes before a run's first event, and goes on after a problem to find them all. */
export async function check(config: ConfigInput, options: CheckOptions = {}): Promise<CheckReport> {
  const session = new Session(config, options);
  const { problems, tally } = session;
  const { files_in, event_range } = session.config;
  try {
    const prepared = await session.prepare();
    const resolved = await problems.from(() => resolveInputFiles(files_in, { onWarning: tally.warn }));
    // One pattern without a match must not hide what is wrong with the others.
    const matches = resolved
      ? [resolved]
      : await Promise.all(files_in.map((one) => problems.from(() => resolveInputFiles([one]))));
    const paths = [...new Set(matches.flatMap((found) => found ?? []))];
    const survey = async (some: readonly string[], range: typeof event_range) => {
      const reader = await session.openFiles(some, true, range);
      session.letGo(reader);
      return reader.survey;
    };

    const whole = await problems.from(() => survey(paths, event_range));
    whole?.warnings.forEach(tally.warn);
    if (resolved) tally.begin(whole?.events);
    // The survey stops at the first bad file.
    if (!whole) for (const path of paths) await problems.from(() => survey([path], { start: 0 }));

    let before = 0;
    const inputs = (whole?.eventsPerInput ?? []).map((events, at) => {
      const within = (position: number) => Math.max(0, Math.min(events, position - before));
      const input = {
        path: paths[at] ?? "",
        events,
        start: within(event_range.start),
        stop: within(event_range.stop ?? Number.POSITIVE_INFINITY),
      };
      before += events;
      return input;
    });
    const apparatusFiles = prepared?.files ?? [];
    if (options.output !== false) {
      await problems.from(() =>
        checkOutput(outputPath(session.config), [...paths, ...apparatusFiles, ...(options.protect ?? [])]),
      );
    }
    return {
      problems: problems.found,
      inputs,
      apparatusFiles,
      checksums: Object.fromEntries(prepared ? checksums(prepared) : []),
    };
  } finally {
    session.close();
  }
}
