//! Files of true waveforms as the input of a city.

mod support;

use detsim_io::h5::ArrayReader;
use detsim_io::input::{Batch, Content, Reads, StoredBuffer};
use detsim_io::table::Table;
use hdf5::filters::{Blosc, Filter};
use hdf5::{File, H5Type};
use support::{ALL, Made, batches, codes, integers, pairs, refusal, survey, truth_of};

const BUFFERS: Reads = Reads::Buffers { truth: true };
const SHAPE: [usize; 3] = [5, 7, 300];

/// Mostly dark, with a bright stretch whose counts need both bytes.
fn samples([buffers, sensors, bins]: [usize; 3]) -> Vec<i16> {
    let count = |at: usize| match (at * 7919 % 211, at % bins) {
        _ if at / bins / sensors == 3 => 0,
        (0, _) => 1,
        (value, 100..140) => (value * value / 4 * 256 % 32768 + value % 2) as i16,
        _ => 0,
    };
    (0..buffers * sensors * bins).map(count).collect()
}

fn write<T: H5Type>(
    file: &File,
    node: &str,
    shape: [usize; 3],
    values: &[T],
    chunk: [usize; 3],
    filters: &[Filter],
) {
    let builder = file.new_dataset::<T>().set_filters(filters).chunk(chunk);
    builder.shape((shape[0].., shape[1], shape[2])).create(node).unwrap().write_raw(values).unwrap();
}

fn read_back(made: &Made) -> detsim_io::Result<Vec<u32>> {
    let mut array = ArrayReader::find(&detsim_io::h5::open(&made.0)?.as_group()?, "pmtrd")?.unwrap();
    let mut dense = Vec::new();
    for buffer in 0..array.buffers {
        let counts = array.fetch(buffer..array.buffers)?.counts()?;
        assert!(
            (0..counts.sensors()).all(|sensor| counts.bin[counts.entries(sensor)].is_sorted_by(|a, b| a < b))
        );
        assert!(!counts.value.contains(&0));
        dense.extend(counts.to_dense());
    }
    Ok(dense)
}

#[test]
fn any_chunks_and_filters_give_the_same_counts() {
    let mut values = samples(SHAPE);
    values[1] = 40_000u16 as i16;
    let expected: Vec<u32> = values.iter().map(|&value| (value as u16).into()).collect();
    let (shuffle, zlib) = (Filter::shuffle, Filter::deflate);
    let pipelines = [
        vec![],
        vec![zlib(1)],
        vec![shuffle(), zlib(4)],
        vec![shuffle(), zlib(9), Filter::fletcher32()],
        vec![shuffle()],
        vec![Filter::blosc(Blosc::LZ4HC, 5, true)],
    ];
    for filters in &pipelines {
        for chunk in [[1, 7, 300], [1, 1, 128], [1, 3, 300], [1, 7, 11], [2, 4, 127], [40, 7, 300]] {
            let made = Made::new(&[], |file| write(file, "pmtrd", SHAPE, &values, chunk, filters));
            assert!(read_back(&made).unwrap() == expected, "{filters:?} in {chunk:?}");
        }
    }
}

#[test]
fn other_types_and_layouts_are_read_unless_they_hold_no_counts() {
    let expected: Vec<u32> = samples(SHAPE).iter().map(|&value| value as u32).collect();
    let mut floats: Vec<f32> = expected.iter().map(|&value| value as f32).collect();
    let contiguous = |values: &[f32]| {
        Made::new(&[], |file| {
            file.new_dataset::<f32>().shape(SHAPE).create("pmtrd").unwrap().write_raw(values).unwrap()
        })
    };
    assert!(read_back(&contiguous(&floats)).unwrap() == expected);
    let wide =
        Made::new(&[], |file| write(file, "pmtrd", SHAPE, &expected, [1, 2, 300], &[Filter::deflate(1)]));
    assert!(read_back(&wide).unwrap() == expected);
    for bad in [0.5, -1.0, f32::NAN] {
        floats[301] = bad;
        assert!(read_back(&contiguous(&floats)).unwrap_err().to_string().contains("sensor 1 has"));
    }
}

#[test]
fn a_chunk_that_was_never_stored_holds_the_fill_value() {
    for fill in [0i16, 2] {
        let made = Made::new(&[], |file| {
            file.new_dataset::<i16>()
                .chunk([1, 2, 2])
                .fill_value(fill)
                .shape([1, 2, 4])
                .create("pmtrd")
                .unwrap();
        });
        assert_eq!(read_back(&made).unwrap(), [fill as u32; 8]);
    }
}

