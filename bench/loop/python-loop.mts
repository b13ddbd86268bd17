// A loop of bench/python, given a problem through a file.
import { readFileSync, writeFileSync } from "node:fs";
import { type PythonWorker, toJson } from "../python-worker.mjs";
import type { Problem } from "./problem.mjs";

export function pythonLoop(worker: PythonWorker, module: string, problem: Problem, path: string) {
  writeFileSync(path, toJson(problem));
  return {
    prepare: () => worker.call<void>("problem.prepare", { module, path }),
    async solve(): Promise<Float64Array> {
      const output = `${path}.f64`;
      await worker.call("problem.solve", { module, path, output });
      return new Float64Array(new Uint8Array(readFileSync(output)).buffer);
    },
    /** Timed inside Python, so that the exchange is not. */
    time: () => worker.call<number>("problem.seconds", { module, path }),
  };
}
