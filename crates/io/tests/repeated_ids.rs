//! Events of one file that share an id.

mod support;

use detsim_io::input::Reads;
use detsim_io::table::{Column, Table};
use support::{ALL, Made, batches, codes, integers, survey, truth_of};

const HITS: Reads = Reads::Hits { wi: 22.4e-6, radius: 100.0 };

/// Each is an event id, a particle, the hit's number and x.
fn hits(rows: &[[i64; 4]]) -> (&'static str, Table) {
    let names = ["event_id", "particle_id", "hit_id", "x"].into_iter().enumerate();
    let mut table = Table::new(
        names.map(|(at, name)| Column::of_integers(name, rows.iter().map(|row| row[at]))).collect::<Vec<_>>(),
    );
    ["y", "z", "time", "energy"]
        .into_iter()
        .for_each(|name| table.put(Column::of_floats(name, vec![0.01; rows.len()])));
    table.put(Column::of_texts("label", rows.iter().map(|row| if row[3] < 0 { "GAP" } else { "ACTIVE" })));
    ("MC/hits", table)
}

fn mapping(ids: &[i64], files: &[i64]) -> (&'static str, Table) {
    ("MC/event_mapping", integers(&[("event_id", ids), ("file_index", files)]))
}

/// Each event's values of x, and whether the survey had a doubt.
fn parted(rows: &[[i64; 4]], ids: &[i64], files: &[i64]) -> (Vec<Vec<i64>>, bool) {
    let mut found = survey(&[&Made::of(&[hits(rows), mapping(ids, files)])], ALL, HITS).unwrap();
    let doubt = codes(&found).contains(&"uncertain-event-border");
    (truth_of(&batches(&mut found), 0, "x"), doubt)
}

#[test]
fn every_table_follows_the_order_of_the_mapping() {
    let made = Made::of(&[
        mapping(&[1, 2, 1, 2], &[0, 0, 1, 1]),
        hits(&[[1, 1, 0, 10], [2, 1, 0, 20], [2, 1, 1, 21], [1, 1, 0, 30], [2, 1, 0, 40]]),
        ("MC/particles", integers(&[("event_id", &[1, 2, 1, 1, 2]), ("particle_id", &[1, 2, 3, 4, 5])])),
        // The first event has no row, and nor has the last.
        ("MC/sns_response", integers(&[("event_id", &[2, 1]), ("charge", &[7, 8])])),
    ]);
    let mut found = survey(&[&made], ALL, HITS).unwrap();
    assert_eq!((found.events(), codes(&found)), (4, vec!["repeated-event-ids"]));
    let batches = batches(&mut found);
    let events: Vec<_> = batches[0].events.iter().map(|event| (event.id, event.file_index)).collect();
    assert_eq!(events, [(1, 0), (2, 0), (1, 1), (2, 1)]);
    assert_eq!(truth_of(&batches, 0, "x"), [vec![10], vec![20, 21], vec![30], vec![40]]);
    assert_eq!(truth_of(&batches, 1, "particle_id"), [vec![1], vec![2], vec![3, 4], vec![5]]);
    assert_eq!(truth_of(&batches, 2, "charge"), [vec![], vec![7], vec![8], vec![]]);
}

#[test]
fn neighbours_are_parted_where_the_numbering_starts_again() {
    let rows = [[0, 3, 0, 10], [0, 3, 1, 11], [0, 3, 0, 50], [0, 3, 0, 90], [0, 3, 1, 91]];
    assert_eq!(parted(&rows, &[0, 0, 0], &[0, 1, 2]), (vec![vec![10, 11], vec![50], vec![90, 91]], false));
}

#[test]
fn a_choice_of_borders_is_settled_by_distance_and_warned_of() {
    let begins_with_a_new_particle = [[0, 3, 0, 10], [0, 5, 0, 11], [0, 4, 0, 80], [0, 3, 0, 81]];
    let shares_no_particle = [[0, 3, 0, 10], [0, 5, 0, 11], [0, 4, 0, 80], [0, 6, 0, 81]];
    for rows in [begins_with_a_new_particle, shares_no_particle] {
        assert_eq!(parted(&rows, &[0, 0], &[0, 1]), (vec![vec![10, 11], vec![80, 81]], true));
    }
}

#[test]
fn rows_that_could_be_either_events_are_warned_of() {
    assert_eq!(
        parted(&[[1, 1, 0, 10], [2, 1, 0, 20]], &[1, 2, 1, 2], &[0, 0, 1, 1]),
        (vec![vec![10], vec![20]], true)
    );
}

#[test]
fn an_event_that_is_merely_listed_twice_stays_whole() {
    assert_eq!(parted(&[[0, 3, 0, 10], [0, 5, 0, 80]], &[0, 0], &[0, 0]).0, [vec![10, 80]]);
}

#[test]
fn the_census_counts_events_that_cannot_give_light() {
    let made =
        Made::of(&[hits(&[[0, 1, 0, -1], [1, 1, 0, 100], [2, 1, 0, 100], [2, 1, 1, 99], [3, 1, 0, -1]])]);
    let census = survey(&[&made], 0..3, HITS).unwrap().census;
    assert_eq!(
        (census.without_active, census.outside_radius, census.labels.join(" ")),
        (1, 1, "GAP ACTIVE".into())
    );
}

#[test]
fn the_census_adds_up_the_scattered_hits_of_an_event() {
    let made = Made::of(&[hits(&[[0, 1, 0, 100], [1, 1, 0, -1], [0, 1, 1, 5], [1, 1, 1, 100]])]);
    let found = survey(&[&made], ALL, HITS).unwrap();
    assert_eq!((found.events(), found.census.without_active, found.census.outside_radius), (2, 0, 1));
}
