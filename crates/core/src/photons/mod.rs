//! buffy: from the photons that a full optical simulation detected to an event's [`Light`].

mod clock;

use crate::filter::{Filter, Filtered};
use crate::random::Key;
use crate::scratch::Scratch;
use crate::trigger::{Light, Readout};
use crate::waveforms::Counts;
use crate::{Error, Result, ensure, limits};
use clock::{Ticks, Window};

/// Says that a sensor detected `charge` photons in `time_bin`, which counts its own bins from time 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PhotonRow {
    /// The sensor's id.
    pub sensor: i32,
    /// The bin.
    pub time_bin: i64,
    /// The number of photons.
    pub charge: u32,
}

/// An event's rows on the bins of its window.
#[derive(Debug)]
pub struct Binned {
    /// What the trigger takes. Its `delay` is the window's start, in ns.
    pub light: Light,
    /// Photons of the PMTs and of the SiPMs that came `max_time` or more after the first, and were dropped.
    pub late: [u64; 2],
}

#[derive(Clone, Copy)]
struct Sensor {
    id: i32,
    /// 0 for a PMT, and 1 for a SiPM.
    kind: usize,
    row: u32,
    width: Ticks,
}

/// Puts photons into the bins of their sensors' waveforms.
///
/// A row's time is `time_bin` × its sensor's width. With P and W the widths of the PMT and SiPM bins, and
/// first and last the extremes of an event's times, end = min(last + min(P, W), first + `max_time`). Each
/// kind of sensor keeps the rows before ⌈end / width⌉ × width. Times stay whole numbers throughout, so a
/// decay after years keeps its nanoseconds.
///
/// ```
/// use detsim_core::{photons::{Binner, PhotonRow}, trigger::Readout};
/// let readout = Readout {
///     pmt_width: 1.0, sipm_width: 1000.0, max_time: 1e5, length: 1e4, pre_trigger: 2000.0,
///     trigger_threshold: 0.0, rate: 1e-9,
/// };
/// let binner = Binner::new(readout, [&[0, 1], &[1000]], &[], 1)?;
/// let row = |sensor, time_bin, charge| PhotonRow { sensor, time_bin, charge };
/// let rows = [row(1, 7250, 2), row(1000, 8, 5), row(1, 7250, 1)];
/// let light = binner.bin(0, &rows)?.expect("both kinds of sensor saw light").light;
/// assert_eq!((light.delay, light.pmt.bin, light.pmt.value, light.sipm.bin), (7000, vec![250], vec![3], vec![1]));
/// # Ok::<(), detsim_core::Error>(())
/// ```
pub struct Binner {
    /// The bins, and how the trigger cuts them.
    pub readout: Readout,
    /// How many PMTs and SiPMs there are.
    pub counts: [usize; 2],
    /// In order of id.
    sensors: Vec<Sensor>,
    widths: [Ticks; 2],
    seed: Key,
}

impl Binner {
    /// `ids` are those of the PMTs and of the SiPMs, in the order of the waveforms' rows. A sensor's rows have
    /// the bins of its kind, unless `own_widths` gives its id another width, in ns.
    pub fn new(readout: Readout, ids: [&[i32]; 2], own_widths: &[(i32, f64)], seed: u64) -> Result<Self> {
        readout.check()?;
        ensure!(!ids[0].is_empty() && !ids[1].is_empty(), "the detector needs at least one PMT and one SiPM");
        let widths = [clock::width(readout.pmt_width)?, clock::width(readout.sipm_width)?];
        let mut sensors = Vec::new();
        for (kind, ids) in ids.iter().enumerate() {
            limits::SENSORS.check(ids.len() as f64)?;
            sensors.extend((0..).zip(*ids).map(|(row, &id)| Sensor { id, kind, row, width: widths[kind] }));
        }
        sensors.sort_by_key(|sensor| sensor.id);
        for pair in sensors.windows(2) {
            ensure!(pair[0].id != pair[1].id, "two sensors have the id {}; give each its own", pair[0].id);
        }
        let mut binner =
            Self { readout, counts: ids.map(<[_]>::len), sensors, widths, seed: Key::from_seed(seed) };
        for &(id, width) in own_widths {
            if let Ok(at) = binner.find(id) {
                binner.sensors[at].width = clock::width(width)?;
            }
        }
        Ok(binner)
    }

