// buffy's own step as a public stage. Its other is the trigger that detsim has.
import type { LitEvent } from "../../data/flow-events.js";
import { Photons, type PhotonsEvent } from "../../data/photons.js";
import { defineStep, type StateCodec, type StepPipe } from "../machine/steps.js";
import { field, LIT } from "../machine/triggering.js";

const PHOTONS: StateCodec<PhotonsEvent, "photons"> = {
  state: "photons",
  show: ({ photons }) => ({ photons: Photons.from(photons) }),
  takeBack: (event) => ({
    state: "photons",
    photons: field(event, "photons", (photons) => Photons.select(photons).columns),
  }),
};

/**
 * buffy's first step. It puts the photons into their sensors' bins, and drops those `max_time` or more after the
 * first. An event that lacks a PMT row or a SiPM row fails the filter `detected_events`.
 *
 * @example
 * const deadPmt = (event: PhotonsEvent) => ({ ...event, photons: event.photons.filter((row) => row.sensor_id !== 3) });
 * await runBuffy(config, { flow: pipe(deadPmt, binPhotons, trigger) });
 */
export const binPhotons: StepPipe<PhotonsEvent, LitEvent> = defineStep(
  "binPhotons",
  "put the photons into their sensors' bins (detected events filter)",
  PHOTONS,
  LIT,
);
