//! Finds the PSF's row for eight sensors at once, in single precision. A distance that comes too near the edge
//! of a row is marked as in doubt, to be found again in double precision, so the row is always the exact one.

use super::psf::Rings;
use super::psf_folds::COLUMNS;
use fearless_simd::{Simd, f32x8, i16x16, i32x8, prelude::*};

/// Sensors whose rows are found, and whose sums are held, at once.
pub(super) const SENSORS: usize = 8;
/// Lengths are in ticks, so that the upper half of a 32-bit distance is its row, and the lower half the rest.
const TICKS_PER_ROW: f64 = 65536.0;
/// Where a row starts must fit in that upper half.
const MOST_ROWS: usize = (1 << 16) / COLUMNS - 1;

/// Where a sensor's row starts in a folded table.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(super) struct Start(u32);

impl Start {
    pub fn of_place(place: usize) -> Self {
        Self(((place * COLUMNS) as u32) << 16)
    }

    #[inline(always)]
    pub fn get(self) -> usize {
        (self.0 >> 16) as usize
    }
}

#[derive(Clone, Copy)]
pub(super) struct Ruler {
    ticks_per_mm: f64,
    /// No single-precision distance within the PSF's reach is this many ticks from the true one.
    tolerance: i32,
    /// The row that everything beyond the reach gets. The PSF's row of that number, which only a distance of
    /// exactly the reach can have, changes places with the row of zeros.
    dark_row: usize,
    zeros: usize,
    /// Whether the reach cuts through the row before the dark one, so that all distances in it are in doubt.
    pub cuts_a_row: bool,
}

impl Ruler {
    /// For electrons within `farthest` mm of both axes. None if single precision is too coarse for this table.
    pub fn new(rings: Rings, farthest: f64) -> Option<Self> {
        // Each rounding errs by half an epsilon at most, relatively. For a distance d, the electron's position adds
        // √2 × farthest of them, the sensor's that and d, and the difference, the squares and the root d each.
        let error =
            (3.0 * farthest + 4.01 * (rings.reach + rings.step)) / rings.step * f64::from(f32::EPSILON) / 2.0;
        let cut = rings.reach / rings.step;
        let cuts_a_row = (cut - cut.round()).abs() * TICKS_PER_ROW >= 0.5;
        let dark_row = if cuts_a_row { cut.ceil() } else { cut.round() } as usize;
        (error < 0.05 && dark_row <= rings.count && rings.count <= MOST_ROWS).then(|| Self {
            ticks_per_mm: TICKS_PER_ROW / rings.step,
            // The cast, the whole ticks and a reach that is nearly at an edge each add up to one more.
            tolerance: (error * TICKS_PER_ROW) as i32 + 3,
            dark_row,
            zeros: rings.count,
            cuts_a_row,
        })
    }

    /// Where a row of the PSF stands in a folded table, and the other way round.
    pub fn place_of(&self, row: usize) -> usize {
        match row {
            _ if row == self.zeros => self.dark_row,
            _ if row == self.dark_row => self.zeros,
            _ => row,
        }
    }

    /// True of every start that is in doubt, and of a few more: a start has lost the top bits of its lower half.
    #[inline]
    pub fn may_be_wrong(&self, start: Start) -> bool {
        let near_an_edge = i32::from(start.0 as i16).abs() < self.tolerance * COLUMNS as i32;
        near_an_edge || (self.cuts_a_row && start.get() == (self.dark_row - 1) * COLUMNS)
    }

    pub fn ticks(&self, mm: f64) -> f32 {
        (mm * self.ticks_per_mm) as f32
    }
}

#[derive(Clone, Copy)]
pub(super) struct RowFinder<S: Simd> {
    x: f32x8<S>,
    y: f32x8<S>,
    /// Well inside the dark row.
    farthest: f32x8<S>,
    least_margins: i16x16<S>,
    cut_row: i16x16<S>,
}

impl<S: Simd> RowFinder<S> {
    #[inline(always)]
    pub fn new(simd: S, ruler: &Ruler, sensors: &[[f64; 2]; SENSORS]) -> Self {
        let along = |axis: usize| sensors.map(|position| ruler.ticks(position[axis]));
        Self {
            x: f32x8::from_slice(simd, &along(0)),
            y: f32x8::from_slice(simd, &along(1)),
            farthest: f32x8::splat(simd, ((ruler.dark_row as f64 + 0.375) * TICKS_PER_ROW) as f32),
            least_margins: i32x8::splat(simd, i32::from(ruler.cuts_a_row) << 16 | ruler.tolerance).bitcast(),
            cut_row: i32x8::splat(simd, (ruler.dark_row as i32 - 1) << 16).bitcast(),
        }
    }

    /// Whether a box, given by two corners in ticks, is beyond the reach of every sensor.
    #[inline(always)]
    pub fn misses(&self, [low, high]: [[f32; 2]; 2]) -> bool {
        let dx = self.x - self.x.max(low[0]).min(high[0]);
        let dy = self.y - self.y.max(low[1]).min(high[1]);
        dx.mul_add(dx, dy * dy).simd_gt(self.farthest * self.farthest).all_true()
    }

    #[inline(always)]
    pub fn no_doubts(&self) -> Margins<S> {
        Margins(i16x16::splat(self.x.simd, i16::MAX))
    }

    /// Stores the start of each sensor's row, from the first to the dark one.
    #[inline(always)]
    pub fn find<const CUTS_A_ROW: bool>(
        &self,
        x: f32,
        y: f32,
        starts: &mut [Start; SENSORS],
        Margins(margins): &mut Margins<S>,
    ) {
        let (dx, dy) = (self.x - x, self.y - y);
        // Positions are finite, so a distance may overflow but is never NaN.
        let ticks: i32x8<S> = dx.mul_add(dx, dy * dy).sqrt().min(self.farthest).to_int();
        let halves: i16x16<S> = ticks.bitcast();
        (halves << COLUMNS.ilog2()).store_slice(bytemuck::cast_slice_mut(starts));
        // As a signed number, a lower half is the distance from the nearest edge.
        *margins = margins.min(if CUTS_A_ROW { halves ^ self.cut_row } else { halves }.abs());
    }

    /// A bit for each sensor that has had a row in doubt.
    #[inline(always)]
    pub fn doubted(&self, Margins(margins): Margins<S>) -> u8 {
        let halves: i32x8<S> = margins.simd_lt(self.least_margins).to_vector().bitcast();
        halves.simd_ne(0).to_bitmask() as u8
    }
}

/// For each sensor, how near its distances have come to the edge of a row (the lower half) and to the row that the
/// reach cuts (the upper half).
#[derive(Clone, Copy)]
pub(super) struct Margins<S: Simd>(i16x16<S>);
