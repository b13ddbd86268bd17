use super::Binning;
use crate::electrons::Electrons;
use crate::lit_bins::LitBins;
use crate::scratch::Scratch;
use crate::tables::{Geometry, index_below};
use fearless_simd::{Level, dispatch};
use std::ops::RangeInclusive;

/// An electron that may give light.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub x: f64,
    pub y: f64,
    /// Its time, in bins since the start.
    pub phase: f64,
    pub photons: f64,
}

pub(crate) type Lit = LitBins<8>;

/// The bins that the electrons can light.
pub(super) fn lit_by(electrons: Electrons, geometry: &Geometry, binning: &Binning, level: Level) -> Lit {
    let crossing = (binning.slice_duration * geometry.slices as f64).ceil() + 1.0;
    let times = if binning.bins == 0 { &[] } else { electrons.t };
    let mut anchors = Scratch::filled(times.len(), 0);
    let span = dispatch!(level, _ => find_anchors(times, *binning, &mut anchors));
    // Rounding the shares down can put the first of them one bin before the arrival.
    LitBins::around(anchors.iter().copied(), span, [1, crossing as usize], binning.bins)
}

/// Finds the bin of each time, and gives their range.
#[inline(always)]
fn find_anchors(times: &[f64], binning: Binning, anchors: &mut [u32]) -> Option<RangeInclusive<u32>> {
    let (mut first, mut last) = (u32::MAX, 0);
    for (anchor, &time) in anchors.iter_mut().zip(times) {
        // Those outside the window count at its ends, which at worst lights a few bins for nothing.
        *anchor = index_below(binning.phase(time), binning.bins) as u32;
        (first, last) = (first.min(*anchor), last.max(*anchor));
    }
    (first <= last).then_some(first..=last)
}

/// Some electrons, with the slots in which their light is summed.
#[derive(Clone, Copy)]
pub struct Arrivals<'a> {
    pub(crate) electrons: Electrons<'a>,
    pub(crate) geometry: Geometry,
    pub(crate) binning: Binning,
    pub(crate) lit: &'a Lit,
}

impl Arrivals<'_> {
    /// An upper bound of the number that `iter` gives.
    pub fn most(&self) -> usize {
        self.electrons.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = Arrival> + '_ {
        let Electrons { x, y, t, photons } = self.electrons;
        (x.iter().zip(y).zip(t).zip(photons))
            .map(|(((&x, &y), &t), &photons)| Arrival {
                x,
                y,
                phase: self.binning.phase(t),
                photons: photons.into(),
            })
            .filter(|arrival| arrival.photons > 0.0 && self.geometry.is_active(arrival.x, arrival.y))
    }

    /// A number below 2⁴⁰ that never falls with time, and is the same only where every slice lands alike.
    pub fn landing_key(&self, phase: f64) -> u64 {
        let after_last = self.binning.bins as u64 + 1;
        let key_of = |slice| match self.binning.deposit_bin(phase, slice) {
            Some(bin) => u64::from(bin) + 1,
            None if self.binning.deposit_time(phase, slice) < 0.0 => 0,
            None => after_last,
        };
        (0..self.geometry.slices).map(key_of).sum()
    }

    /// The slot in which a slice deposits its light, if that is in the window.
    #[inline]
    pub fn slot(&self, phase: f64, slice: usize) -> Option<u32> {
        self.binning.deposit_bin(phase, slice).map(|bin| self.lit.slot(bin))
    }
}
