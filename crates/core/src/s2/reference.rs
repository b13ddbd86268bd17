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

    let mut deposits = vec![0.0; size];
    for electron in 0..electrons.len() {
        let (x, y) = (electrons.x[electron], electrons.y[electron]);
        if x * x + y * y >= geometry.radius * geometry.radius {
            continue;
        }
        let arrival = (electrons.t[electron] - timing.start) / timing.bin_width;
        for slice in 0..geometry.slices {
            let bin = (arrival + (slice as f64 + 0.5) * slice_duration).floor();
            if bin < 0.0 || bin >= bins as f64 {
                continue;
            }
            for sensor in 0..geometry.sensors {
                let light = f64::from(electrons.photons[electron]) * table.value(x, y, sensor, slice);
                deposits[sensor * bins + bin as usize] += light;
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
