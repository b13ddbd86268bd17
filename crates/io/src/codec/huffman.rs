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
}

/// A code of at most `longest` bits, 15 at most, for each symbol that occurs. At least two must.
pub fn huffman_codes(occurrences: &[u32], longest: u32) -> Vec<Bits> {
    let mut leaves: Vec<u64> = Vec::with_capacity(occurrences.len());
    let used = occurrences.iter().zip(0..).filter(|&(&count, _)| count > 0);
    leaves.extend(used.map(|(&count, symbol)| u64::from(count) << 16 | symbol));
    leaves.sort_unstable();
    let mut weights: Vec<u32> = leaves.iter().map(|&leaf| (leaf >> 16) as u32).collect();
    let mut depths = leaf_depths(&weights);
    while depths[0] > longest {
        // Heavier rare symbols make a shallower tree, and the weights keep their order.
        let floor = weights[0] << (depths[0] - longest).min(2);
        weights.iter_mut().for_each(|weight| *weight = floor.max(*weight));
        depths = leaf_depths(&weights);
    }

    let mut codes = vec![Bits::default(); occurrences.len()];
    let mut next_of_length = [0u32; 17];
    for (&leaf, &len) in leaves.iter().zip(&depths) {
        codes[leaf as u16 as usize].len = len;
        next_of_length[len as usize + 1] += 1;
    }
    for len in 1..next_of_length.len() {
        next_of_length[len] = (next_of_length[len - 1] + next_of_length[len]) << 1;
    }
    for code in codes.iter_mut().filter(|code| code.len > 0) {
        let next = &mut next_of_length[code.len as usize];
        code.value = u64::from(next.reverse_bits() >> (32 - code.len));
        *next += 1;
    }
    codes
}

/// Huffman's algorithm with two queues, for ascending weights. The first leaf is the deepest.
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

#[derive(Default)]
pub struct BitWriter {
    bytes: Vec<u8>,
    filled: usize,
    waiting: Bits,
}

impl BitWriter {
    /// The most that one `put` takes.
    pub const MOST_BITS: u32 = 56;

    /// Lets `write` put up to `room` bits in all.
    #[inline]
    pub fn write(&mut self, room: usize, write: impl FnOnce(&mut Cursor)) {
        self.bytes.resize(self.filled + room / 8 + 16, 0);
        let mut cursor = Cursor { bytes: &mut self.bytes, filled: self.filled, waiting: self.waiting };
        write(&mut cursor);
        (self.filled, self.waiting) = (cursor.filled, cursor.waiting);
    }

    pub fn into_bytes(mut self) -> Vec<u8> {
        self.bytes.truncate(self.filled + usize::from(self.waiting.len > 0));
        self.bytes
    }
}

/// A writer's state as a local value, which the compiler keeps in registers.
pub struct Cursor<'a> {
    bytes: &'a mut [u8],
    filled: usize,
    waiting: Bits,
}

impl Cursor<'_> {
    #[inline(always)]
    pub fn put(&mut self, bits: Bits) {
        let all = self.waiting.then(bits);
        self.bytes[self.filled..self.filled + 8].copy_from_slice(&all.value.to_le_bytes());
        self.filled += all.len as usize / 8;
        self.waiting = Bits { value: all.value >> (all.len & !7), len: all.len % 8 };
    }
}
