//! Reads zlib-compressed rows without HDF5's filters, which are several times slower and hold its lock
//! while they work. Whatever is unusual here is left to HDF5, which also says what is wrong with it.

use super::chunks::read_chunk;
use super::filters::{DEFLATE, SHUFFLE, filters_of};
use crate::codec::inflate;
use hdf5::Dataset;
use std::cell::RefCell;

const LARGEST_CHUNK: usize = 1 << 26;

pub(super) struct Inflater {
    dataset: Dataset,
    chunk_rows: usize,
    row_size: usize,
    shuffled: bool,
    /// The last chunk used, which the next read usually begins in.
    latest: RefCell<Option<(usize, Vec<u8>)>>,
}

impl Inflater {
    pub fn new(dataset: &Dataset, row_size: usize) -> Option<Self> {
        let shuffled = match filters_of(dataset).ok()?.iter().map(|filter| filter.id).collect::<Vec<_>>()[..]
        {
            [DEFLATE] => false,
            [SHUFFLE, DEFLATE] => true,
            _ => return None,
        };
        let chunk_rows = *dataset.chunk()?.first()?;
        let fits = (1..=LARGEST_CHUNK).contains(&chunk_rows.checked_mul(row_size)?);
        fits.then(|| Self {
            dataset: dataset.clone(),
            chunk_rows,
            row_size,
            shuffled,
            latest: RefCell::default(),
        })
    }

    /// Fills `target` with the rows from `first_row` on, or gives none.
    pub fn read(&self, first_row: usize, mut target: &mut [u8]) -> Option<()> {
        let (mut index, mut skipped) =
            (first_row / self.chunk_rows, first_row % self.chunk_rows * self.row_size);
        let mut latest = self.latest.borrow_mut();
        while !target.is_empty() {
            latest.take_if(|(kept, _)| *kept != index);
            if latest.is_none() {
                *latest = Some((index, self.inflated(index)?));
            }
            let rows = &latest.as_ref()?.1[skipped..];
            let part = target.split_off_mut(..rows.len().min(target.len()))?;
            part.copy_from_slice(&rows[..part.len()]);
            (index, skipped) = (index + 1, 0);
        }
        Some(())
    }

    fn inflated(&self, index: usize) -> Option<Vec<u8>> {
        let chunk = read_chunk(&self.dataset, &[(index * self.chunk_rows) as u64]).ok();
        let chunk = chunk.filter(|chunk| chunk.skipped_filters == 0)?;
        inflate(&chunk.bytes, self.chunk_rows * self.row_size, if self.shuffled { self.row_size } else { 1 })
    }
}
