//! A zlib stream (RFC 1950, 1951) written straight from the bytes that are not zero.
//!
//! Counts of photoelectrons are Poisson noise between runs of zeros. They hold no repeated strings, so a
//! general compressor spends its time on a search that finds nothing worth having. This one codes the runs
//! and gives each chunk its own Huffman code; its time goes with the lit bins, not with the chunk's size.

use super::huffman::{BitWriter, Bits, huffman_codes};

const END_OF_BLOCK: usize = 256;
const SYMBOLS: usize = 286;
const LONGEST_MATCH: usize = 258;
/// A run up to this long is cheaper as single zeros.
const LONGEST_LITERAL_RUN: usize = 4;
/// Lets a short run and the byte after it go out in one write.
const LONGEST_CODE: u32 = 11;
/// Every match repeats the byte before it: distance code 0, of one bit.
const DISTANCE_ONE: Bits = Bits { value: 0, len: 1 };

/// The symbol of a match's length, and its extra bits.
fn length_symbol(length: usize) -> (usize, Bits) {
    let above_shortest = length - 3;
    match length {
        LONGEST_MATCH => (285, Bits::default()),
        ..11 => (257 + above_shortest, Bits::default()),
        _ => {
            let extra = above_shortest.ilog2() - 2;
            (
                257 + 4 * extra as usize + (above_shortest >> extra),
                Bits::new(above_shortest % (1 << extra), extra),
            )
        }
    }
}

/// A run of zeros as a first part, of 258 at most, and a number of longest matches after it.
#[inline]
fn split_run(zeros: usize) -> (usize, usize) {
    if zeros <= LONGEST_MATCH {
        return (zeros, 0);
    }
    let matches = (zeros - 1) / LONGEST_MATCH;
    (zeros - matches * LONGEST_MATCH, matches)
}

/// Compresses `len` bytes that are zero except for `lit`: ascending positions, with values under 256.
pub fn deflate_sparse(lit: &[(u32, u32)], len: usize) -> Vec<u8> {
    let mut occurrences = [0u32; SYMBOLS];
    let mut runs = [0u32; LONGEST_MATCH + 1];
    let (mut longest_matches, mut sum, mut weighted_sum) = (0, 1u64, len as u64);
    let mut count_run = |zeros: usize| {
        let (first, matches) = split_run(zeros);
        runs[first] += 1;
        longest_matches += matches;
    };
    let mut next = 0;
    for &(position, byte) in lit {
        count_run(position as usize - next);
        next = position as usize + 1;
        occurrences[usize::from(byte as u8)] += 1;
        sum += u64::from(byte);
        weighted_sum += u64::from(byte) * (len as u64 - u64::from(position));
    }
    count_run(len - next);

    occurrences[length_symbol(LONGEST_MATCH).0] += longest_matches as u32;
    occurrences[END_OF_BLOCK] = 1;
    let used_runs = || runs.iter().copied().enumerate().filter(|&(_, count)| count > 0);
    for (zeros, count) in used_runs() {
        if zeros <= LONGEST_LITERAL_RUN {
            occurrences[0] += count * zeros as u32;
        } else {
            occurrences[0] += count;
            occurrences[length_symbol(zeros - 1).0] += count;
        }
    }
    let codes = huffman_codes(&occurrences, LONGEST_CODE);
    let match_bits = |length: usize| {
        let (symbol, extra) = length_symbol(length);
        codes[symbol].then(extra).then(DISTANCE_ONE)
    };
    let mut run_bits = [Bits::default(); LONGEST_MATCH + 1];
    for (zeros, _) in used_runs() {
        let short = zeros <= LONGEST_LITERAL_RUN;
        run_bits[zeros] = if short { codes[0].repeated(zeros) } else { codes[0].then(match_bits(zeros - 1)) };
    }

    const HEADER_ROOM: usize = 4096;
    let room = |(symbol, (&count, code)): (usize, (&u32, &Bits))| {
        count as usize * (code.len as usize + if symbol > END_OF_BLOCK { 6 } else { 0 })
    };
    let bits: usize = occurrences.iter().zip(&codes).enumerate().map(room).sum();
    let mut out = with_header(BitWriter::with_room_for(bits + HEADER_ROOM), &codes);

    let one_match = match_bits(LONGEST_MATCH);
    let per_write = (BitWriter::MOST_BITS / one_match.len) as usize;
    let many_matches = one_match.repeated(per_write);
    let mut next = 0;
    let mut lit_codes =
        lit.iter().map(|&(position, byte)| (position as usize, codes[usize::from(byte as u8)]));
    let mut end = Some((len, codes[END_OF_BLOCK]));
    while let Some((position, code)) = lit_codes.next().or_else(|| end.take()) {
        let zeros = position - next;
        next = position + 1;
        if zeros <= LONGEST_MATCH {
            out.put(run_bits[zeros].then(code));
            continue;
        }
        let (first, matches) = split_run(zeros);
        out.put(run_bits[first]);
        for _ in 0..matches / per_write {
            out.put(many_matches);
        }
        let len = (matches % per_write) as u32 * one_match.len;
        out.put(Bits { value: many_matches.value & ((1 << len) - 1), len });
        out.put(code);
    }

    const ADLER_MODULUS: u64 = 65521;
    let mut stream = out.into_bytes();
    stream.extend((((weighted_sum % ADLER_MODULUS) << 16 | (sum % ADLER_MODULUS)) as u32).to_be_bytes());
    stream
}

/// The zlib header, and that of one final block with its own codes.
fn with_header(mut out: BitWriter, codes: &[Bits]) -> BitWriter {
    const LENGTH_ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
    // Two distance codes make a complete tree; only the first is used.
    let lengths: Vec<usize> = codes.iter().map(|code| code.len as usize).chain([1, 1]).collect();
    let mut described = Vec::with_capacity(lengths.len());
    let mut at = 0;
    while at < lengths.len() {
        let unused = lengths[at..].iter().take(138).take_while(|&&len| len == 0).count();
        described.push(match unused {
            ..3 => (lengths[at], Bits::default()),
            3..11 => (17, Bits::new(unused - 3, 3)),
            _ => (18, Bits::new(unused - 11, 7)),
        });
        at += if unused < 3 { 1 } else { unused };
    }
    let mut occurrences = [0; LENGTH_ORDER.len()];
    described.iter().for_each(|&(symbol, _)| occurrences[symbol] += 1);
    let length_codes = huffman_codes(&occurrences, 7);

    let (zlib_header, final_dynamic_block) = (Bits::new(0x5e78, 16), Bits::new(0b101, 3));
    let sizes =
        Bits::new(SYMBOLS - 257, 5).then(Bits::new(2 - 1, 5)).then(Bits::new(LENGTH_ORDER.len() - 4, 4));
    out.put(zlib_header.then(final_dynamic_block).then(sizes));
    LENGTH_ORDER.iter().for_each(|&symbol| out.put(Bits::new(length_codes[symbol].len as usize, 3)));
    described.iter().for_each(|&(symbol, extra)| out.put(length_codes[symbol].then(extra)));
    out
}
