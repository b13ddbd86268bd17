use crate::error::{require_non_negative, require_positive};
use crate::{Result, ensure, limits};

#[derive(Clone, Copy, Debug)]
pub struct Physics {
    /// The energy that makes one S1 photon.
    pub ws: f64,
    /// The energy that makes one electron.
    pub wi: f64,
    pub fano_factor: f64,
    pub conde_policarpo_factor: f64,
    pub drift_velocity: f64,
    pub el_drift_velocity: f64,
    pub transverse_diffusion: f64,
    pub longitudinal_diffusion: f64,
    pub lifetime: f64,
    pub el_gain: f64,
}

impl Physics {
    pub(super) fn check(&self) -> Result<()> {
        require_positive("ws", self.ws)?;
        require_positive("wi", self.wi)?;
        require_positive("drift_velocity", self.drift_velocity)?;
        require_positive("el_drift_velocity", self.el_drift_velocity)?;
        require_non_negative("fano_factor", self.fano_factor)?;
        require_non_negative("conde_policarpo_factor", self.conde_policarpo_factor)?;
        require_non_negative("transverse_diffusion", self.transverse_diffusion)?;
        require_non_negative("longitudinal_diffusion", self.longitudinal_diffusion)?;
        require_non_negative("el_gain", self.el_gain)?;
        ensure!(self.lifetime > 0.0, "lifetime is {}; it must be above 0", self.lifetime);
        Ok(())
    }
}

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
    pub(super) fn check(&self) -> Result<()> {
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
    pub(super) fn widest_bin(&self) -> f64 {
        self.pmt_width.max(self.sipm_width)
    }
}
