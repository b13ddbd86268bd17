//! Bounds far above real use, checked before allocating. `docs/limits.md` lists them.

use crate::{Error, Result};

pub struct Limit {
    pub what: &'static str,
    pub most: usize,
    remedy: &'static str,
}

impl Limit {
    const fn new(what: &'static str, most: usize, remedy: &'static str) -> Self {
        Self { what, most, remedy }
    }

    /// Takes a float, so that a size can be checked before it overflows an integer.
    pub fn check(&self, wanted: f64) -> Result<usize> {
        if wanted <= self.most as f64 {
            return Ok(wanted as usize);
        }
        let wanted = if wanted < 1e15 { format!("{wanted:.0}") } else { format!("{wanted:.2e}") };
        Err(Error::Limit(format!(
            "{wanted} {} is beyond the limit of {}; {}",
            self.what, self.most, self.remedy
        )))
    }
}

const WIDTHS: &str = "check the units of the lengths and bin widths";
const COARSER: &str = "use a coarser table";

pub const ELECTRONS: Limit =
    Limit::new("electrons in one event", 1_000_000_000, "check that energies are in MeV, and the unit of wi");
pub const LISTED_ELECTRONS: Limit =
    Limit::new("electrons in one list", 100_000_000, "work on them in parts, or do not ask for the list");
pub const S1_PHOTOELECTRONS: Limit = Limit::new(
    "S1 photoelectrons in one event",
    100_000_000,
    "check that energies are in MeV, and the unit of ws",
);
pub const HITS: Limit = Limit::new("hits in one event", 50_000_000, "check the event_id column");
pub const WINDOW_BINS: Limit = Limit::new("bins in one window", 2_000_000_000, WIDTHS);
pub const BUFFER_BINS: Limit = Limit::new("bins in one buffer", 100_000_000, WIDTHS);
pub const GAP_BINS: Limit = Limit::new(
    "bins to cross the EL gap",
    1_000_000,
    "check the units of the bin width and el_drift_velocity",
);
pub const LIT_VALUES: Limit =
    Limit::new("lit bins over all sensors", 1 << 28, "use wider bins or a shorter window");
pub const RAW_SAMPLES: Limit =
    Limit::new("raw samples of one kind in a buffer", 1 << 27, "use shorter buffers");
pub const SENSORS: Limit = Limit::new("sensors of one kind", 65_535, "check the list of sensors");
pub const SLICES: Limit = Limit::new("slices of the EL gap", 250, COARSER);
pub const TABLE_VALUES: Limit = Limit::new("values in one table", 200_000_000, COARSER);
pub const COLUMNS: Limit = Limit::new("columns in an HDF5 table", 10_000, "check that the file is whole");
pub const LATTICE_NODES: Limit =
    Limit::new("lattice nodes in a light table", 20_000_000, "check its pitch and its radius");
pub const NOISE_BINS: Limit =
    Limit::new("bins in a noise spectrum", 16_384, "give all SiPMs the same bin centres");
pub const NOISE_LEVELS: Limit =
    Limit::new("ADC levels in one SiPM's noise", 16_384, "check its gain and the bins of its spectrum");
pub const PMAP_CHARGES: Limit =
    Limit::new("charges of one kind of sensor in a PMap", 100_000_000, "use wider slices, or shorter peaks");
pub const HUM_ROWS: Limit =
    Limit::new("frequencies of low-frequency noise", 4096, "check the runs of their rows");
pub const DRAWS: Limit = Limit::new("random draws in one call", 100_000_000, "draw them in parts");

pub const ALL: [&Limit; 19] = [
    &ELECTRONS,
    &LISTED_ELECTRONS,
    &S1_PHOTOELECTRONS,
    &HITS,
    &WINDOW_BINS,
    &BUFFER_BINS,
    &GAP_BINS,
    &LIT_VALUES,
    &RAW_SAMPLES,
    &SENSORS,
    &SLICES,
    &TABLE_VALUES,
    &COLUMNS,
    &LATTICE_NODES,
    &NOISE_BINS,
    &NOISE_LEVELS,
    &PMAP_CHARGES,
    &HUM_ROWS,
    &DRAWS,
];
