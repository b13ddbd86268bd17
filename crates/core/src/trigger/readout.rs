use crate::error::{require_non_negative, require_positive};
use crate::{Result, ensure, limits};

/// How light is binned and cut into buffers. Times are in ns.
#[derive(Clone, Copy, Debug)]
pub struct Readout {
    pub pmt_width: f64,
    pub sipm_width: f64,
    pub max_time: f64,
    pub length: f64,
    pub pre_trigger: f64,
    pub trigger_threshold: f64,
    /// Events per ns.
    pub rate: f64,
}

/// Rounds down, but not across a rounding error: 0.3 / 0.1 is 3 bins.
pub(super) fn whole_bins(duration: f64, width: f64) -> f64 {
    (duration / width * (1.0 + 1e-13)).floor()
}

impl Readout {
    pub fn check(&self) -> Result<()> {
        require_positive("max_time", self.max_time)?;
        require_positive("length", self.length)?;
        require_positive("rate", self.rate)?;
        require_non_negative("pre_trigger", self.pre_trigger)?;
        require_non_negative("trigger_thr", self.trigger_threshold)?;
        ensure!(self.pre_trigger < self.length, "pre_trigger must be shorter than length");
        ensure!(self.length <= self.max_time, "length must not be longer than max_time");
        for (name, width) in [("pmt_width", self.pmt_width), ("sipm_width", self.sipm_width)] {
            require_positive(name, width)?;
            let bins = limits::BUFFER_BINS.check(whole_bins(self.length, width));
            ensure!(bins.map_err(|error| error.at(format!("length / {name}")))? > 0, "{name} exceeds length");
        }
        Ok(())
    }

    pub fn pmt_samples(&self) -> usize {
        whole_bins(self.length, self.pmt_width) as usize
    }

    pub fn sipm_samples(&self) -> usize {
        whole_bins(self.length, self.sipm_width) as usize
    }

    /// How many buffer numbers each event owns.
    pub fn buffers_per_event(&self) -> i64 {
        (self.max_time / self.length).ceil() as i64
    }

    /// The window begins and ends at multiples of this.
    pub fn widest_bin(&self) -> f64 {
        self.pmt_width.max(self.sipm_width)
    }
}
