//! Both ways of sampling against the expectation and the Poisson law.

mod support;

use detsim_core::Compute;
use detsim_core::compute::vector_levels;
use detsim_core::electrons::Electrons;
use detsim_core::random::Key;
use detsim_core::s2::{Method, Timing, expected_waveforms, sample_waveforms_by};
use detsim_core::tables::{LightTable, PmtTable, PointRows};
use detsim_core::waveforms::Counts;
use support::*;

const METHODS: [Method; 2] = [Method::Photoelectrons, Method::Bins];

fn timing(bin_width: f64) -> Timing {
    Timing { el_drift_velocity: 2.5e-3, bin_width, start: 300.0, length: 5000.0 }
}

fn sample(
    method: Method,
    electrons: Electrons,
    table: &dyn LightTable,
    timing: &Timing,
    seed: u64,
) -> Counts {
    sample_waveforms_by(Some(method), electrons, table, timing, Key::from_seed(seed), &Compute::default())
        .unwrap()
}

fn assert_poisson_about_expectation(table: &dyn LightTable, timing: &Timing, case: u64) {
    const SEEDS: u64 = 1500;
    let electrons = awkward_electrons(&mut stream(case), 400, timing);
    let means = expected_waveforms(electrons.view(), table, timing, &Compute::default()).unwrap().to_dense();
    for method in METHODS {
        let (mut sums, mut squares, mut totals) =
            (vec![0.0; means.len()], vec![0.0; means.len()], Vec::new());
        for seed in 0..SEEDS {
            let counts = sample(method, electrons.view(), table, timing, case * SEEDS + seed);
            totals.push(counts.total() as f64);
            for (bin, count) in counts.to_dense().into_iter().enumerate() {
                sums[bin] += f64::from(count);
                squares[bin] += (f64::from(count) - means[bin]).powi(2);
            }
        }
        let draws = SEEDS as f64;
        let by_bin = pearson(sums, means.iter().map(|mean| mean * draws));
        assert!(by_bin.abs() < 4.0, "{method:?}, case {case}: the means are {by_bin} σ off");

        // For a Poisson count, (count − mean)² / mean has mean 1 and variance 2 + 1 / mean.
        let bright = || means.iter().zip(&squares).filter(|(mean, _)| **mean > 0.05);
        let excess: f64 = bright().map(|(mean, squares)| squares / mean - draws).sum();
        let dispersion = excess / bright().map(|(mean, _)| draws * (2.0 + 1.0 / mean)).sum::<f64>().sqrt();
        assert!(dispersion.abs() < 4.0, "{method:?}, case {case}: the variances are {dispersion} σ off");

        // The total shows a common bias, and any correlation between bins.
        let (due, (mean, variance)) = (means.iter().sum::<f64>(), mean_and_variance(&totals));
        assert!((mean - due).abs() < 4.0 * (due / draws).sqrt(), "{method:?}, case {case}: {mean} for {due}");
        assert!(
            sigmas(variance / due * draws, draws).abs() < 4.0,
            "{method:?}, case {case}: {variance} for {due}"
        );
    }
}

#[test]
fn counts_from_a_psf_are_poisson_about_the_expectation() {
    for (case, (width, sensors)) in (0..).zip([(1000.0, 150), (250.0, 40), (90.0, 17), (1000.0, 1)]) {
        assert_poisson_about_expectation(&awkward_psf(&mut stream(case), sensors, 6), &timing(width), case);
    }
}

#[test]
fn counts_from_a_pmt_table_are_poisson_about_the_expectation() {
    for (case, (width, sensors)) in (10..).zip([(3000.0, 12), (100.0, 20), (7.0, 3)]) {
        assert_poisson_about_expectation(
            &awkward_pmt_table(&mut stream(case), sensors),
            &timing(width),
            case,
        );
    }
}

fn flat_table(sensors: usize, value: f64) -> PmtTable {
    let values = vec![value; sensors];
    PmtTable::new(PointRows { x: &[0.0], y: &[0.0], sensors, values: &values }, [50.0; 2], GAP, RADIUS, 1.0)
        .unwrap()
}

#[test]
fn each_bin_follows_the_whole_poisson_law() {
    let timing = Timing { start: 0.0, length: 2400.0, ..timing(1.0) };
    for mean in [0.02, 0.7, 3.0, 12.0, 31.9, 32.1, 150.0] {
        let electron = Electrons::checked(&[0.0], &[0.0], &[0.25], &[2_400_000]).unwrap();
        let counts = sample(Method::Bins, electron, &flat_table(200, mean / 1000.0), &timing, 5).to_dense();
        let mut seen = vec![0.0; 400];
        counts.iter().for_each(|&count| seen[count as usize] += 1.0);
        let due = (0..400).scan(counts.len() as f64 * (-mean).exp(), |term, count| {
            let this = *term;
            *term *= mean / f64::from(count + 1);
            Some(this)
        });
        let off = pearson(seen, due);
        assert!(off < 4.0, "a mean of {mean} is {off} σ off");
    }
}

#[test]
fn more_candidates_than_fit_at_once_are_drawn_in_parts() {
    let electrons = Electrons::checked(&[0.0; 5], &[0.0; 5], &[400.0; 5], &[1_000_000; 5]).unwrap();
    let total =
        sample(Method::Photoelectrons, electrons, &flat_table(4, 0.5), &timing(100.0), 1).total() as f64;
    assert!((total - 1e7).abs() < 4.0 * 1e7f64.sqrt(), "{total}");
}

#[test]
fn a_seed_gives_the_same_counts_on_any_threads_and_vector_level() {
    let timing = timing(100.0);
    let electrons = awkward_electrons(&mut stream(3), 20_000, &timing);
    let tables: [&dyn LightTable; 2] =
        [&awkward_psf(&mut stream(3), 70, 6), &awkward_pmt_table(&mut stream(3), 35)];
    for (table, method) in tables.into_iter().flat_map(|table| METHODS.map(|method| (table, method))) {
        let first = sample(method, electrons.view(), table, &timing, 0);
        assert!(first != sample(method, electrons.view(), table, &timing, 1));
        for (threads, (level, _)) in [1, 2, 3, 7].into_iter().zip(vector_levels().into_iter().cycle()) {
            let (compute, key) = (Compute::at_level(level).unwrap(), Key::from_seed(0));
            let draw = || {
                sample_waveforms_by(Some(method), electrons.view(), table, &timing, key, &compute).unwrap()
            };
            assert!(on_threads(threads, draw) == first, "{method:?} differs on {threads} threads at {level}");
        }
    }
}
