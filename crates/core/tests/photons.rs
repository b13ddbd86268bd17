//! buffy's binning, on made-up rows. The tests of the city compare it with IC.

use detsim_core::filter::Filter;
use detsim_core::photons::{Binned, Binner, PhotonRow};
use detsim_core::trigger::{Readout, trigger};
use detsim_core::waveforms::Counts;

const READOUT: Readout = Readout {
    pmt_width: 1.0,
    sipm_width: 1000.0,
    max_time: 1e5,
    length: 2e4,
    pre_trigger: 5000.0,
    trigger_threshold: 0.0,
    rate: 1e-9,
};

fn bin_with(
    readout: Readout,
    own_widths: &[(i32, f64)],
    rows: &[(i32, i64, u32)],
) -> detsim_core::Result<Result<Binned, Filter>> {
    let rows: Vec<_> =
        rows.iter().map(|&(sensor, time_bin, charge)| PhotonRow { sensor, time_bin, charge }).collect();
    Binner::new(readout, [&[0, 3], &[1000, 1001, 2000]], own_widths, 1)?.bin(0, &rows)
}

fn bin(rows: &[(i32, i64, u32)]) -> Binned {
    bin_with(READOUT, &[], rows).unwrap().unwrap()
}

/// Each (row of the sensor, bin, count).
fn entries(counts: &Counts) -> Vec<(usize, u32, u32)> {
    let of = |sensor| counts.entries(sensor).map(move |at| (sensor, counts.bin[at], counts.value[at]));
    (0..counts.sensors()).flat_map(of).collect()
}

#[test]
fn rows_in_any_order_add_up() {
    let mut rows = [
        (3, 2400, 1),
        (2000, 9, 4),
        (0, 2999, 2),
        (3, 2400, u32::MAX),
        (3, 2100, 5),
        (1000, 4, 0),
        (0, 2999, 1),
    ];
    for _ in 0..rows.len() {
        rows.rotate_left(1);
        let light = bin(&rows).light;
        assert_eq!(entries(&light.pmt), [(0, 999, 3), (1, 100, 5), (1, 400, u32::MAX)]);
        assert_eq!((entries(&light.sipm), light.delay), (vec![(2, 7, 4)], 2000));
    }
}

#[test]
fn an_event_needs_a_row_of_each_kind() {
    for rows in [&[][..], &[(0, 5, 1)], &[(1000, 5, 1)]] {
        assert_eq!(bin_with(READOUT, &[], rows).unwrap().unwrap_err(), Filter::DetectedEvents);
    }
}

#[test]
fn rows_from_the_end_of_the_window_on_are_dropped_and_counted() {
    let binned = bin(&[
        (0, 700, 1),
        (0, 100_699, 2),
        (0, 100_700, 4),
        (0, i64::MAX, 8),
        (1000, 100, 16),
        (1000, 101, 32),
    ]);
    assert_eq!((binned.light.pmt.total(), binned.light.sipm.total(), binned.late), (3, 16, [12, 32]));
}

#[test]
fn a_decay_after_years_keeps_its_nanoseconds() {
    let late = 100_000_000_000_000_000;
    let light = bin(&[(0, late + 1233, 1), (0, late + 1234, 2), (1000, late / 1000 + 2, 6)]).light;
    let buffer = &trigger(0, light, &READOUT).unwrap().buffers[0];
    assert_eq!(
        (entries(&buffer.pmt), entries(&buffer.sipm)),
        (vec![(0, 5233, 1), (0, 5234, 2)], vec![(0, 6, 6)])
    );
    assert!((late as u64..late as u64 + 1_000_001_233).contains(&buffer.timestamp));
}

#[test]
fn bins_keep_their_places_when_one_width_does_not_divide_the_other() {
    // The PMT's bin is at 7200 ns, in the SiPM bin from 7000 ns. Both kinds of bin have an edge at 6000 ns.
    let readout = Readout { pmt_width: 300.0, ..READOUT };
    let light = bin_with(readout, &[], &[(0, 24, 1), (1000, 7, 1)]).unwrap().unwrap().light;
    assert_eq!((light.delay, &light.pmt.bin[..], &light.sipm.bin[..]), (6000, &[4][..], &[1][..]));
}

#[test]
fn a_sensor_with_bins_of_its_own_is_put_on_those_of_its_kind() {
    let light =
        bin_with(READOUT, &[(1001, 25.0)], &[(0, 10, 1), (1001, 39, 1), (1001, 40, 2), (1001, 79, 4)])
            .unwrap()
            .unwrap()
            .light;
    assert_eq!(entries(&light.sipm), [(1, 0, 1), (1, 1, 6)]);
}

#[test]
fn an_unknown_sensor_is_named() {
    let error = bin_with(READOUT, &[], &[(1002, 1, 1)]).unwrap_err().to_string();
    assert!(error.contains("sensor 1002 saw light but is not in the database"), "{error}");
}
