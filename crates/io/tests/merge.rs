//! Merging goes by what the files hold, whichever city wrote them.

mod support;

use detsim_core::Compute;
use detsim_io::codec::Compression;
use detsim_io::describe::{list_nodes, read_table};
use detsim_io::output::{Settings, merge};
use detsim_io::table::{Column, Table};
use support::{Made, integers, pairs};

/// Each event is its id, its `file_index` and its number of hits.
fn shard(events: Option<&[(i64, i64, usize)]>, more: &[(&str, Table)]) -> Made {
    let mut inputs = integers(&[("file_index", &[0, 1]), ("source_index", &[0, 1])]);
    inputs.put(Column::of_texts("path", ["waveforms.h5"; 2]));
    let mut tables = vec![("Run/inputFiles", inputs), ("Run/events", integers(&[("evt_number", &[7])]))];
    if let Some(events) = events {
        let hits = || events.iter().flat_map(|&(id, _, hits)| (0..hits as i64).map(move |hit| (id, hit)));
        let hits = [
            Column::of_integers("event_id", hits().map(|(id, _)| id)),
            Column::of_integers("hit_id", hits().map(|(_, hit)| hit)),
        ];
        let mapping = [
            Column::of_integers("event_id", events.iter().map(|event| event.0)),
            Column::of_integers("file_index", events.iter().map(|event| event.1)),
        ];
        tables.extend([("MC/hits", Table::new(hits)), ("MC/event_mapping", Table::new(mapping))]);
    }
    Made::of(&[&tables, more].concat())
}

fn merged(shards: &[Made]) -> detsim_io::Result<Made> {
    let (out, paths) = (Made::of(&[]), shards.iter().map(|shard| shard.0.clone()).collect::<Vec<_>>());
    let settings = [Settings { city: "hypathia".into(), rows: vec![("seed".into(), "new".into())] }];
    merge(&paths, &out.0, Compression::Zlib(4), &settings, &Compute::default()).map(|()| out)
}

fn column(file: &Made, node: &str, name: &str) -> Column {
    read_table(&file.0, node, 0, usize::MAX).unwrap().column(name).unwrap().clone()
}

fn numbers(file: &Made, node: &str, name: &str) -> Vec<i64> {
    column(file, node, name).integers().unwrap().into_owned()
}

#[test]
fn the_truth_of_an_event_that_straddles_shards_is_kept_once() {
    // More rows than are read at once.
    const MANY: usize = 150_000;
    let parts: [&[_]; 6] = [
        &[(1, 0, 2), (2, 0, MANY)],
        &[],
        &[(2, 0, MANY)],
        &[(2, 0, MANY), (2, 1, 3), (4, 1, 0)],
        &[(4, 1, 0), (5, 1, 1)],
        &[(5, 0, 2)],
    ];
    let file = merged(&parts.map(|events| shard(Some(events), &[]))).unwrap();
    assert_eq!(numbers(&file, "/MC/event_mapping", "event_id"), [1, 2, 2, 4, 5, 5]);
    assert_eq!(numbers(&file, "/MC/event_mapping", "file_index"), [0, 0, 1, 1, 1, 0]);
    let hits: Vec<i64> = [2, MANY as i64, 3, 1, 2].into_iter().flat_map(|hits| 0..hits).collect();
    assert!(numbers(&file, "/MC/hits", "hit_id") == hits);
    assert_eq!(numbers(&file, "/Run/events", "evt_number"), [7; 6]);
}

#[test]
fn truth_and_the_event_map_are_there_if_any_shard_has_them() {
    let has =
        |file: &Made, node: &str| list_nodes(&file.0).unwrap().iter().any(|one| one.path.starts_with(node));
    assert!(!has(&merged(&[shard(None, &[]), shard(None, &[])]).unwrap(), "/MC"));
    let map = [("Run/eventMap", integers(&[("evt_number", &[7]), ("nexus_evt", &[3])]))];
    let file = merged(&[shard(None, &[]), shard(Some(&[(3, 0, 2)]), &map), shard(None, &[])]).unwrap();
    assert_eq!(numbers(&file, "/MC/hits", "event_id"), [3, 3]);
    assert_eq!(numbers(&file, "/Run/eventMap", "nexus_evt"), [3]);
}

#[test]
fn given_settings_replace_their_own_table_and_no_other() {
    let configs = |seed| {
        ["config/detsim", "config/hypathia"]
            .map(|node| (node, pairs(["variable", "value"], &[["seed", seed]])))
    };
    let file = merged(&[shard(None, &configs("first")), shard(None, &configs("second"))]).unwrap();
    let seed = |node| column(&file, node, "value").texts().unwrap().get(0).to_owned();
    assert_eq!([seed("/config/detsim"), seed("/config/hypathia")], ["first", "new"]);
}

#[test]
fn a_node_that_only_some_shards_have_or_have_differently_is_named() {
    let with = |name| shard(None, &[("PMAPS/S1", integers(&[(name, &[1])]))]);
    for (shards, cause) in [
        ([with("event"), shard(None, &[])], "there is no /PMAPS/S1"),
        ([shard(None, &[]), with("event")], "it has /PMAPS/S1"),
        ([with("event"), with("peak")], "/PMAPS/S1 differs"),
    ] {
        let message = merged(&shards).err().expect("they are refused").to_string();
        assert!(message.starts_with(&shards[1].0) && message.contains(cause), "{message}");
    }
}
