//! The masks, and the SiPMs' gains, from IC's database.

use super::noise::select_noise;
use super::sensors::select_sensors;
use super::{Sensor, open, selected_run};
use crate::error::refuse;
use crate::{Error, Result, Warning};
use detsim_core::response::{SipmCalibration, SipmConstants};
use rusqlite::Connection;
use std::collections::HashSet;

/// The spread of one photoelectron, in ADC counts, that IC takes for a run in which none was measured.
const USUAL_SIGMA: f64 = 2.24;

/// A run's sensors, each kind in order of id, with their masks and the SiPMs' constants.
pub struct Calibration {
    /// Masked ones too.
    pub pmts: Vec<Sensor>,
    /// Whether each of `pmts` is masked.
    pub masked_pmts: Vec<bool>,
    /// Masked ones too.
    pub sipms: Vec<Sensor>,
    /// The constants and masks of `sipms`.
    pub constants: SipmConstants,
    /// Doubts that did not stop the reading.
    pub warnings: Vec<Warning>,
}

/// Reads and checks the calibration that a configuration's `run_number` selects.
pub fn read_calibration(path: &str, run_number: i32) -> Result<Calibration> {
    open(path).and_then(|database| select(&database, run_number)).map_err(|error| error.reading(path))
}

fn select(database: &Connection, run_number: i32) -> Result<Calibration> {
    let run = selected_run(run_number);
    let [pmts, sipms] = select_sensors(database, run)?;
    for table in ["ChannelPosition", "ChannelMapping"] {
        refuse_repeats(table, run, &select_ids(database, table, run)?, pmts.iter().chain(&sipms))?;
    }
    let masked: HashSet<i32> = select_ids(database, "ChannelMask", run)?.into_iter().collect();
    let mut calibrations = select_gains(database, run, &sipms, &masked)?;

    let mut warnings = Vec::new();
    let (baselines, noise) = select_noise(database, run_number, &sipms, &mut warnings)?;
    for (index, (calibration, baseline)) in calibrations.iter_mut().zip(baselines).enumerate() {
        let (id, run) = (sipms[index].id, run_number.unsigned_abs());
        calibration.baseline = baseline;
        if !baseline.is_finite() {
            refuse!("SipmBaseline gives SiPM {id} an Energy of {baseline} in run {run}; correct it");
        }
        let wrong = noise.of(index).iter().find(|weight| !(0.0..f64::INFINITY).contains(*weight));
        if let Some(weight) = wrong.filter(|_| !calibration.masked) {
            refuse!(
                "SipmNoisePDF gives SiPM {id} a Probability of {weight} in run {run}; correct it, or mask the SiPM"
            );
        }
    }
    let masked_pmts = pmts.iter().map(|pmt| masked.contains(&pmt.id)).collect();
    Ok(Calibration {
        pmts,
        masked_pmts,
        sipms,
        constants: SipmConstants { sipms: calibrations, noise },
        warnings,
    })
}

/// The SensorID of each row of a run, ascending.
fn select_ids(database: &Connection, table: &str, run: i64) -> Result<Vec<i32>> {
    let query = format!(
        "SELECT SensorID FROM {table} WHERE ?1 BETWEEN MinRun AND MaxRun AND SensorID NOT NULL ORDER BY 1"
    );
    Ok(database.prepare(&query)?.query_map([run], |row| row.get(0))?.collect::<rusqlite::Result<_>>()?)
}

fn refuse_repeats<'a>(
    table: &str,
    run: i64,
    ids: &[i32],
    mut sensors: impl Iterator<Item = &'a Sensor>,
) -> Result<()> {
    let repeated = |id: i32| ids.get(ids.partition_point(|&other| other < id) + 1) == Some(&id);
    match sensors.find(|sensor| repeated(sensor.id)) {
        Some(Sensor { id, .. }) => refuse!("{table} has two rows for sensor {id} in run {run}; remove one"),
        None => Ok(()),
    }
}

/// The calibrations, as yet without baselines.
fn select_gains(
    database: &Connection,
    run: i64,
    sipms: &[Sensor],
    masked: &HashSet<i32>,
) -> Result<Vec<SipmCalibration>> {
    const QUERY: &str = "SELECT SensorID, Centroid, Sigma FROM ChannelGain
        WHERE ?1 BETWEEN MinRun AND MaxRun AND SensorID > 100 ORDER BY 1";
    // What is not a number becomes NaN, and is refused below unless the SiPM is masked.
    let number = |row: &rusqlite::Row, column| row.get(column).unwrap_or(f64::NAN);
    let mut rows: Vec<(i32, f64, f64)> = (database.prepare(QUERY)?)
        .query_map([run], |row| Ok((row.get(0)?, number(row, 1), number(row, 2))))?
        .collect::<rusqlite::Result<_>>()?;
    rows.retain(|(id, ..)| sipms.binary_search_by_key(id, |sipm| sipm.id).is_ok());
    refuse_repeats("ChannelGain", run, &rows.iter().map(|row| row.0).collect::<Vec<_>>(), sipms.iter())?;

    let measured = rows.iter().any(|(_, _, sigma)| sigma.abs() > 0.0);
    let calibration = |(id, gain, sigma): (i32, f64, f64)| {
        let masked = masked.contains(&id);
        let checked = |column: &str, value: f64| match value {
            _ if masked => Ok(if value.is_finite() { value } else { 0.0 }),
            0.0..f64::INFINITY => Ok(value),
            _ => Err(Error::Input(format!(
                "ChannelGain gives SiPM {id} a {column} {} in run {run}; make it 0 or more, or mask the SiPM",
                if value.is_nan() { "that is not a number".into() } else { format!("of {value}") }
            ))),
        };
        let (gain, sigma) =
            (checked("Centroid", gain)?, if measured { checked("Sigma", sigma)? } else { USUAL_SIGMA });
        Ok(SipmCalibration { gain, sigma, baseline: 0.0, masked })
    };
    rows.into_iter().map(calibration).collect()
}
