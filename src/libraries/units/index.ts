// Quantities are numbers in mm, ns and MeV. Their dimension exists only for the compiler.
declare const dimension: unique symbol;

/** A number in base units. A plain number is accepted as one; a quantity of another dimension is not. */
export type Quantity<Dimension extends string> = number & { readonly [dimension]?: Dimension };

/** In mm. */
export type Length = Quantity<"length">;
/** In ns. */
export type Time = Quantity<"time">;
/** In MeV. */
export type Energy = Quantity<"energy">;
/** In mm/ns. */
export type Velocity = Quantity<"velocity">;
/** In mm/√mm. */
export type Diffusion = Quantity<"diffusion">;
/** In 1/ns. */
export type Frequency = Quantity<"frequency">;
/** In radians. */
export type Angle = Quantity<"angle">;

/**
 * Makes a quantity from a plain number. A quantity is refused, so a unit cannot be applied twice.
 *
 * @example
 * const lifetime: Time = ms(12); // 12,000,000
 */
export type Unit<Q extends number> = (value: number & { readonly [dimension]?: never }) => Q;

// Each rounds as the same expression does in a .conf file, so both give the same bits.

/** Micrometres, as mm. */
export const mum: Unit<Length> = (value) => value * 1e-3;
/** Millimetres, the base unit of length. */
export const mm: Unit<Length> = (value) => +value;
/** Centimetres, as mm. */
export const cm: Unit<Length> = (value) => value * 10;
/** Metres, as mm. */
export const meter: Unit<Length> = (value) => value * 1e3;

/** Nanoseconds, the base unit of time. */
export const ns: Unit<Time> = (value) => +value;
/** Microseconds, as ns. */
export const mus: Unit<Time> = (value) => value * 1e3;
/** Milliseconds, as ns. */
export const ms: Unit<Time> = (value) => value * 1e6;
/** Seconds, as ns. */
export const second: Unit<Time> = (value) => value * 1e9;

/** Electronvolts, as MeV. */
export const eV: Unit<Energy> = (value) => value * 1e-6;
/** Kiloelectronvolts, as MeV. */
export const keV: Unit<Energy> = (value) => value * 1e-3;
/** Megaelectronvolts, the base unit of energy. */
export const MeV: Unit<Energy> = (value) => +value;
/** Gigaelectronvolts, as MeV. */
export const GeV: Unit<Energy> = (value) => value * 1e3;

/** A velocity in mm/µs, as mm/ns. */
export const mmPerMus: Unit<Velocity> = (value) => value / 1e3;
/** A velocity in cm/µs, as mm/ns. */
export const cmPerMus: Unit<Velocity> = (value) => (value * 10) / 1e3;
/** A diffusion coefficient in mm/√cm, as mm/√mm. */
export const mmPerSqrtCm: Unit<Diffusion> = (value) => value / Math.sqrt(10);

/** Events per second, as 1/ns. */
export const hertz: Unit<Frequency> = (value) => value * 1e-9;
/** Thousands of events per second, as 1/ns. */
export const kilohertz: Unit<Frequency> = (value) => value * (1e3 * 1e-9);

/** Radians, the base unit of angle. */
export const rad: Unit<Angle> = (value) => +value;
/** Degrees, as radians. */
export const deg: Unit<Angle> = (value) => value * (Math.PI / 180);

/** A quantity as a plain number of `unit`: `inUnits(ms(12), mus)` is 12000. */
export function inUnits<Q extends number>(quantity: NoInfer<Q>, unit: Unit<Q>): number {
  return quantity / unit(1);
}
