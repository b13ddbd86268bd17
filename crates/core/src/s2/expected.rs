//! Expected photoelectrons in every lit bin.

use super::arrivals::lit_by;
use super::{Arrivals, Binning, Timing};
use crate::compute::{LANES, Lanes};
use crate::electrons::Electrons;
use crate::tables::{Accumulator, LightTable};
use crate::waveforms::Waveforms;
use crate::{Compute, Result, limits};
use fearless_simd::dispatch;
use rayon::prelude::*;

/// Electrons prepared at once: few enough to stay in the cache while every tile goes over them.
const PART: usize = 1 << 17;

pub fn expected_waveforms(
    electrons: Electrons,
    table: &dyn LightTable,
    timing: &Timing,
    compute: &Compute,
) -> Result<Waveforms<f64>> {
    let (geometry, binning) = (*table.geometry(), Binning::new(timing, table.geometry())?);
    let lit = &lit_by(electrons, &geometry, &binning);
    map_expectation(Arrivals { electrons, geometry, binning, lit }, table, compute, |_, means| means)
}

/// Finds the expectation for each tile of sensors, and gathers what `finish` makes of it. Tiles are
/// independent, so no sum depends on the number of threads.
pub(super) fn map_expectation<T, Row>(
    arrivals: Arrivals,
    table: &dyn LightTable,
    compute: &Compute,
    finish: impl Fn(usize, Vec<Lanes>) -> Vec<Row> + Sync,
) -> Result<Waveforms<T>>
where
    T: Copy + Default + PartialEq + Send + Sync,
    Row: AsRef<[T]> + Send + Sync,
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
    let add = |accumulate: &Accumulator, tile: usize, means: &mut Vec<Lanes>| {
        means.resize(slots, Lanes::default());
        compute.checkpoint().map(|()| accumulate(tile, means))
    };

    let mut tiles = vec![Vec::new(); sensors.div_ceil(LANES)];
    let mut accumulate = accumulator(0);
    for next in (PART..count).step_by(PART) {
        let each_tile = tiles.par_iter_mut().with_max_len(1).enumerate();
        let add_all = || each_tile.try_for_each(|(tile, means)| add(&accumulate, tile, means));
        let (added, prepared) = rayon::join(add_all, || accumulator(next));
        accumulate = added.map(|()| prepared)?;
    }
    // The last part goes with the finish, while the tile is in the cache.
    let last = |(tile, mut means): (usize, Vec<Lanes>)| {
        add(&accumulate, tile, &mut means)?;
        if shares > 1 {
            dispatch!(compute.level, _ => spread(&mut means, shares));
        }
        Ok(finish(tile, means))
    };
    let tiles = tiles.into_par_iter().with_max_len(1).enumerate().map(last).collect::<Result<Vec<_>>>()?;
    let slot_bins: Vec<u32> = arrivals.lit.bins().take_while(|&bin| (bin as usize) < bins).collect();
    Ok(Waveforms::from_tiles(&tiles, &slot_bins, sensors, bins))
}

/// Shares each deposit among `shares` slots, from `shares / 2` before it.
///
/// A moving sum would leave rounding residue, some of it negative, in dark bins. So slots are taken in
/// blocks of `shares`: every window is the tail of one block plus the head of the next, with no subtraction.
#[inline(always)]
fn spread(slots: &mut [Lanes], shares: usize) {
    let lag = shares / 2;
    let share = 1.0 / shares as f64;
    let mut tails = vec![Lanes::default(); shares + 1];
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
