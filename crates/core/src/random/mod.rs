//! Seeded random draws. There is no global generator: every stream is named by a [`Key`].

mod direction;
mod distribution;
mod piecewise;
mod poisson_lanes;

pub use direction::{Direction, DirectionBounds};
pub use distribution::{Distribution, Points};
pub use piecewise::PiecewiseLinear;
pub(crate) use poisson_lanes::poisson_lanes;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};
use rand_distr::{Binomial, Exp1, Poisson, StandardNormal};
use xxhash_rust::xxh3::xxh3_128_with_seed;

/// The name of a random stream. Children are independent of their parent and of each other, so work can
/// be split among threads in any way without changing a draw.
#[derive(Clone, Copy, Debug, Default)]
pub struct Key(u128);

impl Key {
    pub fn from_seed(seed: u64) -> Self {
        Self::default().child(seed)
    }

    pub fn child(self, label: u64) -> Self {
        let mut bytes = [0; 24];
        bytes[..16].copy_from_slice(&self.0.to_le_bytes());
        bytes[16..].copy_from_slice(&label.to_le_bytes());
        Self(xxh3_128_with_seed(&bytes, 0))
    }

    pub fn stream(self) -> Stream {
        let mut state = [0; 32];
        for (half, seed) in state.chunks_exact_mut(16).zip(1..) {
            half.copy_from_slice(&xxh3_128_with_seed(&self.0.to_le_bytes(), seed).to_le_bytes());
        }
        Stream(Xoshiro256PlusPlus::from_seed(state))
    }
}

#[derive(Clone)]
pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    /// 64 random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform on [0, 1).
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    /// Uniform on `0..count`, to one part in 2³².
    #[inline]
    pub fn below(&mut self, count: u32) -> u32 {
        ((u128::from(self.0.next_u64()) * u128::from(count)) >> 64) as u32
    }

    /// Two whole numbers and a uniform on [0, 1), all from one draw. Each product leaves the bits that
    /// it did not use, so with counts of up to 2¹² each, 40 are left for the uniform.
    #[inline]
    pub fn two_below_and_uniform(&mut self, first: u32, second: u32) -> (u32, u32, f64) {
        let a = u128::from(self.0.next_u64()) * u128::from(first);
        let b = u128::from(a as u64) * u128::from(second);
        ((a >> 64) as u32, (b >> 64) as u32, (b as u64 >> 11) as i64 as f64 / (1u64 << 53) as f64)
    }

    #[inline]
    pub fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    /// As many calls of [`Self::normal`], but quicker.
    pub fn fill_normal(&mut self, draws: &mut [f64]) {
        // Nothing else samples through two references, so the sampler is inlined and the state stays in registers.
        let mut state = self.0.clone();
        draws.fill_with(|| rand_distr::Distribution::sample(&StandardNormal, &mut &mut state));
        self.0 = state;
    }

    /// Exponential with mean 1.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        self.0.sample(Exp1)
    }

    /// Poisson; 0 for a mean of 0.
    pub fn poisson(&mut self, mean: f64) -> u64 {
        const LARGEST_MEAN: f64 = 1e18;
        Poisson::new(mean.clamp(0.0, LARGEST_MEAN)).map_or(0, |poisson| self.0.sample(poisson) as u64)
    }

    /// Successes among `trials`; a probability above 1 counts as 1.
    pub fn binomial(&mut self, trials: u64, probability: f64) -> u64 {
        Binomial::new(trials, probability.clamp(0.0, 1.0)).map_or(0, |binomial| self.0.sample(binomial))
    }
}
