//! Sensors × bins, holding only the bins that are not zero.

use crate::scratch::{self, Scratch};
use crate::{Result, limits};
use std::ops::Range;

/// Compressed sparse rows: sensor `s` owns the entries `offsets[s]..offsets[s + 1]`, in order of bin.
///
/// ```
/// use detsim_core::waveforms::{Counts, Photoelectron};
///
/// let seen = [(1, 2), (0, 3), (1, 2)].map(|(sensor, bin)| Photoelectron { sensor, bin });
/// let counts = Counts::from_photoelectrons(seen.into(), 2, 4);
/// assert_eq!(counts.to_dense(), [0, 0, 0, 1, 0, 0, 2, 0]);
/// assert_eq!((counts.offsets, counts.bin, counts.value), (vec![0, 1, 2], vec![3, 2], vec![1, 2]));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Waveforms<T> {
    pub bins: usize,
    pub offsets: Vec<u32>,
    pub bin: Vec<u32>,
    pub value: Vec<T>,
}

pub type Counts = Waveforms<u32>;

#[derive(Clone, Copy, Debug, Default)]
pub struct Photoelectron {
    pub sensor: u32,
    pub bin: u32,
}

impl<T: Copy + Default + PartialEq + Send + Sync> Waveforms<T> {
    pub fn dark(sensors: usize, bins: usize) -> Self {
        Self { bins, offsets: vec![0; sensors + 1], bin: Vec::new(), value: Vec::new() }
    }

    pub fn sensors(&self) -> usize {
        self.offsets.len().saturating_sub(1)
    }

    pub fn entries(&self, sensor: usize) -> Range<usize> {
        self.offsets[sensor] as usize..self.offsets[sensor + 1] as usize
    }

    /// A sensor's entries among `bins`, which may reach outside the window.
    pub fn entries_within(&self, sensor: usize, bins: &Range<i64>) -> Range<usize> {
        let entries = self.entries(sensor);
        let lit = &self.bin[entries.clone()];
        if let (Some(&first), Some(&last)) = (lit.first(), lit.last())
            && bins.contains(&first.into())
            && bins.contains(&last.into())
        {
            return entries;
        }
        let first_from = |edge: i64| entries.start + lit.partition_point(|&bin| i64::from(bin) < edge);
        first_from(bins.start)..first_from(bins.end)
    }

    /// The part within `bins`, counted from their start.
    pub fn cut(&self, bins: &Range<i64>) -> Self
    where
        T: 'static,
    {
        let mut part = Self::dark(self.sensors(), (bins.end - bins.start) as usize);
        let total = (0..self.sensors()).map(|sensor| self.entries_within(sensor, bins).len()).sum();
        (part.bin, part.value) = (scratch::take(total), scratch::take(total));
        for sensor in 0..self.sensors() {
            let entries = self.entries_within(sensor, bins);
            part.bin
                .extend(self.bin[entries.clone()].iter().map(|&bin| (i64::from(bin) - bins.start) as u32));
            part.value.extend_from_slice(&self.value[entries]);
            part.offsets[sensor + 1] = part.bin.len() as u32;
        }
        part
    }

    pub fn to_dense(&self) -> Vec<T> {
        let mut dense = vec![T::default(); self.sensors() * self.bins];
        for sensor in 0..self.sensors() {
            for entry in self.entries(sensor) {
                dense[sensor * self.bins + self.bin[entry] as usize] = self.value[entry];
            }
        }
        dense
    }

    /// Keeps the memory for this thread's next waveforms.
    pub fn recycle(self)
    where
        T: 'static,
    {
        scratch::give(self.bin);
        scratch::give(self.value);
    }
}

