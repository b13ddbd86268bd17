//! The steps of the model, applied to one event.

use super::{
    Cloud, Event, Filter, Physics, Readout, Step, light_outside, place_buffers, sample_s1, trigger_bins,
};
use crate::electrons::ElectronList;
use crate::hits::{Volume, fingerprint};
use crate::random::Key;
use crate::s2::{Binning, Timing, sample_waveforms};
use crate::tables::{LightTable, S1Table};
use crate::waveforms::Counts;
use crate::{Compute, Result, ensure, limits};
use std::sync::Arc;

#[derive(Clone)]
pub struct Tables {
    pub s1: Arc<S1Table>,
    pub pmt: Arc<dyn LightTable>,
    pub sipm: Arc<dyn LightTable>,
}

/// The random streams of an event. Renumbering them changes every count.
#[derive(Clone, Copy)]
enum Draws {
    Ionization = 0,
    Drift = 1,
    S1 = 2,
    Pmt = 3,
    Sipm = 4,
    Timestamp = 5,
}

impl Event {
    fn key(&self, draws: Draws) -> Key {
        self.key.child(draws as u64)
    }
}

pub struct Simulator {
    physics: Physics,
    pub readout: Readout,
    pub tables: Tables,
    key: Key,
}

impl Simulator {
    pub fn new(physics: Physics, readout: Readout, tables: Tables, seed: u64) -> Result<Self> {
        physics.check()?;
        readout.check()?;
        let (s1, s2) = (tables.s1.sensors(), tables.pmt.geometry().sensors);
        ensure!(s1 == s2, "the S1 table has {s1} PMTs but the S2 table has {s2}; use tables of one detector");
        let simulator = Self { physics, readout, tables, key: Key::from_seed(seed) };
        for (table, width) in simulator.planes() {
            Binning::new(&simulator.timing(width, readout.max_time), table.geometry())?;
        }
        Ok(simulator)
    }

    fn planes(&self) -> [(&dyn LightTable, f64); 2] {
        [(&*self.tables.pmt, self.readout.pmt_width), (&*self.tables.sipm, self.readout.sipm_width)]
    }

    fn timing(&self, bin_width: f64, length: f64) -> Timing {
        Timing { el_drift_velocity: self.physics.el_drift_velocity, bin_width, start: 0.0, length }
    }

    /// Applies the event's next step, which does nothing once it has failed a filter.
    pub fn apply(&self, step: Step, event: &mut Event, compute: &Compute) -> Result<()> {
        compute.checkpoint()?;
        ensure!(Step::ALL.get(event.steps_done) == Some(&step), "the step {step:?} comes out of order");
        if event.failed.is_none() {
            event.failed = match step {
                Step::SelectHits => Ok(self.select_hits(event)),
                Step::Ionize => self.ionize(event),
                Step::Drift => self.drift(event, compute),
                Step::Detect => self.detect(event, compute),
                Step::Trigger => self.trigger(event),
            }
            .map_err(|error| error.at(format_args!("event {}", event.id)))?;
        }
        event.steps_done += 1;
        Ok(())
    }

    fn select_hits(&self, event: &mut Event) -> Option<Filter> {
        let earliest = |event: &Event| event.hits.iter().map(|hit| hit.time).fold(f64::INFINITY, f64::min);
        let (first, all) = (earliest(event), event.hits.len());
        event.hits.retain(|hit| hit.time - first < self.readout.max_time);
        event.delayed_hits = all - event.hits.len();
        event.hits.retain(|hit| hit.volume != Volume::Other);
        if !event.hits.iter().any(|hit| hit.volume == Volume::Active && hit.energy > 0.0) {
            return Some(Filter::ActiveHits);
        }

        event.key = self.key.child(event.id as u64).child(fingerprint(&event.hits));
        let grid = self.readout.widest_bin();
        event.start = (earliest(event) / grid).floor() * grid;
        for hit in &mut event.hits {
            hit.time = (hit.time - event.start).max(0.0);
        }
        None
    }

