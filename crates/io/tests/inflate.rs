//! Our inflater, on the streams of three other compressors.

use detsim_io::codec::{Canvas, deflate_sparse};
use libdeflater::{CompressionLvl, Compressor};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn by_zlib(bytes: &[u8], level: i32) -> Vec<u8> {
    let mut packed = vec![0; bytes.len() + bytes.len() / 8 + 64];
    let mut size = packed.len() as _;
    // SAFETY: each length is that of its buffer.
    let status = unsafe {
        libz_sys::compress2(packed.as_mut_ptr(), &mut size, bytes.as_ptr(), bytes.len() as _, level)
    };
    assert_eq!(status, libz_sys::Z_OK);
    packed[..size as usize].to_vec()
}

fn by_libdeflate(bytes: &[u8], level: i32) -> Vec<u8> {
    let mut compressor = Compressor::new(CompressionLvl::new(level).unwrap());
    let mut packed = vec![0; compressor.zlib_compress_bound(bytes.len())];
    let size = compressor.zlib_compress(bytes, &mut packed).unwrap();
    packed[..size].to_vec()
}

fn by_runs(bytes: &[u8]) -> Vec<u8> {
    let lit = (0..).zip(bytes).filter(|&(_, &byte)| byte != 0).map(|(at, &byte)| (at, byte.into()));
    deflate_sparse(&lit.collect::<Vec<_>>(), bytes.len())
}

/// Runs of zeros, noise, and patterns that repeat at every distance.
fn contents() -> impl Strategy<Value = Vec<u8>> {
    let rare = any::<u32>().prop_map(|bits| bits.trailing_zeros() as u8);
    let piece = prop_oneof![
        (0..600usize).prop_map(|len| vec![0; len]),
        (0..70_000usize).prop_map(|len| vec![0; len]),
        vec(any::<u8>(), 0..300),
        vec(rare, 0..9000),
        (vec(0..3u8, 1..20), 0..200usize).prop_map(|(pattern, times)| pattern.repeat(times)),
        (1..600usize, 1..30usize).prop_map(|(gap, times)| [vec![7], vec![0; gap]].concat().repeat(times)),
    ];
    vec(piece, 0..10).prop_map(|pieces| pieces.concat())
}

fn assert_holds(canvas: &Canvas, bytes: &[u8]) {
    assert!(canvas.bytes() == bytes);
    let mut rest = bytes.to_vec();
    canvas.spans().iter().for_each(|span| rest[span.clone()].fill(0));
    assert!(rest.iter().all(|&byte| byte == 0), "a lit byte lies outside the spans");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn one_canvas_inflates_any_streams(all in vec(contents(), 3), level in 0..10) {
        let mut canvas = Canvas::default();
        for bytes in &all {
            for packed in [by_zlib(bytes, level), by_libdeflate(bytes, level), by_runs(bytes)] {
                prop_assert!(canvas.inflate(&packed, bytes.len()).is_some());
                assert_holds(&canvas, bytes);
            }
        }
    }

    #[test]
    fn a_damaged_stream_is_refused_and_leaves_no_trace(bytes in contents(), level in 0..10, places in vec(any::<usize>(), 20)) {
        let (packed, mut canvas) = (by_zlib(&bytes, level), Canvas::default());
        for place in places {
            let mut damaged = packed.clone();
            damaged[place / 8 % packed.len()] ^= 1 << (place % 8);
            // Some bits are padding, and some only move a match among zeros.
            if canvas.inflate(&damaged, bytes.len()).is_some() {
                prop_assert_eq!(libdeflater::adler32(canvas.bytes()), libdeflater::adler32(&bytes));
            }
            prop_assert!(canvas.inflate(&packed[..place % packed.len()], bytes.len()).is_none());
        }
        prop_assert!(canvas.inflate(&packed, bytes.len() + 1).is_none());
        prop_assert!(bytes.is_empty() || canvas.inflate(&packed, bytes.len() / 2).is_none());
        prop_assert!(canvas.inflate(&packed, bytes.len()).is_some());
        assert_holds(&canvas, &bytes);
    }
}

#[test]
fn the_zeros_of_a_dense_chunk_are_not_visited() {
    let mut bytes = vec![0; 1 << 20];
    bytes[400_000] = 1;
    for level in [1, 4, 9] {
        let mut canvas = Canvas::default();
        canvas.inflate(&by_zlib(&bytes, level), bytes.len()).unwrap();
        assert!(canvas.spans().iter().map(|span| span.len()).sum::<usize>() < 600);
    }
}
