// A Python process that stays up, so that its turns can be interleaved with ours.
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

export const pythonScript = (name: string) => fileURLToPath(new URL(`python/${name}.py`, import.meta.url));

/** Typed arrays would otherwise become objects keyed by index. */
export const toJson = (value: unknown) =>
  JSON.stringify(value, (_, part) => (ArrayBuffer.isView(part) ? Array.from(part as Float64Array) : part));

export class PythonWorker {
  readonly #child;
  readonly #answers;
  #complaints = "";

  constructor(readonly interpreter: string) {
    // Idle BLAS threads spin, and would take a core from whoever is timed next.
    const env = { ...process.env, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" };
    this.#child = spawn(interpreter, [pythonScript("worker")], { env });
    const complain = (text: unknown) => {
      this.#complaints = `${this.#complaints}${text}`.slice(-500);
    };
    this.#child.on("error", complain).stderr.on("data", complain);
    // A worker that has died is reported by the answer that does not come.
    this.#child.stdin.on("error", () => {});
    this.#answers = createInterface(this.#child.stdout)[Symbol.asyncIterator]();
  }

  /** Calls `module.function` of bench/python with named arguments. */
  async call<Result>(call: string, named: object = {}): Promise<Result> {
    this.#child.stdin.write(`${toJson({ call, arguments: named })}\n`);
    const line = await this.#answers.next();
    if (line.done) throw new Error(`${this.interpreter} gave no answer: ${this.#complaints.trim()}`);
    const { result, error } = JSON.parse(line.value);
    if (error !== undefined) throw new Error(error);
    return result;
  }

  close(): void {
    this.#child.stdin.end();
  }
}
