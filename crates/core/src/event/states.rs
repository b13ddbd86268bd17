//! What passes between detsim's steps.

use super::cloud::WAVE;
use super::{Cloud, Physics};
use crate::electrons::{ElectronList, Electrons};
use crate::hits::{Hit, Volume};
use crate::random::Key;
use crate::trigger::Light;
use crate::{Compute, Result, limits};

/// The hits that give light.
#[derive(Clone)]
pub struct Deposits {
    /// The root of the event's draws.
    pub key: Key,
    /// When the window begins, on the clock of the hits. Every later time counts from here.
    pub start: f64,
    /// How many hits came `max_time` or more after the first, and were dropped.
    pub delayed_hits: usize,
    pub hits: Vec<Hit>,
}

impl Deposits {
    /// The filter `active_hits`.
    pub fn has_active_energy(&self) -> bool {
        self.hits.iter().any(|hit| hit.volume == Volume::Active && hit.energy > 0.0)
    }
}

/// The electrons that will survive the drift, still where they were made.
pub struct Ionized {
    pub deposits: Deposits,
    pub cloud: Cloud,
}

enum AtGate {
    Listed(ElectronList),
    /// Too many to keep: each wave is drawn again when it is needed.
    Drawn(Cloud, Physics, Key),
}

impl Drop for AtGate {
    fn drop(&mut self) {
        if let Self::Listed(list) = self {
            list.recycle();
        }
    }
}

/// The electrons at the gate of the EL gap.
pub struct Drifted {
    pub deposits: Deposits,
    electrons: AtGate,
    /// With none, the event fails the filter `dark_events`.
    pub el_photons: u64,
    pub(super) last_arrival: f64,
}

impl Drifted {
    pub fn from_list(deposits: Deposits, electrons: ElectronList) -> Result<Self> {
        Self::new(deposits, AtGate::Listed(electrons), &Compute::default())
    }

    pub(super) fn from_cloud(
        ionized: Ionized,
        physics: Physics,
        key: Key,
        compute: &Compute,
    ) -> Result<Self> {
        let electrons = match ionized.cloud.surviving() {
            count @ ..=WAVE => AtGate::Listed(ionized.cloud.drift(0..count, &physics, key)),
            _ => AtGate::Drawn(ionized.cloud, physics, key),
        };
        Self::new(ionized.deposits, electrons, compute)
    }

    fn new(deposits: Deposits, electrons: AtGate, compute: &Compute) -> Result<Self> {
        let (mut el_photons, mut last_arrival) = (0, f64::NEG_INFINITY);
        let drifted = Self { deposits, electrons, el_photons, last_arrival };
        drifted.for_each_wave(|_, wave| {
            el_photons += wave.total_photons();
            last_arrival =
                wave.t.iter().fold(last_arrival, |last, &time| if time > last { time } else { last });
            compute.checkpoint()
        })?;
        Ok(Self { el_photons, last_arrival, ..drifted })
    }

    pub fn count(&self) -> usize {
        match &self.electrons {
            AtGate::Listed(list) => list.x.len(),
            AtGate::Drawn(cloud, ..) => cloud.surviving(),
        }
    }

    /// Visits the electrons a wave at a time, in the same waves however they are held.
    pub(super) fn for_each_wave(&self, mut visit: impl FnMut(usize, Electrons) -> Result<()>) -> Result<()> {
        for (index, first) in (0..self.count()).step_by(WAVE).enumerate() {
            let wave = first..self.count().min(first + WAVE);
            match &self.electrons {
                AtGate::Listed(list) => visit(index, list.view().slice(wave))?,
                AtGate::Drawn(cloud, physics, key) => {
                    let mut list = cloud.drift(wave, physics, *key);
                    visit(index, list.view())?;
                    list.recycle();
                }
            }
        }
        Ok(())
    }

    /// All the electrons at once.
    pub fn to_list(&self) -> Result<ElectronList> {
        let count = limits::LISTED_ELECTRONS.check(self.count() as f64)?;
        Ok(match &self.electrons {
            AtGate::Listed(list) => list.clone(),
            AtGate::Drawn(cloud, physics, key) => cloud.drift(0..count, physics, *key),
        })
    }
}

pub struct Detected {
    pub light: Light,
    pub s1_photons: u64,
    /// Electrons were still arriving, or crossing the gap, when the window closed at `max_time`.
    pub cut_short: bool,
}
