use crate::error::{require_non_negative, require_positive};
use crate::{Result, ensure};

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
