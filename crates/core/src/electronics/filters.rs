//! The front end's filters, as recurrences on four PMTs at once.

use super::Pmt;
use fearless_simd::{Simd, f64x4, prelude::*};
use std::f64::consts::PI;

/// 62 Ω × 8 nF, in samples.
const LOAD_TIME: f64 = 19.84;
/// A state this small moves no sample. Left to decay, it would become subnormal, and slow.
const NEGLIGIBLE: f64 = 1e-30;

/// The capacitor that isolates the high voltage: high(K) + ρ low(K).
pub(super) struct Coupling<S: Simd> {
    now: f64x4<S>,
    before: f64x4<S>,
    pole: f64x4<S>,
    state: f64x4<S>,
}

impl<S: Simd> Coupling<S> {
    #[inline(always)]
    pub fn new(simd: S, pmts: &[Pmt]) -> Self {
        let [mut now, mut before, mut pole] = [f64x4::splat(simd, 0.0); 3];
        for (lane, &Pmt { beta, gamma, .. }) in pmts.iter().enumerate() {
            let k = libm::tan(beta / 2.0);
            let passed = (1.0 + LOAD_TIME * beta) / (1.0 + beta / (PI * gamma));
            now[lane] = (passed * k + 1.0) / (1.0 + k);
            before[lane] = (passed * k - 1.0) / (1.0 + k);
            pole[lane] = (1.0 - k) / (1.0 + k);
        }
        Self { now, before, pole, state: f64x4::splat(simd, 0.0) }
    }

    #[inline(always)]
    pub fn next(&mut self, input: f64x4<S>) -> f64x4<S> {
        let output = self.now * input + self.state;
        self.state = self.before * input + self.pole * output;
        output
    }
}

/// Butterworth low-pass filters of first order at 3 MHz and of fourth order at 10 MHz.
pub(super) struct Shaper<S: Simd> {
    scale: f64,
    poles: [f64; 3],
    /// Before its zeros, the last value of the first-order filter and the last two of each pair.
    state: [f64x4<S>; 5],
}

impl<S: Simd> Shaper<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let k = libm::tan(3.0 * PI / 40.0);
        let [d, e] = [1.0, 3.0].map(|eighths| 2.0 * libm::sin(eighths * PI / 8.0));
        Self {
            scale: k / ((1.0 + k) * (2.0 + d) * (2.0 + e)),
            poles: [(1.0 - k) / (1.0 + k), (d - 2.0) / (d + 2.0), (e - 2.0) / (e + 2.0)],
            state: [f64x4::splat(simd, 0.0); 5],
        }
    }

    #[inline(always)]
    pub fn next(&mut self, input: f64x4<S>) -> f64x4<S> {
        let [a1, b1, b2, c1, c2] = self.state;
        let a = input * self.scale + a1 * self.poles[0];
        let b = (a + a1) + b2 * self.poles[1];
        let c = (b + ((b1 + b1) + b2)) + c2 * self.poles[2];
        self.state = [a, b, b1, c, c1];
        c + ((c1 + c1) + c2)
    }

    /// Zeroes what has died away, and says whether all has. To be called every 256 samples or sooner.
    #[inline(always)]
    pub fn settle(&mut self) -> bool {
        let mut at_rest = true;
        for state in &mut self.state {
            let small = state.abs().simd_lt(NEGLIGIBLE);
            *state = small.select(f64x4::splat(state.simd, 0.0), *state);
            at_rest &= small.all_true();
        }
        at_rest
    }
}
