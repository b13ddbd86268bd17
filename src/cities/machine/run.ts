import type { Addon } from "../../addon/addon.js";
import { checkOutput, writeSafely } from "../../files/safe-output.js";
import { ConfigError } from "../../libraries/errors.js";
import { type Config, type ConfigInput, expandPath, resolveInputFiles } from "../config/index.js";
import { hitsToFile, type Stages } from "./flow.js";
import { settingsOf } from "./provenance.js";
import { type Prepared, Session, type SessionOptions, unwrapped } from "./session.js";
import type { Summary } from "./summary.js";

export interface RunOptions extends SessionOptions {
  /** More files that the output must not overwrite, such as the configuration's own. */
  readonly protect?: readonly string[] | undefined;
  /** For `detsim batch`: rows of `/config/detsim` that say which shard this output is. */
  readonly batchRows?: Readonly<Record<`batch.${string}`, string>> | undefined;
}

export function outputPath({ file_out }: Config): string {
  if (file_out === undefined)
    throw new ConfigError("there is no file_out; add it to the configuration, or give -o");
  return expandPath(file_out, "file_out");
}

/** Simulates the configuration's `files_in` into its `file_out`, which appears only when it is complete. */
export async function run(config: ConfigInput, options: RunOptions = {}): Promise<Summary> {
  const session = new Session(config, options);
  const { problems, tally } = session;
  try {
    const paths = await problems.from(() =>
      resolveInputFiles(session.config.files_in, { onWarning: tally.warn }),
    );
    const name = await problems.from(() => outputPath(session.config));
    const inputs = [...(paths ?? []), ...(options.protect ?? [])];
    if (name !== undefined) await problems.from(() => checkOutput(name, inputs));

    // A long pass over the inputs is not worth starting once the run is known to fail.
    const prepared = await session.prepare();
    if (!prepared || !paths || name === undefined || problems.found.length > 0) throw problems.toError();
    const [reader, settings] = await Promise.all([
      session.openFiles(paths, true),
      settingsOf(session.seed, prepared, options.batchRows),
    ]);
    await writeSafely(name, [...inputs, ...prepared.files], (path) =>
      writeEvents(session, prepared, reader, { path, name }, settings),
    );
    return tally.summary();
  } catch (error) {
    throw unwrapped(error);
  } finally {
    session.close();
  }
}

async function writeEvents(
  session: Session,
  prepared: Prepared,
  reader: Addon.NativeReader,
  target: Addon.NativeTarget,
  settings: Addon.NativeSetting[],
): Promise<void> {
  const { config, tally, workers } = session;
  const options = { compression: config.compression, runNumber: config.run_number, settings };
  const writer = await workers.run((work) => work.createOutput(target, prepared.simulator, reader, options));
  const stages: Stages = {
    carryOut: (plan) => session.carryOut(prepared, plan),
    compress: async (batch) => ({ batch, saturated: await workers.run((work) => writer.pack(work, batch)) }),
    count: ({ batch, saturated }) => tally.add(batch.tally(), saturated),
    write: ({ batch }) => workers.run((work) => writer.write(work, batch)).then(() => session.letGo(batch)),
  };
  try {
    tally.begin(reader.survey.events);
    const flow = hitsToFile(stages, workers.threads);
    await flow(session.batches([reader]), { signal: workers.signal, graceMs: Number.POSITIVE_INFINITY });
    await workers.run((work) => writer.finish(work));
    workers.signal?.throwIfAborted();
  } finally {
    writer.close();
  }
}

/** The flow of `run`, as a Mermaid flowchart. */
export function simulationGraph(threads: number): string {
  const idle = (): never => {
    throw new Error("a drawing is never run");
  };
  const stages = { carryOut: idle, compress: idle, count: idle, write: idle };
  return hitsToFile(stages, threads).toMermaid({ source: "hits" });
}