    fn ionize(&self, event: &mut Event) -> Result<Option<Filter>> {
        event.cloud = Cloud::new(&event.hits, &self.physics, event.key(Draws::Ionization))?;
        Ok(None)
    }

    fn drift(&self, event: &mut Event, compute: &Compute) -> Result<Option<Filter>> {
        event.last_arrival = f64::NEG_INFINITY;
        let fits = event.cloud.waves().len() == 1;
        for wave in event.cloud.waves() {
            compute.checkpoint()?;
            let electrons = event.cloud.drift(wave, &self.physics, event.key(Draws::Drift));
            event.el_photons += electrons.view().total_photons();
            let later = |last: f64, &time: &f64| if time > last { time } else { last };
            event.last_arrival = electrons.t.iter().fold(event.last_arrival, later);
            event.electrons = fits.then_some(electrons);
        }
        Ok((event.el_photons == 0).then_some(Filter::DarkEvents))
    }

    fn detect(&self, event: &mut Event, compute: &Compute) -> Result<Option<Filter>> {
        let grid = self.readout.widest_bin();
        let gap = self.tables.pmt.geometry().gap.max(self.tables.sipm.geometry().gap);
        let end = ((event.last_arrival + gap / self.physics.el_drift_velocity) / grid).ceil() * grid;
        let length = end.max(grid).min(self.readout.max_time);
        let [pmt, sipm] = self.planes().map(|(table, width)| (table, self.timing(width, length)));
        let bins =
            |(table, timing): &(&dyn LightTable, Timing)| Ok(Binning::new(timing, table.geometry())?.bins);

        let (ws, width) = (self.physics.ws, self.readout.pmt_width);
        (event.pmt, event.s1_photons) =
            sample_s1(&event.hits, &self.tables.s1, ws, width, bins(&pmt)?, event.key(Draws::S1))?;
        event.sipm = Counts::dark(sipm.0.geometry().sensors, bins(&sipm)?);

        let (drift_key, pmt_key, sipm_key) =
            (event.key(Draws::Drift), event.key(Draws::Pmt), event.key(Draws::Sipm));
        for (index, wave) in event.cloud.waves().enumerate() {
            let electrons =
                event.electrons.take().unwrap_or_else(|| event.cloud.drift(wave, &self.physics, drift_key));
            let add_s2 =
                |counts: &mut Counts, (table, timing): &(&dyn LightTable, Timing), key: Key| -> Result<()> {
                    let s2 =
                        sample_waveforms(electrons.view(), *table, timing, key.child(index as u64), compute)?;
                    *counts = std::mem::take(counts).plus(s2)?;
                    Ok(())
                };
            let (pmt_done, sipm_done) = rayon::join(
                || add_s2(&mut event.pmt, &pmt, pmt_key),
                || add_s2(&mut event.sipm, &sipm, sipm_key),
            );
            pmt_done.and(sipm_done)?;
        }
        Ok(None)
    }

    fn trigger(&self, event: &mut Event) -> Result<Option<Filter>> {
        let triggers = trigger_bins(&event.pmt, &self.readout);
        let jitter = event.key(Draws::Timestamp).stream().uniform();
        event.buffers = place_buffers(event.id, &triggers, &self.readout, jitter)?;
        event.light_outside = [
            light_outside(&event.pmt, event.buffers.iter().map(|buffer| &buffer.pmt_bins)),
            light_outside(&event.sipm, event.buffers.iter().map(|buffer| &buffer.sipm_bins)),
        ];
        Ok(triggers.is_empty().then_some(Filter::Signal))
    }

    /// Draws again the very electrons that made the event's light. Times count from the window's start.
    pub fn electrons(&self, event: &Event) -> Result<ElectronList> {
        let count = limits::LISTED_ELECTRONS.check(event.cloud.surviving() as f64)?;
        Ok(event.cloud.drift(0..count, &self.physics, event.key(Draws::Drift)))
    }
}
