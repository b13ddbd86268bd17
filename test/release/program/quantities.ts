import assert from "node:assert/strict";
import { DetsimError } from "detsim";
import {
  biasedChoice,
  biasedCoin,
  binomial,
  ConfigError,
  type Direction,
  Directions,
  type Distribution,
  direction,
  exponential,
  fairDie,
  inDisc,
  inSphere,
  LimitError,
  type Matrix3,
  type NumberDistribution,
  normal,
  poisson,
  Random,
  uniform,
  uniformHalfWidth,
  uniformWidth,
  type Vector2,
  type Vector3,
  XyPoints,
  XyzPoints,
} from "detsim/random";
import {
  type Angle,
  cm,
  cmPerMus,
  type Diffusion,
  deg,
  type Energy,
  eV,
  type Frequency,
  GeV,
  hertz,
  inUnits,
  keV,
  kilohertz,
  type Length,
  MeV,
  meter,
  mm,
  mmPerMus,
  mmPerSqrtCm,
  ms,
  mum,
  mus,
  ns,
  type Quantity,
  rad,
  second,
  type Time,
  type Unit,
  type Velocity,
} from "detsim/units";

function units(): void {
  const lengths: Length[] = [mum(1), mm(1), cm(1), meter(1)];
  const times: Time[] = [ns(1), mus(1), ms(1), second(1)];
  const energies: Energy[] = [eV(1), keV(1), MeV(1), GeV(1)];
  const others: [Velocity, Velocity, Diffusion, Frequency, Frequency, Angle, Angle] = [
    mmPerMus(1),
    cmPerMus(1),
    mmPerSqrtCm(1),
    hertz(1),
    kilohertz(1),
    rad(1),
    deg(180),
  ];
  assert.deepEqual(
    [lengths, times, energies],
    [
      [1e-3, 1, 10, 1e3],
      [1, 1e3, 1e6, 1e9],
      [1e-6, 1e-3, 1, 1e3],
    ],
  );
  assert.deepEqual(others, [1e-3, 1e-2, 1 / Math.sqrt(10), 1e-9, 1e3 * 1e-9, 1, Math.PI]);
  const unit: Unit<Quantity<"time">> = mus;
  assert.equal(inUnits(ms(12), unit), 12_000);
}

function draws(): void {
  const random: Random = Random.seeded(1).child(2);
  const numbers: NumberDistribution[] = [
    ...[uniform(), uniform(1, 2), uniformHalfWidth(1), uniformWidth(1), fairDie(6), biasedChoice([1, 2])],
    ...[normal(), normal(1, 2), poisson(3), binomial(4, 0.5), exponential(2)],
  ];
  for (const distribution of numbers) {
    const many: Float64Array = random.child(0).sample(distribution, 2);
    assert.deepEqual(random.child(0).fill(distribution, new Float64Array(2)), many);
    assert.equal(random.child(0).draw(distribution), many[0]);
  }
  const coin: Distribution<boolean, Uint8Array> = biasedCoin(1);
  const [flat, solid]: [Vector2, Vector3] = [random.draw(inDisc(1)), random.draw(inSphere(1))];
  assert.ok(random.draw(coin) && Math.hypot(flat.x, flat.y) <= 1 && Math.abs(solid.z) <= 1);
  const flip: Matrix3 = [
    [1, 0, 0],
    [0, -1, 0],
    [0, 0, -1],
  ];
  const down: Direction = direction().minCosTheta(0.5).maxCosTheta(1).rotate(flip);
  const directions: Directions = random.sample(down, 10);
  const points: [XyPoints, XyzPoints] = [random.sample(inDisc(1), 2), random.sample(inSphere(1), 2)];
  assert.ok(directions.z.every((z) => z <= -0.5));
  assert.ok(Directions.is(directions) && XyPoints.is(points[0]) && XyzPoints.is(points[1]));
  assert.throws(() => poisson(-1), ConfigError);
  assert.ok(new LimitError("a message") instanceof DetsimError);
}

export async function main(): Promise<void> {
  units();
  draws();
}
