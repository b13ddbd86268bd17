//! From an event's light to buffers. detsim and buffy share this step.

mod placing;
mod readout;

pub use placing::{Placement, light_outside, place_buffers, trigger_bins};
pub use readout::Readout;

use crate::Result;
use crate::buffer::Buffer;
use crate::random::Key;
use crate::waveforms::Counts;
use std::ops::Range;

/// An event's photoelectrons over its whole window. The bins of both kinds of sensor begin together.
#[derive(Clone, Debug)]
pub struct Light {
    /// Names the draw that places the event in time.
    pub key: Key,
    /// Whole ns that every timestamp gets on top. detsim's count from the window's start, so it has 0.
    pub delay: u64,
    pub pmt: Counts,
    pub sipm: Counts,
}

pub struct Triggered {
    /// Empty if the event fails the filter `signal`.
    pub buffers: Vec<Buffer>,
    /// Photoelectrons of the PMTs and of the SiPMs that fall in no buffer.
    pub light_outside: [u64; 2],
}

/// Cuts a buffer about each trigger.
///
/// A PMT bin whose sum over PMTs exceeds the threshold is a trigger, unless another such bin came within
/// one buffer's length before it. Its buffer begins `pre_trigger` before the SiPM bin that holds it.
///
/// ```
/// use detsim_core::random::Key;
/// use detsim_core::trigger::{Light, Readout, trigger};
/// use detsim_core::waveforms::{Counts, Photoelectron};
///
/// let readout = Readout {
///     pmt_width: 100.0, sipm_width: 1000.0, max_time: 1e5, length: 1e4, pre_trigger: 2000.0,
///     trigger_threshold: 0.0, rate: 1e-9,
/// };
/// let pmt = Counts::from_photoelectrons(vec![Photoelectron { sensor: 0, bin: 57 }], 1, 1000);
/// let light = Light { key: Key::from_seed(1), delay: 0, pmt, sipm: Counts::dark(1, 100) };
/// let buffers = trigger(3, light, &readout)?.buffers;
/// // 5700 ns lies in the SiPM bin from 5000 ns, so the buffer begins at 3000 ns.
/// assert_eq!((buffers[0].number, buffers[0].offset, buffers[0].pmt.bin[0]), (30, 3000.0, 27));
/// # Ok::<(), detsim_core::Error>(())
/// ```
pub fn trigger(event_id: i64, light: Light, readout: &Readout) -> Result<Triggered> {
    let Light { key, delay, mut pmt, mut sipm } = light;
    let places = place_buffers(event_id, &trigger_bins(&pmt, readout), readout, key.stream().uniform())?;
    let light_outside = [
        light_outside(&pmt, places.iter().map(|place| &place.pmt_bins)),
        light_outside(&sipm, places.iter().map(|place| &place.sipm_bins)),
    ];
    let cut = |(index, place): (usize, &Placement)| {
        let part = |counts: &mut Counts, bins| match index + 1 == places.len() {
            true => cut_in_place(std::mem::take(counts), bins),
            false => counts.cut(bins),
        };
        Buffer {
            number: place.number,
            timestamp: place.timestamp.saturating_add(delay),
            offset: place.pmt_bins.start as f64 * readout.pmt_width,
            pmt: part(&mut pmt, &place.pmt_bins),
            sipm: part(&mut sipm, &place.sipm_bins),
        }
    };
    Ok(Triggered { buffers: places.iter().enumerate().map(cut).collect(), light_outside })
}

/// `Counts::cut` without a copy. Most events have one buffer, which holds all of their light.
fn cut_in_place(mut counts: Counts, bins: &Range<i64>) -> Counts {
    let length = (bins.end - bins.start) as u32;
    let shift = |bin: u32| bin.wrapping_sub(bins.start as u32);
    if counts.bin.iter().fold(false, |outside, &bin| outside | (shift(bin) >= length)) {
        let part = counts.cut(bins);
        counts.recycle();
        return part;
    }
    counts.bin.iter_mut().for_each(|bin| *bin = shift(*bin));
    counts.bins = length as usize;
    counts
}
