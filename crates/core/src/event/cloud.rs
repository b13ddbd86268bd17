//! Ionization, attachment, diffusion and EL gain.

use super::Physics;
use crate::electrons::ElectronList;
use crate::hits::{Hit, Volume};
use crate::random::{Key, Stream};
use crate::tables::index_below;
use crate::{Result, limits};
use rayon::prelude::*;
use std::ops::Range;

/// Electrons that share one random stream. Changing it changes every count.
const BLOCK: usize = 4096;
/// Electrons held at once, so that a muon's tens of millions need no more memory than this.
pub(super) const WAVE: usize = 256 * BLOCK;

/// The electrons of an event that survive the drift, described by the hits that they come from.
#[derive(Clone, Default)]
pub struct Cloud {
    pub made: u64,
    /// Each hit in the active volume, with the number of survivors up to and including its own.
    sources: Vec<(Hit, usize)>,
}

fn ionization_electrons(energy: f64, physics: &Physics, stream: &mut Stream) -> u64 {
    let mean = energy / physics.wi;
    let variance = mean * physics.fano_factor;
    if variance < 1.0 {
        stream.poisson(mean)
    } else {
        (mean + variance.sqrt() * stream.normal()).round() as u64
    }
}

impl Cloud {
    pub(super) fn new(hits: &[Hit], physics: &Physics, key: Key) -> Result<Self> {
        let active = || hits.iter().filter(|hit| hit.volume == Volume::Active);
        limits::ELECTRONS.check(active().map(|hit| hit.energy).sum::<f64>() / physics.wi)?;
        let mut stream = key.stream();
        let mut cloud = Self { made: 0, sources: Vec::with_capacity(hits.len()) };
        for hit in active() {
            let made = ionization_electrons(hit.energy, physics, &mut stream);
            cloud.made = limits::ELECTRONS.check(cloud.made as f64 + made as f64)? as u64;
            let survival = libm::exp(-hit.z / physics.drift_velocity / physics.lifetime);
            cloud.sources.push((*hit, cloud.surviving() + stream.binomial(made, survival) as usize));
        }
        Ok(cloud)
    }

    /// A cloud of the given number of electrons at each place.
    pub fn of(sources: impl Iterator<Item = (Hit, u32)>) -> Result<Self> {
        let mut cloud = Self::default();
        for (hit, electrons) in sources {
            cloud.made = limits::ELECTRONS.check(cloud.made as f64 + f64::from(electrons))? as u64;
            cloud.sources.push((hit, cloud.made as usize));
        }
        Ok(cloud)
    }

    /// Each hit in the active volume, with its electrons that survive.
    pub fn sources(&self) -> impl Iterator<Item = (Hit, u32)> + '_ {
        let starts = [0].into_iter().chain(self.sources.iter().map(|&(_, end)| end));
        self.sources.iter().zip(starts).map(|(&(hit, end), start)| (hit, (end - start) as u32))
    }

    pub fn surviving(&self) -> usize {
        self.sources.last().map_or(0, |&(_, end)| end)
    }

    /// The electrons of a wave, or of all waves, at the gate. The same key always gives the same ones.
    pub(super) fn drift(&self, wave: Range<usize>, physics: &Physics, key: Key) -> ElectronList {
        let mut list = ElectronList::zeroed(wave.len());
        let (x, y) = (list.x.par_chunks_mut(BLOCK), list.y.par_chunks_mut(BLOCK));
        let (t, photons) = (list.t.par_chunks_mut(BLOCK), list.photons.par_chunks_mut(BLOCK));
        (x, y, t, photons).into_par_iter().enumerate().for_each(|(block, (x, y, t, photons))| {
            let first = wave.start + block * BLOCK;
            let mut stream = key.child((first / BLOCK) as u64).stream();
            let gain_sigma = (physics.el_gain * physics.conde_policarpo_factor).sqrt();
            let (mut done, mut normals) = (0, [[0.0; 4]; 128]);
            for (hit, end) in &self.sources[self.sources.partition_point(|&(_, end)| end <= first)..] {
                let z = hit.z.max(0.0);
                let across = physics.transverse_diffusion * z.sqrt();
                let arrival = hit.time + z / physics.drift_velocity;
                let along = physics.longitudinal_diffusion * z.sqrt() / physics.drift_velocity;
                let until = (end - first).min(x.len());
                for from in (done..until).step_by(normals.len()) {
                    let (rows, gain) = (from..until.min(from + normals.len()), physics.el_gain);
                    let normals = &mut normals[..rows.len()];
                    stream.fill_normal(normals.as_flattened_mut());
                    let (places, rest) = (
                        x[rows.clone()].iter_mut().zip(&mut y[rows.clone()]),
                        t[rows.clone()].iter_mut().zip(&mut photons[rows]),
                    );
                    for (((x, y), (t, photons)), normal) in places.zip(rest).zip(normals) {
                        (*x, *y) = (hit.x + across * normal[0], hit.y + across * normal[1]);
                        *t = arrival + along * normal[2];
                        *photons = index_below(gain + gain_sigma * normal[3] + 0.5, 1 << 31) as i32;
                    }
                }
                done = until;
                if done == x.len() {
                    break;
                }
            }
        });
        list
    }
}
