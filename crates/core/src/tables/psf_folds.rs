//! Electrons whose slices land in the same bins form a group, and groups share a few patterns of which
//! slices land together. The PSF is folded once for each pattern, into one column for each bin.

use crate::s2::{Arrival, Arrivals};
use crate::scratch::Scratch;
use std::collections::BTreeMap;
use std::ops::Range;

/// The columns that one pass over the electrons sums.
pub(super) const COLUMNS: usize = 4;

/// For each slice, the column that it is folded into; none if it lands outside the window.
type Pattern = Vec<Option<u8>>;

/// The groups of one pattern.
#[derive(Default)]
pub(super) struct Fold {
    pub pattern: Pattern,
    pub columns: usize,
    /// Consecutive stretches of the ordered electrons.
    pub groups: Vec<Range<usize>>,
    /// The slot of each column, group after group.
    pub slots: Vec<u32>,
}

/// The electrons that give light, fold by fold and group by group. No group has more than `largest`.
pub(super) fn group_by_pattern(
    arrivals: &Arrivals,
    slices: usize,
    largest: usize,
) -> (Scratch<Arrival>, Vec<Fold>) {
    const INDEX_BITS: u32 = 24;
    assert!(arrivals.most() < 1 << INDEX_BITS);
    let all: Scratch<Arrival> = arrivals.iter().collect();
    let keyed =
        |(index, one): (usize, &Arrival)| arrivals.landing_key(one.phase) << INDEX_BITS | index as u64;
    let mut by_time: Scratch<u64> = all.iter().enumerate().map(keyed).collect();
    by_time.sort_unstable();
    let arrival_of = |key: &u64| all[(key % (1 << INDEX_BITS)) as usize];

    let mut folds: BTreeMap<Pattern, Fold> = BTreeMap::new();
    let mut end = 0;
    for alike in by_time.chunk_by(|a, b| a >> INDEX_BITS == b >> INDEX_BITS) {
        let (start, phase) = (end, arrival_of(&alike[0]).phase);
        end += alike.len();
        let landing: Vec<Option<u32>> = (0..slices).map(|slice| arrivals.slot(phase, slice)).collect();
        let mut distinct: Vec<u32> = landing.iter().flatten().copied().collect();
        distinct.dedup();
        if distinct.is_empty() {
            continue;
        }
        let column = |slot: u32| distinct.partition_point(|&other| other < slot) as u8;
        let fold = folds.entry(landing.iter().map(|slot| slot.map(column)).collect()).or_default();
        fold.columns = distinct.len();
        for first in (start..end).step_by(largest) {
            fold.groups.push(first..end.min(first + largest));
            fold.slots.extend(&distinct);
        }
    }

    let mut ordered = Scratch::with_capacity(all.len());
    let in_order = |(pattern, mut fold): (Pattern, Fold)| {
        for group in &mut fold.groups {
            let first = ordered.len();
            ordered.extend(by_time[group.clone()].iter().map(arrival_of));
            *group = first..ordered.len();
        }
        Fold { pattern, ..fold }
    };
    let folds = folds.into_iter().map(in_order).collect();
    (ordered, folds)
}

/// Some columns of one row of a folded PSF.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(32))]
pub(super) struct FoldedRow(pub [f64; COLUMNS]);

impl Fold {
    /// For each pass, its columns of `rows`, which hold a value for each slice.
    pub fn tables(&self, rows: &[&[f64]]) -> Vec<Vec<FoldedRow>> {
        let mut tables = vec![vec![FoldedRow::default(); rows.len()]; self.columns.div_ceil(COLUMNS)];
        for (row, values) in rows.iter().enumerate() {
            for (value, column) in values.iter().zip(&self.pattern) {
                if let Some(column) = column.map(usize::from) {
                    tables[column / COLUMNS][row].0[column % COLUMNS] += value;
                }
            }
        }
        tables
    }
}
