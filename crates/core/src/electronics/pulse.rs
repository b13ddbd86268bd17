//! From photoelectrons in 1 ns bins to the current that the ADC samples every 25 ns.

use super::BINS_PER_SAMPLE;
use crate::waveforms::Waveforms;
use fearless_simd::{Simd, f64x8, prelude::*};
use std::f64::consts::PI;
use std::sync::LazyLock;

/// One photoelectron's current, a value for each ns, in 24ths.
const CURRENT: [f64; 11] = [0.0, 1.0, 2.0, 3.0, 4.0, 4.0, 4.0, 3.0, 2.0, 1.0, 0.0];
/// The anti-alias filter reaches this many ns each way.
const REACH: usize = 250;
/// Electrons per photoelectron × A per electron and ns × Ω / V per count / the nominal gain.
const SCALE: f64 = 1.7e6 * 1.602_177_33e-10 * 582.237 / 0.390_625e-3 / 16.241;
/// A photoelectron shows in 22 samples, the first of them this many before its own.
const EARLY: usize = REACH / BINS_PER_SAMPLE;
const TAPS: usize = 24;
/// How many samples [`add_pulses`] needs on each side of those that are wanted.
pub(super) const MARGIN: usize = TAPS;

/// For each ns within a sample, what a photoelectron there adds to the samples about it.
static PHASES: LazyLock<[[f64; TAPS]; BINS_PER_SAMPLE]> = LazyLock::new(|| {
    let windowed_sinc = |k: usize| {
        let x = PI * (k as f64 - REACH as f64) / BINS_PER_SAMPLE as f64;
        let sinc = if k == REACH { 1.0 } else { libm::sin(x) / x };
        sinc * (0.54 - 0.46 * libm::cos(PI * k as f64 / REACH as f64))
    };
    let filter: Vec<f64> = (0..=2 * REACH).map(windowed_sinc).collect();
    let norm = SCALE / (filter.iter().sum::<f64>() * CURRENT.iter().sum::<f64>());
    let pulse = |at: usize| {
        let term = |(delay, current): (usize, &f64)| Some(current * filter.get(at.checked_sub(delay)?)?);
        norm * CURRENT.iter().enumerate().filter_map(term).sum::<f64>()
    };
    let tap = |phase: usize, tap: usize| (BINS_PER_SAMPLE * tap).checked_sub(phase).map_or(0.0, pulse);
    std::array::from_fn(|phase| std::array::from_fn(|at| tap(phase, at)))
});

/// Adds a PMT's current, in counts, to `window`, whose value [`MARGIN`] is sample `first`. Both margins
/// are left incomplete. Says whether there was anything to add.
#[inline(always)]
pub(super) fn add_pulses<S: Simd>(
    simd: S,
    (charges, pmt): (&Waveforms<f64>, usize),
    gain: f64,
    first: usize,
    window: &mut [f64],
) -> bool {
    // Light in this sample starts its pulse at the window's first value.
    let earliest = first as i64 + EARLY as i64 - MARGIN as i64;
    let [from, to] =
        [earliest, earliest + (window.len() - TAPS) as i64].map(|at| at * BINS_PER_SAMPLE as i64);
    let whole_pulses = charges.bins as i64 - (CURRENT.len() as i64 - 1);
    let entries = charges.entries_within(pmt, &(from..to.min(whole_pulses).max(from)));
    let (bins, values) = (&charges.bin[entries.clone()], &charges.value[entries]);
    let phases = &*PHASES;

    let mut next = 0;
    while next < bins.len() {
        let sample = bins[next] as usize / BINS_PER_SAMPLE;
        let mut sum = [f64x8::splat(simd, 0.0); TAPS / 8];
        while let Some(taps) =
            bins.get(next).and_then(|&bin| phases.get(bin as usize - sample * BINS_PER_SAMPLE))
        {
            for (sum, taps) in sum.iter_mut().zip(taps.chunks_exact(8)) {
                *sum += f64x8::from_slice(simd, taps) * values[next];
            }
            next += 1;
        }
        let reached = &mut window[(sample as i64 - earliest) as usize..][..TAPS];
        for (sum, reached) in sum.iter().zip(reached.chunks_exact_mut(8)) {
            (f64x8::from_slice(simd, reached) + *sum * gain).store_slice(reached);
        }
    }
    !bins.is_empty()
}
