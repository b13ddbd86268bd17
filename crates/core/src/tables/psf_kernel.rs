//! The exact electron loop for a PSF: an electron and a sensor cost one distance and one short vector
//! multiply-add. The square roots of later electrons are taken while earlier ones are summed.

use super::SipmPsf;
use super::psf_folds::{COLUMNS, Fold, FoldedRow, group_by_pattern};
use super::psf_ruler::{RowFinder, Ruler, SENSORS, Start};
use crate::compute::{LANES, Lanes};
use crate::s2::{Arrival, Arrivals};
use crate::scratch::Scratch;
use fearless_simd::{Level, Simd, dispatch, f64x4, prelude::*};
use std::ops::Range;

/// Beyond this many folded values, the plain loop is used.
const MOST_FOLDED_VALUES: usize = 1 << 26;
/// An electron's rows are found this many electrons before it is summed. No group is longer.
const LEAD: usize = 128;
/// Electrons whose rows are kept: a whole group, and the lead.
const KEPT: usize = 2 * LEAD;

#[derive(Clone, Copy, Default)]
struct Compact {
    /// In ticks.
    x: f32,
    y: f32,
    photons: f64,
    /// Seldom needed, but a cache miss for it would cost more than carrying it along.
    exact: [f64; 2],
}

struct Folded {
    fold: Fold,
    /// For each pass, every row at its place.
    tables: Vec<Vec<FoldedRow>>,
    /// Two corners around each group, in ticks.
    boxes: Vec<[[f32; 2]; 2]>,
}

pub(super) struct FoldedPsf<'a> {
    psf: &'a SipmPsf,
    ruler: Ruler,
    /// With `LEAD` more at the end, which are never summed.
    compact: Scratch<Compact>,
    folds: Vec<Folded>,
}

/// The rows of the latest electrons. Electron `n` has the place `n % KEPT`.
#[repr(align(64))]
struct Starts([[Start; SENSORS]; KEPT]);

impl Starts {
    /// The places of some electrons that lie between two multiples of `LEAD`, and of those `LEAD` later.
    #[inline(always)]
    fn of(&mut self, electrons: &Range<usize>) -> (&[[Start; SENSORS]], &mut [[Start; SENSORS]]) {
        let (even, odd) = self.0.split_at_mut(LEAD);
        let (own, later) = if electrons.start % KEPT < LEAD { (even, odd) } else { (odd, even) };
        let (from, count) = (electrons.start % LEAD, electrons.end - electrons.start);
        (&own[from..][..count], &mut later[from..][..count])
    }
}

