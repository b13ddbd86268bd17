// Runs one city, or two joined, into a file.
import type { Addon } from "../../addon/addon.js";
import { warnOfMisleadingName } from "../../files/file-names.js";
import { writeSafely } from "../../files/safe-output.js";
import { escapePath } from "../../libraries/paths.js";
import { unwrapped } from "../../libraries/pipeline/errors.js";
import { GIVEN } from "../config/types.js";
import type { Legs, Rows } from "./city.js";
import { checkOutputs, type KeepOption, type OutputOptions } from "./outputs.js";
import { settingsOf } from "./provenance.js";
import { type BuiltStop, type Inputs, Session } from "./session.js";
import type { Summary } from "./summary.js";

export type LegsOptions = ConstructorParameters<typeof Session>[1] & OutputOptions & KeepOption;

/** The outputs appear only when they are complete. */
export async function runLegs(legs: Legs, options: LegsOptions): Promise<Summary<string>> {
  const session = new Session(legs, options);
  const { problems } = session;
  try {
    const paths = await problems.from(() => session.inputPaths());
    const names = await problems.from(() => checkOutputs(session, options, paths ?? []));
    const prepared = await session.prepare();
    // A long pass over the inputs is not worth starting once the run is known to fail.
    if (!prepared || !paths || !names || problems.found.length > 0) throw problems.toError();

    const inputs = await session.openInputs(paths, true);
    const settings = prepared.map((stop, place) => {
      const [isFirst, isLast, name] = [place === 0, place === prepared.length - 1, names[place]];
      if (name !== undefined) warnOfMisleadingName(name, "HDF5", { onWarning: session.tally.warn });
      const used = {
        ...(isFirst && options.hits !== undefined && { files_in: [GIVEN] }),
        ...(!isFirst && { files_in: [], event_range: { start: 0 } }),
        ...(!isLast && { file_out: name && escapePath(name) }),
      };
      return settingsOf(stop, used, isLast ? rowsOfRun(session, options) : []);
    });
    const stops = await session.build(prepared, inputs.reader.survey);
    const read = [...paths, ...(options.protect ?? []), ...stops.flatMap((stop) => stop.prepared.files)];
    const write = async (targets: (Addon.NativeTarget | null)[]): Promise<void> => {
      if (targets.length === names.length) return writeEvents(session, stops, inputs, targets, settings);
      const name = names[targets.length];
      if (name === undefined) return write([...targets, null]);
      await writeSafely(name, read, (path) => write([...targets, { path, name }]));
    };
    await write([]);
    return session.tally.summary();
  } catch (error) {
    throw unwrapped(error);
  } finally {
    await session.close();
  }
}

function rowsOfRun({ itinerary: { description } }: Session, { batchRows = {} }: OutputOptions): Rows {
  const altered = description === undefined ? {} : { altered: "True", flow: description };
  return Object.entries({ ...altered, ...batchRows });
}

async function writeEvents(
  session: Session,
  stops: readonly BuiltStop[],
  inputs: Inputs,
  targets: readonly (Addon.NativeTarget | null)[],
  settings: readonly Addon.NativeSettings[],
): Promise<void> {
  const { workers } = session;
  const writers: (Addon.NativeWriter | null)[] = [];
  try {
    for (const [place, { config, native }] of stops.entries()) {
      const target = targets[place] ?? null;
      const options = { compression: config.compression, settings: settings.slice(0, place + 1) };
      writers.push(
        target && (await workers.run((work) => work.createOutput(target, native, inputs.reader, options))),
      );
    }
    for await (const _ of session.carry(stops, inputs, {
      writers,
      keepElectrons: false,
      keepPhotoelectrons: false,
    }));
    for (const writer of writers) if (writer) await workers.run((work) => writer.finish(work));
    workers.signal?.throwIfAborted();
  } finally {
    for (const writer of writers) writer?.close();
  }
}
