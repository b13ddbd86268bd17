//! A column as the bytes that a file stores, with repeats kept as runs.

use super::deflater::{Deflater, run_length};
use crate::table::Kind;
use std::ops::Range;

/// A type that a column can store.
pub trait Cell: Copy {
    const KIND: Kind;
    type Bytes: IntoIterator<Item = u8>;

    /// Little-endian.
    fn bytes(self) -> Self::Bytes;
    fn flattened(cells: Vec<Self::Bytes>) -> Vec<u8>;
}

macro_rules! numeric_cells {
    ($($kind:ident: $($number:ty)+;)+) => {$($(
        impl Cell for $number {
            const KIND: Kind = Kind::$kind(size_of::<Self>());
            type Bytes = [u8; size_of::<Self>()];

            #[inline]
            fn bytes(self) -> Self::Bytes {
                self.to_le_bytes()
            }

            fn flattened(cells: Vec<Self::Bytes>) -> Vec<u8> {
                cells.into_flattened()
            }
        }
    )+)+};
}
numeric_cells! { Signed: i8 i16 i32 i64; Unsigned: u8 u16 u32 u64; Float: f32 f64; }

impl Cell for bool {
    const KIND: Kind = Kind::Bool;
    type Bytes = [u8; 1];

    fn bytes(self) -> Self::Bytes {
        [self.into()]
    }

    fn flattened(cells: Vec<Self::Bytes>) -> Vec<u8> {
        cells.into_flattened()
    }
}

/// The cells of one column.
///
/// ```
/// use detsim_io::h5::Cells;
/// assert_eq!(Cells::runs([(7_i64, 2), (9, 1)]).len(), Cells::each([0.5_f32, 0.0, 2.0]).len());
/// ```
#[derive(Clone, Debug)]
pub struct Cells {
    kind: Kind,
    /// One value for each run, or for each row.
    values: Vec<u8>,
    /// The row after each run's last; none if there is a value for each row.
    ends: Option<Vec<usize>>,
}

impl Cells {
    /// A value for each row.
    pub fn each<T: Cell>(values: impl IntoIterator<Item = T>) -> Self {
        let mut cells: Vec<T::Bytes> = Vec::new();
        let values = values.into_iter();
        // `extend` is a tight loop over a plain iterator, but only `for_each` is over a nested one.
        match values.size_hint() {
            (least, Some(most)) if least == most => cells.extend(values.map(T::bytes)),
            _ => values.for_each(|value| cells.push(value.bytes())),
        }
        Self { kind: T::KIND, values: T::flattened(cells), ends: None }
    }

    /// Each value with the number of rows that hold it.
    pub fn runs<T: Cell>(runs: impl IntoIterator<Item = (T, usize)>) -> Self {
        let mut cells = Self::empty(T::KIND);
        runs.into_iter().for_each(|(value, rows)| cells.push(value.bytes(), rows));
        cells
    }

    pub(crate) fn empty(kind: Kind) -> Self {
        Self { kind, values: Vec::new(), ends: Some(Vec::new()) }
    }

