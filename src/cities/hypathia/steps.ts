// hypathia's steps as public stages, and the frames that pass between them.
import type { Addon } from "../../addon/addon.js";
import type { TriggeredEvent } from "../../data/flow-events.js";
import type { FoundPeak, PeaksEvent, PmapsEvent, SensedEvent, SmearedEvent } from "../../data/pmap-events.js";
import { type Peak, type Pmap, PmtCharges, SipmCharges, Slices } from "../../data/pmaps.js";
import { Waveforms } from "../../data/waveforms.js";
import { ConfigError } from "../../libraries/errors.js";
import { defineStep, type StateCodec, type StepPipe } from "../machine/steps.js";
import { counts, field, TRIGGERED } from "../machine/triggering.js";

const showPeak = ({ time, width, energy, pmts: { sensor, ...pmts } }: Addon.NativePeak): Peak => ({
  slices: Slices.from({ time, width, energy }),
  pmts: PmtCharges.from({ sensor_id: sensor, ...pmts }),
});

const showFound = (peak: Addon.NativePeak): FoundPeak => ({
  ...showPeak(peak),
  start: peak.start,
  stop: peak.stop,
});

const showPmap = ({ s1, s2, ...stamps }: Addon.NativePmap): Pmap => ({
  ...stamps,
  s1: s1.map(showPeak),
  s2: s2.map(({ peak, sipms: { sensor, ...sipms } }) => ({
    ...showPeak(peak),
    sipms: SipmCharges.from({ index: sensor, ...sipms }),
  })),
});

function takePeak({ slices, pmts, start = 0, stop = 0 }: Peak & Partial<FoundPeak>): Addon.NativePeak {
  const { sensor_id: sensor, ...rest } = PmtCharges.convert(pmts).columns;
  return { start, stop, ...Slices.convert(slices).columns, pmts: { sensor, ...rest } };
}

const takePmap = ({ number, timestamp, s1, s2 }: Pmap): Addon.NativePmap => ({
  number,
  timestamp,
  s1: s1.map(takePeak),
  s2: s2.map((peak) => {
    const { index: sensor, ...rest } = SipmCharges.convert(peak.sipms).columns;
    return { peak: takePeak(peak), sipms: { sensor, ...rest } };
  }),
});

function charges({ bins, offsets, litBins, values }: Waveforms<Float64Array>): Addon.NativeMeans {
  if (!(values instanceof Float64Array)) throw new ConfigError("measured charges are held in a Float64Array");
  return { bins, offsets, litBins, values };
}

const SMEARED: StateCodec<SmearedEvent, "smeared"> = {
  state: "smeared",
  show: ({ buffers }) => ({
    buffers: buffers.map((buffer) => ({
      ...buffer,
      pmt: new Waveforms(buffer.pmt),
      sipm: new Waveforms(buffer.sipm),
    })),
  }),
  takeBack: (event) => ({
    state: "smeared",
    buffers: field(event, "buffers", (buffers) =>
      buffers.map((buffer) => ({ ...buffer, pmt: charges(buffer.pmt), sipm: counts(buffer.sipm) })),
    ),
  }),
};

const PEAKS: StateCodec<PeaksEvent, "peaks"> = {
  state: "peaks",
  show: ({ buffers }) => ({
    buffers: buffers.map(({ s1, s2, sipm, ...stamps }) => ({
      ...stamps,
      s1: s1.map(showFound),
      s2: s2.map(showFound),
      sipm: new Waveforms(sipm),
    })),
  }),
  takeBack: (event) => ({
    state: "peaks",
    buffers: field(event, "buffers", (buffers) =>
      buffers.map(({ s1, s2, sipm, ...stamps }) => ({
        ...stamps,
        s1: s1.map(takePeak),
        s2: s2.map(takePeak),
        sipm: counts(sipm),
      })),
    ),
  }),
};

const showPmaps = ({ buffers }: { buffers: Addon.NativePmap[] }) => ({ buffers: buffers.map(showPmap) });
const takePmaps = (event: SensedEvent | PmapsEvent) =>
  field(event, "buffers", (buffers) => buffers.map(takePmap));

const SENSED: StateCodec<SensedEvent, "sensed"> = {
  state: "sensed",
  show: showPmaps,
  takeBack: (event) => ({ state: "sensed", buffers: takePmaps(event) }),
};

const PMAPS: StateCodec<PmapsEvent, "pmaps"> = {
  state: "pmaps",
  show: showPmaps,
  takeBack: (event) => ({ state: "pmaps", buffers: takePmaps(event) }),
};

/** hypathia's first step. It adds the PMTs' bins up into samples, and spreads each sample's charge by `pmt_pe_rms`. */
export const smearPmts: StepPipe<TriggeredEvent, SmearedEvent> = defineStep(
  "smearPmts",
  "rebin the PMTs, spread their charges",
  TRIGGERED,
  SMEARED,
);

/**
 * hypathia's second step. It finds the S1s and S2s in the sum of the PMTs, and cuts each into slices. A buffer that
 * never exceeds a threshold fails the filter `s12_indices`, and one with no peak fails `empty_pmap`.
 *
 * @example
 * const single = pipe<PeaksEvent>().filter(({ buffers }) => buffers.every(({ s2 }) => s2.length === 1));
 * await runHypathia(config, { flow: pipe(smearPmts, findPeaks, single) });
 */
export const findPeaks: StepPipe<SmearedEvent, PeaksEvent> = defineStep(
  "findPeaks",
  "find and slice the S1s and S2s (s12 indices and empty PMap filters)",
  SMEARED,
  PEAKS,
);

/**
 * hypathia's third step. It gives the SiPMs their gain and noise, suppresses zeros, takes off each one's baseline, and
 * gives each S2 the charge of every unmasked SiPM.
 */
export const senseSipms: StepPipe<PeaksEvent, SensedEvent> = defineStep(
  "senseSipms",
  "draw the SiPMs' noise, calibrate their charges in each S2",
  PEAKS,
  SENSED,
);

/** hypathia's last step. Each S2 keeps the SiPMs that `cutting_function` chooses. */
export const selectSipms: StepPipe<SensedEvent, PmapsEvent> = defineStep(
  "selectSipms",
  "choose the SiPMs that each S2 keeps",
  SENSED,
  PMAPS,
);
