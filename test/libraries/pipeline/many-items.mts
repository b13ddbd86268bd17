// Run by into.test.ts under a heap limit. All the items come from one flatMap, the hardest case.
import { pipe } from "../../../src/libraries/pipeline/index.js";

function* records(count) {
  for (let id = 0; id < count; id++) yield { id, payload: [id, id] };
}

function total(items) {
  let sum = 0;
  for (const { id } of items) sum += id;
  return sum;
}

async function totalAsync(items) {
  let sum = 0;
  for await (const { id } of items) sum += id;
  return sum;
}

async function countAsync(items) {
  let count = 0;
  for await (const _ of items) count++;
  return count;
}

const [mode, count] = process.argv.slice(2);
const isAsync = mode === "intoAsync";
const trunk = pipe()
  .flatMap(records)
  .branch("total", pipe()[mode](isAsync ? totalAsync : total))
  .branch("even", (side) => side.filter(({ id }) => id % 2 === 0).count());
console.log(JSON.stringify(await (isAsync ? trunk.intoAsync(countAsync) : trunk.count()).one(Number(count))));
