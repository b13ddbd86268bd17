//! One buffer's chunks as the file has them, and their way to counts, which needs no HDF5.

use crate::codec::{Canvas, Chunk};
use crate::{Error, Result};
use detsim_core::limits;
use detsim_core::scratch;
use detsim_core::waveforms::Counts;
use std::cell::RefCell;
use std::ops::Range;

/// Samples are tested for zeros, and gathered, this many at a time.
const BLOCK: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Packing {
    Plain,
    Zlib,
    ShuffledZlib,
    Blosc,
}

/// How an array of 16-bit samples is cut and compressed.
#[derive(Clone, Copy)]
pub struct Chunking {
    /// Buffers, sensors and samples.
    pub(super) shape: [usize; 3],
    pub(super) packing: Packing,
}

/// Sensors × samples of one buffer.
pub enum StoredArray {
    Packed {
        shape: [usize; 2],
        chunking: Chunking,
        /// The buffer's place within its chunks.
        depth: usize,
        /// Each with its first sensor and sample, in that order. Those never stored are zeros.
        chunks: Vec<([usize; 2], Chunk)>,
    },
    Read(Counts),
}

impl StoredArray {
    /// The bytes that it holds.
    pub fn size(&self) -> usize {
        match self {
            Self::Packed { chunks, .. } => chunks.iter().map(|(_, chunk)| chunk.bytes.len()).sum(),
            Self::Read(counts) => 8 * counts.bin.len(),
        }
    }

    /// The samples that are not zero. A negative 16-bit one is taken as unsigned, which undoes IC's wrapping.
    pub fn counts(&self) -> Result<Counts> {
        thread_local! {
            static CANVAS: RefCell<Canvas> = RefCell::default();
            static LIT: RefCell<Lit> = RefCell::default();
        }
        let (&[sensors, samples], chunking, depth, chunks) = match self {
            Self::Read(counts) => return Ok(counts.clone()),
            Self::Packed { shape, chunking, depth, chunks } => (shape, chunking, depth, chunks),
        };
        let [deep, high, wide] = chunking.shape;
        let slab = depth * high * wide..(depth + 1) * high * wide;
        let mut lit = LIT.take();
        for ([first_sensor, first_sample], chunk) in chunks {
            CANVAS.with_borrow_mut(|canvas| {
                let Some(unpacked) = unpack(chunk, chunking.packing, deep * high * wide, canvas) else {
                    return Err(Error::Storage("a chunk of waveforms is damaged".into()));
                };
                for span in &unpacked.spans {
                    let (mut at, end) = (span.start.max(slab.start), span.end.min(slab.end));
                    while at < end {
                        let (row, column) = ((at - slab.start) / wide, (at - slab.start) % wide);
                        let (sensor, sample) = (first_sensor + row, first_sample + column);
                        let in_row = (wide - column).min(end - at);
                        // A chunk at the edge reaches beyond the array.
                        if sensor < sensors && sample < samples {
                            lit.add(&unpacked, at..at + in_row.min(samples - sample), sensor, sample);
                        }
                        at += in_row;
                    }
                }
                Ok(limits::LIT_VALUES.check(lit.bin.len() as f64)?)
            })?;
        }
        let counts = lit.drain(sensors, samples);
        if size_of_val(&counts.bin[..]) <= scratch::KEPT_BYTES / 8 {
            LIT.set(lit);
        }
        Ok(counts)
    }
}

/// A chunk's samples, which are zero outside the spans.
struct Unpacked<'a> {
    bytes: &'a [u8],
    /// All low bytes come before all high ones.
    shuffled: bool,
    spans: Vec<Range<usize>>,
}

