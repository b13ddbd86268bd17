//! Times as whole numbers of femtoseconds, which lose nothing however late an event is.

use crate::{Result, ensure, limits};

pub(super) type Ticks = i128;

const TICKS_PER_NS: Ticks = 1_000_000;

fn ticks(ns: f64) -> Ticks {
    (ns * TICKS_PER_NS as f64).round() as Ticks
}

/// A bin's width. Within these bounds, no product of a bin and a width overflows.
pub(super) fn width(ns: f64) -> Result<Ticks> {
    ensure!(
        (1e-3..=1e9).contains(&ns),
        "a sensor's bins are {ns} ns wide; they must be between 1 ps and 1 s"
    );
    Ok(ticks(ns))
}

/// The stretch of time that an event's waveforms cover.
pub(super) struct Window {
    /// An edge of both kinds of bin, so that both keep their places on the absolute clock.
    start: Ticks,
    end: Ticks,
}

impl Window {
    pub fn new(first: Ticks, last: Ticks, [pmt, sipm]: [Ticks; 2], max_time: f64) -> Self {
        let common = pmt / greatest_divisor(pmt, sipm) * sipm;
        let end = (last + pmt.min(sipm)).min(first.saturating_add(ticks(max_time)));
        Self { start: first.div_euclid(common) * common, end }
    }

    /// The first bin of this width on the absolute clock, and how many the window has.
    pub fn bins(&self, width: Ticks) -> Result<(Ticks, usize)> {
        let bins = (self.end - self.start + width - 1) / width;
        Ok((self.start / width, limits::WINDOW_BINS.check(bins as f64)?))
    }

    pub fn start_in_ns(&self) -> u64 {
        (self.start / TICKS_PER_NS).clamp(0, u64::MAX.into()) as u64
    }
}

fn greatest_divisor(a: Ticks, b: Ticks) -> Ticks {
    if b == 0 { a } else { greatest_divisor(b, a % b) }
}
