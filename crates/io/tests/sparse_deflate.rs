//! Our deflate streams, read back by an independent inflater and weighed against a general compressor.

use detsim_core::random::Key;
use detsim_io::codec::{Compression, deflate_sparse};
use detsim_io::output::{Packer, Plane};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn dense(lit: &[(u32, u32)], len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    lit.iter().for_each(|&(position, value)| bytes[position as usize] = value as u8);
    bytes
}

/// The inflater also checks the stream's checksum.
fn assert_round_trip(lit: &[(u32, u32)], len: usize) {
    let mut bytes = vec![0xff; len];
    let size =
        libdeflater::Decompressor::new().zlib_decompress(&deflate_sparse(lit, len), &mut bytes).unwrap();
    assert!(size == len && bytes == dense(lit, len));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_runs_and_values_come_back(
        steps in vec((prop_oneof![0..7u32, 250..270u32, 0..20_000u32], prop_oneof![1..3u32, 1..256u32]), 0..400),
        tail in 1..1000usize,
    ) {
        let mut next = 0;
        let lit: Vec<_> = steps.into_iter().map(|(zeros, value)| {
            next += zeros + 1;
            (next - 1, value)
        }).collect();
        assert_round_trip(&lit, next as usize + tail);
    }
}

#[test]
fn every_length_of_run_comes_back() {
    for zeros in 0..1100 {
        assert_round_trip(&[(zeros, 9)], zeros as usize + 1);
        assert_round_trip(&[(0, 255)], zeros as usize + 1);
    }
}

#[test]
fn frequencies_that_ask_for_very_long_codes_come_back() {
    let values = (1..=18u32).flat_map(|value| std::iter::repeat_n(value, 1 << (value - 1)));
    let mut lit: Vec<(u32, u32)> = (0..).zip(values).collect();
    lit.extend((19..256).map(|value| ((1 << 18) + 5 * value, value)));
    assert_round_trip(&lit, 1 << 19);
}

#[test]
fn poisson_counts_take_no_more_room_than_zlib_needs_at_the_same_level() {
    const SAMPLES: usize = 1 << 17;
    for peak in [0.001, 0.03, 0.3, 2.0, 6.0, 9.0, 11.0, 13.0, 20.0, 150.0] {
        let mut stream = Key::from_seed(1).stream();
        let mean = |sample: u32| peak * (-((f64::from(sample % 2048) - 1000.0) / 400.0).powi(2)).exp();
        let counts = (0..SAMPLES as u32).map(|sample| (sample, stream.poisson(mean(sample)) as u32));
        let lit: Vec<_> = counts.filter(|&(_, count)| count > 0).collect();
        let shuffled = dense(&lit, 2 * SAMPLES);
        for level in [1, 4, 5] {
            let packer = Packer {
                planes: [Plane { sensors: 64, samples: 2048 }; 2],
                compression: Compression::Zlib(level),
            };
            let (ours, zlib) = (packer.compress(&lit, SAMPLES).bytes.len(), zlib_size(&shuffled, level));
            assert!(
                ours as f64 <= 1.02 * zlib as f64,
                "{ours} bytes against {zlib} at level {level} and a peak of {peak}"
            );
        }
    }
}

/// What HDF5's own filter would store.
fn zlib_size(bytes: &[u8], level: u8) -> usize {
    let mut packed = vec![0; 2 * bytes.len()];
    let mut size = packed.len() as _;
    // SAFETY: each length is that of its buffer.
    let status = unsafe {
        libz_sys::compress2(packed.as_mut_ptr(), &mut size, bytes.as_ptr(), bytes.len() as _, level.into())
    };
    assert_eq!(status, libz_sys::Z_OK);
    size as usize
}
