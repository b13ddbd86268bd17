//! The Node-API glue. `src/addon/addon.ts` is its only caller.

pub mod arrays;
pub mod batch;
mod failure;
pub mod files;
pub mod kernel;
pub mod light_tables;
pub mod output;
pub mod random;
pub mod sensors;
pub mod simulator;
mod slot;
pub mod table;
pub mod table_handles;
pub mod work;
