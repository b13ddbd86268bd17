import type { WarningOptions } from "../libraries/warnings.js";

const EXTENSIONS = {
  HDF5: /\.(h5|hdf5?)$/i,
  SQLite: /\.(sqlite3?|db)$/i,
  other: /\.(csv|tsv|txt|json|root|parquet|arrow|feather|npy|npz|pkl|xlsx?|html|gz|zip)$/i,
};

/** Warns if a file's name promises another format than the one that it is about to get. */
export function warnOfMisleadingName(
  name: string,
  format: "HDF5" | "SQLite",
  { onWarning }: WarningOptions,
): void {
  if (EXTENSIONS[format].test(name) || !Object.values(EXTENSIONS).some((other) => other.test(name))) return;
  const message = `${name} is written as ${format}, whatever its name says; end it in ${format === "HDF5" ? ".h5" : ".sqlite3"}`;
  if (onWarning) onWarning({ code: "misleading-name", message });
  else process.emitWarning(message, { type: "DetsimWarning", code: "misleading-name" });
}
