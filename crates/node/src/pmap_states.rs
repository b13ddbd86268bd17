//! hypathia's states as plain data, out to a user's stage and back. What comes back is checked.

use crate::arrays::{Float64Array, Int32Array};
use crate::kernel::{NativeCounts, NativeMeans};
use crate::states::Hidden;
use detsim_core::error::{require_equal_lengths, require_finite};
use detsim_core::pmaps::{Charges, Peak, Peaks, Pmap, S2, Smeared};
use detsim_core::scratch::Scratch;
use detsim_core::{Error, Result, ensure, limits};
use napi_derive::napi;

#[napi(object)]
pub struct NativeSmeared {
    pub number: f64,
    pub timestamp: f64,
    pub pmt: NativeMeans,
    pub sipm: NativeCounts,
}

/// A row for each sensor and slice.
#[napi(object)]
pub struct NativeCharges {
    pub sensor: Int32Array,
    #[napi(js_name = "slice_row")]
    pub slice: Int32Array,
    pub charge: Float64Array,
}

#[napi(object)]
pub struct NativePeak {
    /// The PMT samples that it holds, from `start` to before `stop`. Only `senseSipms` reads them.
    pub start: f64,
    pub stop: f64,
    pub time: Float64Array,
    pub width: Float64Array,
    pub energy: Float64Array,
    pub pmts: NativeCharges,
}

#[napi(object)]
pub struct NativePeaks {
    pub number: f64,
    pub timestamp: f64,
    pub s1: Vec<NativePeak>,
    pub s2: Vec<NativePeak>,
    pub sipm: NativeCounts,
}

#[napi(object)]
pub struct NativeS2 {
    pub peak: NativePeak,
    pub sipms: NativeCharges,
}

#[napi(object)]
pub struct NativePmap {
    pub number: f64,
    pub timestamp: f64,
    pub s1: Vec<NativePeak>,
    pub s2: Vec<NativeS2>,
}

impl Hidden {
    pub(crate) fn show_smeared(
        &mut self,
        Smeared { number, timestamp, key, pmt, sipm }: Smeared,
    ) -> NativeSmeared {
        self.keep_key(number, key);
        let (pmt, sipm) = (self.show_counts(0, pmt), self.show_counts(1, sipm));
        NativeSmeared { number: number as f64, timestamp: self.show_timestamp(timestamp), pmt, sipm }
    }

    pub(crate) fn smeared_from(
        &self,
        NativeSmeared { number, timestamp, pmt, sipm }: NativeSmeared,
    ) -> Result<Smeared> {
        let (number, timestamp) = self.stamps_from(number, timestamp)?;
        require_finite("pmt.values", &pmt.values)?;
        let pmt = self.waveforms_from(0, pmt.bins, &pmt.offsets, &pmt.lit_bins, &pmt.values)?;
        Ok(Smeared { number, timestamp, key: self.key_of(number)?, pmt, sipm: self.counts_from(1, sipm)? })
    }

    pub(crate) fn show_peaks(
        &mut self,
        Peaks { number, timestamp, key, s1, s2, sipm }: Peaks,
    ) -> NativePeaks {
        self.keep_key(number, key);
        let [s1, s2] = [s1, s2].map(|peaks| peaks.into_iter().map(show_peak).collect());
        let (timestamp, sipm) = (self.show_timestamp(timestamp), self.show_counts(1, sipm));
        NativePeaks { number: number as f64, timestamp, s1, s2, sipm }
    }

    pub(crate) fn peaks_from(
        &self,
        NativePeaks { number, timestamp, s1, s2, sipm }: NativePeaks,
    ) -> Result<Peaks> {
        let (number, timestamp) = self.stamps_from(number, timestamp)?;
        let (s1, s2) = (each_peak("s1", s1, peak_from)?, each_peak("s2", s2, peak_from)?);
        Ok(Peaks { number, timestamp, key: self.key_of(number)?, s1, s2, sipm: self.counts_from(1, sipm)? })
    }

    pub(crate) fn show_pmap(&mut self, Pmap { number, timestamp, s1, s2 }: Pmap) -> NativePmap {
        let show_s2 = |S2 { peak, sipms }| NativeS2 {
            sipms: show_charges(sipms, peak.time.len()),
            peak: show_peak(peak),
        };
        let (s1, s2) = (s1.into_iter().map(show_peak).collect(), s2.into_iter().map(show_s2).collect());
        NativePmap { number: number as f64, timestamp: self.show_timestamp(timestamp), s1, s2 }
    }

