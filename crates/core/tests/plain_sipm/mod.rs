//! A SiPM's waveform as a plain loop that draws every sample, and a test of two samples' distributions.

use detsim_core::random::Stream;
use detsim_core::response::{NoiseSpectra, SipmCalibration, SipmConstants, Suppression};
use detsim_core::waveforms::Counts;

/// SiPMs whose noise is a lopsided pedestal, with 1.3% of the samples over 1 pe.
pub fn constants(sipms: usize) -> SipmConstants {
    let weights = [
        0.0, 2.0, 9.0, 120.0, 190.0, 450.0, 125.0, 20.0, 15.0, 9.0, 0.0, 8.0, 8.0, 9.0, 9.0, 7.0, 3.0, 2.0,
        1.0,
    ];
    let centres = (0..weights.len()).map(|bin| 0.1 * bin as f64 - 0.45).collect();
    let sipm = SipmCalibration { gain: 17.25, sigma: 2.2, baseline: 48.7, masked: false };
    SipmConstants {
        sipms: vec![sipm; sipms],
        noise: NoiseSpectra { centres, weights: weights.repeat(sipms) },
    }
}

/// One sensor with these (bin, count).
pub fn light(lit: &[(u32, u32)], bins: usize) -> Counts {
    let (bin, value) = lit.iter().copied().unzip();
    Counts { bins, offsets: vec![0, lit.len() as u32], bin, value }
}

/// Readings in ADC counts, suppressed but not rounded.
pub fn plain_waveform(
    constants: &SipmConstants,
    sipm: usize,
    light: &Counts,
    Suppression { noise_cut, padding }: Suppression,
    stream: &mut Stream,
) -> Vec<f64> {
    let SipmCalibration { gain, sigma, baseline, masked } = constants.sipms[sipm];
    let (centres, weights, length) = (&constants.noise.centres, constants.noise.of(sipm), light.bins);
    let total: f64 = weights.iter().sum();
    let mut counts = vec![0.0; length];
    for entry in light.entries(sipm) {
        counts[light.bin[entry] as usize] = f64::from(light.value[entry]);
    }
    let read = |n: f64| {
        let charge = if n > 0.0 { (n + sigma / gain * n.sqrt() * stream.normal()).max(0.0) } else { 0.0 };
        let mut left = total * stream.uniform();
        let bin = weights.iter().position(|weight| {
            left -= weight;
            left < 0.0
        });
        let noise = centres[bin.unwrap()] + (stream.uniform() - 0.5) * (centres[1] - centres[0]);
        if masked { gain * charge } else { gain * (charge + noise) + baseline }
    };
    let readings: Vec<f64> = counts.into_iter().map(read).collect();
    let mut kept = vec![0.0; length];
    for i in (0..length).filter(|&i| readings[i] > noise_cut * gain + baseline) {
        let near = i.saturating_sub(padding)..(i + padding).min(length - 1);
        kept[near.clone()].copy_from_slice(&readings[near]);
        kept[i] = readings[i];
    }
    kept
}

/// The Kolmogorov-Smirnov test of two equally large samples, which fails by chance once in 100,000 at most.
pub fn assert_alike(mut ours: Vec<i32>, mut plain: Vec<i32>, what: &str) {
    assert_eq!(ours.len(), plain.len());
    ours.sort_unstable();
    plain.sort_unstable();
    let up_to = |values: &[i32], top: i32| values.partition_point(|&value| value <= top);
    let gap =
        ours.iter().chain(&plain).map(|&top| up_to(&ours, top).abs_diff(up_to(&plain, top))).max().unwrap();
    let allowed = (ours.len() as f64 * 2e5f64.ln()).sqrt();
    assert!(gap as f64 <= allowed, "{what}: the cumulative counts differ by {gap}, over {allowed:.0}");
}
