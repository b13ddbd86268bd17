//! hypathia's steps, against the formulas drawn sample by sample and against cases worked by hand.

mod plain_sipm;

use detsim_core::buffer::Buffer;
use detsim_core::compute::vector_levels;
use detsim_core::filter::{Filter, Filtered};
use detsim_core::pmaps::*;
use detsim_core::random::Key;
use detsim_core::response::*;
use detsim_core::waveforms::Counts;
use detsim_core::{Compute, Result};
use plain_sipm::{assert_alike, constants, light, plain_waveform};
use std::cmp::Reverse;
use std::ops::Range;

/// Four PMT samples to a SiPM sample. An S1 has 1 or 2 samples, and an S2 more.
fn settings() -> Settings {
    let search = |length| PeakSearch { time: 0.0..=1e9, length, stride: 1 };
    Settings {
        pmt_width: 25.0,
        sipm_width: 100.0,
        pmt_rebin: 1,
        pmt_spread: 0.0,
        suppression: Suppression { noise_cut: 1.0, padding: 50 },
        s1: PeakSettings { threshold: 0.5, search: search(1..=2), slice: 1 },
        s2: PeakSettings { threshold: 0.5, search: search(3..=9999), slice: 4 },
        selection: Selection::All,
    }
}

const PMT: Pmt = Pmt { id: 7, masked: false };

fn stacked(rows: &[Counts]) -> Counts {
    let mut all = Counts::dark(0, rows[0].bins);
    for row in rows {
        all.bin.extend(&row.bin);
        all.value.extend(&row.value);
        all.offsets.push(all.bin.len() as u32);
    }
    all
}

/// One PMT that sees an S2 in each of these ranges of SiPM samples.
fn s2s_in(spans: &[Range<u32>], sipm: Counts) -> Buffer {
    let lit: Vec<_> =
        spans.iter().flat_map(|span| 4 * span.start + 1..4 * span.end).map(|bin| (bin, 5)).collect();
    Buffer { pmt: light(&lit, 4 * sipm.bins + 4), sipm, ..Buffer::default() }
}

fn pmap(city: &Hypathia, buffer: Buffer, compute: &Compute) -> Result<Filtered<Pmap>> {
    let peaks = city.find_peaks(city.smear_pmts(buffer, Key::from_seed(1), compute)?)?;
    Ok(peaks.map(|peaks| city.select_sipms(city.sense_sipms(peaks, compute).unwrap(), compute).unwrap()))
}

fn noiseless(sipms: usize) -> SipmConstants {
    let sipm = SipmCalibration { gain: 16.0, sigma: 0.0, baseline: 50.0, masked: false };
    let noise = NoiseSpectra { centres: vec![0.0, 1e-9], weights: [1.0, 0.0].repeat(sipms) };
    SipmConstants { sipms: vec![sipm; sipms], noise }
}

fn commonest(values: impl Iterator<Item = i32>) -> i32 {
    let mut values: Vec<_> = values.collect();
    values.sort_unstable();
    values.chunk_by(i32::eq).map(|same| (same.len(), Reverse(same[0]))).max().map_or(0, |(_, value)| value.0)
}

/// Every SiPM is alike and sees the same light, so each is one trial.
fn assert_sparse_is_plain(
    constants: &SipmConstants,
    suppression: Suppression,
    lit: &[(u32, u32)],
    length: u32,
) {
    let (trials, gain) = (constants.sipms.len(), constants.sipms[0].gain);
    let (spans, light) = ([0..2, 40..52, length - 2..length], light(lit, length as usize));
    let city = Hypathia::new(Settings { suppression, ..settings() }, vec![PMT], constants).unwrap();
    let buffer = s2s_in(&spans, stacked(&vec![light.clone(); trials]));
    let found = pmap(&city, buffer, &Compute::default()).unwrap().unwrap();
    let of_trial = |trial| {
        let charges =
            found.s2.iter().flat_map(|s2| s2.sipms.charge.chunks(s2.peak.time.len()).nth(trial).unwrap());
        charges.map(|charge| (charge * gain).round() as i32).collect::<Vec<_>>()
    };
    let ours: Vec<_> = (0..trials).map(of_trial).collect();

    let mut stream = Key::from_seed(2).stream();
    let plain_trial = |_| {
        let readings = plain_waveform(constants, 0, &light, suppression, &mut stream);
        let levels: Vec<_> = readings.iter().map(|x| x.round_ties_even() as i32).collect();
        let baseline = commonest(levels.iter().copied().filter(|&level| level > 0));
        let inside = spans.iter().cloned().flatten().map(|sample| levels[sample as usize]);
        inside.map(|level| if level == 0 { 0 } else { level - baseline }).collect::<Vec<_>>()
    };
    let plain: Vec<_> = (0..trials).map(plain_trial).collect();

    let compare = |what: &str, figure: &dyn Fn(&[i32]) -> i32| {
        let [ours, plain] = [&ours, &plain].map(|all| all.iter().map(|trial| figure(trial)).collect());
        assert_alike(ours, plain, &format!("{suppression:?}, {length} samples, {what}"));
    };
    (0..16).for_each(|slice| compare(&format!("slice {slice}"), &|trial| trial[slice]));
    compare("sum", &|trial| trial.iter().sum());
    compare("least", &|trial| *trial.iter().min().unwrap());
    compare("zeros", &|trial| trial.iter().filter(|&&charge| charge == 0).count() as i32);
    compare("commonest", &|trial| commonest(trial.iter().copied()));
}

