//! Buffers to compressed chunks. A chunk holds every sensor for a stretch of time; dark ones are left out,
//! and HDF5 reads them back as zeros.

use crate::codec::{Chunk, Compression, deflate_sparse};
use crate::input::Batch;
use detsim_core::event::{Buffer, Event, Simulator};
use detsim_core::waveforms::Counts;
use rayon::prelude::*;
use std::ops::Range;

const CHUNK_SAMPLES: usize = 1 << 17;
/// Where lit bins hold more than this on average, a general compressor packs them tighter.
const LARGEST_SPARSE_MEAN: usize = 6;
const LARGEST_COUNT: u32 = i16::MAX as u32;

/// The shape of one kind of sensor's buffers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    pub sensors: usize,
    pub samples: usize,
}

impl Plane {
    pub fn chunk_samples(&self) -> usize {
        (CHUNK_SAMPLES / self.sensors).clamp(1, self.samples)
    }
}

/// For the PMTs and the SiPMs, each lit chunk with its first sample.
pub struct PackedBuffer {
    pub chunks: [Vec<(usize, Chunk)>; 2],
}

#[derive(Clone, Copy)]
pub struct Packer {
    /// PMTs, then SiPMs.
    pub planes: [Plane; 2],
    pub compression: Compression,
}

impl Packer {
    pub fn new(simulator: &Simulator, compression: Compression) -> Self {
        let (tables, readout) = (&simulator.tables, &simulator.readout);
        let pmt = Plane { sensors: tables.pmt.geometry().sensors, samples: readout.pmt_samples() };
        let sipm = Plane { sensors: tables.sipm.geometry().sensors, samples: readout.sipm_samples() };
        Self { planes: [pmt, sipm], compression }
    }

    /// Uncompressed chunks are large, so they are left for the writer to make one buffer at a time.
    pub fn pack(&self, batch: &mut Batch) {
        if self.compression != Compression::None {
            let buffers = |event: &Event| -> Vec<_> {
                event.buffers.iter().map(|buffer| self.pack_buffer(event, buffer)).collect()
            };
            batch.packed = Some(batch.events.par_iter().flat_map_iter(buffers).collect());
        }
    }

    pub(super) fn pack_buffer(&self, event: &Event, buffer: &Buffer) -> PackedBuffer {
        let (pmt, sipm) = rayon::join(
            || self.pack_plane(self.planes[0], &event.pmt, &buffer.pmt_bins),
            || self.pack_plane(self.planes[1], &event.sipm, &buffer.sipm_bins),
        );
        PackedBuffer { chunks: [pmt, sipm] }
    }

    fn pack_plane(&self, plane: Plane, counts: &Counts, bins: &Range<i64>) -> Vec<(usize, Chunk)> {
        let width = plane.chunk_samples();
        // What is left of each sensor that has light in the buffer.
        let mut left: Vec<(usize, Range<usize>)> = Vec::with_capacity(plane.sensors.min(counts.bin.len()));
        let lit_sensors = (0..plane.sensors).filter(|&sensor| !counts.entries(sensor).is_empty());
        left.extend(lit_sensors.map(|sensor| (sensor, counts.entries_within(sensor, bins))));
        let (mut chunks, mut lit) =
            (Vec::new(), Vec::with_capacity(counts.bin.len().min(plane.sensors * width)));
        loop {
            left.retain(|(_, entries)| !entries.is_empty());
            let Some(earliest) = left.iter().map(|(_, entries)| counts.bin[entries.start]).min() else {
                return chunks;
            };
            let first_sample = (i64::from(earliest) - bins.start) as usize / width * width;
            let start = bins.start + first_sample as i64;
            lit.clear();
            for (sensor, entries) in &mut left {
                let taken =
                    counts.bin[entries.clone()].partition_point(|&bin| i64::from(bin) < start + width as i64);
                let here = entries.start..entries.start + taken;
                let shift = ((*sensor * width) as i64 - start) as u32;
                let pairs = counts.bin[here.clone()].iter().zip(&counts.value[here]);
                lit.extend(pairs.map(|(&bin, &count)| (bin.wrapping_add(shift), count)));
                entries.start += taken;
            }
            chunks.push((first_sample, self.compress(&lit, plane.sensors * width)));
        }
    }

    /// A chunk of `samples` int16 values, zero except at the ascending positions of `lit`.
    pub fn compress(&self, lit: &[(u32, u32)], samples: usize) -> Chunk {
        let dense = || {
            let mut raw = vec![0; 2 * samples];
            for &(position, count) in lit {
                raw[2 * position as usize..][..2]
                    .copy_from_slice(&(count.min(LARGEST_COUNT) as i16).to_le_bytes());
            }
            self.compression.compress(&raw, 2)
        };
        // With counts under 256, the shuffled chunk is their low bytes followed by nothing but zeros.
        let (bits, sum) =
            lit.iter().fold((0, 0), |(bits, sum), &(_, count)| (bits | count, sum + u64::from(count)));
        let small = bits < 256 && sum <= (LARGEST_SPARSE_MEAN * lit.len()) as u64;
        match self.compression {
            Compression::Zlib(level) if small => {
                let sparse = Chunk::from(deflate_sparse(lit, 2 * samples));
                let searched = (level == 9).then(dense);
                searched.filter(|searched| searched.bytes.len() < sparse.bytes.len()).unwrap_or(sparse)
            }
            _ => dense(),
        }
    }
}

/// Whether a buffer of the event has a count that int16 cannot hold.
pub fn saturates(event: &Event) -> bool {
    let within = |counts: &Counts, bins: &Range<i64>| {
        let too_large = |entries: Range<usize>| {
            counts.value[entries].iter().fold(0, |most, &count| count.max(most)) > LARGEST_COUNT
        };
        too_large(0..counts.value.len())
            && (0..counts.sensors()).any(|sensor| too_large(counts.entries_within(sensor, bins)))
    };
    event
        .buffers
        .iter()
        .any(|buffer| within(&event.pmt, &buffer.pmt_bins) || within(&event.sipm, &buffer.sipm_bins))
}
