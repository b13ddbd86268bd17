//! One block of a deflate stream (RFC 1951): its tokens, and the Huffman code that suits them.

use super::huffman::{BitWriter, Bits, Cursor, huffman_codes};

/// Below 256, that byte. Otherwise `END`, `REPEAT + n` or `ZEROS + n`.
type Token = u16;

const END: Token = 256;
/// The byte before, 3 to 258 times more.
const REPEAT: Token = 256;
const LONGEST: Token = REPEAT + LONGEST_MATCH as Token;
/// 0 to 258 zeros. Sparse data is then a token for each gap, with no branch on its length.
const ZEROS: Token = LONGEST + 1;
const LONGEST_MATCH: usize = 258;
/// A run up to this long is cheaper as single bytes.
const LONGEST_LITERAL_RUN: usize = 4;

/// A power of two above every token, so that a mask stands in for a check of bounds.
const TOKENS: usize = 1024;
const SYMBOLS: usize = 286;
/// Lets a short run of zeros go out in one write.
const LONGEST_CODE: u32 = BitWriter::MOST_BITS / LONGEST_LITERAL_RUN as u32;
/// Every match repeats the byte before it: distance code 0, of one bit.
const DISTANCE_ONE: Bits = Bits { value: 0, len: 1 };

/// The symbol of a match's length, and the bits that follow its code.
fn match_symbol(length: usize) -> (usize, Bits) {
    let above_shortest = length - 3;
    let (symbol, extra) = match length {
        LONGEST_MATCH => (285, 0),
        ..11 => (257 + above_shortest, 0),
        _ => {
            let extra = above_shortest.ilog2() - 2;
            (257 + 4 * extra as usize + (above_shortest >> extra), extra)
        }
    };
    (symbol, Bits::new(above_shortest % (1 << extra), extra).then(DISTANCE_ONE))
}

/// Visits the symbols that a token stands for, each with the bits that follow its code.
#[inline]
fn spell(token: usize, mut visit: impl FnMut((usize, Bits))) {
    match token.checked_sub(ZEROS.into()) {
        None if token <= END.into() => visit((token, Bits::default())),
        None => visit(match_symbol(token - usize::from(REPEAT))),
        Some(zeros @ ..=LONGEST_LITERAL_RUN) => (0..zeros).for_each(|_| visit((0, Bits::default()))),
        Some(zeros) => [(0, Bits::default()), match_symbol(zeros - 1)].into_iter().for_each(visit),
    }
}

/// The tokens that occur, and how often.
fn census(tokens: &[Token], unlisted_matches: usize) -> Vec<(Token, u32)> {
    // With one table, equal neighbours would wait for each other.
    let mut counts = [[0u32; TOKENS]; 4];
    let (fours, rest) = tokens.as_chunks::<4>();
    for four in fours {
        counts.iter_mut().zip(four).for_each(|(counts, &token)| counts[usize::from(token) % TOKENS] += 1);
    }
    rest.iter().for_each(|&token| counts[0][usize::from(token)] += 1);
    counts[0][usize::from(LONGEST)] += unlisted_matches as u32;
    let totals: [u32; ZEROS as usize + LONGEST_MATCH + 1] =
        std::array::from_fn(|token| counts.iter().map(|counts| counts[token]).sum());
    let (mut used, mut found) = (vec![(0, 0); totals.len()], 0);
    for (&total, token) in totals.iter().zip(0..) {
        used[found] = (token, total);
        found += usize::from(total > 0);
    }
    used.truncate(found);
    used
}

#[derive(Default)]
pub struct Block {
    tokens: Vec<Token>,
    /// Numbers of longest matches that are too many to list, each with the number of tokens before it.
    long_runs: Vec<(usize, usize)>,
}

impl Block {
    /// About the number of symbols.
    pub fn size(&self) -> usize {
        self.tokens.len() + self.unlisted_matches()
    }

    fn unlisted_matches(&self) -> usize {
        self.long_runs.iter().map(|&(matches, _)| matches).sum()
    }

    #[inline]
    pub fn push_literal(&mut self, byte: u8) {
        self.tokens.push(byte.into());
    }

    #[inline]
    pub fn push_literals(&mut self, bytes: &[u8]) {
        self.tokens.extend(bytes.iter().map(|&byte| Token::from(byte)));
    }