    pub(crate) fn pmap_from(&self, NativePmap { number, timestamp, s1, s2 }: NativePmap) -> Result<Pmap> {
        let (number, timestamp) = self.stamps_from(number, timestamp)?;
        let s2_from = |NativeS2 { peak, sipms }| {
            let sipms = charges_from(&sipms, peak.time.len(), u16::MAX).map_err(|error| error.at("sipms"))?;
            Ok(S2 { peak: peak_from(peak)?, sipms })
        };
        Ok(Pmap { number, timestamp, s1: each_peak("s1", s1, peak_from)?, s2: each_peak("s2", s2, s2_from)? })
    }
}

fn each_peak<T, R>(kind: &str, peaks: Vec<T>, convert: impl Fn(T) -> Result<R>) -> Result<Vec<R>> {
    let named = |(place, peak)| convert(peak).map_err(|error| error.at(format_args!("{kind}[{place}]")));
    peaks.into_iter().enumerate().map(named).collect()
}

fn show_peak(Peak { samples, time, width, energy, pmts }: Peak) -> NativePeak {
    let (start, stop, pmts) = (samples.start as f64, samples.end as f64, show_charges(pmts, time.len()));
    NativePeak { start, stop, time: time.into(), width: width.into(), energy: energy.into(), pmts }
}

fn peak_from(NativePeak { start, stop, time, width, energy, pmts }: NativePeak) -> Result<Peak> {
    let columns = [("time", &time), ("width", &width), ("energy", &energy)];
    require_equal_lengths(&columns.map(|(name, column)| (name, column.len())))?;
    columns.iter().try_for_each(|(name, column)| require_finite(name, column))?;
    ensure!(!time.is_empty(), "it has no slices; drop the peak instead");
    let is_sample = |sample: f64| f64::from(sample as u32) == sample;
    ensure!(
        is_sample(start) && is_sample(stop),
        "start and stop are {start} and {stop}; they must be whole numbers of samples"
    );
    let pmts = charges_from(&pmts, time.len(), u8::MAX.into()).map_err(|error| error.at("pmts"))?;
    let (time, width, energy) = (time.into_vec(), width.into_vec(), energy.into_vec());
    Ok(Peak { samples: start as usize..stop as usize, time, width, energy, pmts })
}

fn show_charges(Charges { sensors, charge }: Charges, slices: usize) -> NativeCharges {
    let (mut sensor, mut slice) = (Vec::with_capacity(charge.len()), Vec::with_capacity(charge.len()));
    for id in sensors {
        sensor.extend(std::iter::repeat_n(i32::from(id), slices));
        slice.extend(0..slices as i32);
    }
    // A copy, as the original has room for every SiPM.
    NativeCharges { sensor: sensor.into(), slice: slice.into(), charge: charge.to_vec().into() }
}

/// Rows come in any order. A sensor that has any has a charge of 0 in the slices for which it has none.
fn charges_from(
    NativeCharges { sensor, slice, charge }: &NativeCharges,
    slices: usize,
    highest: u16,
) -> Result<Charges> {
    require_equal_lengths(&[("sensor", sensor.len()), ("slice", slice.len()), ("charge", charge.len())])?;
    require_finite("charge", charge)?;
    let id_of = |rows: &[i32]| {
        let id = u16::try_from(rows[0]).ok().filter(|&id| id <= highest);
        id.ok_or_else(|| Error::Invalid(format!("the sensor {} is not from 0 to {highest}", rows[0])))
    };
    let mut sensors: Vec<u16> = sensor.chunk_by(i32::eq).map(id_of).collect::<Result<_>>()?;
    sensors.sort_unstable();
    sensors.dedup();
    let mut dense =
        Scratch::filled(limits::PMAP_CHARGES.check(sensors.len() as f64 * slices as f64)?, f64::NAN);
    let mut place = 0;
    for ((&id, &slice), &charge) in sensor.iter().zip(slice.iter()).zip(charge.iter()) {
        ensure!((slice as usize) < slices, "the slice {slice} is not one of the peak's {slices}");
        if i32::from(sensors[place]) != id {
            place = sensors.partition_point(|&other| i32::from(other) < id);
        }
        let earlier = std::mem::replace(&mut dense[place * slices + slice as usize], charge);
        ensure!(earlier.is_nan(), "the sensor {id} has two rows for the slice {slice}; add them up");
    }
    dense.iter_mut().filter(|charge| charge.is_nan()).for_each(|charge| *charge = 0.0);
    Ok(Charges { sensors, charge: dense })
}
