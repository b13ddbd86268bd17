//! The SiPMs' constants and the masks, from databases made here.

use detsim_io::database::{Calibration, read_calibration};
use rusqlite::Connection;
use std::sync::atomic::{AtomicU32, Ordering};

/// Two PMTs and three SiPMs, listed backwards. Runs from 5000 have other noise.
const DATABASE: &str = "
    CREATE TABLE ChannelPosition(MinRun integer, MaxRun integer, SensorID integer, Label text, X float, Y float);
    CREATE TABLE ChannelMapping(MinRun integer, MaxRun integer, SensorID integer);
    CREATE TABLE ChannelMask(MinRun integer, MaxRun integer, SensorID integer);
    CREATE TABLE ChannelGain(MinRun integer, MaxRun integer, SensorID integer, Centroid float, Sigma float);
    CREATE TABLE SipmBaseline(MinRun integer, MaxRun integer, SensorID integer, Energy float);
    CREATE TABLE SipmNoisePDF(MinRun integer, MaxRun integer, SensorID integer, BinEnergyPes float, Probability float);
    CREATE TEMP TABLE ids AS SELECT column1 AS id FROM (VALUES (1002), (1001), (1000), (1), (0));
    INSERT INTO ChannelPosition SELECT 1, 9000, id, 'PMT', id, 0 FROM ids;
    INSERT INTO ChannelMapping SELECT 1, 9000, id FROM ids;
    INSERT INTO ChannelGain SELECT 1, 9000, id, id - 984, (id - 1000) / 2.0 FROM ids;
    INSERT INTO ChannelMask VALUES (3012, 3012, 1), (3000, 4000, 1001), (3012, 3012, 1001);
    INSERT INTO SipmBaseline SELECT 0, NULL, id, id - 950.5 FROM ids WHERE id > 100;
    INSERT INTO SipmNoisePDF SELECT 0, 4999, id, column1, id - 1000 + column2 FROM ids, (VALUES (0.5, 0), (-1, 0.25)) WHERE id > 100;
    INSERT INTO SipmNoisePDF SELECT 5000, NULL, id, column1, 70000 FROM ids, (VALUES (0), (1), (2)) WHERE id > 100;
";

fn read(changes: &str, run: i32) -> Result<Calibration, String> {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    let name = format!("calibration-{}-{}", std::process::id(), NEXT.fetch_add(1, Ordering::Relaxed));
    let path = format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"));
    let writer = Connection::open(&path).unwrap();
    writer.execute_batch(&format!("PRAGMA synchronous = OFF; {DATABASE} {changes}")).unwrap();
    let found = read_calibration(&path, run);
    drop(writer);
    std::fs::remove_file(&path).unwrap();
    found.map_err(|error| error.to_string())
}

#[test]
fn run_0_takes_the_masks_of_3012_and_its_own_noise() {
    let found = read("UPDATE SipmNoisePDF SET MaxRun = 0 WHERE MinRun = 0", 0).unwrap();
    assert_eq!(found.masked_pmts, [false, true]);
    let sipms: Vec<_> =
        found.constants.sipms.iter().map(|it| (it.gain, it.sigma, it.baseline, it.masked)).collect();
    assert_eq!(sipms, [(16.0, 0.0, 49.5, false), (17.0, 0.5, 50.5, true), (18.0, 1.0, 51.5, false)]);
    assert_eq!(found.constants.noise.centres, [-1.0, 0.5]);
    assert_eq!(found.constants.noise.weights, [0.25, 0.0, 1.25, 1.0, 2.25, 2.0]);
    assert!(found.warnings.is_empty());
}

#[test]
fn a_negative_run_selects_the_rows_of_its_absolute_value() {
    assert_eq!(read("", -4999).unwrap().constants.noise.centres, [-1.0, 0.5]);
    let found = read("", -5000).unwrap();
    assert_eq!(found.constants.noise.weights, [70000.0; 9]);
    assert_eq!(found.masked_pmts, [false, false]);
}

#[test]
fn sigma_is_the_usual_one_if_none_was_measured() {
    for none in ["0", "NULL"] {
        let found = read(&format!("UPDATE ChannelGain SET Sigma = {none} WHERE SensorID > 100"), 1).unwrap();
        assert!(found.constants.sipms.iter().all(|sipm| sipm.sigma == 2.24));
    }
}

#[test]
fn other_ids_are_matched_by_rank_with_a_warning() {
    let found = read("UPDATE SipmBaseline SET SensorID = SensorID - 1000", 0).unwrap();
    assert_eq!(found.constants, read("", 0).unwrap().constants);
    assert!(found.warnings[0].message.contains("SipmBaseline has other SensorIDs"));
}

#[test]
fn a_masked_sipm_may_have_any_constants() {
    let changes = "UPDATE ChannelGain SET Centroid = -3, Sigma = NULL WHERE SensorID = 1001;
        UPDATE SipmNoisePDF SET Probability = -1 WHERE SensorID = 1001";
    read(changes, 0).unwrap().constants.check().unwrap();
}

