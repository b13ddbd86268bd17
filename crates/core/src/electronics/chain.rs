//! The PMTs' electronics: from charges and noise to both waveforms, a block of four PMTs at a time.

use super::filters::{Coupling, Shaper};
use super::pulse::{MARGIN, add_pulses};
use super::{BINS_PER_SAMPLE, BLOCK, Hum, PEDESTAL};
use crate::error::require_non_negative;
use crate::waveforms::Waveforms;
use crate::{Compute, Result, ensure};
use fearless_simd::{Simd, dispatch, f64x4, prelude::*};

/// PMTs are worked on in tiles of this many, one in each vector lane.
pub const TILE: usize = 4;
/// The front end's noise and the ADC's, in counts.
const FRONT_END_NOISE: f64 = 0.8;
const ADC_NOISE: f64 = 0.66048;

/// One PMT's constants.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pmt {
    /// Its SensorID.
    pub id: i32,
    /// Its ElecID, by which the trigger names it.
    pub channel: i32,
    /// ADC counts per photoelectron. With 0 the PMT gives noise alone.
    pub gain: f64,
    /// The spread of one photoelectron's charge, in ADC counts.
    pub sigma: f64,
    /// β (`coeff_blr`): the rate, per sample, at which a pulse's tail decays.
    pub beta: f64,
    /// γ (`coeff_c`): the frequency below which the coupling stops blocking, as a share of 20 MHz.
    pub gamma: f64,
    /// A masked PMT is simulated like any other, but cannot trigger.
    pub masked: bool,
    /// The box whose low-frequency noise it has, if any.
    pub front_end: Option<usize>,
}

impl Pmt {
    /// Refuses constants that no PMT has.
    pub fn check(&self) -> Result<()> {
        require_non_negative("its gain", self.gain)?;
        require_non_negative("its Sigma", self.sigma)?;
        super::restore::check_coupling(self.beta, self.gamma)
    }
}

/// A block of samples of a tile of PMTs.
pub type Block = [[f64; TILE]; BLOCK];

/// Where a block lies. It may reach past the last PMT and the last sample.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// The row of its first PMT.
    pub pmt: usize,
    /// Its first sample.
    pub sample: usize,
}

/// The white noise that goes into [`respond`], and what becomes of the waveforms. Each tile's blocks come in order.
pub trait Blocks {
    /// Gives the Normal(0, 1) draws a and b.
    fn draw(&mut self, place: Place, a: &mut Block, b: &mut Block);
    /// Takes `pmtrwf` and, unless it is all zero, `pmtblr`; neither is rounded.
    fn take(&mut self, place: Place, raw: &Block, ideal: Option<&Block>);
}

#[repr(align(64))]
struct Work {
    a: Block,
    b: Block,
    current: Block,
    raw: Block,
    window: [f64; BLOCK + 2 * MARGIN],
}

/// The part of the PMTs' response that is not random. `charges` is q, in photoelectrons per 1 ns bin.
///
/// With g one photoelectron's pulse after the anti-alias filter, and L the box's `hum`:
///
/// ```text
/// u[m]   = gain × Σ q[t] g[25 m + 250 − t]
/// pmtblr = shaper(u)
/// pmtrwf = 2500 − shaper(coupling(u + 0.8 a)) − 0.66048 b + L
/// ```
pub fn respond(
    pmts: &[Pmt],
    charges: &Waveforms<f64>,
    hum: &Hum,
    blocks: &mut impl Blocks,
    compute: &Compute,
) -> Result<()> {
    super::steps::require_sensors("PMTs", charges.sensors(), pmts.len())?;
    let bins = charges.bins;
    ensure!(
        bins > 0 && bins.is_multiple_of(BINS_PER_SAMPLE),
        "its {bins} PMT bins of 1 ns are no whole number of 25 ns samples; make the buffer's length a multiple of 25 ns"
    );
    let waves = hum.waves((bins / BINS_PER_SAMPLE).div_ceil(BLOCK), compute.level);
    for (tile, pmts) in pmts.chunks(TILE).enumerate() {
        compute.checkpoint()?;
        let hum = std::array::from_fn(|lane| Some(&waves.get(pmts.get(lane)?.front_end?)?[..]));
        dispatch!(compute.level, simd => respond_in_tile(simd, pmts, tile * TILE, charges, hum, blocks));
    }
    Ok(())
}

#[inline(always)]
fn respond_in_tile<S: Simd>(
    simd: S,
    pmts: &[Pmt],
    first_pmt: usize,
    charges: &Waveforms<f64>,
    hum: [Option<&[f64]>; TILE],
    blocks: &mut impl Blocks,
) {
    const ZEROS: Block = [[0.0; TILE]; BLOCK];
    let mut work = Work { a: ZEROS, b: ZEROS, current: ZEROS, raw: ZEROS, window: [0.0; BLOCK + 2 * MARGIN] };
    let Work { a, b, current, raw, window } = &mut work;
    let (mut coupling, mut shaper, mut ideal_shaper) =
        (Coupling::new(simd, pmts), Shaper::new(simd), Shaper::new(simd));

    for sample in (0..charges.bins / BINS_PER_SAMPLE).step_by(BLOCK) {
        let place = Place { pmt: first_pmt, sample };
        let mut lit = false;
        for (lane, pmt) in pmts.iter().enumerate() {
            if add_pulses(simd, (charges, first_pmt + lane), pmt.gain, sample, window) {
                current.iter_mut().zip(&window[MARGIN..]).for_each(|(row, &value)| row[lane] = value);
                window.fill(0.0);
                lit = true;
            }
        }

        blocks.draw(place, a, b);
        for m in 0..BLOCK {
            let input = f64x4::load_array(simd, current[m]) + f64x4::load_array(simd, a[m]) * FRONT_END_NOISE;
            raw[m] = coupling.next(input).to_array();
        }
        let mut low = [&ZEROS.as_flattened()[..BLOCK]; TILE];
        for (low, wave) in low.iter_mut().zip(hum) {
            *low = wave.map_or(*low, |wave| &wave[sample..][..BLOCK]);
        }
        for m in 0..BLOCK {
            let level = f64x4::load_array(simd, [low[0][m], low[1][m], low[2][m], low[3][m]]) + PEDESTAL;
            let pulse = shaper.next(f64x4::load_array(simd, raw[m]));
            raw[m] = (level - f64x4::load_array(simd, b[m]) * ADC_NOISE - pulse).to_array();
        }

        if ideal_shaper.settle() && !lit {
            blocks.take(place, raw, None);
        } else {
            for row in current.iter_mut() {
                *row = ideal_shaper.next(f64x4::load_array(simd, *row)).to_array();
            }
            blocks.take(place, raw, Some(current));
            *current = ZEROS;
        }
    }
}
