//! Electrons whose slices land in the same bins form a group, and groups share a few patterns of which
//! slices land together. The PSF is folded once for each pattern, into one column for each bin.

use crate::compute::{LANES, Lanes};
use crate::s2::{Arrival, Arrivals};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::ops::Range;

/// The columns that one pass over the electrons sums.
pub(super) const PASS_COLUMNS: usize = 8;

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

/// The electrons that give light, fold by fold and group by group.
pub(super) fn group_by_pattern(arrivals: &Arrivals, slices: usize) -> (Vec<Arrival>, Vec<Fold>) {
    let mut by_time = Vec::with_capacity(arrivals.most());
    by_time.extend(arrivals.iter());
    by_time.par_sort_by(|a, b| a.phase.total_cmp(&b.phase));

    let mut folds: BTreeMap<Pattern, Fold> = BTreeMap::new();
    let mut start = 0;
    while let Some(first) = by_time.get(start) {
        let landing: Vec<Option<u32>> = (0..slices).map(|slice| arrivals.slot(first.phase, slice)).collect();
        let alike =
            |other: &Arrival| (0..slices).all(|slice| arrivals.slot(other.phase, slice) == landing[slice]);
        let mut distinct: Vec<u32> = landing.iter().flatten().copied().collect();
        distinct.dedup();
        if distinct.is_empty() {
            start += 1;
            continue;
        }
        // Bins only ever advance with time, so those alike come together.
        let end = start + by_time[start..].partition_point(alike);
        let column = |slot: u32| distinct.partition_point(|&other| other < slot) as u8;
        let fold = folds.entry(landing.iter().map(|slot| slot.map(column)).collect()).or_default();
        fold.columns = distinct.len();
        fold.groups.push(start..end);
        fold.slots.extend(distinct);
        start = end;
    }

    let mut ordered = Vec::with_capacity(by_time.len());
    let in_order = |(pattern, mut fold): (Pattern, Fold)| {
        for group in &mut fold.groups {
            let first = ordered.len();
            ordered.extend_from_slice(&by_time[group.clone()]);
            *group = first..ordered.len();
        }
        Fold { pattern, ..fold }
    };
    let folds = folds.into_iter().map(in_order).collect();
    (ordered, folds)
}

/// Some columns of a folded PSF, padded to `width` values in each row.
pub(super) struct FoldedColumns {
    pub columns: Range<usize>,
    pub width: usize,
    storage: Vec<Lanes>,
}

impl FoldedColumns {
    /// `rows` holds a value for each slice.
    pub fn new(rows: &[&[f64]], pattern: &Pattern, columns: Range<usize>) -> Self {
        let width = columns.len().next_multiple_of(4);
        let mut storage = vec![Lanes::default(); (rows.len() * width).div_ceil(LANES)];
        let folded: &mut [f64] = bytemuck::cast_slice_mut(&mut storage);
        for (values, folded) in rows.iter().zip(folded.chunks_exact_mut(width)) {
            for (value, column) in values.iter().zip(pattern) {
                if let Some(column) = column.map(usize::from).filter(|column| columns.contains(column)) {
                    folded[column - columns.start] += value;
                }
            }
        }
        Self { columns, width, storage }
    }

    #[inline(always)]
    pub fn values(&self) -> &[f64] {
        bytemuck::cast_slice(&self.storage)
    }
}
