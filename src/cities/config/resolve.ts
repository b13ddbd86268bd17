// From settings to a Config: defaults, the rules between keys, and IC's corrections.
import type { WarningOptions } from "../../libraries/warnings.js";
import { checkValue } from "./check-value.js";
import { DEFAULT_RATE, GROUPS, KEYS, type Key } from "./keys.js";
import { describe, type Entries, fromData, type Value } from "./language/values.js";
import { formatValue } from "./print.js";
import { type Place, Report } from "./report.js";
import { gatherSettings, type Settings } from "./settings.js";
import type { BufferParams, Config, ConfigInput } from "./types.js";

/** These are frozen and have had their warnings, so they can be passed on without another check. */
const resolved = new WeakSet<object>();
const isResolved = (input: ConfigInput): input is Config => resolved.has(input);

/** Checks a configuration and fills in its defaults. Throws an `InvalidConfigError` that lists every problem. */
export function defineConfig(input: ConfigInput, options?: WarningOptions): Config {
  if (isResolved(input)) return input;
  const report = new Report(options);
  return resolveSettings(gatherSettings(entriesOf(fromData(input), report), report), report);
}

export function entriesOf(value: Value, report: Report, place?: Place): Entries {
  if (value.kind === "dict") return value.entries;
  if (value.kind === "failed") report.throwProblems();
  return report.stop(place, `a configuration must be an object of keys and values, not ${describe(value)}.`);
}

export function resolveSettings(settings: Settings, report: Report, file?: Place): Config {
  const draft = new Draft(settings, report);
  for (const key of KEYS) {
    const entry = settings.get(key);
    const isUnset = !entry || (entry.value.kind === "none" && key.optional);
    const value = isUnset ? key.fallback : checkValue(key, entry, report);
    if (value !== undefined) draft.values.set(key, value);
  }
  if (!report.incomplete) reportMissing(settings, report, file);
  correctRate(draft);
  checkBuffer(draft);
  correctMaxTime(draft);
  report.throwProblems();

  const config: Record<string, unknown> = {};
  for (const [{ group, name }, value] of draft.values) {
    if (group) config[group] = Object.freeze({ ...(config[group] ?? {}), [name]: value });
    else config[name] = Object.freeze(value);
  }
  resolved.add(Object.freeze(config));
  // The table of keys is typed against Config, and each value has passed its key's rule.
  return config as unknown as Config;
}

function reportMissing(settings: Settings, report: Report, file?: Place): void {
  const required = KEYS.filter((key) => !key.optional && key.fallback === undefined);
  for (const group of [undefined, ...GROUPS]) {
    const missing = required.filter((key) => key.group === group && !settings.has(key));
    if (missing.length === 0) continue;
    const names = missing.map((key) => key.name).join(", ");
    const examples = missing.map((key) => `${key.name} = ${key.example}`).join(", ");
    report.problem(file, `${group ?? "the configuration"} lacks ${names}. Add, for example: ${examples}`);
  }
}

type NumericName = keyof BufferParams | "rate";

/** The values that have passed their own checks so far. */
class Draft {
  readonly values = new Map<Key, unknown>();

  constructor(
    private readonly settings: Settings,
    readonly report: Report,
  ) {}

  field(name: NumericName) {
    const key = KEYS.find((known) => known.name === name);
    const value = key && this.values.get(key);
    if (!key || typeof value !== "number") return undefined;
    return {
      value,
      place: this.settings.get(key)?.place,
      text: `${key.path} (${formatValue(key, value)})`,
      show: (other: number) => formatValue(key, other),
      set: (corrected: number) => this.values.set(key, corrected),
    };
  }
}

function correctRate(draft: Draft): void {
  const rate = draft.field("rate");
  if (!rate || rate.value > 0) return;
  const corrected = -rate.value || DEFAULT_RATE;
  rate.set(corrected);
  draft.report.warn(
    "rate-corrected",
    rate.place,
    `${rate.text} is not above 0: using ${rate.show(corrected)}.`,
  );
}

function checkBuffer(draft: Draft): void {
  const { report } = draft;
  const [length, preTrigger] = [draft.field("length"), draft.field("pre_trigger")];
  if (length && preTrigger && preTrigger.value >= length.value) {
    report.problem(
      preTrigger.place,
      `${preTrigger.text} must be shorter than ${length.text}, or the trigger falls outside its buffer.`,
    );
  }
  for (const width of [draft.field("pmt_width"), draft.field("sipm_width")]) {
    if (!width) continue;
    if (length && length.value < width.value) {
      report.problem(
        length.place,
        `${length.text} is shorter than one bin of ${width.text}. Lengthen it, or check the units.`,
      );
      continue;
    }
    for (const span of [length, preTrigger]) {
      const bins = span ? span.value / width.value : 0;
      if (span && bins % 1 > 1e-6) {
        report.warn(
          "partial-bin",
          span.place,
          `${span.text} is not a whole number of bins of ${width.text}: it is rounded down to ${Math.floor(bins)}.`,
        );
      }
    }
  }
}

function correctMaxTime(draft: Draft): void {
  const [maxTime, length] = [draft.field("max_time"), draft.field("length")];
  // One that was raised to the length must be accepted again, whatever the length is.
  if (!maxTime || maxTime.value === length?.value) return;
  const whole = Math.round(maxTime.value / 1e3) * 1e3;
  // The tolerance is for products such as 4.1 * ms, which is not quite 4100000.
  if (!(Math.abs(whole - maxTime.value) <= 1e-14 * maxTime.value) || whole > Number.MAX_SAFE_INTEGER) {
    const remedy = maxTime.show(Math.min(Math.ceil(maxTime.value / 1e3), 9e12) * 1e3);
    draft.report.problem(
      maxTime.place,
      `${maxTime.text} must be a whole number of microseconds, under 2**53 ns, such as ${remedy}.`,
    );
    return;
  }
  maxTime.set(Math.max(whole, length?.value ?? 0));
  if (length && whole < length.value) {
    draft.report.warn(
      "max-time-raised",
      maxTime.place,
      `${maxTime.text} is shorter than ${length.text}, and is raised to it.`,
    );
  }
}
