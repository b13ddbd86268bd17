//! Groups the samples that are over a threshold into peaks.

use std::ops::{Range, RangeInclusive};

/// What makes a group of candidate samples a peak.
#[derive(Clone, Debug, PartialEq)]
pub struct PeakSearch {
    /// The times, in ns, within which a peak's first and last samples must start (`tmin`, `tmax`).
    pub time: RangeInclusive<f64>,
    /// How many samples a peak may span (`lmin`, `lmax`).
    pub length: RangeInclusive<usize>,
    /// A candidate joins the group of the one before if it comes at most this many samples after it.
    pub stride: usize,
}

impl PeakSearch {
    /// The samples of each peak, in order. `candidates` ascend, and sample i starts at i × `width` ns.
    /// A group that crosses a limit is dropped whole.
    ///
    /// ```
    /// use detsim_core::response::PeakSearch;
    /// let search = PeakSearch { time: 0.0..=1000.0, length: 2..=10, stride: 2 };
    /// // 9 alone is too short, and 41 starts after 1000 ns.
    /// assert_eq!(search.peaks([1, 2, 4, 9, 20, 21, 40, 41], 25.0), [1..5, 20..22]);
    /// ```
    pub fn peaks(&self, candidates: impl IntoIterator<Item = usize>, width: f64) -> Vec<Range<usize>> {
        let mut peaks = Vec::new();
        let mut close = |first: usize, last: usize| {
            if self.length.contains(&(last - first + 1))
                && *self.time.start() <= first as f64 * width
                && last as f64 * width <= *self.time.end()
            {
                peaks.push(first..last + 1);
            }
        };
        let mut candidates = candidates.into_iter();
        if let Some(mut first) = candidates.next() {
            let mut last = first;
            candidates.for_each(|sample| {
                if sample - last > self.stride {
                    close(first, last);
                    first = sample;
                }
                last = sample;
            });
            close(first, last);
        }
        peaks
    }
}
