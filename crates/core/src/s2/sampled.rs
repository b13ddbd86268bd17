//! Poisson counts about the expected waveforms, by whichever of two exact methods is cheaper.

use super::arrivals::lit_by;
use super::expected::map_expectation;
use super::{Arrivals, Binning, Timing};
use crate::electrons::Electrons;
use crate::random::{Key, Stream, poisson_lanes};
use crate::scratch::{self, Scratch};
use crate::tables::{LightTable, Thinning};
use crate::waveforms::{Counts, Photoelectron};
use crate::{Compute, Result};
use rayon::prelude::*;

/// Electrons that share one random stream. Changing it changes every count.
const BLOCK: usize = 4096;
/// Candidates held at once.
const MOST_CANDIDATES: f64 = 4e6;
/// The cost of drawing one bin, in candidates.
const BIN_COST: f64 = 0.25;

/// Both give exactly the same distribution, but not the same counts.
#[derive(Clone, Copy, Debug)]
pub enum Method {
    /// Draws each photoelectron: quick when they are fewer than the bins or the electron-sensor pairs.
    Photoelectrons,
    /// Finds the expectation, then draws each bin.
    Bins,
}

/// Independent counts, Poisson(mean) in each bin, about the means of [`super::expected_waveforms`].
///
/// ```
/// use detsim_core::Compute;
/// use detsim_core::electrons::Electrons;
/// use detsim_core::random::Key;
/// use detsim_core::s2::{Timing, sample_waveforms};
/// use detsim_core::tables::{PmtTable, PointRows};
///
/// let rows = PointRows { x: &[0.0], y: &[0.0], sensors: 1, values: &[0.01] };
/// let table = PmtTable::new(rows, [10.0, 10.0], 6.0, 100.0, 1.0)?;
/// let timing = Timing { el_drift_velocity: 2.5e-3, bin_width: 25.0, start: 0.0, length: 10_000.0 };
/// let electron = Electrons::checked(&[0.0], &[0.0], &[2000.0], &[1_000_000])?;
/// let draw = |seed| sample_waveforms(electron, &table, &timing, Key::from_seed(seed), &Compute::default());
///
/// // The total is Poisson(10 000), whose standard deviation is 100.
/// assert!(draw(1)?.total().abs_diff(10_000) < 400);
/// assert!(draw(1)? == draw(1)? && draw(1)? != draw(2)?);
/// # Ok::<(), detsim_core::Error>(())
/// ```
pub fn sample_waveforms(
    electrons: Electrons,
    table: &dyn LightTable,
    timing: &Timing,
    key: Key,
    compute: &Compute,
) -> Result<Counts> {
    sample_waveforms_by(None, electrons, table, timing, key, compute)
}

/// Without a method, the choice depends on the input alone, never on the machine.
pub fn sample_waveforms_by(
    method: Option<Method>,
    electrons: Electrons,
    table: &dyn LightTable,
    timing: &Timing,
    key: Key,
    compute: &Compute,
) -> Result<Counts> {
    let binning = Binning::new(timing, table.geometry())?;
    Sampler { method, table, binning, compute }.sample(electrons, key)
}

struct Sampler<'a> {
    method: Option<Method>,
    table: &'a dyn LightTable,
    binning: Binning,
    compute: &'a Compute,
}

impl Sampler<'_> {
    fn sample(&self, electrons: Electrons, key: Key) -> Result<Counts> {
        let geometry = *self.table.geometry();
        let lit =
            std::cell::LazyCell::new(|| lit_by(electrons, &geometry, &self.binning, self.compute.level));
        if let Some(thinning) = self.table.thinning() {
            let candidates = electrons.total_photons() as f64 * thinning.candidates_per_photon();
            let per_sensor = candidates / geometry.sensors as f64;
            let pairs = electrons.len() as f64 * thinning.pair_cost();
            let one_by_one = match self.method {
                Some(method) => matches!(method, Method::Photoelectrons),
                None => {
                    let beats_bins = |slots: usize| per_sensor <= pairs + slots as f64 * BIN_COST;
                    // One electron alone lights its shares, which often settles it without a pass.
                    beats_bins(self.binning.shares.min(self.binning.bins)) || beats_bins(lit.slots())
                }
            };
            if one_by_one && candidates <= MOST_CANDIDATES {
                return self.draw_photoelectrons(thinning, electrons, key);
            }
            if one_by_one && electrons.len() > 1 {
                let (first, second) = electrons.halves();
                return self.sample(first, key.child(0))?.plus(self.sample(second, key.child(1))?);
            }
        }
        let arrivals = Arrivals { electrons, geometry, binning: self.binning, lit: &lit };
        map_expectation(arrivals, self.table, self.compute, |tile, means| {
            poisson_lanes(&means, key.child(tile as u64).stream(), self.compute.level)
        })
    }

    fn draw_photoelectrons(&self, thinning: &dyn Thinning, electrons: Electrons, key: Key) -> Result<Counts> {
        self.compute.checkpoint()?;
        let blocks: Vec<Vec<Photoelectron>> = (0..electrons.len().div_ceil(BLOCK))
            .into_par_iter()
            .map(|block| {
                let electrons = electrons.slice(block * BLOCK..electrons.len().min((block + 1) * BLOCK));
                let mut drawn = Vec::new();
                self.draw_block(thinning, electrons, &mut key.child(block as u64).stream(), &mut drawn);
                drawn
            })
            .collect();
        let mut drawn = scratch::take(blocks.iter().map(Vec::len).sum());
        blocks.into_iter().for_each(|block| drawn.extend(block));
        Ok(Counts::from_photoelectrons(drawn, self.table.geometry().sensors, self.binning.bins))
    }

    fn draw_block(
        &self,
        thinning: &dyn Thinning,
        electrons: Electrons,
        stream: &mut Stream,
        drawn: &mut Vec<Photoelectron>,
    ) {
        let brightest = f64::from(electrons.photons.iter().copied().max().unwrap_or(0));
        let photon_bound = brightest * electrons.len() as f64;
        // A few bright electrons among dim ones would waste most candidates.
        if photon_bound > 3.0 * electrons.total_photons() as f64 {
            let (first, second) = electrons.halves();
            self.draw_block(thinning, first, stream, drawn);
            return self.draw_block(thinning, second, stream, drawn);
        }
        let (geometry, binning) = (*self.table.geometry(), self.binning);
        // Going through the electrons in order brings them into the cache for the candidates, which come in none.
        let phase =
            |((&x, &y), &t)| if geometry.is_active(x, y) { binning.phase(t) } else { f64::NEG_INFINITY };
        let phases: Scratch<f64> = electrons.x.iter().zip(electrons.y).zip(electrons.t).map(phase).collect();
        let detections = thinning.thin(electrons, brightest, stream);
        drawn.reserve(detections.len());
        drawn.extend(detections.iter().filter_map(|detection| {
            let share = if binning.shares > 1 { stream.below(binning.shares as u32) } else { 0 };
            let deposit = binning.deposit_bin(phases[detection.electron as usize], detection.slice.into())?;
            Some(Photoelectron {
                sensor: detection.sensor.into(),
                bin: binning.share_bin(deposit, share as usize)?,
            })
        }));
    }
}
