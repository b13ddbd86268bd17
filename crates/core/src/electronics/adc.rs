//! The two ends of the PMTs' chain in a simulation: drawn noise in, rounded samples out.

use super::{BLOCK, Block, Blocks, Place, Samples, TILE};
use crate::compute::INTEGER_SHIFT;
use crate::response::Draws;
use fearless_simd::{Level, Simd, dispatch, f64x4, prelude::*, u64x4};

pub(super) struct Adc {
    pub level: Level,
    pub noise: Draws,
    pub raw: Samples,
    pub ideal: Samples,
}

impl Blocks for Adc {
    fn draw(&mut self, _: Place, a: &mut Block, b: &mut Block) {
        self.noise.fill_normal(a.as_flattened_mut());
        self.noise.fill_normal(b.as_flattened_mut());
    }

    fn take(&mut self, place: Place, raw: &Block, ideal: Option<&Block>) {
        dispatch!(self.level, simd => round(simd, place, raw, &mut self.raw));
        if let Some(ideal) = ideal {
            dispatch!(self.level, simd => round(simd, place, ideal, &mut self.ideal));
        }
    }
}

#[inline(always)]
fn round<S: Simd>(simd: S, place: Place, block: &Block, samples: &mut Samples) {
    // Four samples in a row are packed in each lane, so that a PMT's are moved out four at a time.
    let mut lanes = [[0u64; BLOCK / 4]; TILE];
    for (at, rows) in block.chunks_exact(4).enumerate() {
        let mut packed = u64x4::splat(simd, 0);
        for row in rows {
            let held = f64x4::load_array(simd, *row).max(f64::from(i16::MIN)).min(f64::from(i16::MAX));
            packed = (packed >> 16) | ((held + INTEGER_SHIFT).bitcast::<u64x4<S>>() << 48);
        }
        for (lane, four) in lanes.iter_mut().zip(packed.to_array()) {
            lane[at] = four;
        }
    }
    const { assert!(cfg!(target_endian = "little")) };
    let length = BLOCK.min(samples.length - place.sample);
    for (pmt, lane) in (place.pmt..samples.sensors()).zip(&lanes) {
        samples.row_mut(pmt)[place.sample..][..length].copy_from_slice(&bytemuck::cast_slice(lane)[..length]);
    }
}
