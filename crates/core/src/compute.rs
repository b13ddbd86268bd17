//! How work is carried out: which vector instructions, and whether it is still wanted.
//!
//! No result comes from a sum across lanes, and a multiply-add is fused at every level or at none, so every level
//! gives the same bits.

use crate::{Error, Result};
use fearless_simd::Level;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Sensors are worked on in tiles of this many, one in each vector lane.
pub const LANES: usize = 16;

/// Adding this rounds a small number to an integer, halves to even, and leaves that in the low bits.
pub(crate) const INTEGER_SHIFT: f64 = 1.5 * (1u64 << 52) as f64;

/// One value for each sensor of a tile, aligned so that no load straddles a cache line.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub struct Lanes(pub [f64; LANES]);

#[derive(Clone)]
pub struct Compute {
    pub level: Level,
    cancelled: Arc<AtomicBool>,
}

impl Default for Compute {
    fn default() -> Self {
        Self { level: Level::new(), cancelled: Arc::default() }
    }
}

impl Compute {
    pub fn at_level(name: &str) -> Result<Self> {
        let levels = vector_levels();
        let names: Vec<_> = levels.iter().map(|(name, _)| *name).collect();
        match levels.iter().find(|(known, _)| *known == name) {
            Some(&(_, level)) => Ok(Self { level, ..Self::default() }),
            None => Err(Error::Invalid(format!(
                "this processor has no vector level \"{name}\"; choose among {}",
                names.join(", ")
            ))),
        }
    }

    /// Stops the work of this value and of its clones at their next checkpoint.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub fn checkpoint(&self) -> Result<()> {
        if self.cancelled.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}

/// The levels that this processor can run, the best last.
pub fn vector_levels() -> Vec<(&'static str, Level)> {
    #[allow(unused_mut, reason = "only x86 has more than one level")]
    let mut levels = vec![("baseline", Level::baseline())];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        let best = Level::new();
        levels.extend(best.as_sse4_2().map(|token| ("sse4.2", Level::Sse4_2(token))));
        levels.extend(best.as_avx2().map(|token| ("avx2", Level::Avx2(token))));
        levels.extend(best.as_avx512().map(|token| ("avx512", Level::Avx512(token))));
    }
    levels
}

impl AsRef<[f64]> for Lanes {
    #[inline]
    fn as_ref(&self) -> &[f64] {
        &self.0
    }
}

/// Asks the processor to bring `items` into its cache, and does not wait for them.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T]) {
    for _line in (0..size_of_val(items)).step_by(64) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has the instruction, and it neither reads nor faults.
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().cast::<i8>().wrapping_add(_line));
        }
    }
}
