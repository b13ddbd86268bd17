//! Canonical Huffman codes and the bit order of RFC 1951.

/// Bits in the order in which they are sent, the first lowest.
#[derive(Clone, Copy, Default)]
pub struct Bits {
    pub value: u64,
    pub len: u32,
}

impl Bits {
    pub fn new(value: usize, len: u32) -> Self {
        Self { value: value as u64, len }
    }

    #[inline]
    pub fn then(self, next: Self) -> Self {
        Self { value: self.value | next.value << self.len, len: self.len + next.len }
    }

    pub fn repeated(self, times: usize) -> Self {
        (0..times).fold(Self::default(), |all, _| all.then(self))
    }
}

/// A code of at most `longest` bits for each symbol that occurs. At least two must.
pub fn huffman_codes(occurrences: &[u32], longest: u32) -> Vec<Bits> {
    let mut leaves: Vec<(u32, usize)> = Vec::with_capacity(occurrences.len());
    leaves.extend(occurrences.iter().copied().zip(0..).filter(|&(count, _)| count > 0));
    leaves.sort_unstable();
    let mut weights: Vec<u32> = leaves.iter().map(|&(count, _)| count).collect();
    let mut depths = leaf_depths(&weights);
    while depths.iter().any(|&depth| depth > longest) {
        // Flatter weights make a shallower tree, and keep their order.
        weights.iter_mut().for_each(|weight| *weight = weight.div_ceil(4));
        depths = leaf_depths(&weights);
    }

    let mut by_length: Vec<(u32, usize)> =
        depths.into_iter().zip(leaves.iter().map(|&(_, symbol)| symbol)).collect();
    by_length.sort_unstable();
    let mut codes = vec![Bits::default(); occurrences.len()];
    let (mut next, mut previous_len) = (0u32, 0);
    for (len, symbol) in by_length {
        next <<= len - previous_len;
        codes[symbol] = Bits { value: u64::from(next.reverse_bits() >> (32 - len)), len };
        (next, previous_len) = (next + 1, len);
    }
    codes
}

/// Huffman's algorithm with two queues, for ascending weights.
fn leaf_depths(weights: &[u32]) -> Vec<u32> {
    let leaves = weights.len();
    let mut nodes = Vec::with_capacity(2 * leaves);
    nodes.extend_from_slice(weights);
    let mut parents = vec![0; 2 * leaves - 1];
    let (mut next_leaf, mut next_inner) = (0, leaves);
    while nodes.len() < parents.len() {
        let mut weight = 0;
        for _ in 0..2 {
            let leaf_is_lighter =
                next_leaf < leaves && nodes.get(next_inner).is_none_or(|&inner| nodes[next_leaf] <= inner);
            let queue = if leaf_is_lighter { &mut next_leaf } else { &mut next_inner };
            weight += nodes[*queue];
            parents[*queue] = nodes.len();
            *queue += 1;
        }
        nodes.push(weight);
    }
    let mut depths = vec![0; parents.len()];
    for node in (0..parents.len() - 1).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
    depths.truncate(leaves);
    depths
}

pub struct BitWriter {
    bytes: Vec<u8>,
    filled: usize,
    waiting: Bits,
}

impl BitWriter {
    /// The most that one call of `put` takes.
    pub const MOST_BITS: u32 = 56;

    pub fn with_room_for(bits: usize) -> Self {
        Self { bytes: vec![0; bits / 8 + 16], filled: 0, waiting: Bits::default() }
    }

    #[inline]
    pub fn put(&mut self, bits: Bits) {
        let all = self.waiting.then(bits);
        self.bytes[self.filled..self.filled + 8].copy_from_slice(&all.value.to_le_bytes());
        self.filled += all.len as usize / 8;
        self.waiting = Bits { value: all.value >> (all.len & !7), len: all.len % 8 };
    }

    pub fn into_bytes(mut self) -> Vec<u8> {
        self.bytes.truncate(self.filled + usize::from(self.waiting.len > 0));
        self.bytes
    }
}
