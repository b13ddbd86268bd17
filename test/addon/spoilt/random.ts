// Random draws, with spoilt arguments.
import { entries, survives, work } from "./setting.js";

survives("Work.drawNoise", [true, 1000], (...given) => work.drawNoise(...given), 30);

const stream = new entries.NativeStream(1);
const drawFrom = (distribution) => [
  stream.draw(distribution),
  stream.fill(distribution, new Float64Array(3)),
];
const pointsFrom = (points, out = new Float64Array(6)) => [
  stream.drawPoint(points),
  stream.fillPoints(points, out),
];
const PARAMETERS = {
  uniform: [0, 1],
  coin: [0.5],
  die: [6],
  choice: [1, 2, 3],
  normal: [0, 1],
  poisson: [3],
  binomial: [1e6, 0.3],
  exponential: [2],
};
for (const [kind, parameters] of Object.entries(PARAMETERS)) {
  survives("NativeDistribution NativeStream.draw NativeStream.fill", [kind, parameters], (...given) =>
    drawFrom(new entries.NativeDistribution(...given)),
  );
}
survives(
  "NativeDistribution.piecewiseLinear",
  [
    [0, 1, 3],
    [0, 2, 1],
  ],
  (x, density) => drawFrom(entries.NativeDistribution.piecewiseLinear(x, density)),
);
survives("NativeStream NativeStream.child", [1, 2], (seed, label) =>
  new entries.NativeStream(seed).child(label),
);
survives(
  "NativePoints.disc NativeStream.drawPoint NativeStream.fillPoints",
  [1, new Float64Array(6)],
  (radius, out) => pointsFrom(entries.NativePoints.disc(radius), out),
);
survives("NativePoints.ball", [1], (radius) => pointsFrom(entries.NativePoints.ball(radius)));
const bounds = {
  minCosTheta: -1,
  maxCosTheta: 0.5,
  minPhi: 0,
  maxPhi: 2,
  bidirectional: true,
  exclude: true,
  rotation: [1, 0, 0, 0, 1, 0, 0, 0, 1],
};
survives(
  "NativePoints.direction",
  [bounds],
  (given) => pointsFrom(entries.NativePoints.direction(given)),
  600,
);
