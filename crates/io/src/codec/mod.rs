//! Compresses chunks into what HDF5's own filters would accept, without holding its lock.

mod block;
mod cells;
mod deflater;
mod huffman;
mod sparse_inflate;

pub use cells::{Cell, Cells};
pub use deflater::deflate_sparse;
pub use sparse_inflate::Canvas;

use crate::Result;
use crate::error::refuse;
use deflater::Deflater;
use hdf5::filters::{Blosc, Filter};
use libdeflater::{CompressionLvl, Compressor, Decompressor};
use std::cell::RefCell;

const BLOSC_LEVEL: u8 = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Compression {
    None,
    Zlib(u8),
    BloscLz,
    BloscLz4Hc,
}

/// A chunk as it is stored.
pub struct Chunk {
    pub bytes: Vec<u8>,
    /// A bit for each filter that was not applied.
    pub skipped_filters: u32,
}

impl From<Vec<u8>> for Chunk {
    fn from(bytes: Vec<u8>) -> Self {
        Self { bytes, skipped_filters: 0 }
    }
}

impl Compression {
    pub fn from_name(name: &str) -> Result<Self> {
        Ok(match name {
            "NOCOMPR" => Self::None,
            "ZLIB1" => Self::Zlib(1),
            "ZLIB4" => Self::Zlib(4),
            "ZLIB5" => Self::Zlib(5),
            "ZLIB9" => Self::Zlib(9),
            "BLOSC5" => Self::BloscLz,
            "BLZ4HC5" => Self::BloscLz4Hc,
            _ => refuse!("the compression \"{name}\" is unknown"),
        })
    }

    /// The pipeline that PyTables sets up for the same name.
    pub fn filters(self) -> Vec<Filter> {
        match self {
            Self::None => vec![],
            Self::Zlib(level) => vec![Filter::shuffle(), Filter::deflate(level)],
            Self::BloscLz => vec![Filter::blosc(Blosc::BloscLZ, BLOSC_LEVEL, true)],
            Self::BloscLz4Hc => vec![Filter::blosc(Blosc::LZ4HC, BLOSC_LEVEL, true)],
        }
    }

    /// `raw` is a whole chunk of elements of `element_size` bytes.
    pub fn compress(self, raw: &[u8], element_size: usize) -> Chunk {
        match self {
            Self::None => raw.to_vec().into(),
            Self::Zlib(level) => deflate(&shuffle(raw, element_size), level).into(),
            Self::BloscLz => blosc(raw, element_size, c"blosclz"),
            Self::BloscLz4Hc => blosc(raw, element_size, c"lz4hc"),
        }
    }

    /// A whole chunk of int16 samples that are noise, or noise between flat stretches.
    ///
    /// ```
    /// use detsim_io::codec::{Compression, inflate};
    /// let chunk = Compression::Zlib(4).compress_samples(&[2500; 1000]);
    /// assert!(chunk.bytes.len() < 50);
    /// assert_eq!(inflate(&chunk.bytes, 2000, 2).unwrap()[..2], 2500_i16.to_le_bytes());
    /// ```
    pub fn compress_samples(self, samples: &[i16]) -> Chunk {
        let runs = |deflater: &mut Deflater| {
            deflater.bytes(samples.iter().map(|&sample| sample as u8));
            deflater.may_end_block();
            deflater.bytes(samples.iter().map(|&sample| (sample >> 8) as u8));
        };
        self.by_runs_or_search(runs, || {
            self.compress(&samples.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>(), 2)
        })
    }

    /// A whole chunk of a table, from its columns.
    pub fn compress_columns(self, columns: &[Cells]) -> Chunk {
        let runs = |deflater: &mut Deflater| columns.iter().for_each(|cells| cells.deflate(deflater));
        self.by_runs_or_search(runs, || {
            let row_size = columns.iter().map(|cells| cells.kind().size()).sum();
            self.compress(&cells::interleave(columns, row_size), row_size)
        })
    }

    /// Only ZLIB9 pays for a search for repeated strings, and keeps its result if it is the shorter.
    fn by_runs_or_search(self, runs: impl FnOnce(&mut Deflater), search: impl FnOnce() -> Chunk) -> Chunk {
        let Self::Zlib(level) = self else { return search() };
        let quick = Chunk::from(Deflater::stream(runs));
        (level == 9).then(search).filter(|searched| searched.bytes.len() < quick.bytes.len()).unwrap_or(quick)
    }
}

/// The first byte of every element, then the second of every one, and so on.
fn shuffle(raw: &[u8], element_size: usize) -> Vec<u8> {
    let elements = raw.len() / element_size;
    // Most bytes of a table are the padding of its texts, and those planes need no work.
    let mut used = vec![0; element_size];
    for element in raw.chunks_exact(element_size) {
        used.iter_mut().zip(element).for_each(|(used, byte)| *used |= byte);
    }
    let mut planes = vec![0; raw.len()];
    for (byte, plane) in planes.chunks_exact_mut(elements).enumerate().filter(|&(byte, _)| used[byte] != 0) {
        plane.iter_mut().zip(raw.chunks_exact(element_size)).for_each(|(out, element)| *out = element[byte]);
    }
    planes
}

/// The `len` bytes of a shuffled and deflated chunk; none if it is anything else.
pub fn inflate(packed: &[u8], len: usize, element_size: usize) -> Option<Vec<u8>> {
    let mut planes = vec![0; len];
    Decompressor::new().zlib_decompress(packed, &mut planes).ok().filter(|&size| size == len)?;
    if element_size == 1 {
        return Some(planes);
    }
    let mut raw = vec![0; len];
    for (byte, plane) in planes.chunks_exact(len / element_size).enumerate() {
        if plane.iter().fold(0, |used, value| used | value) != 0 {
            raw.chunks_exact_mut(element_size).zip(plane).for_each(|(element, &value)| element[byte] = value);
        }
    }
    Some(raw)
}

fn deflate(bytes: &[u8], level: u8) -> Vec<u8> {
    thread_local! {
        static COMPRESSOR: RefCell<Option<(u8, Compressor)>> = const { RefCell::new(None) };
    }
    COMPRESSOR.with_borrow_mut(|kept| {
        kept.take_if(|(kept_level, _)| *kept_level != level);
        let new = || (level, Compressor::new(CompressionLvl::new(level.into()).unwrap_or_default()));
        let (_, compressor) = kept.get_or_insert_with(new);
        let mut packed = vec![0; compressor.zlib_compress_bound(bytes.len())];
        let size =
            compressor.zlib_compress(bytes, &mut packed).expect("the buffer has the library's own bound");
        packed[..size].to_vec()
    })
}

fn blosc(raw: &[u8], element_size: usize, codec: &std::ffi::CStr) -> Chunk {
    let element_size = if element_size > blosc_src::BLOSC_MAX_TYPESIZE as usize { 1 } else { element_size };
    let mut packed = vec![0u8; raw.len()];
    let (level, from, to, len) =
        (BLOSC_LEVEL.into(), raw.as_ptr().cast(), packed.as_mut_ptr().cast(), raw.len());
    // SAFETY: both buffers hold `len` bytes, and the `_ctx` call uses no global state.
    let size = unsafe {
        blosc_src::blosc_compress_ctx(level, 1, element_size, len, from, to, len, codec.as_ptr(), 0, 1)
    };
    match usize::try_from(size) {
        Ok(size @ 1..) => packed[..size].to_vec().into(),
        // What does not shrink is stored as it is, as HDF5 does with an optional filter.
        _ => Chunk { bytes: raw.to_vec(), skipped_filters: 1 },
    }
}
