// Everything that a seed decides, as checksums. `checksums.json` holds what release 0.1.0 gave for each.
import { createHash } from "node:crypto";
import {
  type ConfigInput,
  Electrons,
  expectedWaveforms,
  type GenerateOptions,
  generateHits,
  Hits,
  loadDetector,
  modelConfig,
  modelPmtTable,
  modelSipmTable,
  readWaveforms,
  type SimulateOptions,
  sampleWaveforms,
  simulate,
} from "detsim";
import { readHdf5 } from "detsim/frame";
import * as random from "detsim/random";
import { hertz, mmPerMus, mus, ns } from "detsim/units";

/** Only values count, and not the kind of array that holds them. */
function checksum(...columns: Iterable<number | string | bigint>[]) {
  const hash = createHash("sha256");
  for (const column of columns) {
    const isText = Array.isArray(column) && typeof column[0] === "string";
    hash.update(isText ? column.join() : Float64Array.from(column, Number)).update("|");
  }
  return hash.digest("hex").slice(0, 16);
}

const storage = ({ bins, offsets, litBins, values }) => [[bins], offsets, litBins, values];
const columnsOf = (frame) => Object.keys(frame.schema).map((name) => frame.columns[name]);

/** The totals say how far off a run is, which a checksum cannot. */
function describeBuffers(buffers) {
  const plane = (name: string) => {
    const total = buffers.reduce((sum, buffer) => sum + buffer[name].total(), 0);
    return `${total} ${checksum(...buffers.flatMap((buffer) => storage(buffer[name])))}`;
  };
  return {
    numbers: `${buffers.length} ${checksum(buffers.map(({ number }) => number))}`,
    timestamps: checksum(buffers.map(({ timestamp }) => timestamp)),
    pmt: plane("pmt"),
    sipm: plane("sipm"),
  };
}

export async function describeStored(path: string) {
  const buffers = [];
  for (const { evt_number, timestamp } of await readHdf5(path, "/Run/events"))
    buffers.push({ number: evt_number, timestamp, ...(await readWaveforms(path, buffers.length)) });
  return describeBuffers(buffers);
}

async function simulated(config: ConfigInput, options: SimulateOptions) {
  const events = [];
  for await (const event of simulate(config, options)) events.push(event);
  const truths = events.map(({ truth }) => truth);
  const electrons = truths.flatMap((truth) => (truth.electrons ? columnsOf(truth.electrons) : []));
  const buffers = events.flatMap((event) => event.buffers);
  return {
    ...describeBuffers(buffers),
    times: checksum([...events.map(({ start }) => start), ...buffers.map(({ offset }) => offset)]),
    electrons: `${truths.reduce((sum, truth) => sum + truth.electronsSurviving, 0)} ${checksum(...electrons)}`,
    truth: checksum(
      truths.flatMap((truth) => [truth.electronsMade, truth.s1Photons, truth.elPhotons]),
      ...truths.flatMap((truth) => [truth.pmtPhotoelectrons, truth.sipmPhotoelectrons]),
    ),
  };
}

const deposits = (...rows: object[]) =>
  Hits.fromRows(
    rows.map((row, hit_id) => ({
      ...{
        event_id: 0,
        x: 12,
        y: -30,
        z: 100,
        time: 0,
        energy: 0.04,
        label: "ACTIVE",
        particle_id: 1,
        hit_id,
      },
      ...row,
    })),
  );

const krypton = (detector, events: number) => generateHits({ detector, kind: "kr83m", events, seed: 1 });
const tracks = (detector, events: number) => generateHits({ detector, kind: "track", events, seed: 2 });

const SIMULATIONS = {
  "Kr-83m in NEW": () =>
    simulated(modelConfig("new"), { hits: krypton("new", 20), seed: 3, electrons: true }),
  "Kr-83m in NEW at 1 ns": () =>
    simulated(modelConfig("new", { buffer_params: { pmt_width: ns(1) } }), {
      hits: krypton("new", 5),
      seed: 4,
    }),
  "Kr-83m in NEXT-100": () => simulated(modelConfig("next100"), { hits: krypton("next100", 10), seed: 5 }),
  "tracks in NEW": () => simulated(modelConfig("new"), { hits: tracks("new", 2), seed: 6, electrons: true }),
  "tracks in NEXT-100": () => simulated(modelConfig("next100"), { hits: tracks("next100", 2), seed: 7 }),
  "an event of more than a million electrons": () => {
    const hits = deposits(
      ...Array.from({ length: 30 }, (_, at) => ({ x: 3 * at, z: 20 + 5 * at, energy: 1 })),
    );
    return simulated(modelConfig("new"), { hits, seed: 8 });
  },
  "several buffers of an event, faint hits, light outside the drift region, and a rate": () => {
    const buffer_params = { length: mus(60), pre_trigger: mus(10), trigger_thr: 2 };
    const config = modelConfig("new", { buffer_params, rate: hertz(30), data_mc_ratio_sipm: 0.8 });
    const hits = deposits(
      ...[{}, { time: mus(400), z: 300 }, { z: 560, label: "BUFFER", energy: 1 }, { energy: 1e-4 }],
      ...[{ event_id: 7, energy: 0.3, z: 2 }, { event_id: 100_000 }],
    );
    return simulated(config, { hits, seed: 2 ** 53 - 1 });
  },
};

