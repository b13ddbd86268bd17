//! Says what a file is before a library is left to fail on it.

use crate::error::{STILL_OPEN, refuse};
use crate::{Error, Result};
use std::fs::TryLockError;
use std::io::{ErrorKind, Read, Seek, SeekFrom};

const HDF5: &[u8] = b"\x89HDF\r\n\x1a\n";
const SQLITE: &[u8] = b"SQLite format 3\0";
const LFS_POINTER: &[u8] = b"version https://git-lfs";

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Hdf5,
    Sqlite,
}

fn unreadable(error: std::io::Error) -> Error {
    Error::Input(match error.kind() {
        ErrorKind::NotFound => "there is no such file; check the path".into(),
        _ => format!("cannot be opened ({error}); check the path and its permissions"),
    })
}

/// HDF5 locks a file for as long as it writes it. Where locks do not work, nothing can be known.
pub fn require_idle(path: &str) -> Result<()> {
    let unlocked = matches!(std::env::var("HDF5_USE_FILE_LOCKING").as_deref(), Ok("FALSE" | "0"));
    let is_locked = |file: std::fs::File| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock));
    if !unlocked && std::path::Path::new(path).is_file() && std::fs::File::open(path).is_ok_and(is_locked) {
        refuse!("{STILL_OPEN}");
    }
    Ok(())
}

pub fn require_format(path: &str, wanted: Format) -> Result<()> {
    // Opening a named pipe would wait for ever.
    let metadata = std::fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        refuse!("this is a folder or a device; give a file");
    }
    let mut file = std::fs::File::open(path).map_err(unreadable)?;
    let mut bytes_at = |offset: u64| {
        let mut bytes = Vec::new();
        file.seek(SeekFrom::Start(offset))
            .and_then(|_| (&file).take(32).read_to_end(&mut bytes))
            .map_err(unreadable)?;
        Ok::<_, Error>(bytes)
    };
    let head = bytes_at(0)?;
    let mut found = head.starts_with(SQLITE).then_some(Format::Sqlite);
    // HDF5's signature may follow a user block of 512 bytes or a power of two more.
    for offset in [0].into_iter().chain((9..40).map(|power| 1 << power)).take_while(|&at| at < metadata.len())
    {
        if found.is_none() && bytes_at(offset)?.starts_with(HDF5) {
            found = Some(Format::Hdf5);
        }
    }
    let name = |format| if format == Format::Hdf5 { "an HDF5 file" } else { "an SQLite database" };
    match found {
        Some(format) if format == wanted => Ok(()),
        Some(format) => refuse!("this is {}, where {} is needed; check the path", name(format), name(wanted)),
        None if head.is_empty() => refuse!("the file is empty; copy or make it again"),
        None if head.starts_with(LFS_POINTER) => {
            refuse!("this is a Git LFS pointer, not the file itself; run `git lfs pull` in its repository")
        }
        None => refuse!("this is not {}; check the path", name(wanted)),
    }
}
