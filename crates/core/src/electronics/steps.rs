//! The states of a buffer in diomira, and the steps from each to the next.

use super::adc::Adc;
use super::{BINS_PER_SAMPLE, HumSpectrum, Pmt, S2Trigger, Samples, respond};
use crate::buffer::Buffer;
use crate::error::require_finite;
use crate::filter::{Filter, Filtered};
use crate::random::Key;
use crate::response::{Draws, Rounding, SipmConstants, SipmResponse, Suppression, smear_all};
use crate::scratch::{self, Scratch};
use crate::waveforms::{Counts, Waveforms};
use crate::{Compute, Result, ensure, limits};
use fearless_simd::dispatch;

/// Sets diomira's draws apart from another city's for the same buffer.
const CITY: u64 = u64::from_be_bytes(*b"diomira\0");

/// The random streams of a buffer. Renumbering them changes every sample.
enum Streams {
    Charge = 0,
    Hum = 1,
    PmtNoise = 2,
    Sipm = 3,
}

/// What diomira needs to know of the PMTs.
#[derive(Clone, Debug, PartialEq)]
pub struct PmtConstants {
    /// In the order of the waveforms' rows.
    pub pmts: Vec<Pmt>,
    /// The low-frequency noise of their boxes.
    pub hum: HumSpectrum,
}

impl PmtConstants {
    /// Refuses values that no detector has.
    pub fn check(&self) -> Result<()> {
        let HumSpectrum { frequencies, magnitudes } = &self.hum;
        limits::HUM_ROWS.check(frequencies.len() as f64)?;
        require_finite("the low-frequency noise's Frequency", frequencies)?;
        for rows in magnitudes {
            ensure!(rows.len() == frequencies.len(), "each box needs a magnitude for each frequency");
            require_finite("a magnitude of the low-frequency noise", rows)?;
        }
        for pmt in &self.pmts {
            pmt.check().map_err(|error| error.at(format_args!("PMT {}", pmt.id)))?;
            ensure!(
                pmt.front_end.is_none_or(|at| at < magnitudes.len()),
                "PMT {} is in a box that has no spectrum",
                pmt.id
            );
        }
        Ok(())
    }
}

/// A buffer whose PMTs have been digitized.
#[derive(Debug)]
pub struct Digitized {
    /// The buffer's number.
    pub number: i64,
    /// Its trigger's time, in ns.
    pub timestamp: u64,
    /// Names the draws that are still to come.
    pub key: Key,
    /// `pmtrwf`: what the PMTs' ADCs read.
    pub pmt: Samples,
    /// `pmtblr`: the same pulses upright, without coupling, noise or pedestal.
    pub ideal: Samples,
    /// The SiPMs' photoelectrons, still true.
    pub sipm: Counts,
}

/// A digitized buffer that has passed the trigger.
#[derive(Debug)]
pub struct Triggered(pub Digitized);

/// A buffer as the detector would record it.
#[derive(Debug, PartialEq)]
pub struct RawBuffer {
    /// The buffer's number.
    pub number: i64,
    /// Its trigger's time, in ns.
    pub timestamp: u64,
    /// `pmtrwf`: what the PMTs' ADCs read, every 25 ns.
    pub pmt: Samples,
    /// `pmtblr`: the same pulses upright, without coupling, noise or pedestal.
    pub ideal: Samples,
    /// `sipmrwf`: what the SiPMs' ADCs read, and 0 where that is suppressed.
    pub sipm: Samples,
}

/// A detector's electronics. Its draws depend on the seed and on the buffer alone.
///
/// ```
/// use detsim_core::{Compute, buffer::Buffer, electronics::*, response::*, waveforms::Counts};
/// let pmt = Pmt { id: 0, channel: 0, gain: 24.0, sigma: 0.0, beta: 1.6e-3, gamma: 3e-6, masked: false, front_end: None };
/// let sipm = SipmCalibration { gain: 16.0, sigma: 2.0, baseline: 50.0, masked: false };
/// let sipms = SipmConstants { sipms: vec![sipm], noise: NoiseSpectra { centres: vec![0.0, 0.1], weights: vec![1.0, 0.0] } };
/// let pmts = PmtConstants { pmts: vec![pmt], hum: HumSpectrum::default() };
/// let electronics = Electronics::new(pmts, &sipms, Suppression { noise_cut: 1.0, padding: 50 }, None, 1)?;
///
/// // 100 photoelectrons in one ns.
/// let flash = Counts { bins: 2000, offsets: vec![0, 1], bin: vec![1000], value: vec![100] };
/// let buffer = Buffer { number: 0, timestamp: 0, offset: 0.0, pmt: flash, sipm: Counts::dark(1, 2) };
/// let compute = Compute::default();
/// let triggered = electronics.trigger_raw(electronics.digitize_pmts(buffer, &compute)?)?.expect("there is no trigger");
/// let raw = electronics.digitize_sipms(triggered, &compute)?;
/// assert!((raw.ideal.row(0).iter().sum::<i16>() - 100 * 24).abs() < 5);
/// assert!(raw.pmt.row(0)[42] < 2000);
/// # Ok::<(), detsim_core::Error>(())
/// ```
pub struct Electronics {
    /// The PMTs' constants.
    pub constants: PmtConstants,
    /// The SiPMs' response.
    pub sipms: SipmResponse,
    trigger: Option<S2Trigger>,
    seed: Key,
}

