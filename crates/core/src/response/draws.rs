//! Random bits in bulk, for noise.

use crate::random::{Key, Stream};
use fearless_simd::{Level, Simd, dispatch, prelude::*, u32x8};

const GENERATORS: usize = 8;

/// The random numbers of a buffer's noise: a [`Stream`], and eight xoshiro128++ generators side by
/// side, which give the bits of eight noise samples at each step. Every vector level gives the same.
pub struct Draws {
    /// For the draws that are made one at a time.
    pub stream: Stream,
    pub(super) level: Level,
    state: [[u32; GENERATORS]; 4],
}

impl Draws {
    /// The draws that `key` names, made with the instructions of `level`.
    pub fn new(key: Key, level: Level) -> Self {
        let mut stream = key.stream();
        let state = [(); 4].map(|()| [(); GENERATORS].map(|()| stream.bits() as u32));
        Self { stream, level, state }
    }

    /// Fills `words` with random bits.
    pub fn fill(&mut self, words: &mut [u32]) {
        dispatch!(self.level, simd => fill(simd, &mut self.state, words));
    }
}

#[inline(always)]
fn fill<S: Simd>(simd: S, saved: &mut [[u32; GENERATORS]; 4], words: &mut [u32]) {
    let mut state = [
        u32x8::from_slice(simd, &saved[0]),
        u32x8::from_slice(simd, &saved[1]),
        u32x8::from_slice(simd, &saved[2]),
        u32x8::from_slice(simd, &saved[3]),
    ];
    let (whole, rest) = words.as_chunks_mut::<GENERATORS>();
    for words in whole {
        step(&mut state).store_slice(words);
    }
    if !rest.is_empty() {
        rest.copy_from_slice(&step(&mut state).as_slice()[..rest.len()]);
    }
    for (saved, state) in saved.iter_mut().zip(state) {
        state.store_slice(saved);
    }
}

#[inline(always)]
fn step<S: Simd>([a, b, c, d]: &mut [u32x8<S>; 4]) -> u32x8<S> {
    let sum = *a + *d;
    let bits = ((sum << 7) | (sum >> 25)) + *a;
    let shifted = *b << 9;
    *c ^= *a;
    *d ^= *b;
    *b ^= *c;
    *a ^= *d;
    *c ^= shifted;
    *d = (*d << 11) | (*d >> 21);
    bits
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng, rngs::Xoshiro128PlusPlus};

    #[test]
    fn each_lane_is_the_published_generator() {
        for (_, level) in crate::compute::vector_levels() {
            let mut draws = Draws::new(Key::from_seed(3), level);
            let (seeds, mut words) = (draws.state, [0; 10 * GENERATORS + 3]);
            draws.fill(&mut words);
            for lane in 0..GENERATORS {
                let seed = bytemuck::cast(seeds.map(|word| word[lane].to_le_bytes()));
                let mut published = Xoshiro128PlusPlus::from_seed(seed);
                assert!(words[lane..].iter().step_by(GENERATORS).all(|&word| word == published.next_u32()));
            }
        }
    }
}