impl Counts {
    /// Counts photoelectrons that come in any order.
    pub fn from_photoelectrons(list: Vec<Photoelectron>, sensors: usize, bins: usize) -> Self {
        let mut list = Scratch::from(list);
        const DIGIT_BITS: u32 = 8;
        let low = list.iter().map(|one| one.bin).min().unwrap_or(0);
        let span = list.iter().map(|one| one.bin).max().unwrap_or(0) - low;
        let mut scratch = Scratch::filled(list.len(), Photoelectron::default());
        for shift in (0..u32::BITS - span.leading_zeros()).step_by(DIGIT_BITS as usize) {
            let digit = |one: &Photoelectron| ((one.bin - low) >> shift) as usize % (1 << DIGIT_BITS);
            sort_by_digit(&mut list, &mut scratch, 1 << DIGIT_BITS, digit);
        }
        let ends = sort_by_digit(&mut list, &mut scratch, sensors, |one| one.sensor as usize);

        let mut counts = Self::dark(sensors, bins);
        [counts.bin, counts.value] = [(); 2].map(|()| Scratch::filled(list.len(), 0).into_vec());
        let (mut filled, mut from) = (0, 0);
        for (sensor, &end) in ends.iter().enumerate() {
            let (mut previous, mut count) = (u32::MAX, 0);
            for one in &list[from..end as usize] {
                filled += usize::from(one.bin != previous);
                count = 1 + count * u32::from(one.bin == previous);
                (counts.bin[filled - 1], counts.value[filled - 1]) = (one.bin, count);
                previous = one.bin;
            }
            counts.offsets[sensor + 1] = filled as u32;
            from = end as usize;
        }
        counts.bin.truncate(filled);
        counts.value.truncate(filled);
        counts
    }

    /// The bin-by-bin sum of two sets of counts for the same sensors and window.
    pub fn plus(self, other: Self) -> Result<Self> {
        let (large, small) = if self.bin.len() >= other.bin.len() { (self, other) } else { (other, self) };
        if small.bin.is_empty() {
            return Ok(large);
        }
        let capacity = limits::LIT_VALUES.check((large.bin.len() + small.bin.len()) as f64)?;
        let mut sum = Self::dark(large.sensors(), large.bins);
        (sum.bin, sum.value) = (scratch::take(capacity), scratch::take(capacity));
        let copy = |sum: &mut Self, entries: Range<usize>| {
            sum.bin.extend_from_slice(&large.bin[entries.clone()]);
            sum.value.extend_from_slice(&large.value[entries]);
        };
        for sensor in 0..large.sensors() {
            let mut rest = large.entries(sensor);
            for entry in small.entries(sensor) {
                let (bin, mut value) = (small.bin[entry], small.value[entry]);
                let earlier = large.bin[rest.clone()].iter().take_while(|&&other| other < bin).count();
                copy(&mut sum, rest.start..rest.start + earlier);
                rest.start += earlier;
                if !rest.is_empty() && large.bin[rest.start] == bin {
                    value = value.saturating_add(large.value[rest.start]);
                    rest.start += 1;
                }
                sum.bin.push(bin);
                sum.value.push(value);
            }
            copy(&mut sum, rest);
            sum.offsets[sensor + 1] = sum.bin.len() as u32;
        }
        large.recycle();
        small.recycle();
        Ok(sum)
    }

    pub fn total(&self) -> u64 {
        self.total_of(0..self.value.len())
    }

    pub fn total_of(&self, entries: Range<usize>) -> u64 {
        self.value[entries].iter().map(|&count| u64::from(count)).sum()
    }
}

/// One stable pass of a radix sort. Returns where each digit's run ends.
fn sort_by_digit(
    list: &mut Vec<Photoelectron>,
    scratch: &mut Vec<Photoelectron>,
    digits: usize,
    digit: impl Fn(&Photoelectron) -> usize,
) -> Vec<u32> {
    let (mut next, sorted) = (vec![0u32; digits], &mut scratch[..]);
    for one in list.iter() {
        next[digit(one)] += 1;
    }
    let mut start = 0;
    for place in &mut next {
        start += std::mem::replace(place, start);
    }
    for one in list.iter() {
        let place = &mut next[digit(one)];
        sorted[*place as usize] = *one;
        *place += 1;
    }
    std::mem::swap(list, scratch);
    next
}
