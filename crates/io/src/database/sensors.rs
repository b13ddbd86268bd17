//! Sensor positions from IC's SQLite database.

use super::{open, selected_run};
use crate::error::refuse;
use crate::{Error, Result};
use rusqlite::Connection;

/// A sensor's id, and its position in mm.
pub struct Sensor {
    pub id: i32,
    pub x: f64,
    pub y: f64,
}

struct SensorKind {
    name: &'static str,
    /// Picks its rows of ChannelPosition.
    condition: &'static str,
    described: &'static str,
    /// The other tables that must list a sensor.
    also_in: &'static [&'static str],
}

const PMTS: SensorKind = SensorKind {
    name: "PMTs",
    condition: "SensorID < 100 AND Label LIKE 'PMT%'",
    described: "a SensorID below 100 whose Label starts with PMT",
    also_in: &["ChannelMapping"],
};

const SIPMS: SensorKind = SensorKind {
    name: "SiPMs",
    condition: "SensorID > 100",
    described: "a SensorID above 100",
    also_in: &["ChannelMapping", "ChannelGain"],
};

/// The PMTs and the SiPMs of a run, each in order of id.
pub fn read_sensors(path: &str, run_number: i32) -> Result<[Vec<Sensor>; 2]> {
    let read = || select_sensors(&open(path)?, selected_run(run_number));
    read().map_err(|error: Error| error.reading(path))
}

pub(super) fn select_sensors(database: &Connection, run: i64) -> Result<[Vec<Sensor>; 2]> {
    Ok([select(database, &PMTS, run)?, select(database, &SIPMS, run)?])
}

fn select(database: &Connection, kind: &SensorKind, run: i64) -> Result<Vec<Sensor>> {
    const IN_RUN: &str = "?1 BETWEEN MinRun AND MaxRun";
    let listed = |table| format!(" AND SensorID IN (SELECT SensorID FROM {table} WHERE {IN_RUN})");
    let query = format!(
        "SELECT DISTINCT SensorID, X, Y FROM ChannelPosition WHERE {} AND {IN_RUN}{} ORDER BY SensorID",
        kind.condition,
        kind.also_in.iter().map(listed).collect::<String>()
    );
    let sensor = |row: &rusqlite::Row| Ok(Sensor { id: row.get(0)?, x: row.get(1)?, y: row.get(2)? });
    let sensors: Vec<Sensor> =
        database.prepare(&query)?.query_map([run], sensor)?.collect::<rusqlite::Result<_>>()?;
    if sensors.is_empty() {
        return Err(Error::Input(why_none(database, kind, run)?));
    }
    if let Some(pair) = sensors.windows(2).find(|pair| pair[0].id == pair[1].id) {
        refuse!("sensor {} has two positions in run {run}; correct ChannelPosition", pair[0].id);
    }
    Ok(sensors)
}

/// Blames the run only if another run could have such sensors.
fn why_none(database: &Connection, kind: &SensorKind, run: i64) -> Result<String> {
    let SensorKind { name, condition, described, also_in } = kind;
    let placed = format!("SensorID IN (SELECT SensorID FROM ChannelPosition WHERE {condition})");
    let (mut first, mut last) = (0.0, f64::INFINITY);
    for table in ["ChannelPosition"].iter().chain(*also_in) {
        let query = format!("SELECT min(MinRun), max(MaxRun) FROM {table} WHERE {placed}");
        let runs: (Option<f64>, Option<f64>) = database.query_row(&query, [], |row| row.try_into())?;
        let (Some(from), Some(to)) = runs else {
            return Ok(format!(
                "there are no {name} for any run: {table} has no row of one ({described}, with a MinRun and a \
                 MaxRun); add them, or correct detector_db"
            ));
        };
        (first, last) = (from.max(first), to.min(last));
    }
    Ok(match first <= last {
        true => format!(
            "there are no {name} for run {run} (their rows span runs {first} to {last}); check run_number"
        ),
        false => format!(
            "there are no {name} for any run: ChannelPosition and {} have no run in common; correct their MinRun and MaxRun",
            also_in.join(" and ")
        ),
    })
}