#[test]
fn every_way_of_storing_the_noise_gives_the_same() {
    let copy = |columns: &str, end: &str| {
        format!(
            "ALTER TABLE SipmNoisePDF RENAME TO Old; CREATE TABLE SipmNoisePDF({columns}) {end};
             INSERT INTO SipmNoisePDF(MinRun, MaxRun, SensorID, BinEnergyPes, Probability)
             SELECT MinRun, ifnull(MaxRun, 1e9), SensorID, BinEnergyPes, Probability FROM Old"
        )
    };
    let many_runs =
        "WITH RECURSIVE runs(n) AS (VALUES (-30000) UNION ALL SELECT n + 1 FROM runs WHERE n < -1)
        INSERT INTO SipmNoisePDF SELECT n, n, 1000, 0.1, 0.1 FROM runs;
        UPDATE SipmNoisePDF SET rowid = 100000 * rowid WHERE SensorID = 1001;
        UPDATE SipmNoisePDF SET rowid = rowid << 40 WHERE SensorID = 1002;
        DELETE FROM SipmNoisePDF WHERE MinRun BETWEEN -9000 AND -5000;";
    for changes in [
        many_runs.to_owned(),
        format!("{many_runs} PRAGMA page_size = 512; VACUUM"),
        format!("{many_runs} PRAGMA page_size = 65536; VACUUM"),
        "UPDATE SipmNoisePDF SET Probability = Probability + 1; PRAGMA journal_mode = WAL;
         UPDATE SipmNoisePDF SET Probability = Probability - 1"
            .into(),
        "ALTER TABLE SipmNoisePDF RENAME TO Old; CREATE VIEW SipmNoisePDF AS SELECT * FROM Old".into(),
        "ALTER TABLE SipmNoisePDF ADD Note text; UPDATE SipmNoisePDF SET Note = hex(zeroblob(5000))".into(),
        copy("MinRun, MaxRun, Probability, Extra, BinEnergyPes, SensorID", ""),
        copy("SensorID, MaxRun, MinRun, BinEnergyPes, Probability", ""),
        copy("MinRun, MaxRun, Twice AS (2 * MinRun), SensorID, BinEnergyPes, Probability", ""),
        copy(
            "MinRun, MaxRun, SensorID, BinEnergyPes, Probability, PRIMARY KEY(SensorID, MinRun, BinEnergyPes)",
            "WITHOUT ROWID",
        ),
    ] {
        for run in [0, 5000] {
            assert_eq!(read(&changes, run).unwrap().constants, read("", run).unwrap().constants, "{changes}");
        }
    }
}

#[test]
fn a_wrong_row_is_refused_with_its_table_and_run() {
    let repeat = |table| format!("INSERT INTO {table} SELECT * FROM {table} WHERE SensorID = 1002");
    let set = |table, value| format!("UPDATE {table} SET {value} WHERE SensorID = 1002");
    let remove = |table, more| format!("DELETE FROM {table} WHERE SensorID = 1002 {more}");
    for (changes, wanted) in [
        (repeat("ChannelPosition"), "ChannelPosition has two rows for sensor 1002 in run 7"),
        (repeat("ChannelMapping"), "ChannelMapping has two rows for sensor 1002 in run 7"),
        (repeat("ChannelGain"), "ChannelGain has two rows for sensor 1002 in run 7"),
        (repeat("SipmBaseline"), "SipmBaseline has two rows for SiPM 1002 in run 7"),
        (repeat("SipmNoisePDF"), "SipmNoisePDF has two rows for SiPM 1002 at"),
        (remove("ChannelGain", ""), "SipmBaseline has rows for 3 SiPMs in run 7, but the run has 2"),
        (remove("SipmBaseline", ""), "SipmBaseline has rows for 2 SiPMs in run 7, but the run has 3"),
        (remove("SipmNoisePDF", ""), "SipmNoisePDF has rows for 2 SiPMs in run 7, but the run has 3"),
        (remove("SipmNoisePDF", "AND BinEnergyPes = -1"), "no row for SiPM 1002 at -1 pe in run 7"),
        (set("ChannelGain", "Centroid = -2"), "ChannelGain gives SiPM 1002 a Centroid of -2 in run 7"),
        (set("ChannelGain", "Sigma = -2"), "ChannelGain gives SiPM 1002 a Sigma of -2 in run 7"),
        (set("ChannelGain", "Sigma = NULL"), "a Sigma that is not a number in run 7"),
        (
            set("SipmBaseline", "Energy = NULL"),
            "SipmBaseline has a row of run 7 whose Energy is not a number",
        ),
        (set("SipmBaseline", "Energy = 1e999"), "an Energy of inf in run 7"),
        (set("SipmNoisePDF", "Probability = 'x'"), "run 7 whose Probability is not a number"),
        (set("SipmNoisePDF", "Probability = -1"), "SiPM 1002 a Probability of -1 in run 7"),
        ("DELETE FROM SipmNoisePDF WHERE BinEnergyPes = -1".into(), "SipmNoisePDF has one bin in run 7"),
        ("UPDATE SipmBaseline SET MinRun = 8".into(), "SipmBaseline has no rows for run 7"),
        ("DROP TABLE SipmNoisePDF".into(), "no such table: SipmNoisePDF"),
    ] {
        let message = read(&changes, 7).err().unwrap_or_default();
        assert!(message.contains(wanted), "{changes}: {message}");
    }
}
