//! Sensor positions from IC's SQLite database.

use crate::error::refuse;
use crate::signature::{Format, require_format};
use crate::{Error, Result};
use rusqlite::{Connection, OpenFlags};

/// Run 0 stands for Monte Carlo, which uses the calibration of this run.
const MONTE_CARLO_RUN: i64 = 3012;

pub struct Sensor {
    pub id: i32,
    pub x: f64,
    pub y: f64,
}

const PMTS: &str = "SELECT DISTINCT SensorID, X, Y FROM ChannelPosition
    WHERE SensorID < 100 AND Label LIKE 'PMT%' AND ?1 BETWEEN MinRun AND MaxRun
      AND SensorID IN (SELECT SensorID FROM ChannelMapping WHERE ?1 BETWEEN MinRun AND MaxRun)
    ORDER BY SensorID";

const SIPMS: &str = "SELECT DISTINCT SensorID, X, Y FROM ChannelPosition
    WHERE SensorID > 100 AND ?1 BETWEEN MinRun AND MaxRun
      AND SensorID IN (SELECT SensorID FROM ChannelMapping WHERE ?1 BETWEEN MinRun AND MaxRun)
      AND SensorID IN (SELECT SensorID FROM ChannelGain WHERE ?1 BETWEEN MinRun AND MaxRun)
    ORDER BY SensorID";

/// The PMTs and the SiPMs of a run, each in order of id.
pub fn read_sensors(path: &str, run_number: i32) -> Result<[Vec<Sensor>; 2]> {
    let run = if run_number == 0 { MONTE_CARLO_RUN } else { i64::from(run_number).abs() };
    let read = || {
        require_format(path, Format::Sqlite)?;
        let database =
            Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY).map_err(not_ics)?;
        Ok([select(&database, "PMTs", PMTS, run)?, select(&database, "SiPMs", SIPMS, run)?])
    };
    read().map_err(|error: Error| error.reading(path))
}

fn not_ics(error: rusqlite::Error) -> Error {
    let cause = error.to_string();
    let cause = cause.split(" in SELECT").next().unwrap_or_default();
    Error::Input(format!(
        "cannot be read as IC's sensor database ({cause}); check the path, or copy it again"
    ))
}

fn select(database: &Connection, what: &str, query: &str, run: i64) -> Result<Vec<Sensor>> {
    let sensor = |row: &rusqlite::Row| Ok(Sensor { id: row.get(0)?, x: row.get(1)?, y: row.get(2)? });
    let sensors: Vec<Sensor> = database
        .prepare(query)
        .and_then(|mut query| query.query_map([run], sensor)?.collect())
        .map_err(not_ics)?;
    if sensors.is_empty() {
        refuse!("there are no {what} for run {run}; check run_number");
    }
    if let Some(pair) = sensors.windows(2).find(|pair| pair[0].id == pair[1].id) {
        refuse!("sensor {} has two positions in run {run}; correct ChannelPosition", pair[0].id);
    }
    Ok(sensors)
}
