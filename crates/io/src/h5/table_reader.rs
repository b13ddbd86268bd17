use super::inflater::Inflater;
use super::layout::{Member, members, memory_type, other_members};
use super::nodes::{node_type, require_readable, with_cache};
use crate::Result;
use crate::error::refuse;
use crate::table::{Column, Field, Kind, Table, Texts, Values};
use detsim_core::limits;
use hdf5::dataset::Layout;
use hdf5::sync::sync;
use hdf5::{Dataset, Dataspace, Datatype, Group, LocationType, h5check};
use hdf5_sys::h5d::H5Dread;
use hdf5_sys::h5p::H5P_DEFAULT;
use hdf5_sys::h5t::H5Treclaim;
use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ffi::{CStr, c_char};
use std::ops::Range;

/// Rows are read in blocks of about this many bytes.
const BLOCK_BYTES: usize = 1 << 20;
const MOST_BYTES_AT_ONCE: usize = 8 << 30;

/// Reads rows of a compound table by position, and columns by name.
pub struct TableReader {
    dataset: Dataset,
    row_type: Datatype,
    row_size: usize,
    members: Vec<Member>,
    /// The columns that `read` leaves out, because of their types.
    pub unreadable: Vec<String>,
    rows: usize,
    /// Made at the first read, if the rows are stored as they are wanted.
    inflater: OnceCell<Option<Inflater>>,
}

/// Rows as HDF5 laid them out. Dropping them frees the texts that they point to.
struct RawRows<'a> {
    reader: &'a TableReader,
    bytes: Vec<u8>,
}

impl TableReader {
    /// None if there is no such node.
    pub fn find(group: &Group, node: &str) -> Result<Option<Self>> {
        match node_type(group, node)? {
            None => Ok(None),
            Some(LocationType::Dataset) => Self::open_existing(group, node).map(Some),
            Some(_) => refuse!("{node} is a group, not a table; name a table inside it"),
        }
    }

    pub fn open(group: &Group, node: &str) -> Result<Self> {
        match Self::find(group, node)? {
            Some(reader) => Ok(reader),
            None => refuse!("there is no table {node}; check that this is the right file"),
        }
    }

    fn open_existing(group: &Group, node: &str) -> Result<Self> {
        let dataset = group.dataset(node)?;
        let row_type = memory_type(dataset.dtype()?)?;
        let (Some(members), &[rows]) = (members(&row_type)?, &dataset.shape()[..]) else {
            refuse!("{node} is not a table of named columns; check that this is the right file");
        };

        let row_size = row_type.size();
        (require_readable(&dataset, group).and_then(|()| require_stored(&dataset, rows, row_size)))
            .map_err(|error| error.reading(node))?;

        let chunk_bytes = dataset.chunk().map_or(BLOCK_BYTES, |shape| shape[0].saturating_mul(row_size));
        let dataset = with_cache(dataset, group, node, chunk_bytes.saturating_mul(2))?;
        let unreadable = other_members(&row_type)?;
        Ok(Self { dataset, row_type, row_size, members, unreadable, rows, inflater: OnceCell::new() })
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn fields(&self) -> Vec<Field> {
        self.members.iter().map(|member| member.field.clone()).collect()
    }

    /// Whether rows may hold pointers to memory that HDF5 takes.
    fn has_pointers(&self) -> bool {
        !self.unreadable.is_empty() || self.members.iter().any(|member| member.variable)
    }

    /// What the codes in a column stand for, if it is an enum.
    pub fn names_of(&self, column: &str) -> Option<&BTreeMap<i64, String>> {
        self.members.iter().find(|member| member.field.name == column)?.names.as_ref()
    }

    /// Stretches that cover the table, each small enough to hold in memory.
    pub fn blocks(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let (rows, step) = (self.rows, (BLOCK_BYTES / self.row_size.max(1)).max(1));
        (0..rows).step_by(step).map(move |first| first..rows.min(first + step))
    }

    fn inflater(&self) -> Option<&Inflater> {
        let unconverted =
            || !self.has_pointers() && self.dataset.dtype().is_ok_and(|stored| stored == self.row_type);
        self.inflater
            .get_or_init(|| unconverted().then(|| Inflater::new(&self.dataset, self.row_size))?)
            .as_ref()
    }

    pub fn read_all(&self) -> Result<Table> {
        self.read(std::slice::from_ref(&(0..self.rows)), |_| true)
    }

    /// The wanted columns of the given stretches of rows, one after another.
    pub fn read(&self, ranges: &[Range<usize>], wanted: impl Fn(&str) -> bool) -> Result<Table> {
        let rows: usize = ranges.iter().map(Range::len).sum();
        limits::TABLE_VALUES.check(rows as f64 * self.members.len() as f64)?;
        if rows.saturating_mul(self.row_size) > MOST_BYTES_AT_ONCE {
            return Err(detsim_core::Error::Limit(
                "the rows take more than 8 GiB; read them in parts".into(),
            )
            .into());
        }
        let mut raw = RawRows { reader: self, bytes: vec![0; rows * self.row_size] };
        let mut free = &mut raw.bytes[..];
        for range in ranges.iter().filter(|range| !range.is_empty()) {
            let target;
            (target, free) = free.split_at_mut(range.len() * self.row_size);
            if self.inflater().and_then(|inflater| inflater.read(range.start, target)).is_some() {
                continue;
            }
            let (memory, file) =
                (Dataspace::try_new(range.len())?, self.dataset.space()?.select(range.clone())?);
            let (dataset, row_type) = (self.dataset.id(), self.row_type.id());
            // SAFETY: the ids are live, and `target` holds as many rows of `row_type` as `memory` describes.
            sync(|| unsafe {
                h5check(H5Dread(
                    dataset,
                    row_type,
                    memory.id(),
                    file.id(),
                    H5P_DEFAULT,
                    target.as_mut_ptr().cast(),
                ))
                .map_err(crate::Error::from)
            })?;
        }
        let members = self.members.iter().filter(|member| wanted(&member.field.name));
        let column = |member: &Member| Column { field: member.field.clone(), values: raw.decode(member) };
        Ok(Table { columns: members.map(column).collect() })
    }
}

/// HDF5 reads rows that were never written as zeros, so a damaged header can promise rows without end.
fn require_stored(dataset: &Dataset, rows: usize, row_size: usize) -> Result<()> {
    let stored = || match dataset.chunk() {
        Some(shape) => dataset.num_chunks().unwrap_or(0).saturating_mul(shape[0]),
        None if dataset.layout() == Layout::Virtual => rows,
        None => (dataset.storage_size() as usize).saturating_mul(2) / row_size.max(1),
    };
    if row_size == 0
        || row_size > BLOCK_BYTES << 4
        || (rows.saturating_mul(row_size) > BLOCK_BYTES && rows > stored())
    {
        refuse!(
            "it claims {rows} rows of {row_size} bytes, which the file does not hold; copy or make it again"
        );
    }
    Ok(())
}

impl RawRows<'_> {
    fn cells(&self, offset: usize, size: usize) -> impl Iterator<Item = &[u8]> {
        self.bytes.chunks_exact(self.reader.row_size).map(move |row| &row[offset..offset + size])
    }

