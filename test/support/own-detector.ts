import { buildDetector, buildPmtTable, buildS1Table, buildSipmTable, modelConfig } from "detsim";

/** Three PMTs and 5 × 5 SiPMs, with tables that differ along every axis, and a configuration that names no file. */
export async function ownDetector() {
  const places = Array.from({ length: 25 }, (_, at) => [10 * (at % 5) - 20.5, 10 * Math.floor(at / 5) - 20]);
  const detector = buildDetector({
    pmts: { x: [-20, 0, 20], y: [0, 30, 0] },
    sipms: { x: places.map(([x]) => x), y: places.map(([, y]) => y) },
  });
  const [axis, activeRadius] = [[-40, -20, 0, 20, 40], 50];
  const light = (x, y, z, pmt) => 1e-6 * (500 + 3 * x + y + z / 7) * (1 + pmt);
  const onGrid = { sensors: 3, x: axis, y: axis, activeRadius };
  const tables = {
    s1: await buildS1Table({ ...onGrid, z: [0, 100, 200], values: light }),
    pmt: await buildPmtTable({
      ...onGrid,
      pitchX: 20,
      pitchY: 20,
      elGap: 5,
      values: (x, y, pmt) => light(x, y, 0, pmt),
    }),
    sipm: await buildSipmTable({
      sensors: detector.sipms,
      distances: Array.from({ length: 30 }, (_, row) => 2 * row),
      slices: 3,
      values: (distance, slice) => (1e-3 * (1 + slice)) / (3 + distance),
      elGap: 5,
      activeRadius,
    }),
  };
  const { physics_params, buffer_params } = modelConfig("new");
  return { detector, tables, config: { physics_params, buffer_params, seed: 1 } };
}
