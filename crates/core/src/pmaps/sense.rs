//! The third step: the SiPMs' charges in each S2, drawing only the noise that can show.
//!
//! A sample outside the S2s matters in two ways only: a hot one keeps its neighbours, and each one kept
//! votes for the baseline. So only the samples in an S2 or with light are drawn in full. The hot ones among
//! the rest are found by geometric jumps, and their votes are drawn as counts. This has the same
//! distribution as drawing every sample.

use super::baseline::{ColdAndHot, DarkLevels};
use super::binomial::binomial;
use super::peaks::Slicing;
use super::{Charges, Hypathia, Peaks, Pmap, S2, SIPM_DRAWS, Sensed};
use crate::response::{Draws, SipmChannel, Suppression};
use crate::scratch::Scratch;
use crate::waveforms::Counts;
use crate::{Compute, Error, Result, ensure, limits};
use fearless_simd::{Simd, dispatch};
use std::ops::Range;

/// An outcome with a chance below exp(−this), or 1e-15, is taken never to happen.
const NEVER: f64 = 34.5;

impl Hypathia {
    /// Gives each S2 the charge of every unmasked SiPM in each of its slices.
    ///
    /// A SiPM's samples are those of [`SipmChannel`], zero-suppressed and rounded to levels k. Its baseline m
    /// is the commonest k above 0 in the whole buffer, and a sample's charge is (k − m) / gain, or 0 where k is 0.
    pub fn sense_sipms(&self, peaks: Peaks, compute: &Compute) -> Result<Sensed> {
        let Peaks { number, timestamp, key, s1, s2, sipm: light } = peaks;
        self.check_sensors(self.pmts.len(), light.sensors())?;
        let mut spans = Vec::new();
        for peak in &s2 {
            let samples = peak.samples.clone();
            ensure!(
                !samples.is_empty()
                    && Slicing::new(samples.clone(), self.settings.s2.slice, self.ratio).count()
                        == peak.time.len(),
                "an S2 of the samples {samples:?} cannot have {} slices; keep or drop peaks whole",
                peak.time.len()
            );
            spans.push(samples.start / self.ratio..samples.end.div_ceil(self.ratio));
        }
        let slices: usize = s2.iter().map(|peak| peak.time.len()).sum();
        limits::PMAP_CHARGES.check(slices as f64 * self.unmasked.len() as f64)?;

        let sensors: Vec<u16> = self.unmasked.iter().map(|(index, _)| *index).collect();
        let room = |slices| Charges {
            sensors: sensors.clone(),
            charge: Scratch::with_capacity(slices * sensors.len()),
        };
        let mut s2: Vec<S2> = s2.into_iter().map(|peak| S2 { sipms: room(peak.time.len()), peak }).collect();
        if !s2.is_empty() {
            let mut draws = Draws::new(key.child(SIPM_DRAWS), compute.level);
            dispatch!(compute.level, simd => self.fill_charges(simd, &light, &spans, &mut draws, &mut s2))?;
        }
        light.recycle();
        Ok(Sensed(Pmap { number, timestamp, s1, s2 }))
    }

