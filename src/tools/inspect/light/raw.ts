// Raw waveforms as light. The PMTs' is that of `pmtblr`, which has no noise. The SiPMs' must be told from noise.
import type { RawBuffer, RawWaveforms } from "../../../data/raw.js";
import { increase } from "../numbers.js";
import { type Pulse, pulseOf, splitPulses, traceOfSums } from "../pulses.js";
import type { Sampling } from "../sampling.js";
import type { Light, Pedestal } from "./light.js";

/** A SiPM counts as lit if its charge during S2 is this many times what its noise would give. */
const LIT = 5;

/** The sums over the sensors, and over the samples. */
export function sumsOf({ sensors, samples, values }: RawWaveforms): [Float64Array, Float64Array] {
  const [perSample, perSensor] = [new Float64Array(samples), new Float64Array(sensors)];
  for (let sensor = 0; sensor < sensors; sensor++) {
    let sum = 0;
    for (let sample = 0, at = sensor * samples; sample < samples; sample++, at++) {
      const value = values[at] ?? 0;
      sum += value;
      perSample[sample] = (perSample[sample] ?? 0) + value;
    }
    perSensor[sensor] = sum;
  }
  return [perSample, perSensor];
}

/** Of the samples that suppression left, outside those from `first` to before `stop`. */
function momentsOutside(row: Int16Array, first: number, stop: number) {
  let [count, sum, squares] = [0, 0, 0];
  for (let sample = 0; sample < row.length; sample++) {
    const value = row[sample] ?? 0;
    if (value === 0 || (sample >= first && sample < stop)) continue;
    count++;
    sum += value;
    squares += value * value;
  }
  return { count, sum, scatter: count > 0 ? squares - (sum * sum) / count : 0 };
}

function litSipms(sipm: RawWaveforms, s2: Pulse | undefined, width: number) {
  const [first, stop] = s2 ? [Math.floor(s2.start / width), Math.ceil(s2.stop / width)] : [0, 0];
  const lit: { sensor: number; charges: Float64Array }[] = [];
  const all = { count: 0, sum: 0, scatter: 0 };
  for (let sensor = 0; sensor < sipm.sensors; sensor++) {
    const row = sipm.sensor(sensor);
    const { count, sum, scatter } = momentsOutside(row, first, stop);
    all.count += count;
    all.sum += sum;
    all.scatter += scatter;
    const [baseline, variance] = count > 0 ? [sum / count, scatter / count] : [0, 0];
    const during = row.subarray(first, stop);
    const charge = during.reduce((sum, value) => (value === 0 ? sum : sum + value - baseline), 0);
    if (charge > LIT * Math.sqrt(Math.max(0, variance) * during.length))
      lit.push({ sensor, charges: Float64Array.from(during, (value) => value && value - baseline) });
  }
  const pedestal: Pedestal = {
    baseline: all.count > 0 ? all.sum / all.count : undefined,
    noise: all.count > 0 ? Math.sqrt(Math.max(0, all.scatter) / all.count) : undefined,
    shareLeft: all.count / Math.max(1, sipm.sensors * (sipm.samples - (stop - first))),
  };
  return { lit, first, pedestal };
}

export function rawLight(buffer: RawBuffer, { pmtWidth, sipmWidth }: Sampling): Light {
  const [summed, perPmt] = sumsOf(buffer.idealPmt);
  const trace = traceOfSums(summed);
  const pulses = splitPulses(trace, pmtWidth, undefined);
  const { lit, first, pedestal } = litSipms(buffer.sipm, pulses.s2, sipmWidth);
  const forEachSipmBin: Light["forEachSipmBin"] = (visit) => {
    for (const { sensor, charges } of lit) {
      for (const [at, charge] of charges.entries()) if (charge !== 0) visit(charge, sensor, first + at);
    }
  };
  const [perSipm, perBin] = [new Float64Array(buffer.sipm.sensors), new Float64Array(buffer.sipm.samples)];
  forEachSipmBin((charge, sensor, bin) => {
    increase(perSipm, sensor, charge);
    increase(perBin, bin, charge);
  });
  return {
    number: buffer.number,
    timestamp: buffer.timestamp,
    trace,
    width: pmtWidth,
    ...pulses,
    perPmt,
    perSipm,
    inSipms: pulseOf(traceOfSums(perBin), sipmWidth),
    forEachSipmBin,
    raw: { ...buffer, sipmPedestal: pedestal },
  };
}
