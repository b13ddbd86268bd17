//! Reads arrays of buffers × sensors × samples, a buffer at a time.

use super::chunks::read_chunk;
use super::filters::{BLOSC, DEFLATE, FLETCHER32, SHUFFLE, filters_of};
use super::nodes::{node_type, require_readable};
use super::stored_array::{Chunking, Packing, StoredArray};
use crate::error::refuse;
use crate::table::Kind;
use crate::{Error, Result};
use detsim_core::limits;
use detsim_core::waveforms::Counts;
use hdf5::{Dataset, Group, H5Type, LocationType};
use std::ops::Range;

const LARGEST_CHUNK: usize = 1 << 25;
const SAMPLES_AT_ONCE: usize = 1 << 21;

pub struct ArrayReader {
    dataset: Dataset,
    pub buffers: usize,
    /// Sensors and samples.
    pub shape: [usize; 2],
    kind: Kind,
    /// None where only HDF5 can make sense of the chunks.
    chunking: Option<Chunking>,
    /// The buffers whose stored chunks are known, and each chunk's place in the grid of all, ascending.
    listed: (Range<usize>, Vec<u64>),
}

impl ArrayReader {
    /// None if there is no such node.
    pub fn find(group: &Group, node: &str) -> Result<Option<Self>> {
        let Some(found) = node_type(group, node)? else { return Ok(None) };
        let dataset = (found == LocationType::Dataset).then(|| group.dataset(node)).transpose()?;
        let kind = dataset.as_ref().and_then(|dataset| super::element_kind(&dataset.dtype().ok()?));
        let shape = dataset.as_ref().map(|dataset| dataset.shape()).unwrap_or_default();
        let (
            Some(dataset),
            &[buffers, sensors, samples],
            Some(kind @ (Kind::Signed(_) | Kind::Unsigned(_) | Kind::Float(_))),
        ) = (dataset, &shape[..], kind)
        else {
            refuse!("{node} is not numbers by buffer, sensor and sample; check that this is the right file");
        };
        let check = || {
            limits::SENSORS.check(sensors as f64)?;
            limits::BUFFER_BINS.check(samples as f64)?;
            require_readable(&dataset, group)?;
            chunking_of(&dataset)
        };
        let chunking = check().map_err(|error: Error| error.reading(node))?;
        Ok(Some(Self {
            dataset,
            buffers,
            shape: [sensors, samples],
            kind,
            chunking,
            listed: (0..0, Vec::new()),
        }))
    }

    /// Fetches the first of the `coming` buffers, and does as little as it can with it.
    pub fn fetch(&mut self, coming: Range<usize>) -> Result<StoredArray> {
        let buffer = coming.start;
        let Some(chunking) = self.chunking else {
            return Ok(StoredArray::Read(match self.kind {
                Kind::Signed(2) => self.read(buffer, |count: i16| f64::from(count as u16))?,
                _ => self.read(buffer, |count: f64| count)?,
            }));
        };
        let [deep, high, wide] = chunking.shape.map(|size| size as u64);
        let (rows, columns) = ((self.shape[0] as u64).div_ceil(high), (self.shape[1] as u64).div_ceil(wide));
        if !self.listed.0.contains(&buffer) {
            // A reader that jumps about would otherwise go through the index for every buffer.
            let coming = if self.listed.0.is_empty() { coming } else { 0..self.buffers };
            let (layers, mut cells) =
                (coming.start as u64 / deep..(coming.end as u64).div_ceil(deep), Vec::new());
            self.dataset.chunks_visit(|chunk| {
                if let &[buffer, sensor, sample] = chunk.offset
                    && layers.contains(&(buffer / deep))
                    && sensor / high < rows
                    && sample / wide < columns
                {
                    cells.push(
                        ((buffer / deep).wrapping_mul(rows) + sensor / high).wrapping_mul(columns)
                            + sample / wide,
                    );
                }
                0
            })?;
            cells.sort_unstable();
            cells.dedup();
            self.listed = (coming, cells);
        }
        let layer = buffer as u64 / deep;
        let first = layer.wrapping_mul(rows * columns);
        let cells = &self.listed.1[self.listed.1.partition_point(|&cell| cell < first)..];
        let fetch = |cell: u64| {
            let (sensor, sample) = (cell / columns * high, cell % columns * wide);
            Ok((
                [sensor as usize, sample as usize],
                read_chunk(&self.dataset, &[layer * deep, sensor, sample])?,
            ))
        };
        let own = cells.iter().map(|cell| cell - first).take_while(|&cell| cell < rows * columns);
        let chunks = own.map(fetch).collect::<Result<_>>()?;
        Ok(StoredArray::Packed { shape: self.shape, chunking, depth: buffer % deep as usize, chunks })
    }

    /// The slow way, in which HDF5 undoes the filters and converts the type.
    fn read<T: H5Type + Copy + Default + PartialEq>(
        &self,
        buffer: usize,
        widen: fn(T) -> f64,
    ) -> Result<Counts> {
        let [sensors, samples] = self.shape;
        let mut counts = Counts::dark(sensors, samples);
        let step = (SAMPLES_AT_ONCE / samples.max(1)).max(1);
        for first in (0..sensors).step_by(step).filter(|_| samples > 0) {
            let block = self.dataset.read_slice_2d::<T, _>((buffer, first..sensors.min(first + step), ..))?;
            for (sensor, row) in (first..).zip(block.as_slice().unwrap_or_default().chunks_exact(samples)) {
                for (bin, &stored) in (0..).zip(row).filter(|&(_, &stored)| stored != T::default()) {
                    let count = widen(stored);
                    if f64::from(count as u32) != count {
                        refuse!(
                            "sensor {sensor} has {count} in sample {bin}; counts must be whole and not negative"
                        );
                    }
                    counts.bin.push(bin);
                    counts.value.push(count as u32);
                }
                counts.offsets[sensor + 1] = limits::LIT_VALUES.check(counts.bin.len() as f64)? as u32;
            }
        }
        Ok(counts)
    }
}

fn chunking_of(dataset: &Dataset) -> Result<Option<Chunking>> {
    let (creation, stored) = (dataset.dcpl()?, dataset.dtype()?);
    let Some(&[deep, high, wide]) = creation.chunk().as_deref() else { return Ok(None) };
    let filters: Vec<i32> = filters_of(dataset)?.iter().map(|filter| filter.id).collect();
    let packing = match filters[..] {
        [] => Packing::Plain,
        // zlib has a checksum of its own.
        [DEFLATE] | [DEFLATE, FLETCHER32] => Packing::Zlib,
        [SHUFFLE, DEFLATE] | [SHUFFLE, DEFLATE, FLETCHER32] => Packing::ShuffledZlib,
        [BLOSC] => Packing::Blosc,
        _ => return Ok(None),
    };
    let usual = (stored.is::<i16>() || stored.is::<u16>())
        && cfg!(target_endian = "little")
        && (1..=LARGEST_CHUNK).contains(&deep.saturating_mul(high).saturating_mul(wide))
        && matches!(creation.get_fill_value_as::<i16>(), Ok(None | Some(0)))
        && creation.chunk_opts().is_none_or(|options| options.is_empty())
        // HDF5 misplaces the chunks that it lists if only a later axis can grow.
        && dataset.space()?.maxdims()[1..].iter().all(Option::is_some);
    Ok(usual.then_some(Chunking { shape: [deep, high, wide], packing }))
}
