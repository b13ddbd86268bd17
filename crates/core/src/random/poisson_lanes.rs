//! Poisson draws for whole rows of bins at once, by inverting the cumulative distribution in every lane.

use super::Stream;
use crate::compute::{LANES, Lanes};
use fearless_simd::{Level, Simd, dispatch, f64x8, prelude::*};

/// Above this mean, inversion takes longer than rejection.
const LARGEST_INVERTED_MEAN: f64 = 32.0;
/// Ends the search where rounding has left the cumulative sum just short of the uniform draw.
const NEGLIGIBLE_PROBABILITY: f64 = 1e-18;
const ROWS: usize = 2;
const WIDTH: usize = ROWS * LANES;
const VECTORS: usize = WIDTH / 8;

/// Draws a count for every mean. The number of rows is even, as that of every page of lit bins is.
pub(crate) fn poisson_lanes(means: &[Lanes], stream: &mut Stream, level: Level) -> Vec<[u32; LANES]> {
    assert!(means.len().is_multiple_of(ROWS));
    let mut counts = vec![[0; LANES]; means.len()];
    dispatch!(level, simd => draw_rows(simd, means, stream, &mut counts));
    counts
}

#[inline(always)]
fn draw_rows<S: Simd>(simd: S, means: &[Lanes], stream: &mut Stream, counts: &mut [[u32; LANES]]) {
    for (rows, counts) in means.chunks_exact(ROWS).zip(counts.chunks_exact_mut(ROWS)) {
        let mut mean = [0.0; WIDTH];
        mean[..LANES].copy_from_slice(&rows[0].0);
        mean[LANES..].copy_from_slice(&rows[1].0);
        if mean.iter().fold(true, |dark, &mean| dark & (mean == 0.0)) {
            continue;
        }
        let counts = counts.as_flattened_mut();
        invert(simd, &mean, stream, counts);
        if mean.iter().fold(false, |any, &mean| any | (mean > LARGEST_INVERTED_MEAN)) {
            for (count, &mean) in
                counts.iter_mut().zip(&mean).filter(|(_, mean)| **mean > LARGEST_INVERTED_MEAN)
            {
                *count = u32::try_from(stream.poisson(mean)).unwrap_or(u32::MAX);
            }
        }
    }
}

#[inline(always)]
fn invert<S: Simd>(simd: S, means: &[f64; WIDTH], stream: &mut Stream, counts: &mut [u32]) {
    let (mut mean, mut first, mut uniform) = ([0.0; WIDTH], [0.0; WIDTH], [0.0; WIDTH]);
    for lane in 0..WIDTH {
        mean[lane] = if means[lane] > LARGEST_INVERTED_MEAN { 0.0 } else { means[lane] };
        first[lane] = exp_of_minus(mean[lane]);
    }
    for draw in &mut uniform {
        *draw = stream.uniform();
    }

    let zero = f64x8::splat(simd, 0.0);
    let [mut means, mut term, mut left, mut count] = [[zero; VECTORS]; 4];
    for at in 0..VECTORS {
        means[at] = f64x8::from_slice(simd, &mean[8 * at..8 * at + 8]);
        term[at] = f64x8::from_slice(simd, &first[8 * at..8 * at + 8]);
        left[at] = f64x8::from_slice(simd, &uniform[8 * at..8 * at + 8]);
    }
    let mut k = 0.0;
    loop {
        k += 1.0;
        let mut searching = zero.simd_lt(zero);
        for at in 0..VECTORS {
            left[at] -= term[at];
            let beyond = left[at].simd_ge(zero) & term[at].simd_gt(NEGLIGIBLE_PROBABILITY);
            count[at] = beyond.select(f64x8::splat(simd, k), count[at]);
            term[at] *= means[at] * (1.0 / k);
            searching |= beyond;
        }
        if searching.all_false() {
            break;
        }
    }
    for at in 0..VECTORS {
        for (out, drawn) in counts[8 * at..8 * at + 8].iter_mut().zip((count[at] + INTEGER_SHIFT).as_slice())
        {
            *out = drawn.to_bits() as u32;
        }
    }
}

/// Adding this rounds a small number to an integer and leaves that in the low bits.
const INTEGER_SHIFT: f64 = 1.5 * (1u64 << 52) as f64;

/// exp(−x) for x in 0..=32, in operations that vectorise and give the same bits everywhere.
#[inline(always)]
fn exp_of_minus(x: f64) -> f64 {
    const TAYLOR: [f64; 13] = {
        let mut terms = [1.0; 13];
        let mut order = 1;
        while order < terms.len() {
            terms[order] = terms[order - 1] / order as f64;
            order += 1;
        }
        terms
    };
    let shifted = x * std::f64::consts::LOG2_E + INTEGER_SHIFT;
    let rest = (shifted - INTEGER_SHIFT) * std::f64::consts::LN_2 - x;
    let mut series = TAYLOR[12];
    for order in (0..12).rev() {
        series = series * rest + TAYLOR[order];
    }
    f64::from_bits(series.to_bits().wrapping_sub(shifted.to_bits() << 52))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_exponential_is_accurate_over_its_whole_range() {
        assert_eq!(super::exp_of_minus(0.0), 1.0);
        for x in (0..=3200).map(|step| f64::from(step) / 100.0) {
            assert!((super::exp_of_minus(x) / (-x).exp() - 1.0).abs() < 1e-14, "at {x}");
        }
    }
}
