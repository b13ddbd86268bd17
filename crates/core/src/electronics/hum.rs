//! The low-frequency noise that the PMTs of a front-end box share.

use super::{BLOCK, SAMPLE_WIDTH};
use crate::random::Stream;
use crate::scratch::Scratch;
use fearless_simd::{Level, Simd, dispatch, f64x4, prelude::*};
use std::f64::consts::{PI, TAU};

/// Samples on one side of a block's centre that are worked on together.
const STRIP: usize = 16;
const VECTORS: usize = STRIP / 4;

/// The measured spectrum of the low-frequency noise. The default has no rows, and gives no noise.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct HumSpectrum {
    /// F of each row, in Hz.
    pub frequencies: Vec<f64>,
    /// For each box, M of each row, in ADC counts.
    pub magnitudes: Vec<Vec<f64>>,
}

/// One buffer's low-frequency noise. At sample m, a box has L = Σ 2 A cos(2π f × m × 25 ns + φ).
#[derive(Clone, Debug, Default)]
pub struct Hum {
    /// f of each tone, in Hz.
    pub frequencies: Vec<f64>,
    /// For each box, A (in ADC counts) and φ (in radians) of each tone.
    pub boxes: Vec<Vec<[f64; 2]>>,
}

impl HumSpectrum {
    /// Draws f uniform about F over the step from the first row to the second, A from Normal(M, M / 2), and φ uniform.
    pub fn draw(&self, stream: &mut Stream) -> Hum {
        let step = if let [first, second, ..] = self.frequencies[..] { second - first } else { 0.0 };
        let frequencies =
            self.frequencies.iter().map(|centre| centre + step * (stream.uniform() - 0.5)).collect();
        let mut tone = |mean: &f64| [mean * (1.0 + stream.normal() / 2.0), TAU * stream.uniform() - PI];
        Hum {
            frequencies,
            boxes: self.magnitudes.iter().map(|rows| rows.iter().map(&mut tone).collect()).collect(),
        }
    }
}

/// A complex number for each tone: the real parts, then the imaginary parts.
type Phasors = [Vec<f64>; 2];

fn phasors(polar: impl Iterator<Item = [f64; 2]>) -> Phasors {
    let (sin, cos) = polar
        .map(|[size, angle]| (size, libm::sincos(angle)))
        .map(|(size, (sin, cos))| (size * sin, size * cos))
        .unzip();
    [cos, sin]
}

#[inline(always)]
fn turn([real, imaginary]: &mut Phasors, [cos, sin]: &Phasors) {
    for ((x, y), (cos, sin)) in real.iter_mut().zip(imaginary).zip(cos.iter().zip(sin)) {
        (*x, *y) = (*x * cos - *y * sin, *x * sin + *y * cos);
    }
}

impl Hum {
    /// L of each box, for `blocks` blocks of samples.
    ///
    /// At k samples from a block's centre, where a tone has the phase θ, it is cos θ cos ωk − sin θ sin ωk.
    /// So L is the product of a matrix of blocks × tones and one of tones × k, and −k costs nothing more.
    pub(super) fn waves(&self, blocks: usize, level: Level) -> Vec<Scratch<f64>> {
        dispatch!(level, simd => self.waves_with(simd, blocks))
    }

    #[inline(always)]
    fn waves_with<S: Simd>(&self, simd: S, blocks: usize) -> Vec<Scratch<f64>> {
        let tones = self.frequencies.len();
        let speeds: Vec<f64> =
            self.frequencies.iter().map(|hertz| TAU * hertz * SAMPLE_WIDTH * 1e-9).collect();
        let after = |samples: f64| phasors(speeds.iter().map(|speed| [1.0, speed * samples]));
        let (next_sample, next_block) = (after(1.0), after(BLOCK as f64));

        let mut strips = Scratch::filled(BLOCK / 2 / STRIP * tones, [[0.0; STRIP]; 2]);
        let mut offset = after(0.5);
        for k in 0..BLOCK / 2 {
            for (tone, [cos, sin]) in strips[k / STRIP * tones..][..tones].iter_mut().enumerate() {
                (cos[k % STRIP], sin[k % STRIP]) = (offset[0][tone], offset[1][tone]);
            }
            turn(&mut offset, &next_sample);
        }

        let mut waves = Vec::new();
        let mut centres = Scratch::with_capacity(blocks * tones);
        for drawn in &self.boxes {
            let at_centre = |(&[size, phase], speed): (&[f64; 2], &f64)| {
                [2.0 * size, phase + speed * (BLOCK - 1) as f64 / 2.0]
            };
            let mut centre = phasors(drawn.iter().zip(&speeds).map(at_centre));
            centres.clear();
            for _ in 0..blocks {
                centres.extend(centre[0].iter().zip(&centre[1]).map(|(&x, &y)| [x, y]));
                turn(&mut centre, &next_block);
            }
            let mut wave = Scratch::filled(blocks * BLOCK, 0.0);
            for strip in 0..BLOCK / 2 / STRIP {
                for (block, samples) in wave.chunks_exact_mut(BLOCK).enumerate() {
                    let (row, columns) =
                        (&centres[block * tones..][..tones], &strips[strip * tones..][..tones]);
                    multiply(simd, row, columns, strip * STRIP, samples);
                }
            }
            waves.push(wave);
        }
        waves
    }
}

/// Fills the two strips of a block that lie `distance` samples from its centre.
#[inline(always)]
fn multiply<S: Simd>(
    simd: S,
    centre: &[[f64; 2]],
    strip: &[[[f64; STRIP]; 2]],
    distance: usize,
    block: &mut [f64],
) {
    let [mut even, mut odd] = [[f64x4::splat(simd, 0.0); VECTORS]; 2];
    for (&[x, y], [cos, sin]) in centre.iter().zip(strip) {
        for at in 0..VECTORS {
            even[at] += f64x4::from_slice(simd, &cos[4 * at..][..4]) * x;
            odd[at] += f64x4::from_slice(simd, &sin[4 * at..][..4]) * y;
        }
    }
    for at in 0..VECTORS {
        let distance = distance + 4 * at;
        (even[at] - odd[at]).store_slice(&mut block[BLOCK / 2 + distance..][..4]);
        (even[at] + odd[at]).reverse().store_slice(&mut block[BLOCK / 2 - distance - 4..][..4]);
    }
}
