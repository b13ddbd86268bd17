//! The PMTs' chain and the trigger against IC's answers, and their constants from the database.

use detsim_core::Compute;
use detsim_core::compute::vector_levels;
use detsim_core::electronics::*;
use detsim_core::response::PeakSearch;
use detsim_core::waveforms::Waveforms;
use detsim_io::database::{read_pmt_constants, read_sensors};
use detsim_io::h5::{self, TableReader};
use std::path::Path;

/// A file of the reference data. Without the data a test is skipped, except in CI.
fn reference(name: &str) -> Option<String> {
    let folder = std::env::var("DETSIM_DATA").unwrap_or("../shared/data".into());
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(folder).join(name);
    if path.exists() {
        return Some(path.to_str().unwrap().into());
    }
    let message = format!("there is no {}; set DETSIM_DATA to the reference data\n", path.display());
    assert!(std::env::var_os("CI").is_none(), "{message}");
    // The test harness would hide `eprintln!`.
    std::io::Write::write_all(&mut std::io::stderr(), format!("skipped: {message}").as_bytes()).unwrap();
    None
}

fn constants_of(path: &str, run: i32) -> Result<(PmtConstants, Vec<&'static str>), String> {
    let pmts: Vec<_> = read_sensors(path, run).unwrap()[0].iter().map(|pmt| (pmt.id, false)).collect();
    let (constants, warnings) = read_pmt_constants(path, run, &pmts).map_err(|error| error.to_string())?;
    Ok((constants, warnings.iter().map(|warning| warning.code).collect()))
}

fn array<T: hdf5::H5Type>(file: &hdf5::File, node: &str) -> Vec<T> {
    file.dataset(node).unwrap().read_raw().unwrap()
}

fn assert_close(found: &[f64], expected: &[f64], tolerance: f64, what: &str) {
    assert_eq!(found.len(), expected.len(), "{what}");
    for (at, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance, "{what}[{at}] is {found}, not {expected}");
    }
}

const SAMPLES: usize = 400;

/// Hands the chain given draws, and keeps what it gives. All are PMTs × samples.
struct Replay {
    noise: [Vec<f64>; 2],
    raw: Vec<f64>,
    ideal: Vec<f64>,
}

fn cells(place: Place) -> impl Iterator<Item = (usize, usize, usize)> {
    let rows = 0..BLOCK.min(SAMPLES - place.sample);
    rows.flat_map(move |m| {
        (0..TILE).map(move |lane| (m, lane, (place.pmt + lane) * SAMPLES + place.sample + m))
    })
}

impl Blocks for Replay {
    fn draw(&mut self, place: Place, a: &mut Block, b: &mut Block) {
        for (m, lane, at) in cells(place) {
            (a[m][lane], b[m][lane]) = (self.noise[0][at], self.noise[1][at]);
        }
    }

    fn take(&mut self, place: Place, raw: &Block, ideal: Option<&Block>) {
        for (m, lane, at) in cells(place) {
            (self.raw[at], self.ideal[at]) = (raw[m][lane], ideal.map_or(0.0, |ideal| ideal[m][lane]));
        }
    }
}

