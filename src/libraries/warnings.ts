/** Something a user should know that does not stop the work. Summaries count warnings by `code`. */
export interface Warning {
  /** Short, stable and kebab-case, such as `delayed-hits`. */
  readonly code: string;
  /** What happened, and what to do about it. */
  readonly message: string;
}

/** The option of every function that can warn. */
export interface WarningOptions {
  /** Receives every warning. Without it, the few that no summary would count go to Node's own warnings. */
  readonly onWarning?: ((warning: Warning) => void) | undefined;
}
