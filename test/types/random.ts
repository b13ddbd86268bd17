import { generateHits } from "detsim";
import {
  biasedCoin,
  type Directions,
  direction,
  inDisc,
  inSphere,
  Random,
  uniform,
  type Vector2,
  type XyPoints,
} from "detsim/random";
import { deg, keV, mm } from "detsim/units";
import { expectTypeOf } from "vitest";

const random = Random.seeded(0);

expectTypeOf(random.draw(uniform())).toEqualTypeOf<number>();
expectTypeOf(random.sample(uniform(), 3)).toEqualTypeOf<Float64Array>();
expectTypeOf(random.draw(biasedCoin(0.5))).toEqualTypeOf<boolean>();
expectTypeOf(random.draw(inDisc(1))).toEqualTypeOf<Vector2>();
expectTypeOf(random.sample(inDisc(1), 3)).toEqualTypeOf<XyPoints>();
expectTypeOf(random.sample(direction().maxTheta(deg(5)), 3)).toEqualTypeOf<Directions>();

// @ts-expect-error a range needs both ends
uniform(5);
// @ts-expect-error a length is not an angle
direction().maxTheta(mm(1));
// @ts-expect-error points do not fit in one array
random.fill(inDisc(1), new Float64Array(4));
// @ts-expect-error points in a sphere are not directions
export const directions: Directions = random.sample(inSphere(1), 3);
// @ts-expect-error there is no stream without a seed
new Random();

const common = { detector: "new", events: 1, seed: 0 } as const;
generateHits({ ...common, kind: "track", energy: keV(511) });
// @ts-expect-error a length is not an energy
generateHits({ ...common, kind: "track", energy: mm(511) });
// @ts-expect-error the energy of Kr-83m is fixed
generateHits({ ...common, kind: "kr83m", energy: keV(511) });
