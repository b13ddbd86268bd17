//! The point spread function (PSF) of the SiPMs: values by xy distance and by slice of the gap.

use super::pmt::require_coordinates;
use super::psf_kernel::FoldedPsf;
use super::psf_layers::{Candidate, Layer, cut_into_layers};
use super::{
    Accumulator, Detection, Geometry, LightTable, Thinning, column_at, cumulative_rows, index_below, keep_if,
    plain_accumulator, require_ratio, scaled_probabilities,
};
use crate::electrons::Electrons;
use crate::error::require_equal_lengths;
use crate::random::Stream;
use crate::s2::Arrivals;
use crate::scratch::Scratch;
use crate::{Compute, Result, ensure};

/// Evenly spaced distances. Row `count` stands for everything beyond the last.
#[derive(Clone, Copy)]
pub(super) struct Rings {
    pub step: f64,
    pub reach: f64,
    pub count: usize,
}

/// What keeps a PSF's distances from being even steps from 0, if anything does.
pub fn uneven_distances(distances: &[f64]) -> Option<String> {
    let &[first, second, ..] = distances else { return None };
    let step = second - first;
    if !(0.0..step).contains(&first) {
        return Some(format!("dist_xy begins {first}, {second}, but should ascend from 0"));
    }
    let row = distances.windows(2).position(|pair| (pair[1] - pair[0] - step).abs() > 1e-3 * step)? + 1;
    let (from, to) = (distances[row - 1], distances[row]);
    Some(format!("dist_xy goes from {from} to {to} in row {row}, but should ascend in even steps of {step}"))
}

impl Rings {
    fn new(distances: &[f64]) -> Result<Self> {
        require_coordinates("dist_xy", distances)?;
        ensure!(distances.len() >= 2, "dist_xy has {} rows; a PSF needs at least 2", distances.len());
        let (step, count) = (distances[1] - distances[0], distances.len());
        let reach = distances.iter().copied().fold(0.0, f64::max);
        if let Some(fault) = uneven_distances(distances) {
            // IC too goes by the first step alone, which works while every distance has a row.
            ensure!(
                distances[0] >= 0.0 && reach / step <= count as f64 + 1e-9 && step > 0.0,
                "{fault}; correct it"
            );
        }
        ensure!(step >= 1e-6, "dist_xy has steps of {step} mm; check its unit");
        Ok(Self { step, reach, count })
    }

    #[inline]
    pub fn row(&self, dx: f64, dy: f64) -> usize {
        let squared = dx * dx + dy * dy;
        let row = index_below(squared.sqrt() / self.step, self.count);
        if squared <= self.reach * self.reach { row } else { self.count }
    }
}

/// The SiPMs' point spread function, placed on their positions.
///
/// At a distance d in xy from a sensor, value(sensor, k) = ratio × row(⌊d / step⌋)\[k\] / n, since each of the
/// n slices makes 1 / n of the photons. It is zero beyond the last distance.
///
/// ```
/// use detsim_core::tables::{LightTable, SipmPsf};
///
/// let by_distance_and_slice = [0.4, 0.8, 0.2, 0.3, 0.1, 0.1];
/// let psf = SipmPsf::new([&[0.0], &[0.0]], &[0.0, 4.0, 8.0], &by_distance_and_slice, 6.0, 100.0, 1.0)?;
/// // 5 mm away is in the second row, and 9 mm is out of reach.
/// assert_eq!([psf.value(3.0, 4.0, 0, 1), psf.value(9.0, 0.0, 0, 1)], [0.3 / 2.0, 0.0]);
/// # Ok::<(), detsim_core::Error>(())
/// ```
pub struct SipmPsf {
    pub(super) geometry: Geometry,
    pub(super) positions: Vec<[f64; 2]>,
    pub(super) rings: Rings,
    /// Rows of one value for each slice, and a last row of zeros.
    pub(super) values: Vec<f64>,
    cumulative: Vec<f64>,
    totals: Vec<f64>,
    layers: Vec<Layer>,
}