#[test]
fn the_chain_gives_ics_waveforms_from_its_draws_with_the_same_bits_at_every_level() {
    let (Some(path), Some(database)) =
        (reference("expected/electronics_new.h5"), reference("new/small.sqlite3"))
    else {
        return;
    };
    let file = h5::open(&path).unwrap();
    let floats = |node| array::<f64>(&file, node);
    let pmts = constants_of(&database, 6400).unwrap().0.pmts;
    let of_pmts = |value: fn(&Pmt) -> f64| pmts.iter().map(value).collect::<Vec<_>>();
    assert_eq!(of_pmts(|pmt| pmt.gain), floats("gain"));
    assert_eq!(of_pmts(|pmt| pmt.beta), floats("beta"));
    assert_eq!(of_pmts(|pmt| pmt.gamma), floats("gamma"));
    assert_eq!(of_pmts(|pmt| pmt.front_end.unwrap() as f64), floats("box"));

    let mut charges = Waveforms::dark(pmts.len(), SAMPLES * BINS_PER_SAMPLE);
    for (pmt, row) in floats("q").chunks(charges.bins).enumerate() {
        charges.bin.extend((0..row.len() as u32).filter(|&bin| row[bin as usize] != 0.0));
        charges.value.extend(row.iter().filter(|&&charge| charge != 0.0));
        charges.offsets[pmt + 1] = charges.bin.len() as u32;
    }
    let frequencies = floats("draws/f");
    let tones: Vec<_> =
        floats("draws/A").into_iter().zip(floats("draws/phi")).map(<[f64; 2]>::from).collect();
    let hum = Hum { boxes: tones.chunks(frequencies.len()).map(<[_]>::to_vec).collect(), frequencies };
    let replay = |hum: &Hum, noise: [Vec<f64>; 2], compute: &Compute| {
        let mut replay =
            Replay { raw: vec![f64::NAN; noise[0].len()], ideal: vec![f64::NAN; noise[0].len()], noise };
        respond(&pmts, &charges, hum, &mut replay, compute).unwrap();
        (replay.raw, replay.ideal)
    };

    let noise = ["draws/a", "draws/b"].map(floats);
    let (raw, ideal) = replay(&hum, noise.clone(), &Compute::default());
    assert_close(&raw, &floats("pmtrwf"), 1e-8, "pmtrwf");
    assert_close(&ideal, &floats("pmtblr"), 1e-8, "pmtblr");
    let (noiseless, _) = replay(&Hum::default(), [(); 2].map(|()| vec![0.0; raw.len()]), &Compute::default());
    assert_close(&noiseless, &floats("pmtrwf_noiseless"), 1e-8, "pmtrwf_noiseless");
    for (level, _) in vector_levels() {
        let again = replay(&hum, noise.clone(), &Compute::at_level(level).unwrap());
        assert!(again.0 == raw && again.1 == ideal, "{level} gives other bits");
    }
}

#[test]
fn the_trigger_gives_ics_pulses_peaks_and_decisions() {
    let (Some(path), Some(database)) = (reference("expected/trigger_new.h5"), reference("new/small.sqlite3"))
    else {
        return;
    };
    let file = h5::open(&path).unwrap();
    let column = |table, name| {
        TableReader::open(&file, table)
            .unwrap()
            .read_all()
            .unwrap()
            .column(name)
            .unwrap()
            .floats()
            .unwrap()
            .to_vec()
    };
    let pmts = constants_of(&database, 6400).unwrap().0.pmts;
    let trigger = S2Trigger {
        channels: vec![18, 19],
        min_channels: 2,
        min: TriggerPeak { height: 10.0, charge: 5000.0, width: 2000.0 },
        max: TriggerPeak { height: 500.0, charge: 50000.0, width: 40000.0 },
        data_mc_ratio: 0.8,
        search: PeakSearch { time: 21e3..=99e3, length: 100..=100_000, stride: 40 },
        group: 1,
        baseline_samples: 400,
    };
    trigger.check(&pmts).unwrap();

    let (mut restored, mut peaks, mut fired) = (Vec::new(), Vec::new(), Vec::new());
    for (event, values) in array::<i16>(&file, "expected/pmtrwf").chunks(pmts.len() * 4000).enumerate() {
        let raw = Samples { length: 4000, values: values.to_vec().into() };
        for &channel in &trigger.channels {
            let row = pmts.iter().position(|pmt| pmt.channel == channel).unwrap();
            let pulse = restore_pulse(raw.row(row), pmts[row].beta, pmts[row].gamma, 400).unwrap();
            let found = trigger.peaks(&pulse).into_iter();
            peaks.extend(
                found.map(|peak| [event as f64, channel.into(), peak.height, peak.charge, peak.width]),
            );
            restored.extend(pulse);
        }
        fired.push(trigger.fired(&pmts, &raw).unwrap() as f64);
    }
    assert_close(&restored[..4 * 4000], &array(&file, "expected/restored"), 1e-6, "restored");
    for (at, name) in ["event", "channel", "height", "charge", "width"].into_iter().enumerate() {
        let found: Vec<f64> = peaks.iter().map(|peak| peak[at]).collect();
        assert_close(&found, &column("expected/peaks", name), 1e-6, name);
    }
    assert_eq!(fired, column("expected/decisions", "fired"));
}

