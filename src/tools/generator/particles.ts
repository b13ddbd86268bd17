// IC finds a file's events in /MC/particles, so every file needs that table, even if only its hits are known.
import type { Addon } from "../../addon/addon.js";
import type { Hits } from "../../data/frames.js";
import { toNativeTable } from "../../data/native-hits.js";

/** The rows of each particle of each event, in order of time. */
function rowsOfParticles({ numRows, event_id, particle_id, time }: Hits): number[][] {
  const difference = (column: ArrayLike<number>, a: number, b: number) => (column[a] ?? 0) - (column[b] ?? 0);
  const byParticle = (a: number, b: number) => difference(event_id, a, b) || difference(particle_id, a, b);
  const rows = Array.from({ length: numRows }, (_, row) => row);
  const particles: number[][] = [];
  for (const row of rows.sort((a, b) => byParticle(a, b) || difference(time, a, b))) {
    const current = particles.at(-1);
    if (current && byParticle(current[0] ?? 0, row) === 0) current.push(row);
    else particles.push([row]);
  }
  return particles;
}

/** A primary particle for each `particle_id` of each event, from its first hit to its last. */
export function particlesOf(hits: Hits, name: string): Addon.NativeTable {
  const { x, y, z, time, energy, label } = hits;
  const particles = rowsOfParticles(hits);
  const each = (value: (rows: number[]) => number) => new Float64Array(particles.map(value));
  const at = (column: ArrayLike<number>, end: 0 | -1) => each((rows) => column[rows.at(end) ?? 0] ?? 0);
  const endPoint = (prefix: string, end: 0 | -1) => ({
    [`${prefix}_x`]: at(x, end),
    [`${prefix}_y`]: at(y, end),
    [`${prefix}_z`]: at(z, end),
    [`${prefix}_t`]: at(time, end),
    [`${prefix}_volume`]: particles.map((rows) => label[rows.at(end) ?? 0] ?? ""),
  });
  const distance = (a: number, b: number) =>
    Math.hypot(...[x, y, z].map((axis) => (axis[a] ?? 0) - (axis[b] ?? 0)));
  return toNativeTable(particles.length, {
    event_id: at(hits.event_id, 0),
    particle_id: at(hits.particle_id, 0),
    particle_name: particles.map(() => name),
    primary: each(() => 1),
    ...endPoint("initial", 0),
    ...endPoint("final", -1),
    kin_energy: each((rows) => rows.reduce((sum, row) => sum + (energy[row] ?? 0), 0)),
    length: each((rows) => rows.reduce((sum, row, step) => sum + distance(row, rows[step - 1] ?? row), 0)),
    creator_proc: particles.map(() => "none"),
    final_proc: particles.map(() => "none"),
  });
}
