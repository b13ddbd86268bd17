//! A new database that holds sensor positions and nothing else.

use super::Sensor;
use crate::{Error, Result};
use rusqlite::{Connection, params};

/// The tables that IC reads to list its sensors. Each row also has the first and the last run that it holds for.
const TABLES: [(&str, &str); 6] = [
    ("ChannelPosition", "SensorID integer, Label text, Type text, X float, Y float"),
    ("ChannelMapping", "ElecID integer, SensorID integer"),
    ("ChannelGain", "SensorID integer, Centroid float, ErrorCentroid float, Sigma float, ErrorSigma float"),
    ("ChannelMask", "SensorID integer"),
    ("PmtNoiseRms", "ElecID integer, noise_rms double"),
    ("PmtBlr", "ElecID integer, coeff_c double, coeff_blr double"),
];
/// Above the size of any run number.
const LAST_RUN: i64 = 1 << 31;

/// Writes the sensors for every run into a new or empty file. Their gains are NULL: none is made up.
pub fn write_sensors(path: &str, pmts: &[Sensor], sipms: &[Sensor]) -> Result<()> {
    let write = || {
        // Nobody else knows the file yet, so it needs neither locks nor a journal.
        let database = Connection::open(super::uri(path, "nolock=1"))?;
        database.execute_batch("PRAGMA journal_mode = OFF; BEGIN")?;
        for (name, columns) in TABLES {
            database
                .execute(&format!("CREATE TABLE {name} (MinRun integer, MaxRun integer, {columns})"), [])?;
        }
        for (kind, sensors) in [("PMT", pmts), ("SiPM", sipms)] {
            let mut insert =
                database.prepare("INSERT INTO ChannelPosition VALUES (0, ?1, ?2, ?3 || ?2, ?3, ?4, ?5)")?;
            for Sensor { id, x, y } in sensors {
                insert.execute(params![LAST_RUN, id, kind, x, y])?;
            }
        }
        database.execute_batch(
            "INSERT INTO ChannelMapping SELECT MinRun, MaxRun, SensorID, SensorID FROM ChannelPosition;
             INSERT INTO ChannelGain (MinRun, MaxRun, SensorID) SELECT MinRun, MaxRun, SensorID FROM ChannelPosition;
             COMMIT",
        )
    };
    write().map_err(|error| Error::Storage(error.to_string()))
}
