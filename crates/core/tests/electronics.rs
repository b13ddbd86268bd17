//! diomira's steps on made-up detectors. `crates/io/tests/ic_electronics.rs` compares them with IC.

use detsim_core::Compute;
use detsim_core::buffer::Buffer;
use detsim_core::compute::vector_levels;
use detsim_core::electronics::*;
use detsim_core::filter::Filter;
use detsim_core::random::Key;
use detsim_core::response::{Draws, NoiseSpectra, PeakSearch, SipmCalibration, SipmConstants, Suppression};
use detsim_core::waveforms::{Counts, Photoelectron, Waveforms};

/// Not a whole number of tiles, nor of blocks.
const PMTS: usize = 6;
const SAMPLES: usize = 4001;
const BINS: usize = SAMPLES * BINS_PER_SAMPLE;

fn constants() -> PmtConstants {
    let pmt = |id: i32| Pmt {
        id,
        channel: 20 - id,
        gain: 20.0 + f64::from(id),
        sigma: 8.0,
        beta: 1.6e-3,
        gamma: 3e-6,
        masked: id == 5,
        front_end: Some(id as usize / 3),
    };
    let hum = HumSpectrum {
        frequencies: (1..30).map(|row| 800.0 * f64::from(row)).collect(),
        magnitudes: vec![vec![0.02; 29]; 2],
    };
    PmtConstants { pmts: (0..PMTS as i32).map(pmt).collect(), hum }
}

fn electronics(
    constants: PmtConstants,
    trigger: Option<S2Trigger>,
    seed: u64,
) -> detsim_core::Result<Electronics> {
    let sipm = SipmCalibration { gain: 16.0, sigma: 0.0, baseline: 50.8, masked: false };
    let noise = NoiseSpectra {
        centres: vec![0.0, 0.01, 1.5],
        weights: [1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 9.0, 0.0, 1.0].into(),
    };
    let sipms = SipmConstants { sipms: vec![sipm, SipmCalibration { masked: true, ..sipm }, sipm], noise };
    Electronics::new(constants, &sipms, Suppression { noise_cut: 1.0, padding: 2 }, trigger, seed)
}

/// Each (PMT, first bin, bins, count) is a stretch of steady light.
fn buffer(stretches: &[(u32, u32, u32, usize)]) -> Buffer {
    let light = |&(sensor, first, bins, count): &(u32, u32, u32, usize)| {
        (first..first + bins).flat_map(move |bin| vec![Photoelectron { sensor, bin }; count])
    };
    let pmt = Counts::from_photoelectrons(stretches.iter().flat_map(light).collect(), PMTS, BINS);
    let sipm = Counts {
        bins: 100,
        offsets: vec![0, 2, 4, 4],
        bin: vec![10, 50, 10, 20],
        value: vec![10, 3000, 10, 4],
    };
    Buffer { number: 7, timestamp: 0, offset: 0.0, pmt, sipm }
}

fn raw(electronics: &Electronics, buffer: Buffer, compute: &Compute) -> Result<RawBuffer, Filter> {
    let triggered = electronics.trigger_raw(electronics.digitize_pmts(buffer, compute).unwrap()).unwrap()?;
    Ok(electronics.digitize_sipms(triggered, compute).unwrap())
}

fn plain(buffer: Buffer) -> RawBuffer {
    raw(&electronics(constants(), None, 1).unwrap(), buffer, &Compute::default()).unwrap()
}

#[test]
fn normal_draws_have_the_normal_distribution_and_are_independent() {
    let mut draws = vec![0.0; 1 << 22];
    Draws::new(Key::from_seed(1), Compute::default().level).fill_normal(&mut draws);
    let count = draws.len() as f64;
    for edge in (-16..=16).map(|quarters| f64::from(quarters) / 4.0) {
        let share = libm::erfc(-edge / 2f64.sqrt()) / 2.0;
        let below = draws.iter().filter(|&&draw| draw < edge).count() as f64;
        assert!((below - count * share).abs() < 4.5 * (count * share * (1.0 - share)).sqrt(), "below {edge}");
    }
    for lag in [1, 4, 8, 16, 512, 1024] {
        let mean = |term: fn(f64) -> f64| {
            draws.iter().zip(&draws[lag..]).map(|(&a, &b)| term(a) * term(b)).sum::<f64>() / count
        };
        assert!(mean(|draw| draw).abs() < 4.5 / count.sqrt(), "values {lag} apart");
        assert!(mean(|draw| draw * draw - 1.0).abs() < 9.0 / count.sqrt(), "squares {lag} apart");
    }
}

