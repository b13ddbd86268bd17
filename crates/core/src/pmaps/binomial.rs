//! Binomial draws for the baseline's vote: a few for each SiPM, each with new parameters.
//!
//! `rand_distr`'s take most of their time to set up, and were half of a Kr-83m buffer's. This is BTRS, which
//! needs one square root (Hörmann, "The generation of binomial random variates", 1993).

use crate::random::Stream;
use std::sync::LazyLock;

const TABULATED: usize = 4096;
/// The method holds from this mean on.
const LEAST_MEAN: f64 = 10.0;

static LOG_FACTORIALS: LazyLock<Vec<f64>> =
    LazyLock::new(|| (1..=TABULATED).map(|next| libm::lgamma(next as f64)).collect());

/// Successes among `trials`.
#[inline]
pub(super) fn binomial(trials: u64, chance: f64, stream: &mut Stream) -> u64 {
    let rarer = chance.min(1.0 - chance);
    if trials >= TABULATED as u64 || trials as f64 * rarer < LEAST_MEAN {
        return stream.binomial(trials, chance);
    }
    let count = by_rejection(trials as i32, rarer, stream) as u64;
    if chance > 0.5 { trials - count } else { count }
}

#[inline]
fn by_rejection(trials: i32, p: f64, stream: &mut Stream) -> i32 {
    let n = f64::from(trials);
    let deviation = (n * p * (1.0 - p)).sqrt();
    let b = 1.15 + 2.53 * deviation;
    let a = -0.0873 + 0.0248 * b + 0.01 * p;
    loop {
        let bits = stream.bits();
        let [u, v] = [bits >> 32, bits].map(|half| (f64::from(half as u32) + 0.5) / (1u64 << 32) as f64);
        let (u, from_end) = (u - 0.5, 0.5 - (u - 0.5).abs());
        let point = (2.0 * a / from_end + b) * u + n * p + 0.5;
        if !(0.0..n + 1.0).contains(&point) {
            continue;
        }
        let count = point as i32;
        if (from_end >= 0.07) & (v * b <= 0.92 * b - 4.2) {
            return count;
        }
        let (mode, table) = (((n + 1.0) * p) as i32, &LOG_FACTORIALS[..]);
        let log_ways = |count: i32| -table[count as usize] - table[(trials - count) as usize];
        let log_ratio = log_ways(count) - log_ways(mode) + f64::from(count - mode) * libm::log(p / (1.0 - p));
        if libm::log(v * (2.83 + 5.1 / b) * deviation / (a / (from_end * from_end) + b)) <= log_ratio {
            return count;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Key;

    #[test]
    fn draws_have_the_binomial_probabilities() {
        const DRAWS: usize = 400_000;
        let mut stream = Key::from_seed(1).stream();
        for (trials, chance) in
            [(20, 0.5), (41, 0.25), (550, 0.26), (1499, 0.67), (4095, 0.003), (4096, 0.2), (30, 0.1)]
        {
            let mut seen = vec![0.0; trials + 1];
            (0..DRAWS).for_each(|_| seen[binomial(trials as u64, chance, &mut stream) as usize] += 1.0);
            let (mut log_chance, mut chi2, mut cells) = (trials as f64 * (1.0 - chance).ln(), 0.0, 0.0f64);
            for (count, seen) in seen.iter().enumerate() {
                let expected = DRAWS as f64 * log_chance.exp();
                if expected > 10.0 {
                    (chi2, cells) = (chi2 + (seen - expected).powi(2) / expected, cells + 1.0);
                }
                log_chance += ((trials - count) as f64 / (count + 1) as f64 * chance / (1.0 - chance)).ln();
            }
            assert!(
                chi2 < cells + 5.0 * (2.0 * cells).sqrt(),
                "{trials}, {chance}: {chi2} for {cells} cells"
            );
        }
    }
}
