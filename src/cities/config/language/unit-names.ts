// The unit names that IC's configurations may use: Geant4's system of units, with IC's spellings.
// The order of operations in each definition decides its last bit, which must be IC's.
import {
  type Dimension,
  ENERGY,
  FREQUENCY,
  LENGTH,
  type NumberValue,
  numberValue,
  PLAIN,
  TIME,
} from "./values.js";

const units = new Map<string, NumberValue>();
export const UNIT_NAMES: ReadonlyMap<string, NumberValue> = units;

/** Defines each name as its factor × `size`. Spaces separate synonyms. */
function family(dimension: Dimension, size: number, factors: Record<string, number>): void {
  for (const [names, factor] of Object.entries(factors)) {
    for (const name of names.split(" ")) units.set(name, numberValue(factor * size, dimension));
  }
}

const AREA: Dimension = [2, 0, 0, 0];
const VOLUME: Dimension = [3, 0, 0, 0];
const METER = 1e3;
const MICRON = 1e-6 * METER;
family(LENGTH, 1, { "millimeter mm": 1, "centimeter cm": 10, decimeter: 100, ft: 30.48 * 10 });
family(LENGTH, METER, { "meter m": 1, "kilometer km": 1e3, "micrometer micron mum um µm μm": 1e-6 });
family(LENGTH, METER, { "nanometer nm": 1e-9, angstrom: 1e-10, fermi: 1e-15 });
for (const name of "millimeter mm centimeter cm decimeter meter m kilometer km micron".split(" ")) {
  const side = units.get(name)?.number ?? MICRON;
  family(AREA, side, { [`${name}2`]: side });
  family(VOLUME, side, { [`${name}3`]: side * side });
}
family(AREA, 1e-28 * 1e6, { barn: 1, millibarn: 1e-3, microbarn: 1e-6, nanobarn: 1e-9, picobarn: 1e-12 });
family(VOLUME, 1e6, { "liter l": 1, ml: 1e-3, mul: 1e-6, nl: 1e-9, pl: 1e-12 });

const SECOND = 1e9;
const HERTZ = 1 / SECOND;
family(TIME, 1, { "nanosecond ns": 1 });
family(TIME, SECOND, { "second s": 1, "millisecond ms": 1e-3, "microsecond mus us µs μs": 1e-6 });
family(TIME, SECOND, { "picosecond ps": 1e-12, "femtosecond fs": 1e-15 });
family(TIME, SECOND, { minute: 60, hour: 3600, day: 86400, year: 365 * 86400 });
family(FREQUENCY, HERTZ, { "hertz Hz": 1, "kilohertz kHz kHZ": 1e3, "megahertz MHz MHZ": 1e6 });
/** IC gives these the value of a megahertz. They keep it, and using one gives a warning. */
export const MISDEFINED_UNITS = ["gigahertz", "GHZ"];
family(FREQUENCY, HERTZ, { [MISDEFINED_UNITS.join(" ")]: 1e6 });
family(FREQUENCY, HERTZ, { "becquerel Bq": 1, mBq: 1e-3, muBq: 1e-6, kBq: 1e3, MBq: 1e6, curie: 3.7e10 });
family(FREQUENCY, 1, { U238ppb: HERTZ / 81, Th232ppb: HERTZ / 246 });
family([0, -1, -1, 0], 1, { cks: HERTZ / 1e-3 });

const EV = 1e-6;
const ELEMENTARY_CHARGE = 1.60217733e-19;
const JOULE = EV / ELEMENTARY_CHARGE;
family(ENERGY, EV, { "electronvolt eV": 1, "milielectronvolt meV": 1e-3 });
family(ENERGY, 1, { "kiloelectronvolt keV": 1e-3, "megaelectronvolt MeV": 1, "gigaelectronvolt GeV": 1e3 });
family(ENERGY, 1, { "teraelectronvolt TeV": 1e6, "petaelectronvolt PeV": 1e9 });
family(ENERGY, JOULE, { "joule J": 1, "milijoule mJ": 1e-3, "microjoule muJ": 1e-6, "nanojoule nJ": 1e-9 });
family(ENERGY, JOULE, { "picojoule pJ": 1e-12, "femtojoule fJ": 1e-15 });
family([0, 0, 2, 0], EV, { eV2: EV });

const MASS: Dimension = [-2, 2, 1, 0];
const PRESSURE: Dimension = [-3, 0, 1, 0];
const KILOGRAM = (JOULE * SECOND * SECOND) / 1e6;
const PASCAL = JOULE / METER / 1e6;
family(MASS, KILOGRAM, { "kilogram kg": 1, "gram g": 1e-3, ton: 1e3 });
family(MASS, 1, { "milligram mg": 1e-3 * (1e-3 * KILOGRAM), kiloton: 1e3 * (1e3 * KILOGRAM) });
family([-3, 2, 1, 0], 1, { denier: (1e-3 * KILOGRAM) / (9000 * METER) });
family([2, -2, 0, 0], JOULE / KILOGRAM, { gray: 1 });
family([0, -1, 1, 0], JOULE / SECOND, { "watt W": 1, "milliwatt mW": 1e-3, "microwatt muW": 1e-6 });
family([-1, 0, 1, 0], JOULE / METER, { newton: 1 });
family(PRESSURE, PASCAL, { "pascal hep_pascal Pa": 1, kPa: 1e3, MPa: 1e6, GPa: 1e9, atmosphere: 101325 });
family(PRESSURE, 1e5 * PASCAL, { bar: 1, milibar: 1e-3 });

const CURRENT: Dimension = [0, -1, 0, 1];
const VOLTAGE: Dimension = [0, 0, 1, -1];
const CAPACITANCE: Dimension = [0, 0, -1, 2];
const COULOMB = 1 / ELEMENTARY_CHARGE;
const AMPERE = COULOMB / SECOND;
const VOLT = 1e-6;
const WEBER = VOLT * SECOND;
family([0, 0, 0, 1], 1, { eplus: 1, coulomb: COULOMB });
family(CURRENT, AMPERE, {
  ampere: 1,
  "milliampere mA": 1e-3,
  "microampere muA": 1e-6,
  "nanoampere nA": 1e-9,
});
family(VOLTAGE, 1, { "megavolt MV": 1, "kilovolt kV": 1e-3, "volt V": VOLT, "millivolt mV": 1e-3 * VOLT });
family(CAPACITANCE, COULOMB / VOLT, { farad: 1, millifarad: 1e-3, microfarad: 1e-6 });
family(CAPACITANCE, COULOMB / VOLT, { "nanofarad nF": 1e-9, "picofarad pF": 1e-12 });
family([0, 1, 1, -2], VOLT / AMPERE, { ohm: 1 });
family([0, 1, 1, -1], WEBER, { weber: 1 });
family([-2, 1, 1, -1], WEBER / 1e6, { tesla: 1, gauss: 1e-4, kilogauss: 0.1 });
family([0, 2, 1, -2], WEBER / AMPERE, { henry: 1 });
family([-2, 0, 0, 0], 1 / 1e6, { lux: 1 });

family(PLAIN, 1, { "radian rad steradian sr": 1, "milliradian mrad": 1e-3, "degree deg": Math.PI / 180 });
family(PLAIN, 1, { "mole mol": 1, milimole: 1e-3, micromole: 1e-6, nanomole: 1e-9, picomole: 1e-12 });
family(PLAIN, 1, { "pes adc kelvin candela lumen euro": 1, e_SI: ELEMENTARY_CHARGE });
family(PLAIN, 1, { perCent: 1e-2, perThousand: 1e-3, perMillion: 1e-6 });
