// Stages that remember the items before: running totals, chunks, and runs of one key.
import { checkCount, checkSync, labelOf } from "./checks.js";
import type { Stage } from "./plan.js";
import { keyReader } from "./records.js";
import { type Machine, stateful } from "./stages.js";

const machine = (
  kind: string,
  label: string | undefined,
  create: () => Machine<unknown, unknown>,
): Stage => ({
  ...stateful(create, label, kind),
  label,
});

/** Without a start, the first item is the first total. */
export function scan(fn: unknown, start: readonly [] | readonly [unknown], label?: string): Stage {
  const step = checkSync("scan", fn);
  return machine("scan", labelOf(step, label), () => {
    let latest: readonly unknown[] = start;
    return {
      push(item) {
        latest = [latest.length > 0 ? step(latest[0], item) : item];
        return latest;
      },
    };
  });
}

export function chunks(size: number): Stage {
  checkCount("chunks' size", size, 1);
  return machine("chunks", `chunks of ${size}`, () => {
    const held: unknown[] = [];
    return {
      push: (item) => (held.push(item) === size ? [held.splice(0)] : []),
      end: () => (held.length > 0 ? [held] : []),
    };
  });
}

/** Tuples are compared element by element, and NaN equals NaN. */
function isSameKey(first: unknown, second: unknown): boolean {
  if (!Array.isArray(first) || !Array.isArray(second)) return first === second || Object.is(first, second);
  return first.length === second.length && first.every((part, place) => isSameKey(part, second[place]));
}

export function groupConsecutive(key: unknown, label?: string): Stage {
  const keyOf = keyReader("groupConsecutive", key);
  return machine("groupConsecutive", label ?? `group by ${keyOf.name || "key"}`, () => {
    let open: [] | [{ key: unknown; items: unknown[] }] = [];
    return {
      push(item) {
        const [key, before] = [keyOf(item), open];
        if (before[0] && isSameKey(before[0].key, key)) {
          before[0].items.push(item);
          return [];
        }
        open = [{ key, items: [item] }];
        return before;
      },
      end: () => open,
    };
  });
}
