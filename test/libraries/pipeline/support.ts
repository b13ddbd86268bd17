import fc from "fast-check";

export const SEEDED = { seed: 20, numRuns: 150 };
export const integers = fc.array(fc.integer({ min: -20, max: 20 }), { maxLength: 30 });
export const small = fc.nat(12);

export const isEven = (x) => x % 2 === 0;
export const range = (count) => Array.from({ length: count }, (_, index) => index);
export const turn = () => new Promise((resolve) => setImmediate(resolve));

export async function turns(count) {
  for (let index = 0; index < count; index++) await turn();
}

/** An endless count that records how far it was read and how often it was closed. */
export function counter() {
  const source = {
    read: 0,
    closed: 0,
    [Symbol.iterator]: () => ({
      next: () => ({ done: false, value: source.read++ }),
      return() {
        source.closed++;
        return { done: true, value: undefined };
      },
    }),
  };
  return source;
}

export async function* arriving(items) {
  yield* items;
}

/** Gives its items and then stays silent for ever. */
export async function* thenIdle(items) {
  yield* items;
  await new Promise(() => {});
}

export async function gather(items) {
  const gathered = [];
  for await (const item of items) gathered.push(item);
  return gathered;
}

export function logged(log, name) {
  return {
    open() {
      log.push(`open ${name}`);
      return name;
    },
    close(value, outcome) {
      log.push(`${outcome.status} ${value}`);
    },
  };
}

export const BOOM = new RangeError("boom");

export function boom() {
  throw BOOM;
}

export function failAt(bad) {
  return (item) => (item === bad ? boom() : item);
}

export function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error("nothing was thrown");
}
