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
        let (mut pages, mut rows) = (Pages::open(path)?, Vec::new());
        let size = pages.size;
        let neighbours = leaves.chunk_by(|page, next| page.checked_add(1) == Some(*next));
        for some in neighbours.flat_map(|neighbours| neighbours.chunks(pages_per_read)) {
            for page in pages.read(some[0], some.len())?.chunks(size) {
                layout.scan(page, run as f64, &mut rows)?;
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

    fn scan(&self, page: &[u8], run: f64, rows: &mut Vec<[f64; N]>) -> Option<()> {
        if page[0] != LEAF {
            return None;
        }
        let mut unwanted = None;
        for place in cells(page, 8)? {
            // A cell is its record's size, a row id and the record: a type for each column, then the values.
            let (&size, rest) = page.get(place..)?.split_first().filter(|(size, _)| **size < 0x80)?;
            let id_bytes = 1 + rest.iter().take(8).position(|byte| *byte < 0x80)?;
            let record = rest.get(id_bytes..id_bytes + usize::from(size))?;
            let (header, values) = record.split_at_checked(usize::from(*record.first()?))?;
            let types = header.get(1..)?;

            // Rows of one range of runs mostly come together, so the last verdict mostly holds.
            let runs = runs_as_stored(types, values);
            if runs.is_some() && runs == unwanted {
                continue;
            }
            let (mut row, mut values) = ([f64::NAN; 16], values);
            for (value, &kind) in row.iter_mut().zip(types) {
                *value = number(kind, &mut values)?;
            }
            if types.len() < 2 || row[0].is_nan() {
                return None;
            }
            if row[0] > run || row[1] < run {
                unwanted = runs;
                continue;
            }
            let wanted = self.0.map(|column| row.get(column).copied().unwrap_or(f64::NAN));
            rows.push(Some(wanted).filter(|wanted| !wanted.iter().any(|value| value.is_nan()))?);
        }
        Some(())
    }
}

/// The bytes that a value of each type takes.
const SIZES: [usize; 10] = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0];

/// The types and the bytes of the first two columns, if those are quick to get.
#[inline]
fn runs_as_stored(types: &[u8], values: &[u8]) -> Option<([u8; 2], u64)> {
    let types: [u8; 2] = *types.first_chunk()?;
    let bytes = SIZES.get(usize::from(types[0]))? + SIZES.get(usize::from(types[1]))?;
    let word = match values.first_chunk() {
        Some(word) => u64::from_le_bytes(*word),
        None => values.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    (bytes < 8).then(|| (types, word & ((1 << (8 * bytes)) - 1)))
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
