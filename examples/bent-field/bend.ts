// A drift field that bends towards the wall, as a stage between two steps of the simulation.
import { Clouds } from "detsim";
import { detect, drift, type IonizedEvent, ionize, pipe, select, trigger } from "detsim/pipeline";

/** An electron ends further from the axis, by the fraction `perMm` for each mm that it drifts. */
export function bentField(perMm: number) {
  const bend = (event: IonizedEvent): IonizedEvent => {
    const { x, y, z } = event.clouds;
    const outwards = (value: number, row: number) => value * (1 + perMm * (z[row] ?? 0));
    const clouds = Clouds.from({ ...event.clouds.columns, x: x.map(outwards), y: y.map(outwards) });
    return { ...event, clouds };
  };
  return pipe(select, ionize, bend, drift, detect, trigger);
}
