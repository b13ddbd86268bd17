// Times one library in a process of its own, so that none pays for another's garbage. Prints JSON.
import { CHECKED, LIBRARIES, makeData, TASKS, type Task } from "./tasks.mjs";

export type Trial = Record<Task, { seconds: number; cpuSeconds: number; digest: number }>;

const WARM_UP_ROWS = 20_000;

const [library, rows] = [process.argv[2] as keyof typeof LIBRARIES, Number(process.argv[3])];
const contender = await LIBRARIES[library]();
for (const work of Object.values(contender(makeData(WARM_UP_ROWS))))
  for (let turn = 0; turn < 3; turn++) work();

const works = contender(makeData(rows));
const trial = (Object.keys(TASKS) as Task[]).map((task) => {
  globalThis.gc?.();
  const [began, cpu] = [performance.now(), process.cpuUsage()];
  const read = works[task]();
  const [seconds, { user, system }] = [(performance.now() - began) / 1e3, process.cpuUsage(cpu)];
  const products = CHECKED[task]
    .map((name) => Float64Array.from(read(name), Number))
    .reduce((product, column) => product.map((value, row) => value * (column[row] ?? Number.NaN)));
  return [task, { seconds, cpuSeconds: (user + system) / 1e6, digest: products.reduce((a, b) => a + b, 0) }];
});
console.log(JSON.stringify(Object.fromEntries(trial)));
