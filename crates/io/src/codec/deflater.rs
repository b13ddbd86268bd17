//! A zlib stream (RFC 1950) that codes runs of one byte, and nothing else.
//!
//! Counts, charges and ADC samples are noise between flat stretches. They hold no repeated strings, so a
//! general compressor spends its time on a search that finds nothing worth having. This one takes runs as
//! they are given, or finds them, and gives each block its own Huffman code. Any inflater reads the result.

use super::block::Block;
use super::huffman::{BitWriter, Bits};
use std::cell::Cell;

/// Fewer symbols do not repay a code of their own.
const SMALLEST_BLOCK: usize = 700;

thread_local! {
    static SCRATCH: Cell<(Block, Vec<u8>)> = Cell::default();
}

pub(super) struct Deflater {
    block: Block,
    plane: Vec<u8>,
    out: BitWriter,
    checksum: Adler,
}

impl Deflater {
    /// The stream of what `fill` adds, which must be under 256 MiB.
    pub fn stream(fill: impl FnOnce(&mut Self)) -> Vec<u8> {
        let (block, plane) = SCRATCH.take();
        let mut deflater = Self { block, plane, out: BitWriter::default(), checksum: Adler::EMPTY };
        deflater.out.write(16, |out| out.put(Bits::new(0x5e78, 16)));
        fill(&mut deflater);
        let Self { mut block, plane, mut out, checksum } = deflater;
        block.write(&mut out, true);
        SCRATCH.set((block, plane));
        let mut stream = out.into_bytes();
        stream.extend(checksum.value().to_be_bytes());
        stream
    }

    /// Says that what follows has other frequencies than what went before.
    pub fn may_end_block(&mut self) {
        if self.block.size() >= SMALLEST_BLOCK {
            self.block.write(&mut self.out, false);
        }
    }

    #[inline]
    pub fn run(&mut self, byte: u8, len: usize) {
        self.checksum.add_run(byte, len);
        self.block.push_run(byte, len);
    }

    /// Adds bytes whose runs are yet to be found. It finds all of 9 or more, and some of 5 or more.
    #[inline]
    pub fn bytes(&mut self, bytes: impl Iterator<Item = u8>) {
        self.plane.clear();
        self.plane.extend(bytes);
        self.checksum.add(&self.plane);
        push_bytes(&mut self.block, &self.plane);
    }
}

fn push_bytes(block: &mut Block, bytes: &[u8]) {
    let word = |at: usize| bytes.get(at..)?.first_chunk().copied().map(u64::from_le_bytes);
    let (mut coded, mut at) = (0, 0);
    while let (Some(next), Some(these)) = (word(at + 1), word(at)) {
        let changes = these ^ next;
        let (early, late) = (changes as u32 == 0, changes >> 32 == 0);
        if !(early | late) {
            at += 8;
            continue;
        }
        let inside = if early { at } else { at + 4 };
        let byte = bytes[inside];
        let start = inside - bytes[coded..inside].iter().rev().take_while(|&&other| other == byte).count();
        block.push_literals(&bytes[coded..start]);
        at = inside + run_length(&bytes[inside..], byte);
        block.push_run(byte, at - start);
        coded = at;
    }
    block.push_literals(&bytes[coded..]);
}

/// How many of the first bytes are `byte`.
#[inline]
pub(super) fn run_length(bytes: &[u8], byte: u8) -> usize {
    let (words, rest) = bytes.as_chunks::<16>();
    let flat = [byte; 16];
    match words.iter().position(|word| *word != flat) {
        Some(at) => {
            16 * at
                + (u128::from_le_bytes(words[at]) ^ u128::from_le_bytes(flat)).trailing_zeros() as usize / 8
        }
        None => 16 * words.len() + rest.iter().take_while(|&&other| other == byte).count(),
    }
}

/// Adler-32, with the remainders left to the end: the sums of 256 MiB fit in 64 bits.
struct Adler {
    sum: u64,
    sum_of_sums: u64,
}

impl Adler {
    const EMPTY: Self = Self { sum: 1, sum_of_sums: 0 };
    const MODULUS: u64 = 65521;

    #[inline]
    fn add_run(&mut self, byte: u8, len: usize) {
        let (byte, len) = (u64::from(byte), len as u64);
        self.sum_of_sums += len * self.sum + byte * (len * (len + 1) / 2);
        self.sum += byte * len;
    }

    fn add(&mut self, bytes: &[u8]) {
        let alone = u64::from(libdeflater::adler32(bytes));
        // Their own checksum starts from a sum of 1, not from ours.
        let before = (self.sum + Self::MODULUS - 1) % Self::MODULUS;
        self.sum_of_sums += bytes.len() as u64 * before + (alone >> 16);
        self.sum = before + (alone & 0xffff);
    }

    fn value(&self) -> u32 {
        ((self.sum_of_sums % Self::MODULUS) << 16 | (self.sum % Self::MODULUS)) as u32
    }
}

/// Compresses `len` bytes that are zero except for `lit`: ascending positions, with values under 256.
/// Its time goes with the lit bytes, not with `len`.
pub fn deflate_sparse(lit: &[(u32, u32)], len: usize) -> Vec<u8> {
    Deflater::stream(|deflater| {
        let mut next = 0;
        for &(position, byte) in lit {
            deflater.run(0, position as usize - next);
            deflater.checksum.add_run(byte as u8, 1);
            deflater.block.push_literal(byte as u8);
            next = position as usize + 1;
        }
        deflater.run(0, len - next);
    })
}
