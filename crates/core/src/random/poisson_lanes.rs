//! Poisson draws for whole rows of bins at once, by inverting the cumulative distribution in every lane.

use super::Stream;
use crate::compute::{INTEGER_SHIFT, LANES, Lanes};
use crate::scratch::Scratch;
use fearless_simd::{Level, Simd, dispatch, f32x8, f64x8, i32x8, mask32x8, prelude::*, u32x8};

/// Above this mean, inversion takes longer than rejection.
const LARGEST_INVERTED_MEAN: f64 = 32.0;
/// Ends the search where rounding has left the cumulative sum just short of the uniform draw.
const NEGLIGIBLE_PROBABILITY: f64 = 1e-18;
const ROWS: usize = 2;
const WIDTH: usize = ROWS * LANES;
const VECTORS: usize = WIDTH / 8;
/// Above the error of the cumulative sum in single precision: 2.3e-6 from the exponential, and for each of some
/// 50 terms that count, three relative roundings of 6e-8 and one of 3e-8 in the sum.
const MARGIN: f32 = 1.0 / (1 << 16) as f32;

/// Draws a count for every mean. The number of rows is even, as that of every page of lit bins is.
pub(crate) fn poisson_lanes(means: &[Lanes], stream: Stream, level: Level) -> Scratch<[u32; LANES]> {
    assert!(means.len().is_multiple_of(ROWS));
    let mut counts = Scratch::with_capacity(means.len());
    dispatch!(level, simd => draw_rows(simd, bytemuck::cast_slice(means), stream, &mut counts));
    counts
}

#[inline(always)]
fn draw_rows<S: Simd>(simd: S, means: &[[f64; WIDTH]], mut stream: Stream, rows: &mut Vec<[u32; LANES]>) {
    for means in means {
        let mut counts = [0; WIDTH];
        // Means are never negative, so their bits are in the order of their values.
        let [dark, small] = [0.0, LARGEST_INVERTED_MEAN].map(|bound: f64| {
            means.iter().fold(0, |above, mean| above | bound.to_bits().wrapping_sub(mean.abs().to_bits()))
                >> 63
                == 0
        });
        if !dark {
            let mut draws = [0; WIDTH];
            let mut in_registers = stream.clone();
            draws.fill_with(|| in_registers.bits());
            stream = in_registers;
            if !invert_quickly(simd, means, &draws, &mut counts) {
                counts = simd.vectorize(
                    #[inline(always)]
                    || invert(simd, means, &draws),
                );
            }
        }
        if !small {
            for (count, &mean) in
                counts.iter_mut().zip(means).filter(|(_, mean)| **mean > LARGEST_INVERTED_MEAN)
            {
                *count = u32::try_from(stream.poisson(mean)).unwrap_or(u32::MAX);
            }
        }
        rows.extend_from_slice(counts.as_chunks().0);
    }
}

#[inline(always)]
fn to_invert(mean: f64) -> f64 {
    if mean > LARGEST_INVERTED_MEAN { 0.0 } else { mean }
}

/// The counts of [`invert`], in single precision. False if a draw came too near a step of the sum to be sure.
#[inline(always)]
fn invert_quickly<S: Simd>(
    simd: S,
    means: &[f64; WIDTH],
    draws: &[u64; WIDTH],
    counts: &mut [u32; WIDTH],
) -> bool {
    let (mut mean, mut uniform) = ([0.0; WIDTH], [0; WIDTH]);
    for lane in 0..WIDTH {
        mean[lane] = to_invert(means[lane]) as f32;
        uniform[lane] = (draws[lane] >> 40) as i32;
    }
    let [mut means, mut term, mut left] = [[f32x8::splat(simd, 0.0); VECTORS]; 3];
    for at in 0..VECTORS {
        means[at] = f32x8::from_slice(simd, &mean[8 * at..8 * at + 8]);
        term[at] = rough_exp_of_minus(means[at]);
        let uniform: f32x8<S> = i32x8::from_slice(simd, &uniform[8 * at..8 * at + 8]).to_float();
        // With the margin added, a doubtful value lies from 0 to twice the margin.
        left[at] = uniform.mul_add(1.0 / (1 << 24) as f32, MARGIN);
    }
    let (mut count, mut nearest) = ([i32x8::splat(simd, 0); VECTORS], u32x8::splat(simd, u32::MAX));
    for &inverse in INVERSES {
        let mut searching = mask32x8::splat(simd, false);
        for at in 0..VECTORS {
            left[at] -= term[at];
            let beyond = left[at].simd_ge(2.0 * MARGIN);
            count[at] -= beyond.to_vector();
            // The bits of a negative number are above those of any other.
            nearest = nearest.min(left[at].bitcast::<u32x8<S>>());
            term[at] *= means[at] * inverse;
            searching |= beyond;
        }
        if searching.all_false() {
            for at in 0..VECTORS {
                count[at].bitcast::<u32x8<S>>().store_slice(&mut counts[8 * at..8 * at + 8]);
            }
            return nearest.simd_ge((2.0 * MARGIN).to_bits()).all_true();
        }
    }
    false
}

