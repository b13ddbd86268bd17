import { ConfigError, type GenerateOptions, generateHits, Hits } from "detsim";
import { mean, sum } from "detsim/frame";
import { describe, expect, test } from "vitest";
import { CHAMBERS } from "../../../src/detector/built-in.js";
import { turn, uniformMisfit } from "../../addon/random/support.js";

const all = (options: Partial<GenerateOptions>) =>
  Hits.concat(
    generateHits({ detector: "new", kind: "kr83m", events: 1, seed: 1, ...options } as GenerateOptions),
  );
const eventsOf = (hits: Hits) => Array.from(hits.groupBy("event_id"), ({ frame }) => frame);
const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y, a.z - b.z);

describe.each(["new", "next100"] as const)("Kr-83m in %s", (detector) => {
  const hits = all({ detector, events: 10_000 });
  const [first, second] = [1, 2].map((id) => hits.filter(({ particle_id }) => particle_id === id));

  test("leaves 32.1 keV and then 9.4 keV at one point", () => {
    expect(new Set(first.energy)).toEqual(new Set([Math.fround(0.0321)]));
    expect(new Set(second.energy)).toEqual(new Set([Math.fround(0.0094)]));
    expect(second.select("event_id", "x", "y", "z").columns).toEqual(
      first.select("event_id", "x", "y", "z").columns,
    );
    expect([...new Set(hits.label), ...new Set(first.time), ...new Set(hits.hit_id)]).toEqual([
      "ACTIVE",
      0,
      0,
    ]);
  });

  test("is uniform in the active volume, with a half-life of 154 ns between its steps", () => {
    const { radius, driftLength } = CHAMBERS[detector];
    const places = Array.from(second, ({ x, y, z }) => [
      (x * x + y * y) / radius ** 2,
      turn(x, y),
      z / driftLength,
    ]);
    const delays = Array.from(second.time, (time) => [1 - 2 ** (-time / 154)]);
    expect(uniformMisfit(places, 6)).toBeLessThan(4);
    expect(uniformMisfit(delays, 20)).toBeLessThan(4);
  });
});

describe("tracks", () => {
  const tracks = eventsOf(all({ kind: "track", events: 60 }));
  const lengthOf = (track: Hits) =>
    sum(Array.from(track, (hit, row) => distance(hit, track.row(Math.max(0, row - 1)))));

  test("of 2.5 MeV have about 350 hits along 20 to 30 cm, and wander", () => {
    expect(Math.abs(mean(tracks.map((track) => track.numRows)) - 350)).toBeLessThan(30);
    const length = mean(tracks.map(lengthOf));
    expect(Math.abs(length - 250)).toBeLessThan(50);
    const reach = mean(tracks.map((track) => distance(track.row(0), track.row(-1))));
    expect(Math.abs(reach / length - 0.4)).toBeLessThan(0.15);
  });

  test("end in a blob", () => {
    const near = (end: number) =>
      mean(tracks.map((track) => sum(track.filter((hit) => distance(hit, track.row(end)) < 15).energy)));
    expect(near(-1)).toBeGreaterThan(2.5 * near(0));
  });

  test("go forward in time, slower than light", () => {
    for (const track of tracks) {
      expect(track.sortBy("time").hit_id).toEqual(track.hit_id.map((_, row) => row));
      expect(lengthOf(track) / track.row(-1).time).toBeLessThan(299.8);
    }
  });

  test.each([0.001, 0.0415, 0.511, 4])("of %d MeV leave all of it in the active volume", (energy) => {
    for (const track of eventsOf(all({ kind: "track", events: 10, energy }))) {
      expect(sum(track.energy) / energy).toBeCloseTo(1, 6);
      expect(new Set(track.label)).toEqual(new Set(["ACTIVE"]));
    }
  });

  test("that are not contained label each hit by its volume", () => {
    const hits = all({ kind: "track", events: 100, contained: false });
    const volumeOf = ({ x, y, z }) => {
      if (Math.hypot(x, y) >= 208 || z < 0 || z >= 660) return "OUTSIDE";
      return z < 532 ? "ACTIVE" : "BUFFER";
    };
    expect(hits.filter((hit) => hit.label !== volumeOf(hit)).numRows).toBe(0);
    expect(new Set(hits.label).size).toBe(3);
  });

  test("that cannot be contained are an error", () => {
    const attempt = () => all({ kind: "track", energy: 100 });
    expect(attempt).toThrow(
      expect.objectContaining({ name: "ConfigError", message: expect.stringMatching(/stayed in/) }),
    );
  });
});

describe.each([
  ["kr83m", 5000],
  ["track", 30],
] as const)("a stream of %s", (kind, events) => {
  const stream = generateHits({ detector: "new", kind, events, seed: 1 });
  const frames = [...stream];

  test("holds whole events, in order, in several frames, and the same at each pass", () => {
    expect(frames.length).toBeGreaterThan(1);
    expect(frames.flatMap((frame) => [...new Set(frame.event_id)])).toEqual([...Array(events).keys()]);
    expect(Hits.concat(stream).x).toEqual(Hits.concat(frames).x);
  });

  test("has events that depend only on the seed and their id", () => {
    const wanted = Hits.concat(frames).filter(({ event_id }) => event_id === events - 7);
    expect(all({ kind, firstEvent: events - 7 }).columns).toEqual(wanted.columns);
    expect(all({ kind, firstEvent: events - 7, seed: 2 }).x[0]).not.toBe(wanted.x[0]);
  });

  test("is made only as it is asked for", () => {
    const [first] = generateHits({ detector: "new", kind, events: 1e15, seed: 1 });
    expect(first.x).toEqual(frames[0].x);
  });
});

test("no events give no frames", () => {
  expect([...generateHits({ detector: "new", kind: "kr83m", events: 0, seed: 0 })]).toEqual([]);
});

test.each([
  [{ detector: "demopp" }, /choose new or next100/],
  [{ kind: "muon" }, /choose kr83m or track/],
  [{ events: -1 }, /number of events is -1/],
  [{ events: 1.5 }, /number of events is 1.5/],
  [{ firstEvent: -1 }, /first event is -1/],
  [{ firstEvent: 2 ** 53 - 1, events: 2 }, /last event/],
  [{ seed: Number.NaN }, /seed is NaN/],
  [{ energy: 1 }, /of kr83m are fixed/],
  [{ kind: "track", energy: 2500 }, /energy is 2500 MeV/],
  [{ kind: "track", energy: Number.NaN }, /energy is NaN/],
])("%o is refused at once", (options, message) => {
  const attempt = () =>
    generateHits({ detector: "new", kind: "kr83m", events: 1, seed: 0, ...options } as never);
  expect(attempt).toThrow(ConfigError);
  expect(attempt).toThrow(message);
});
