//! HDF5 and SQLite files, into and out of the core's types.

pub mod codec;
pub mod database;
pub mod describe;
mod error;
pub mod h5;
pub mod input;
pub mod light_tables;
pub mod output;
mod signature;
pub mod table;

pub use error::{Error, Result, Warning};
