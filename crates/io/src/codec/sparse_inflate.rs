//! Inflates a zlib stream (RFC 1950, 1951) without writing its long runs of zeros.
//!
//! IC stores every sample: a buffer of 1 ns bins is 19 MB, of which a few thousand bytes are not zero. Here
//! the output is zero beforehand, so a run costs an addition, and the reader is told where to look.

use std::ops::Range;

const END_OF_BLOCK: usize = 256;
const LONGEST_CODE: usize = 15;
/// Codes up to this long take one look-up.
const QUICK_BITS: usize = 10;
/// A run of zeros is skipped from this length on.
const SHORTEST_SKIP: usize = 32;
/// Matches are copied in words, and may write this far past their end.
const WORD: usize = 8;
/// Room for the one match that is written before the end is checked.
const SLACK: usize = 258 + WORD;

/// Bytes that are zero outside a few spans. It is reused, so that zeros are written once.
#[derive(Default)]
pub struct Canvas {
    bytes: Vec<u8>,
    len: usize,
    spans: Vec<Range<usize>>,
}

impl Canvas {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }

    /// In ascending order.
    pub fn spans(&self) -> &[Range<usize>] {
        &self.spans
    }

    fn wipe(&mut self, len: usize) {
        self.spans.drain(..).for_each(|span| self.bytes[span].fill(0));
        if self.bytes.len() < len + SLACK {
            self.bytes = vec![0; len + SLACK];
        }
        self.len = len;
    }

    /// `len` bytes for the caller to fill, as one span.
    pub fn whole(&mut self, len: usize) -> &mut [u8] {
        self.wipe(len);
        self.spans.push(0..len);
        &mut self.bytes[..len]
    }

    /// None unless `packed` begins with a sound stream of exactly `len` bytes.
    ///
    /// ```
    /// use detsim_io::codec::{Canvas, deflate_sparse};
    /// let mut canvas = Canvas::default();
    /// canvas.inflate(&deflate_sparse(&[(70_000, 3)], 100_000), 100_000).unwrap();
    /// assert_eq!(canvas.bytes()[70_000], 3);
    /// assert!(canvas.spans().iter().map(|span| span.len()).sum::<usize>() < 100);
    /// ```
    pub fn inflate(&mut self, packed: &[u8], len: usize) -> Option<()> {
        self.wipe(len);
        let out = &mut self.bytes[..len + SLACK];
        let checksum = Stream { packed, bit: 0, out, filled: 0, spans: &mut self.spans, span_start: 0 }.run();
        if checksum.is_none() {
            *self = Self::default();
        }
        (checksum? == self.adler32()).then_some(())
    }

    /// Zeros add nothing to either of the checksum's sums, except by moving the other bytes from the end.
    fn adler32(&self) -> u32 {
        const MODULUS: u64 = 65521;
        let (mut sum, mut weighted) = (1, self.len as u64);
        for span in &self.spans {
            let own = u64::from(libdeflater::adler32(&self.bytes[span.clone()]));
            let own_sum = (own & 0xffff) + MODULUS - 1;
            sum += own_sum;
            weighted += (own >> 16) + (MODULUS - 1) * span.len() as u64;
            weighted = (weighted + own_sum * (self.len - span.end) as u64) % MODULUS;
        }
        ((weighted % MODULUS) << 16 | (sum % MODULUS)) as u32
    }
}

/// A canonical Huffman code.
struct Code {
    /// Symbol × 16 + length, by the next bits; 0 for a longer code.
    quick: [u16; 1 << QUICK_BITS],
    per_length: [u16; LONGEST_CODE + 1],
    /// In the order of their codes.
    symbols: [u16; 288],
}