    /// `spans` are the SiPM samples of each S2.
    #[inline(always)]
    fn fill_charges<S: Simd>(
        &self,
        simd: S,
        light: &Counts,
        spans: &[Range<usize>],
        draws: &mut Draws,
        s2: &mut [S2],
    ) -> Result<()> {
        let mut waveform = Waveform::new(spans, light.bins, self.settings.suppression);
        let per_slice = self.settings.s2.slice / self.ratio;
        for (place, (index, dark)) in self.unmasked.iter().enumerate() {
            // The SiPMs' tables are too many for the cache, and waiting for them took a quarter of the time.
            if let Some((next, dark)) = self.unmasked.get(place + 1) {
                self.response.channels[usize::from(*next)].prefetch();
                dark.prefetch();
            }
            let (channel, entries) =
                (&self.response.channels[usize::from(*index)], light.entries(usize::from(*index)));
            let undrawn =
                waveform.draw(simd, channel, dark, &light.bin[entries.clone()], &light.value[entries], draws);
            if waveform.levels.iter().fold(0, |top, &level| top.max(level)) >= SipmChannel::FULL_SCALE {
                return Err(beyond_full_scale(*index));
            }
            let baseline = f64::from(dark.commonest(&waveform.levels, undrawn, &mut draws.stream));
            let gain = channel.calibration.gain;
            let charge = |&level: &i32| {
                if level == 0 || gain == 0.0 { 0.0 } else { (f64::from(level) - baseline) / gain }
            };
            for (S2 { peak, sipms }, span) in s2.iter_mut().zip(spans) {
                let (levels, first) = (&waveform.levels[waveform.places_of(span)], sipms.charge.len());
                // The PMTs' waveform may outlast the SiPMs', and leave a slice with no sample.
                sipms.charge.resize(first + peak.time.len(), 0.0);
                let slices = sipms.charge[first..].iter_mut();
                if per_slice == 1 {
                    slices.zip(levels).for_each(|(slice, level)| *slice = charge(level));
                } else {
                    slices
                        .zip(levels.chunks(per_slice))
                        .for_each(|(slice, levels)| *slice = levels.iter().map(charge).sum());
                }
            }
        }
        Ok(())
    }
}

fn beyond_full_scale(sipm: u16) -> Error {
    let most = SipmChannel::FULL_SCALE;
    Error::Limit(format!(
        "a sample of SiPM {sipm} is beyond the limit of {most} ADC counts; check its gain and its light"
    ))
}

/// The part of one SiPM's waveform that is drawn in full. One value serves each SiPM of a buffer in turn.
struct Waveform {
    length: usize,
    suppression: Suppression,
    /// The samples in S2s, in order and apart. An empty window at the buffer's end closes the list.
    windows: Vec<Range<usize>>,
    /// How many samples of the windows come before each sample.
    before: Vec<u32>,
    /// The levels in the windows, then those of `strays`. A suppressed sample has 0.
    levels: Vec<i32>,
    /// The samples with light outside the windows.
    strays: Vec<usize>,
    hot: Vec<usize>,
}

impl Waveform {
    fn new(spans: &[Range<usize>], length: usize, suppression: Suppression) -> Self {
        let mut inside = vec![false; length];
        for span in spans {
            inside[span.start.min(length)..span.end.min(length)].fill(true);
        }
        let (mut windows, mut before) = (Vec::new(), vec![0]);
        for same in inside.chunk_by(bool::eq) {
            let (start, so_far) = (before.len() - 1, before[before.len() - 1]);
            windows.extend(same[0].then_some(start..start + same.len()));
            before.extend((1..=same.len() as u32).map(|more| so_far + more * u32::from(same[0])));
        }
        windows.push(length..length);
        Self { length, suppression, windows, before, levels: Vec::new(), strays: Vec::new(), hot: Vec::new() }
    }

    /// Where in `levels` the windows' samples among these are.
    #[inline(always)]
    fn places_of(&self, samples: &Range<usize>) -> Range<usize> {
        self.before[samples.start.min(self.length)] as usize
            ..self.before[samples.end.min(self.length)] as usize
    }

    /// Draws and suppresses a SiPM with `counts` in `bins`. Returns how many other samples it keeps.
    #[inline(always)]
    fn draw<S: Simd>(
        &mut self,
        simd: S,
        channel: &SipmChannel,
        dark: &DarkLevels,
        bins: &[u32],
        counts: &[u32],
        draws: &mut Draws,
    ) -> ColdAndHot {
        self.levels.resize(self.before[self.length] as usize, 0);
        self.strays.clear();
        self.hot.clear();
        channel.draw_dark(draws, &mut self.levels);

        // With noise that is often hot, every sample but the last has a hot one near it.
        let crowded = self.suppression.padding.min(self.length) as f64 > NEVER * dark.cold_run;
        let mut jumps = Jumps::new(dark, crowded, draws);
        let mut lit = bins.iter().map(|&bin| bin as usize).zip(counts).peekable();
        for window in &self.windows {
            while let Some((sample, &count)) = lit.next_if(|(sample, _)| *sample < window.start) {
                jumps.pass(sample..sample + 1, &mut self.hot, draws);
                let cell = channel.draw_lit(count, &mut draws.stream);
                self.hot.extend(channel.is_hot(cell).then_some(sample));
                self.levels.push(channel.level(cell));
                self.strays.push(sample);
            }
            jumps.pass(window.clone(), &mut self.hot, draws);
            let places = self.places_of(window);
            let cells = &mut self.levels[places];
            while let Some((sample, &count)) = lit.next_if(|(sample, _)| *sample < window.end) {
                cells[sample - window.start] = channel.draw_lit(count, &mut draws.stream);
            }
            channel.to_levels(simd, cells, |at| self.hot.push(window.start + at));
        }
        if crowded {
            return self.keep_all_but_last(dark, draws);
        }
        [self.suppress() - jumps.found, jumps.found]
    }