/// Gives no white noise, and keeps the first PMT of each tile.
#[derive(Default)]
struct Noiseless {
    raw: Vec<f64>,
    ideal: Vec<f64>,
}

impl Blocks for Noiseless {
    fn draw(&mut self, _: Place, _: &mut Block, _: &mut Block) {}

    fn take(&mut self, _: Place, raw: &Block, ideal: Option<&Block>) {
        self.raw.extend(raw.map(|row| row[0]));
        self.ideal.extend(ideal.unwrap_or(&[[0.0; TILE]; BLOCK]).map(|row| row[0]));
    }
}

fn noiseless(charges: &Waveforms<f64>, hum: &Hum) -> Noiseless {
    let mut kept = Noiseless::default();
    respond(&constants().pmts[..1], charges, hum, &mut kept, &Compute::default()).unwrap();
    kept
}

#[test]
fn the_low_frequency_noise_is_its_sum_of_cosines_to_the_end_of_a_long_buffer() {
    let hum = constants().hum.draw(&mut Key::from_seed(2).stream());
    let kept = noiseless(&Waveforms::dark(1, 1_600_000), &hum);
    for m in (0..64_000).step_by(37) {
        let tone = |(hertz, [size, phase]): (&f64, &[f64; 2])| {
            2.0 * size * (std::f64::consts::TAU * hertz * m as f64 * 25e-9 + phase).cos()
        };
        let sum: f64 = hum.frequencies.iter().zip(&hum.boxes[0]).map(tone).sum();
        assert!((kept.raw[m] - PEDESTAL - sum).abs() < 1e-11, "sample {m}");
    }
}

#[test]
fn a_pulse_is_the_same_wherever_it_falls_among_the_blocks_and_leaves_no_subnormal_tail() {
    let pulse = |bin: usize| {
        let charges =
            Waveforms { bins: 100_000, offsets: vec![0, 1], bin: vec![bin as u32], value: vec![1.0] };
        noiseless(&charges, &Hum::default()).ideal
    };
    for phase in [0, 1, 15, 24] {
        let first = pulse(25 * 100 + phase);
        assert!((first.iter().sum::<f64>() / 20.0 - 1.0).abs() < 2e-3);
        assert!(!first.iter().any(|value| value.is_subnormal()));
        for sample in 2 * BLOCK - 30..2 * BLOCK + 30 {
            assert_eq!(pulse(25 * sample + phase)[sample - 20..][..100], first[80..180], "at {sample}");
        }
    }
    assert!(pulse(99_989).iter().any(|&value| value != 0.0));
    assert!(pulse(99_990).iter().all(|&value| value == 0.0));
}

#[test]
fn samples_depend_on_the_seed_and_the_buffer_and_not_on_the_vector_level() {
    let light = || buffer(&[(0, 30_000, 2000, 1), (5, 99_000, 1025, 2)]);
    let first = plain(light());
    for (level, _) in vector_levels() {
        let again =
            raw(&electronics(constants(), None, 1).unwrap(), light(), &Compute::at_level(level).unwrap());
        assert!(again.unwrap() == first, "{level}");
    }
    let other_seed = raw(&electronics(constants(), None, 2).unwrap(), light(), &Compute::default()).unwrap();
    for other in [other_seed, plain(Buffer { number: 8, ..light() })] {
        assert!(
            other.pmt.row(3) != first.pmt.row(3) && other.ideal != first.ideal && other.sipm != first.sipm
        );
    }
    assert!((1..PMTS).all(|pmt| first.pmt.row(pmt)[..1000] != first.pmt.row(0)[..1000]));
}

#[test]
fn a_pmt_without_gain_gives_noise_alone() {
    let mut constants = constants();
    constants.pmts[1].gain = 0.0;
    let raw =
        raw(&electronics(constants, None, 1).unwrap(), buffer(&[(1, 30_000, 2000, 1)]), &Compute::default())
            .unwrap();
    assert!(raw.ideal.values.iter().all(|&sample| sample == 0));
    assert!(raw.pmt.values.iter().all(|sample| (2495..=2505).contains(sample)));
}

