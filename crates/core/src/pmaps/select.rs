//! The last step: which SiPMs each S2 keeps.

use super::{Charges, Hypathia, Pmap, S2, Sensed, sum};
use crate::{Compute, Result, ensure};
use fearless_simd::dispatch;

/// The SiPMs that [`Selection::Pyrrha`] starts from, by their charge Q over the whole peak.
#[derive(Clone, Copy, Debug)]
pub enum Seeds {
    /// Those with Q ≥ the median + this many standard deviations (`median_std_method`).
    AboveMedian(f64),
    /// This many with the largest Q, the higher index first on a tie (`top_n_method`).
    Largest(usize),
}

/// The rule by which an S2 keeps SiPMs (`cutting_function`). Lists have an item for each SiPM, masked ones too.
#[derive(Clone, Debug)]
pub enum Selection {
    /// All are kept, unchanged (`no_cut`).
    All,
    /// Small charges become 0, and a SiPM is kept if enough is left (`threshold`).
    Threshold {
        /// A slice keeps its charge if that is above its SiPM's value here, in photoelectrons.
        per_slice: Vec<f64>,
        /// The least sum over the peak, in photoelectrons (`thr_sipm_s2`).
        per_peak: f64,
    },
    /// The SiPMs around clusters of bright ones are kept, unchanged (`pyrrha`).
    Pyrrha {
        /// The bright ones.
        seeds: Seeds,
        /// A seed counts only if another is nearer than this, in mm (`proximity_threshold`).
        proximity: f64,
        /// SiPMs at most this far from a seed that counts are kept, in mm (`padding_radius`).
        radius: f64,
        /// x and y, in mm.
        positions: Vec<[f64; 2]>,
    },
}

impl Selection {
    pub(super) fn check(&self, sipms: usize) -> Result<()> {
        let listed = match self {
            Self::All => sipms,
            Self::Threshold { per_slice, .. } => per_slice.len(),
            Self::Pyrrha { positions, .. } => positions.len(),
        };
        ensure!(
            listed == sipms,
            "the detector_db and run_number of cutting_params give {listed} SiPMs, but those at the top level give \
             {sipms}; make them name one detector"
        );
        Ok(())
    }

    /// Whether each of the SiPMs is kept.
    #[inline(always)]
    fn apply(&self, Charges { sensors, charge }: &mut Charges, slices: usize) -> Vec<bool> {
        let mut kept = vec![true; sensors.len()];
        match self {
            Self::All => {}
            Self::Threshold { per_slice, per_peak } => {
                for ((kept, charges), &sensor) in
                    kept.iter_mut().zip(charge.chunks_mut(slices)).zip(&*sensors)
                {
                    let threshold = per_slice[usize::from(sensor)];
                    for charge in charges.iter_mut() {
                        *charge = if *charge > threshold { *charge } else { 0.0 };
                    }
                    *kept = sum(charges) >= *per_peak;
                }
            }
            Self::Pyrrha { seeds, proximity, radius, positions } => {
                let totals: Vec<f64> = charge.chunks(slices).map(sum).collect();
                let (x, y): (Vec<f64>, Vec<f64>) =
                    sensors.iter().map(|&sensor| <(f64, f64)>::from(positions[usize::from(sensor)])).unzip();
                let seeds = seeds.among(&totals);
                let (near, within) = (largest_square(proximity.next_down()), largest_square(*radius));
                let square = |to: usize, at_x: f64, at_y: f64| {
                    (at_x - x[to]) * (at_x - x[to]) + (at_y - y[to]) * (at_y - y[to])
                };
                kept.fill(false);
                for &seed in &seeds {
                    if seeds.iter().any(|&other| other != seed && square(seed, x[other], y[other]) <= near) {
                        for (kept, (&x, &y)) in kept.iter_mut().zip(x.iter().zip(&y)) {
                            *kept |= square(seed, x, y) <= within;
                        }
                    }
                }
            }
        }
        kept
    }
}

impl Seeds {
    /// The places of the seeds in `totals`, which is not empty.
    fn among(self, totals: &[f64]) -> Vec<usize> {
        let mut places: Vec<usize> = (0..totals.len()).collect();
        match self {
            Self::AboveMedian(deviations) => {
                let (count, mut values) = (totals.len(), totals.to_vec());
                let mut ranked = |rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1;
                let median = (ranked(count / 2) + ranked((count - 1) / 2)) / 2.0;
                let mean = sum(totals) / count as f64;
                let squares: f64 = totals.iter().map(|total| (total - mean) * (total - mean)).sum();
                let least = median + deviations * (squares / count as f64).sqrt();
                places.retain(|&place| totals[place] >= least);
            }
            Self::Largest(count) if count < totals.len() => {
                places
                    .select_nth_unstable_by(count, |&a, &b| totals[b].total_cmp(&totals[a]).then(b.cmp(&a)));
                places.truncate(count);
            }
            Self::Largest(_) => {}
        }
        places
    }
}

/// The largest number whose square root is at most `distance`: comparing squares with it decides a
/// distance that is on the limit as comparing their roots would.
fn largest_square(distance: f64) -> f64 {
    if distance < 0.0 {
        return -1.0;
    }
    let mut square = distance * distance;
    while square.sqrt() > distance {
        square = square.next_down();
    }
    while square.is_finite() && square.next_up().sqrt() <= distance {
        square = square.next_up();
    }
    square
}

impl Hypathia {
    /// Applies the [`Selection`] to each S2 on its own. A SiPM that is kept has all its slices, zeros
    /// included, and an S2 that keeps none remains.
    pub fn select_sipms(&self, Sensed(mut pmap): Sensed, compute: &Compute) -> Result<Pmap> {
        for S2 { peak, sipms } in pmap.s2.iter_mut().filter(|s2| !s2.sipms.charge.is_empty()) {
            let (slices, known) = (peak.time.len(), self.response.channels.len());
            ensure!(
                sipms.charge.len() == slices * sipms.sensors.len()
                    && sipms.sensors.iter().all(|&index| usize::from(index) < known),
                "each SiPM of an S2 needs an index below {known}, and a charge for each of its {slices} slices"
            );
            let kept = dispatch!(compute.level, _simd => self.settings.selection.apply(sipms, slices));
            let mut count = 0;
            for place in (0..kept.len()).filter(|&place| kept[place]) {
                sipms.sensors[count] = sipms.sensors[place];
                sipms.charge.copy_within(place * slices..(place + 1) * slices, count * slices);
                count += 1;
            }
            sipms.sensors.truncate(count);
            sipms.charge.truncate(count * slices);
        }
        Ok(pmap)
    }
}
