//! Expected photoelectrons in every lit bin.

use super::arrivals::lit_by;
use super::gather::gather;
use super::{Arrivals, Binning, Timing};
use crate::compute::{LANES, Lanes};
use crate::electrons::Electrons;
use crate::scratch::Scratch;
use crate::tables::{Accumulator, LightTable};
use crate::waveforms::Waveforms;
use crate::{Compute, Result, limits};
use fearless_simd::dispatch;
use rayon::prelude::*;

/// Electrons prepared at once: few enough to stay in the cache while every tile goes over them.
const PART: usize = 1 << 17;

/// The mean photoelectrons in each bin of each sensor, with no approximation.
///
/// With n slices, a gap g, a drift velocity v and bins of width w, a slice lasts s = g / n / v / w bins.
/// Slice k of an electron deposits photons × value(x, y, sensor, k) in bin h = ⌊(t − start) / w + (k + ½) s⌋,
/// and that is shared equally among the m = ⌈s⌉ bins from h − ⌊m / 2⌋. What falls outside the window is dropped,
/// and so is an electron at or beyond the table's radius. No bit depends on the threads or the vector level.
///
/// ```
/// use detsim_core::Compute;
/// use detsim_core::electrons::Electrons;
/// use detsim_core::s2::{Timing, expected_waveforms};
/// use detsim_core::tables::{PmtTable, PointRows};
///
/// let rows = PointRows { x: &[0.0], y: &[0.0], sensors: 1, values: &[0.25] };
/// let table = PmtTable::new(rows, [10.0, 10.0], 6.0, 100.0, 1.0)?;
/// let timing = Timing { el_drift_velocity: 1.0 / 512.0, bin_width: 1024.0, start: 0.0, length: 10_000.0 };
/// let electron = Electrons::checked(&[0.0], &[0.0], &[2048.0], &[120])?;
///
/// // The crossing lasts s = 3 bins, so h = ⌊2 + 1.5⌋ = 3, and 120 × 0.25 is shared among bins 2, 3 and 4.
/// let means = expected_waveforms(electron, &table, &timing, &Compute::default())?;
/// assert_eq!((means.bin, means.value), (vec![2, 3, 4], vec![10.0; 3]));
/// # Ok::<(), detsim_core::Error>(())
/// ```
pub fn expected_waveforms(
    electrons: Electrons,
    table: &dyn LightTable,
    timing: &Timing,
    compute: &Compute,
) -> Result<Waveforms<f64>> {
    let (geometry, binning) = (*table.geometry(), Binning::new(timing, table.geometry())?);
    let lit = &lit_by(electrons, &geometry, &binning, compute.level);
    map_expectation(Arrivals { electrons, geometry, binning, lit }, table, compute, |_, means| means)
}

/// Finds the expectation for each tile of sensors, and gathers what `finish` makes of it. Tiles are
/// independent, so no sum depends on the number of threads.
pub(super) fn map_expectation<T, Row>(
    arrivals: Arrivals,
    table: &dyn LightTable,
    compute: &Compute,
    finish: impl Fn(usize, Scratch<Lanes>) -> Scratch<Row> + Sync,
) -> Result<Waveforms<T>>
where
    T: Copy + Default + PartialEq + Send + Sync + 'static,
    Row: AsRef<[T]> + Send + Sync + 'static,
{
    let (sensors, Binning { bins, shares, .. }) = (arrivals.geometry.sensors, arrivals.binning);
    let slots = arrivals.lit.slots();
    if slots == 0 {
        return Ok(Waveforms::dark(sensors, bins));
    }
    limits::LIT_VALUES.check(sensors.next_multiple_of(LANES) as f64 * slots as f64)?;
    let count = arrivals.electrons.len();
    let accumulator = |first: usize| {
        let electrons = arrivals.electrons.slice(first..count.min(first + PART));
        table.accumulator(Arrivals { electrons, ..arrivals }, compute)
    };
    let add = |accumulate: &Accumulator, tile: usize, means: &mut Scratch<Lanes>| {
        if means.is_empty() {
            *means = Scratch::filled(slots, Lanes::default());
        }
        compute.checkpoint().map(|()| accumulate(tile, means))
    };

    let mut tiles: Vec<Scratch<Lanes>> = (0..sensors.div_ceil(LANES)).map(|_| Scratch::default()).collect();
    let mut accumulate = accumulator(0);
    for next in (PART..count).step_by(PART) {
        let each_tile = tiles.par_iter_mut().with_max_len(1).enumerate();
        let add_all = || each_tile.try_for_each(|(tile, means)| add(&accumulate, tile, means));
        let (added, prepared) = rayon::join(add_all, || accumulator(next));
        accumulate = added.map(|()| prepared)?;
    }
    // The last part goes with the finish, while the tile is in the cache.
    let last = |(tile, mut means): (usize, Scratch<Lanes>)| {
        add(&accumulate, tile, &mut means)?;
        if shares > 1 {
            dispatch!(compute.level, _ => spread(&mut means, shares));
        }
        Ok(finish(tile, means))
    };
    let tiles = tiles.into_par_iter().with_max_len(1).enumerate().map(last).collect::<Result<Vec<_>>>()?;
    let mut slot_bins = Scratch::with_capacity(slots);
    slot_bins.extend(arrivals.lit.bins().take_while(|&bin| (bin as usize) < bins));
    Ok(gather(&tiles, &slot_bins, sensors, bins, compute.level))
}

/// Shares each deposit among `shares` slots, from `shares / 2` before it.
///
/// A moving sum would leave rounding residue, some of it negative, in dark bins. So slots are taken in
/// blocks of `shares`: every window is the tail of one block plus the head of the next, with no subtraction.
#[inline(always)]
fn spread(slots: &mut [Lanes], shares: usize) {
    let lag = shares / 2;
    let share = 1.0 / shares as f64;
    let mut tails = Scratch::filled(shares + 1, Lanes::default());
    let tails = &mut tails[..];
    for block in (0..slots.len() + lag).step_by(shares) {
        let mut head = Lanes::default();
        for place in 0..shares {
            let deposit = slots.get(block + place).copied().unwrap_or_default();
            let mut window = tails[place + 1];
            for lane in 0..LANES {
                head.0[lane] += deposit.0[lane];
                window.0[lane] = (window.0[lane] + head.0[lane]) * share;
            }
            tails[place] = deposit;
            if let Some(slot) = slots.get_mut((block + place).wrapping_sub(lag)) {
                *slot = window;
            }
        }
        let mut tail = Lanes::default();
        for deposit in tails[..shares].iter_mut().rev() {
            for lane in 0..LANES {
                tail.0[lane] += deposit.0[lane];
            }
            *deposit = tail;
        }
    }
}
