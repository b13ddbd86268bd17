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

/** Makes a quantity from a plain number. A quantity is refused, so a unit cannot be applied twice. */
export type Unit<Q extends number> = (value: number & { readonly [dimension]?: never }) => Q;

// Each rounds as the same expression does in a .conf file, so both give the same bits.
export const mum: Unit<Length> = (value) => value * 1e-3;
export const mm: Unit<Length> = (value) => +value;
export const cm: Unit<Length> = (value) => value * 10;
export const meter: Unit<Length> = (value) => value * 1e3;

export const ns: Unit<Time> = (value) => +value;
export const mus: Unit<Time> = (value) => value * 1e3;
export const ms: Unit<Time> = (value) => value * 1e6;
export const second: Unit<Time> = (value) => value * 1e9;

export const eV: Unit<Energy> = (value) => value * 1e-6;
export const keV: Unit<Energy> = (value) => value * 1e-3;
export const MeV: Unit<Energy> = (value) => +value;
export const GeV: Unit<Energy> = (value) => value * 1e3;

export const mmPerMus: Unit<Velocity> = (value) => value / 1e3;
export const cmPerMus: Unit<Velocity> = (value) => (value * 10) / 1e3;
export const mmPerSqrtCm: Unit<Diffusion> = (value) => value / Math.sqrt(10);

export const hertz: Unit<Frequency> = (value) => value * 1e-9;
export const kilohertz: Unit<Frequency> = (value) => value * (1e3 * 1e-9);

export const rad: Unit<Angle> = (value) => +value;
export const deg: Unit<Angle> = (value) => value * (Math.PI / 180);

/** A quantity as a plain number of `unit`: `inUnits(ms(12), mus)` is 12000. */
export function inUnits<Q extends number>(quantity: NoInfer<Q>, unit: Unit<Q>): number {
  return quantity / unit(1);
}
