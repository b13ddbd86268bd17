import { exponential } from "../../addon/random/index.js";
import type { Chamber } from "../../detector/built-in.js";
import { keV, ns } from "../../libraries/units/index.js";
import { activePoints, depositAt, type EventMaker } from "./deposits.js";

const [FIRST_ENERGY, SECOND_ENERGY] = [keV(32.1), keV(9.4)];
const HALF_LIFE_BETWEEN = ns(154);

/** Kr-83m decays in two steps. Its electrons stop within a millimetre or so, and are taken as one point. */
export function kryptonDecays(chamber: Chamber): EventMaker {
  const drawPlace = activePoints(chamber);
  const delay = exponential(HALF_LIFE_BETWEEN / Math.LN2);
  return (random) => {
    const place = drawPlace(random);
    return [
      depositAt(chamber, place, 0, FIRST_ENERGY, 1),
      depositAt(chamber, place, random.draw(delay), SECOND_ENERGY, 2),
    ];
  };
}
