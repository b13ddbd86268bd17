//! The Node-API glue. `src/addon/addon.ts` is its only caller.

pub mod batch;
mod failure;
pub mod files;
pub mod kernel;
pub mod light_tables;
pub mod output;
pub mod random;
pub mod simulator;
mod slot;
pub mod table;
pub mod work;