fn waveforms(numbers: &[i64], tables: &[(&str, Table)]) -> Made {
    let timestamps: Vec<i64> = numbers.iter().map(|number| 1000 + number).collect();
    let run = [("Run/events", integers(&[("evt_number", numbers), ("timestamp", &timestamps)]))];
    Made::new(&[&run, tables].concat(), |file| {
        for (node, shape) in [("pmtrd", [numbers.len(), 2, 200]), ("sipmrd", [numbers.len(), 3, 5])] {
            write(file, node, shape, &samples(shape), [1, 2, 5], &[Filter::deflate(1)]);
        }
    })
}

fn run_info(node: &str) -> (&str, Table) {
    (node, integers(&[("run_number", &[-6400, 1])]))
}

fn buffers_of(batches: &[Batch]) -> Vec<(i64, i64, &[StoredBuffer])> {
    let events = batches.iter().flat_map(|batch| &batch.events);
    let with_buffers = events.map(|event| match &event.content {
        Content::Buffers(buffers) => (event.id, event.file_index, &buffers[..]),
        _ => unreachable!(),
    });
    with_buffers.collect()
}

fn numbers_of(batches: &[Batch]) -> Vec<(i64, i64, Vec<i64>)> {
    let numbers = |buffers: &[StoredBuffer]| buffers.iter().map(|buffer| buffer.number).collect();
    buffers_of(batches).into_iter().map(|(id, index, buffers)| (id, index, numbers(buffers))).collect()
}

/// The output of two inputs, of the events 0 and 4, and 4 again.
fn joined() -> Made {
    let numbers = [0, 52, 53, 52];
    let tables = [
        run_info("Run/runInfo"),
        ("Run/eventMap", integers(&[("evt_number", &numbers), ("nexus_evt", &[0, 4, 4, 4])])),
        ("MC/event_mapping", integers(&[("event_id", &[0, 4, 4]), ("file_index", &[0, 0, 1])])),
        ("MC/particles", integers(&[("event_id", &[0, 4, 4, 4]), ("particle_id", &[1, 1, 2, 1])])),
    ];
    waveforms(&numbers, &tables)
}

#[test]
fn an_event_is_its_consecutive_buffers_and_the_range_counts_buffers() {
    let (first, second) = (joined(), joined());
    let mut found = survey(&[&first, &second], 2..7, BUFFERS).unwrap();
    assert_eq!((found.events(), found.files[0].events, found.files[0].buffers), (5, 4, 4));
    assert_eq!([&found.files[0].chosen, &found.files[1].chosen], [&(2..4), &(0..3)]);
    assert_eq!(found.files[1].shapes, [[2, 200], [3, 5]]);
    assert_eq!(codes(&found), ["repeated-event-ids"]);
    let batches = batches(&mut found);
    assert_eq!(
        numbers_of(&batches),
        [(4, 0, vec![53]), (4, 1, vec![52]), (0, 2, vec![0]), (4, 2, vec![52, 53])]
    );
    assert_eq!(truth_of(&batches, 1, "particle_id"), [vec![1, 2], vec![1], vec![1], vec![1, 2]]);
    let stored = &buffers_of(&batches)[0].2[0];
    let buffer = stored.inflate().unwrap();
    assert_eq!((buffer.number, buffer.timestamp, stored.run_number, stored.mapped), (53, 1053, -6400, true));
    let expected = samples([4, 2, 200])[800..1200].iter().map(|&count| count as u32).collect::<Vec<_>>();
    assert_eq!(buffer.pmt.to_dense(), expected);
}

#[test]
fn without_a_map_each_buffer_is_an_event_and_missing_truth_is_a_warning() {
    let trigger = ("Trigger/trigger", integers(&[("trigger_type", &[0, 9])]));
    let made = waveforms(&[(1 << 31) + 5, 3], &[run_info("Run/RunInfo"), trigger]);
    let channels = File::open_rw(&made.0).unwrap();
    channels
        .new_dataset::<i16>()
        .shape([2, 2])
        .create("Trigger/events")
        .unwrap()
        .write_raw(&[0, 0, 1, 0])
        .unwrap();
    drop(channels);
    assert!(survey(&[&made], ALL, Reads::Buffers { truth: false }).unwrap().warnings.is_empty());
    let mut found = survey(&[&made], ALL, BUFFERS).unwrap();
    assert_eq!((codes(&found), found.truth.has_truth()), (vec!["no-truth"], false));
    let batches = batches(&mut found);
    assert_eq!(numbers_of(&batches), [((1 << 31) + 5, 0, vec![(1 << 31) + 5]), (3, 0, vec![3])]);
    let [first, second] = [0, 1].map(|event| &buffers_of(&batches)[event].2[0]);
    assert_eq!((first.mapped, first.trigger_type, second.trigger_type), (false, None, Some(9)));
    assert_eq!(second.trigger_channels, Some(vec![1, 0]));
}

