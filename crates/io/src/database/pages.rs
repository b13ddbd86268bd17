//! Scans a table straight from the database file's pages (<https://sqlite.org/fileformat2.html>).
//!
//! IC's tables have no index, and its table of noise holds 20 million rows, of which a run needs 3%. SQLite
//! takes over a second to look at them all. This reads only plain tables of numbers, and gives up at
//! anything else, damage included: SQLite then does the work, or says what is wrong.

use rayon::prelude::*;
use rusqlite::Connection;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

const INTERIOR: u8 = 5;
const LEAF: u8 = 13;
/// Small enough to be still in the processor's cache when it is scanned.
const BYTES_PER_READ: usize = 1 << 17;
const READS_PER_JOB: usize = 64;

/// In parts, the `wanted` columns of the rows with MinRun ≤ `run` and a MaxRun that is NULL or ≥ `run`.
pub(super) fn rows_of_run<const N: usize>(
    database: &Connection,
    table: &str,
    wanted: [&str; N],
    run: i64,
) -> Option<Vec<Vec<[f64; N]>>> {
    let layout = Layout::of(database, table, wanted)?;
    let path = database.path()?;
    let root = "SELECT rootpage FROM sqlite_master WHERE type = 'table' AND name = ?1 COLLATE NOCASE";
    let mut pages = Pages::open(path)?;
    let leaves = pages.leaves(database.query_row(root, [table], |row| row.get(0)).ok()?)?;
    let pages_per_read = BYTES_PER_READ / pages.size;
    let scan = |leaves: &[u32]| {
        let (mut pages, mut unwanted, mut rows) = (Pages::open(path)?, None, Vec::new());
        let size = pages.size;
        let neighbours = leaves.chunk_by(|page, next| page.checked_add(1) == Some(*next));
        for some in neighbours.flat_map(|neighbours| neighbours.chunks(pages_per_read)) {
            for page in pages.read(some[0], some.len())?.chunks(size) {
                layout.scan(page, run as f64, &mut unwanted, &mut rows)?;
            }
        }
        Some(rows)
    };
    leaves.par_chunks(READS_PER_JOB * pages_per_read).map(scan).collect()
}

struct Pages {
    file: File,
    size: usize,
    count: u64,
    bytes: Vec<u8>,
}

impl Pages {
    fn open(path: &str) -> Option<Self> {
        // The newest rows may be in the write-ahead log instead.
        if std::fs::metadata(format!("{path}-wal")).is_ok_and(|log| log.len() > 0) {
            return None;
        }
        let (mut file, mut header) = (File::open(path).ok()?, [0; 18]);
        file.read_exact(&mut header).ok()?;
        // The largest size, 65536, is written as 1.
        let size = usize::from(header[16]) << 8 | usize::from(header[17]) << 16;
        let count = file.metadata().ok()?.len().checked_div(size as u64)?;
        (size <= BYTES_PER_READ).then_some(Self { file, size, count, bytes: Vec::new() })
    }

    fn read(&mut self, first: u32, count: usize) -> Option<&[u8]> {
        self.bytes.resize(count * self.size, 0);
        self.file.seek(SeekFrom::Start(u64::from(first.checked_sub(1)?) * self.size as u64)).ok()?;
        self.file.read_exact(&mut self.bytes).ok()?;
        Some(&self.bytes)
    }

    /// The pages of a tree that hold its rows, in the order of the file. They all lie at one depth.
    fn leaves(&mut self, root: u32) -> Option<Vec<u32>> {
        const DEEPEST: usize = 20;
        let (mut level, most) = (vec![root], self.count);
        for _ in 0..DEEPEST {
            if self.read(level[0], 1)?[0] == LEAF {
                level.sort_unstable();
                return level.is_sorted_by(|page, next| page < next).then_some(level);
            }
            let mut below = Vec::new();
            for number in level {
                let page = self.read(number, 1).filter(|page| page[0] == INTERIOR)?;
                for place in cells(page, 12)?.chain([8]) {
                    below.push(u32::from_be_bytes(*page.get(place..)?.first_chunk()?));
                }
                if below.len() as u64 > most {
                    return None;
                }
            }
            level = below;
        }
        None
    }
}

/// Where each cell of a page starts.
fn cells(page: &[u8], header: usize) -> Option<impl Iterator<Item = usize>> {
    let count = usize::from(u16::from_be_bytes([page[3], page[4]]));
    let places = page.get(header..header + 2 * count)?.as_chunks().0;
    Some(places.iter().map(|&place| usize::from(u16::from_be_bytes(place))))
}

/// The places of the wanted columns in a table that starts with MinRun and MaxRun.
struct Layout<const N: usize>([usize; N]);

