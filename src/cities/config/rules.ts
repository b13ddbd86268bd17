// The rules between keys, and IC's corrections, that several cities share. Arguments are paths of keys.
import type { Draft } from "./draft.js";
import { DEFAULT_RATE } from "./specs.js";

export function correctRate(draft: Draft): void {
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

export function checkPreTrigger(draft: Draft, preTriggerPath: string, lengthPath: string): void {
  const [preTrigger, length] = [draft.field(preTriggerPath), draft.field(lengthPath)];
  if (!length || !preTrigger || preTrigger.value < length.value) return;
  draft.report.problem(
    preTrigger.place,
    `${preTrigger.text} must be shorter than ${length.text}, or the trigger falls outside its buffer.`,
  );
}

export function correctMaxTime(draft: Draft, maxTimePath: string, lengthPath: string): void {
  const [maxTime, length] = [draft.field(maxTimePath), draft.field(lengthPath)];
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

/** `pattern` has a `*` where one key's path has `min` and the other's `max`. */
export function checkLimits(draft: Draft, pattern: string): void {
  const [min, max] = ["min", "max"].map((end) => draft.field(pattern.replace("*", end)));
  if (min && max && min.value > max.value)
    draft.report.problem(
      min.place,
      `${min.text} is above ${max.text}, so nothing can pass. Correct one of them.`,
    );
}