    /// Sets the drawn samples that no hot one keeps to 0. Returns how many of the others are kept.
    #[inline(always)]
    fn suppress(&mut self) -> u64 {
        let (mut kept_to, mut stray, mut undrawn) = (0, 0, self.length - self.levels.len());
        for next in 0..=self.hot.len() {
            let end = self.length..self.length;
            let kept = self.hot.get(next).map_or(end, |&hot| self.suppression.kept_by(hot, self.length));
            if kept_to < kept.start {
                undrawn -= self.drop(kept_to..kept.start, &mut stray);
            }
            kept_to = kept.end;
        }
        undrawn as u64
    }

    /// Suppresses some samples, and returns how many of them were not drawn. `stray` is the first that may be among them.
    #[inline(always)]
    fn drop(&mut self, gap: Range<usize>, stray: &mut usize) -> usize {
        let (places, first_stray) = (self.places_of(&gap), self.levels.len() - self.strays.len());
        let mut undrawn = gap.len() - places.len();
        self.levels[places].fill(0);
        while let Some(&sample) = self.strays.get(*stray).filter(|&&sample| sample < gap.end) {
            if sample >= gap.start {
                self.levels[first_stray + *stray] = 0;
                undrawn -= 1;
            }
            *stray += 1;
        }
        undrawn
    }

    /// Returns the samples that are kept and not drawn. The last is kept only if it is hot itself.
    fn keep_all_but_last(&mut self, dark: &DarkLevels, draws: &mut Draws) -> ColdAndHot {
        let last = self.length - 1;
        let last_is_undrawn =
            if self.hot.last() == Some(&last) { 0 } else { self.drop(last..self.length, &mut 0) };
        let undrawn = (self.length - self.levels.len() - last_is_undrawn) as u64;
        let hot = binomial(undrawn, dark.hot_chance, &mut draws.stream);
        [undrawn - hot, hot + u64::from(last_is_undrawn == 1 && draws.stream.uniform() < dark.hot_chance)]
    }
}

/// Finds the hot samples among those not drawn: the numbers of cold ones between them are geometric.
struct Jumps {
    cold_run: f64,
    next: u64,
    found: u64,
}

impl Jumps {
    /// Beyond every buffer, with room to add to it.
    const NONE: u64 = 1 << 60;

    #[inline(always)]
    fn new(dark: &DarkLevels, needless: bool, draws: &mut Draws) -> Self {
        let mut jumps = Self { cold_run: dark.cold_run, next: Self::NONE, found: 0 };
        if !needless {
            jumps.next = jumps.cold_samples(draws);
        }
        jumps
    }

    #[inline(always)]
    fn cold_samples(&self, draws: &mut Draws) -> u64 {
        (draws.stream.exponential() * self.cold_run).min(Self::NONE as f64) as i64 as u64
    }

    /// Lists the hot samples before some that are `drawn`, and steps over those.
    #[inline(always)]
    fn pass(&mut self, drawn: Range<usize>, hot: &mut Vec<usize>, draws: &mut Draws) {
        while self.next < drawn.start as u64 {
            hot.push(self.next as usize);
            self.found += 1;
            self.next += 1 + self.cold_samples(draws);
        }
        self.next += drawn.len() as u64;
    }
}
