//! The tuned exact loop against the plain one.

mod support;

use detsim_core::Compute;
use detsim_core::compute::vector_levels;
use detsim_core::electrons::{ElectronList, Electrons};
use detsim_core::s2::{Timing, expected_waveforms, reference_waveforms};
use detsim_core::tables::{Geometry, LightTable, PmtTable, PointRows, SipmPsf};
use support::*;

fn assert_matches_reference(electrons: Electrons, table: &dyn LightTable, timing: &Timing) {
    let reference = reference_waveforms(electrons, table, timing).unwrap();
    let peak = reference.iter().copied().fold(0.0, f64::max);
    assert!(peak > 0.0, "the case gives no light: {timing:?}");
    let first = on_threads(1, || expected_waveforms(electrons, table, timing, &Compute::default()).unwrap());
    assert_eq!(first.to_dense().len(), reference.len());
    for (index, (ours, plain)) in first.to_dense().into_iter().zip(reference).enumerate() {
        let agrees = (ours - plain).abs() <= 1e-13 * peak && (ours == 0.0) == (plain == 0.0);
        assert!(agrees, "value {index} is {ours}, not {plain}, with {timing:?}");
    }
    for (name, _) in vector_levels() {
        let again = expected_waveforms(electrons, table, timing, &Compute::at_level(name).unwrap()).unwrap();
        assert!(again == first, "{name} gives other bits with {timing:?}");
    }
}

/// From many slices in a bin to many bins in a slice, with widths that divide the crossing exactly.
fn timings() -> impl Iterator<Item = (u64, Timing)> {
    let widths = [5000.0, 1000.0, 700.0, 400.0, 333.3, 250.0, 200.0, 100.0, 25.0, 7.0];
    (0..60).map(move |seed| {
        let (mut stream, bin_width) = (stream(seed), widths[seed as usize % widths.len()]);
        let (start, length) =
            (between(&mut stream, -1e4, 1e4).round(), between(&mut stream, 1500.0, 12_000.0));
        (seed, Timing { el_drift_velocity: 2.5e-3, bin_width, start, length })
    })
}

#[test]
fn a_psf_matches_the_plain_loop_at_every_vector_level() {
    for (seed, timing) in timings() {
        let stream = &mut stream(seed);
        let (sensors, slices) = (10 + stream.below(45) as usize, [1, 3, 6, 10, 12, 20, 6][seed as usize % 7]);
        let psf = awkward_psf(stream, sensors, slices);
        assert_matches_reference(awkward_electrons(stream, 600, &timing).view(), &psf, &timing);
    }
}

#[test]
fn a_pmt_table_matches_the_plain_loop_at_every_vector_level() {
    for (seed, timing) in timings() {
        let stream = &mut stream(seed);
        let table = awkward_pmt_table(stream, 1 + seed as usize);
        let count = if seed % 2 == 0 { 600 } else { 30 };
        assert_matches_reference(awkward_electrons(stream, count, &timing).view(), &table, &timing);
    }
}

const WINDOW: Timing = Timing { el_drift_velocity: 2.5e-3, bin_width: 1000.0, start: 0.0, length: 10_000.0 };

#[test]
fn distances_on_and_beside_the_edge_of_a_row_get_the_right_row() {
    let values: Vec<f64> = (0..500).map(|row| if row % 2 == 0 { 1e-3 } else { 0.5 }).collect();
    let nudges = [-1e-4, -1e-6, -1e-12, 0.0, 1e-12, 1e-6, 1e-4];
    let x: Vec<f64> = (-600..600).flat_map(|x| nudges.map(|nudge| f64::from(x) / 2.0 + nudge)).collect();
    let mut electrons = ElectronList::zeroed(x.len());
    (electrons.photons, electrons.x) = (vec![100; x.len()], x);
    // The reach is where the last row begins, in its middle, where it ends, and some rows before it.
    for (first, later_step) in [(0.0, 1.0), (0.5, 1.0), (1.0, 1.0), (0.0, 0.5), (0.0, 0.75)] {
        let later = (0..499).map(|row| first + 1.0 + f64::from(row) * later_step);
        let distances: Vec<f64> = [first].into_iter().chain(later).collect();
        let psf = SipmPsf::new([&[-240.0, 0.1], &[0.0, 0.3]], &distances, &values, GAP, 490.0, 1.0).unwrap();
        assert_matches_reference(electrons.view(), &psf, &WINDOW);
    }
}

