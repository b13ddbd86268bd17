//! From dense tiles of sensors to sparse waveforms.

use crate::compute::LANES;
use crate::scratch::{self, Scratch};
use crate::waveforms::Waveforms;
use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use std::mem::MaybeUninit;

/// Rows that stay in the nearest cache while each of their sensors is copied out.
const BLOCK: usize = 128;

/// The part of the result that one sensor has yet to fill.
type Share<'a, T> = (&'a mut [MaybeUninit<u32>], &'a mut [MaybeUninit<T>]);

/// Gathers tiles of `LANES` sensors, whose rows stand for the bins `row_bins`.
pub(super) fn gather<T, Row>(
    tiles: &[Scratch<Row>],
    row_bins: &[u32],
    sensors: usize,
    bins: usize,
    level: Level,
) -> Waveforms<T>
where
    T: Copy + Default + PartialEq + Send + Sync + 'static,
    Row: AsRef<[T]> + Sync,
{
    let lit_per_lane = |tile: &Scratch<Row>| dispatch!(level, _ => count_lit(&tile[..row_bins.len()]));
    let lit: Vec<u32> = tiles.par_iter().flat_map_iter(lit_per_lane).collect();
    let mut offsets = vec![0; sensors + 1];
    for sensor in 0..sensors {
        offsets[sensor + 1] = offsets[sensor] + lit[sensor];
    }

    let total = offsets[sensors] as usize;
    let (mut bin, mut value) = (scratch::take(total), scratch::take(total));
    let (mut free_bins, mut free_values) = (bin.spare_capacity_mut(), value.spare_capacity_mut());
    let mut shares: Vec<Share<T>> = (lit[..sensors].iter())
        .filter_map(|&lit| {
            free_bins.split_off_mut(..lit as usize).zip(free_values.split_off_mut(..lit as usize))
        })
        .collect();
    shares.par_chunks_mut(LANES).zip(tiles).with_max_len(1).for_each(|(shares, tile)| {
        for (rows, row_bins) in tile.chunks(BLOCK).zip(row_bins.chunks(BLOCK)) {
            for (lane, share) in shares.iter_mut().enumerate() {
                copy_lit(rows, row_bins, lane % LANES, share);
            }
        }
    });
    assert!(shares.len() == sensors && shares.iter().all(|(unfilled, _)| unfilled.is_empty()));
    // SAFETY: the shares covered the first `total` places of both vectors, and `copy_lit` has written all of each.
    unsafe {
        bin.set_len(total);
        value.set_len(total);
    }
    Waveforms { bins, offsets, bin, value }
}

#[inline(always)]
fn count_lit<T: Default + PartialEq>(rows: &[impl AsRef<[T]>]) -> [u32; LANES] {
    let mut lit = [0; LANES];
    for row in rows {
        for (lit, value) in lit.iter_mut().zip(row.as_ref()) {
            *lit += u32::from(*value != T::default());
        }
    }
    lit
}

/// Writes a lane's lit values to the front of its share, and cuts that front off.
#[inline]
fn copy_lit<T: Copy + Default + PartialEq>(
    rows: &[impl AsRef<[T]>],
    row_bins: &[u32],
    lane: usize,
    share: &mut Share<T>,
) {
    let (bins, values) = std::mem::take(share);
    let (values, mut next) = (&mut values[..bins.len()], 0);
    // Every row is written and only lit ones are kept: a branch here would be a coin toss.
    for (row, &row_bin) in rows.iter().zip(row_bins) {
        if next >= bins.len() {
            break;
        }
        let value = row.as_ref()[lane];
        (bins[next], values[next]) = (MaybeUninit::new(row_bin), MaybeUninit::new(value));
        next += usize::from(value != T::default());
    }
    *share = (&mut bins[next..], &mut values[next..]);
}
