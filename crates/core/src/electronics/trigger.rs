//! The S2 trigger: a coincidence of PMTs that each saw a pulse of the right size.

use super::{Pmt, SAMPLE_WIDTH, Samples, restore_pulse};
use crate::error::require_positive;
use crate::response::PeakSearch;
use crate::{Error, Result, ensure};

/// What the trigger measures of a peak, whose samples it first sums in groups.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TriggerPeak {
    /// The largest group, in ADC counts.
    pub height: f64,
    /// The sum of the positive groups, in ADC counts.
    pub charge: f64,
    /// From the start of the first positive group to the end of the last, in ns.
    pub width: f64,
}

/// The settings of the S2 trigger.
///
/// A PMT fires if its restored pulse has a peak with min < value ≤ max in height, charge and width.
/// A buffer passes if at least `min_channels` of the named PMTs fire.
#[derive(Clone, Debug, PartialEq)]
pub struct S2Trigger {
    /// The ElecID of each PMT that takes part (`tr_channels`). One named twice counts once.
    pub channels: Vec<i32>,
    /// How many must fire (`min_number_channels`).
    pub min_channels: usize,
    /// The lower limits. Samples over its height, not scaled, are the candidates for peaks.
    pub min: TriggerPeak,
    /// The upper limits.
    pub max: TriggerPeak,
    /// Scales the limits of height and charge.
    pub data_mc_ratio: f64,
    /// How candidates become peaks.
    pub search: PeakSearch,
    /// How many samples make a group (`s2_rebin_stride`); below 2 means 1.
    pub group: usize,
    /// How many samples give the baseline (`n_baseline`).
    pub baseline_samples: usize,
}

impl S2Trigger {
    /// Refuses settings that cannot be applied to these PMTs.
    pub fn check(&self, pmts: &[Pmt]) -> Result<()> {
        require_positive("data_mc_ratio", self.data_mc_ratio)?;
        ensure!(self.baseline_samples > 0, "n_baseline is 0; the baseline needs at least one sample");
        for (name, min, max) in [
            ("height", self.min.height, self.max.height),
            ("charge", self.min.charge, self.max.charge),
            ("width", self.min.width, self.max.width),
        ] {
            ensure!(min <= max, "min_{name} is {min}, above max_{name}, {max}; correct one of them");
        }
        let usable = || {
            let channels = pmts.iter().filter(|pmt| !pmt.masked).map(|pmt| pmt.channel.to_string());
            channels.collect::<Vec<_>>().join(", ")
        };
        for channel in &self.channels {
            let fault = match pmts.iter().find(|pmt| pmt.channel == *channel) {
                None => "is the ElecID of no PMT",
                Some(pmt) if pmt.masked => "is masked",
                Some(_) => continue,
            };
            let usable = usable();
            return Err(Error::Invalid(format!(
                "tr_channels has {channel}, which {fault} in this run; choose among {usable}"
            )));
        }
        Ok(())
    }

    /// The peaks of one PMT's restored pulse.
    pub fn peaks(&self, pulse: &[f64]) -> Vec<TriggerPeak> {
        let candidates = (0..pulse.len()).filter(|&sample| pulse[sample] > self.min.height);
        let peaks = self.search.peaks(candidates, SAMPLE_WIDTH);
        peaks.into_iter().map(|peak| measure(&pulse[peak], self.group.max(1))).collect()
    }

    /// How many of the named PMTs fire. `raw` has a row for each of `pmts`.
    pub fn fired(&self, pmts: &[Pmt], raw: &Samples) -> Result<usize> {
        let mut fired = 0;
        for (row, pmt) in pmts.iter().enumerate().filter(|(_, pmt)| self.channels.contains(&pmt.channel)) {
            let pulse = restore_pulse(raw.row(row), pmt.beta, pmt.gamma, self.baseline_samples)?;
            fired += usize::from(self.peaks(&pulse).iter().any(|peak| self.accepts(peak)));
        }
        Ok(fired)
    }

    fn accepts(&self, peak: &TriggerPeak) -> bool {
        let within = |value: f64, min: f64, max: f64, ratio: f64| min * ratio < value && value <= max * ratio;
        within(peak.height, self.min.height, self.max.height, self.data_mc_ratio)
            && within(peak.charge, self.min.charge, self.max.charge, self.data_mc_ratio)
            && within(peak.width, self.min.width, self.max.width, 1.0)
    }
}

fn measure(samples: &[f64], group: usize) -> TriggerPeak {
    let mut peak = TriggerPeak { height: f64::NEG_INFINITY, charge: 0.0, width: 0.0 };
    let (mut first_positive, mut end) = (None, 0);
    for samples in samples.chunks(group) {
        let (start, sum) = (end, samples.iter().sum::<f64>());
        end += samples.len();
        peak.height = peak.height.max(sum);
        if sum > 0.0 {
            peak.charge += sum;
            peak.width = (end - *first_positive.get_or_insert(start)) as f64 * SAMPLE_WIDTH;
        }
    }
    peak
}
