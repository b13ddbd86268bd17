import { Hits, modelConfig } from "detsim";

/** detsim with buffers short enough for quick tests, and bins that diomira takes. */
export const shortBuffers = (more = {}, buffer_params = {}) =>
  modelConfig("new", {
    ...more,
    buffer_params: { pmt_width: 1, length: 100_000, pre_trigger: 20_000, max_time: 1e6, ...buffer_params },
  });

/** Four Kr-83m events near the gate. Event 2 decays twice, and gives two buffers. */
export const FIVE_BUFFERS = Hits.fromRows(
  [
    [0, 0],
    [1, 0],
    [2, 0],
    [2, 400_000],
    [3, 0],
  ].map(([event_id, time]) => ({ event_id, time, x: 10 * event_id, y: 5, z: 30, energy: 0.0415 })),
);
