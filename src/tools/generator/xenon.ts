// How an electron slows and scatters in xenon gas at about 11 bar. Units are mm, ns and MeV.
const ELECTRON_MASS = 0.51099895;
const LIGHT_SPEED = 299.792458;

/** In g/cm³. */
const DENSITY = 0.063;
const RADIATION_LENGTH = (10 * 8.48) / DENSITY;
const MEAN_EXCITATION = 482e-6;
/** 2π rₑ² mc² times the density of electrons, in MeV/mm. */
const BETHE_FACTOR = (0.153537 * (54 / 131.293) * DENSITY) / 10;
/** Bethe's formula fails near the atom's binding energies. By then the electron has no range left. */
const LOWEST_BETHE_ENERGY = 0.01;

const betaSquared = (energy: number) => 1 - (ELECTRON_MASS / (energy + ELECTRON_MASS)) ** 2;

export const speed = (energy: number): number => LIGHT_SPEED * Math.sqrt(betaSquared(energy));

/** The mean loss per mm: Bethe's formula for electrons, and radiation. */
export function stoppingPower(kineticEnergy: number): number {
  const energy = Math.max(kineticEnergy, LOWEST_BETHE_ENERGY);
  const [tau, beta2] = [energy / ELECTRON_MASS, betaSquared(energy)];
  const logarithm = Math.log((tau * tau * (tau + 2)) / (2 * (MEAN_EXCITATION / ELECTRON_MASS) ** 2));
  const moller = 1 - beta2 + ((tau * tau) / 8 - (2 * tau + 1) * Math.LN2) / (tau + 1) ** 2;
  return (BETHE_FACTOR / beta2) * (logarithm + moller) + energy / RADIATION_LENGTH;
}

/** The width of the scattering angle in one plane after `length`, by Highland's formula. */
export function scatteringAngle(energy: number, length: number): number {
  const thickness = length / RADIATION_LENGTH;
  const betaTimesMomentum = betaSquared(energy) * (energy + ELECTRON_MASS);
  return (13.6 / betaTimesMomentum) * Math.sqrt(thickness) * (1 + 0.038 * Math.log(thickness));
}
