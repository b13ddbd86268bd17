//! Zero suppression: a SiPM keeps only the samples near one that is over its threshold.

use std::ops::Range;

/// The settings of zero suppression.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Suppression {
    /// A sample is *hot* if it is more than this many photoelectrons over the baseline (`sipm_noise_cut`).
    pub noise_cut: f64,
    /// How many samples a hot one keeps before it (`filter_padding`). It keeps one fewer after it.
    pub padding: usize,
}

impl Suppression {
    /// The samples that hot sample i keeps, of `length`: itself, and each j with
    /// i − padding ≤ j < min(i + padding, length − 1). Both ends ascend with i.
    ///
    /// ```
    /// let suppression = detsim_core::response::Suppression { noise_cut: 1.0, padding: 3 };
    /// assert_eq!([1, 10, 18, 19].map(|hot| suppression.kept_by(hot, 20)), [0..4, 7..13, 15..19, 16..20]);
    /// ```
    #[inline]
    pub fn kept_by(&self, hot: usize, length: usize) -> Range<usize> {
        hot.saturating_sub(self.padding)..hot.saturating_add(self.padding).min(length - 1).max(hot + 1)
    }
}
