//! The Node-API glue. `src/addon/addon.ts` is its only caller.

pub mod arrays;
pub mod buffy;
pub mod calibration;
pub mod city;
pub mod detsim;
pub mod diomira;
mod failure;
pub mod files;
pub mod hypathia;
pub mod inputs;
pub mod kernel;
pub mod light_tables;
pub mod output;
pub mod pmap_states;
pub mod random;
pub mod raw_states;
pub mod report;
pub mod run;
pub mod sensors;
mod slot;
pub mod states;
pub mod stored_events;
pub mod survey;
pub mod table;
pub mod table_handles;
mod tasks;
pub mod work;
