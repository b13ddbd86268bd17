//! The cities, each little more than its steps and its file, and the machine that they share.

pub mod buffy;
mod city;
pub mod detsim;
pub mod diomira;
pub mod engine;
mod event;
pub mod hypathia;
mod route;
mod threads;
mod triggering;

pub use city::{City, Feed, Stepped};
pub use event::{Event, Keep, Log, State, Truth};
pub use route::{Events, Leg, Route};
pub use threads::Threads;
