//! The states of an event as plain data, out to a user's stage and back. What comes back is checked.

use crate::arrays::{Float64Array, Uint8Array, Uint32Array};
use crate::kernel::{NativeCounts, NativeElectrons};
use crate::pmap_states::{NativePeaks, NativePmap, NativeSmeared};
use crate::raw_states::{NativeDigitized, NativePhotons, NativeRawBuffer};
use detsim_cities::{Event, State};
use detsim_core::buffer::Buffer;
use detsim_core::electronics::Triggered;
use detsim_core::electrons::{ElectronList, Electrons};
use detsim_core::error::require_equal_lengths;
use detsim_core::event::{Cloud, Deposits, Drifted, Ionized};
use detsim_core::hits::{Hit, Volume};
use detsim_core::pmaps::Sensed;
use detsim_core::random::Key;
use detsim_core::trigger::Light;
use detsim_core::waveforms::{Counts, Waveforms};
use detsim_core::{Result, ensure};
use napi_derive::napi;

#[napi(object)]
pub struct NativeHits {
    pub x: Float64Array,
    pub y: Float64Array,
    pub z: Float64Array,
    pub time: Float64Array,
    pub energy: Float64Array,
    /// 0 is ACTIVE, 1 is BUFFER, and any other gives no light.
    pub volume: Uint8Array,
}

#[napi(object)]
pub struct NativeBuffer {
    pub number: f64,
    pub timestamp: f64,
    /// When the PMTs' first sample begins, after the event's start.
    pub offset: f64,
    pub pmt: NativeCounts,
    pub sipm: NativeCounts,
}

#[napi(discriminant = "state", discriminant_case = "camelCase")]
pub enum NativeState {
    Hits { hits: NativeHits },
    Selected { hits: NativeHits },
    Ionized { hits: NativeHits, sources: NativeHits, electrons: Uint32Array },
    Drifted { hits: NativeHits, electrons: NativeElectrons },
    Photons { photons: NativePhotons },
    Lit { pmt: NativeCounts, sipm: NativeCounts },
    Triggered { buffers: Vec<NativeBuffer> },
    Smeared { buffers: Vec<NativeSmeared> },
    Peaks { buffers: Vec<NativePeaks> },
    Sensed { buffers: Vec<NativePmap> },
    Pmaps { buffers: Vec<NativePmap> },
    Digitized { buffers: Vec<NativeDigitized> },
    Accepted { buffers: Vec<NativeDigitized> },
    Raw { buffers: Vec<NativeRawBuffer> },
    Stopped { filter: String },
}

/// The part of a state that stays in the addon, since a user has no use for it or a double would round it.
#[derive(Clone, Default)]
pub struct Hidden {
    key: Key,
    delay: u64,
    timestamps: Vec<u64>,
    /// By the buffers' numbers.
    keys: Vec<(i64, Key)>,
    /// Sensors and bins of the PMTs and of the SiPMs, which a stage must keep.
    pub(crate) shapes: [[usize; 2]; 2],
}

impl Hidden {
    pub fn show(&mut self, state: State) -> Result<NativeState> {
        Ok(match state {
            State::Hits(hits) => NativeState::Hits { hits: show_hits(&hits) },
            State::Selected(deposits) => NativeState::Selected { hits: self.show_deposits(&deposits) },
            State::Ionized(Ionized { deposits, cloud }) => {
                let (sources, electrons): (Vec<_>, Vec<_>) = cloud.sources().unzip();
                let hits = self.show_deposits(&deposits);
                NativeState::Ionized { hits, sources: show_hits(&sources), electrons: electrons.into() }
            }
            State::Drifted(drifted) => NativeState::Drifted {
                hits: self.show_deposits(&drifted.deposits),
                electrons: drifted.to_list()?.into(),
            },
            State::Photons(rows) => NativeState::Photons { photons: NativePhotons::of(&rows) },
            State::Lit(Light { key, delay, pmt, sipm }) => {
                (self.key, self.delay) = (key, delay);
                NativeState::Lit { pmt: self.show_counts(0, pmt), sipm: self.show_counts(1, sipm) }
            }
            State::Triggered(buffers) => NativeState::Triggered {
                buffers: buffers.into_iter().map(|buffer| self.show_buffer(buffer)).collect(),
            },
            State::Smeared(buffers) => NativeState::Smeared {
                buffers: buffers.into_iter().map(|buffer| self.show_smeared(buffer)).collect(),
            },
            State::Peaks(buffers) => NativeState::Peaks {
                buffers: buffers.into_iter().map(|buffer| self.show_peaks(buffer)).collect(),
            },
            State::Sensed(buffers) => NativeState::Sensed {
                buffers: buffers.into_iter().map(|Sensed(buffer)| self.show_pmap(buffer)).collect(),
            },
            State::Pmaps(buffers) => NativeState::Pmaps {
                buffers: buffers.into_iter().map(|buffer| self.show_pmap(buffer)).collect(),
            },
            State::Digitized(buffers) => NativeState::Digitized {
                buffers: buffers.into_iter().map(|buffer| self.show_digitized(buffer)).collect(),
            },
            State::Accepted(buffers) => NativeState::Accepted {
                buffers: buffers.into_iter().map(|Triggered(buffer)| self.show_digitized(buffer)).collect(),
            },
            State::Raw(buffers) => NativeState::Raw {
                buffers: buffers.into_iter().map(|buffer| self.show_raw(buffer)).collect(),
            },
            State::Stopped(filter) => NativeState::Stopped { filter: filter.name().into() },
        })
    }

