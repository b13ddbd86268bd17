//! Sparse counts against dense arrays.

use detsim_core::waveforms::{Counts, Photoelectron};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SENSORS: usize = 5;
const BINS: usize = 70_000;

fn photoelectrons() -> impl Strategy<Value = Vec<Photoelectron>> {
    let bin = prop_oneof![0..4u32, 250..260u32, 0..BINS as u32];
    vec((0..SENSORS as u32, bin).prop_map(|(sensor, bin)| Photoelectron { sensor, bin }), 0..60)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn counting_adding_and_cutting_equal_plain_loops(
        first in photoelectrons(),
        second in photoelectrons(),
        start in -300..300i64,
    ) {
        let mut dense = vec![0; SENSORS * BINS];
        first.iter().chain(&second).for_each(|one| dense[one.sensor as usize * BINS + one.bin as usize] += 1);
        let count = |list: Vec<Photoelectron>| Counts::from_photoelectrons(list, SENSORS, BINS);
        let together = count([first.clone(), second.clone()].concat());
        prop_assert!(together.to_dense() == dense);
        prop_assert_eq!(&count(first).plus(count(second)).unwrap(), &together);

        let at = |sensor: usize, bin: i64| usize::try_from(bin).map_or(0, |bin| dense[sensor * BINS + bin]);
        let cut: Vec<u32> = (0..SENSORS).flat_map(|sensor| (start..start + 255).map(move |bin| at(sensor, bin))).collect();
        prop_assert_eq!(together.cut(&(start..start + 255)).to_dense(), cut);
    }
}
