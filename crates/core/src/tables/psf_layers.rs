//! An upper bound of the PSF that is quick to draw from, for any sensor layout and any shape.
//!
//! The PSF is cut by height into layers, like a wedding cake. A layer is zero beyond its radius, so a grid
//! can list, for each cell, the few sensors that it may reach. A candidate picks an electron and a place in
//! its list; lists count as long as the longest, which makes the rate the same everywhere.

use super::psf::Rings;
use super::{index_below, keep_if};
use crate::electrons::Electrons;
use crate::random::Stream;
use rayon::prelude::*;

const CELLS_PER_RADIUS: f64 = 3.0;
const MOST_CELLS_PER_SIDE: f64 = 256.0;
const MOST_LAYERS: usize = 32;

/// Square cells, `side` of them along each axis.
#[derive(Clone, Copy)]
struct Grid {
    origin: [f64; 2],
    cells_per_mm: f64,
    side: usize,
}

pub(super) struct Layer {
    floor: f64,
    height: f64,
    grid: Grid,
    /// Cell `c` lists `sensors[starts[c]..starts[c + 1]]`.
    starts: Vec<u32>,
    sensors: Vec<u16>,
    longest_list: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    /// It is kept if this lies under the PSF's part in the layer, times the electron's photons.
    pub level: f64,
    pub electron: u32,
    /// At first its cell of the grid, and later its row of the PSF.
    pub index: u32,
    /// At first its place in the cell's list.
    pub sensor: u16,
}

/// The lower corner and the side of a square that holds every sensor.
fn bounding_square(positions: &[[f64; 2]]) -> ([f64; 2], f64) {
    let extreme = |pick: fn(f64, f64) -> f64| {
        positions.iter().fold(positions[0], |found, at| [pick(found[0], at[0]), pick(found[1], at[1])])
    };
    let (low, high) = (extreme(f64::min), extreme(f64::max));
    (low, (high[0] - low[0]).max(high[1] - low[1]))
}

/// `totals` holds the sum over slices of each row, and a last zero.
pub(super) fn cut_into_layers(positions: &[[f64; 2]], rings: Rings, totals: &[f64]) -> Vec<Layer> {
    let mut highest_from = totals.to_vec();
    for row in (0..rings.count).rev() {
        highest_from[row] = highest_from[row].max(highest_from[row + 1]);
    }
    // Each layer covers half the area of the one below, down to about one sensor.
    let spacing = bounding_square(positions).1 / (positions.len() as f64).sqrt();
    let mut edges = vec![rings.count];
    loop {
        let inner = (edges[edges.len() - 1] as f64 / std::f64::consts::SQRT_2) as usize;
        if inner == 0 || (inner as f64 * rings.step) < 0.4 * spacing || edges.len() == MOST_LAYERS {
            break;
        }
        edges.push(inner);
    }
    edges.push(0);

    (edges.par_windows(2))
        .filter(|edge| highest_from[edge[1]] > highest_from[edge[0]])
        .map(|edge| {
            let radius = if edge[0] == rings.count { rings.reach } else { edge[0] as f64 * rings.step };
            Layer::new(positions, radius, highest_from[edge[0]], highest_from[edge[1]])
        })
        .collect()
}

impl Layer {
    pub fn candidates_per_photon(&self) -> f64 {
        self.height * f64::from(self.longest_list)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.starts[..]) + size_of_val(&self.sensors[..])
    }

    /// Fills `out` with the candidates whose place in their cell's list holds a sensor.
    pub fn propose(
        &self,
        electrons: Electrons,
        brightest: f64,
        stream: &mut Stream,
        out: &mut Vec<Candidate>,
    ) {
        let count =
            stream.poisson(self.candidates_per_photon() * brightest * electrons.len() as f64) as usize;
        let Self { height, longest_list, grid, .. } = *self;
        let mut in_registers = stream.clone();
        out.clear();
        out.extend((0..count).map(|_| {
            let (electron, place, uniform) =
                in_registers.two_below_and_uniform(electrons.len() as u32, longest_list);
            Candidate { level: uniform * height * brightest, electron, index: 0, sensor: place as u16 }
        }));
        *stream = in_registers;
        for Candidate { electron, index, .. } in out.iter_mut() {
            let (x, y) = (electrons.x[*electron as usize], electrons.y[*electron as usize]);
            *index = (grid.cell_along(0, x) * grid.side + grid.cell_along(1, y)) as u32;
        }
        let (starts, sensors) = (&self.starts[..], &self.sensors[..]);
        keep_if(out, |Candidate { index: cell, sensor, .. }| {
            let place = starts[*cell as usize] + u32::from(*sensor);
            *sensor = sensors[place as usize];
            place < starts[*cell as usize + 1]
        });
    }

    /// The part of a PSF value that lies in this layer; negative if there is none.
    #[inline]
    pub fn filled(&self, value: f64) -> f64 {
        if value - self.floor < self.height { value - self.floor } else { self.height }
    }

    fn new(positions: &[[f64; 2]], radius: f64, floor: f64, top: f64) -> Self {
        // Rounding must never leave out a sensor that the exact distance would reach.
        let radius = radius * (1.0 + 1e-9) + 1e-6;
        let (corner, span) = bounding_square(positions);
        let extent = span + 2.0 * radius;
        let cell = (radius / CELLS_PER_RADIUS).max(extent / MOST_CELLS_PER_SIDE);
        let side = (extent / cell) as usize + 1;
        let grid = Grid { origin: corner.map(|along| along - radius), cells_per_mm: 1.0 / cell, side };
        let mut layer = Self {
            floor,
            height: top - floor,
            grid,
            starts: Vec::new(),
            sensors: Vec::new(),
            longest_list: 0,
        };

        let mut reached = Vec::new();
        let mut next = vec![0u32; side * side + 1];
        for (sensor, &[x, y]) in positions.iter().enumerate() {
            for column in grid.cell_along(0, x - radius)..=grid.cell_along(0, x + radius) {
                let left = grid.origin[0] + column as f64 * cell;
                let gap = (left - x).max(x - left - cell).max(0.0);
                let half_chord = (radius * radius - gap * gap).max(0.0).sqrt();
                let first = column * side + grid.cell_along(1, y - half_chord);
                let cells = first..column * side + grid.cell_along(1, y + half_chord) + 1;
                next[cells.clone()].iter_mut().for_each(|count| *count += 1);
                reached.push((sensor as u16, cells));
            }
        }
        layer.longest_list = next.iter().copied().max().unwrap_or(0);
        let mut listed = 0;
        for place in &mut next {
            listed += std::mem::replace(place, listed);
        }
        layer.starts = next.clone();
        // The padding lets a draw read past the end of the last list before it is discarded.
        layer.sensors = vec![0; (listed + layer.longest_list) as usize];
        for (sensor, cells) in reached {
            for place in &mut next[cells] {
                layer.sensors[*place as usize] = sensor;
                *place += 1;
            }
        }
        layer
    }
}

impl Grid {
    /// A point off the grid gets the nearest cell; it is beyond the radius of all that cell's sensors.
    #[inline]
    fn cell_along(&self, axis: usize, position: f64) -> usize {
        index_below((position - self.origin[axis]) * self.cells_per_mm, self.side)
    }
}