impl Electronics {
    /// Checks the constants, and the trigger against them. Without a trigger every buffer passes.
    pub fn new(
        constants: PmtConstants,
        sipms: &SipmConstants,
        suppression: Suppression,
        trigger: Option<S2Trigger>,
        seed: u64,
    ) -> Result<Self> {
        constants.check()?;
        trigger.iter().try_for_each(|trigger| trigger.check(&constants.pmts))?;
        let sipms = SipmResponse::new(sipms, suppression, Rounding::TowardsZero)?;
        Ok(Self { constants, sipms, trigger, seed: Key::from_seed(seed) })
    }

    /// Smears the charge of each PMT bin, which must be 1 ns wide, by sigma / gain; applies [`respond`] with
    /// fresh noise; and rounds, halves to even. Samples are held at the ends of int16.
    pub fn digitize_pmts(&self, buffer: Buffer, compute: &Compute) -> Result<Digitized> {
        let key = buffer.key(self.seed).child(CITY);
        let Buffer { number, timestamp, pmt: light, sipm, .. } = buffer;
        let PmtConstants { pmts, hum } = &self.constants;
        let (sensors, length) = (light.sensors(), light.bins / BINS_PER_SAMPLE);

        let mut charges = scratch::take(light.value.len());
        charges.extend(light.value.iter().map(|&count| f64::from(count)));
        let mut draws = Draws::new(key.child(Streams::Charge as u64), compute.level);
        for (row, pmt) in pmts.iter().enumerate().take(sensors).filter(|(_, pmt)| pmt.gain > 0.0) {
            smear_all(&mut charges[light.entries(row)], pmt.sigma / pmt.gain, &mut draws);
        }
        scratch::give(light.value);
        let charges = Waveforms { bins: light.bins, offsets: light.offsets, bin: light.bin, value: charges };

        let hum = hum.draw(&mut key.child(Streams::Hum as u64).stream());
        let noise = Draws::new(key.child(Streams::PmtNoise as u64), compute.level);
        let mut adc = Adc {
            level: compute.level,
            noise,
            raw: Samples::zeros(sensors, length)?,
            ideal: Samples::zeros(sensors, length)?,
        };
        respond(pmts, &charges, &hum, &mut adc, compute)?;
        charges.recycle();
        Ok(Digitized { number, timestamp, key, pmt: adc.raw, ideal: adc.ideal, sipm })
    }

    /// Applies the [`S2Trigger`], if there is one, to the rounded samples.
    pub fn trigger_raw(&self, buffer: Digitized) -> Result<Filtered<Triggered>> {
        let pmts = &self.constants.pmts;
        require_sensors("PMTs", buffer.pmt.sensors(), pmts.len())?;
        Ok(match &self.trigger {
            Some(trigger) if trigger.fired(pmts, &buffer.pmt)? < trigger.min_channels => Err(Filter::Trigger),
            _ => Ok(Triggered(buffer)),
        })
    }

    /// Gives each SiPM its [`SipmResponse`], and drops each reading's fraction. Samples are held at the ends of int16.
    pub fn digitize_sipms(&self, Triggered(buffer): Triggered, compute: &Compute) -> Result<RawBuffer> {
        let Digitized { number, timestamp, key, pmt, ideal, sipm: light } = buffer;
        require_sensors("SiPMs", light.sensors(), self.sipms.channels.len())?;
        let mut sipm = Samples::with_room(light.sensors(), light.bins)?;
        let mut draws = Draws::new(key.child(Streams::Sipm as u64), compute.level);
        let mut levels = Scratch::filled(light.bins, 0);
        for row in 0..light.sensors() {
            compute.checkpoint()?;
            self.sipms.waveform(row, &light, &mut draws, &mut levels);
            dispatch!(compute.level, _simd => sipm.push_held(&levels));
        }
        light.recycle();
        Ok(RawBuffer { number, timestamp, pmt, ideal, sipm })
    }
}

pub(super) fn require_sensors(kind: &str, found: usize, known: usize) -> Result<()> {
    ensure!(
        found == known,
        "it has {found} {kind} but the database has {known}; check detector_db and run_number"
    );
    Ok(())
}