impl SipmPsf {
    /// `values` holds a row for each distance, with the chance of detection for a photon made in each slice.
    /// Lengths are in mm, and `ratio` is the data/MC ratio.
    pub fn new(
        [sensor_x, sensor_y]: [&[f64]; 2],
        distances: &[f64],
        values: &[f64],
        gap: f64,
        radius: f64,
        ratio: f64,
    ) -> Result<Self> {
        let rings = Rings::new(distances)?;
        require_equal_lengths(&[("the sensors' x", sensor_x.len()), ("their y", sensor_y.len())])?;
        require_coordinates("the sensors' x", sensor_x)?;
        require_coordinates("the sensors' y", sensor_y)?;
        ensure!(
            values.len().is_multiple_of(rings.count),
            "there are {} values for {} distances; give one for each distance and slice",
            values.len(),
            rings.count
        );
        let slices = values.len() / rings.count;
        let geometry = Geometry::new(sensor_x.len(), slices, gap, radius)?;
        require_ratio(ratio)?;

        let mut values = scaled_probabilities(values, slices, ratio / slices as f64)?;
        values.resize(values.len() + slices, 0.0);
        let cumulative = cumulative_rows(&values, slices);
        let totals: Vec<f64> = cumulative.chunks_exact(slices).map(|row| row[slices - 1]).collect();
        let positions: Vec<[f64; 2]> = sensor_x.iter().zip(sensor_y).map(|(&x, &y)| [x, y]).collect();
        let layers = cut_into_layers(&positions, rings, &totals);
        Ok(Self { geometry, positions, rings, values, cumulative, totals, layers })
    }

    #[inline]
    pub(super) fn row(&self, x: f64, y: f64, sensor: usize) -> usize {
        let [sensor_x, sensor_y] = self.positions[sensor];
        self.rings.row(x - sensor_x, y - sensor_y)
    }
}

impl LightTable for SipmPsf {
    fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.positions[..])
            + 2 * size_of_val(&self.values[..])
            + self.layers.iter().map(Layer::bytes).sum::<usize>()
    }

    fn value(&self, x: f64, y: f64, sensor: usize, slice: usize) -> f64 {
        self.values[self.row(x, y, sensor) * self.geometry.slices + slice]
    }

    fn values(&self, x: f64, y: f64, sensor: usize, by_slice: &mut [f64]) {
        by_slice.copy_from_slice(
            &self.values[self.row(x, y, sensor) * self.geometry.slices..][..self.geometry.slices],
        );
    }

    fn accumulator<'a>(&'a self, arrivals: Arrivals<'a>, compute: &'a Compute) -> Accumulator<'a> {
        match FoldedPsf::new(self, &arrivals) {
            Some(folded) => Box::new(move |tile, slots| folded.accumulate(tile, slots, compute.level)),
            None => plain_accumulator(self, arrivals),
        }
    }

    fn thinning(&self) -> Option<&dyn Thinning> {
        Some(self)
    }
}

impl Thinning for SipmPsf {
    fn candidates_per_photon(&self) -> f64 {
        self.layers.iter().map(Layer::candidates_per_photon).sum()
    }

    fn pair_cost(&self) -> f64 {
        0.025
    }

    fn thin(&self, electrons: Electrons, brightest: f64, stream: &mut Stream) -> Scratch<Detection> {
        // Short loops without unpredictable branches let the processor overlap their cache misses.
        let expected = (self.candidates_per_photon() * brightest * electrons.len() as f64) as usize;
        let (mut candidates, mut detections) =
            (Scratch::with_capacity(expected / 2), Scratch::with_capacity(expected / 2));
        let (rings, slices) = (self.rings, self.geometry.slices);
        for layer in &self.layers {
            layer.propose(electrons, brightest, stream, &mut candidates);
            for Candidate { electron, sensor, index, .. } in candidates.iter_mut() {
                let [x, y] = self.positions[usize::from(*sensor)];
                *index = rings.row(electrons.x[*electron as usize] - x, electrons.y[*electron as usize] - y)
                    as u32;
            }
            keep_if(&mut candidates, |&mut Candidate { level, electron, index: row, .. }| {
                level
                    < layer.filled(self.totals[row as usize])
                        * f64::from(electrons.photons[electron as usize])
            });

            let mut in_registers = stream.clone();
            for Candidate { level, index: row, .. } in candidates.iter_mut() {
                *level = in_registers.uniform() * self.totals[*row as usize];
            }
            *stream = in_registers;
            detections.extend(candidates.iter().map(|&Candidate { electron, sensor, index: row, level }| {
                let slice =
                    column_at(&self.cumulative[row as usize * slices..][..slices], level).min(slices - 1);
                Detection { electron, sensor, slice: slice as u16 }
            }));
        }
        detections
    }
}