/// The constants of a copy of the small database, after `changes`.
fn after(changes: &str, run: i32) -> Option<Result<(PmtConstants, Vec<&'static str>), String>> {
    let name = format!("pmts-{}-{:x}", std::process::id(), xxhash_rust::xxh3::xxh3_64(changes.as_bytes()));
    let path = format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, std::fs::read(reference("new/small.sqlite3")?).unwrap()).unwrap();
    let database = rusqlite::Connection::open(&path).unwrap();
    database.execute_batch(&format!("PRAGMA synchronous = OFF; {changes}")).unwrap();
    let found = constants_of(&path, run);
    std::fs::remove_file(&path).unwrap();
    Some(found)
}

#[test]
fn what_a_run_can_do_without_gives_a_warning() {
    for changes in [
        "DELETE FROM PMTFELowFrequencyNoise",
        "DELETE FROM PMTFEMapping",
        "DROP TABLE PMTFEMapping",
        "DROP TABLE PMTFELowFrequencyNoise",
    ] {
        let Some(Ok((constants, warnings))) =
            after(changes, 6400).inspect(|found| assert!(found.is_ok(), "{found:?}"))
        else {
            return;
        };
        assert_eq!((constants.hum, warnings), (HumSpectrum::default(), vec!["no-low-frequency-noise"]));
    }
    let changes = "DELETE FROM ChannelGain WHERE SensorID = 3; UPDATE ChannelGain SET Centroid = -20 WHERE SensorID = 4";
    let (constants, warnings) = after(changes, -6400).unwrap().unwrap();
    assert_eq!((constants.pmts[3].gain, constants.pmts[4].gain, warnings), (0.0, 20.0, vec!["no-pmt-gain"]));
}

#[test]
fn run_0_is_3012_except_for_the_low_frequency_noise() {
    let changes =
        "UPDATE PmtBlr SET MinRun = 3012, MaxRun = 3012; UPDATE PMTFEMapping SET MinRun = 0, MaxRun = 0;
        UPDATE PMTFELowFrequencyNoise SET MinRun = 0, MaxRun = NULL";
    let Some(found) = after(changes, 0) else { return };
    let (constants, warnings) = found.unwrap();
    assert_eq!((constants.hum.frequencies.len(), constants.hum.magnitudes.len(), warnings.len()), (79, 3, 0));
}

#[test]
fn a_missing_repeated_or_impossible_constant_is_refused_by_name() {
    for (changes, message) in [
        ("DELETE FROM PmtBlr WHERE ElecID = 18", "PmtBlr has no row for ElecID 18 (PMT "),
        ("INSERT INTO PmtBlr SELECT * FROM PmtBlr WHERE ElecID = 18", "PmtBlr has two rows for ElecID 18"),
        ("UPDATE PmtBlr SET coeff_blr = NULL", "PMT 0: beta (coeff_blr) is NaN"),
        ("UPDATE PmtBlr SET coeff_c = -1", "PMT 0: gamma (coeff_c) is -1"),
        ("ALTER TABLE PmtBlr DROP COLUMN coeff_c", "no such column: PmtBlr.coeff_c"),
        ("UPDATE ChannelGain SET Sigma = -1 WHERE SensorID = 2", "PMT 2: its Sigma is -1"),
        ("UPDATE ChannelMapping SET ElecID = NULL WHERE SensorID = 2", "gives PMT 2 no whole number"),
        ("DELETE FROM PMTFEMapping WHERE SensorID = 5", "PMTFEMapping has no row for PMT 5 in run 6400"),
        ("UPDATE PMTFEMapping SET FEBox = 3", "puts PMT 0 in box 3"),
        ("UPDATE PMTFEMapping SET FEBox = -1", "puts PMT 0 in box -1"),
        (
            "UPDATE PMTFELowFrequencyNoise SET FE1Magnitude = NULL",
            "a magnitude of the low-frequency noise is NaN",
        ),
    ] {
        let Some(found) = after(changes, 6400) else { return };
        let error = found.unwrap_err();
        assert!(error.contains(message), "{changes}: {error}");
    }
}
