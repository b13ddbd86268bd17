//! The exact electron loop for a PSF.
//!
//! Electrons whose slices land in the same bins form a group, and groups share a few patterns of which
//! slices land together. The PSF is folded once for each pattern, so an electron and a sensor cost one
//! distance and one short vector multiply and add. Distances are found in single precision, a tile of
//! sensors at a time; one that comes too near the edge of a row is found again in double precision.

use super::SipmPsf;
use crate::compute::{LANES, Lanes};
use crate::s2::{Arrival, Arrivals};
use fearless_simd::{Level, Simd, dispatch, f32x16, f64x4, f64x8, i32x16, prelude::*};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::ops::Range;

/// Beyond this many folded values, the plain loop is used.
const MOST_FOLDED_VALUES: usize = 1 << 26;
/// Electrons whose rows are found before any is summed.
const RUN: usize = 32;

/// For each slice, the column that it is folded into; none if it lands outside the window.
type Pattern = Vec<Option<u8>>;

/// The electrons of one pattern, with the PSF folded for it.
struct Fold {
    columns: usize,
    /// Up to eight columns each, as `Part::width` values for each row.
    parts: Vec<Part>,
    groups: Vec<Range<usize>>,
    /// The slot of each column, group after group.
    slots: Vec<u32>,
}

struct Part {
    width: usize,
    storage: Vec<Lanes>,
}

pub(super) struct FoldedPsf<'a> {
    psf: &'a SipmPsf,
    electrons: Vec<Arrival>,
    /// Positions in units of the PSF's step, and photons.
    compact: Vec<(f32, f32, f64)>,
    folds: Vec<Fold>,
    /// No single-precision distance within the PSF's reach is further than this from the true one.
    tolerance: f32,
}

impl<'a> FoldedPsf<'a> {
    pub fn new(psf: &'a SipmPsf, arrivals: &Arrivals) -> Option<Self> {
        let slices = psf.geometry.slices;
        let mut electrons: Vec<Arrival> = arrivals.iter().collect();
        electrons.par_sort_by(|a, b| a.phase.total_cmp(&b.phase));

        let mut by_pattern: BTreeMap<Pattern, (Vec<Range<usize>>, Vec<u32>)> = BTreeMap::new();
        let mut start = 0;
        while let Some(first) = electrons.get(start) {
            let landing: Vec<Option<u32>> =
                (0..slices).map(|slice| arrivals.slot(first.phase, slice)).collect();
            let alike = |other: &Arrival| {
                (0..slices).all(|slice| arrivals.slot(other.phase, slice) == landing[slice])
            };
            let end = start + electrons[start..].iter().take_while(|other| alike(other)).count();
            let mut distinct: Vec<u32> = landing.iter().flatten().copied().collect();
            distinct.dedup();
            let column = |slot: u32| distinct.partition_point(|&other| other < slot) as u8;
            let (groups, slots) =
                by_pattern.entry(landing.iter().map(|slot| slot.map(column)).collect()).or_default();
            groups.push(start..end);
            slots.extend(&distinct);
            start = end;
        }
        if by_pattern.len() * (psf.rings.count + 1) * slices.next_multiple_of(8) > MOST_FOLDED_VALUES {
            return None;
        }

        let folds = by_pattern.into_iter().map(|(pattern, (groups, slots))| {
            let columns = slots.len() / groups.len();
            let parts =
                (0..columns).step_by(8).map(|first| Part::new(psf, &pattern, first..columns.min(first + 8)));
            Fold { columns, parts: parts.collect(), groups, slots }
        });
        let step = psf.rings.step;
        let compact = electrons.iter().map(|one| ((one.x / step) as f32, (one.y / step) as f32, one.photons));
        // Each rounding errs by half an epsilon at most. Those of the four coordinates add under
        // √2 (2 × farthest + reach) of them, and the arithmetic under 4 × reach.
        let farthest = electrons.iter().fold(0.0, |far: f64, one| far.max(one.x.abs()).max(one.y.abs()));
        let tolerance =
            (3.0 * farthest + 7.0 * (psf.rings.reach + step)) / step * f64::from(f32::EPSILON) / 2.0;
        Some(Self {
            psf,
            compact: compact.collect(),
            folds: folds.collect(),
            electrons,
            tolerance: tolerance as f32,
        })
        .filter(|_| tolerance < 0.1)
    }

    pub fn accumulate(&self, tile: usize, slots: &mut [Lanes], level: Level) {
        dispatch!(level, simd => self.accumulate_with(simd, tile, slots));
    }