    pub fn take_back(&self, state: NativeState, event: &Event) -> Result<State> {
        let deposits = |hits: NativeHits| {
            let hits = hits_from(&hits)?;
            ensure!(hits.iter().all(|hit| hit.time >= 0.0), "a hit's time is before the event's start");
            let hits = hits.into_iter().filter(|hit| hit.volume != Volume::Other).collect();
            Ok(Deposits { key: self.key, start: event.start, delayed_hits: 0, hits })
        };
        Ok(match state {
            NativeState::Hits { hits } => State::Hits(hits_from(&hits)?),
            NativeState::Selected { hits } => State::Selected(deposits(hits)?),
            NativeState::Ionized { hits, sources, electrons } => {
                require_equal_lengths(&[("x", sources.x.len()), ("electrons", electrons.len())])?;
                let cloud = Cloud::of(hits_from(&sources)?.into_iter().zip(electrons.iter().copied()))?;
                State::Ionized(Ionized { deposits: deposits(hits)?, cloud })
            }
            NativeState::Drifted { hits, electrons: NativeElectrons { x, y, t, photons } } => {
                Electrons::checked(&x, &y, &t, &photons).map_err(|error| error.at("the electrons"))?;
                let list = ElectronList {
                    x: x.into_vec(),
                    y: y.into_vec(),
                    t: t.into_vec(),
                    photons: photons.into_vec(),
                };
                State::Drifted(Drifted::from_list(deposits(hits)?, list)?)
            }
            NativeState::Photons { photons } => State::Photons(photons.rows()?),
            NativeState::Lit { pmt, sipm } => {
                let (pmt, sipm) = (self.counts_from(0, pmt)?, self.counts_from(1, sipm)?);
                State::Lit(Light { key: self.key, delay: self.delay, pmt, sipm })
            }
            NativeState::Triggered { buffers } => State::Triggered(
                buffers.into_iter().map(|buffer| self.buffer_from(buffer)).collect::<Result<_>>()?,
            ),
            NativeState::Smeared { buffers } => {
                State::Smeared(each(buffers, |buffer| self.smeared_from(buffer))?)
            }
            NativeState::Peaks { buffers } => State::Peaks(each(buffers, |buffer| self.peaks_from(buffer))?),
            NativeState::Sensed { buffers } => {
                State::Sensed(each(buffers, |buffer| self.pmap_from(buffer).map(Sensed))?)
            }
            NativeState::Pmaps { buffers } => State::Pmaps(each(buffers, |buffer| self.pmap_from(buffer))?),
            NativeState::Digitized { buffers } => {
                State::Digitized(each(buffers, |buffer| self.digitized_from(buffer))?)
            }
            NativeState::Accepted { buffers } => {
                State::Accepted(each(buffers, |buffer| self.digitized_from(buffer).map(Triggered))?)
            }
            NativeState::Raw { buffers } => State::Raw(each(buffers, |buffer| self.raw_from(buffer))?),
            NativeState::Stopped { .. } => {
                return Err(detsim_core::Error::Invalid("an event that was stopped cannot go on".into()));
            }
        })
    }

    fn show_deposits(&mut self, deposits: &Deposits) -> NativeHits {
        self.key = deposits.key;
        show_hits(&deposits.hits)
    }

    /// `kind` is 0 for PMTs and 1 for SiPMs.
    pub(crate) fn show_counts<T: Copy + Default + PartialEq + Send + Sync, Native: From<Waveforms<T>>>(
        &mut self,
        kind: usize,
        counts: Waveforms<T>,
    ) -> Native {
        self.shapes[kind] = [counts.sensors(), counts.bins];
        counts.into()
    }

    pub(crate) fn counts_from(&self, kind: usize, given: NativeCounts) -> Result<Counts> {
        self.waveforms_from(kind, given.bins, &given.offsets, &given.lit_bins, &given.values)
    }

