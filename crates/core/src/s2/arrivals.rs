use super::Binning;
use crate::electrons::Electrons;
use crate::lit_bins::LitBins;
use crate::tables::Geometry;

/// An electron that may give light.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub x: f64,
    pub y: f64,
    /// Its time, in bins since the start.
    pub phase: f64,
    pub photons: f64,
}

/// Electrons, with the bins that they can light.
pub struct Arrivals<'a> {
    electrons: Electrons<'a>,
    pub(super) geometry: Geometry,
    pub(super) binning: Binning,
    pub(super) lit: LitBins<8>,
}

impl<'a> Arrivals<'a> {
    pub(super) fn new(electrons: Electrons<'a>, geometry: Geometry, binning: Binning) -> Self {
        let crossing = (binning.slice_duration * geometry.slices as f64).ceil() + 1.0;
        let phases = electrons.t.iter().map(|&time| binning.phase(time));
        let in_reach =
            phases.filter(|&phase| binning.bins > 0 && phase > -crossing && phase < binning.bins as f64);
        let mut anchors = Vec::with_capacity(electrons.len());
        anchors.extend(in_reach.map(|phase| phase as u32));
        // Rounding the shares down can put the first of them one bin before the arrival.
        let lit = LitBins::around(&anchors, 1, crossing as usize, binning.bins);
        Self { electrons, geometry, binning, lit }
    }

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

    /// The slot in which a slice deposits its light, if that is in the window.
    #[inline]
    pub fn slot(&self, phase: f64, slice: usize) -> Option<u32> {
        self.binning.deposit_bin(phase, slice).map(|bin| self.lit.slot(bin))
    }
}