#[test]
fn sparse_draws_agree_with_drawing_every_sample() {
    let (constants, lit) = (constants(6000), [(20, 1), (38, 1), (44, 3), (45, 1), (53, 1), (90, 9)]);
    for (noise_cut, padding, length) in
        [(1.0, 50, 400), (0.0, 50, 400), (1.0, 4, 100), (0.0, 2, 100), (1.0, 0, 100)]
    {
        assert_sparse_is_plain(&constants, Suppression { noise_cut, padding }, &lit, length);
    }
    assert_sparse_is_plain(&constants, Suppression { noise_cut: 1.0, padding: 50 }, &[], 200);
}

/// With a few sharp levels the charges show the baseline. Equal bright samples vie with the noise for it, so
/// it depends on just how many samples of each kind are kept.
#[test]
fn the_baseline_counts_every_sample_that_is_kept() {
    let mut constants = noiseless(6000);
    let centres = vec![-4.0, -3.999_999, -0.25, 0.0, 0.5, 2.0];
    constants.noise = NoiseSpectra { centres, weights: [5.0, 0.0, 20.0, 50.0, 20.0, 5.0].repeat(6000) };
    let bright = |samples: Range<u32>| samples.map(|sample| (sample, 9)).collect::<Vec<_>>();
    assert_sparse_is_plain(&constants, Suppression { noise_cut: 1.0, padding: 4 }, &bright(45..90), 200);
    assert_sparse_is_plain(&constants, Suppression { noise_cut: -0.1, padding: 30 }, &bright(45..90), 91);
    assert_sparse_is_plain(&constants, Suppression { noise_cut: 0.2, padding: 0 }, &bright(45..70), 100);
}

#[test]
fn every_vector_level_gives_the_same_pmap() {
    let selection = Selection::Threshold { per_slice: vec![0.2; 40], per_peak: 3.0 };
    let city =
        Hypathia::new(Settings { pmt_spread: 0.4, selection, ..settings() }, vec![PMT], &constants(40))
            .unwrap();
    let buffer = s2s_in(&[3..40, 50..150], stacked(&vec![light(&[(9, 1), (45, 2), (60, 7)], 300); 40]));
    let at = |name| pmap(&city, buffer.clone(), &Compute::at_level(name).unwrap()).unwrap().unwrap();
    assert!(vector_levels().iter().all(|(name, _)| at(name) == at("baseline")));
}

#[test]
fn rebinned_samples_are_smeared_as_a_whole() {
    let city =
        Hypathia::new(Settings { pmt_rebin: 3, pmt_spread: 0.5, ..settings() }, vec![PMT], &noiseless(1))
            .unwrap();
    let lit: Vec<_> = (0..60_001).map(|bin| (bin, 12)).collect();
    let buffer = Buffer { pmt: light(&lit, lit.len()), sipm: Counts::dark(1, 5000), ..Buffer::default() };
    let charges = city.smear_pmts(buffer, Key::from_seed(1), &Compute::default()).unwrap().pmt.value;
    let (short, whole) = charges.split_last().unwrap();
    let moment = |power| whole.iter().map(|charge| (charge - 36.0).powi(power)).sum::<f64>() / 20_000.0;
    assert!(moment(1).abs() < 0.1 && (moment(2) - 9.0).abs() < 0.4 && (short - 12.0).abs() < 8.0);
}

#[test]
fn slices_line_up_with_the_sipms_and_masked_sensors_take_no_part() {
    let mut constants = noiseless(2);
    constants.sipms[0].masked = true;
    let mut settings = settings();
    (settings.s2.slice, settings.s2.search.stride) = (8, 2);
    let city = Hypathia::new(settings, vec![Pmt { id: 3, masked: true }, PMT], &constants).unwrap();
    let pmt = stacked(&[light(&[(0, 9), (8, 9)], 80), light(&[(6, 1), (8, 1), (10, 2), (12, 4)], 80)]);
    let sipm = stacked(&vec![light(&[(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)], 20); 2]);
    let found = pmap(&city, Buffer { pmt, sipm, ..Buffer::default() }, &Compute::default()).unwrap().unwrap();
    let charges =
        |sensor, charge: [f64; 2]| Charges { sensors: vec![sensor], charge: charge.to_vec().into() };
    let (time, width, energy) = (vec![8.5 * 25.0, 300.0], vec![150.0, 25.0], vec![4.0, 4.0]);
    let peak = Peak { samples: 6..13, time, width, energy, pmts: charges(7, [4.0, 4.0]) };
    assert_eq!(found.s2, [S2 { peak, sipms: charges(1, [5.0, 4.0]) }]);
}