fn unpack<'a>(
    chunk: &'a Chunk,
    packing: Packing,
    samples: usize,
    canvas: &'a mut Canvas,
) -> Option<Unpacked<'a>> {
    let applied = |filter: u32| chunk.skipped_filters >> filter & 1 == 0;
    let shuffled = packing == Packing::ShuffledZlib && applied(0);
    let (packed, len) = (&chunk.bytes[..], 2 * samples);
    match packing {
        Packing::Zlib if applied(0) => canvas.inflate(packed, len)?,
        Packing::ShuffledZlib if applied(1) => canvas.inflate(packed, len)?,
        Packing::Blosc if applied(0) => unblosc(packed, canvas.whole(len))?,
        _ => {
            return Some(Unpacked {
                bytes: packed.get(..len)?,
                shuffled,
                spans: std::iter::once(0..samples).collect(),
            });
        }
    }
    let mut spans = Vec::with_capacity(canvas.spans().len() + 1);
    for &Range { start, end } in canvas.spans() {
        if shuffled {
            spans.extend(
                [start..end.min(samples), start.saturating_sub(samples)..end.saturating_sub(samples)]
                    .into_iter()
                    .filter(|span| !span.is_empty()),
            );
        } else {
            spans.push(start / 2..end.div_ceil(2));
        }
    }
    spans.sort_by_key(|span| span.start);
    spans.dedup_by(|next, kept| {
        let overlaps = next.start <= kept.end;
        kept.end = if overlaps { kept.end.max(next.end) } else { kept.end };
        overlaps
    });
    Some(Unpacked { bytes: canvas.bytes(), shuffled, spans })
}

fn unblosc(packed: &[u8], out: &mut [u8]) -> Option<()> {
    let (from, mut len) = (packed.as_ptr().cast(), 0);
    // SAFETY: the first call makes sure that the second stays within `packed`, and `out` is as long as that
    // is told. The `_ctx` call uses no global state.
    let size = unsafe {
        (blosc_src::blosc_cbuffer_validate(from, packed.len(), &mut len) == 0)
            .then(|| blosc_src::blosc_decompress_ctx(from, out.as_mut_ptr().cast(), out.len(), 1))
    };
    (usize::try_from(size?) == Ok(out.len())).then_some(())
}

/// The lit samples in the order of the chunks.
#[derive(Default)]
struct Lit {
    bin: Vec<u32>,
    value: Vec<u32>,
    /// A sensor, and some of its entries.
    pieces: Vec<(usize, Range<usize>)>,
}

impl Lit {
    fn add(&mut self, chunk: &Unpacked, within: Range<usize>, sensor: usize, first_sample: usize) {
        let before = self.bin.len();
        let firsts = (first_sample as u32..).step_by(BLOCK);
        if chunk.shuffled {
            let (low, high) = chunk.bytes.split_at(chunk.bytes.len() / 2);
            for ((low, high), first) in
                low[within.clone()].chunks(BLOCK).zip(high[within].chunks(BLOCK)).zip(firsts)
            {
                self.gather(low.iter().zip(high).map(|(&low, &high)| u16::from_le_bytes([low, high])), first);
            }
        } else {
            for (pairs, first) in chunk.bytes.as_chunks().0[within].chunks(BLOCK).zip(firsts) {
                self.gather(pairs.iter().map(|&pair| u16::from_le_bytes(pair)), first);
            }
        }
        match self.pieces.last_mut() {
            Some((last, entries)) if *last == sensor => entries.end = self.bin.len(),
            _ => self.pieces.push((sensor, before..self.bin.len())),
        }
    }

    #[inline]
    fn gather(&mut self, block: impl Iterator<Item = u16> + Clone, first: u32) {
        let (start, lit) =
            (self.bin.len(), block.clone().fold(0u16, |lit, value| lit + u16::from(value != 0)));
        if lit == 0 {
            return;
        }
        let (end, mut next) = (start + usize::from(lit), 0);
        self.bin.resize(end + 1, 0);
        self.value.resize(end + 1, 0);
        let (bins, values) = (&mut self.bin[start..], &mut self.value[start..]);
        // Every sample is written and only lit ones are kept: a branch here would be a coin toss.
        for (bin, value) in (first..).zip(block) {
            (bins[next], values[next]) = (bin, value.into());
            next += usize::from(value != 0);
        }
        self.bin.truncate(end);
        self.value.truncate(end);
    }

    /// The counts are in scratch memory, to which the city that uses them gives them back.
    fn drain(&mut self, sensors: usize, samples: usize) -> Counts {
        let Self { bin, value, pieces } = self;
        let mut counts = Counts::dark(sensors, samples);
        (counts.bin, counts.value) = (scratch::take(bin.len()), scratch::take(bin.len()));
        pieces.sort_by_key(|(sensor, _)| *sensor);
        for (sensor, entries) in pieces.drain(..) {
            counts.offsets[sensor + 1] += entries.len() as u32;
            counts.bin.extend_from_slice(&bin[entries.clone()]);
            counts.value.extend_from_slice(&value[entries]);
        }
        (0..sensors).for_each(|sensor| counts.offsets[sensor + 1] += counts.offsets[sensor]);
        bin.clear();
        value.clear();
        counts
    }
}