    /// Zeros are dropped, as a file would drop them.
    pub(crate) fn waveforms_from<T: Copy + Default + PartialEq + Send + Sync>(
        &self,
        kind: usize,
        given_bins: u32,
        offsets: &[u32],
        lit_bins: &[u32],
        values: &[T],
    ) -> Result<Waveforms<T>> {
        let (name, [sensors, bins]) = (["pmt", "sipm"][kind], self.shapes[kind]);
        ensure!(
            (offsets.len(), given_bins as usize) == (sensors + 1, bins),
            "{name} must keep its {sensors} sensors and {bins} bins"
        );
        require_equal_lengths(&[("litBins", lit_bins.len()), ("values", values.len())])?;
        let spans_all = (offsets[0], offsets[sensors] as usize) == (0, values.len());
        ensure!(spans_all && offsets.is_sorted(), "{name}.offsets must rise from 0 to the number of values");
        let mut counts = Waveforms::dark(sensors, bins);
        for sensor in 0..sensors {
            let entries = offsets[sensor] as usize..offsets[sensor + 1] as usize;
            let lit = &lit_bins[entries.clone()];
            ensure!(
                lit.is_sorted_by(|a, b| a < b) && lit.last().is_none_or(|&bin| bin < given_bins),
                "{name}.litBins must rise within each sensor, and stay below {bins}"
            );
            for entry in entries.filter(|&entry| values[entry] != T::default()) {
                counts.bin.push(lit_bins[entry]);
                counts.value.push(values[entry]);
            }
            counts.offsets[sensor + 1] = counts.bin.len() as u32;
        }
        Ok(counts)
    }

    /// Keeps the key of a buffer's later draws.
    pub(crate) fn keep_key(&mut self, number: i64, key: Key) {
        self.keys.push((number, key));
    }

    pub(crate) fn key_of(&self, number: i64) -> Result<Key> {
        let kept = self.keys.iter().rev().find(|(known, _)| *known == number).map(|&(_, key)| key);
        kept.ok_or_else(|| {
            detsim_core::Error::Invalid(format!(
                "the event had no buffer {number}; keep the numbers, which name the draws to come"
            ))
        })
    }

    pub(crate) fn show_timestamp(&mut self, timestamp: u64) -> f64 {
        self.timestamps.push(timestamp);
        timestamp as f64
    }

    /// A buffer's number and timestamp. A timestamp that was not changed gets all its digits back.
    pub(crate) fn stamps_from(&self, number: f64, timestamp: f64) -> Result<(i64, u64)> {
        ensure!(
            number.fract() == 0.0 && number.abs() < 2f64.powi(53),
            "the buffer number {number} is not a safe integer"
        );
        ensure!(
            (0.0..=u64::MAX as f64).contains(&timestamp),
            "the timestamp {timestamp} is not from 0 to 2^64"
        );
        let exact = self.timestamps.iter().find(|&&exact| exact as f64 == timestamp);
        Ok((number as i64, exact.copied().unwrap_or(timestamp as u64)))
    }

    fn show_buffer(&mut self, Buffer { number, timestamp, offset, pmt, sipm }: Buffer) -> NativeBuffer {
        let (pmt, sipm) = (self.show_counts(0, pmt), self.show_counts(1, sipm));
        NativeBuffer { number: number as f64, timestamp: self.show_timestamp(timestamp), offset, pmt, sipm }
    }

    fn buffer_from(
        &self,
        NativeBuffer { number, timestamp, offset, pmt, sipm }: NativeBuffer,
    ) -> Result<Buffer> {
        let (number, timestamp) = self.stamps_from(number, timestamp)?;
        Ok(Buffer {
            number,
            timestamp,
            offset,
            pmt: self.counts_from(0, pmt)?,
            sipm: self.counts_from(1, sipm)?,
        })
    }
}

fn each<T, R>(buffers: Vec<T>, convert: impl Fn(T) -> Result<R>) -> Result<Vec<R>> {
    buffers.into_iter().map(convert).collect()
}

fn show_hits(hits: &[Hit]) -> NativeHits {
    let column = |value: fn(&Hit) -> f64| Float64Array::new(hits.iter().map(value).collect());
    NativeHits {
        x: column(|hit| hit.x),
        y: column(|hit| hit.y),
        z: column(|hit| hit.z),
        time: column(|hit| hit.time),
        energy: column(|hit| hit.energy),
        volume: Uint8Array::new(hits.iter().map(|hit| hit.volume as u8).collect()),
    }
}

fn hits_from(NativeHits { x, y, z, time, energy, volume }: &NativeHits) -> Result<Vec<Hit>> {
    let numbers = [("x", x), ("y", y), ("z", z), ("time", time), ("energy", energy)];
    require_equal_lengths(
        &[&numbers.map(|(name, column)| (name, column.len()))[..], &[("label", volume.len())]].concat(),
    )?;
    let hit = |row: usize| {
        let volume =
            [Volume::Active, Volume::Buffer].get(usize::from(volume[row])).copied().unwrap_or(Volume::Other);
        let hit = Hit { x: x[row], y: y[row], z: z[row], time: time[row], energy: energy[row], volume };
        hit.check().map(|()| hit).map_err(|error| error.at(format_args!("row {row}")))
    };
    (0..x.len()).map(hit).collect()
}
