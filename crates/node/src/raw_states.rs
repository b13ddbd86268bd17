//! buffy's and diomira's states as plain data, out to a user's stage and back. What comes back is checked.

use crate::arrays::{BigInt64Array, Int16Array, Int32Array, Uint32Array};
use crate::kernel::NativeCounts;
use crate::states::Hidden;
use detsim_core::electronics::{Digitized, RawBuffer, Samples};
use detsim_core::error::require_equal_lengths;
use detsim_core::photons::PhotonRow;
use detsim_core::{Result, ensure};
use napi_derive::napi;

#[napi(object)]
pub struct NativePhotons {
    #[napi(js_name = "sensor_id")]
    pub sensor_id: Int32Array,
    #[napi(js_name = "time_bin")]
    pub time_bin: BigInt64Array,
    pub charge: Uint32Array,
}

impl NativePhotons {
    pub(crate) fn of(rows: &[PhotonRow]) -> Self {
        Self {
            sensor_id: Int32Array::new(rows.iter().map(|row| row.sensor).collect()),
            time_bin: BigInt64Array::new(rows.iter().map(|row| row.time_bin).collect()),
            charge: Uint32Array::new(rows.iter().map(|row| row.charge).collect()),
        }
    }

    pub(crate) fn rows(&self) -> Result<Vec<PhotonRow>> {
        let Self { sensor_id, time_bin, charge } = self;
        require_equal_lengths(&[
            ("sensor_id", sensor_id.len()),
            ("time_bin", time_bin.len()),
            ("charge", charge.len()),
        ])?;
        let row = |at: usize| PhotonRow { sensor: sensor_id[at], time_bin: time_bin[at], charge: charge[at] };
        Ok((0..charge.len()).map(row).collect())
    }
}

#[napi(object)]
pub struct NativeRawWaveforms {
    pub samples: f64,
    pub values: Int16Array,
}

#[napi(object)]
pub struct NativeDigitized {
    pub number: f64,
    pub timestamp: f64,
    pub pmt: NativeRawWaveforms,
    pub ideal_pmt: NativeRawWaveforms,
    pub sipm: NativeCounts,
}

#[napi(object)]
pub struct NativeRawBuffer {
    pub number: f64,
    pub timestamp: f64,
    pub pmt: NativeRawWaveforms,
    pub ideal_pmt: NativeRawWaveforms,
    pub sipm: NativeRawWaveforms,
}

impl Hidden {
    pub(crate) fn show_digitized(
        &mut self,
        Digitized { number, timestamp, key, pmt, ideal, sipm }: Digitized,
    ) -> NativeDigitized {
        self.keep_key(number, key);
        NativeDigitized {
            number: number as f64,
            timestamp: self.show_timestamp(timestamp),
            pmt: self.show_samples(0, pmt),
            ideal_pmt: self.show_samples(0, ideal),
            sipm: self.show_counts(1, sipm),
        }
    }

    pub(crate) fn digitized_from(&self, given: NativeDigitized) -> Result<Digitized> {
        let (number, timestamp) = self.stamps_from(given.number, given.timestamp)?;
        Ok(Digitized {
            number,
            timestamp,
            key: self.key_of(number)?,
            pmt: self.samples_from(0, "pmt", given.pmt)?,
            ideal: self.samples_from(0, "idealPmt", given.ideal_pmt)?,
            sipm: self.counts_from(1, given.sipm)?,
        })
    }

    pub(crate) fn show_raw(
        &mut self,
        RawBuffer { number, timestamp, pmt, ideal, sipm }: RawBuffer,
    ) -> NativeRawBuffer {
        NativeRawBuffer {
            number: number as f64,
            timestamp: self.show_timestamp(timestamp),
            pmt: self.show_samples(0, pmt),
            ideal_pmt: self.show_samples(0, ideal),
            sipm: self.show_samples(1, sipm),
        }
    }

    pub(crate) fn raw_from(&self, given: NativeRawBuffer) -> Result<RawBuffer> {
        let (number, timestamp) = self.stamps_from(given.number, given.timestamp)?;
        Ok(RawBuffer {
            number,
            timestamp,
            pmt: self.samples_from(0, "pmt", given.pmt)?,
            ideal: self.samples_from(0, "idealPmt", given.ideal_pmt)?,
            sipm: self.samples_from(1, "sipm", given.sipm)?,
        })
    }

    fn show_samples(&mut self, kind: usize, samples: Samples) -> NativeRawWaveforms {
        self.shapes[kind] = [samples.sensors(), samples.length];
        NativeRawWaveforms { samples: samples.length as f64, values: samples.values.into_vec().into() }
    }

    fn samples_from(&self, kind: usize, name: &str, given: NativeRawWaveforms) -> Result<Samples> {
        let [sensors, length] = self.shapes[kind];
        ensure!(
            (given.samples, given.values.len()) == (length as f64, sensors * length),
            "{name} must keep its {sensors} sensors and {length} samples"
        );
        Ok(Samples { length, values: given.values.into_vec().into() })
    }
}