#[test]
fn a_track_that_leaves_and_enters_the_reach_of_sensors_lights_them_when_it_should() {
    let (stream, timing) = (&mut stream(3), Timing { length: 2e5, ..WINDOW });
    let along: Vec<f64> = (0..40).map(|sensor| 3.0 * f64::from(sensor) - 60.0).collect();
    let values: Vec<f64> = (0..9 * 7).map(|_| between(stream, 0.0, 1e-3)).collect();
    let distances: Vec<f64> = (0..9).map(f64::from).collect();
    let psf = SipmPsf::new([&along, &[0.0; 40]], &distances, &values, GAP, RADIUS, 1.0).unwrap();
    let mut track = awkward_electrons(stream, 20_000, &timing);
    for (electron, &t) in track.t.iter().enumerate() {
        track.x[electron] = 50.0 * (t / 9000.0).sin() + stream.normal();
        track.y[electron] = 9.0 * (t / 2500.0).cos() + stream.normal();
    }
    assert_matches_reference(track.view(), &psf, &timing);
}

#[test]
fn light_far_apart_in_a_long_window_keeps_its_place() {
    let timing = Timing { bin_width: 10.0, length: 5e6, ..WINDOW };
    let (t, photons) = (vec![0.0, 2.6e3, 3e6, 4.999e6], vec![7; 4]);
    let electrons = ElectronList { x: vec![1.0; 4], y: vec![2.0; 4], t, photons };
    assert_matches_reference(electrons.view(), &awkward_pmt_table(&mut stream(1), 3), &timing);
    assert_matches_reference(electrons.view(), &awkward_psf(&mut stream(1), 3, 6), &timing);
}

#[test]
fn a_deposit_at_the_gate_keeps_all_its_light() {
    let rows = PointRows { x: &[0.0], y: &[0.0], sensors: 1, values: &[0.5] };
    let table = PmtTable::new(rows, [10.0, 10.0], GAP, RADIUS, 1.0).unwrap();
    let timing = Timing { bin_width: 100.0, ..WINDOW };
    let electron = Electrons::checked(&[0.0], &[0.0], &[10.0], &[48]).unwrap();
    let light = expected_waveforms(electron, &table, &timing, &Compute::default()).unwrap();
    assert_eq!(light.bin, (0..24).collect::<Vec<_>>());
    assert!(light.value.iter().all(|value| (value - 1.0).abs() < 1e-15));
}

#[test]
fn a_pmt_table_snaps_to_its_lattice_and_takes_the_nearest_row() {
    let rows =
        PointRows { x: &[-5.0, 15.0, 15.0], y: &[3.0, 3.0, 43.0], sensors: 1, values: &[0.1, 0.2, 0.4] };
    let table = PmtTable::new(rows, [20.0, 10.0], GAP, RADIUS, 2.0).unwrap();
    let at = |x, y| table.value(x, y, 0, 0);
    assert_eq!(
        [at(4.9, 0.0), at(5.1, 0.0), at(-55.0, -9.0), at(20.0, 17.9), at(20.0, 28.1)],
        [0.2, 0.4, 0.2, 0.4, 0.8]
    );
}

#[test]
fn more_electrons_than_are_prepared_at_once_all_count() {
    let electrons = awkward_electrons(&mut stream(4), 270_000, &WINDOW);
    assert_matches_reference(electrons.view(), &awkward_pmt_table(&mut stream(4), 17), &WINDOW);
    assert_matches_reference(electrons.view(), &awkward_psf(&mut stream(4), 17, 6), &WINDOW);
}

struct Ramp(Geometry);

impl LightTable for Ramp {
    fn geometry(&self) -> &Geometry {
        &self.0
    }

    fn value(&self, x: f64, _: f64, sensor: usize, slice: usize) -> f64 {
        1e-6 * x.abs() * (1 + sensor + 3 * slice) as f64
    }
}

#[test]
fn a_new_kind_of_table_needs_only_its_values() {
    let table = Ramp(Geometry::new(19, 4, GAP, RADIUS).unwrap());
    assert_matches_reference(awkward_electrons(&mut stream(2), 200, &WINDOW).view(), &table, &WINDOW);
}
