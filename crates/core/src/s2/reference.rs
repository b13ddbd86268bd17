use super::{Binning, Timing};
use crate::electrons::Electrons;
use crate::tables::LightTable;
use crate::{Result, limits};

/// The model as one plain loop, for tests and benchmarks to compare with. Row-major, sensors × bins.
pub fn reference_waveforms(
    electrons: Electrons,
    table: &dyn LightTable,
    timing: &Timing,
) -> Result<Vec<f64>> {
    let geometry = table.geometry();
    let Binning { bins, slice_duration, shares, .. } = Binning::new(timing, geometry)?;
    let size = limits::LIT_VALUES.check(geometry.sensors as f64 * bins as f64)?;

    let (mut deposits, mut values) = (vec![0.0; size], vec![0.0; geometry.slices]);
    for electron in 0..electrons.len() {
        let (x, y) = (electrons.x[electron], electrons.y[electron]);
        if x * x + y * y >= geometry.radius * geometry.radius {
            continue;
        }
        let arrival = (electrons.t[electron] - timing.start) / timing.bin_width;
        let bin_of = |slice: usize| (arrival + (slice as f64 + 0.5) * slice_duration).floor();
        let landings: Vec<(usize, usize)> = (0..geometry.slices)
            .filter(|&slice| (0.0..bins as f64).contains(&bin_of(slice)))
            .map(|slice| (slice, bin_of(slice) as usize))
            .collect();
        for sensor in 0..geometry.sensors {
            table.values(x, y, sensor, &mut values);
            for &(slice, bin) in &landings {
                deposits[sensor * bins + bin] += f64::from(electrons.photons[electron]) * values[slice];
            }
        }
    }

    let mut waveforms = vec![0.0; size];
    for (index, deposit) in deposits.into_iter().enumerate().filter(|&(_, deposit)| deposit != 0.0) {
        let (sensor, first) = (index / bins, (index % bins) as i64 - shares as i64 / 2);
        for bin in first.max(0)..(first + shares as i64).min(bins as i64) {
            waveforms[sensor * bins + bin as usize] += deposit / shares as f64;
        }
    }
    Ok(waveforms)
}