    fn numbers<const SIZE: usize, T>(&self, offset: usize, convert: impl Fn([u8; SIZE]) -> T) -> Vec<T> {
        self.cells(offset, SIZE).map(|cell| convert(std::array::from_fn(|at| cell[at]))).collect()
    }

    fn decode(&self, member: &Member) -> Values {
        let at = member.offset;
        let text = |cell: &[u8]| {
            let end = cell.iter().position(|&byte| byte == 0).unwrap_or(cell.len());
            String::from_utf8_lossy(&cell[..end]).into_owned()
        };
        match member.field.kind {
            Kind::Float(4) => Values::Floats(self.numbers(at, |bytes| f32::from_ne_bytes(bytes).into())),
            Kind::Float(_) => Values::Floats(self.numbers(at, f64::from_ne_bytes)),
            Kind::Bool => Values::Integers(self.numbers(at, |[byte]| i64::from(byte != 0))),
            Kind::Signed(1) => Values::Integers(self.numbers(at, |bytes| i8::from_ne_bytes(bytes).into())),
            Kind::Signed(2) => Values::Integers(self.numbers(at, |bytes| i16::from_ne_bytes(bytes).into())),
            Kind::Signed(4) => Values::Integers(self.numbers(at, |bytes| i32::from_ne_bytes(bytes).into())),
            Kind::Unsigned(1) => Values::Integers(self.numbers(at, |[byte]| byte.into())),
            Kind::Unsigned(2) => Values::Integers(self.numbers(at, |bytes| u16::from_ne_bytes(bytes).into())),
            Kind::Unsigned(4) => Values::Integers(self.numbers(at, |bytes| u32::from_ne_bytes(bytes).into())),
            Kind::Signed(_) | Kind::Unsigned(_) => Values::Integers(self.numbers(at, i64::from_ne_bytes)),
            Kind::Text(_) if member.variable => {
                let pointers = self.numbers(at, |bytes| usize::from_ne_bytes(bytes) as *const c_char);
                let bytes = |text: *const c_char| {
                    // SAFETY: HDF5 stored a null or a terminated string, which lives as long as these rows.
                    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_bytes())
                };
                Values::Texts(Texts::from_keys(
                    pointers.into_iter().map(|one| bytes(one).unwrap_or_default()),
                    text,
                ))
            }
            Kind::Text(size) => Values::Texts(Texts::from_keys(self.cells(at, size), text)),
        }
    }
}

impl Drop for RawRows<'_> {
    fn drop(&mut self) {
        if self.reader.has_pointers()
            && let Ok(space) = Dataspace::try_new(self.bytes.len() / self.reader.row_size)
        {
            let (row_type, rows) = (self.reader.row_type.id(), self.bytes.as_mut_ptr().cast());
            // SAFETY: the buffer holds that many rows of this type, each read by HDF5 or still zero.
            sync(|| unsafe { H5Treclaim(row_type, space.id(), H5P_DEFAULT, rows) });
        }
    }
}
