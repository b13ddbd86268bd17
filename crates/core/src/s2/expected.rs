//! Expected photoelectrons in every lit bin.

use super::{Arrivals, Binning, Timing};
use crate::compute::{LANES, Lanes};
use crate::electrons::Electrons;
use crate::tables::LightTable;
use crate::waveforms::Waveforms;
use crate::{Compute, Result, limits};
use fearless_simd::dispatch;
use rayon::prelude::*;

pub fn expected_waveforms(
    electrons: Electrons,
    table: &dyn LightTable,
    timing: &Timing,
    compute: &Compute,
) -> Result<Waveforms<f64>> {
    let arrivals = Arrivals::new(electrons, *table.geometry(), Binning::new(timing, table.geometry())?);
    map_expectation(&arrivals, table, compute, |_, means| means)
}

/// Finds the expectation for each tile of sensors, and gathers what `finish` makes of it. Tiles are
/// independent, so no sum depends on the number of threads.
pub(super) fn map_expectation<T, Row>(
    arrivals: &Arrivals,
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
    let accumulate = table.accumulator(arrivals, compute);
    let tiles = (0..sensors.div_ceil(LANES))
        .into_par_iter()
        .with_max_len(1)
        .map(|tile| {
            compute.checkpoint()?;
            let mut means = vec![Lanes::default(); slots];
            accumulate(tile, &mut means);
            if shares > 1 {
                dispatch!(compute.level, _ => spread(&mut means, shares));
            }
            Ok(finish(tile, means))
        })
        .collect::<Result<Vec<_>>>()?;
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
