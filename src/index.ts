export { vectorLevels, type WorkOptions } from "./addon/work.js";
export {
  type BuffyOptions,
  type CheckOptions,
  check,
  type DiomiraOptions,
  type HypathiaOptions,
  type RunOptions,
  run,
  runBuffy,
  runDiomira,
  runHypathia,
  type SimulateOptions,
  simulate,
} from "./cities/calls.js";
export {
  type AnyConfig,
  type BufferParams,
  type BuffyConfig,
  type BuffyConfigInput,
  type BuffyConfigOverrides,
  type CityConfig,
  type CityName,
  type CommonConfig,
  type CommonInput,
  type Compression,
  type Config,
  type ConfigInput,
  type ConfigOverrides,
  copyConfig,
  type DiomiraConfig,
  type DiomiraConfigInput,
  type DiomiraConfigOverrides,
  defineBuffyConfig,
  defineConfig,
  defineDiomiraConfig,
  defineHypathiaConfig,
  type EventRange,
  type EventRangeInput,
  escapePath,
  formatConfig,
  type HypathiaConfig,
  type HypathiaConfigInput,
  type HypathiaConfigOverrides,
  InvalidConfigError,
  type LoadConfigOptions,
  loadAnyConfig,
  loadBuffyConfig,
  loadConfig,
  loadDiomiraConfig,
  loadHypathiaConfig,
  type NoTrigger,
  type PeakParams,
  type PhysicsParams,
  type PyrrhaParams,
  type S2Trigger,
  type SipmCut,
  type SuppressionParams,
  type ThresholdParams,
  type TriggerParams,
  type TriggerSearch,
} from "./cities/config/index.js";
export { modelConfig } from "./cities/detsim/model-config.js";
export { modelDiomiraConfig } from "./cities/diomira/model-config.js";
export { modelHypathiaConfig } from "./cities/hypathia/model-config.js";
export type { CheckReport } from "./cities/machine/check.js";
export type { Summary } from "./cities/machine/summary.js";
export type {
  FilterName,
  SimulatedEvent,
  TriggeredBuffer,
  Truth,
} from "./data/events.js";
export { Clouds, Deposits, Electrons, Hits, Sensors } from "./data/frames.js";
export type { HitsSource } from "./data/hits-source.js";
export { type BuffyFilterName, Photons } from "./data/photons.js";
export type { HypathiaFilterName } from "./data/pmap-events.js";
export { type Peak, type Pmap, PmtCharges, type S2Peak, SipmCharges, Slices } from "./data/pmaps.js";
export { type Coupling, type RawBuffer, type RawWaveformData, RawWaveforms } from "./data/raw.js";
export type { DiomiraFilterName } from "./data/raw-events.js";
export { restoreEvent } from "./data/restore-event.js";
export { type RestoreOptions, restorePulse } from "./data/restore-pulse.js";
export { type WaveformData, Waveforms } from "./data/waveforms.js";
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
export {
  type ElectronColumns,
  expectedWaveforms,
  sampleWaveforms,
  type Timing,
} from "./detector/light/electron-loop.js";
export { rebinSlices, type TimeSlice, timeSlices } from "./detector/light/time-slices.js";
export {
  loadPmtTable,
  loadS1Table,
  loadSipmTable,
  type S2TableOptions,
  type TableOptions,
} from "./detector/load-tables.js";
export { modelPmtTable, modelS1Table, modelSipmTable } from "./detector/models.js";
export { buildDetector, type DetectorSpec, type SensorColumns } from "./detector/own-detector.js";
export { saveDetector, saveTable } from "./detector/save.js";
export type { LightTable, S1Table, Tables } from "./detector/tables.js";
export type { FileInfo, FilterCount, Settings, Shape } from "./files/file-info.js";
export type { Placement, SensorOptions } from "./files/place-sensors.js";
export {
  type ReadEventsOptions,
  readTruth,
  type StoredBuffer,
  type StoredEvent,
  type StoredTruth,
} from "./files/read-events.js";
export { type HitsInfo, readHits } from "./files/read-hits.js";
export {
  type OutputBuffer,
  type OutputFile,
  type OutputInfo,
  type Plane,
  readOutput,
  readWaveforms,
} from "./files/read-output.js";
export { readPmaps, type StoredPmap } from "./files/read-pmaps.js";
export { type RawFile, type RawInfo, readRaw } from "./files/read-raw.js";
export type { EventFile, ReadOptions } from "./files/stored-batches.js";
export { ConfigError, DetsimError, InputError, LimitError, OutputError } from "./libraries/errors.js";
export type { Warning, WarningOptions } from "./libraries/warnings.js";
export { version } from "./package.js";
export { compareFiles, type DescribeOptions, describeFile, findPulses, writePage } from "./tools/calls.js";
export type { CompareOptions, Comparison, ComparisonTest, Criteria } from "./tools/compare/report.js";
export type { PageOptions, PageSummary } from "./tools/display/page.js";
export {
  type GenerateOptions,
  generateHits,
  type WriteHitsOptions,
  writeHits,
} from "./tools/generator/index.js";
export type {
  Description,
  NodeDescription,
  OutputDescription,
  PeaksDescription,
  PlaneDescription,
  TableDescription,
} from "./tools/inspect/description.js";
export type { HitsDescription } from "./tools/inspect/hit-census.js";
export type { Progress, ProgressOptions } from "./tools/inspect/listed-events.js";
export type { Pulse, Pulses } from "./tools/inspect/pulses.js";
export type { SamplingOptions } from "./tools/inspect/sampling.js";
