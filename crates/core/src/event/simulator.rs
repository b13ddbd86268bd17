//! The steps of the model, applied to one event.

use super::{Cloud, Deposits, Detected, Drifted, Ionized, Physics, sample_s1};
use crate::hits::{Hit, Volume, fingerprint};
use crate::random::Key;
use crate::s2::{Binning, Timing, sample_waveforms};
use crate::tables::{LightTable, S1Table};
use crate::trigger::{Light, Readout};
use crate::waveforms::Counts;
use crate::{Compute, Result, ensure};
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

impl Deposits {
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

    /// Drops the hits that come `max_time` or more after the first, and those outside ACTIVE and BUFFER.
    /// The window starts at floor(first time / W) × W, with W the wider of the two bins.
    ///
    /// The hits must have passed [`Hit::check`].
    pub fn select(&self, event_id: i64, mut hits: Vec<Hit>) -> Deposits {
        let earliest = |hits: &[Hit]| hits.iter().map(|hit| hit.time).reduce(f64::min).unwrap_or(0.0);
        let (first, all) = (earliest(&hits), hits.len());
        hits.retain(|hit| hit.time - first < self.readout.max_time);
        let delayed_hits = all - hits.len();
        hits.retain(|hit| hit.volume != Volume::Other);

        let key = self.key.child(event_id as u64).child(fingerprint(&hits));
        let (first, grid) = (earliest(&hits), self.readout.widest_bin());
        let on_grid = (first / grid).floor() * grid;
        // In a slow decay, doubles lie further apart than the bins, and rounding could miss the window.
        let start = if (first - on_grid).abs() <= grid { on_grid } else { first };
        for hit in &mut hits {
            hit.time = (hit.time - start).max(0.0);
        }
        Deposits { key, start, delayed_hits, hits }
    }

    /// Makes each ACTIVE hit's electrons, and loses some to attachment.
    ///
    /// With N = energy / `wi` and F = `fano_factor`, a hit makes Poisson(N) electrons if N F < 1, and
    /// otherwise Normal(N, variance N F), rounded. Each survives with probability
    /// exp(−z / `drift_velocity` / `lifetime`).
    pub fn ionize(&self, deposits: Deposits) -> Result<Ionized> {
        let cloud = Cloud::new(&deposits.hits, &self.physics, deposits.key(Draws::Ionization))?;
        Ok(Ionized { deposits, cloud })
    }

    /// Brings the electrons to the gate, and draws their EL photons.
    ///
    /// Each moves by Normal(0, `transverse_diffusion` √z) in x and in y, and by
    /// Normal(0, `longitudinal_diffusion` √z) in z, and arrives after z / `drift_velocity`. It makes
    /// Normal(G, variance G × `conde_policarpo_factor`) photons, rounded, with G = `el_gain`.
    pub fn drift(&self, ionized: Ionized, compute: &Compute) -> Result<Drifted> {
        let key = ionized.deposits.key(Draws::Drift);
        Drifted::from_cloud(ionized, self.physics, key, compute)
    }

    /// Gives each bin of each sensor Poisson(expected S1 + expected S2) photoelectrons. SiPMs get no S1.
    ///
    /// The window ends when the last electron has crossed the gap, and lasts `max_time` at most.
    pub fn detect(&self, drifted: &Drifted, compute: &Compute) -> Result<Detected> {
        let (deposits, grid) = (&drifted.deposits, self.readout.widest_bin());
        let gap = self.tables.pmt.geometry().gap.max(self.tables.sipm.geometry().gap);
        let last_light = drifted.last_arrival + gap / self.physics.el_drift_velocity;
        let length = ((last_light / grid).ceil() * grid).max(grid).min(self.readout.max_time);
        let [pmts, sipms] = self.planes().map(|(table, width)| (table, self.timing(width, length)));
        let bins =
            |(table, timing): &(&dyn LightTable, Timing)| Ok(Binning::new(timing, table.geometry())?.bins);

        let (ws, width) = (self.physics.ws, self.readout.pmt_width);
        let (mut pmt, s1_photons) =
            sample_s1(&deposits.hits, &self.tables.s1, ws, width, bins(&pmts)?, deposits.key(Draws::S1))?;
        let mut sipm = Counts::dark(sipms.0.geometry().sensors, bins(&sipms)?);

        drifted.for_each_wave(|index, electrons| {
            let add_s2 = |counts: &mut Counts, (table, timing): &(&dyn LightTable, Timing), draws| {
                let key = deposits.key(draws).child(index as u64);
                let s2 = sample_waveforms(electrons, *table, timing, key, compute)?;
                *counts = std::mem::take(counts).plus(s2)?;
                Ok(())
            };
            let (pmt_done, sipm_done) = rayon::join(
                || add_s2(&mut pmt, &pmts, Draws::Pmt),
                || add_s2(&mut sipm, &sipms, Draws::Sipm),
            );
            pmt_done.and(sipm_done)
        })?;
        let light = Light { key: deposits.key(Draws::Timestamp), delay: 0, pmt, sipm };
        Ok(Detected { light, s1_photons, cut_short: last_light > length })
    }
}
