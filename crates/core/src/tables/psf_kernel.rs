//! The exact electron loop for a PSF: an electron and a sensor cost one distance and one short vector
//! multiply and add. Distances are found in single precision, a tile of sensors at a time; one that comes
//! too near the edge of a row is found again in double precision.

use super::SipmPsf;
use super::psf_folds::{Fold, FoldedColumns, PASS_COLUMNS, group_by_pattern};
use crate::compute::{LANES, Lanes};
use crate::s2::Arrivals;
use fearless_simd::{Level, Simd, dispatch, f32x16, f64x4, f64x8, i32x16, prelude::*};

/// Beyond this many folded values, the plain loop is used.
const MOST_FOLDED_VALUES: usize = 1 << 26;
/// Electrons whose rows are found before any is summed. Short loops of one kind of work run fastest.
const RUN: usize = 64;

/// Turns a distance into a row with integer operations. Lengths are in ticks, `1 << bits` to a row.
#[derive(Clone, Copy)]
struct Ruler {
    bits: u32,
    ticks_per_mm: f64,
    /// No single-precision distance within the PSF's reach is this far from the true one.
    tolerance: i32,
    /// The row that everything beyond the reach gets. If the reach is where the last row begins, it is that
    /// row's place, which then changes places with the row of zeros.
    dark_row: usize,
    /// Otherwise the reach cuts through the last row, and all distances in it are found again.
    cut_row: i32,
}

impl Ruler {
    /// None if single precision is too coarse for this table.
    fn new(psf: &SipmPsf, farthest: f64) -> Option<Self> {
        let rings = psf.rings;
        // Each rounding errs by half an epsilon at most. Those of the four coordinates add under
        // √2 (2 × farthest + reach) of them, and the arithmetic under 4 × reach.
        let error =
            (3.0 * farthest + 7.0 * (rings.reach + rings.step)) / rings.step * f64::from(f32::EPSILON) / 2.0;
        let bits = 29u32.saturating_sub((rings.count + 1).ilog2()).min(20);
        let (last, ticks) = (rings.count - 1, f64::from(1 << bits));
        let ends_at_an_edge = (rings.reach / rings.step - last as f64).abs() * ticks < 0.5;
        (error < 0.05).then(|| Self {
            bits,
            ticks_per_mm: ticks / rings.step,
            tolerance: (error * ticks) as i32 + 3,
            dark_row: if ends_at_an_edge { last } else { rings.count },
            cut_row: if ends_at_an_edge { -1 } else { last as i32 },
        })
    }

    /// Where a row of the PSF stands in a folded table, and the other way round.
    fn place_of(&self, row: usize, zeros: usize) -> usize {
        match row {
            _ if row == zeros => self.dark_row,
            _ if row == self.dark_row => zeros,
            _ => row,
        }
    }
}

#[derive(Clone, Copy)]
struct Compact {
    /// In ticks.
    x: f32,
    y: f32,
    photons: f64,
    /// Seldom needed, but a cache miss for it would cost more than carrying it along.
    exact: [f64; 2],
}

pub(super) struct FoldedPsf<'a> {
    psf: &'a SipmPsf,
    ruler: Ruler,
    compact: Vec<Compact>,
    folds: Vec<(Fold, Vec<FoldedColumns>)>,
}

impl<'a> FoldedPsf<'a> {
    pub fn new(psf: &'a SipmPsf, arrivals: &Arrivals) -> Option<Self> {
        let (slices, zeros) = (psf.geometry.slices, psf.rings.count);
        let (electrons, folds) = group_by_pattern(arrivals, slices);
        let farthest = electrons.iter().fold(0.0, |far: f64, one| far.max(one.x.abs().max(one.y.abs())));
        let fits = folds.len() * (zeros + 1) * slices.next_multiple_of(4) <= MOST_FOLDED_VALUES;
        // The cut must lie in the last row or just after it, which steps that drift could break.
        let even =
            (zeros as f64 - 1.0 - 1e-9..zeros as f64 - 1e-3).contains(&(psf.rings.reach / psf.rings.step));
        let ruler = Ruler::new(psf, farthest).filter(|_| fits && even)?;

        let row_at = |place: usize| &psf.values[ruler.place_of(place, zeros) * slices..][..slices];
        let rows: Vec<&[f64]> = (0..=zeros).map(row_at).collect();
        let with_tables = |fold: Fold| {
            let passes = (0..fold.columns)
                .step_by(PASS_COLUMNS)
                .map(|first| first..fold.columns.min(first + PASS_COLUMNS));
            let tables = passes.map(|columns| FoldedColumns::new(&rows, &fold.pattern, columns)).collect();
            (fold, tables)
        };
        let ticks = |length: f64| (length * ruler.ticks_per_mm) as f32;
        let compact = electrons.iter().map(|one| Compact {
            x: ticks(one.x),
            y: ticks(one.y),
            photons: one.photons,
            exact: [one.x, one.y],
        });
        let compact = compact.collect();
        Some(Self { psf, ruler, compact, folds: folds.into_iter().map(with_tables).collect() })
    }

