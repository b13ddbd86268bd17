//! Sensors × bins, holding only the bins that are not zero.

use crate::compute::LANES;
use crate::{Result, limits};
use rayon::prelude::*;
use std::ops::Range;

/// Compressed sparse rows: sensor `s` owns the entries `offsets[s]..offsets[s + 1]`, in order of bin.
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
    pub fn cut(&self, bins: &Range<i64>) -> Self {
        let mut part = Self::dark(self.sensors(), (bins.end - bins.start) as usize);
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

    /// Gathers tiles of `LANES` sensors, whose rows stand for the bins `row_bins`.
    pub(crate) fn from_tiles<Row: AsRef<[T]> + Sync>(
        tiles: &[Vec<Row>],
        row_bins: &[u32],
        sensors: usize,
        bins: usize,
    ) -> Self {
        let lit_per_lane = |tile: &Vec<Row>| {
            let mut lit = [0u32; LANES];
            for row in &tile[..row_bins.len()] {
                for (lit, value) in lit.iter_mut().zip(row.as_ref()) {
                    *lit += u32::from(*value != T::default());
                }
            }
            lit
        };
        let lit: Vec<u32> = tiles.par_iter().flat_map_iter(lit_per_lane).collect();
        let mut offsets = vec![0; sensors + 1];
        for sensor in 0..sensors {
            offsets[sensor + 1] = offsets[sensor] + lit[sensor];
        }

        let total = offsets[sensors] as usize;
        let (mut bin, mut value) = (vec![0; total], vec![T::default(); total]);
        let (mut free_bins, mut free_values) = (&mut bin[..], &mut value[..]);
        let shares: Vec<_> = (lit[..sensors].iter())
            .map(|&lit| (free_bins.split_off_mut(..lit as usize), free_values.split_off_mut(..lit as usize)))
            .collect();
        shares.into_par_iter().enumerate().with_min_len(LANES / 2).for_each(|(sensor, share)| {
            let (Some(bins), Some(values)) = share else { return };
            let mut next = 0;
            // Every row is written and only lit ones are kept: a branch here would be a coin toss.
            for (row, &row_bin) in tiles[sensor / LANES].iter().zip(row_bins) {
                if next >= bins.len().min(values.len()) {
                    break;
                }
                let value = row.as_ref()[sensor % LANES];
                (bins[next], values[next]) = (row_bin, value);
                next += usize::from(value != T::default());
            }
        });
        Self { bins, offsets, bin, value }
    }
}

impl Counts {
    pub fn from_photoelectrons(mut list: Vec<Photoelectron>, sensors: usize, bins: usize) -> Self {
        const DIGIT_BITS: u32 = 8;
        let low = list.iter().map(|one| one.bin).min().unwrap_or(0);
        let span = list.iter().map(|one| one.bin).max().unwrap_or(0) - low;
        let mut scratch = vec![Photoelectron::default(); list.len()];
        for shift in (0..u32::BITS - span.leading_zeros()).step_by(DIGIT_BITS as usize) {
            let digit = |one: &Photoelectron| ((one.bin - low) >> shift) as usize % (1 << DIGIT_BITS);
            sort_by_digit(&mut list, &mut scratch, 1 << DIGIT_BITS, digit);
        }
        let ends = sort_by_digit(&mut list, &mut scratch, sensors, |one| one.sensor as usize);

        let mut counts = Self::dark(sensors, bins);
        (counts.bin, counts.value) = (vec![0; list.len()], vec![0; list.len()]);
        let (mut filled, mut from) = (0, 0);
        for (sensor, &end) in ends.iter().enumerate() {
            let mut previous = u32::MAX;
            for one in &list[from..end as usize] {
                filled += usize::from(one.bin != previous);
                counts.bin[filled - 1] = one.bin;
                counts.value[filled - 1] += 1;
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
        sum.bin.reserve_exact(capacity);
        sum.value.reserve_exact(capacity);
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
    let mut next = vec![0u32; digits];
    for one in list.iter() {
        next[digit(one)] += 1;
    }
    let mut start = 0;
    for place in &mut next {
        start += std::mem::replace(place, start);
    }
    for one in list.iter() {
        let place = &mut next[digit(one)];
        scratch[*place as usize] = *one;
        *place += 1;
    }
    std::mem::swap(list, scratch);
    next
}