impl Code {
    fn new(lengths: &[u8]) -> Option<Self> {
        let mut this = Self { quick: [0; _], per_length: [0; _], symbols: [0; _] };
        let used = || (0u16..).zip(lengths).filter(|&(_, &len)| len > 0).map(|(at, &len)| (at, len as usize));
        used().for_each(|(_, len)| this.per_length[len] += 1);
        let (mut next_code, mut next_place) = ([0u32; LONGEST_CODE + 2], [0; LONGEST_CODE + 2]);
        for (len, &count) in this.per_length.iter().enumerate() {
            let taken = next_code[len] + u32::from(count);
            (next_code[len + 1], next_place[len + 1]) = (taken << 1, next_place[len] + usize::from(count));
            if taken > 1 << len {
                return None;
            }
        }
        for (symbol, len) in used() {
            this.symbols[next_place[len]] = symbol;
            if len <= QUICK_BITS {
                let first = (next_code[len].reverse_bits() >> (32 - len)) as usize;
                this.quick[first..]
                    .iter_mut()
                    .step_by(1 << len)
                    .for_each(|at| *at = symbol << 4 | len as u16);
            }
            next_place[len] += 1;
            next_code[len] += 1;
        }
        Some(this)
    }

    /// The symbol that `bits` begin with, and its length.
    #[inline(always)]
    fn decode(&self, bits: u64) -> Option<(usize, usize)> {
        match usize::from(self.quick[low(bits, QUICK_BITS)]) {
            0 => self.decode_long(bits),
            entry => Some((entry >> 4, entry & 15)),
        }
    }

    #[cold]
    fn decode_long(&self, bits: u64) -> Option<(usize, usize)> {
        let (mut rank, mut place) = (0, 0);
        for (len, &count) in self.per_length.iter().enumerate().skip(1) {
            rank = rank << 1 | low(bits >> (len - 1), 1);
            match rank.checked_sub(count.into()) {
                None => return Some((self.symbols[place + rank].into(), len)),
                Some(beyond) => (rank, place) = (beyond, place + usize::from(count)),
            }
        }
        None
    }
}

#[inline(always)]
fn low(bits: u64, count: usize) -> usize {
    (bits & ((1 << count) - 1)) as usize
}

/// The least value and the number of extra bits of each symbol: `group` symbols have each number, but none
/// have twice as many.
const fn ladder<const N: usize>(mut least: usize, group: usize) -> [(u16, u8); N] {
    let (mut steps, mut symbol) = ([(0, 0); N], 0);
    while symbol < N {
        let extra = (symbol / group).saturating_sub(1);
        steps[symbol] = (least as u16, extra as u8);
        (least, symbol) = (least + (1 << extra), symbol + 1);
    }
    steps
}

const DISTANCES: [(u16, u8); 30] = ladder(1, 2);
const LENGTHS: [(u16, u8); 29] = {
    let mut steps = ladder(3, 4);
    steps[28] = (258, 0);
    steps
};

struct Stream<'a> {
    packed: &'a [u8],
    bit: usize,
    out: &'a mut [u8],
    filled: usize,
    spans: &'a mut Vec<Range<usize>>,
    span_start: usize,
}

/// The bits that `peek` gives.
const PEEKED: usize = 57;

#[inline(always)]
fn peek(packed: &[u8], bit: usize) -> u64 {
    let rest = packed.get(bit / 8..).unwrap_or_default();
    let padded = || std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
    u64::from_le_bytes(rest.first_chunk().copied().unwrap_or_else(padded)) >> (bit % 8)
}

