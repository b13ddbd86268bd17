// The figures of noise and signal that the reference data records for IC's raw waveforms.
import type { RawBuffer, RawWaveforms } from "detsim";

const QUIET_NS = 90_000;
const BANDS_KHZ = [0, 40, 300, 1000, 3000, 6000, 10000, 20000];

const sum = (values) => values.reduce((total, value) => total + value, 0);
const mean = (values) => sum(values) / values.length;
const most = (values) => values.reduce((a, b) => Math.max(a, b));
const meanProduct = (a, b) => mean(a.map((value, at) => value * b[at]));
const rows = (of: RawWaveforms, samples = of.samples) =>
  Array.from({ length: of.sensors }, (_, at) => Float64Array.from(of.sensor(at).subarray(0, samples)));
const summed = (all) => all[0].map((_, at) => sum(all.map((row) => row[at])));

/** The Fourier transform of any length, split by its smallest factor. */
function fourier(values: Float64Array) {
  const size = values.length;
  if (size === 1) return [values, new Float64Array(1)];
  let factor = 2;
  while (size % factor) factor++;
  const [real, imaginary] = [new Float64Array(size), new Float64Array(size)];
  for (let part = 0; part < factor; part++) {
    const [x, y] = fourier(values.filter((_, at) => at % factor === part));
    for (let k = 0; k < size; k++) {
      const [cos, sin, at] = [
        Math.cos((2 * Math.PI * part * k) / size),
        Math.sin((2 * Math.PI * part * k) / size),
        k % x.length,
      ];
      real[k] += x[at] * cos + y[at] * sin;
      imaginary[k] += y[at] * cos - x[at] * sin;
    }
  }
  return [real, imaginary];
}

function bandVariances(noise: Float64Array[]) {
  const size = noise[0].length;
  const bands = BANDS_KHZ.slice(1).map(() => 0);
  for (const [real, imaginary] of noise.map(fourier)) {
    for (let k = 0; k < size; k++) {
      const kHz = (Math.min(k, size - k) * 40_000) / size;
      const band = Math.min(
        BANDS_KHZ.findLastIndex((edge) => edge <= kHz),
        bands.length - 1,
      );
      bands[band] += (real[k] ** 2 + imaginary[k] ** 2) / size ** 2 / noise.length;
    }
  }
  return Object.fromEntries(
    bands.map((power, at) => [`variance_${BANDS_KHZ[at]}_to_${BANDS_KHZ[at + 1]}_khz`, power]),
  );
}

function figuresOf({ pmt, idealPmt, sipm }: RawBuffer) {
  const noise = rows(pmt, QUIET_NS / 25).map((row) => row.map((value) => value - 2500));
  const average = summed(rows(pmt)).map((value) => value / pmt.sensors - 2500);
  const quiet = sipm.values.filter((_, at) => at % sipm.samples < QUIET_NS / 1000);
  const kept = Float64Array.from(quiet.filter((value) => value !== 0));
  return {
    baseline: noise.map((row) => 2500 + mean(row)),
    noise_rms: noise.map((row) => Math.sqrt(meanProduct(row, row))),
    ...bandVariances(noise),
    covariance_first_two_pmts: meanProduct(noise[0], noise[1]),
    covariance_first_and_last_pmt: meanProduct(noise[0], noise.at(-1)),
    blr_charge: rows(idealPmt).map(sum),
    blr_height: most(summed(rows(idealPmt))),
    raw_dip: most(average.map((value) => -value)),
    raw_overshoot: most(average),
    sipm_kept_fraction: kept.length / quiet.length,
    sipm_kept_mean: mean(kept),
    sipm_kept_rms: Math.sqrt(meanProduct(kept, kept) - mean(kept) ** 2),
    sipm_height: most(sipm.values),
  };
}

/** Each figure as a list, of one value or of one for each PMT, averaged over the buffers. */
export function rawFigures(buffers: RawBuffer[]) {
  const all = buffers.map(figuresOf);
  const averaged = (name) =>
    summed(all.map((figures) => [figures[name]].flat())).map((total) => total / all.length);
  return Object.fromEntries(Object.keys(all[0]).map((name) => [name, averaged(name)]));
}
