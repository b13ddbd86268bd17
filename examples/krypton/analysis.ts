// The Kr-83m calibration of a xenon TPC: simulate decays, measure them, and find the lifetime and the xy map.
import {
  generateHits,
  loadDetector,
  modelConfig,
  modelPmtTable,
  type SimulatedEvent,
  simulate,
} from "detsim";
import { pipe } from "detsim/pipeline";
import { mm, ns, type Time } from "detsim/units";
import { attachment, corrected, fitLifetime, type Response, resolution, xyMap } from "./calibrate.js";
import { Decays, measure } from "./measure.js";

const MAP_PITCH = mm(25);
const TURNS = 3;
/** Nearer the wall, electrons diffuse out as they drift, which would pass for a shorter lifetime. */
const FIDUCIAL_RADIUS = mm(180);

export interface Production {
  readonly events: number;
  readonly lifetime: Time;
  readonly seed: number;
}

export async function simulateDecays({ events, lifetime, seed }: Production) {
  const config = modelConfig("new", {
    seed,
    physics_params: { lifetime },
    buffer_params: { pmt_width: ns(100) },
  });
  const detector = await loadDetector("new");
  const pmt = await modelPmtTable(detector);
  const setup = { config, sipms: detector.sipms, gap: pmt.gap };

  const toFrame = pipe<SimulatedEvent>()
    .flatMap(({ id, buffers }) => buffers.map((buffer) => ({ event: id, found: measure(buffer, setup) })))
    .flatMap(({ event, found }) => (found ? [{ event, ...found }] : []))
    .collect((rows) => Decays.fromRows(rows));

  const hits = generateHits({ detector: "new", kind: "kr83m", events, seed });
  const decays = await toFrame(simulate(config, { hits, tables: { pmt } }));
  return { decays, driftVelocity: config.physics_params.drift_velocity };
}

export function calibrate({ decays, driftVelocity }: Awaited<ReturnType<typeof simulateDecays>>) {
  const fiducial = decays.filter(({ x, y }) => Math.hypot(x, y) < FIDUCIAL_RADIUS);
  // A map always flatters the events that it was made from, so it is judged on others.
  const training = fiducial.filter(({ event }) => event % 2 === 0);
  const control = fiducial.filter(({ event }) => event % 2 === 1);

  // Each correction blurs the measurement of the other, so they are found in turns.
  let lifetime = fitLifetime(training, driftVelocity);
  let map: Response = () => 1;
  for (let turn = 0; turn < TURNS; turn++) {
    map = xyMap(corrected(training, attachment(lifetime.value, driftVelocity)), MAP_PITCH);
    lifetime = fitLifetime(corrected(training, map), driftVelocity);
  }

  const withLifetime = corrected(control, attachment(lifetime.value, driftVelocity));
  const resolutions = {
    raw: resolution(control),
    lifetime: resolution(withLifetime),
    lifetimeAndMap: resolution(corrected(withLifetime, map)),
  };
  return { lifetime, resolutions };
}
