//! Our deflate streams, read back by an independent inflater and weighed against a general compressor.

use detsim_core::random::Key;
use detsim_io::codec::{Cells, Compression, deflate_sparse};
use detsim_io::output::compress_sparse;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn dense(lit: &[(u32, u32)], len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    lit.iter().for_each(|&(position, value)| bytes[position as usize] = value as u8);
    bytes
}

/// zlib is what HDF5 reads with. It also checks the stream's checksum, and refuses an incomplete code.
fn assert_inflates(stream: &[u8], expected: &[u8]) {
    let mut bytes = vec![0xff; expected.len() + 1];
    let mut size = bytes.len() as _;
    // SAFETY: each length is that of its buffer.
    let status =
        unsafe { libz_sys::uncompress(bytes.as_mut_ptr(), &mut size, stream.as_ptr(), stream.len() as _) };
    assert_eq!(status, libz_sys::Z_OK);
    assert!(&bytes[..size as usize] == expected);
}

fn assert_round_trip(lit: &[(u32, u32)], len: usize) {
    assert_inflates(&deflate_sparse(lit, len), &dense(lit, len));
}

fn shuffled<const SIZE: usize>(values: impl Iterator<Item = [u8; SIZE]> + Clone) -> Vec<u8> {
    (0..SIZE).flat_map(|plane| values.clone().map(move |value| value[plane])).collect()
}

fn shuffled_samples(samples: &[i16]) -> Vec<u8> {
    shuffled(samples.iter().map(|sample| sample.to_le_bytes()))
}

fn expanded<T: Copy>(runs: &[(T, usize)]) -> Vec<T> {
    runs.iter().flat_map(|&(value, rows)| std::iter::repeat_n(value, rows)).collect()
}

fn run_length() -> impl Strategy<Value = usize> {
    prop_oneof![20 => 0..3usize, 6 => 3..20usize, 1 => 250..270usize, 1 => 0..1500usize]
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

    #[test]
    fn any_samples_come_back(
        runs in vec((prop_oneof![-2..3i16, 254..258i16, any::<i16>()], run_length()), 0..1200),
        level in prop_oneof![Just(4u8), Just(9)],
    ) {
        let samples = expanded(&runs);
        prop_assume!(!samples.is_empty());
        assert_inflates(&Compression::Zlib(level).compress_samples(&samples).bytes, &shuffled_samples(&samples));
    }

    #[test]
    fn any_columns_come_back(
        runs in vec((prop_oneof![-2..3i64, any::<i64>()], run_length()), 1..400),
        level in prop_oneof![Just(4u8), Just(9)],
    ) {
        let values = expanded(&runs);
        prop_assume!(!values.is_empty());
        let columns = [
            Cells::runs(runs.iter().copied()),
            Cells::each(values.iter().map(|&value| value as f32)),
            Cells::runs(runs.iter().map(|&(value, rows)| (value as u16, rows))),
            Cells::each(values.iter().map(|&value| value > 0)),
            Cells::each(values.iter().map(|&value| value as i16)),
            Cells::each(values.iter().copied()),
        ];
        let expected = [
            shuffled(values.iter().map(|value| value.to_le_bytes())),
            shuffled(values.iter().map(|&value| (value as f32).to_le_bytes())),
            shuffled(values.iter().map(|&value| (value as u16).to_le_bytes())),
            shuffled(values.iter().map(|&value| [u8::from(value > 0)])),
            shuffled(values.iter().map(|&value| (value as i16).to_le_bytes())),
            shuffled(values.iter().map(|value| value.to_le_bytes())),
        ];
        assert_inflates(&Compression::Zlib(level).compress_columns(&columns).bytes, &expected.concat());
    }
}

#[test]
fn every_length_of_run_comes_back() {
    for zeros in 0..1100 {
        assert_round_trip(&[(zeros, 9)], zeros as usize + 1);
        assert_round_trip(&[(0, 255)], zeros as usize + 1);
        let samples = expanded(&[(3, zeros as usize % 9), (0x0707, zeros as usize), (1, 1)]);
        assert_inflates(&Compression::Zlib(4).compress_samples(&samples).bytes, &shuffled_samples(&samples));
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
            let (ours, zlib) = (
                compress_sparse(&lit, SAMPLES, Compression::Zlib(level)).bytes.len(),
                zlib_size(&shuffled, level),
            );
            assert!(
                ours as f64 <= 1.02 * zlib as f64,
                "{ours} bytes against {zlib} at level {level} and a peak of {peak}"
            );
        }
    }
}

#[test]
fn noisy_samples_take_no_more_room_than_zlib_needs() {
    // A PMT's electronics, and SiPMs with few and with most of their samples suppressed.
    for (baseline, spread, kept) in [(2500, 1.0, 800), (50, 6.0, 600), (250, 6.0, 600), (50, 6.0, 100)] {
        let mut stream = Key::from_seed(2).stream();
        let sample = |at: usize| if at % 800 < kept { baseline + stream.poisson(spread) as i16 } else { 0 };
        let samples: Vec<i16> = (0..1 << 17).map(sample).collect();
        let ours = Compression::Zlib(4).compress_samples(&samples).bytes.len();
        assert!(ours <= zlib_size(&shuffled_samples(&samples), 4), "at a baseline of {baseline}");
    }
}

#[test]
fn sipm_charges_take_no_more_room_than_zlib_needs() {
    const SLICES: usize = 128;
    for share_lit in [0.04, 1.0] {
        let mut stream = Key::from_seed(3).stream();
        let charge = |row: usize| match stream.poisson(2.0 * share_lit) {
            0 => 0.0,
            _ => stream.poisson(20.0) as f32 / (17.0 + (row / SLICES) as f32 / 100.0),
        };
        let charges: Vec<f32> = (0..128 * SLICES).map(charge).collect();
        let sipms: Vec<(u16, usize)> = (200..328).map(|sipm| (sipm, SLICES)).collect();
        let event = [(1_i64 << 33, charges.len())];
        let columns = [Cells::runs(event), Cells::runs(sipms.clone()), Cells::each(charges.clone())];
        let bytes = [
            shuffled(expanded(&event).iter().map(|value| value.to_le_bytes())),
            shuffled(expanded(&sipms).iter().map(|value| value.to_le_bytes())),
            shuffled(charges.iter().map(|value| value.to_le_bytes())),
        ];
        assert!(Compression::Zlib(4).compress_columns(&columns).bytes.len() <= zlib_size(&bytes.concat(), 4));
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
