use crate::{Result, ensure};
use xxhash_rust::xxh3::xxh3_64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Volume {
    /// Gives S1 light and electrons.
    Active,
    /// Gives S1 light only.
    Buffer,
    Other,
}

impl Volume {
    pub fn from_label(label: &str) -> Self {
        match label {
            "ACTIVE" => Self::Active,
            "BUFFER" => Self::Buffer,
            _ => Self::Other,
        }
    }
}

/// An energy deposit. `z` is the drift distance to the gate.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub x: f64,
    pub y: f64,
    pub z: f64,
    pub time: f64,
    pub energy: f64,
    pub volume: Volume,
}

impl Hit {
    fn numbers(&self) -> [(&'static str, f64); 5] {
        [("x", self.x), ("y", self.y), ("z", self.z), ("time", self.time), ("energy", self.energy)]
    }

    pub fn check(&self) -> Result<()> {
        for (name, value) in self.numbers() {
            ensure!(value.is_finite(), "{name} is {value}; correct or remove this hit");
        }
        ensure!(
            self.energy >= 0.0,
            "energy is negative ({} MeV); correct or remove this hit",
            self.energy as f32
        );
        Ok(())
    }
}

/// Tells apart events that share an id. It sees single precision, as nexus stores, so that the width of
/// a file's columns does not change it.
pub fn fingerprint(hits: &[Hit]) -> u64 {
    let mut bytes = Vec::with_capacity(hits.len() * 21);
    for hit in hits {
        for (_, value) in hit.numbers() {
            // Adding zero turns -0 into +0.
            bytes.extend((value as f32 + 0.0).to_le_bytes());
        }
        bytes.push(hit.volume as u8);
    }
    xxh3_64(&bytes)
}
