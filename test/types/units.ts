import { cm, inUnits, type Length, mm, mmPerMus, ms, mus, type Time } from "detsim/units";
import { expectTypeOf } from "vitest";

declare function drift(distance: Length): Time;

drift(cm(3));
drift(30);
drift(mm(1) + cm(2));
// @ts-expect-error a time is not a length
drift(mus(3));
// @ts-expect-error nor is a velocity
drift(mmPerMus(1));
// @ts-expect-error a unit cannot be applied twice
mm(cm(3));

expectTypeOf(inUnits(ms(12), mus)).toEqualTypeOf<number>();
// @ts-expect-error a time has no value in mm
inUnits(ms(12), mm);
