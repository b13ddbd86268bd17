//! The second step: finding the peaks in the PMTs' sum, and slicing them.

use super::{Charges, Hypathia, Peak, PeakSettings, Peaks, Smeared};
use crate::filter::{Filter, Filtered};
use crate::scratch::{self, Scratch};
use crate::waveforms::Waveforms;
use crate::{Result, limits};
use std::ops::Range;

/// The sum over the PMTs, from sample `first` on. No sample outside it is a candidate.
struct Sum {
    first: usize,
    values: Scratch<f64>,
}

impl Sum {
    fn candidates(&self, threshold: f64) -> impl Iterator<Item = usize> {
        (self.first..)
            .zip(self.values.iter())
            .filter(move |(_, sum)| **sum > threshold)
            .map(|(sample, _)| sample)
    }
}

/// How a peak's samples fall into slices: slice j starts at `origin` + j × `size`, or at the peak's start.
pub(super) struct Slicing {
    samples: Range<usize>,
    origin: usize,
    size: usize,
}

impl Slicing {
    /// Slices start at a multiple of `aligned_to`.
    pub fn new(samples: Range<usize>, size: usize, aligned_to: usize) -> Self {
        Self { origin: samples.start - samples.start % aligned_to, samples, size }
    }

    pub fn count(&self) -> usize {
        (self.samples.end - self.origin).div_ceil(self.size)
    }

    fn slices(&self) -> impl Iterator<Item = Range<usize>> {
        let slice = |start: usize| {
            start.max(self.samples.start)..start.saturating_add(self.size).min(self.samples.end)
        };
        (self.origin..self.samples.end).step_by(self.size).map(slice)
    }
}

impl Hypathia {
    /// Finds the S1s and S2s in the sum of the unmasked PMTs, and cuts each into slices. An S1's slices start
    /// at its first sample. An S2's line up with the SiPMs' samples, so its first and last are usually short.
    ///
    /// A buffer needs a candidate of each kind to pass [`Filter::S12Indices`], and a peak of either kind to
    /// pass [`Filter::EmptyPmap`].
    pub fn find_peaks(&self, smeared: Smeared) -> Result<Filtered<Peaks>> {
        let Smeared { number, timestamp, key, pmt, sipm } = smeared;
        self.check_sensors(pmt.sensors(), sipm.sensors())?;
        let (sum, kinds) = (self.sum(&pmt), [(&self.settings.s1, 1), (&self.settings.s2, self.ratio)]);
        if kinds.iter().any(|(kind, _)| sum.candidates(kind.threshold).next().is_none()) {
            return Ok(Err(Filter::S12Indices));
        }
        let found = kinds.map(|(PeakSettings { threshold, search, slice }, aligned_to)| {
            let peaks = search.peaks(sum.candidates(*threshold), self.settings.pmt_width);
            peaks.into_iter().map(|samples| Slicing::new(samples, *slice, aligned_to)).collect::<Vec<_>>()
        });
        let slices: usize = found.iter().flatten().map(Slicing::count).sum();
        if slices == 0 {
            return Ok(Err(Filter::EmptyPmap));
        }
        limits::PMAP_CHARGES.check(slices as f64 * self.pmts.len() as f64)?;
        let [s1, s2] =
            found.map(|peaks| peaks.iter().map(|slicing| self.peak(slicing, &pmt, &sum)).collect());
        scratch::give(pmt.bin);
        scratch::give(pmt.value);
        Ok(Ok(Peaks { number, timestamp, key, s1, s2, sipm }))
    }

    fn unmasked_rows(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.pmts.len()).filter(|&row| !self.pmts[row].masked)
    }

    fn sum(&self, pmt: &Waveforms<f64>) -> Sum {
        let lit = self.unmasked_rows().map(|row| &pmt.bin[pmt.entries(row)]);
        let dark_are_candidates = self.settings.s1.threshold.min(self.settings.s2.threshold) < 0.0;
        let span = match (lit.clone().filter_map(<[u32]>::first).min(), lit.filter_map(<[u32]>::last).max()) {
            _ if dark_are_candidates => 0..pmt.bins,
            (Some(&first), Some(&last)) => first as usize..last as usize + 1,
            _ => 0..0,
        };
        let mut values = Scratch::filled(span.len(), 0.0);
        let sums = &mut values[..];
        for entries in self.unmasked_rows().map(|row| pmt.entries(row)) {
            for (&sample, charge) in pmt.bin[entries.clone()].iter().zip(&pmt.value[entries]) {
                sums[sample as usize - span.start] += charge;
            }
        }
        Sum { first: span.start, values }
    }

    fn peak(&self, slicing: &Slicing, pmt: &Waveforms<f64>, sum: &Sum) -> Peak {
        let (samples, count, sample_width) =
            (slicing.samples.clone(), slicing.count(), self.settings.pmt_width);
        let sensors: Vec<u16> = self.unmasked_rows().map(|row| self.pmts[row].id.into()).collect();
        let (mut charge, mut energy) = (Scratch::with_capacity(sensors.len() * count), vec![0.0; count]);
        for row in self.unmasked_rows() {
            let entries = pmt.entries_within(row, &(samples.start as i64..samples.end as i64));
            let (bins, values, mut next) = (&pmt.bin[entries.clone()], &pmt.value[entries], 0);
            for (slice, energy) in slicing.slices().zip(&mut energy) {
                let most = &bins[next..bins.len().min(next + slice.len())];
                let lit = most.partition_point(|&bin| (bin as usize) < slice.end);
                let in_slice = super::sum(&values[next..next + lit]);
                next += lit;
                charge.push(in_slice);
                *energy += in_slice;
            }
        }
        let mean_time = |slice: Range<usize>| {
            let (mut weights, mut moment) = (0.0, 0.0);
            for sample in slice.clone() {
                let weight = sum.values[sample - sum.first].max(0.0);
                weights += weight;
                moment += weight * (sample as f64 * sample_width);
            }
            if weights > 0.0 {
                moment / weights
            } else {
                (slice.start + slice.end - 1) as f64 / 2.0 * sample_width
            }
        };
        let time = slicing.slices().map(mean_time).collect();
        let width = slicing.slices().map(|slice| slice.len() as f64 * sample_width).collect();
        Peak { samples, time, width, energy, pmts: Charges { sensors, charge } }
    }
}
