export function modelNotice(keys: readonly string[]): string {
  return (
    `Made with model light tables (${keys.join(", ")}): smooth formulas, ` +
    "not the detector's simulated or measured response."
  );
}
