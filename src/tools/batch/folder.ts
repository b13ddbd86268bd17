// Where things lie in a batch's folder.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { absolutePath } from "../../files/safe-output.js";
import { DetsimError, messageOf, OutputError } from "../../libraries/errors.js";

export const shardName = (shard: number): string => `shard-${String(shard).padStart(5, "0")}`;
export const isShardFile = (name: string): boolean => /^shard-\d{5,}\.h5$/.test(name);

export class BatchFolder {
  readonly path: string;
  readonly manifest: string;
  readonly logs: string;
  /** Who works, or worked, on what. Without it, only the causes of failures and the jobs' ids are lost. */
  readonly state: string;

  constructor(name: string) {
    this.path = absolutePath(name);
    this.manifest = join(this.path, "manifest.json");
    this.logs = join(this.path, "logs");
    this.state = join(this.path, "state");
  }

  output(shard: number): string {
    return join(this.path, `${shardName(shard)}.h5`);
  }

  log(shard: number): string {
    return join(this.logs, `${shardName(shard)}.log`);
  }

  /** Makes a change in the folder, and names the folder if the file system refuses. */
  change<T>(write: () => T): T {
    try {
      return write();
    } catch (error) {
      if (error instanceof DetsimError) throw error;
      throw new OutputError(
        `${this.path}: cannot be written (${messageOf(error)}); check its permissions and free space`,
      );
    }
  }
}

export const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

/** A folder's entries; none if it is not there yet. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    if (codeOf(error) === "ENOENT") return [];
    throw new OutputError(
      `${folder}: cannot be listed (${messageOf(error)}); give a folder that you can read`,
    );
  }
}
