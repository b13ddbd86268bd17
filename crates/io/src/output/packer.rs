//! True waveforms to compressed chunks. A chunk holds every sensor for a stretch of time; dark ones are
//! left out, and HDF5 reads them back as zeros.

use super::layout::{ArrayLayout, ArrayRow, Layout, Packed, Piece};
use crate::codec::{Chunk, Compression, deflate_sparse};
use detsim_core::buffer::Buffer;
use detsim_core::filter::Filter;
use detsim_core::scratch::Scratch;
use detsim_core::waveforms::Counts;
use std::ops::Range;

pub(super) const WAVEFORM_NODES: [&str; 2] = ["pmtrd", "sipmrd"];
const CHUNK_SAMPLES: usize = 1 << 17;
/// Where lit bins hold more than this on average, a general compressor packs them tighter.
const LARGEST_SPARSE_MEAN: usize = 6;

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

/// The file of detsim and of buffy. `planes` are the PMTs' and the SiPMs'.
pub fn waveform_layout(planes: [Plane; 2], filters: &[Filter]) -> Layout {
    let array = |(path, plane): (&'static str, Plane)| ArrayLayout {
        path,
        row_shape: vec![plane.sensors, plane.samples],
        chunk_shape: vec![plane.sensors, plane.chunk_samples()],
    };
    let arrays = WAVEFORM_NODES.into_iter().zip(planes).map(array).collect();
    Layout { arrays, tables: Vec::new(), filters: filters.to_vec(), event_map: true, truth: true }
}

/// The buffers must have been through [`Buffer::saturate`].
pub fn pack_waveforms(buffers: &[Buffer], compression: Compression) -> Packed {
    let rows_of = |buffer: &Buffer| {
        let row = |path, counts| ArrayRow { path, chunks: pack_plane(counts, compression) };
        let [pmt, sipm] = WAVEFORM_NODES;
        <[_; 2]>::from(rayon::join(|| row(pmt, &buffer.pmt), || row(sipm, &buffer.sipm)))
    };
    Packed {
        buffers: buffers.iter().map(|buffer| (buffer.number, buffer.timestamp)).collect(),
        array_rows: buffers.iter().flat_map(rows_of).collect(),
        table_rows: Vec::new(),
    }
}

fn pack_plane(counts: &Counts, compression: Compression) -> Vec<([usize; 2], Piece)> {
    let sensors = counts.sensors();
    let width = Plane { sensors, samples: counts.bins }.chunk_samples();
    // What is left of each sensor that has light in the buffer.
    let mut left: Vec<(usize, Range<usize>)> =
        (0..sensors).map(|sensor| (sensor, counts.entries(sensor))).collect();
    let (mut chunks, mut lit) = (Vec::new(), Scratch::with_capacity(counts.bin.len().min(sensors * width)));
    loop {
        left.retain(|(_, entries)| !entries.is_empty());
        let Some(earliest) = left.iter().map(|(_, entries)| counts.bin[entries.start]).min() else {
            return chunks;
        };
        let start = earliest as usize / width * width;
        lit.clear();
        for (sensor, entries) in &mut left {
            let taken = counts.bin[entries.clone()].partition_point(|&bin| (bin as usize) < start + width);
            let here = entries.start..entries.start + taken;
            let shift = (*sensor * width).wrapping_sub(start) as u32;
            let pairs = counts.bin[here.clone()].iter().zip(&counts.value[here]);
            lit.extend(pairs.map(|(&bin, &count)| (bin.wrapping_add(shift), count)));
            entries.start += taken;
        }
        let piece = match compression {
            Compression::None => Piece::Uncompressed(lit.to_vec()),
            _ => Piece::Stored(compress_sparse(&lit, sensors * width, compression)),
        };
        chunks.push(([0, start], piece));
    }
}

/// A chunk of `samples` int16 values, zero except at the ascending positions of `lit`.
pub(super) fn dense_bytes(lit: &[(u32, u32)], samples: usize) -> Vec<u8> {
    let mut raw = vec![0; 2 * samples];
    for &(position, count) in lit {
        raw[2 * position as usize..][..2].copy_from_slice(&(count as i16).to_le_bytes());
    }
    raw
}

/// The chunk of `dense_bytes`, compressed.
pub fn compress_sparse(lit: &[(u32, u32)], samples: usize, compression: Compression) -> Chunk {
    let dense = || compression.compress(&dense_bytes(lit, samples), 2);
    // With counts under 256, the shuffled chunk is their low bytes followed by nothing but zeros.
    let (bits, sum) =
        lit.iter().fold((0, 0), |(bits, sum), &(_, count)| (bits | count, sum + u64::from(count)));
    let small = bits < 256 && sum <= (LARGEST_SPARSE_MEAN * lit.len()) as u64;
    match compression {
        Compression::Zlib(level) if small => {
            let sparse = Chunk::from(deflate_sparse(lit, 2 * samples));
            let searched = (level == 9).then(dense);
            searched.filter(|searched| searched.bytes.len() < sparse.bytes.len()).unwrap_or(sparse)
        }
        _ => dense(),
    }
}
