#![allow(dead_code, reason = "each test file uses a part")]

use detsim_core::electrons::ElectronList;
use detsim_core::random::{Key, Stream};
use detsim_core::s2::Timing;
use detsim_core::tables::{PmtTable, PointRows, SipmPsf};

pub const RADIUS: f64 = 60.0;
pub const GAP: f64 = 6.0;

pub fn stream(seed: u64) -> Stream {
    Key::from_seed(seed).stream()
}

pub fn between(stream: &mut Stream, low: f64, high: f64) -> f64 {
    low + (high - low) * stream.uniform()
}

/// Scattered sensors with a clump among them, and a PSF with bumps, holes and a reach short of the radius.
pub fn awkward_psf(stream: &mut Stream, sensors: usize, slices: usize) -> SipmPsf {
    let mut along = || -> Vec<f64> {
        let width = |sensor: usize| if sensor.is_multiple_of(4) { 3.0 } else { 1.2 * RADIUS };
        (0..sensors).map(|sensor| between(stream, -width(sensor), width(sensor))).collect()
    };
    let (x, y) = (along(), along());
    let step = between(stream, 0.4, 2.0);
    let first = if stream.uniform() < 0.5 { 0.0 } else { step / 2.0 };
    let distances: Vec<f64> = (0..(50.0 / step) as usize).map(|row| first + row as f64 * step).collect();
    let shape = |distance: f64| {
        1e-3 * (1.0 / (1.0 + distance * distance / 20.0) + 0.2 * (distance / 4.0).sin().max(0.0))
    };
    let mut values = Vec::new();
    for &distance in &distances {
        let height = if stream.uniform() < 0.1 { 0.0 } else { shape(distance) };
        values.extend((0..slices).map(|_| height * between(stream, 0.2, 1.8)));
    }
    SipmPsf::new([&x, &y], &distances, &values, GAP, RADIUS, 1.3).unwrap()
}

/// A lattice with holes, whose x and y ranges differ.
pub fn awkward_pmt_table(stream: &mut Stream, sensors: usize) -> PmtTable {
    let nodes = (0..63).map(|node| (f64::from(node / 9) * 15.0 - 43.0, f64::from(node % 9) * 11.0 - 50.0));
    let (x, y): (Vec<f64>, Vec<f64>) = nodes.filter(|_| stream.uniform() < 0.85).unzip();
    let values: Vec<f64> = (0..x.len() * sensors).map(|_| between(stream, -1e-4, 1e-3).max(0.0)).collect();
    PmtTable::new(PointRows { x: &x, y: &y, sensors, values: &values }, [15.0, 11.0], GAP, RADIUS, 0.8)
        .unwrap()
}

/// Some lie outside the radius, before the window or after it; some are dark and a few very bright.
pub fn awkward_electrons(stream: &mut Stream, count: usize, timing: &Timing) -> ElectronList {
    let mut list = ElectronList::default();
    let crossing = GAP / timing.el_drift_velocity;
    for _ in 0..count {
        list.x.push(between(stream, -1.1 * RADIUS, 1.1 * RADIUS));
        list.y.push(between(stream, -1.1 * RADIUS, 1.1 * RADIUS));
        let time = between(stream, -1.2 * crossing, timing.length + timing.bin_width);
        let on_an_edge = (time / timing.bin_width).round() * timing.bin_width;
        list.t.push(timing.start + if stream.uniform() < 0.2 { on_an_edge } else { time });
        list.photons.push(match stream.below(50) {
            0 => 20_000,
            1..5 => 0,
            _ => 200 + stream.below(400) as i32,
        });
    }
    list
}

/// How many standard deviations a χ² lies from its expectation (Wilson and Hilferty's approximation).
pub fn sigmas(chi_square: f64, degrees: f64) -> f64 {
    let spread = 2.0 / (9.0 * degrees);
    ((chi_square / degrees).cbrt() - (1.0 - spread)) / spread.sqrt()
}

/// Pearson's test of counts against their means, in standard deviations. Thin bins are pooled.
pub fn pearson(observed: impl IntoIterator<Item = f64>, expected: impl IntoIterator<Item = f64>) -> f64 {
    let (mut chi_square, mut degrees, mut seen, mut due) = (0.0, 0.0, 0.0, 0.0);
    for (observed, expected) in observed.into_iter().zip(expected) {
        assert!(expected > 0.0 || observed == 0.0, "{observed} counts where none can be");
        (seen, due) = (seen + observed, due + expected);
        if due >= 20.0 {
            chi_square += (seen - due) * (seen - due) / due;
            (degrees, seen, due) = (degrees + 1.0, 0.0, 0.0);
        }
    }
    assert!(degrees >= 1.0, "too few counts to test");
    sigmas(chi_square, degrees)
}

pub fn mean_and_variance(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (mean, values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64)
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
