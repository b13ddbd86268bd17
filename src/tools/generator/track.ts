import { direction, normal, type Random, type Vector3 } from "../../addon/random/index.js";
import type { Chamber } from "../../detector/built-in.js";
import { ConfigError } from "../../libraries/errors.js";
import { activePoints, type Deposit, depositAt, type EventMaker } from "./deposits.js";
import { scatteringAngle, speed, stoppingPower } from "./xenon.js";

/** In mm. */
const STEP = 0.8;
/** The width of the log-normal factor that stands in for the fluctuations of a step's loss. */
const STRAGGLING = 0.6;
const MOST_ATTEMPTS = 2000;

const dot = (a: Vector3, b: Vector3) => a.x * b.x + a.y * b.y + a.z * b.z;

const combined = (a: Vector3, timesA: number, b: Vector3, timesB: number): Vector3 => ({
  x: a.x * timesA + b.x * timesB,
  y: a.y * timesA + b.y * timesB,
  z: a.z * timesA + b.z * timesB,
});

/** Turns `heading` towards the part of `kick` that lies across it, by that part's length times `width`. */
function deflected(heading: Vector3, kick: Vector3, width: number): Vector3 {
  const across = combined(kick, 1, heading, -dot(kick, heading));
  const size = Math.sqrt(dot(across, across));
  if (size === 0) return heading;
  return combined(heading, Math.cos(size * width), across, Math.sin(size * width) / size);
}

/** Single electrons that start anywhere in the active volume, in any direction, and go on until they stop. */
export function electronTracks(chamber: Chamber, startEnergy: number, contained: boolean): EventMaker {
  const [drawStart, isotropic, gaussian] = [activePoints(chamber), direction(), normal()];

  function* steps(random: Random): Generator<Deposit> {
    let [place, heading] = [drawStart(random), random.draw(isotropic)];
    for (let energy = startEnergy, time = 0; energy > 0; ) {
      const fluctuation = Math.exp(STRAGGLING * (random.draw(gaussian) - STRAGGLING / 2));
      const fullLoss = stoppingPower(energy) * STEP * fluctuation;
      const loss = Math.min(energy, fullLoss);
      const length = (STEP * loss) / fullLoss;
      place = combined(place, 1, heading, length);
      time += length / speed(energy);
      yield depositAt(chamber, place, time, loss, 1);

      const kick = { x: random.draw(gaussian), y: random.draw(gaussian), z: random.draw(gaussian) };
      heading = deflected(heading, kick, scatteringAngle(energy - loss / 2, STEP));
      energy -= loss;
    }
  }

  function attempt(random: Random): Deposit[] | undefined {
    const deposits: Deposit[] = [];
    for (const deposit of steps(random)) {
      if (contained && deposit.label !== "ACTIVE") return undefined;
      deposits.push(deposit);
    }
    return deposits;
  }

  return (random) => {
    for (let attempts = 0; attempts < MOST_ATTEMPTS; attempts++) {
      const deposits = attempt(random);
      if (deposits) return deposits;
    }
    throw new ConfigError(
      `none of ${MOST_ATTEMPTS} tracks of ${startEnergy} MeV stayed in the active volume; ` +
        "lower the energy, or allow tracks that are not contained",
    );
  };
}