#[test]
fn samples_beyond_the_adc_are_kept_and_counted_and_those_beyond_int16_are_held() {
    let bright = plain(buffer(&[(4, 30_000, 1000, 10)]));
    let lowest = *bright.pmt.row(4).iter().min().unwrap();
    assert!((-3900..-3300).contains(&lowest), "{lowest}");
    assert_eq!(
        bright.pmt.outside_adc_span(),
        bright.pmt.values.iter().filter(|&&sample| sample < 0).count() as u64
    );
    assert_eq!(bright.pmt.held(), 0);

    let blinding = plain(buffer(&[(4, 30_000, 1000, 100)]));
    assert_eq!((blinding.pmt.row(4)[1220], blinding.ideal.row(4)[1220]), (i16::MIN, i16::MAX));
    assert!((30..45).contains(&blinding.pmt.held()));
}

#[test]
fn sipms_drop_the_fraction_and_a_masked_one_keeps_only_its_light() {
    let sipm = plain(buffer(&[])).sipm;
    assert_eq!(sipm.row(0)[7..13], [0, 50, 50, 210, 50, 0]);
    assert_eq!((sipm.row(0)[50], sipm.held()), (i16::MAX, 1));
    // 4 photoelectrons without a baseline are under the usual threshold.
    let lit: Vec<_> = sipm.row(1).iter().enumerate().filter(|(_, sample)| **sample != 0).collect();
    assert_eq!(lit, [(10, &160)]);
}

fn trigger(channels: &[i32]) -> S2Trigger {
    S2Trigger {
        channels: channels.into(),
        min_channels: 2,
        min: TriggerPeak { height: 10.0, charge: 5000.0, width: 500.0 },
        max: TriggerPeak { height: 1000.0, charge: 50000.0, width: 40000.0 },
        data_mc_ratio: 1.0,
        search: PeakSearch { time: 0.0..=1e5, length: 10..=1000, stride: 4 },
        group: 1,
        baseline_samples: 400,
    }
}

#[test]
fn the_trigger_counts_the_named_pmts_each_once() {
    let passes = |channels: &[i32], lit: [(u32, u32); 2]| {
        let electronics = electronics(constants(), Some(trigger(channels)), 1).unwrap();
        let found =
            raw(&electronics, buffer(&lit.map(|(pmt, bin)| (pmt, bin, 1000, 1))), &Compute::default());
        found.inspect_err(|filter| assert_eq!(*filter, Filter::Trigger)).is_ok()
    };
    assert!(passes(&[17, 16], [(3, 30_000), (4, 30_000)]));
    assert!(!passes(&[17, 16], [(0, 30_000), (1, 30_000)]));
    assert!(!passes(&[17, 16], [(3, 30_000), (3, 60_000)]));
    assert!(!passes(&[17, 17], [(3, 30_000), (4, 30_000)]));
}

#[test]
fn groups_are_counted_from_a_peaks_first_sample_and_only_positive_ones_have_charge() {
    let search = PeakSearch { time: 0.0..=1e5, length: 1..=100, stride: 9 };
    let trigger = S2Trigger { group: 2, search, ..trigger(&[]) };
    let pulse = [0.0, 11.0, -12.0, 20.0, 5.0, -3.0, 1.0, 12.0, 14.0, 11.0, 3.0];
    assert_eq!(trigger.peaks(&pulse), [TriggerPeak { height: 26.0, charge: 62.0, width: 175.0 }]);
}

#[test]
fn what_cannot_be_simulated_is_refused_by_name() {
    let refusal = |trigger| electronics(constants(), Some(trigger), 1).err().unwrap().to_string();
    assert!(
        refusal(trigger(&[3]))
            .contains("3, which is the ElecID of no PMT in this run; choose among 20, 19, 18, 17, 16")
    );
    assert!(refusal(trigger(&[15])).contains("15, which is masked"));
    assert!(
        refusal(S2Trigger { min: trigger(&[]).max, max: trigger(&[]).min, ..trigger(&[]) })
            .contains("min_height")
    );

    let electronics = electronics(constants(), None, 1).unwrap();
    let refusal = |pmt| {
        electronics.digitize_pmts(Buffer { pmt, ..buffer(&[]) }, &Compute::default()).unwrap_err().to_string()
    };
    assert!(refusal(Counts::dark(PMTS, 1001)).contains("multiple of 25 ns"));
    assert!(refusal(Counts::dark(PMTS + 1, 1000)).contains("7 PMTs but the database has 6"));
}
