//! The constants of the PMTs' electronics, from IC's database.

use super::{open, selected_run};
use crate::error::refuse;
use crate::{Result, Warning};
use detsim_core::electronics::{HumSpectrum, Pmt, PmtConstants};
use rusqlite::Connection;

const IN_RUN: &str = "MinRun <= ?1 AND (MaxRun IS NULL OR MaxRun >= ?1)";
const SPECTRUM: &str = "PMTFELowFrequencyNoise";
const BOXES: &str = "PMTFEMapping";

/// Reads and checks the constants of these PMTs, each given by its id and whether it is masked.
pub fn read_pmt_constants(
    path: &str,
    run_number: i32,
    pmts: &[(i32, bool)],
) -> Result<(PmtConstants, Vec<Warning>)> {
    open(path).and_then(|database| select(&database, run_number, pmts)).map_err(|error| error.reading(path))
}

/// A table's rows for one run. What is null or no number is NaN.
struct Rows {
    table: &'static str,
    run: i64,
    rows: Vec<Vec<f64>>,
}

impl Rows {
    fn select(database: &Connection, table: &'static str, columns: &[&str], run: i64) -> Result<Self> {
        // With its table's name before it, a missing column is an error and not a text.
        let quoted: Vec<_> =
            columns.iter().map(|name| format!("{table}.\"{}\"", name.replace('"', "\"\""))).collect();
        let mut query =
            database.prepare(&format!("SELECT {} FROM {table} WHERE {IN_RUN}", quoted.join(", ")))?;
        let numbers =
            |row: &rusqlite::Row| Ok((0..columns.len()).map(|at| row.get(at).unwrap_or(f64::NAN)).collect());
        let rows = query.query_map([run], numbers)?.collect::<rusqlite::Result<_>>()?;
        Ok(Self { table, run, rows })
    }

    /// The other columns of the row whose first is `key`.
    fn find(&self, key: i32, whose: &str) -> Result<Option<&[f64]>> {
        let mut found = self.rows.iter().filter(|row| row[0] == f64::from(key));
        let first = found.next();
        if found.next().is_some() {
            refuse!("{} has two rows for {whose} in run {}; remove one", self.table, self.run);
        }
        Ok(first.map(|row| &row[1..]))
    }

    fn require(&self, key: i32, whose: &str) -> Result<&[f64]> {
        match self.find(key, whose)? {
            Some(row) => Ok(row),
            None => refuse!(
                "{} has no row for {whose} in run {}; add one, or check run_number",
                self.table,
                self.run
            ),
        }
    }
}

fn select(
    database: &Connection,
    run_number: i32,
    wanted: &[(i32, bool)],
) -> Result<(PmtConstants, Vec<Warning>)> {
    let run = selected_run(run_number);
    let channels = Rows::select(database, "ChannelMapping", &["SensorID", "ElecID"], run)?;
    let gains = Rows::select(database, "ChannelGain", &["SensorID", "Centroid", "Sigma"], run)?;
    let couplings = Rows::select(database, "PmtBlr", &["ElecID", "coeff_blr", "coeff_c"], run)?;
    // In these tables run 0 stays 0.
    let hum_run = i64::from(run_number).abs();
    let hum = select_hum(database, hum_run)?;

    let (mut pmts, mut warnings) = (Vec::new(), Vec::new());
    for &(id, masked) in wanted {
        let name = format!("PMT {id}");
        let channel = channels.require(id, &name)?[0];
        if f64::from(channel as i32) != channel {
            refuse!("ChannelMapping gives {name} no whole number for its ElecID in run {run}; correct it");
        }
        let channel = channel as i32;
        let or_zero = |value: f64| if value.is_nan() { 0.0 } else { value };
        let [gain, sigma] =
            gains.find(id, &name)?.map_or([0.0; 2], |row| [or_zero(row[0]).abs(), or_zero(row[1])]);
        let coupling = couplings.require(channel, &format!("ElecID {channel} ({name})"))?;
        let front_end = match &hum {
            None => None,
            Some((spectrum, boxes)) => match (boxes.require(id, &name)?[0], spectrum.magnitudes.len()) {
                (at, count) if at == (at as usize) as f64 && (at as usize) < count => Some(at as usize),
                (at, count) => refuse!(
                    "{BOXES} puts {name} in box {at} in run {hum_run}, but {SPECTRUM} has {count} boxes, counted from 0; correct one of them"
                ),
            },
        };
        pmts.push(Pmt { id, channel, gain, sigma, beta: coupling[0], gamma: coupling[1], masked, front_end });
    }

    if hum.is_none() {
        let message = format!(
            "{SPECTRUM} or {BOXES} has no rows for run {hum_run}, so the PMTs get no low-frequency noise"
        );
        warnings.push(Warning { code: "no-low-frequency-noise", message });
    }
    let blind: Vec<String> =
        pmts.iter().filter(|pmt| pmt.gain == 0.0).map(|pmt| pmt.id.to_string()).collect();
    if !blind.is_empty() {
        let message = format!(
            "ChannelGain has no gain in run {run} for these PMTs, whose waveforms will be noise alone: {}",
            blind.join(", ")
        );
        warnings.push(Warning { code: "no-pmt-gain", message });
    }
    let constants = PmtConstants { pmts, hum: hum.map(|(spectrum, _)| spectrum).unwrap_or_default() };
    constants.check().map_err(|error| error.at(format_args!("run {run}")))?;
    Ok((constants, warnings))
}

/// The spectrum and the PMTs' boxes, if the run has both.
fn select_hum(database: &Connection, run: i64) -> Result<Option<(HumSpectrum, Rows)>> {
    let columns_of = |table: &str| -> rusqlite::Result<Vec<String>> {
        database
            .prepare("SELECT name FROM pragma_table_info(?1) ORDER BY cid")?
            .query_map([table], |row| row.get(0))?
            .collect()
    };
    let names = columns_of(SPECTRUM)?;
    if names.is_empty() || columns_of(BOXES)?.is_empty() {
        return Ok(None);
    }
    let magnitudes = names.iter().map(String::as_str).filter(|name| name.contains("FE"));
    let columns: Vec<&str> = ["Frequency"].into_iter().chain(magnitudes).collect();
    let rows = Rows::select(database, SPECTRUM, &columns, run)?.rows;
    let boxes = Rows::select(database, BOXES, &["SensorID", "FEBox"], run)?;
    let column = |at: usize| rows.iter().map(|row| row[at]).collect();
    let spectrum =
        HumSpectrum { frequencies: column(0), magnitudes: (1..columns.len()).map(column).collect() };
    Ok((!rows.is_empty() && !boxes.rows.is_empty()).then_some((spectrum, boxes)))
}
