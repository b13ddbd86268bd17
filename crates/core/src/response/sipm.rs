//! From a SiPM's photoelectrons to its ADC counts.

use super::alias::Alias;
use super::{Draws, NoiseSpectra, SipmCalibration, SipmConstants, Suppression, smear};
use crate::random::Stream;
use crate::waveforms::Counts;
use crate::{Result, ensure, limits};
use fearless_simd::{Simd, dispatch, i32x16, prelude::*};

/// How a reading becomes a whole number of ADC counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rounding {
    /// To the nearest, halves to even, as hypathia does.
    Nearest,
    /// Dropping the fraction, as diomira does.
    TowardsZero,
}

impl Rounding {
    #[inline]
    fn level(self, reading: f64) -> i32 {
        // Adding this leaves no bits for a fraction, so the processor rounds; older ones have no instruction.
        const SHIFT: f64 = 1.5 * (1u64 << 52) as f64;
        let held = reading.clamp(-f64::from(SipmChannel::FULL_SCALE), f64::from(SipmChannel::FULL_SCALE));
        match self {
            Self::Nearest => (held + SHIFT).to_bits() as i32,
            Self::TowardsZero => held as i32,
        }
    }

    /// The reading at which `level` ends and the next begins.
    fn top(self, level: i32) -> f64 {
        match self {
            Self::Nearest => f64::from(level) + 0.5,
            Self::TowardsZero => f64::from(level + i32::from(level >= 0)),
        }
    }
}

/// Numbers the pairs (level, hot or not) in order of reading. Such a *cell* is the level, plus 1 if hot.
#[derive(Clone, Copy)]
struct Cells {
    rounding: Rounding,
    threshold: f64,
    last_cold: i32,
}

impl Cells {
    #[inline]
    fn of(&self, reading: f64) -> i32 {
        self.rounding.level(reading) + i32::from(reading > self.threshold)
    }

    fn top(&self, cell: i32) -> f64 {
        if cell == self.last_cold {
            return self.threshold;
        }
        self.rounding.top(cell - i32::from(cell > self.last_cold))
    }
}

/// One SiPM, ready to draw from. A sample with n photoelectrons reads
/// x = gain × (smear(n, sigma / gain) + c + u) + baseline, where c is a bin centre drawn by the weights of
/// its noise and u is uniform within the bin. A masked SiPM reads gain × smear(n, sigma / gain).
///
/// Samples are drawn as *cells*, which hold all that is used of x: see [`Self::level`] and [`Self::is_hot`].
pub struct SipmChannel {
    /// The constants that it was made from.
    pub calibration: SipmCalibration,
    spread: f64,
    cells: Cells,
    /// A dark sample is uniform within `width` above one of `floors`, which `bins` chooses.
    floors: Box<[f64]>,
    width: f64,
    bins: Alias,
    /// The same integrated into cells, counted from `first_cell`.
    dark: Alias,
    first_cell: i32,
}

impl SipmChannel {
    /// Levels are held within ± this many ADC counts, which is some 60 million photoelectrons.
    pub const FULL_SCALE: i32 = 1 << 30;

    fn new(constants: &SipmConstants, sipm: usize, noise_cut: f64, rounding: Rounding) -> Result<Self> {
        let calibration = constants.sipms[sipm];
        let SipmCalibration { gain, sigma, baseline, masked } = calibration;
        let threshold = noise_cut * gain + baseline;
        let cells = Cells { rounding, threshold, last_cold: rounding.level(threshold) };
        let half = constants.noise.half_width();
        let (centres, weights) = if masked { NO_NOISE } else { used_bins(&constants.noise, sipm) };
        let floor = |centre: &f64| if masked { 0.0 } else { gain * (centre - half) + baseline };
        let floors: Box<[f64]> = centres.iter().map(floor).collect();
        let width = if masked { 0.0 } else { gain * 2.0 * half };

        let (first_cell, last_cell) = (cells.of(floors[0]), cells.of(floors[floors.len() - 1] + width));
        ensure!(
            -Self::FULL_SCALE < first_cell && last_cell < Self::FULL_SCALE,
            "a gain of {gain} and a baseline of {baseline} are beyond any ADC; check the calibration"
        );
        let mut dark = vec![0.0; limits::NOISE_LEVELS.check(f64::from(last_cell - first_cell + 1))?];
        let total: f64 = weights.iter().sum();
        let weights: Vec<f64> = weights.iter().map(|weight| weight / total).collect();
        for (&floor, &weight) in floors.iter().zip(&weights).filter(|(_, weight)| **weight > 0.0) {
            let (last, mut below) = (cells.of(floor + width), 0.0);
            for cell in cells.of(floor)..=last {
                let share =
                    if cell == last { 1.0 } else { ((cells.top(cell) - floor) / width).clamp(below, 1.0) };
                dark[(cell - first_cell) as usize] += weight * (share - below);
                below = share;
            }
        }
        let spread = if gain == 0.0 { 0.0 } else { (sigma / gain).abs() };
        let (bins, dark) = (Alias::new(&weights), Alias::new(&dark));
        Ok(Self { calibration, spread, cells, floors, width, bins, dark, first_cell })
    }

    /// Whether a cell's reading is over the threshold of suppression.
    #[inline(always)]
    pub fn is_hot(&self, cell: i32) -> bool {
        cell > self.cells.last_cold
    }

    /// A cell's reading, as a whole number of ADC counts.
    #[inline(always)]
    pub fn level(&self, cell: i32) -> i32 {
        cell - i32::from(self.is_hot(cell))
    }

