//! hypathia's file. Most of its columns repeat one value for many rows, and are handed over as runs.

use super::layout::{ArrayLayout, ArrayRow, Layout, Packed, Piece, TableLayout};
use crate::Result;
use crate::codec::{Cell, Cells, Compression};
use crate::error::refuse;
use crate::h5::Rows;
use crate::table::Kind::{self, Float, Signed, Unsigned};
use detsim_core::filter::Filter;
use detsim_core::pmaps::{Charges, Peak, Pmap};

/// Later peaks of a buffer share this number.
pub const LAST_PEAK_NUMBER: u16 = u16::MAX;

type Fields = &'static [(&'static str, Kind)];
const EVENT: (&str, Kind) = ("event", Signed(8));
const PEAK: (&str, Kind) = ("peak", Unsigned(2));
const ENERGY: (&str, Kind) = ("ene", Float(4));
const SLICES: Fields = &[EVENT, PEAK, ("time", Float(4)), ("bwidth", Float(4)), ENERGY];
const PMTS: Fields = &[EVENT, PEAK, ("npmt", Unsigned(1)), ENERGY];
const SIPMS: Fields = &[EVENT, PEAK, ("nsipm", Unsigned(2)), ENERGY];
const TABLES: [(&str, Fields); 5] = [
    ("PMAPS/S1", SLICES),
    ("PMAPS/S1Pmt", PMTS),
    ("PMAPS/S2", SLICES),
    ("PMAPS/S2Pmt", PMTS),
    ("PMAPS/S2Si", SIPMS),
];

const TRIGGER_TYPES: TableLayout =
    TableLayout { path: "Trigger/trigger", fields: &[("trigger_type", Signed(4))], index: None };
const TRIGGER_CHANNELS: &str = "Trigger/events";

/// What an input's `/Trigger` says of one buffer.
#[derive(Clone, Debug)]
pub struct TriggerRecord {
    /// The buffer's number.
    pub number: i64,
    /// Its row of `/Trigger/trigger`.
    pub kind: Option<i32>,
    /// Its row of `/Trigger/events`: a value for each PMT.
    pub channels: Option<Vec<i16>>,
}

/// The file of hypathia. `pmts` counts the masked ones too.
pub fn pmap_layout(pmts: usize, event_map: bool, truth: bool) -> Layout {
    let tables = TABLES.map(|(path, fields)| TableLayout { path, fields, index: Some(EVENT.0) });
    Layout {
        arrays: vec![ArrayLayout { path: TRIGGER_CHANNELS, row_shape: vec![pmts], chunk_shape: vec![pmts] }],
        tables: [&tables[..], &[TRIGGER_TYPES]].concat(),
        filters: vec![Filter::S12Indices, Filter::EmptyPmap],
        event_map,
        truth,
    }
}

/// The rows of an event's PMaps, and those of `triggers` that belong to them.
pub fn pack_pmaps(
    pmaps: &[Pmap],
    triggers: &[TriggerRecord],
    pmts: usize,
    compression: Compression,
) -> Result<Packed> {
    let mut packed = Packed::default();
    for Pmap { number, timestamp, s1, s2 } in pmaps {
        packed.buffers.push((*number, *timestamp));
        let (s1, s2_peaks): (Vec<&Peak>, Vec<&Peak>) =
            (s1.iter().collect(), s2.iter().map(|s2| &s2.peak).collect());
        let pmt_rows =
            |peaks: &[&Peak]| charge_rows(*number, peaks.iter().map(|peak| &peak.pmts), |id| id as u8);
        let rows = [
            slice_rows(*number, &s1),
            pmt_rows(&s1),
            slice_rows(*number, &s2_peaks),
            pmt_rows(&s2_peaks),
            charge_rows(*number, s2.iter().map(|s2| &s2.sipms), |index| index),
        ];
        packed.table_rows.extend(TABLES.iter().map(|(path, _)| *path).zip(rows));

        let Some(TriggerRecord { kind, channels, .. }) =
            triggers.iter().find(|trigger| trigger.number == *number)
        else {
            continue;
        };
        packed.table_rows.extend(kind.map(|kind| (TRIGGER_TYPES.path, Rows::new([Cells::each([kind])]))));
        if let Some(channels) = channels {
            if channels.len() != pmts {
                refuse!(
                    "/Trigger/events has {} columns, but there are {pmts} PMTs; correct or remove it",
                    channels.len()
                );
            }
            let chunks = vec![([0, 0], Piece::Stored(compression.compress_samples(channels)))];
            packed.array_rows.push(ArrayRow { path: TRIGGER_CHANNELS, chunks });
        }
    }
    Ok(packed)
}

/// The columns `event` and `peak`, for peaks with these numbers of rows.
fn keys(event: i64, rows: impl Iterator<Item = usize> + Clone) -> [Cells; 2] {
    let numbers = (0..LAST_PEAK_NUMBER).chain(std::iter::repeat(LAST_PEAK_NUMBER));
    [Cells::runs([(event, rows.clone().sum())]), Cells::runs(numbers.zip(rows))]
}

fn narrowed<'a>(parts: impl Iterator<Item = &'a [f64]> + Clone) -> Cells {
    let mut values = detsim_core::scratch::Scratch::with_capacity(parts.clone().map(<[f64]>::len).sum());
    for part in parts {
        values.extend(part.iter().map(|&value| value as f32));
    }
    Cells::each(values.iter().copied())
}

fn slice_rows(event: i64, peaks: &[&Peak]) -> Rows {
    let [event, peak] = keys(event, peaks.iter().map(|peak| peak.time.len()));
    let column = |of: fn(&Peak) -> &[f64]| narrowed(peaks.iter().map(|peak| of(peak)));
    Rows::new([
        event,
        peak,
        column(|peak| &peak.time),
        column(|peak| &peak.width),
        column(|peak| &peak.energy),
    ])
}

fn charge_rows<'a, Id: Cell>(
    event: i64,
    peaks: impl Iterator<Item = &'a Charges> + Clone,
    id_of: impl Fn(u16) -> Id + Copy,
) -> Rows {
    let [event, peak] = keys(event, peaks.clone().map(|peak| peak.charge.len()));
    let sensors = peaks.clone().flat_map(|Charges { sensors, charge }| {
        let slices = charge.len() / sensors.len().max(1);
        sensors.iter().map(move |&sensor| (id_of(sensor), slices))
    });
    Rows::new([event, peak, Cells::runs(sensors), narrowed(peaks.map(|peak| &peak.charge[..]))])
}
