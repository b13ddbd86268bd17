use crate::error::{require_equal_lengths, require_finite};
use crate::scratch::{Scratch, give};
use crate::{Error, Result, limits};
use std::ops::Range;

/// Electrons at the gate of the EL gap, as borrowed columns.
#[derive(Clone, Copy)]
pub struct Electrons<'a> {
    pub x: &'a [f64],
    pub y: &'a [f64],
    pub t: &'a [f64],
    pub photons: &'a [i32],
}

impl<'a> Electrons<'a> {
    pub fn checked(x: &'a [f64], y: &'a [f64], t: &'a [f64], photons: &'a [i32]) -> Result<Self> {
        require_equal_lengths(&[("x", x.len()), ("y", y.len()), ("t", t.len()), ("photons", photons.len())])?;
        limits::LISTED_ELECTRONS.check(x.len() as f64)?;
        for (name, column) in [("x", x), ("y", y), ("t", t)] {
            require_finite(name, column)?;
        }
        if photons.iter().fold(0, |bits, count| bits | count) < 0
            && let Some(row) = photons.iter().position(|&count| count < 0)
        {
            return Err(Error::Invalid(format!(
                "photons is {} in row {row}; it must be 0 or more",
                photons[row]
            )));
        }
        Ok(Self { x, y, t, photons })
    }

    pub fn len(&self) -> usize {
        self.x.len()
    }

    pub fn is_empty(&self) -> bool {
        self.x.is_empty()
    }

    pub fn slice(&self, rows: Range<usize>) -> Self {
        Self {
            x: &self.x[rows.clone()],
            y: &self.y[rows.clone()],
            t: &self.t[rows.clone()],
            photons: &self.photons[rows],
        }
    }

    pub fn halves(&self) -> (Self, Self) {
        let middle = self.len() / 2;
        (self.slice(0..middle), self.slice(middle..self.len()))
    }

    pub fn total_photons(&self) -> u64 {
        self.photons.iter().map(|&count| count as u64).sum()
    }
}

#[derive(Clone, Default)]
pub struct ElectronList {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub t: Vec<f64>,
    pub photons: Vec<i32>,
}

impl ElectronList {
    /// In this thread's scratch memory, to which [`Self::recycle`] returns it.
    pub fn zeroed(len: usize) -> Self {
        let [x, y, t] = [(); 3].map(|()| Scratch::filled(len, 0.0).into_vec());
        Self { x, y, t, photons: Scratch::filled(len, 0).into_vec() }
    }

    /// Empties the list, and keeps its memory for this thread's next one.
    pub fn recycle(&mut self) {
        let Self { x, y, t, photons } = std::mem::take(self);
        [x, y, t].into_iter().for_each(give);
        give(photons);
    }

    pub fn view(&self) -> Electrons<'_> {
        Electrons { x: &self.x, y: &self.y, t: &self.t, photons: &self.photons }
    }
}