impl<'a> FoldedPsf<'a> {
    pub fn new(psf: &'a SipmPsf, arrivals: &Arrivals) -> Option<Self> {
        let slices = psf.geometry.slices;
        let (electrons, folds) = group_by_pattern(arrivals, slices, LEAD);
        let farthest = electrons.iter().fold(0.0, |far: f64, one| far.max(one.x.abs().max(one.y.abs())));
        let fits =
            folds.len() * (psf.rings.count + 1) * slices.next_multiple_of(COLUMNS) <= MOST_FOLDED_VALUES;
        let ruler = Ruler::new(psf.rings, farthest).filter(|_| fits)?;

        let compact = |&Arrival { x, y, photons, .. }| Compact {
            x: ruler.ticks(x),
            y: ruler.ticks(y),
            photons,
            exact: [x, y],
        };
        let compact: Scratch<Compact> =
            electrons.iter().map(compact).chain([Compact::default(); LEAD]).collect();
        let around = |electrons: &[Compact]| {
            electrons.iter().fold([[f32::MAX; 2], [f32::MIN; 2]], |[low, high], &Compact { x, y, .. }| {
                [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
            })
        };
        let row_at = |place: usize| &psf.values[ruler.place_of(place) * slices..][..slices];
        let rows: Vec<&[f64]> = (0..=psf.rings.count).map(row_at).collect();
        let folded = |fold: Fold| Folded {
            tables: fold.tables(&rows),
            boxes: fold.groups.iter().map(|group| around(&compact[group.clone()])).collect(),
            fold,
        };
        let folds = folds.into_iter().map(folded).collect();
        Some(Self { psf, ruler, compact, folds })
    }

    pub fn accumulate(&self, tile: usize, slots: &mut [Lanes], level: Level) {
        let mut starts = Starts([[Start::default(); SENSORS]; KEPT]);
        for folded in &self.folds {
            for first in (tile * LANES..self.psf.geometry.sensors).take(LANES).step_by(SENSORS) {
                match self.ruler.cuts_a_row {
                    true => {
                        dispatch!(level, simd => self.add_fold::<_, true>(simd, folded, first, &mut starts, slots))
                    }
                    false => {
                        dispatch!(level, simd => self.add_fold::<_, false>(simd, folded, first, &mut starts, slots))
                    }
                }
            }
        }
    }

    /// Adds one fold's light for the sensors from `first`.
    #[inline(always)]
    fn add_fold<S: Simd, const CUTS_A_ROW: bool>(
        &self,
        simd: S,
        Folded { fold, tables, boxes }: &Folded,
        first: usize,
        starts: &mut Starts,
        slots: &mut [Lanes],
    ) {
        assert!(tables.iter().all(|table| table.len() > self.psf.rings.count));
        // Spare lanes repeat the last sensor, and nobody reads them.
        let sensors =
            std::array::from_fn(|lane| self.psf.positions[(first + lane).min(self.psf.geometry.sensors - 1)]);
        let (finder, mut unfound) = (RowFinder::new(simd, &self.ruler, &sensors), 0);

        for ((group, &corners), group_slots) in
            fold.groups.iter().zip(boxes).zip(fold.slots.chunks(fold.columns))
        {
            if finder.misses(corners) {
                continue;
            }
            let lead = unfound.max(group.start)..group.start + LEAD;
            if !lead.is_empty() {
                let mut margins = finder.no_doubts();
                for (at, one) in lead.clone().zip(&self.compact[lead.clone()]) {
                    finder.find::<CUTS_A_ROW>(one.x, one.y, &mut starts.0[at % KEPT], &mut margins);
                }
                self.settle(lead, &sensors, finder.doubted(margins), starts);
            }
            unfound = group.end + LEAD;
            // Within each part, the places that are read and those that are written lie in a row.
            let turn = group.end.min((group.start + 1).next_multiple_of(LEAD));
            let parts = [group.start..turn, turn..group.end];

            let (mut sums, mut margins) = ([f64x4::splat(simd, 0.0); SENSORS], finder.no_doubts());
            for part in &parts {
                let (electrons, later) =
                    (&self.compact[part.clone()], &self.compact[part.start + LEAD..part.end + LEAD]);
                let ((known, to_find), table) = (starts.of(part), &tables[0][..]);
                for at in 0..electrons.len() {
                    finder.find::<CUTS_A_ROW>(later[at].x, later[at].y, &mut to_find[at], &mut margins);
                    // SAFETY: `find` and `settle` give rows from 0 to `rings.count`, which every table holds.
                    unsafe { add_electron(&mut sums, table, &known[at], electrons[at].photons) };
                }
            }
            let doubted = finder.doubted(margins);
            add_to_slots(sums, group_slots, first % LANES, slots);

            for pass in 1..tables.len() {
                let (mut sums, table) = ([f64x4::splat(simd, 0.0); SENSORS], &tables[pass][..]);
                for part in &parts {
                    for (electron, known) in self.compact[part.clone()].iter().zip(starts.of(part).0) {
                        // SAFETY: as above.
                        unsafe { add_electron(&mut sums, table, known, electron.photons) };
                    }
                }
                add_to_slots(sums, &group_slots[pass * COLUMNS..], first % LANES, slots);
            }
            if doubted != 0 {
                self.settle(group.start + LEAD..unfound, &sensors, doubted, starts);
            }
        }
    }

    /// Finds again, exactly, the doubtful rows of some electrons, for the sensors whose bits are set.
    #[inline(never)]
    fn settle(
        &self,
        electrons: Range<usize>,
        sensors: &[[f64; 2]; SENSORS],
        mut doubted: u8,
        Starts(starts): &mut Starts,
    ) {
        while doubted != 0 {
            let lane = doubted.trailing_zeros() as usize;
            doubted &= doubted - 1;
            for at in electrons.clone() {
                let start = &mut starts[at % KEPT][lane];
                if self.ruler.may_be_wrong(*start) {
                    let [x, y] = self.compact[at].exact;
                    let row = self.psf.rings.row(x - sensors[lane][0], y - sensors[lane][1]);
                    *start = Start::of_place(self.ruler.place_of(row));
                }
            }
        }
    }
}

/// # Safety
/// Each start is that of a row of the table.
#[inline(always)]
unsafe fn add_electron<S: Simd>(
    sums: &mut [f64x4<S>; SENSORS],
    table: &[FoldedRow],
    starts: &[Start; SENSORS],
    photons: f64,
) {
    let (simd, values): (S, &[f64]) = (sums[0].simd, bytemuck::cast_slice(table));
    let photons = f64x4::splat(simd, photons);
    for lane in 0..SENSORS {
        let start = starts[lane].get();
        // SAFETY: the caller vouches for the start.
        let row = unsafe { values.get_unchecked(start..start + COLUMNS) };
        sums[lane] = f64x4::from_slice(simd, row).mul_add_precise(photons, sums[lane]);
    }
}

/// Adds each sensor's columns to the slots that they stand for.
#[inline(always)]
fn add_to_slots<S: Simd>(
    sums: [f64x4<S>; SENSORS],
    column_slots: &[u32],
    first_lane: usize,
    slots: &mut [Lanes],
) {
    for (quarter, sums) in sums.as_chunks::<4>().0.iter().enumerate() {
        let ((a, b), (c, d)) = (sums[0].interleave(sums[2]), sums[1].interleave(sums[3]));
        let ((first, second), (third, fourth)) = (a.interleave(c), b.interleave(d));
        for (column, &slot) in [first, second, third, fourth].into_iter().zip(column_slots) {
            let totals = &mut slots[slot as usize].0[first_lane + 4 * quarter..][..4];
            (f64x4::from_slice(column.simd, totals) + column).store_slice(totals);
        }
    }
}
