//! The SiPMs' baselines and noise spectra. Unlike the other tables, these take run 0 as it is.

use super::{Sensor, open, pages};
use crate::error::refuse;
use crate::{Error, Result, Warning};
use detsim_core::limits::{self, Limit};
use detsim_core::response::NoiseSpectra;
use rusqlite::Connection;

const BASELINES: &str = "SipmBaseline";
const SPECTRA: &str = "SipmNoisePDF";

/// The noise spectra of a run, in order of SensorID, however many there are.
pub fn read_noise_spectra(path: &str, run_number: i32) -> Result<NoiseSpectra> {
    let read = || Ok(select_spectra(&open(path)?, i64::from(run_number).abs())?.1);
    read().map_err(|error: Error| error.reading(path))
}

/// A baseline and a spectrum for each of `sipms`, matched by rank in SensorID as IC matches them.
pub(super) fn select_noise(
    database: &Connection,
    run_number: i32,
    sipms: &[Sensor],
    warnings: &mut Vec<Warning>,
) -> Result<(Vec<f64>, NoiseSpectra)> {
    let run = i64::from(run_number).abs();
    let mut rows = select(database, BASELINES, ["SensorID", "Energy"], run)?.concat();
    rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
    if let Some(pair) = rows.windows(2).find(|pair| pair[0][0] == pair[1][0]) {
        refuse!("{BASELINES} has two rows for SiPM {} in run {run}; remove one", pair[0][0]);
    }
    let (ids, baselines): (Vec<f64>, Vec<f64>) = rows.into_iter().map(|[id, energy]| (id, energy)).unzip();
    warnings.extend(match_by_rank(BASELINES, run, &ids, sipms)?);
    let (ids, spectra) = select_spectra(database, run)?;
    warnings.extend(match_by_rank(SPECTRA, run, &ids, sipms)?);
    Ok((baselines, spectra))
}

fn match_by_rank(table: &str, run: i64, ids: &[f64], sipms: &[Sensor]) -> Result<Option<Warning>> {
    if ids.len() != sipms.len() {
        refuse!(
            "{table} has rows for {} SiPMs in run {run}, but the run has {} SiPMs (those in all of \
             ChannelPosition, ChannelMapping and ChannelGain); add the missing rows, or check run_number",
            ids.len(),
            sipms.len()
        );
    }
    Ok(ids.iter().zip(sipms).find(|(id, sipm)| **id != f64::from(sipm.id)).map(|(id, sipm)| Warning {
        code: "sensor-ids-differ",
        message: format!(
            "{table} has other SensorIDs than the SiPMs of run {run}. They are matched in ascending order, as \
             in IC, so SiPM {} takes the rows of {id}; check the table",
            sipm.id
        ),
    }))
}

fn select_spectra(database: &Connection, run: i64) -> Result<(Vec<f64>, NoiseSpectra)> {
    let parts = select(database, SPECTRA, ["SensorID", "BinEnergyPes", "Probability"], run)?;
    let rows = || parts.iter().flatten().copied();
    let (mut ids, mut centres) = (Ranks::default(), Ranks::default());
    for [id, centre, _] in rows() {
        ids.add(id, &limits::SENSORS)?;
        centres.add(centre, &limits::NOISE_BINS)?;
    }
    let bins = centres.values.len();
    if bins < 2 {
        refuse!("{SPECTRA} has one bin in run {run}, so the bins have no width; give two or more");
    }
    let mut weights = vec![f64::NAN; limits::TABLE_VALUES.check((ids.values.len() * bins) as f64)?];
    for [id, centre, weight] in rows() {
        let place = &mut weights[ids.rank(id) * bins + centres.rank(centre)];
        if !place.is_nan() {
            refuse!("{SPECTRA} has two rows for SiPM {id} at {centre} pe in run {run}; remove one");
        }
        *place = weight;
    }
    if let Some(place) = weights.iter().position(|weight| weight.is_nan()) {
        refuse!(
            "{SPECTRA} has no row for SiPM {} at {} pe in run {run}; give all SiPMs the same bins",
            ids.values[place / bins],
            centres.values[place % bins]
        );
    }
    Ok((ids.values, NoiseSpectra { centres: centres.values, weights }))
}

/// A run's rows, in parts and in any order. There is at least one.
fn select<const N: usize>(
    database: &Connection,
    table: &str,
    columns: [&str; N],
    run: i64,
) -> Result<Vec<Vec<[f64; N]>>> {
    let parts = match pages::rows_of_run(database, table, columns, run) {
        Some(parts) => parts,
        None => vec![select_by_query(database, table, columns, run)?],
    };
    if parts.iter().all(Vec::is_empty) {
        let note = if run == 0 { " (here run 0 does not stand for 3012)" } else { "" };
        refuse!("{table} has no rows for run {run}{note}; check run_number");
    }
    Ok(parts)
}

fn select_by_query<const N: usize>(
    database: &Connection,
    table: &str,
    columns: [&str; N],
    run: i64,
) -> Result<Vec<[f64; N]>> {
    let names = columns.join(", ");
    let query =
        format!("SELECT {names} FROM {table} WHERE MinRun <= ?1 AND (MaxRun IS NULL OR MaxRun >= ?1)");
    let (mut query, mut found) = (database.prepare(&query)?, Vec::new());
    let mut rows = query.query([run])?;
    while let Some(row) = rows.next()? {
        let mut values = [0.0; N];
        for (column, value) in values.iter_mut().enumerate() {
            let Ok(number) = row.get(column) else {
                refuse!(
                    "{table} has a row of run {run} whose {} is not a number; correct it",
                    columns[column]
                );
            };
            *value = number;
        }
        found.push(values);
    }
    Ok(found)
}

/// Distinct values, ascending. Rows mostly come in some order, so a search starts beside the last.
#[derive(Default)]
struct Ranks {
    values: Vec<f64>,
    last: usize,
}

impl Ranks {
    /// How many of the values are below this one.
    #[inline]
    fn rank(&mut self, value: f64) -> usize {
        let near = (self.last..self.last + 2).find(|&at| self.values.get(at) == Some(&value));
        self.last = near.unwrap_or_else(|| self.values.partition_point(|known| *known < value));
        self.last
    }

    #[inline]
    fn add(&mut self, value: f64, limit: &Limit) -> Result<()> {
        let rank = self.rank(value);
        if self.values.get(rank) != Some(&value) {
            limit.check(self.values.len() as f64 + 1.0).map_err(|error| error.at(SPECTRA))?;
            self.values.insert(rank, value);
        }
        Ok(())
    }
}