    #[inline]
    pub fn push_run(&mut self, byte: u8, len: usize) {
        match (byte, len) {
            (0, ..=LONGEST_MATCH) => self.tokens.push(ZEROS + len as Token),
            (_, ..=LONGEST_LITERAL_RUN) => (0..len).for_each(|_| self.push_literal(byte)),
            _ => self.push_matches(byte, len),
        }
    }

    fn push_matches(&mut self, byte: u8, len: usize) {
        self.push_literal(byte);
        match (len - 1) / LONGEST_MATCH {
            matches @ ..4 => (0..matches).for_each(|_| self.tokens.push(LONGEST)),
            matches => self.long_runs.push((matches, self.tokens.len())),
        }
        match (len - 1) % LONGEST_MATCH {
            rest @ ..3 => (0..rest).for_each(|_| self.push_literal(byte)),
            rest => self.tokens.push(REPEAT + rest as Token),
        }
    }

    /// Writes the block, and leaves it empty.
    pub fn write(&mut self, out: &mut BitWriter, last: bool) {
        self.tokens.push(END);
        let used = census(&self.tokens, self.unlisted_matches());
        let mut occurrences = [0u32; SYMBOLS];
        for &(token, count) in &used {
            spell(token.into(), |(symbol, _)| occurrences[symbol] += count);
        }
        // A code needs two symbols, and a block may hold nothing but its end.
        occurrences[0] = occurrences[0].max(1);
        let codes = huffman_codes(&occurrences, LONGEST_CODE);
        const HEADER_ROOM: usize = 4608;
        out.write(HEADER_ROOM, |out| write_header(out, &codes, last));

        let (mut table, mut room) = (TokenBits { values: [0; TOKENS], lens: [0; TOKENS] }, 0);
        for &(token, count) in &used {
            let mut bits = Bits::default();
            spell(token.into(), |(symbol, extra)| bits = bits.then(codes[symbol]).then(extra));
            (table.values[usize::from(token)], table.lens[usize::from(token)]) = (bits.value, bits.len as u8);
            room += count as usize * bits.len as usize;
        }
        out.write(room, |out| {
            let one = table.of(LONGEST);
            let per_write = BitWriter::MOST_BITS / one.len.max(2);
            let many = (0..per_write).fold(Bits::default(), |many, _| many.then(one));
            let mut written = 0;
            for (matches, before) in self.long_runs.drain(..).chain([(0, self.tokens.len())]) {
                table.write(&self.tokens[written..before], out);
                written = before;
                (0..matches as u32 / per_write).for_each(|_| out.put(many));
                let len = matches as u32 % per_write * one.len;
                out.put(Bits { value: many.value & ((1 << len) - 1), len });
            }
        });
        self.tokens.clear();
    }
}

struct TokenBits {
    values: [u64; TOKENS],
    lens: [u8; TOKENS],
}

impl TokenBits {
    #[inline(always)]
    fn of(&self, token: Token) -> Bits {
        let at = usize::from(token) % TOKENS;
        Bits { value: self.values[at], len: self.lens[at].into() }
    }

    #[inline(always)]
    fn write(&self, tokens: &[Token], out: &mut Cursor) {
        let (fours, rest) = tokens.as_chunks::<4>();
        for four in fours {
            let (a, b, c, d) = (self.of(four[0]), self.of(four[1]), self.of(four[2]), self.of(four[3]));
            if a.len + b.len + c.len + d.len <= BitWriter::MOST_BITS {
                out.put(a.then(b).then(c.then(d)));
            } else {
                four.iter().for_each(|&token| out.put(self.of(token)));
            }
        }
        rest.iter().for_each(|&token| out.put(self.of(token)));
    }
}

/// The header of a block with its own codes.
fn write_header(out: &mut Cursor, codes: &[Bits], last: bool) {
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

    let own_codes = Bits::new(0b10, 2);
    let sizes =
        Bits::new(SYMBOLS - 257, 5).then(Bits::new(2 - 1, 5)).then(Bits::new(LENGTH_ORDER.len() - 4, 4));
    out.put(Bits::new(last.into(), 1).then(own_codes).then(sizes));
    LENGTH_ORDER.iter().for_each(|&symbol| out.put(Bits::new(length_codes[symbol].len as usize, 3)));
    described.iter().for_each(|&(symbol, extra)| out.put(length_codes[symbol].then(extra)));
}
