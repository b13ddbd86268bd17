export {
  type BufferParams,
  type Compression,
  type Config,
  type ConfigInput,
  type ConfigOverrides,
  defineConfig,
  type EventRange,
  escapePath,
  formatConfig,
  InvalidConfigError,
  type LoadConfigOptions,
  loadConfig,
  type PhysicsParams,
} from "./config/index.js";
export {
  buildPmtTable,
  buildS1Table,
  buildSipmTable,
  type PmtTableSpec,
  type S1TableSpec,
  type SipmTableSpec,
} from "./detector/build-tables.js";
export type { BuiltInDetector } from "./detector/built-in.js";
export { type Detector, type DetectorOptions, loadDetector } from "./detector/detector.js";
export { modelConfig, modelPmtTable, modelS1Table, modelSipmTable } from "./detector/models.js";
export {
  type LightTable,
  loadPmtTable,
  loadS1Table,
  loadSipmTable,
  type S1Table,
  type S2TableOptions,
  type TableOptions,
} from "./detector/tables.js";
export { ConfigError, DetsimError, InputError, LimitError, OutputError } from "./errors.js";
export { readWaveforms } from "./files/output-file.js";
export { Electrons, Hits, Sensors } from "./frames.js";
export { type GenerateOptions, generateHits, type WriteHitsOptions, writeHits } from "./generator/index.js";
export { version } from "./package.js";
export type { Tables } from "./simulation/apparatus.js";
export { type CheckOptions, type CheckReport, check } from "./simulation/check.js";
export { restoreEvent, type SimulatedEvent, type TriggeredBuffer, type Truth } from "./simulation/events.js";
export type { HitsSource } from "./simulation/inputs.js";
export { type RunOptions, run } from "./simulation/run.js";
export { type SimulateOptions, simulate } from "./simulation/simulate.js";
export type { FilterName, Summary } from "./simulation/summary.js";
export type { Warning } from "./warnings.js";
export {
  type ElectronColumns,
  expectedWaveforms,
  sampleWaveforms,
  type Timing,
} from "./waveforms/electron-loop.js";
export { rebinSlices, type TimeSlice, timeSlices } from "./waveforms/time-slices.js";
export { type WaveformData, Waveforms } from "./waveforms/waveforms.js";
export { vectorLevels, type WorkOptions } from "./work.js";