impl Stream<'_> {
    fn take(&mut self, count: usize) -> usize {
        self.bit += count;
        low(peek(self.packed, self.bit - count), count)
    }

    /// Gives the stream's own checksum.
    fn run(mut self) -> Option<u32> {
        let (method, flags, len) = (self.take(8), self.take(8), self.out.len() - SLACK);
        let mut more = method & 15 == 8 && (method << 8 | flags) % 31 == 0 && flags & 32 == 0;
        while more {
            more = self.take(1) == 0;
            match self.take(2) {
                0 => self.stored_block()?,
                1 => {
                    let lengths = [&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat();
                    self.coded_block(&Code::new(&lengths)?, &Code::new(&[5; 30])?)?;
                }
                2 => self
                    .read_codes()
                    .and_then(|(literals, distances)| self.coded_block(&literals, &distances))?,
                _ => return None,
            }
        }
        self.spans.push(self.span_start..len);
        self.out[len..len + WORD].fill(0);
        let checksum = self.packed.get(self.bit.div_ceil(8)..)?.first_chunk()?;
        (self.filled == len).then(|| u32::from_be_bytes(*checksum))
    }

    fn stored_block(&mut self) -> Option<()> {
        self.bit = self.bit.next_multiple_of(8);
        let (len, complement) = (self.take(16), self.take(16));
        let bytes = self.packed.get(self.bit / 8..)?.get(..len).filter(|_| len ^ complement == 0xffff)?;
        self.out.get_mut(self.filled..self.filled + len)?.copy_from_slice(bytes);
        (self.bit, self.filled) = (self.bit + 8 * len, self.filled + len);
        Some(())
    }

    fn read_codes(&mut self) -> Option<(Code, Code)> {
        const ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
        let (literals, distances, described) = (self.take(5) + 257, self.take(5) + 1, self.take(4) + 4);
        let mut own_lengths = [0; ORDER.len()];
        ORDER[..described].iter().for_each(|&symbol| own_lengths[symbol] = self.take(3) as u8);
        let code = Code::new(&own_lengths)?;
        let (mut room, mut at) = ([0; 320], 0);
        let lengths = &mut room[..literals + distances];
        while at < lengths.len() {
            let (symbol, len) = code.decode(peek(self.packed, self.bit))?;
            self.bit += len;
            let (value, times) = match symbol {
                16 => (lengths[at.checked_sub(1)?], 3 + self.take(2)),
                17 => (0, 3 + self.take(3)),
                18 => (0, 11 + self.take(7)),
                _ => (symbol as u8, 1),
            };
            lengths.get_mut(at..at + times)?.fill(value);
            at += times;
        }
        Code::new(&lengths[..literals]).zip(Code::new(&lengths[literals..]))
    }

    fn coded_block(&mut self, literals: &Code, distances: &Code) -> Option<()> {
        let (packed, out) = (self.packed, &mut *self.out);
        let (mut bit, mut filled, len) = (self.bit, self.filled, out.len() - SLACK);
        while filled <= len && bit <= 8 * packed.len() {
            let bits = peek(packed, bit);
            let (symbol, mut used) = literals.decode(bits)?;
            if symbol < END_OF_BLOCK {
                out[filled] = symbol as u8;
                filled += 1;
                while used <= PEEKED - LONGEST_CODE
                    && let (symbol @ ..END_OF_BLOCK, more) = literals.decode(bits >> used)?
                {
                    out[filled] = symbol as u8;
                    (filled, used) = (filled + 1, used + more);
                }
                bit += used;
                continue;
            }
            if symbol == END_OF_BLOCK {
                (self.bit, self.filled) = (bit + used, filled);
                return Some(());
            }
            let with_extra = |&(least, extra): &(u16, u8), used: usize| {
                (usize::from(least) + low(bits >> used, extra.into()), used + usize::from(extra))
            };
            let (length, used) = with_extra(LENGTHS.get(symbol - 257)?, used);
            let (symbol, more) = distances.decode(bits >> used)?;
            let (distance, used) = with_extra(DISTANCES.get(symbol)?, used + more);
            let from = filled.checked_sub(distance)?;
            if length >= SHORTEST_SKIP
                && out[from..from + length.min(distance)].iter().fold(0, |any, byte| any | byte) == 0
            {
                // The same bits again are the same match, which copies the zeros of this one.
                let same = ((bits ^ (bits >> used)).trailing_zeros() as usize).min(PEEKED - used);
                let times = if distance <= length { 1 + same / used } else { 1 };
                out[filled..filled + WORD].fill(0);
                if self.span_start < filled {
                    self.spans.push(self.span_start..filled);
                }
                (bit, filled) = (bit + times * used, filled + times * length);
                self.span_start = filled;
            } else {
                copy_match(out, from, filled, length);
                (bit, filled) = (bit + used, filled + length);
            }
        }
        None
    }
}

#[inline(always)]
fn copy_match(out: &mut [u8], from: usize, to: usize, length: usize) {
    let words = (0..length).step_by(WORD);
    match to - from {
        WORD.. => words.for_each(|at| out.copy_within(from + at..from + at + WORD, to + at)),
        1 => {
            let word = [out[from]; WORD];
            words.for_each(|at| out[to + at..to + at + WORD].copy_from_slice(&word));
        }
        _ => (0..length).for_each(|at| out[to + at] = out[from + at]),
    }
}
