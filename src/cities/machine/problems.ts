// Gathers the failures of independent checks, so that the user learns of all of them at once.
import { DetsimError } from "../../libraries/errors.js";

export class Problems {
  readonly found: DetsimError[] = [];

  /** The result of `attempt`, or nothing if it met a problem that the user can put right. */
  async from<T>(attempt: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof DetsimError)) throw error;
      if (!this.found.some(({ message }) => message === error.message)) this.found.push(error);
      return undefined;
    }
  }

  /** One error, of the first problem's class, that lists them all. */
  toError(): DetsimError {
    const [first = new DetsimError("nothing could be prepared"), ...others] = this.found;
    if (others.length > 0) first.message = this.found.map(({ message }) => message).join("\n");
    return first;
  }
}