#[test]
fn an_s2_may_outlast_the_sipms_by_a_sample() {
    let city = Hypathia::new(settings(), vec![PMT], &noiseless(1)).unwrap();
    let found =
        pmap(&city, s2s_in(&[2..3, 8..11], light(&[(9, 3)], 10)), &Compute::default()).unwrap().unwrap();
    assert_eq!(found.s2[1].sipms.charge[..], [0.0, 3.0, 0.0]);
}

#[test]
fn the_filters_stop_buffers_without_candidates_or_peaks() {
    let outcome = |s1_threshold, lit: &[(u32, u32)]| {
        let mut settings = settings();
        (settings.s1.threshold, settings.s2.search.time) = (s1_threshold, 500.0..=1e9);
        let buffer = Buffer { pmt: light(lit, 40), sipm: Counts::dark(1, 10), ..Buffer::default() };
        pmap(&Hypathia::new(settings, vec![PMT], &noiseless(1)).unwrap(), buffer, &Compute::default())
            .unwrap()
            .err()
    };
    assert_eq!(outcome(0.5, &[]), Some(Filter::S12Indices));
    assert_eq!(outcome(2.0, &[(30, 2), (31, 2), (32, 2)]), Some(Filter::S12Indices));
    assert_eq!(outcome(0.5, &[(1, 2), (2, 2), (3, 2)]), Some(Filter::EmptyPmap));
    // Below 0 every sample is a candidate, so the S1 is too long.
    assert_eq!((outcome(0.5, &[(1, 2)]), outcome(-1.0, &[(1, 2)])), (None, Some(Filter::EmptyPmap)));
}

/// Seven SiPMs in a line, 10 mm apart, with these charges in one slice.
fn kept(selection: impl Fn(Vec<[f64; 2]>) -> Selection, charges: [f64; 7]) -> Vec<u16> {
    let selection = selection((0..7).map(|at| [6.0 * f64::from(at), 8.0 * f64::from(at)]).collect());
    let city = Hypathia::new(Settings { selection, ..settings() }, vec![PMT], &noiseless(7)).unwrap();
    let sipms = Charges { sensors: (0..7).collect(), charge: charges.to_vec().into() };
    let s2 = vec![S2 { peak: Peak { time: vec![0.0], ..Peak::default() }, sipms }];
    let mut pmap = city.select_sipms(Sensed(Pmap { s2, ..Pmap::default() }), &Compute::default()).unwrap();
    pmap.s2.remove(0).sipms.sensors
}

#[test]
fn each_limit_of_a_selection_is_open_or_closed_as_in_ic() {
    let threshold = |cut, per_peak| move |_| Selection::Threshold { per_slice: vec![cut; 7], per_peak };
    let pyrrha =
        |seeds, proximity, radius| move |positions| Selection::Pyrrha { seeds, proximity, radius, positions };
    let charges = [9.0, 0.0, 0.0, 1.0, 5.0, 5.0, 5.0];
    assert_eq!(kept(threshold(1.0, 1.0), charges), [0, 4, 5, 6]);
    assert_eq!(kept(threshold(0.0, 9.0), charges), [0]);
    assert_eq!(kept(pyrrha(Seeds::Largest(3), 10.1, 0.0), charges), [5, 6]);
    assert_eq!(kept(pyrrha(Seeds::Largest(3), 10.1, 10.0), charges), [4, 5, 6]);
    assert_eq!(kept(pyrrha(Seeds::Largest(3), 10.0, 10.0), charges), []);
    assert_eq!(kept(pyrrha(Seeds::Largest(99), f64::MAX, 0.0), charges).len(), 7);
    assert_eq!(kept(pyrrha(Seeds::AboveMedian(0.0), 10.1, 0.0), charges), [4, 5, 6]);
    assert_eq!(kept(pyrrha(Seeds::AboveMedian(1.0), 99.0, f64::MAX), charges), []);
}

#[test]
fn waveforms_that_do_not_fit_are_refused() {
    let city = Hypathia::new(settings(), vec![PMT], &noiseless(2)).unwrap();
    let refusal =
        |pmt, sipm| city.check_shapes(pmt, sipm).err().map(|error| error.to_string()).unwrap_or_default();
    assert_eq!([refusal([1, 36], [2, 10]), refusal([1, 44], [2, 10])], ["", ""]);
    assert!(refusal([1, 35], [2, 10]).contains("correct pmt_wfs_rebin"));
    assert!(refusal([1, 45], [2, 10]).contains("correct pmt_wfs_rebin"));
    assert!(refusal([1, 40], [3, 10]).contains("1 PMTs and 3 SiPMs, but detector_db has 1 and 2"));
}