    pub fn accumulate(&self, tile: usize, slots: &mut [Lanes], level: Level) {
        // Spare lanes repeat the last sensor, and nobody reads them.
        let sensors = std::array::from_fn(|lane| (tile * LANES + lane).min(self.psf.geometry.sensors - 1));
        for (fold, tables) in &self.folds {
            for table in tables {
                match table.width {
                    4 => {
                        dispatch!(level, simd => self.pass::<_, f64x4<_>>(simd, &sensors, fold, table, slots))
                    }
                    _ => {
                        dispatch!(level, simd => self.pass::<_, f64x8<_>>(simd, &sensors, fold, table, slots))
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn pass<S: Simd, V: SimdFloat<S, Element = f64>>(
        &self,
        simd: S,
        sensors: &[usize; LANES],
        fold: &Fold,
        table: &FoldedColumns,
        slots: &mut [Lanes],
    ) {
        let (psf, values, shift) = (self.psf, table.values(), V::LEN.ilog2());
        assert!(table.width == V::LEN && values.len() >= (psf.rings.count + 1) * V::LEN);
        let finder = RowFinder::new(simd, self.ruler, sensors.map(|sensor| psf.positions[sensor]));
        let mut starts = Starts([[0; LANES]; RUN]);
        let (mut run, end) = (0..0, fold.groups[fold.groups.len() - 1].end);

        for (group, group_slots) in fold.groups.iter().zip(fold.slots.chunks(fold.columns)) {
            let mut sums = [V::splat(simd, 0.0); LANES];
            let mut at = group.start;
            while at < group.end {
                if at >= run.end {
                    run = at..end.min(at + RUN);
                    self.find_rows(&finder, sensors, run.clone(), shift, &mut starts);
                }
                let until = group.end.min(run.end);
                for (electron, starts) in self.compact[at..until].iter().zip(&starts.0[at - run.start..]) {
                    let photons = V::splat(simd, electron.photons);
                    for lane in 0..LANES {
                        let start = starts[lane] as u32 as usize;
                        // SAFETY: `find_rows` gives rows from 0 to `rings.count`, here times `V::LEN`, and
                        // the assertion above shows that the table holds them all.
                        let row = unsafe { values.get_unchecked(start..start + V::LEN) };
                        sums[lane] += V::from_slice(simd, row) * photons;
                    }
                }
                at = until;
            }

            let mut by_lane = [[0.0; PASS_COLUMNS]; LANES];
            for lane in 0..LANES {
                sums[lane].store_slice(&mut by_lane[lane][..V::LEN]);
            }
            for (column, &slot) in group_slots[table.columns.clone()].iter().enumerate().take(V::LEN) {
                for (total, sums) in slots[slot as usize].0.iter_mut().zip(&by_lane) {
                    *total += sums[column];
                }
            }
        }
    }

    #[inline(always)]
    fn find_rows<S: Simd>(
        &self,
        finder: &RowFinder<S>,
        sensors: &[usize; LANES],
        run: std::ops::Range<usize>,
        shift: u32,
        Starts(starts): &mut Starts,
    ) {
        let electrons = &self.compact[run];
        for (&electron, ticks) in electrons.iter().zip(starts.iter_mut()) {
            finder.measure(electron, ticks);
        }
        let (mut doubts, mut any) = ([0; RUN], 0);
        for (at, (starts, doubts)) in starts[..electrons.len()].iter_mut().zip(&mut doubts).enumerate() {
            *doubts = finder.to_rows(starts, shift);
            any |= u64::from(*doubts != 0) << at;
        }
        for at in set_bits(any) {
            let [x, y] = electrons[at].exact;
            for lane in set_bits(doubts[at].into()) {
                let row = self.ruler.place_of(self.psf.row(x, y, sensors[lane]), self.psf.rings.count);
                starts[at][lane] = (row << shift) as i32;
            }
        }
    }
}

#[inline(always)]
fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// For a run of electrons, where each sensor's row starts in the folded table.
#[repr(align(64))]
struct Starts([[i32; LANES]; RUN]);

struct RowFinder<S: Simd> {
    ruler: Ruler,
    x: f32x16<S>,
    y: f32x16<S>,
    /// The middle of the dark row.
    farthest: f32,
}

impl<S: Simd> RowFinder<S> {
    #[inline(always)]
    fn new(simd: S, ruler: Ruler, sensors: [[f64; 2]; LANES]) -> Self {
        let along = |axis: usize| sensors.map(|position| (position[axis] * ruler.ticks_per_mm) as f32);
        let farthest = (ruler.dark_row as f32 + 0.5) * (1 << ruler.bits) as f32;
        Self {
            ruler,
            x: f32x16::from_slice(simd, &along(0)),
            y: f32x16::from_slice(simd, &along(1)),
            farthest,
        }
    }

    /// Stores each sensor's distance in ticks, up to the middle of the dark row.
    #[inline(always)]
    fn measure(&self, electron: Compact, ticks: &mut [i32; LANES]) {
        let (dx, dy) = (self.x - electron.x, self.y - electron.y);
        // Positions are finite, so a distance may overflow but is never NaN.
        dx.mul_add(dx, dy * dy).sqrt().min(self.farthest).to_int::<i32x16<S>>().store_slice(ticks);
    }

    /// Turns ticks into shifted rows. Returns a bit for each that is in doubt.
    #[inline(always)]
    fn to_rows(&self, ticks: &mut [i32; LANES], shift: u32) -> u16 {
        let Ruler { bits, tolerance, cut_row, .. } = self.ruler;
        let at_most = i32x16::from_slice(self.x.simd, ticks) + tolerance;
        let rows = at_most >> bits;
        (rows << shift).store_slice(ticks);
        ((at_most & ((1 << bits) - 1)).simd_le(2 * tolerance) | rows.simd_eq(cut_row)).to_bitmask() as u16
    }
}