#[test]
fn a_map_with_other_rows_than_the_buffers_is_looked_up() {
    let map = ("Run/eventMap", integers(&[("evt_number", &[0, 13, 26]), ("nexus_evt", &[0, 1, 2])]));
    let mut found = survey(
        &[&waveforms(&[13, 26, 99], &[run_info("Run/runInfo"), map])],
        ALL,
        Reads::Buffers { truth: false },
    )
    .unwrap();
    assert_eq!(codes(&found), ["unmapped-buffers"]);
    assert_eq!(numbers_of(&batches(&mut found)), [(1, 0, vec![13]), (2, 0, vec![26]), (99, 0, vec![99])]);
}

#[test]
fn missing_nodes_and_unequal_lengths_are_refused() {
    assert!(refusal(&waveforms(&[1], &[]), BUFFERS).contains("no row in /Run/runInfo"));
    assert!(refusal(&waveforms(&[1 << 53], &[]), BUFFERS).contains("9007199254740992 is beyond 2^53"));
    for node in ["/pmtrd", "/sipmrd", "/Run/events"] {
        let made = joined();
        File::open_rw(&made.0).unwrap().unlink(node).unwrap();
        assert!(refusal(&made, BUFFERS).contains(&format!("there is no {node}")));
    }
    let made = joined();
    File::open_rw(&made.0).unwrap().dataset("sipmrd").unwrap().resize([3, 3, 5]).unwrap();
    assert!(refusal(&made, BUFFERS).contains("/sipmrd has 3 buffers, but /Run/events has 4 rows"));
    let empty = survey(
        &[&waveforms(&[], &[("Run/runInfo", integers(&[("run_number", &[])]))])],
        ALL,
        Reads::Buffers { truth: false },
    );
    assert_eq!(codes(&empty.unwrap()), ["empty-input"]);
}

#[test]
fn bin_widths_come_from_detsims_settings_or_from_what_buffy_read() {
    let settings = |rows: &[[&str; 2]]| pairs(["variable", "value"], rows);
    let nexus = pairs(
        ["param_key", "param_value"],
        &[["PmtR11410_binning", "0.025000 mus"], ["SiPM_binning", "1. microsecond"]],
    );
    let widths = |config: &[(&str, Table)]| {
        let made = waveforms(
            &[0],
            &[&[run_info("Run/runInfo"), ("MC/configuration", nexus.clone())], config].concat(),
        );
        survey(&[&made], ALL, Reads::Buffers { truth: false }).unwrap().files[0].widths
    };
    assert_eq!(widths(&[]), [None, None]);
    assert_eq!(widths(&[("config/buffy", settings(&[["rate", "1"]]))]), [Some(25.0), Some(1000.0)]);
    assert_eq!(
        widths(&[("config/detsim", settings(&[["buffer_params.pmt_width", "1.0"]]))]),
        [Some(1.0), None]
    );
}

#[test]
fn a_city_copies_only_the_settings_of_earlier_stages() {
    let names =
        ["buffy", "detsim", "diomira", "hypathia", "irene", "notes"].map(|name| format!("config/{name}"));
    let mut tables: Vec<_> =
        names.iter().map(|name| (name.as_str(), pairs(["variable", "value"], &[["a", "b"]]))).collect();
    tables.push(run_info("Run/runInfo"));
    let found = survey(&[&waveforms(&[0], &tables)], ALL, BUFFERS).unwrap();
    let copied = |city| found.truth.copied_configs(city).map(|(name, _)| name).collect::<Vec<_>>();
    assert_eq!(copied("buffy"), ["notes"]);
    assert_eq!(copied("detsim"), ["buffy", "notes"]);
    assert_eq!(copied("hypathia"), ["buffy", "detsim", "notes"]);
    assert_eq!(copied("diomira"), copied("hypathia"));
}
