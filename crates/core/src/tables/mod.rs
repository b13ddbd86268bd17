//! Light tables: the chance that a photon made at a place becomes a photoelectron in a sensor.

mod pmt;
mod psf;
mod psf_folds;
mod psf_kernel;
mod psf_layers;
mod psf_ruler;
mod s1;

pub use pmt::{PmtTable, PointRows};
pub use psf::{SipmPsf, uneven_distances};
pub use s1::S1Table;

use crate::compute::{LANES, Lanes};
use crate::electrons::Electrons;
use crate::error::require_positive;
use crate::random::Stream;
use crate::s2::Arrivals;
use crate::scratch::Scratch;
use crate::{Compute, Result, ensure, limits};

/// The EL region that a table describes. The gap and the radius are in mm.
#[derive(Clone, Copy, Debug)]
pub struct Geometry {
    pub sensors: usize,
    /// The table cuts the gap into this many equal slices.
    pub slices: usize,
    pub gap: f64,
    pub radius: f64,
}

impl Geometry {
    pub fn new(sensors: usize, slices: usize, gap: f64, radius: f64) -> Result<Self> {
        ensure!(sensors > 0, "there are no sensors");
        ensure!(slices > 0, "there are no slices of the EL gap");
        limits::SENSORS.check(sensors as f64)?;
        limits::SLICES.check(slices as f64)?;
        require_positive("the EL gap", gap)?;
        require_positive("the active radius", radius)?;
        Ok(Self { sensors, slices, gap, radius })
    }

    #[inline]
    pub fn is_active(&self, x: f64, y: f64) -> bool {
        x * x + y * y < self.radius * self.radius
    }
}

/// Adds the deposits of one tile of sensors to the slots of the arrivals' lit bins.
pub type Accumulator<'a> = Box<dyn Fn(usize, &mut [Lanes]) + Send + Sync + 'a>;

/// An S2 light table. A new kind needs only `geometry` and `value`; the rest are ways to go faster.
pub trait LightTable: Send + Sync {
    fn geometry(&self) -> &Geometry;

    /// Photoelectrons in `sensor` from `slice`, per photon of an electron within the active radius.
    fn value(&self, x: f64, y: f64, sensor: usize, slice: usize) -> f64;

    /// Roughly the memory that the table holds.
    fn bytes(&self) -> usize {
        0
    }

    /// The values of all slices at once.
    fn values(&self, x: f64, y: f64, sensor: usize, by_slice: &mut [f64]) {
        for (slice, value) in by_slice.iter_mut().enumerate() {
            *value = self.value(x, y, sensor, slice);
        }
    }

    fn accumulator<'a>(&'a self, arrivals: Arrivals<'a>, _: &'a Compute) -> Accumulator<'a> {
        plain_accumulator(self, arrivals)
    }

    fn thinning(&self) -> Option<&dyn Thinning> {
        None
    }
}

fn plain_accumulator<'a>(table: &'a (impl LightTable + ?Sized), arrivals: Arrivals<'a>) -> Accumulator<'a> {
    Box::new(move |tile, slots| {
        let Geometry { sensors, slices, .. } = *table.geometry();
        for arrival in arrivals.iter() {
            for slice in 0..slices {
                let Some(slot) = arrivals.slot(arrival.phase, slice) else { continue };
                for (sum, sensor) in slots[slot as usize].0.iter_mut().zip(tile * LANES..sensors) {
                    *sum += arrival.photons * table.value(arrival.x, arrival.y, sensor, slice);
                }
            }
        }
    })
}

/// A photon that became a photoelectron.
#[derive(Clone, Copy, Default)]
pub struct Detection {
    pub electron: u32,
    pub sensor: u16,
    pub slice: u16,
}

/// Draws photoelectrons one by one: candidates come at a rate that bounds the table everywhere, and each
/// is kept with the ratio of the table to that bound. What is kept is exactly Poisson.
pub trait Thinning: Sync {
    fn candidates_per_photon(&self) -> f64;

    /// The cost of the table's accumulator for one electron and one sensor, in candidates.
    fn pair_cost(&self) -> f64;

    /// Draws candidates as if every electron had made `brightest` photons, and keeps its share of them.
    /// Electrons outside the active radius may be answered in any way.
    fn thin(&self, electrons: Electrons, brightest: f64, stream: &mut Stream) -> Scratch<Detection>;
}

/// IC takes a value above 1 as a mean like any other. This bound only keeps every sum finite.
const LARGEST_VALUE: f64 = 1e6;

/// Checks the rows of a table, `width` values each, and multiplies them by `scale`.
fn scaled_probabilities(values: &[f64], width: usize, scale: f64) -> Result<Vec<f64>> {
    limits::TABLE_VALUES.check(values.len() as f64)?;
    ensure!(!values.is_empty(), "the table has no rows");
    for (index, value) in values.iter().enumerate() {
        ensure!(
            (0.0..=LARGEST_VALUE).contains(value),
            "row {}, value column {} holds {value}; a light table holds probabilities, from 0 to 1",
            index / width,
            index % width
        );
    }
    Ok(values.iter().map(|value| value * scale).collect())
}

fn require_ratio(ratio: f64) -> Result<()> {
    ensure!(ratio > 0.0 && ratio <= 1e6, "the data/MC ratio is {ratio}; it must be above 0, and 1e6 at most");
    Ok(())
}

/// The running sums of each row of `width` values.
fn cumulative_rows(values: &[f64], width: usize) -> Vec<f64> {
    let mut sums = values.to_vec();
    for row in sums.chunks_exact_mut(width) {
        for column in 1..width {
            row[column] += row[column - 1];
        }
    }
    sums
}

/// The column of a cumulative row that holds `level`, or the row's length if the level is above it.
#[inline]
fn column_at(cumulative: &[f64], level: f64) -> usize {
    cumulative.partition_point(|&sum| sum <= level)
}

/// `Vec::retain_mut` without a branch, which would be a coin toss here.
#[inline]
fn keep_if<T: Copy>(items: &mut Vec<T>, keep: impl Fn(&mut T) -> bool) {
    let (mut kept, all) = (0, &mut items[..]);
    for at in 0..all.len() {
        let mut item = all[at];
        let is_kept = keep(&mut item);
        all[kept] = item;
        kept += usize::from(is_kept);
    }
    items.truncate(kept);
}

/// Rounds down into `0..count`, for a count of at most 2³¹. NaN gives 0.
#[inline(always)]
pub(crate) fn index_below(value: f64, count: usize) -> usize {
    let last = count.saturating_sub(1).min(i32::MAX as usize) as i32 as f64;
    // SAFETY: `max` drops NaN, so this is a number from 0 to `last`, which is an i32. The checked cast is
    // several times slower, and this is the inner loop of every table.
    unsafe { value.max(0.0).min(last).to_int_unchecked::<i32>() as usize }
}