    /// The first `rows` cells of a column that is laid out as HDF5's shuffle does it.
    pub(crate) fn unshuffled<'a>(kind: Kind, shuffled: &'a [u8], rows: usize) -> Self {
        let size = kind.size();
        let planes = || shuffled.chunks_exact(shuffled.len() / size).map(|plane| &plane[..rows]);
        let ends_in = |plane: &'a [u8]| {
            let end = move |&start: &usize| Some(start + run_length(&plane[start..], *plane.get(start)?));
            std::iter::successors(end(&0), end).filter(|&end| end < rows)
        };
        let most_runs = rows / 32;
        let mut ends: Vec<usize> = planes().flat_map(ends_in).take(most_runs).chain([rows]).collect();
        if ends.len() > most_runs {
            let mut values = vec![0; rows * size];
            for (at, plane) in planes().enumerate() {
                values.chunks_exact_mut(size).zip(plane).for_each(|(value, &byte)| value[at] = byte);
            }
            return Self { kind, values, ends: None };
        }
        ends.sort_unstable();
        ends.dedup();
        let values = ends.iter().flat_map(|end| planes().map(move |plane| plane[end - 1])).collect();
        Self { kind, values, ends: Some(ends) }
    }

    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        match &self.ends {
            Some(ends) => ends.last().copied().unwrap_or(0),
            None => self.values.len() / self.kind.size(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// Adds rows that hold one value. Bytes that it lacks are zeros.
    pub(crate) fn push(&mut self, value: impl IntoIterator<Item = u8>, rows: usize) {
        if rows == 0 {
            return;
        }
        let (start, size, len) = (self.values.len(), self.kind.size(), self.len());
        self.values.extend(value);
        self.values.resize(start + size, 0);
        match &mut self.ends {
            Some(ends) => ends.push(len + rows),
            None => (1..rows).for_each(|_| self.values.extend_from_within(start..start + size)),
        }
    }

    /// Visits the values of some rows, each with the number of rows in a row that hold it.
    #[inline]
    pub(crate) fn visit(&self, rows: Range<usize>, mut visit: impl FnMut(&[u8], usize)) {
        let value = |at: usize| &self.values[at * self.kind.size()..][..self.kind.size()];
        let Some(ends) = &self.ends else { return rows.for_each(|row| visit(value(row), 1)) };
        let (mut row, mut run) = (rows.start, ends.partition_point(|&end| end <= rows.start));
        while row < rows.end {
            let end = ends[run].min(rows.end);
            visit(value(run), end - row);
            (row, run) = (end, run + 1);
        }
    }

    /// The given rows of columns of one kind, one after another, and zeros up to `len` rows.
    pub(crate) fn join<'a>(
        kind: Kind,
        parts: impl Iterator<Item = (&'a Self, Range<usize>)> + Clone,
        len: usize,
    ) -> Self {
        let size = kind.size();
        let single_rows: usize =
            parts.clone().filter(|(part, _)| part.ends.is_none()).map(|(_, rows)| rows.len()).sum();
        let mut joined = match single_rows > len / 16 {
            true => Self { kind, values: Vec::with_capacity(len * size), ends: None },
            false => Self::empty(kind),
        };
        for (part, rows) in parts {
            match (&joined.ends, &part.ends) {
                (None, None) => {
                    joined.values.extend_from_slice(&part.values[rows.start * size..rows.end * size])
                }
                _ => part.visit(rows, |value, rows| joined.push(value.iter().copied(), rows)),
            }
        }
        joined.push([], len - joined.len());
        joined
    }

    /// Adds the column as HDF5's shuffle lays it out: every cell's first byte, then every second one...
    pub(super) fn deflate(&self, deflater: &mut Deflater) {
        let size = self.kind.size();
        // Most planes are flat: the high bytes of integers, the padding of texts.
        let mut varies = vec![0; size];
        if self.ends.is_some() {
            for value in self.values.chunks_exact(size) {
                let pairs = value.iter().zip(&self.values);
                varies.iter_mut().zip(pairs).for_each(|(varies, (byte, first))| *varies |= byte ^ first);
            }
        }
        for (plane, varies) in varies.into_iter().enumerate() {
            let (values, shift) = (&self.values, 8 * plane);
            match (&self.ends, size) {
                (Some(_), _) if varies == 0 => {
                    deflater.run(values.get(plane).copied().unwrap_or(0), self.len())
                }
                (Some(ends), _) => {
                    deflate_runs(deflater, values[plane..].iter().copied().step_by(size), ends)
                }
                // Whole words, so that the compiler uses vector instructions.
                (None, 2) => deflater
                    .bytes(values.as_chunks().0.iter().map(|&v| (u16::from_le_bytes(v) >> shift) as u8)),
                (None, 4) => deflater
                    .bytes(values.as_chunks().0.iter().map(|&v| (u32::from_le_bytes(v) >> shift) as u8)),
                (None, 8) => deflater
                    .bytes(values.as_chunks().0.iter().map(|&v| (u64::from_le_bytes(v) >> shift) as u8)),
                (None, _) => deflater.bytes(values.chunks_exact(size).map(|value| value[plane])),
            }
            deflater.may_end_block();
        }
    }
}

/// Neighbouring runs often differ in another plane only, and are then one run here.
fn deflate_runs(deflater: &mut Deflater, bytes: impl Iterator<Item = u8>, ends: &[usize]) {
    let (mut current, mut start, mut end) = (0, 0, 0);
    for (byte, &next_end) in bytes.zip(ends) {
        if byte != current {
            deflater.run(current, end - start);
            (current, start) = (byte, end);
        }
        end = next_end;
    }
    deflater.run(current, end - start);
}

/// Columns of one length as packed rows.
pub(super) fn interleave(columns: &[Cells], row_size: usize) -> Vec<u8> {
    let mut raw = vec![0; columns.first().map_or(0, Cells::len) * row_size];
    let mut offset = 0;
    for cells in columns {
        let mut rows = raw.chunks_exact_mut(row_size);
        cells.visit(0..cells.len(), |value, count| {
            rows.by_ref().take(count).for_each(|row| row[offset..][..value.len()].copy_from_slice(value));
        });
        offset += cells.kind.size();
    }
    raw
}
