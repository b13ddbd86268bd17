//! detsim's physics: one event on its way from hits to light. Each state has a type, and each step of
//! [`Simulator`] takes one to the next.
//!
//! ```
//! # use detsim_core::event::{Physics, Simulator, Tables};
//! # use detsim_core::hits::{Hit, Volume};
//! # use detsim_core::tables::{Geometry, LightTable, PointRows, S1Table};
//! # use detsim_core::trigger::Readout;
//! # use std::sync::Arc;
//! # struct Flat(Geometry);
//! # impl LightTable for Flat {
//! #     fn geometry(&self) -> &Geometry { &self.0 }
//! #     fn value(&self, _: f64, _: f64, _: usize, _: usize) -> f64 { 0.01 }
//! # }
//! # let flat = Arc::new(Flat(Geometry::new(1, 1, 6.0, 200.0)?));
//! # let s1 = S1Table::new(PointRows { x: &[0.0], y: &[0.0], sensors: 1, values: &[0.0] }, &[0.0], 200.0)?;
//! # let tables = Tables { s1: Arc::new(s1), pmt: flat.clone(), sipm: flat };
//! # let readout = Readout {
//! #     pmt_width: 25.0, sipm_width: 1e3, max_time: 1e7, length: 8e5, pre_trigger: 1e5,
//! #     trigger_threshold: 0.0, rate: 5e-10,
//! # };
//! let physics = Physics {
//!     ws: 40e-6, wi: 20e-6, fano_factor: 0.15, conde_policarpo_factor: 1.0, el_gain: 400.0,
//!     drift_velocity: 1e-3, el_drift_velocity: 2.5e-3, lifetime: 1e6,
//!     transverse_diffusion: 0.3, longitudinal_diffusion: 0.1,
//! };
//! // The PMT of these tables sees 1% of the EL photons.
//! let simulator = Simulator::new(physics, readout, tables, 1)?;
//! let compute = detsim_core::Compute::default();
//! let hit = Hit { x: 0.0, y: 0.0, z: 500.0, time: 0.0, energy: 0.2, volume: Volume::Active };
//!
//! let deposits = simulator.select(0, vec![hit]);
//! let ionized = simulator.ionize(deposits)?;
//! let drifted = simulator.drift(ionized, &compute)?;
//! let detected = simulator.detect(&drifted, &compute)?;
//!
//! let due = 0.2 / 20e-6 * (-0.5f64).exp() * 400.0 * 0.01;
//! assert!((detected.light.pmt.total() as f64 / due - 1.0).abs() < 0.04);
//! # Ok::<(), detsim_core::Error>(())
//! ```

mod cloud;
mod parameters;
mod scintillation;
mod simulator;
mod states;

pub use cloud::Cloud;
pub use parameters::Physics;
pub use scintillation::sample_s1;
pub use simulator::{Simulator, Tables};
pub use states::{Deposits, Detected, Drifted, Ionized};
