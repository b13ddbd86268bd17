//! The events of a file of hits.

use super::mapping::{EventKey, Run};
use super::mc_file::McFile;
use super::source::Summary;
use crate::error::refuse;
use crate::table::Table;
use crate::{Error, Result};
use detsim_core::hits::{Hit, Volume};
use detsim_core::limits;
use std::collections::BTreeMap;

const HIT_COLUMNS: [&str; 7] = ["event_id", "x", "y", "z", "time", "energy", "label"];
const MOST_LABELS: usize = 10;

/// Why the events in the range may give no light.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct HitCensus {
    /// The events with no energy in ACTIVE.
    pub without_active: usize,
    /// The events with energy in ACTIVE, but none nearer to the axis than the radius.
    pub outside_radius: usize,
    /// The first ten labels of the files that hold those events.
    pub labels: Vec<String>,
}

/// What a pass over a file's hits finds.
#[derive(Default)]
pub(super) struct HitFindings {
    /// The first fault of each event that has one.
    faults: BTreeMap<EventKey, Error>,
    labels: Vec<String>,
}

pub(super) fn hits_of(table: &Table) -> Result<Vec<Hit>> {
    let number = |name| table.column(name)?.floats();
    let (x, y, z, time, energy) =
        (number("x")?, number("y")?, number("z")?, number("time")?, number("energy")?);
    let labels = table.column("label")?.texts()?;
    let volumes: Vec<Volume> =
        labels.names.iter().map(|label| Volume::from_label(label.trim_end())).collect();
    let hit = |(row, &code): (usize, &u32)| Hit {
        x: x[row],
        y: y[row],
        z: z[row],
        time: time[row],
        energy: energy[row],
        volume: volumes[code as usize],
    };
    Ok(labels.codes.iter().enumerate().map(hit).collect())
}

fn add_labels(known: &mut Vec<String>, labels: &[String]) {
    for label in labels {
        if known.len() < MOST_LABELS && !known.contains(label) {
            known.push(label.clone());
        }
    }
}

/// Goes through the hits once, to list the events and to check every hit.
pub(super) fn list_events(file: &mut McFile, radius: f64) -> Result<(Vec<Summary>, HitFindings)> {
    let Some(table) = &mut file.tables[0] else {
        refuse!("there is no /MC/hits; leave this file out of files_in, or make it again with hits");
    };
    table.needs_labels = true;
    table.require_columns(&HIT_COLUMNS).map_err(|error| error.reading("/MC/hits"))?;
    let (mut events, mut findings) = (Vec::new(), HitFindings::default());
    let node = if file.file.is_some() { "/MC/hits " } else { "" };
    let visit = |table: &Table, runs: &[Run], first_row: usize| {
        add_labels(&mut findings.labels, &table.column("label")?.texts()?.names);
        let mut hits = hits_of(table)?.into_iter().zip(first_row..);
        for &Run { key, ref rows } in runs {
            let mut event = Summary::new(key);
            for (hit, row) in hits.by_ref().take(rows.len()) {
                if hit.volume == Volume::Active && hit.energy > 0.0 {
                    event.energy += hit.energy;
                    event.within_radius |= hit.x * hit.x + hit.y * hit.y < radius * radius;
                }
                if let Err(fault) = hit.check() {
                    let place = || format!("{node}row {row} (event {})", key.id);
                    findings.faults.entry(key).or_insert_with(|| Error::from(fault).reading(place()));
                }
            }
            events.push(event);
        }
        Ok(())
    };
    table.index_and_visit(&file.mapping, &HIT_COLUMNS, visit)?;
    events.sort_unstable_by_key(|event| event.key);
    events.dedup_by(|more, event| {
        if more.key == event.key {
            (event.energy, event.within_radius) =
                (event.energy + more.energy, event.within_radius | more.within_radius);
        }
        more.key == event.key
    });
    events.shrink_to_fit();
    for &Summary { key, .. } in &events {
        if let Err(fault) = limits::HITS.check(table.rows_of(key) as f64) {
            findings.faults.insert(key, fault.at(format_args!("event {}", key.id)).into());
        }
    }
    file.mapping.order(&mut events, |event| event.key);
    Ok((events, findings))
}

impl HitFindings {
    /// Refuses a fault in the chosen events, and counts them. `wi` is the energy per electron.
    pub fn judge(&mut self, chosen: &[Summary], wi: f64, census: &mut HitCensus) -> Result<()> {
        add_labels(&mut census.labels, &self.labels);
        for event in chosen {
            self.faults.remove(&event.key).map_or(Ok(()), Err)?;
            let electrons = limits::ELECTRONS.check(event.energy / wi);
            electrons.map_err(|error| error.at(format_args!("event {}", event.key.id)))?;
            census.without_active += usize::from(event.energy == 0.0);
            census.outside_radius += usize::from(event.energy > 0.0 && !event.within_radius);
        }
        Ok(())
    }
}
