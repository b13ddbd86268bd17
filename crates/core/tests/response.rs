//! A SiPM's whole waveform, against the formulas drawn sample by sample.

mod plain_sipm;

use detsim_core::compute::vector_levels;
use detsim_core::random::Key;
use detsim_core::response::*;
use detsim_core::{Compute, waveforms::Counts};
use plain_sipm::{assert_alike, constants, light, plain_waveform};

fn waveform(response: &SipmResponse, light: &Counts, draws: &mut Draws) -> Vec<i32> {
    let mut samples = vec![-1; light.bins];
    response.waveform(0, light, draws, &mut samples);
    samples
}

#[test]
fn samples_follow_the_formulas() {
    let lit: Vec<_> = (0..20).map(|at| (3 * at, 1 + at % 3)).collect();
    let light = light(&lit, 203);
    // A baseline near 0 gives negative readings, which the two roundings treat differently.
    for (rounding, baseline, noise_cut, padding, masked) in [
        (Rounding::Nearest, 48.7, 1.0, 5, false),
        (Rounding::TowardsZero, 48.7, 0.03, 0, false),
        (Rounding::TowardsZero, 0.4, 1.0, 50, false),
        (Rounding::Nearest, 0.4, -9.0, 1, false),
        (Rounding::TowardsZero, 20.0, 1.0, 2, true),
    ] {
        let (mut constants, suppression) = (constants(1), Suppression { noise_cut, padding });
        (constants.sipms[0].baseline, constants.sipms[0].masked) = (baseline, masked);
        let response = SipmResponse::new(&constants, suppression, rounding).unwrap();
        let (mut draws, mut stream) =
            (Draws::new(Key::from_seed(1), Compute::default().level), Key::from_seed(2).stream());
        let whole =
            |x: f64| if rounding == Rounding::Nearest { x.round_ties_even() } else { x.trunc() } as i32;
        let ours: Vec<_> = (0..4000).map(|_| waveform(&response, &light, &mut draws)).collect();
        let plain: Vec<Vec<_>> = (0..4000)
            .map(|_| {
                plain_waveform(&constants, 0, &light, suppression, &mut stream)
                    .into_iter()
                    .map(whole)
                    .collect()
            })
            .collect();
        for sample in [0, 1, 3, 6, 57, 61, 62, 130, 201, 202] {
            let column = |all: &[Vec<i32>]| all.iter().map(|one| one[sample]).collect();
            assert_alike(
                column(&ours),
                column(&plain),
                &format!("{rounding:?}, {suppression:?}, sample {sample}"),
            );
        }
    }
}

#[test]
fn the_table_holds_the_integral_of_the_spectrum() {
    // Readings are uniform from 8 to 12 with weight 1, and from 12 to 16 with weight 3; over 13.2 is hot.
    let noise = NoiseSpectra { centres: vec![0.0, 1.0], weights: vec![1.0, 3.0] };
    let sipms = vec![SipmCalibration { gain: 4.0, sigma: 0.0, baseline: 10.0, masked: false }];
    let suppression = Suppression { noise_cut: 0.8, padding: 0 };
    let response =
        SipmResponse::new(&SipmConstants { sipms, noise }, suppression, Rounding::Nearest).unwrap();
    let channel = &response.channels[0];
    let in_160ths = |(cell, share): (i32, f64)| {
        (channel.level(cell), channel.is_hot(cell), (share * 160e3).round() / 1e3)
    };
    let cold =
        [(8, 5.0), (9, 10.0), (10, 10.0), (11, 10.0), (12, 20.0), (13, 21.0)].map(|(k, p)| (k, false, p));
    let hot = [(13, 9.0), (14, 30.0), (15, 30.0), (16, 15.0)].map(|(k, p)| (k, true, p));
    assert_eq!(channel.dark_cells().map(in_160ths).collect::<Vec<_>>(), [&cold[..], &hot].concat());
}

#[test]
fn a_sipm_without_gain_is_never_hot() {
    let mut constants = constants(1);
    constants.sipms[0].gain = 0.0;
    let response =
        SipmResponse::new(&constants, Suppression { noise_cut: 1.0, padding: 5 }, Rounding::Nearest).unwrap();
    let mut draws = Draws::new(Key::from_seed(1), Compute::default().level);
    assert_eq!(waveform(&response, &light(&[(3, 100)], 9), &mut draws), [0; 9]);
}

#[test]
fn every_vector_level_gives_the_same_samples() {
    let suppression = Suppression { noise_cut: 1.0, padding: 9 };
    let response = SipmResponse::new(&constants(1), suppression, Rounding::TowardsZero).unwrap();
    let at = |level| waveform(&response, &light(&[(70, 4)], 1501), &mut Draws::new(Key::from_seed(5), level));
    assert!(vector_levels().into_iter().all(|(_, level)| at(level) == at(Compute::default().level)));
}

#[test]
fn absurd_constants_are_refused() {
    for (gain, baseline, wanted) in
        [(1e6, 50.0, "ADC levels"), (17.0, 1e300, "beyond any ADC"), (-1.0, 50.0, "the gain is -1")]
    {
        let mut constants = constants(2);
        (constants.sipms[1].gain, constants.sipms[1].baseline) = (gain, baseline);
        let error =
            SipmResponse::new(&constants, Suppression { noise_cut: 1.0, padding: 5 }, Rounding::Nearest)
                .err();
        assert!(error.unwrap().to_string().contains(wanted));
    }
}