impl<const N: usize> Layout<N> {
    fn of(database: &Connection, table: &str, wanted: [&str; N]) -> Option<Self> {
        let mut query = database.prepare("SELECT name, hidden FROM pragma_table_xinfo(?1)").ok()?;
        let columns = query.query_map([table], |row| row.try_into()).ok()?;
        let columns: Vec<(String, i64)> = columns.collect::<Result<_, _>>().ok()?;
        let place = |name: &str| columns.iter().position(|(known, _)| known.eq_ignore_ascii_case(name));
        let all_stored = columns.iter().all(|(_, hidden)| *hidden == 0);
        let places: Vec<usize> = wanted.into_iter().map(place).collect::<Option<_>>()?;
        (all_stored && (place("MinRun")?, place("MaxRun")?) == (0, 1))
            .then_some(Self(places.try_into().ok()?))
    }

    /// Rows of one range of runs mostly come together, so each is first held against the last that was `unwanted`.
    fn scan(
        &self,
        page: &[u8],
        run: f64,
        unwanted: &mut Option<Likeness>,
        rows: &mut Vec<[f64; N]>,
    ) -> Option<()> {
        if page[0] != LEAF {
            return None;
        }
        let mut likeness = *unwanted;
        for place in cells(page, 8)? {
            let cell = page.get(place..)?;
            if likeness.is_some_and(|likeness| likeness.matches(cell)) {
                continue;
            }
            // A cell is its record's size, a row id and the record: a type for each column, then the values.
            let (&size, rest) = cell.split_first().filter(|(size, _)| **size < 0x80)?;
            let id_bytes = 1 + rest.iter().take(8).position(|byte| *byte < 0x80)?;
            let record = rest.get(id_bytes..id_bytes + usize::from(size))?;
            let (header, mut values) = record.split_at_checked(usize::from(*record.first()?))?;
            let mut row = [f64::NAN; 16];
            for (value, &kind) in row.iter_mut().zip(header.get(1..).filter(|types| types.len() >= 2)?) {
                *value = number(kind, &mut values)?;
            }
            if row[0].is_nan() {
                return None;
            }
            if row[0] > run || row[1] < run {
                likeness = Likeness::of(cell, id_bytes, header).or(likeness);
                continue;
            }
            let wanted = self.0.map(|column| row.get(column).copied().unwrap_or(f64::NAN));
            rows.push(Some(wanted).filter(|wanted| !wanted.iter().any(|value| value.is_nan()))?);
        }
        *unwanted = likeness;
        Some(())
    }
}

/// The bytes that a value of each type takes.
const SIZES: [usize; 10] = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0];

/// Tells from two words of a cell that it has the same MinRun and MaxRun as another.
#[derive(Clone, Copy)]
struct Likeness {
    /// Where the values start.
    values_at: usize,
    /// Of the first word, the bits that fix that place and the two types. Of the second, the two values.
    masks: [u64; 2],
    bits: [u64; 2],
}

impl Likeness {
    fn of(cell: &[u8], id_bytes: usize, header: &[u8]) -> Option<Self> {
        let run_bytes = SIZES[usize::from(header[1])] + SIZES[usize::from(header[2])];
        if id_bytes > 4 || run_bytes > 7 {
            return None;
        }
        // The top bit of each byte tells how long the size and the row id are.
        let head = 0x80_8080_8080 >> (8 * (4 - id_bytes)) | 0xff_ffff << (8 * (1 + id_bytes));
        let (values_at, masks) = (1 + id_bytes + header.len(), [head, (1 << (8 * run_bytes)) - 1]);
        Some(Self { values_at, masks, bits: Self::masked(cell, values_at, masks)? })
    }

    #[inline]
    fn matches(&self, cell: &[u8]) -> bool {
        Self::masked(cell, self.values_at, self.masks) == Some(self.bits)
    }

    #[inline]
    fn masked(cell: &[u8], values_at: usize, masks: [u64; 2]) -> Option<[u64; 2]> {
        let word = |at: usize| Some(u64::from_le_bytes(*cell.get(at..)?.first_chunk()?));
        Some([word(0)? & masks[0], word(values_at)? & masks[1]])
    }
}

/// Takes a value off the front of `values`. NULL is NaN.
#[inline]
fn number(kind: u8, values: &mut &[u8]) -> Option<f64> {
    let bytes = values.split_off(..*SIZES.get(usize::from(kind))?)?;
    Some(match kind {
        0 => f64::NAN,
        7 => f64::from_be_bytes(bytes.try_into().ok()?),
        8 | 9 => f64::from(kind - 8),
        _ => {
            bytes[1..].iter().fold(i64::from(bytes[0] as i8), |sum, &byte| sum << 8 | i64::from(byte)) as f64
        }
    })
}
