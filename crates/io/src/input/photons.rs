//! The events of a full optical simulation: the photons that each sensor detected.

use super::mapping::{EventKey, Mapping, Run};
use super::mc_file::{McFile, SENSOR_KINDS};
use super::source::Summary;
use super::widths::Binnings;
use crate::error::refuse;
use crate::table::{Kind, Table};
use crate::{Error, Result, Warning};
use detsim_core::limits;
use detsim_core::photons::PhotonRow;
use std::collections::{BTreeMap, BTreeSet};

const PHOTON_COLUMNS: [&str; 3] = ["sensor_id", "time_bin", "charge"];
/// The places of `particles` and `sns_response` in `EVENT_LAYOUTS`.
const PARTICLES: usize = 1;
pub(super) const RESPONSE: usize = 2;

/// A sensor that has a position or a row in some input.
#[derive(Clone, Debug, PartialEq)]
pub struct SeenSensor {
    pub id: i32,
    /// Its name in `/MC/sns_positions`.
    pub name: Option<String>,
    /// The width of its bins, in ns, if `/MC/configuration` has one for that name.
    pub width: Option<f64>,
    /// Whether it has a row in an event of the range.
    pub lit: bool,
    /// The first input that has such a row, or else the first that places it.
    pub input: usize,
}

pub(super) fn photons_of(table: &Table) -> Result<Vec<PhotonRow>> {
    if table.rows() == 0 {
        return Ok(Vec::new());
    }
    let column = |name: &str, least: i64, most: i64| {
        let column = table.column(name)?;
        let values = column.integers()?;
        let least = if column.field.kind == Kind::Unsigned(8) { 0 } else { least };
        let (low, high) =
            values.iter().fold((most, least), |(low, high), &value| (low.min(value), high.max(value)));
        if low < least || high > most {
            refuse!(
                "the column \"{name}\" holds a value that is not from {least} to {most}; make the file again"
            );
        }
        Ok(values)
    };
    let sensors = column("sensor_id", 0, i32::MAX.into())?;
    let (bins, charges) = (column("time_bin", i64::MIN, i64::MAX)?, column("charge", 0, u32::MAX.into())?);
    let row = |((&sensor, &time_bin), &charge)| PhotonRow {
        sensor: sensor as i32,
        time_bin,
        charge: charge as u32,
    };
    Ok(sensors.iter().zip(bins.iter()).zip(charges.iter()).map(row).collect())
}

/// The widths of the PMTs' and of the SiPMs' bins, in ns.
pub(super) fn require_widths(file: &McFile) -> Result<[Option<f64>; 2]> {
    if file.tables[RESPONSE].is_none() {
        refuse!("there is no /MC/sns_response; give the output of a nexus run that follows the light");
    }
    let widths = Binnings::of(file)?.of_kinds();
    if let Some(kind) = widths.iter().position(Option::is_none) {
        refuse!(
            "/MC/configuration has no bin width for the {}s, which is a key that has \"{}\" and ends in \"binning\"; \
             give the output of a nexus run that follows the light (detsim takes files with hits alone)",
            ["PMT", "SiPM"][kind],
            SENSOR_KINDS[kind]
        );
    }
    Ok(widths)
}

/// The events are those that have particles. Without any, they are those that have photons.
pub(super) fn list_events(file: &mut McFile) -> Result<Vec<Summary>> {
    let keys: Vec<EventKey> = if let Some(ids) = &file.ids_2018 {
        let mut runs: Vec<Run> = ids.iter().map(|&id| Run::new(id, 0..0)).collect();
        Mapping::of_ids(ids).assign(&mut runs);
        runs.iter().map(|run| run.key).collect()
    } else {
        let has_particles = file.tables[PARTICLES].as_ref().is_some_and(|table| table.len() > 0);
        let which = if has_particles { PARTICLES } else { RESPONSE };
        file.index(which)?;
        let mut keys: Vec<_> = file.tables[which].iter().flat_map(|table| table.events()).collect();
        file.mapping.order(&mut keys, |&key| key);
        keys
    };
    Ok(keys.into_iter().map(Summary::new).collect())
}

/// Checks the rows, and adds the sensors of the `chosen` events to those seen so far.
pub(super) fn check_rows(
    file: &mut McFile,
    [all, chosen]: [&[Summary]; 2],
    input: usize,
    seen: &mut Vec<SeenSensor>,
) -> Result<Option<Warning>> {
    let mut sensors: BTreeMap<i32, SeenSensor> = seen.drain(..).map(|sensor| (sensor.id, sensor)).collect();
    let unnamed = |id| SeenSensor { id, name: None, width: None, lit: false, input };
    let (positions, binnings) = (file.sensor_positions()?, Binnings::of(file)?);
    if let Some(names) = positions.find("sensor_name").and_then(|names| names.texts().ok()) {
        for (&id, name) in positions.column("sensor_id")?.integers()?.iter().zip(names.iter()) {
            let Ok(id) = i32::try_from(id) else { continue };
            let sensor = sensors.entry(id).or_insert_with(|| unnamed(id));
            sensor.name.get_or_insert_with(|| name.to_owned());
            match sensor.width.zip(binnings.of_name(name)) {
                Some((before, now)) if before != now => refuse!(
                    "sensor {id} has bins of {now} ns, but of {before} ns in an earlier input; run these files apart"
                ),
                _ => sensor.width = sensor.width.or(binnings.of_name(name)),
            }
        }
    }

    let keys_of = |events: &[Summary]| events.iter().map(|event| event.key).collect::<BTreeSet<_>>();
    let (all, chosen) = (keys_of(all), keys_of(chosen));
    let visit = |table: &Table, runs: &[Run], first_row: usize| {
        for Run { key, rows } in runs.iter().filter(|run| chosen.contains(&run.key)) {
            let own = table.take(std::slice::from_ref(&(rows.start - first_row..rows.end - first_row)));
            let photons =
                photons_of(&own).map_err(|error| error.reading(format_args!("event {}", key.id)))?;
            for id in photons.chunk_by(|a, b| a.sensor == b.sensor).map(|rows| rows[0].sensor) {
                let sensor = sensors.entry(id).or_insert_with(|| unnamed(id));
                (sensor.input, sensor.lit) = (if sensor.lit { sensor.input } else { input }, true);
            }
            limits::SENSORS.check(sensors.len() as f64 / 2.0)?;
        }
        Ok(())
    };
    let Some(table) = &mut file.tables[RESPONSE] else { return Ok(None) };
    let checked = table.index_and_visit(&file.mapping, &PHOTON_COLUMNS, visit);
    checked.map_err(|error: Error| error.reading("/MC/sns_response"))?;
    seen.extend(sensors.into_values());

    let unlisted: Vec<EventKey> = table.events().filter(|key| !all.contains(key)).collect();
    Ok(unlisted.first().map(|first| Warning {
        code: "unlisted-events",
        message: format!(
            "{}: {} of its events, such as {}, have photons but no row in /MC/particles; they are left out, as in IC",
            file.name,
            unlisted.len(),
            first.id
        ),
    }))
}
