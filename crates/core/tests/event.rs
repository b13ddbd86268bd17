//! Each step of the model against its formula.

mod support;

use detsim_core::Compute;
use detsim_core::event::*;
use detsim_core::hits::{Hit, Volume};
use detsim_core::random::Key;
use detsim_core::tables::{PointRows, S1Table};
use detsim_core::trigger::*;
use detsim_core::waveforms::{Counts, Photoelectron};
use std::sync::Arc;
use support::*;

const PHYSICS: Physics = Physics {
    ws: 40e-6,
    wi: 20e-6,
    fano_factor: 0.15,
    conde_policarpo_factor: 0.5,
    drift_velocity: 1e-3,
    el_drift_velocity: 2.5e-3,
    transverse_diffusion: 0.3,
    longitudinal_diffusion: 0.1,
    lifetime: 4e5,
    el_gain: 50.0,
};

const READOUT: Readout = Readout {
    pmt_width: 100.0,
    sipm_width: 1000.0,
    max_time: 1e6,
    length: 3e5,
    pre_trigger: 1e4,
    trigger_threshold: 0.0,
    rate: 5e-10,
};

fn s1_table() -> S1Table {
    let (x, y, z) = ([0.0, 20.0, 0.0], [0.0; 3], [0.0, 0.0, 200.0]);
    let values = [0.01, 0.03, 0.02, 0.02, 0.05, 0.0];
    S1Table::new(PointRows { x: &x, y: &y, sensors: 2, values: &values }, &z, RADIUS).unwrap()
}

fn simulator(physics: Physics) -> Simulator {
    let (pmt, sipm) = (awkward_pmt_table(&mut stream(0), 2), awkward_psf(&mut stream(0), 9, 6));
    let tables = Tables { s1: Arc::new(s1_table()), pmt: Arc::new(pmt), sipm: Arc::new(sipm) };
    Simulator::new(physics, READOUT, tables, 7).unwrap()
}

fn hit(z: f64, time: f64, energy: f64) -> Hit {
    Hit { x: 3.0, y: -4.0, z, time, energy, volume: Volume::Active }
}

fn ionized(simulator: &Simulator, id: i64, hits: &[Hit]) -> Ionized {
    simulator.ionize(simulator.select(id, hits.to_vec())).unwrap()
}

fn drifted(simulator: &Simulator, id: i64, hits: &[Hit]) -> Drifted {
    simulator.drift(ionized(simulator, id, hits), &Compute::default()).unwrap()
}

fn assert_moments(values: &[f64], due_mean: f64, due_variance: f64) {
    let ((mean, variance), count) = (mean_and_variance(values), values.len() as f64);
    assert!(
        (mean - due_mean).abs() < 4.0 * (due_variance / count).sqrt(),
        "the mean is {mean}, not {due_mean}"
    );
    assert!(
        (variance / due_variance - 1.0).abs() < 4.5 * (2.0 / count).sqrt(),
        "{variance}, not {due_variance}"
    );
}

#[test]
fn ionization_is_sub_poisson_for_many_electrons_and_poisson_for_few() {
    let simulator = simulator(PHYSICS);
    let made = |energy| -> Vec<f64> {
        (0..20_000).map(|id| ionized(&simulator, id, &[hit(10.0, 0.0, energy)]).cloud.made as f64).collect()
    };
    // Rounding adds a twelfth to the variance.
    assert_moments(&made(0.02), 1000.0, 150.0 + 1.0 / 12.0);
    assert_moments(&made(120e-6), 6.0, 6.0);
    assert_moments(&made(160e-6), 8.0, 1.2 + 1.0 / 12.0);
}

#[test]
fn attachment_is_binomial_and_spares_hits_behind_the_gate() {
    let simulator = simulator(PHYSICS);
    let surviving = |id| ionized(&simulator, id, &[hit(200.0, 0.0, 0.02)]).cloud.surviving() as f64;
    let chance = (-0.5f64).exp();
    let variance = 1000.0 * chance * (1.0 - chance) + 150.0 * chance * chance;
    assert_moments(&(0..20_000).map(surviving).collect::<Vec<_>>(), 1000.0 * chance, variance);

    let behind = drifted(&simulator, 0, &[hit(-5.0, 250.0, 0.02)]);
    let electrons = behind.to_list().unwrap();
    assert_eq!(electrons.x.len() as u64, ionized(&simulator, 0, &[hit(-5.0, 250.0, 0.02)]).cloud.made);
    assert!(electrons.x.iter().all(|&x| x == 3.0) && electrons.t.iter().all(|&t| t == 250.0));
}

