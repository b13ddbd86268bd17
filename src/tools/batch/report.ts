// A batch's state in words.
import { CITIES } from "../../cities/route.js";
import type { BatchFolder } from "./folder.js";
import { counted, formatNumbers, shardsCalled } from "./lists.js";
import { type Manifest, routeOf } from "./manifest.js";
import { citiesOf, nameOfRoute } from "./pinned-route.js";
import { type ShardStatus, STATES } from "./status.js";

export const eventsIn = ({ shards }: Manifest): number => shards.reduce((sum, { events }) => sum + events, 0);

/** What the batch's range and its shards count. */
export const thingsIn = (manifest: Manifest): string => CITIES[routeOf(manifest).first.city].counts;

export function describeBatch(folder: BatchFolder, manifest: Manifest): string {
  const { shards, inputs, config } = manifest;
  const events = `${counted(eventsIn(manifest), thingsIn(manifest).slice(0, -1))} of ${counted(inputs.length, "file")}`;
  const cities = manifest.city || manifest.joined ? ` for ${nameOfRoute(citiesOf(routeOf(manifest)))}` : "";
  return `${folder.path}: ${events} in ${counted(shards.length, "shard")}${cities}, seed ${config.seed}`;
}

/** Shards with the same detail share a line. */
function detailLines(statuses: readonly ShardStatus[]): string[] {
  const groups = new Map<string, ShardStatus[]>();
  for (const status of statuses) {
    if (status.detail && !groups.get(status.detail)?.push(status)) groups.set(status.detail, [status]);
  }
  return [...groups].flatMap(([detail, group]) => [
    `  ${shardsCalled(group.map(({ shard }) => shard))}: ${detail.replaceAll("\n", "\n    ")}`,
    ...(group[0]?.log ? [`    log: ${group[0].log}`] : []),
  ]);
}

export function describeStatus(statuses: readonly ShardStatus[]): string {
  const lines = STATES.flatMap((state) => {
    const some = statuses.filter((status) => status.state === state);
    if (some.length === 0 && state !== "done") return [];
    const numbers = some.length > 0 ? ` (${formatNumbers(some.map(({ shard }) => shard))})` : "";
    return [`${state.padEnd(8)} ${some.length} of ${statuses.length}${numbers}`, ...detailLines(some)];
  });
  const warnings = new Map<string, number>();
  for (const [code, count] of statuses.flatMap((status) => Object.entries(status.warnings ?? {})))
    warnings.set(code, (warnings.get(code) ?? 0) + count);
  const totals = [...warnings].map(([code, count]) => `${count} ${code}`).join(", ");
  return [...lines, ...(totals ? [`warnings ${totals}`] : [])].join("\n");
}
