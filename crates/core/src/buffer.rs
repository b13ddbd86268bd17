//! True waveforms: what detsim and buffy give, and what hypathia and diomira take.

use crate::random::Key;
use crate::waveforms::Counts;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// The largest count that a file of true waveforms holds.
pub const LARGEST_COUNT: u32 = i16::MAX as u32;

/// The photoelectrons about one trigger. Bins count from the buffer's start.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Buffer {
    pub number: i64,
    pub timestamp: u64,
    /// When the PMTs' first sample begins, in ns after the event's start. Files do not hold it.
    pub offset: f64,
    pub pmt: Counts,
    pub sipm: Counts,
}

impl Buffer {
    /// The root of a later city's draws. It depends only on what a file holds, so joined cities draw
    /// what they would draw one after the other.
    pub fn key(&self, seed: Key) -> Key {
        let lists = [&self.pmt, &self.sipm].map(|counts| [&counts.offsets, &counts.bin, &counts.value]);
        let add = |hash, list: &&Vec<u32>| xxh3_64_with_seed(bytemuck::cast_slice(list), hash);
        seed.child(self.number as u64).child(lists.as_flattened().iter().fold(0, add))
    }

    /// Keeps the memory of a finished buffer for this thread's next one.
    pub fn recycle(self) {
        self.pmt.recycle();
        self.sipm.recycle();
    }

    /// Holds the counts at what a file can store, and says whether any was above that.
    pub fn saturate(&mut self) -> bool {
        let mut bits = 0;
        for counts in [&mut self.pmt, &mut self.sipm] {
            bits |= counts.value.iter().fold(0, |bits, count| bits | count);
            if bits > LARGEST_COUNT {
                counts.value.iter_mut().for_each(|count| *count = LARGEST_COUNT.min(*count));
            }
        }
        bits > LARGEST_COUNT
    }
}
