//! Finds triggers in the PMTs' sum, and places a buffer about each.

use super::Readout;
use super::readout::whole_bins;
use crate::lit_bins::LitBins;
use crate::scratch::Scratch;
use crate::waveforms::Counts;
use crate::{Error, Result};
use std::ops::Range;

/// JavaScript holds integers exactly up to here.
const LARGEST_NUMBER: i64 = (1 << 53) - 1;

/// A stretch of the event's window, as bins that may reach outside it.
#[derive(Clone, Debug, PartialEq)]
pub struct Placement {
    pub number: i64,
    pub timestamp: u64,
    pub pmt_bins: Range<i64>,
    pub sipm_bins: Range<i64>,
}

pub fn trigger_bins(pmt: &Counts, readout: &Readout) -> Vec<u32> {
    const PAGE: usize = 256;
    let by_sensor = || (0..pmt.sensors()).map(|sensor| &pmt.bin[pmt.entries(sensor)]);
    let (first, last) =
        (by_sensor().filter_map(<[_]>::first).min(), by_sensor().filter_map(<[_]>::last).max());
    let span = first.zip(last).map(|(&first, &last)| first..=last);
    let lit = match span.clone().filter(|span| ((span.end() - span.start()) as usize) < pmt.bin.len()) {
        // Dense light is not worth a search for dark pages.
        Some(all) => {
            LitBins::<PAGE>::around(all.clone().step_by(PAGE).chain([*all.end()]), span, [0, 0], pmt.bins)
        }
        None => LitBins::<PAGE>::around(pmt.bin.iter().copied(), span, [0, 0], pmt.bins),
    };
    let mut sums = Scratch::filled(lit.slots(), 0u32);
    let sums = &mut sums[..];
    for (&bin, &count) in pmt.bin.iter().zip(&pmt.value) {
        let sum = &mut sums[lit.slot(bin) as usize];
        *sum = sum.saturating_add(count);
    }
    // Sums are whole, so they exceed the threshold when they exceed its whole part.
    let (threshold, stand_off) = (readout.trigger_threshold as u32, readout.pmt_samples());
    let above = |&sum: &u32| sum > threshold;
    let mut triggers = Vec::new();
    let mut previous: Option<usize> = None;
    for (page_start, page) in lit.page_starts().zip(sums.chunks(PAGE)) {
        // In a stretch no longer than the stand-off, only the first and the last bin above matter.
        for (start, stretch) in (page_start as usize..).step_by(stand_off).zip(page.chunks(stand_off)) {
            if let Some((first, last)) = stretch.iter().position(above).zip(stretch.iter().rposition(above)) {
                if previous.is_none_or(|previous| start + first - previous > stand_off) {
                    triggers.push((start + first) as u32);
                }
                previous = Some(start + last);
            }
        }
    }
    triggers
}

/// `jitter`, from 0 to 1, places the event within its period.
pub fn place_buffers(
    event_id: i64,
    triggers: &[u32],
    readout: &Readout,
    jitter: f64,
) -> Result<Vec<Placement>> {
    let Readout { pmt_width, sipm_width, pre_trigger, rate, .. } = *readout;
    let per_event = readout.buffers_per_event();
    let first_number = (event_id.checked_mul(per_event))
        .filter(|number| number.saturating_abs() <= LARGEST_NUMBER - per_event)
        .ok_or_else(|| {
            Error::Limit(format!("its id × {per_event} buffers is beyond 2^53; renumber the events"))
        })?;
    let event_time = (event_id as f64).abs() / rate + jitter / rate;

    let time_of = |trigger: u32| f64::from(trigger) * pmt_width;
    let timestamp = |trigger: u32| match event_time + time_of(trigger) {
        time if time <= LARGEST_NUMBER as f64 => time as u64,
        // A double this large has lost whole ns, so the time since the first trigger is added apart.
        _ => {
            ((event_time + time_of(triggers[0])) as u64).saturating_add(time_of(trigger - triggers[0]) as u64)
        }
    };
    let place = |(index, &trigger): (usize, &u32)| {
        let trigger_time = time_of(trigger);
        let sipm_bin = whole_bins(trigger_time, sipm_width);
        let into_sipm_bin = whole_bins((trigger_time - sipm_bin * sipm_width).max(0.0), pmt_width);
        let pmt_start = (f64::from(trigger) - into_sipm_bin - whole_bins(pre_trigger, pmt_width)) as i64;
        let sipm_start = (sipm_bin - whole_bins(pre_trigger, sipm_width)) as i64;
        Placement {
            number: first_number + index as i64,
            timestamp: timestamp(trigger),
            pmt_bins: pmt_start..pmt_start + readout.pmt_samples() as i64,
            sipm_bins: sipm_start..sipm_start + readout.sipm_samples() as i64,
        }
    };
    Ok(triggers.iter().enumerate().map(place).collect())
}

/// The photoelectrons that fall in none of the ascending, possibly overlapping, stretches.
pub fn light_outside<'a>(counts: &Counts, stretches: impl Iterator<Item = &'a Range<i64>>) -> u64 {
    let mut gaps = Vec::new();
    let mut from = 0;
    for stretch in stretches {
        gaps.push(from..stretch.start);
        from = stretch.end;
    }
    gaps.push(from..counts.bins as i64);
    let in_gap = |gap: &Range<i64>| {
        (0..counts.sensors()).map(|sensor| counts.total_of(counts.entries_within(sensor, gap))).sum::<u64>()
    };
    gaps.iter().filter(|gap| !gap.is_empty()).map(in_gap).sum()
}
