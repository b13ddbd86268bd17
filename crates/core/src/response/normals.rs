//! Normal draws in bulk, by the Box–Muller transform in vector lanes.

use super::Draws;
use fearless_simd::{Simd, dispatch, f32x8, i32x8, prelude::*, u32x8};
use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_4, LN_2};

const WIDTH: usize = 8;
const SIGN: u32 = 1 << 31;

impl Draws {
    /// Overwrites `draws`, whose length is a multiple of 16, with Normal(0, 1) draws for noise.
    ///
    /// With u uniform on (0, 1] and θ on (0, 2π), each pair of draws is √(−2 ln u) × (cos θ, sin θ). They
    /// are worked out in single precision, and u has 31 bits, so no draw lies beyond 6.56.
    ///
    /// ```
    /// use detsim_core::{Compute, random::Key, response::Draws};
    /// let mut draws = [0.0; 3200];
    /// Draws::new(Key::from_seed(1), Compute::default().level).fill_normal(&mut draws);
    /// let variance = draws.iter().map(|draw| draw * draw).sum::<f64>() / 3200.0;
    /// assert!((variance - 1.0).abs() < 0.1);
    /// ```
    pub fn fill_normal(&mut self, draws: &mut [f64]) {
        assert!(draws.len().is_multiple_of(2 * WIDTH));
        let mut words = [0; 1024];
        for draws in draws.chunks_mut(words.len()) {
            let words = &mut words[..draws.len()];
            self.fill(words);
            dispatch!(self.level, simd => transform(simd, words, draws));
        }
    }
}

#[inline(always)]
fn transform<S: Simd>(simd: S, words: &mut [u32], draws: &mut [f64]) {
    // In short loops the processor overlaps the slow division and root of one pass with the next.
    let (radii, angles) = words.split_at_mut(draws.len() / 2);
    for radius in radii.chunks_exact_mut(WIDTH) {
        minus_log(u32x8::from_slice(simd, radius)).sqrt().bitcast::<u32x8<S>>().store_slice(radius);
    }
    let pairs = radii.chunks_exact(WIDTH).zip(angles.chunks_exact(WIDTH));
    for ((radius, angle), draws) in pairs.zip(draws.chunks_exact_mut(2 * WIDTH)) {
        let radius: f32x8<S> = u32x8::from_slice(simd, radius).bitcast();
        let point = on_circle(u32x8::from_slice(simd, angle));
        for (coordinate, draws) in point.into_iter().zip(draws.chunks_exact_mut(WIDTH)) {
            let (low, high) = (radius * coordinate).widen();
            low.store_slice(&mut draws[..WIDTH / 2]);
            high.store_slice(&mut draws[WIDTH / 2..]);
        }
    }
}

/// −ln u, for the u in (0, 1] that the upper 31 bits stand for.
#[inline(always)]
fn minus_log<S: Simd>(bits: u32x8<S>) -> f32x8<S> {
    let scaled: f32x8<S> = ((bits >> 1) | 1).bitcast::<i32x8<S>>().to_float();
    // scaled = m × 2^exponent with m between √½ and √2, where ln m = 2 artanh((m − 1) / (m + 1)).
    let lowest = FRAC_1_SQRT_2.to_bits() as i32;
    let above = scaled.bitcast::<i32x8<S>>() - lowest;
    let m: f32x8<S> = ((above & 0x7f_ffff) + lowest).bitcast();
    let halvings: f32x8<S> = (i32x8::splat(bits.simd, 31) - (above >> 23)).to_float();
    let s = (m - 1.0) / (m + 1.0);
    let s2 = s * s;
    halvings * LN_2 - s * (((s2 * (2.0 / 7.0) + 2.0 / 5.0) * s2 + 2.0 / 3.0) * s2 + 2.0)
}

/// A uniform point on the circle of radius √2. The upper bits place it in a quadrant; the lowest two are signs.
#[inline(always)]
fn on_circle<S: Simd>(bits: u32x8<S>) -> [f32x8<S>; 2] {
    let steps: f32x8<S> = ((bits.bitcast::<i32x8<S>>() >> 7) | 1).to_float();
    let t = steps * (FRAC_PI_4 / (1 << 24) as f32);
    let t2 = t * t;
    let sin = t * (((t2 * (-1.0 / 5040.0) + 1.0 / 120.0) * t2 - 1.0 / 6.0) * t2 + 1.0);
    let cos = (((t2 * (1.0 / 40320.0) - 1.0 / 720.0) * t2 + 1.0 / 24.0) * t2 - 0.5) * t2 + 1.0;
    let x = (cos + sin).bitcast::<u32x8<S>>() ^ (bits << 31);
    let y = (cos - sin).bitcast::<u32x8<S>>() ^ ((bits << 30) & SIGN);
    [x.bitcast(), y.bitcast()]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compute::vector_levels;

    #[test]
    fn the_transform_is_box_and_mullers_over_the_whole_range_of_bits() {
        let ends = [0, 1, 2, 3, u32::MAX, u32::MAX - 200, SIGN, SIGN - 1];
        let spread = (0..4088u32).map(|step| step.wrapping_mul(2_654_435_761) >> (step % 29));
        let bits: Vec<u32> = ends.into_iter().chain(spread).collect();
        for (_, level) in vector_levels() {
            let (mut words, mut draws) = ([&bits[..], &bits[..]].concat(), vec![0.0; 2 * bits.len()]);
            dispatch!(level, simd => transform(simd, &mut words, &mut draws));
            for (at, &word) in bits.iter().enumerate() {
                let (x, y) = (draws[at / 8 * 16 + at % 8], draws[at / 8 * 16 + 8 + at % 8]);
                let square = -2.0 * (f64::from((word >> 1) | 1) / f64::from(SIGN)).ln();
                let angle = (1.0 - f64::from(word as i32) / f64::from(SIGN)) * f64::from(FRAC_PI_4);
                assert!((x * x + y * y - square).abs() < 2e-6 * (1.0 + square), "radius of {word}");
                assert!(square < 1e-6 || (y.abs().atan2(x.abs()) - angle).abs() < 2e-6, "angle of {word}");
            }
        }
    }
}
