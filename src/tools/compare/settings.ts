// The recorded settings in which two outputs differ: the first place to look for a cause.
import { BUILT_IN_PREFIX } from "../../detector/built-in.js";
import type { FileInfo, Settings } from "../../files/file-info.js";
import { expandPath } from "../../libraries/paths.js";
import { readableSettings } from "../display/settings.js";

/** These do not change what is simulated, or a checksum stands for them. */
const INCIDENTAL =
  /^(files_in|file_out|event_range|compression|print_mod|(random_)?seed|threads|labels|(format_)?version|merged_files|batch\..*|pmts\..*)$/;

/** The rows that tell whether two values of a key name the same contents. */
function checksumsOf(key: string): string[] {
  const database = ["sha256.sensors", "sha256.constants", "sha256.electronics"];
  if (key === "detector_db") return database;
  return key === "cutting_params.detector_db" ? [...database, "sha256.cutting_params"] : [`sha256.${key}`];
}

function expanded(path: string): string {
  try {
    return expandPath(path, "a path");
  } catch {
    // Its variable is not set here.
    return path;
  }
}

/** One spelling of what IC, a plain run and a batch each spell in their own way. */
function plain(text: string): string {
  if (/^[[(].*[\])]$/s.test(text))
    return text
      .slice(1, -1)
      .split(",")
      .map((item) => plain(item.trim()))
      .filter(Boolean)
      .join();
  if (/^(true|false|none|null|inf|-inf)$/i.test(text)) return text.toLowerCase().replace("null", "none");
  const number = text.trim() === "" ? Number.NaN : Number(text);
  if (!Number.isNaN(number)) return String(Number(number.toPrecision(12)));
  return expanded(text).replace(BUILT_IN_PREFIX, "");
}

function differingIn(a: Settings, b: Settings): [string, string, string][] {
  const inB = new Map(readableSettings(b));
  return readableSettings(a).flatMap(([key, value]): [string, string, string][] => {
    const other = inB.get(key) ?? value;
    if (INCIDENTAL.test(key) || value === other || plain(a.get(key) ?? "") === plain(b.get(key) ?? ""))
      return [];
    const checksums = checksumsOf(key).filter((row) => a.has(row) && b.has(row));
    const isOneThing = checksums.length > 0 && checksums.every((row) => a.get(row) === b.get(row));
    return isOneThing ? [] : [[key, value, other]];
  });
}

/** Of the cities that both went through. A key of an earlier city has that city's name before it. */
export function differingSettings(a: FileInfo, b: FileInfo): [string, string, string][] {
  return [...a.settingsByCity].flatMap(([city, settings]) =>
    differingIn(settings, b.settingsByCity.get(city) ?? settings).map(
      ([key, ...values]): [string, string, string] => [city === a.city ? key : `${city}: ${key}`, ...values],
    ),
  );
}