    /// The cells that a sample without light can take, ascending, each with its probability.
    pub fn dark_cells(&self) -> impl Iterator<Item = (i32, f64)> {
        (self.first_cell..).zip(self.dark.probabilities()).filter(|(_, probability)| *probability > 0.0)
    }

    /// Asks for the table of [`Self::draw_dark`] to be brought into the cache.
    #[inline(always)]
    pub(crate) fn prefetch(&self) {
        self.dark.prefetch();
    }

    /// Draws the cells of samples without light, each by one look-up.
    pub fn draw_dark(&self, draws: &mut Draws, cells: &mut [i32]) {
        let words = bytemuck::cast_slice_mut(cells);
        draws.fill(words);
        dispatch!(draws.level, _simd => self.dark.pick_all(words, self.first_cell as u32));
    }

    /// Draws the cell of a sample with `count` photoelectrons.
    #[inline]
    pub fn draw_lit(&self, count: u32, stream: &mut Stream) -> i32 {
        let bits = stream.bits();
        let within = (f64::from((bits >> 32) as u32) + 0.5) / (1u64 << 32) as f64;
        let noise = self.floors[self.bins.pick(bits as u32) as usize] + self.width * within;
        self.cells.of(self.calibration.gain * smear(f64::from(count), self.spread, stream) + noise)
    }

    /// Calls `found` with the position of each hot cell, in order, and turns the cells into levels.
    #[inline(always)]
    pub(crate) fn to_levels<S: Simd>(&self, simd: S, cells: &mut [i32], mut found: impl FnMut(usize)) {
        for (block, cells) in cells.chunks_mut(64).enumerate() {
            let (mut hot, mut at) = (0, 0);
            let (whole, rest) = cells.as_chunks_mut::<16>();
            for cells in whole {
                let vector = i32x16::from_slice(simd, cells);
                let is_hot = vector.simd_gt(self.cells.last_cold);
                is_hot.select(vector - 1, vector).store_slice(cells);
                hot |= is_hot.to_bitmask() << at;
                at += 16;
            }
            for (at, cell) in (at..).zip(rest) {
                hot |= u64::from(self.is_hot(*cell)) << at;
                *cell = self.level(*cell);
            }
            while hot != 0 {
                found(64 * block + hot.trailing_zeros() as usize);
                hot &= hot - 1;
            }
        }
    }
}

const NO_NOISE: (&[f64], &[f64]) = (&[0.0], &[1.0]);

/// A SiPM's centres and weights, without the empty bins at either end.
fn used_bins(noise: &NoiseSpectra, sipm: usize) -> (&[f64], &[f64]) {
    let weights = noise.of(sipm);
    let used = |weight: &f64| *weight > 0.0;
    match weights.iter().position(used).zip(weights.iter().rposition(used)) {
        Some((first, last)) => (&noise.centres[first..=last], &weights[first..=last]),
        None => NO_NOISE,
    }
}

/// The response of a plane of SiPMs: charge, gain, noise, baseline and zero suppression.
///
/// ```
/// use detsim_core::response::*;
/// use detsim_core::{Compute, random::Key, waveforms::Counts};
/// let sipm = SipmCalibration { gain: 16.0, sigma: 0.0, baseline: 50.0, masked: false };
/// let noise = NoiseSpectra { centres: vec![0.0, 1e-9], weights: vec![1.0, 0.0] };
/// let suppression = Suppression { noise_cut: 1.0, padding: 2 };
/// let response = SipmResponse::new(&SipmConstants { sipms: vec![sipm], noise }, suppression, Rounding::Nearest)?;
///
/// let light = Counts { bins: 8, offsets: vec![0, 1], bin: vec![3], value: vec![10] };
/// let mut samples = [0; 8];
/// response.waveform(0, &light, &mut Draws::new(Key::from_seed(1), Compute::default().level), &mut samples);
/// assert_eq!(samples, [0, 50, 50, 210, 50, 0, 0, 0]);
/// # Ok::<(), detsim_core::Error>(())
/// ```
pub struct SipmResponse {
    /// The SiPMs, by index.
    pub channels: Vec<SipmChannel>,
    /// The settings that it was made with.
    pub suppression: Suppression,
}

impl SipmResponse {
    /// Checks the constants, and integrates each SiPM's noise into a table.
    pub fn new(constants: &SipmConstants, suppression: Suppression, rounding: Rounding) -> Result<Self> {
        constants.check()?;
        let cut = suppression.noise_cut;
        ensure!(cut.is_finite(), "sipm_noise_cut is {cut}; it must be finite");
        let channel = |sipm| {
            SipmChannel::new(constants, sipm, cut, rounding).map_err(|error| error.at(format!("SiPM {sipm}")))
        };
        Ok(Self { channels: (0..constants.sipms.len()).map(channel).collect::<Result<_>>()?, suppression })
    }

    /// Draws every sample of one SiPM, in ADC counts, with 0 for those suppressed.
    /// `samples` has one place for each of `light`'s bins.
    pub fn waveform(&self, sipm: usize, light: &Counts, draws: &mut Draws, samples: &mut [i32]) {
        let (channel, length) = (&self.channels[sipm], samples.len());
        channel.draw_dark(draws, samples);
        for entry in light.entries(sipm) {
            samples[light.bin[entry] as usize] = channel.draw_lit(light.value[entry], &mut draws.stream);
        }
        let (mut gaps, mut kept_to) = (Vec::new(), 0);
        dispatch!(draws.level, simd => channel.to_levels(simd, samples, |hot| {
            let kept = self.suppression.kept_by(hot, length);
            if kept_to < kept.start {
                gaps.push(kept_to..kept.start);
            }
            kept_to = kept.end;
        }));
        for gap in gaps {
            samples[gap].fill(0);
        }
        samples[kept_to..].fill(0);
    }
}