#[test]
fn diffusion_and_gain_have_their_widths_even_late_in_a_decay() {
    let simulator = simulator(PHYSICS);
    let event = drifted(&simulator, 0, &[hit(100.0, 3e14 + 1250.0, 4.0)]);
    let electrons = event.to_list().unwrap();
    assert_eq!(event.deposits.start, 3e14 + 1000.0);
    assert_moments(&electrons.x, 3.0, 9.0);
    assert_moments(&electrons.y, -4.0, 9.0);
    assert_moments(&electrons.t, 100_250.0, 1e6);
    assert_moments(
        &electrons.photons.iter().map(|&count| count.into()).collect::<Vec<_>>(),
        50.0,
        25.0 + 1.0 / 12.0,
    );
    let products = electrons.x.iter().zip(&electrons.y).map(|(x, y)| (x - 3.0) * (y + 4.0) / 9.0);
    assert!(products.sum::<f64>().abs() < 4.0 * (electrons.x.len() as f64).sqrt());
    assert_eq!(event.el_photons, electrons.view().total_photons());
}

#[test]
fn a_low_gain_never_gives_negative_photons() {
    let simulator = simulator(Physics { el_gain: 0.5, conde_policarpo_factor: 8.0, ..PHYSICS });
    let electrons = drifted(&simulator, 0, &[hit(10.0, 0.0, 0.1)]).to_list().unwrap();
    assert_eq!(electrons.photons.iter().min(), Some(&0));
}

#[test]
fn an_event_of_several_waves_has_the_light_of_all_its_electrons() {
    let simulator = simulator(PHYSICS);
    let event = drifted(&simulator, 0, &[hit(10.0, 0.0, 30.0), hit(150.0, 0.0, 30.0)]);
    let electrons = event.to_list().unwrap();
    assert!(electrons.x.len() > 2_000_000);
    assert_eq!(event.el_photons, electrons.view().total_photons());
    let light_of = |event| simulator.detect(event, &Compute::default()).unwrap().light;
    let listed = Drifted::from_list(event.deposits.clone(), electrons.clone()).unwrap();
    let (light, from_list) = (light_of(&event), light_of(&listed));
    assert!(light.pmt == from_list.pmt && light.sipm == from_list.sipm);
    let timing = detsim_core::s2::Timing {
        el_drift_velocity: 2.5e-3,
        bin_width: 1000.0,
        start: 0.0,
        length: light.sipm.bins as f64 * 1000.0,
    };
    let means = detsim_core::s2::expected_waveforms(
        electrons.view(),
        &*simulator.tables.sipm,
        &timing,
        &Compute::default(),
    );
    assert!(pearson(light.sipm.to_dense().into_iter().map(f64::from), means.unwrap().to_dense()).abs() < 4.0);
}

#[test]
fn events_that_share_an_id_but_not_their_hits_get_their_own_draws() {
    let simulator = simulator(PHYSICS);
    let first_x = |id, energy| drifted(&simulator, id, &[hit(9.0, 0.0, energy)]).to_list().unwrap().x[0];
    assert_eq!(first_x(1, 0.01), first_x(1, 0.01));
    assert_ne!(first_x(1, 0.01), first_x(1, 0.0100001));
    assert_ne!(first_x(1, 0.01), first_x(2, 0.01));
}

#[test]
fn hits_are_delayed_from_max_time_after_the_first_in_any_volume() {
    let vessel = Hit { volume: Volume::Other, ..hit(0.0, 500.0, 1.0) };
    let event =
        ionized(&simulator(PHYSICS), 0, &[hit(9.0, 1_000_499.0, 0.01), hit(9.0, 1_000_500.0, 0.01), vessel]);
    assert_eq!((event.deposits.delayed_hits, event.deposits.start), (1, 1e6));
    assert!((450..550).contains(&event.cloud.made));
}

