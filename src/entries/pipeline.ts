export { binPhotons } from "../cities/buffy/steps.js";
export { detect, drift, ionize, select } from "../cities/detsim/steps.js";
export { digitizePmts, digitizeSipms, triggerRaw } from "../cities/diomira/steps.js";
export { findPeaks, selectSipms, senseSipms, smearPmts } from "../cities/hypathia/steps.js";
export type { Flow } from "../cities/machine/flow.js";
export type { StepPipe } from "../cities/machine/steps.js";
export { trigger } from "../cities/machine/triggering.js";
export type {
  DriftedEvent,
  HitsEvent,
  IonizedEvent,
  LitEvent,
  SelectedEvent,
  Travelling,
  TriggeredEvent,
} from "../data/flow-events.js";
export type { PhotonsEvent } from "../data/photons.js";
export type {
  FoundPeak,
  PeaksBuffer,
  PeaksEvent,
  PmapsEvent,
  SensedEvent,
  SmearedBuffer,
  SmearedEvent,
} from "../data/pmap-events.js";
export type { AcceptedEvent, DigitizedBuffer, DigitizedEvent, RawEvent } from "../data/raw-events.js";
export * from "../libraries/pipeline/index.js";
