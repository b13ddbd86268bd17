//! IC's SQLite database of sensors and their constants.

mod calibration;
mod new_database;
mod noise;
mod pages;
mod pmts;
mod sensors;

pub use calibration::{Calibration, read_calibration};
pub use new_database::write_sensors;
pub use noise::read_noise_spectra;
pub use pmts::read_pmt_constants;
pub use sensors::{Sensor, read_sensors};

use crate::error::refuse;
use crate::signature::{Format, require_format};
use crate::{Error, Result};
use rusqlite::{Connection, ErrorCode, OpenFlags};
use std::time::Duration;

/// Run 0 stands for Monte Carlo, which uses the calibration of this run.
const MONTE_CARLO_RUN: i64 = 3012;
const WAIT_FOR_A_WRITER: Duration = Duration::from_secs(2);

/// The run whose rows a configuration's `run_number` selects: those with MinRun ≤ run ≤ MaxRun.
pub fn selected_run(run_number: i32) -> i64 {
    if run_number == 0 { MONTE_CARLO_RUN } else { i64::from(run_number).abs() }
}

/// Opens a database to read, also on a file system that has no locks. The caller puts the path on errors.
pub fn open(path: &str) -> Result<Connection> {
    require_format(path, Format::Sqlite)?;
    // SQLite reports missing locks as it does a writer's lock. A writer's journal tells them apart.
    let has_journal =
        |suffix| std::fs::metadata(format!("{path}{suffix}")).is_ok_and(|journal| journal.len() > 0);
    let being_written = has_journal("-journal") || has_journal("-wal");
    let wait = if being_written { WAIT_FOR_A_WRITER } else { Duration::ZERO };
    let error = match begin_reading(path, "mode=ro", wait) {
        Ok(database) => return Ok(database),
        Err(error) => error,
    };
    use ErrorCode::{CannotOpen, DatabaseBusy, FileLockingProtocolFailed, ReadOnly, SystemIoFailure};
    match error.sqlite_error_code() {
        Some(CannotOpen | DatabaseBusy | FileLockingProtocolFailed | ReadOnly | SystemIoFailure) => {
            if being_written {
                refuse!(
                    "another program is writing it, or stopped half way; let it finish, or copy it again"
                );
            }
            Ok(begin_reading(path, "immutable=1", wait)?)
        }
        _ => Err(error.into()),
    }
}

fn uri(path: &str, parameter: &str) -> String {
    let escaped: String = path.bytes().map(|byte| format!("%{byte:02X}")).collect();
    format!("file:{escaped}?{parameter}")
}

/// All later queries see the database as it is now.
fn begin_reading(path: &str, parameter: &str, wait: Duration) -> rusqlite::Result<Connection> {
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    let database = Connection::open_with_flags(uri(path, parameter), flags)?;
    database.busy_timeout(wait)?;
    database.execute_batch("BEGIN")?;
    database.query_row("SELECT count(*) FROM sqlite_master", [], |_| Ok(()))?;
    Ok(database)
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        let cause = error.to_string();
        let cause = cause.split(" in SELECT").next().unwrap_or_default();
        Self::Input(format!(
            "cannot be read as IC's sensor database ({cause}); check the path, or copy it again"
        ))
    }
}