    fn find(&self, id: i32) -> Result<usize> {
        self.sensors.binary_search_by_key(&id, |sensor| sensor.id).map_err(|_| {
            Error::Invalid(format!(
                "sensor {id} saw light but is not in the database; check detector_db and run_number"
            ))
        })
    }

    /// Rows come in any order, and those of one bin add up. Without a row of each kind of sensor, the
    /// event fails the filter `detected_events`.
    pub fn bin(&self, event_id: i64, rows: &[PhotonRow]) -> Result<Filtered<Binned>> {
        limits::LIT_VALUES.check(rows.len() as f64)?;
        let by_sensor = rows.chunk_by(|one, next| one.sensor == next.sensor);
        let runs: Vec<_> = by_sensor
            .map(|run| Ok((&self.sensors[self.find(run[0].sensor)?], run)))
            .collect::<Result<_>>()?;
        if !(0..2).all(|kind| runs.iter().any(|(sensor, _)| sensor.kind == kind)) {
            return Ok(Err(Filter::DetectedEvents));
        }
        let (mut first, mut last) = (Ticks::MAX, Ticks::MIN);
        for (sensor, run) in &runs {
            let bins = || run.iter().map(|row| row.time_bin);
            first = first.min(Ticks::from(bins().fold(i64::MAX, i64::min)) * sensor.width);
            last = last.max(Ticks::from(bins().fold(i64::MIN, i64::max)) * sensor.width);
        }
        let window = Window::new(first, last, self.widths, self.readout.max_time);
        let ((pmt, late_in_pmts), (sipm, late_in_sipms)) =
            (self.gather(0, &runs, &window)?, self.gather(1, &runs, &window)?);
        let delay = window.start_in_ns();
        let key = self.seed.child(event_id as u64).child(delay).child(pmt.total()).child(sipm.total());
        Ok(Ok(Binned { light: Light { key, delay, pmt, sipm }, late: [late_in_pmts, late_in_sipms] }))
    }

    /// The counts of one kind of sensor, and the photons that came too late.
    fn gather(
        &self,
        kind: usize,
        runs: &[(&Sensor, &[PhotonRow])],
        window: &Window,
    ) -> Result<(Counts, u64)> {
        let width = self.widths[kind];
        let (first_bin, bins) = window.bins(width)?;
        let runs = || runs.iter().filter(|(sensor, _)| sensor.kind == kind);
        let (mut entries, mut late) = (Scratch::with_capacity(runs().map(|(_, run)| run.len()).sum()), 0);
        for (sensor, run) in runs() {
            for row in run.iter().filter(|row| row.charge > 0) {
                let own = Ticks::from(row.time_bin);
                let bin = if sensor.width == width { own } else { (own * sensor.width).div_euclid(width) }
                    - first_bin;
                match bin < bins as Ticks {
                    true => entries.push((u64::from(sensor.row) << 32 | bin as u64, row.charge)),
                    false => late += u64::from(row.charge),
                }
            }
        }
        // A stable sort takes whole the runs in which nexus writes.
        entries.sort_by_key(|&(place, _)| place);

        let mut counts = Counts::dark(self.counts[kind], bins);
        counts.bin.reserve(entries.len());
        counts.value.reserve(entries.len());
        for same in entries.chunk_by(|one, next| one.0 == next.0) {
            counts.offsets[(same[0].0 >> 32) as usize + 1] += 1;
            counts.bin.push(same[0].0 as u32);
            counts.value.push(same.iter().fold(0, |sum, &(_, charge)| charge.saturating_add(sum)));
        }
        for sensor in 0..counts.sensors() {
            counts.offsets[sensor + 1] += counts.offsets[sensor];
        }
        Ok((counts, late))
    }
}
