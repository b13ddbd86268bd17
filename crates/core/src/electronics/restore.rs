//! Undoes the coupling capacitor: from a raw PMT waveform back to its pulse.

use crate::{Result, ensure};

/// The noise is measured over this many samples from the buffer's start.
const QUIET_SAMPLES: usize = 400;
/// A sample under this many times the noise holds no light.
const QUIET_DEVIATIONS: f64 = 5.0;
/// While the correction is under this many counts, the tail of a pulse is taken to be over.
const SMALL_CORRECTION: f64 = 5.0;

pub(super) fn check_coupling(beta: f64, gamma: f64) -> Result<()> {
    ensure!(beta > 0.0 && beta < 1.0, "beta (coeff_blr) is {beta}; it must be above 0 and below 1");
    ensure!((0.0..1.0).contains(&gamma), "gamma (coeff_c) is {gamma}; it must be 0 or more, and below 1");
    Ok(())
}

/// A PMT's pulse, upright and without its tail, in ADC counts.
///
/// x is the baseline less `raw`; the baseline is the mean of the first `baseline_samples`, those of 0 apart.
/// y is x after a high-pass filter with K = tan(πγ / 2). With S the running sum of y, the result is
/// y (1 + β / 2) + β S. S decays instead of growing while y is within the noise and β S is under 5 counts.
///
/// ```
/// use detsim_core::electronics::restore_pulse;
///
/// // A steady current of 1000 counts, as the capacitor passes it: it sags by β in each sample.
/// let sagging = (0..500).map(|m| 2500 - (1000.0 * (-0.0016 * (m as f64 + 0.5)).exp()).round() as i16);
/// let raw: Vec<i16> = [2500; 400].into_iter().chain(sagging).collect();
/// let pulse = restore_pulse(&raw, 0.0016, 0.0, 400)?;
/// assert_eq!(2500 - raw[899], 450);
/// assert!((pulse[899] - 1000.0).abs() < 1.0);
/// # Ok::<(), detsim_core::Error>(())
/// ```
pub fn restore_pulse(raw: &[i16], beta: f64, gamma: f64, baseline_samples: usize) -> Result<Vec<f64>> {
    check_coupling(beta, gamma)?;
    ensure!(baseline_samples > 0, "n_baseline is 0; the baseline needs at least one sample");
    let first = |count: usize| raw[..count.min(raw.len())].iter().map(|&sample| f64::from(sample));
    let counted = first(baseline_samples).filter(|&sample| sample != 0.0).count();
    let baseline = first(baseline_samples).sum::<f64>() / counted.max(1) as f64;
    let squares = first(QUIET_SAMPLES).map(|sample| (baseline - sample) * (baseline - sample));
    let quiet = QUIET_DEVIATIONS * (squares.sum::<f64>() / first(QUIET_SAMPLES).len() as f64).sqrt();

    let k = libm::tan(std::f64::consts::PI * gamma / 2.0);
    let (scale, pole, small_sum) = (1.0 / (1.0 + k), (1.0 - k) / (1.0 + k), SMALL_CORRECTION / beta);
    let (mut previous, mut y, mut sum) = (0.0, 0.0, 0.0);
    let restore = |(m, sample): (usize, f64)| {
        let x = baseline - sample;
        y = scale * (x - std::mem::replace(&mut previous, x)) + pole * y;
        if m == 0 {
            return y;
        }
        let restored = y * (1.0 + beta / 2.0) + beta * sum;
        sum = match y < quiet && sum < small_sum {
            true if sum > 1.0 => sum * (1.0 - beta),
            true => 0.0,
            false => sum + y,
        };
        restored
    };
    Ok(first(raw.len()).enumerate().map(restore).collect())
}