    #[inline(always)]
    fn accumulate_with<S: Simd>(&self, simd: S, tile: usize, slots: &mut [Lanes]) {
        let psf = self.psf;
        // Spare lanes repeat the last sensor, and nobody reads them.
        let sensors: [usize; LANES] =
            std::array::from_fn(|lane| (tile * LANES + lane).min(psf.geometry.sensors - 1));
        let along = |axis: usize| sensors.map(|sensor| (psf.positions[sensor][axis] / psf.rings.step) as f32);
        let place = [f32x16::from_slice(simd, &along(0)), f32x16::from_slice(simd, &along(1))];

        for fold in &self.folds {
            for (group, group_slots) in fold.groups.iter().zip(fold.slots.chunks(fold.columns.max(1))) {
                for (part, part_slots) in fold.parts.iter().zip(group_slots.chunks(8)) {
                    let mut sums = [[0.0; 8]; LANES];
                    if part.width == 4 {
                        self.sum_group::<S, f64x4<S>>(simd, &sensors, place, group, part, &mut sums);
                    } else {
                        self.sum_group::<S, f64x8<S>>(simd, &sensors, place, group, part, &mut sums);
                    }
                    for (column, &slot) in part_slots.iter().enumerate() {
                        for (total, sums) in slots[slot as usize].0.iter_mut().zip(&sums) {
                            *total += sums[column];
                        }
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn sum_group<S: Simd, V: SimdFloat<S, Element = f64>>(
        &self,
        simd: S,
        sensors: &[usize; LANES],
        place: [f32x16<S>; 2],
        group: &Range<usize>,
        part: &Part,
        out: &mut [[f64; 8]; LANES],
    ) {
        let table = part.values();
        assert!(part.width == V::LEN && table.len() >= (self.psf.rings.count + 1) * V::LEN);
        let mut sums = [V::splat(simd, 0.0); LANES];
        let mut rows = [[0; LANES]; RUN];
        for first in group.clone().step_by(RUN) {
            let run = first..group.end.min(first + RUN);
            self.find_rows(simd, sensors, place, run.clone(), V::LEN, &mut rows);
            for (&(_, _, photons), rows) in self.compact[run].iter().zip(&rows) {
                let photons = V::splat(simd, photons);
                for lane in 0..LANES {
                    let start = rows[lane] as u32 as usize;
                    // SAFETY: `find_rows` gives a row from 0 to `rings.count` times `V::LEN`, and the
                    // assertion above shows that the table holds all those rows.
                    let values = unsafe { table.get_unchecked(start..start + V::LEN) };
                    sums[lane] += V::from_slice(simd, values) * photons;
                }
            }
        }
        for lane in 0..LANES {
            sums[lane].store_slice(&mut out[lane][..V::LEN]);
        }
    }

    /// For each electron and sensor, the PSF's row times `width`.
    #[inline(always)]
    fn find_rows<S: Simd>(
        &self,
        simd: S,
        sensors: &[usize; LANES],
        [sensor_x, sensor_y]: [f32x16<S>; 2],
        run: Range<usize>,
        width: usize,
        rows: &mut [[i32; LANES]; RUN],
    ) {
        let rings = self.psf.rings;
        let reach = (rings.reach / rings.step) as f32;
        let (last, beyond) =
            (f32x16::splat(simd, (rings.count - 1) as f32), f32x16::splat(simd, rings.count as f32));
        let shift = width.ilog2();
        for (electron, rows) in run.zip(rows) {
            let (x, y, _) = self.compact[electron];
            let (dx, dy) = (sensor_x - x, sensor_y - y);
            let distance = (dx * dx + dy * dy).sqrt();
            // Both lie in 0..=count (a shade below 0 truncates to 0), even for an infinite distance.
            let (near, far) = (distance - self.tolerance, distance + self.tolerance);
            let near: i32x16<S> = near.simd_le(reach).select(near.min(last), beyond).to_int();
            let far: i32x16<S> = far.simd_le(reach).select(far.min(last), beyond).to_int();
            (far << shift).store_slice(rows);
            let doubtful = near.simd_ne(far);
            if doubtful.any_true() {
                let Arrival { x, y, .. } = self.electrons[electron];
                let mut lanes = doubtful.to_bitmask();
                while lanes != 0 {
                    let lane = lanes.trailing_zeros() as usize % LANES;
                    rows[lane] = (self.psf.row(x, y, sensors[lane]) << shift) as i32;
                    lanes &= lanes - 1;
                }
            }
        }
    }
}

impl Part {
    fn new(psf: &SipmPsf, pattern: &Pattern, columns: Range<usize>) -> Self {
        let width = columns.len().next_multiple_of(4);
        let mut storage = vec![Lanes::default(); ((psf.rings.count + 1) * width).div_ceil(LANES)];
        for (row, values) in psf.values.chunks_exact(pattern.len()).enumerate() {
            for (value, column) in values.iter().zip(pattern) {
                if let Some(column) = column.map(usize::from).filter(|column| columns.contains(column)) {
                    let at = row * width + column - columns.start;
                    storage[at / LANES].0[at % LANES] += value;
                }
            }
        }
        Self { width, storage }
    }

    #[inline(always)]
    fn values(&self) -> &[f64] {
        bytemuck::cast_slice(&self.storage)
    }
}
