import { ConfigError } from "../../libraries/errors.js";
import type { Warning, WarningOptions } from "../../libraries/warnings.js";
import { MAX_CONFIG_PROBLEMS } from "./limits.js";

/** Everything that is wrong with a configuration. The message lists the same problems. */
export class InvalidConfigError extends ConfigError {
  /** One message for each problem, with its file, line and remedy. */
  readonly problems: string[];

  constructor(problems: readonly string[]) {
    const list = problems.map((problem) => `\n  ${problem}`).join("");
    super(
      problems.length === 1 ? problems.join("") : `The configuration has ${problems.length} problems:${list}`,
    );
    this.problems = [...problems];
  }
}

/** Where something was written. A value that a program gave has no place. */
export interface Place {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

export function placeText({ file, line, column }: Place): string {
  return line === undefined ? file : `${file}, line ${line}, column ${column}`;
}

const located = (place: Place | undefined, message: string) =>
  place ? `${placeText(place)}: ${message}` : message;

/** Collects problems, so that the user sees them all at once, and passes warnings on. */
export class Report {
  private readonly problems = new Set<string>();
  /** Part of the text could not be read, so a key that seems to be missing may not be. */
  incomplete = false;
  /** The first warnings, if there was no `onWarning` to take them. */
  readonly unheard: Warning[] = [];

  constructor(private readonly options: WarningOptions = {}) {}

  problem(place: Place | undefined, message: string): undefined {
    if (this.problems.size === MAX_CONFIG_PROBLEMS) {
      const note = `Reading stopped after ${MAX_CONFIG_PROBLEMS} problems. Is this a configuration file?`;
      throw new InvalidConfigError([...this.problems, note]);
    }
    this.problems.add(located(place, message));
  }

  /** For a limit: going on would only meet it again. */
  stop(place: Place | undefined, message: string): never {
    throw new InvalidConfigError([...this.problems, located(place, message)]);
  }

  warn(code: string, place: Place | undefined, message: string): void {
    const warning = { code, message: located(place, message) };
    if (this.options.onWarning) this.options.onWarning(warning);
    else if (this.unheard.length < MAX_CONFIG_PROBLEMS) this.unheard.push(warning);
  }

  throwProblems(): void {
    if (this.problems.size > 0) throw new InvalidConfigError([...this.problems]);
  }
}