/// 1/1, 1/2 and so on, further than the margin lets a search go.
const INVERSES: &[f32; 80] = &{
    let (mut inverses, mut at) = ([0.0; 80], 0);
    while at < inverses.len() {
        inverses[at] = 1.0 / (at + 1) as f32;
        at += 1;
    }
    inverses
};

/// exp(−x) for x in 0..=32, to a few parts in a million.
#[inline(always)]
fn rough_exp_of_minus<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    const SHIFT: f32 = 1.5 * (1 << 23) as f32;
    let shifted = x.mul_add(std::f32::consts::LOG2_E, SHIFT);
    let rest = (shifted - SHIFT).mul_sub(std::f32::consts::LN_2, x);
    let mut series = f32x8::splat(x.simd, 1.0 / 720.0);
    for term in [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0] {
        series = series.mul_add(rest, term);
    }
    (series.bitcast::<u32x8<S>>() - (shifted.bitcast::<u32x8<S>>() << 23)).bitcast()
}

/// For each lane, the least k at which the cumulative Poisson sum exceeds the uniform draw.
#[inline(always)]
fn invert<S: Simd>(simd: S, means: &[f64; WIDTH], draws: &[u64; WIDTH]) -> [u32; WIDTH] {
    let (mut mean, mut first, mut uniform) = ([0.0; WIDTH], [0.0; WIDTH], [0.0; WIDTH]);
    for lane in 0..WIDTH {
        mean[lane] = to_invert(means[lane]);
        first[lane] = exp_of_minus(mean[lane]);
        uniform[lane] = (draws[lane] >> 11) as i64 as f64 / (1u64 << 53) as f64;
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
    let mut counts = [0; WIDTH];
    for at in 0..VECTORS {
        for (out, drawn) in counts[8 * at..8 * at + 8].iter_mut().zip((count[at] + INTEGER_SHIFT).as_slice())
        {
            *out = drawn.to_bits() as u32;
        }
    }
    counts
}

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
    use super::*;

    /// Half of the rounds have one draw just beside a step of its cumulative sum.
    #[test]
    fn single_precision_gives_the_counts_of_double_or_says_that_it_is_in_doubt() {
        for (name, level) in crate::compute::vector_levels() {
            let (mut stream, mut sure) = (crate::random::Key::from_seed(1).stream(), [0; 2]);
            for round in 0..20_000 {
                let means = std::array::from_fn(|_| 33.0 * stream.uniform().powi(1 + round / 2 % 4));
                let mut draws = std::array::from_fn(|_| stream.bits());
                if round % 2 == 1 {
                    let (mut term, mut sum) = ((-means[0]).exp(), 0.0);
                    for k in 0..=stream.poisson(means[0]) {
                        (sum, term) = (sum + term, term * means[0] / (k + 1) as f64);
                    }
                    let nudge = 4.0 * f64::from(MARGIN) * (2.0 * stream.uniform() - 1.0).powi(3);
                    draws[0] = ((sum + nudge) * u64::MAX as f64) as u64;
                }
                let mut counts = [0; WIDTH];
                if dispatch!(level, simd => invert_quickly(simd, &means, &draws, &mut counts)) {
                    assert_eq!(counts, dispatch!(level, simd => invert(simd, &means, &draws)), "{name}");
                    sure[round as usize % 2] += 1;
                }
            }
            assert!(sure[0] > 9500 && (2000..6000).contains(&sure[1]), "{name}: {sure:?}");
        }
    }

    #[test]
    fn the_exponential_is_accurate_over_its_whole_range() {
        assert_eq!(super::exp_of_minus(0.0), 1.0);
        for x in (0..=3200).map(|step| f64::from(step) / 100.0) {
            assert!((super::exp_of_minus(x) / (-x).exp() - 1.0).abs() < 1e-14, "at {x}");
        }
    }
}
