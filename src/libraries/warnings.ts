/** Something a user should know that does not stop the work. Summaries count warnings by `code`. */
export interface Warning {
  /** Short, stable and kebab-case, such as `delayed-hits`. */
  readonly code: string;
  readonly message: string;
}

export interface WarningOptions {
  /** Receives every warning. The library itself never prints. */
  readonly onWarning?: ((warning: Warning) => void) | undefined;
}
