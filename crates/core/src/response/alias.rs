//! Walker's alias method, in a table small enough to keep one for each of thousands of sensors.
//! (`rand_distr`'s takes three times the memory and two draws for a choice.)

/// Turns 32 random bits into an index, with one look-up. Probabilities are kept to 2⁻³².
///
/// The low bits choose a slot. The others choose between the slot's own index and its alias, which an
/// entry holds in its low bits, below the own index's share.
pub(super) struct Alias(Box<[u32]>);

impl Alias {
    /// The weights are finite, none is negative, and one at least is above 0.
    pub fn new(weights: &[f64]) -> Self {
        let slots = weights.len().next_power_of_two().max(2);
        let slot_bits = slots.trailing_zeros();
        let full = 1i64 << (32 - slot_bits);

        // Rounding the running sum makes the whole numbers add up to 2³² exactly.
        let scale = (1u64 << 32) as f64 / weights.iter().sum::<f64>();
        let (mut left, mut sum, mut before) = (vec![0; slots], 0.0, 0);
        for (left, weight) in left.iter_mut().zip(weights) {
            sum += weight;
            let so_far = (sum * scale + 0.5) as i64;
            (*left, before) = (so_far - before, so_far);
        }

        let mut entries: Box<[u32]> = (0..slots as u32).collect();
        let mut donor = 0;
        let donors: Vec<bool> = left.iter().map(|&left| left >= full).collect();
        for first in 0..slots {
            if donors[first] {
                continue;
            }
            // A donor that falls short of a full slot is filled in its turn, from the next.
            let mut short = first;
            loop {
                while !donors[donor] || left[donor] < full {
                    donor += 1;
                }
                entries[short] = (left[short] as u32) << slot_bits | donor as u32;
                left[donor] -= full - left[short];
                if left[donor] >= full {
                    break;
                }
                short = donor;
            }
        }
        Self(entries)
    }

    #[inline(always)]
    pub fn pick(&self, bits: u32) -> u32 {
        pick(&self.0, bits)
    }

    /// Turns each word of random bits into `first` + an index.
    #[inline(always)]
    pub fn pick_all(&self, words: &mut [u32], first: u32) {
        let table = &self.0[..];
        // Told this, the compiler checks no bounds in the loop, and gives it vector instructions.
        assert!(!table.is_empty());
        for word in words {
            *word = first.wrapping_add(pick(table, *word));
        }
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        crate::compute::prefetch(&self.0);
    }

    /// The probability of each index, as the table draws it.
    pub fn probabilities(&self) -> Vec<f64> {
        let mask = self.0.len() - 1;
        let slot = 1.0 / self.0.len() as f64;
        let mut probabilities = vec![0.0; self.0.len()];
        for (index, &entry) in self.0.iter().enumerate() {
            let own = f64::from(entry & !(mask as u32)) / (1u64 << 32) as f64 * slot;
            probabilities[index] += own;
            probabilities[entry as usize & mask] += slot - own;
        }
        probabilities
    }
}

#[inline(always)]
fn pick(table: &[u32], bits: u32) -> u32 {
    let mask = table.len() - 1;
    let entry = table[bits as usize & mask];
    std::hint::select_unpredictable(bits | (mask as u32) < entry, bits, entry) & mask as u32
}

#[cfg(test)]
mod tests {
    use super::Alias;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]
        #[test]
        fn a_table_holds_its_weights(mut weights in prop::collection::vec(prop_oneof![Just(0.0), 0.0..1.0, 0.0..1e6], 0..300)) {
            weights.push(0.5);
            let total: f64 = weights.iter().sum();
            for (index, found) in Alias::new(&weights).probabilities().into_iter().enumerate() {
                let weight = weights.get(index).copied().unwrap_or(0.0);
                prop_assert!((found - weight / total).abs() < 3e-10);
                prop_assert!(weight > 0.0 || found == 0.0);
            }
        }
    }
}
