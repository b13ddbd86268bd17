//! A SiPM's baseline as hypathia estimates it: the commonest level among the samples that it kept.
//!
//! Most of those are noise that is never looked at otherwise. Such samples are independent and alike, so
//! their counts by level are multinomial, and only the counts of the likeliest levels need be drawn.

use super::binomial::binomial;
use crate::compute::prefetch;
use crate::random::Stream;
use crate::response::SipmChannel;
use std::cmp::Reverse;

/// Numbers of samples: the cold, then the hot.
pub(super) type ColdAndHot = [u64; 2];

struct Level {
    level: i32,
    /// The chance that a cold sample, or a hot one, has this level if it has none of those listed before.
    shares: [f32; 2],
}

/// What one SiPM reads without light.
pub(super) struct DarkLevels {
    /// The chance that a sample is hot.
    pub hot_chance: f64,
    /// n samples are all cold with the chance exp(−n / `cold_run`).
    pub cold_run: f64,
    /// The likeliest first.
    levels: Box<[Level]>,
}

impl DarkLevels {
    pub fn new(channel: &SipmChannel) -> Self {
        let mut chances: Vec<(i32, [f64; 2])> = Vec::new();
        for (cell, chance) in channel.dark_cells() {
            let (level, hot) = (channel.level(cell), channel.is_hot(cell));
            match chances.last_mut() {
                Some((last, both)) if *last == level => both[1] = chance,
                _ => chances.push((level, if hot { [0.0, chance] } else { [chance, 0.0] })),
            }
        }
        // Chances are multiples of 2⁻³², so the low bits are free for a place; whole numbers sort quickest.
        let key = |(place, (_, [cold, hot])): (u64, &(i32, [f64; 2]))| (cold + hot).to_bits() | place;
        let mut keys: Vec<u64> = (0..).zip(&chances).map(key).collect();
        keys.sort_unstable();
        let mut rest = [0.0; 2];
        let level = |(level, chances): (i32, [f64; 2])| {
            let share = |kind: usize| {
                rest[kind] += chances[kind];
                if chances[kind] > 0.0 { (chances[kind] / rest[kind]) as f32 } else { 0.0 }
            };
            Level { level, shares: [0, 1].map(share) }
        };
        let mut levels: Box<[Level]> =
            keys.into_iter().map(|key| chances[usize::from(key as u16)]).map(level).collect();
        levels.reverse();
        Self { hot_chance: rest[1], cold_run: (1.0 / libm::log1p(-rest[1])).abs(), levels }
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        prefetch(&self.levels[..self.levels.len().min(10)]);
    }

    /// The commonest level above 0 among `drawn` and the `undrawn` samples of noise: the lowest on a tie,
    /// and 0 if there is none.
    #[inline(always)]
    pub fn commonest(&self, drawn: &[i32], mut undrawn: ColdAndHot, stream: &mut Stream) -> i32 {
        let mut uncounted = count(drawn, |level| level > 0);
        let mut leader = (0, Reverse(0));
        for &Level { level, shares } in &self.levels {
            let mut votes = 0;
            for (left, share) in undrawn.iter_mut().zip(shares) {
                if *left > 0 && share > 0.0 {
                    let here = binomial(*left, share.into(), stream);
                    *left -= here;
                    votes += here;
                }
            }
            if level > 0 {
                let known = count(drawn, |other| other == level);
                uncounted -= known;
                leader = leader.max((votes + known, Reverse(level)));
            }
            if uncounted + undrawn[0] + undrawn[1] < leader.0.max(1) {
                return leader.1.0;
            }
        }
        // Light gives levels that noise alone does not.
        let mut sorted: Vec<i32> = drawn.iter().copied().filter(|&level| level > 0).collect();
        sorted.sort_unstable();
        let tallies = sorted.chunk_by(i32::eq).map(|same| (same.len() as u64, Reverse(same[0])));
        tallies.fold(leader, Ord::max).1.0
    }
}

#[inline(always)]
fn count(levels: &[i32], counts: impl Fn(i32) -> bool) -> u64 {
    let mut count = 0;
    for &level in levels {
        count += u32::from(counts(level));
    }
    count.into()
}
