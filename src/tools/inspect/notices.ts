// What a reader must know before trusting an output: what in it is modelled, and whether a user's stage made it.
import { type FileInfo, modelTables } from "../../files/file-info.js";

/** The cities whose gains and noise were detsim's models. */
export const modelConstants = ({ settingsByCity }: FileInfo): string[] =>
  [...settingsByCity].flatMap(([city, rows]) => (rows.get("sha256.constants") === "model" ? city : []));

/** Each flow with a user's stages that the events went through, by the city that records it. */
export const alterations = ({ settingsByCity }: FileInfo): Record<string, string> =>
  Object.fromEntries(
    [...settingsByCity].flatMap(([city, rows]) =>
      rows.get("altered") === "True" ? [[city, rows.get("flow") ?? "not recorded"]] : [],
    ),
  );

export function noticesOf(output: FileInfo): string[] {
  const [tables, constants] = [modelTables(output), modelConstants(output)];
  return [
    tables.length > 0 &&
      `Made with model light tables (${tables.join(", ")}): smooth formulas, ` +
        "not the detector's simulated or measured response.",
    constants.length > 0 &&
      `Made with modelled constants (${constants.join(", ")}): the sensors' gains and noise are a model, ` +
        "not the detector's calibration.",
    ...Object.values(alterations(output)).map(
      (flow) => `Altered by a user's flow, so its configuration alone does not make it again: ${flow}`,
    ),
  ].filter((notice) => notice !== false);
}
