//! Full optical simulations as the input of buffy.

mod support;

use detsim_io::input::{Batch, Content, Input, McFile, Reads};
use detsim_io::table::{Column, Kind, Table};
use support::{ALL, Made, batches, codes, integers, pairs, refusal, survey};

fn configuration(rows: &[[&str; 2]]) -> (&'static str, Table) {
    ("MC/configuration", pairs(["param_key", "param_value"], rows))
}

fn widths() -> (&'static str, Table) {
    configuration(&[
        ["/Geometry/Pmt_binning", "9 ns"],
        ["PmtR11410_binning", "0.007000 mus"],
        ["SiPM_binning", "1e0µs"],
    ])
}

fn response(events: &[i64], sensors: &[i64], charges: &[i64]) -> (&'static str, Table) {
    let bins: Vec<i64> = (0..events.len() as i64).map(|row| (1 << 60) + row).collect();
    let columns = [("event_id", events), ("sensor_id", sensors), ("time_bin", &bins), ("charge", charges)];
    ("MC/sns_response", integers(&columns))
}

/// Each event's id, and the sensors of its rows.
fn sensors_of(batches: &[Batch]) -> Vec<(i64, Vec<i32>)> {
    let events = batches.iter().flat_map(|batch| &batch.events);
    let with_sensors = events.map(|event| match &event.content {
        Content::Photons(rows) => (event.id, rows.iter().map(|row| row.sensor).collect()),
        _ => unreachable!(),
    });
    with_sensors.collect()
}

#[test]
fn the_events_are_those_with_particles_and_their_rows_may_lie_anywhere() {
    let mut positions = integers(&[("sensor_id", &[1, 1000])]);
    positions.put(Column::of_texts("sensor_name", ["PmtR11410", "SiPM"]));
    let made = Made::of(&[
        widths(),
        response(&[7, 2, 7, 8, 9], &[1, 1001, 2, 3, 4], &[1; 5]),
        ("MC/particles", integers(&[("event_id", &[7, 7, 5, 2, 9])])),
        ("MC/sns_positions", positions),
    ]);
    let mut found = survey(&[&made], 0..3, Reads::Photons).unwrap();
    assert_eq!((found.files[0].events, found.files[0].widths), (4, [Some(7.0), Some(1000.0)]));
    assert_eq!(codes(&found), ["unlisted-events"]);
    let seen: Vec<_> =
        found.sensors.iter().map(|one| (one.id, one.name.as_deref(), one.width, one.lit)).collect();
    let (pmt, sipm) = ((1, Some("PmtR11410"), Some(7.0), true), (1000, Some("SiPM"), Some(1000.0), false));
    assert_eq!(seen, [pmt, (2, None, None, true), sipm, (1001, None, None, true)]);
    let batches = batches(&mut found);
    assert_eq!(sensors_of(&batches), [(2, vec![1001]), (5, vec![]), (7, vec![1, 2])]);
    assert!(
        matches!(&batches[0].events[0].content, Content::Photons(rows) if rows[0].time_bin == (1 << 60) + 1)
    );
}

#[test]
fn without_particles_the_events_are_those_with_rows() {
    let made = Made::of(&[widths(), response(&[7, 2], &[1, 2], &[1, 1])]);
    assert_eq!(
        sensors_of(&batches(&mut survey(&[&made], ALL, Reads::Photons).unwrap())),
        [(2, vec![2]), (7, vec![1])]
    );
}

#[test]
fn the_layout_of_2018_keeps_its_order_and_gets_todays_names() {
    let keys = [
        ["/Geometry/PmtR11410/binning", "100. nanosecond"],
        ["/Geometry/SiPMSensl/time_binning", "1. microsecond"],
    ];
    let made = Made::of(&[
        configuration(&[keys[0], keys[1], ["gas", "xenon"], ["gas", "argon"]]),
        ("MC/extents", integers(&[("evt_number", &[9, 3, 4, 9]), ("last_sns_data", &[1, 1, 2, 3])])),
        (
            "MC/waveforms",
            integers(&[("sensor_id", &[0, 1000, 1, 2]), ("time_bin", &[5; 4]), ("charge", &[1; 4])]),
        ),
        ("MC/sensor_positions", integers(&[("sensor_id", &[0, 1000])])),
    ]);
    let mut found = survey(&[&made], ALL, Reads::Photons).unwrap();
    assert_eq!(found.files[0].widths, [Some(100.0), Some(1000.0)]);
    assert_eq!(
        sensors_of(&batches(&mut found)),
        [(9, vec![0, 1000]), (3, vec![]), (4, vec![1]), (9, vec![2])]
    );
    let file = McFile::open(&Input { name: made.0.clone(), hits: None }).unwrap();
    let texts = |table: Table, name| {
        table.column(name).unwrap().texts().unwrap().iter().collect::<Vec<_>>().join(" ")
    };
    assert_eq!(texts(file.configuration().unwrap(), "param_key"), "PmtR11410_binning SiPM_binning gas");
    assert_eq!(texts(file.sensor_positions().unwrap(), "sensor_name"), "PmtR11410 SiPM");
}

#[test]
fn missing_widths_and_impossible_rows_are_refused() {
    let refused = |tables: &[(&str, Table)]| refusal(&Made::of(tables), Reads::Photons);
    let rows = || response(&[1], &[1], &[1]);
    assert!(refused(&[widths()]).contains("there is no /MC/sns_response"));
    assert!(
        refused(&[rows(), configuration(&[["PmtR11410_binning", "1 ns"]])])
            .contains("no bin width for the SiPMs")
    );
    assert!(refused(&[rows(), configuration(&[["SiPM_binning", "1 parsec"]])]).contains("is \"1 parsec\""));
    let twice = configuration(&[["SiPM_binning", "1 ns"], ["SiPM_binning", "2 ns"]]);
    assert!(refused(&[rows(), twice]).contains("both 1 ns and 2 ns"));
    assert!(
        refused(&[widths(), response(&[1, 6], &[1, 1], &[1, -1])]).contains("event 6: the column \"charge\"")
    );
    let (node, mut late) = rows();
    late.put(Column::of_integers("time_bin", [i64::MIN]));
    late.columns[2].field.kind = Kind::Unsigned(8);
    assert!(refused(&[widths(), (node, late)]).contains("the column \"time_bin\""));
}