#[test]
fn the_s1_table_takes_the_nearest_row_and_the_lower_on_a_tie() {
    let table = s1_table();
    let first_pmt = |x, z| table.row(x, 0.0, z).map(|row| row.value(0));
    assert_eq!(
        [first_pmt(10.0, 100.0), first_pmt(10.1, 0.0), first_pmt(-60.0, 200.0)],
        [0.01, 0.02, 0.05].map(Some)
    );
    assert_eq!(
        [first_pmt(20.0, 200.0), first_pmt(60.1, 0.0), first_pmt(0.0, -0.1), first_pmt(0.0, 200.1)],
        [None; 4]
    );
}

#[test]
fn s1_begins_with_the_hits_bin_and_decays_with_two_times() {
    let (counts, photons) =
        sample_s1(&[hit(10.0, 13.9, 400.0)], &s1_table(), 40e-6, 2.0, 300, Key::from_seed(1)).unwrap();
    assert!((photons as f64 - 1e7).abs() < 4.0 * 1e7f64.sqrt());
    let later_than = |time: f64| (0.45 * (-time / 4.5).exp() + 90.0 * (-time / 100.0).exp()) / 90.45;
    let share = |bin: i32| {
        if bin < 6 {
            0.0
        } else {
            later_than(f64::from(bin - 6) * 2.0) - later_than(f64::from(bin - 5) * 2.0)
        }
    };
    let due = [0.01, 0.03]
        .into_iter()
        .flat_map(|value| (0..300).map(move |bin| photons as f64 * value * share(bin)));
    assert!(pearson(counts.to_dense().into_iter().map(f64::from), due).abs() < 4.0);
}

fn counts(lit: &[(u32, u32)]) -> Counts {
    Counts::from_photoelectrons(
        lit.iter().map(|&(sensor, bin)| Photoelectron { sensor, bin }).collect(),
        2,
        10_000,
    )
}

#[test]
fn a_trigger_needs_more_than_the_threshold_after_more_than_a_buffer_of_quiet() {
    let pmt = counts(&[(0, 5), (0, 7), (1, 7), (1, 3007), (1, 3007), (0, 6008), (1, 6008), (0, 9500)]);
    assert_eq!(trigger_bins(&pmt, &READOUT), [5, 6008, 9500]);
    assert_eq!(trigger_bins(&pmt, &Readout { trigger_threshold: 1.0, ..READOUT }), [7, 6008]);
    let short = counts(&[(0, 1), (0, 4), (0, 8), (1, 9), (0, 254), (0, 257), (1, 261)]);
    assert_eq!(trigger_bins(&short, &Readout { length: 300.0, ..READOUT }), [1, 8, 254, 261]);
    assert!(trigger_bins(&pmt, &Readout { trigger_threshold: 2.0, ..READOUT }).is_empty());
}

#[test]
fn buffers_begin_a_pre_trigger_before_the_triggers_sipm_bin() {
    let buffers = place_buffers(3_000_000_000, &[17, 6008], &READOUT, 0.25).unwrap();
    let event_time = 3e9 / 5e-10 + 5e8;
    let timestamp = |trigger_time: f64| (event_time + trigger_time) as u64;
    let first = Placement {
        number: 12_000_000_000,
        timestamp: timestamp(1700.0),
        pmt_bins: -90..2910,
        sipm_bins: -9..291,
    };
    let second = Placement {
        number: 12_000_000_001,
        timestamp: timestamp(1700.0) + 599_100,
        pmt_bins: 5900..8900,
        sipm_bins: 590..890,
    };
    assert_eq!(buffers, [first, second]);
    let pmt = counts(&[(0, 17), (1, 2909), (1, 2910), (0, 5899), (0, 5900), (1, 8900), (1, 8900)]);
    assert_eq!(light_outside(&pmt, buffers.iter().map(|buffer| &buffer.pmt_bins)), 4);
}

#[test]
fn the_window_holds_the_hits_of_a_decay_however_slow() {
    let simulator = simulator(PHYSICS);
    for step in 0..4000 {
        let time = f64::from(1e15 * 1.01f32.powi(step));
        let deposits = simulator.select(0, vec![hit(10.0, time, 0.01)]);
        assert!(deposits.hits[0].time <= 1000.0 && (time - deposits.start).abs() <= 1000.0, "at {time}");
    }
}