async function electronLoop(detector: string, count: number, photonsOf: (at: number) => number) {
  const sensors = await loadDetector(`built-in:${detector}`);
  const electrons = Electrons.fromRows(
    Array.from({ length: count }, (_, at) => ({
      ...{ x: (at % 41) - 20.5, y: (at % 29) * 1.25, t: 1000 + (at % 997) * 3.5 },
      photons: photonsOf(at),
    })),
  );
  const results = {};
  for (const [plane, table, binWidth] of [
    ["pmt", await modelPmtTable(sensors), ns(25)],
    ["sipm", await modelSipmTable(sensors), mus(1)],
  ] as const) {
    const timing = { elDriftVelocity: mmPerMus(2.5), binWidth, start: 0, length: mus(12) };
    const counts = await sampleWaveforms(electrons, table, { ...timing, seed: 9 });
    const means = await expectedWaveforms(electrons, table, timing);
    results[plane] = `${counts.total()} ${checksum(...storage(counts))}`;
    // The order of a sum may change its last bits.
    results[`${plane} means`] = checksum(Float32Array.from(means.toDense()));
  }
  return results;
}

// Little light is drawn photoelectron by photoelectron, and much light bin by bin.
const ELECTRON_LOOPS = Object.fromEntries(
  ["new", "next100"].flatMap((detector) => [
    [`faint electrons in ${detector}`, () => electronLoop(detector, 5000, () => 20)],
    [`bright electrons in ${detector}`, () => electronLoop(detector, 300, () => 10_000_000)],
    [`uneven electrons in ${detector}`, () => electronLoop(detector, 500, (at) => (at % 100 ? 5 : 900))],
  ]),
);

const GENERATED: Record<string, GenerateOptions> = {
  "Kr-83m in NEW": { detector: "new", kind: "kr83m", events: 200, seed: 1 },
  "Kr-83m in NEXT-100": { detector: "next100", kind: "kr83m", events: 50, seed: 2, firstEvent: 1000 },
  "tracks in NEW": { detector: "new", kind: "track", events: 5, seed: 3 },
  "loose tracks in NEXT-100": {
    ...{ detector: "next100", kind: "track", events: 5, seed: 4 },
    ...{ energy: 8, contained: false },
  },
};

function generator() {
  const made = (options: GenerateOptions) => checksum(...columnsOf(Hits.concat([...generateHits(options)])));
  return Object.fromEntries(Object.entries(GENERATED).map(([name, options]) => [name, made(options)]));
}

function distributions() {
  const cone = random.direction().minTheta(0.1).maxTheta(0.7);
  const all = {
    uniform: random.uniform(),
    "uniform from -3 to 8": random.uniform(-3, 8),
    uniformHalfWidth: random.uniformHalfWidth(2),
    uniformWidth: random.uniformWidth(3),
    fairDie: random.fairDie(6),
    biasedChoice: random.biasedChoice([9.1, 1.2, 0, 4]),
    biasedCoin: random.biasedCoin(0.3),
    normal: random.normal(1, 2),
    exponential: random.exponential(154),
    ...Object.fromEntries([0.01, 4, 40, 1e9].map((mean) => [`poisson of ${mean}`, random.poisson(mean)])),
    "binomial of 12": random.binomial(12, 0.3),
    "binomial of 100000": random.binomial(100_000, 0.9),
    inDisc: random.inDisc(200),
    inSphere: random.inSphere(5),
    direction: random.direction(),
    "a turned wedge": cone.minPhi(1).maxPhi(2).rotateX(0.3).rotateY(1).rotateZ(2),
    "all but two cones": cone.bidirectional().exclude(),
  };
  const drawn = (distribution) => {
    const stream = random.Random.seeded(11)
      .child(5)
      .child(2 ** 40);
    const [many, next] = [stream.sample(distribution, 3000), stream.draw(distribution)];
    const single = typeof next === "object" ? Object.values(next) : [next];
    return checksum(...(ArrayBuffer.isView(many) ? [many] : columnsOf(many)), single);
  };
  return {
    ...Object.fromEntries(Object.entries(all).map(([name, distribution]) => [name, drawn(distribution)])),
    fill: checksum(random.Random.seeded(0).fill(random.normal(), new Float64Array(100))),
  };
}

export const DRAWS = { ...SIMULATIONS, ...ELECTRON_LOOPS, generator, distributions };
