//! Tables written through chores, read back by HDF5's own filters.

use detsim_io::codec::Compression;
use detsim_io::h5::{self, Cells, Rows, StoredRows, TableReader, TableWriter};
use detsim_io::table::{Column, Kind, Table, fields};

const COLUMNS: &[(&str, Kind)] =
    &[("event", Kind::Signed(8)), ("nsipm", Kind::Unsigned(2)), ("ene", Kind::Float(4))];

#[derive(hdf5::H5Type, Clone, Copy, Debug, PartialEq)]
#[repr(C)]
struct Row {
    event: i64,
    nsipm: u16,
    ene: f32,
}

fn scratch(name: &str) -> hdf5::File {
    h5::create(&format!("{}/table-writer-{name}.h5", env!("CARGO_TARGET_TMPDIR"))).unwrap()
}

fn event(event: i64, rows: usize) -> Vec<Row> {
    let ene = |row: usize| if row.is_multiple_of(7) { row as f32 / 3.0 } else { 0.0 };
    (0..rows).map(|row| Row { event, nsipm: (row / 50) as u16, ene: ene(row) }).collect()
}

/// Odd events give as runs what even ones give cell by cell, so that a chunk holds both.
fn encoded(rows: &[Row]) -> Rows {
    let sipms = match rows.first().is_some_and(|row| row.event % 2 == 1) {
        true => Cells::runs(rows.chunks(50).map(|run| (run[0].nsipm, run.len()))),
        false => Cells::each(rows.iter().map(|row| row.nsipm)),
    };
    let events = Cells::runs(rows.first().map(|row| (row.event, rows.len())));
    Rows::new([events, sipms, Cells::each(rows.iter().map(|row| row.ene))])
}

fn writer(file: &hdf5::File, name: &str, compression: Compression) -> TableWriter {
    TableWriter::create(file, name, fields(COLUMNS), compression).unwrap()
}

#[test]
fn chores_may_run_backwards_on_other_threads_or_never_be_taken() {
    let file = scratch("chores");
    let sizes = [0, 1, 16383, 16384, 5, 40000, 300, 0, 8847];
    let events: Vec<Vec<Row>> = (1 << 40..).zip(sizes).map(|(number, rows)| event(number, rows)).collect();
    for name in ["NOCOMPR", "ZLIB4", "ZLIB9", "BLOSC5"] {
        for taken in [false, true] {
            let node = format!("{name}{taken}");
            let mut table = writer(&file, &node, Compression::from_name(name).unwrap());
            let mut chores = Vec::new();
            for rows in &events {
                table.push(encoded(rows)).unwrap();
                chores.extend(if taken { table.take_chores() } else { Vec::new() });
            }
            assert_eq!(chores.is_empty(), !taken);
            chores.into_iter().rev().for_each(|chore| std::thread::spawn(chore).join().unwrap());
            table.finish().unwrap();
            assert!(file.dataset(&node).unwrap().read_raw::<Row>().unwrap() == events.concat(), "{node}");
        }
    }
}

#[test]
fn a_writer_whose_chores_nobody_takes_stores_as_it_goes() {
    let file = scratch("untaken");
    let mut table = writer(&file, "t", Compression::Zlib(4));
    (0..40).for_each(|number| table.push(encoded(&event(number, 16384))).unwrap());
    assert!(file.dataset("t").unwrap().num_chunks().unwrap() > 30);
}

#[test]
fn the_bytes_of_a_file_do_not_depend_on_whether_its_chores_ran() {
    let bytes = |run_chores: bool| {
        let file = scratch(&format!("bytes-{run_chores}"));
        let path = file.filename();
        let mut tables =
            ["a", "b"].map(|name| writer(&file, name, Compression::Zlib(4)).indexed("event").unwrap());
        for number in 0..45 {
            for table in &mut tables {
                table.push(encoded(&event(number, 25_000))).unwrap();
                table.take_chores().into_iter().rev().filter(|_| run_chores).for_each(|chore| chore());
            }
        }
        assert!(file.dataset("a").unwrap().num_chunks().unwrap() > 10, "chunks must not pile up");
        tables.into_iter().for_each(|table| table.finish().unwrap());
        h5::close(file).unwrap();
        std::fs::read(path).unwrap()
    };
    assert!(bytes(true) == bytes(false));
}

#[test]
fn stored_rows_are_copied_whole_to_any_offset() {
    let file = scratch("copies");
    let rows = [event(3, 20_000), event(-4, 7), event(1 << 40, 30_000)].concat();
    for name in ["ZLIB4", "NOCOMPR"] {
        let compression = Compression::from_name(name).unwrap();
        let mut source = writer(&file, name, compression);
        rows.chunk_by(|a, b| a.event == b.event).for_each(|rows| source.push(encoded(rows)).unwrap());
        source.finish().unwrap();
        let mut copy = writer(&file, &format!("{name}twice"), compression);
        let stored = StoredRows::open(&file, name, copy.fields()).unwrap();
        for batch in stored.batches().chain(stored.batches()) {
            batch.unwrap().into_iter().for_each(|rows| copy.push(rows).unwrap());
        }
        copy.finish().unwrap();
        assert!(file.dataset(&format!("{name}twice")).unwrap().read_raw::<Row>().unwrap() == rows.repeat(2));
    }
}

#[test]
fn rows_of_other_kinds_or_unequal_lengths_are_refused() {
    let mut table = writer(&scratch("refused"), "t", Compression::Zlib(4));
    assert!(
        table.push(Rows::new([Cells::each([1_i64]), Cells::each([1_i16]), Cells::each([1_f32])])).is_err()
    );
    assert!(
        table.push(Rows::new([Cells::each([0_i64; 0]), Cells::each([1_u16]), Cells::each([1_f32])])).is_err()
    );
    assert!(table.push(Rows::new([Cells::each([1_i64])])).is_err());
    assert!(table.indexed("ene").is_err());
}

#[test]
fn integers_are_stored_up_to_their_kinds_limits_and_no_further() {
    let file = scratch("limits");
    let limits = [
        (Kind::Signed(1), -128, 127),
        (Kind::Signed(2), -32768, 32767),
        (Kind::Signed(4), i32::MIN.into(), i32::MAX.into()),
        (Kind::Unsigned(1), 0, 255),
        (Kind::Unsigned(2), 0, 65535),
        (Kind::Unsigned(4), 0, u32::MAX.into()),
    ];
    for (kind, lowest, highest) in limits {
        let table = |values: &[i64]| Table::new([Column::of_integers("n", values.iter().copied())]);
        let mut writer =
            TableWriter::create(&file, &kind.name(), fields(&[("n", kind)]), Compression::Zlib(4)).unwrap();
        for outside in [i64::MIN, lowest - 1, highest + 1, i64::MAX] {
            assert!(writer.append(&table(&[outside])).unwrap_err().to_string().contains("does not fit"));
        }
        writer.append(&table(&[lowest, highest])).unwrap();
        writer.finish().unwrap();
        let stored = TableReader::open(&file, &kind.name()).unwrap().read_all().unwrap();
        assert_eq!(*stored.columns[0].integers().unwrap(), [lowest, highest]);
    }
}
