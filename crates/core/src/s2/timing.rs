use crate::error::{require_non_negative, require_positive};
use crate::tables::Geometry;
use crate::{Result, ensure, limits};

/// The window in which light is recorded: ⌈`length` / `bin_width`⌉ bins from `start`. Times are in ns.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// In mm/ns.
    pub el_drift_velocity: f64,
    pub bin_width: f64,
    pub start: f64,
    pub length: f64,
}

/// A timing that has been checked against a table, in units of bins.
#[derive(Clone, Copy)]
pub struct Binning {
    pub bins: usize,
    /// How long an electron takes to cross one slice.
    pub slice_duration: f64,
    /// A deposit is shared equally among this many bins.
    pub shares: usize,
    start: f64,
    bin_width: f64,
}

impl Binning {
    pub fn new(timing: &Timing, geometry: &Geometry) -> Result<Self> {
        let Timing { el_drift_velocity, bin_width, start, length } = *timing;
        require_positive("the EL drift velocity", el_drift_velocity)?;
        require_positive("the bin width", bin_width)?;
        require_non_negative("the window's length", length)?;
        ensure!(start.is_finite(), "the window's start is {start}; it must be finite");
        let bins = limits::WINDOW_BINS.check((length / bin_width).ceil())?;
        let slice_duration = geometry.gap / geometry.slices as f64 / el_drift_velocity / bin_width;
        limits::GAP_BINS.check(slice_duration * geometry.slices as f64)?;
        Ok(Self { bins, slice_duration, shares: (slice_duration.ceil() as usize).max(1), start, bin_width })
    }

    /// A time, in bins since the start.
    #[inline]
    pub fn phase(&self, time: f64) -> f64 {
        (time - self.start) / self.bin_width
    }

    /// When a slice deposits its light, in bins since the start.
    #[inline]
    pub fn deposit_time(&self, phase: f64, slice: usize) -> f64 {
        phase + (slice as u32 as f64 + 0.5) * self.slice_duration
    }

    /// The bin in which a slice deposits its light, if that is in the window.
    #[inline]
    pub fn deposit_bin(&self, phase: f64, slice: usize) -> Option<u32> {
        let bin = self.deposit_time(phase, slice);
        (bin >= 0.0 && bin < self.bins as u32 as f64).then_some(bin as u32)
    }

    /// The bin of one share of a deposit, if that is in the window.
    #[inline]
    pub fn share_bin(&self, deposit_bin: u32, share: usize) -> Option<u32> {
        let bin = (deposit_bin as usize + share).wrapping_sub(self.shares / 2);
        (bin < self.bins).then_some(bin as u32)
    }
}
