//! What the sensors make of their light, as hypathia and diomira share it: the spread of a charge, a
//! SiPM's gain, noise and zero suppression, and the grouping of samples into peaks.

mod alias;
mod constants;
mod draws;
mod normals;
mod peaks;
mod sipm;
mod suppression;

pub use constants::{NoiseSpectra, SipmCalibration, SipmConstants};
pub use draws::Draws;
pub use peaks::PeakSearch;
pub use sipm::{Rounding, SipmChannel, SipmResponse};
pub use suppression::Suppression;

use crate::random::Stream;
use fearless_simd::dispatch;

/// The charge, in photoelectrons, that a sensor measures for `count` of them, if one has the relative
/// standard deviation `spread`: max(0, Normal(count, spread × √count)).
///
/// Nothing is drawn where the count or the spread is 0.
///
/// ```
/// use detsim_core::{random::Key, response::smear};
/// let mut stream = Key::from_seed(1).stream();
/// assert_eq!(smear(100.0, 0.0, &mut stream), 100.0);
/// assert!((smear(100.0, 0.3, &mut stream) - 100.0).abs() < 5.0 * 3.0);
/// ```
#[inline]
pub fn smear(count: f64, spread: f64, stream: &mut Stream) -> f64 {
    if spread == 0.0 || count == 0.0 {
        return count;
    }
    (count + spread * count.sqrt() * stream.normal()).max(0.0)
}

/// Turns each of many counts into its [`smear`], with the quicker draws of [`Draws::fill_normal`].
pub fn smear_all(counts: &mut [f64], spread: f64, draws: &mut Draws) {
    if spread == 0.0 {
        return;
    }
    let mut normals = [0.0; 512];
    for counts in counts.chunks_mut(normals.len()) {
        draws.fill_normal(&mut normals[..counts.len().next_multiple_of(16)]);
        dispatch!(draws.level, _simd => {
            for (count, normal) in counts.iter_mut().zip(&normals) {
                *count = (*count + spread * count.sqrt() * normal).max(0.0);
            }
        });
    }
}
