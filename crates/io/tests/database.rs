use detsim_io::database::read_sensors;
use rusqlite::Connection;
use std::path::PathBuf;

/// A database of one PMT and one SiPM, for runs 3000 to 4000, which is removed afterwards.
struct Database(PathBuf, Connection);

impl Database {
    fn new(name: &str, changes: &str) -> Self {
        let folder = std::env::temp_dir().join(format!("detsim-{}-{name}", std::process::id()));
        std::fs::create_dir_all(&folder).unwrap();
        let path = folder.join("a %41 #b.sqlite3");
        let writer = Connection::open(&path).unwrap();
        let tables = "CREATE TABLE ChannelPosition (MinRun, MaxRun, SensorID, Label, X, Y);
            INSERT INTO ChannelPosition VALUES (3000, 4000, 0, 'PMT0', 1.0, 2.0), (3000, 4000, 1000, 'S', 3.0, 4.0);
            CREATE TABLE ChannelMapping AS SELECT MinRun, MaxRun, SensorID FROM ChannelPosition;
            CREATE TABLE ChannelGain AS SELECT * FROM ChannelMapping;";
        writer.execute_batch(&format!("{tables}{changes}")).unwrap();
        Self(path, writer)
    }

    fn sipm_x(&self, run: i32) -> Result<f64, String> {
        let sensors = read_sensors(self.0.to_str().unwrap(), run);
        sensors.map(|[_, sipms]| sipms[0].x).map_err(|error| error.to_string())
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(self.0.parent().unwrap());
    }
}

#[test]
fn a_database_that_cannot_be_locked_is_read_unless_it_is_being_written() {
    let database = Database::new("locked", "BEGIN EXCLUSIVE;");
    assert_eq!(database.sipm_x(0), Ok(3.0));
    database.1.execute_batch("UPDATE ChannelPosition SET X = 9").unwrap();
    assert!(database.sipm_x(0).unwrap_err().contains("another program is writing it"));
    database.1.execute_batch("COMMIT").unwrap();
    assert_eq!(database.sipm_x(0), Ok(9.0));
}

#[test]
fn the_run_is_blamed_only_if_another_run_has_sensors() {
    let message = Database::new("run", "").sipm_x(5000).unwrap_err();
    assert!(message.contains("runs 3000 to 4000); check run_number"), "{message}");
    for (change, cause) in [
        ("DELETE FROM ChannelPosition WHERE SensorID > 100", "no SiPMs for any run: ChannelPosition has no"),
        ("DELETE FROM ChannelGain", "no SiPMs for any run: ChannelGain has no"),
        ("UPDATE ChannelGain SET MaxRun = NULL", "no SiPMs for any run: ChannelGain has no"),
        ("UPDATE ChannelGain SET MinRun = 1, MaxRun = 2", "no run in common"),
        ("UPDATE ChannelPosition SET Label = 'tube'", "no PMTs for any run"),
    ] {
        let message = Database::new("none", change).sipm_x(0).unwrap_err();
        assert!(message.contains(cause) && !message.contains("run_number"), "{message}");
    }
}
