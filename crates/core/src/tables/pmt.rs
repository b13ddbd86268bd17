//! The S2 table of the PMTs: one row of values for each point of an xy lattice.

use super::{
    Accumulator, Detection, Geometry, LightTable, Thinning, index_below, keep_if, require_ratio,
    scaled_probabilities,
};
use crate::compute::{LANES, Lanes};
use crate::electrons::Electrons;
use crate::error::{require_equal_lengths, require_finite, require_positive};
use crate::random::Stream;
use crate::s2::Arrivals;
use crate::scratch::Scratch;
use crate::{Compute, Result, ensure, limits};
use fearless_simd::dispatch;
use rayon::prelude::*;
use rstar::{RTree, primitives::GeomWithData};

/// Points in the xy plane with a value for each sensor, row by row.
#[derive(Clone, Copy)]
pub struct PointRows<'a> {
    pub x: &'a [f64],
    pub y: &'a [f64],
    pub sensors: usize,
    pub values: &'a [f64],
}

impl PointRows<'_> {
    pub(super) fn scaled(&self, scale: f64) -> Result<Vec<f64>> {
        require_equal_lengths(&[("x", self.x.len()), ("y", self.y.len())])?;
        require_coordinates("x", self.x)?;
        require_coordinates("y", self.y)?;
        ensure!(
            self.sensors > 0 && self.values.len() == self.x.len() * self.sensors,
            "there are {} values for {} points and {} sensors; give one for each point and sensor",
            self.values.len(),
            self.x.len(),
            self.sensors
        );
        scaled_probabilities(self.values, self.sensors, scale)
    }
}

/// Keeps squared distances finite and exact enough.
pub(super) fn require_coordinates(name: &str, values: &[f64]) -> Result<()> {
    require_finite(name, values)?;
    ensure!(values.iter().all(|value| value.abs() <= 1e9), "{name} reaches beyond 1e9 mm; check its unit");
    Ok(())
}

/// The nodes along one axis that pass through the table's points and cover the active circle.
struct Axis {
    first: f64,
    pitch: f64,
    nodes_per_mm: f64,
    nodes: usize,
}

impl Axis {
    fn new(points: &[f64], pitch: f64, radius: f64) -> Result<Self> {
        require_positive("the pitch", pitch)?;
        require_coordinates("the pitch or the radius", &[pitch, radius])?;
        let lowest = points.iter().copied().fold(f64::INFINITY, f64::min);
        let first = lowest - ((lowest + radius) / pitch).ceil() * pitch;
        let nodes = limits::LATTICE_NODES.check((((radius - first) / pitch).ceil() + 1.0).abs())?;
        Ok(Self { first, pitch, nodes_per_mm: 1.0 / pitch, nodes: nodes.max(1) })
    }

    #[inline(always)]
    fn nearest(&self, position: f64) -> usize {
        index_below((position - self.first) * self.nodes_per_mm + 0.5, self.nodes)
    }

    fn position(&self, node: usize) -> f64 {
        self.first + node as f64 * self.pitch
    }
}

/// The PMTs' S2 table, with the whole gap as one slice.
///
/// A position goes to the nearest node of the lattice through the table's points, and a node has the row of
/// the point nearest to it: value(x, y, sensor) = ratio × row(node(x, y))\[sensor\].
///
/// ```
/// use detsim_core::tables::{LightTable, PmtTable, PointRows};
///
/// let rows = PointRows { x: &[0.0, 20.0], y: &[0.0, 0.0], sensors: 2, values: &[0.1, 0.2, 0.3, 0.4] };
/// let table = PmtTable::new(rows, [20.0, 20.0], 6.0, 100.0, 0.5)?;
/// assert_eq!(table.value(9.0, 0.0, 1, 0), 0.5 * 0.2);
/// // No point lies at the node (80, 40), so it has the row of (20, 0).
/// assert_eq!(table.value(75.0, 33.0, 1, 0), 0.5 * 0.4);
/// # Ok::<(), detsim_core::Error>(())
/// ```
pub struct PmtTable {
    geometry: Geometry,
    x: Axis,
    y: Axis,
    row_of_node: Vec<u32>,
    /// For each tile of sensors, its part of every row.
    tiles: Vec<Vec<Lanes>>,
    largest_value: f64,
}

impl PmtTable {
    /// The pitches in x and y, the EL gap and the active radius are in mm. `ratio` is the data/MC ratio.
    pub fn new(rows: PointRows, pitch: [f64; 2], gap: f64, radius: f64, ratio: f64) -> Result<Self> {
        let geometry = Geometry::new(rows.sensors, 1, gap, radius)?;
        require_ratio(ratio)?;
        let values = rows.scaled(ratio)?;
        let (x, y) = (Axis::new(rows.x, pitch[0], radius)?, Axis::new(rows.y, pitch[1], radius)?);
        let nodes = limits::LATTICE_NODES.check(x.nodes as f64 * y.nodes as f64)?;

        let points = (0..rows.x.len()).map(|row| GeomWithData::new([rows.x[row], rows.y[row]], row as u32));
        let tree = RTree::bulk_load(points.collect());
        let row_of_node = (0..nodes)
            .map(|node| [x.position(node / y.nodes), y.position(node % y.nodes)])
            .map(|node| tree.nearest_neighbor(&node).map_or(0, |point| point.data))
            .collect();

        let tile_of = |tile: usize| {
            let lanes = |row: &[f64]| {
                Lanes(std::array::from_fn(|lane| *row.get(tile * LANES + lane).unwrap_or(&0.0)))
            };
            values.chunks_exact(rows.sensors).map(lanes).collect()
        };
        let tiles = (0..rows.sensors.div_ceil(LANES)).map(tile_of).collect();
        let largest_value = values.iter().copied().fold(0.0, f64::max);
        Ok(Self { geometry, x, y, row_of_node, tiles, largest_value })
    }

    #[inline]
    fn row(&self, x: f64, y: f64) -> u32 {
        self.row_of_node[self.node(x, y) as usize]
    }

    #[inline(always)]
    fn node(&self, x: f64, y: f64) -> u32 {
        self.x.nearest(x) as u32 * self.y.nodes as u32 + self.y.nearest(y) as u32
    }

    /// The arithmetic of a few electrons is done in vectors, and then their look-ups one by one.
    #[inline(always)]
    fn deposits(&self, Arrivals { electrons, binning, lit, .. }: Arrivals) -> Scratch<Deposit> {
        const FEW: usize = 256;
        const NO_LIGHT: u32 = u32::MAX;
        let (mut deposits, mut nodes, mut bins) =
            (Scratch::with_capacity(electrons.len()), [0; FEW], [0; FEW]);
        for first in (0..electrons.len()).step_by(FEW) {
            let Electrons { x, y, t, photons } = electrons.slice(first..electrons.len().min(first + FEW));
            for ((node, bin), ((&x, &y), &t)) in nodes.iter_mut().zip(&mut bins).zip(x.iter().zip(y).zip(t)) {
                let time = binning.deposit_time(binning.phase(t), 0);
                let is_lit =
                    self.geometry.is_active(x, y) & (time >= 0.0) & (time < binning.bins as u32 as f64);
                *node = self.node(x, y);
                *bin = if is_lit { index_below(time, binning.bins) as u32 } else { NO_LIGHT };
            }
            for ((&node, &bin), &photons) in nodes.iter().zip(&bins).zip(photons) {
                if bin != NO_LIGHT {
                    let row = self.row_of_node[node as usize];
                    deposits.push(Deposit { row, slot: lit.slot(bin), photons: photons.into() });
                }
            }
        }
        deposits
    }
}

/// Electrons that one thread turns into deposits at a time.
const STRETCH: usize = 1 << 14;

struct Deposit {
    row: u32,
    slot: u32,
    photons: f64,
}

impl LightTable for PmtTable {
    fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.row_of_node[..])
            + self.tiles.iter().map(|tile| size_of_val(&tile[..])).sum::<usize>()
    }

    fn value(&self, x: f64, y: f64, sensor: usize, _slice: usize) -> f64 {
        self.tiles[sensor / LANES][self.row(x, y) as usize].0[sensor % LANES]
    }

    fn accumulator<'a>(&'a self, arrivals: Arrivals<'a>, compute: &'a Compute) -> Accumulator<'a> {
        let stretch = |first: usize| {
            let electrons = arrivals.electrons.slice(first..arrivals.most().min(first + STRETCH));
            dispatch!(compute.level, _ => self.deposits(Arrivals { electrons, ..arrivals }))
        };
        let stretches: Vec<_> = (0..arrivals.most()).into_par_iter().step_by(STRETCH).map(stretch).collect();
        Box::new(move |tile, slots| {
            for deposits in &stretches {
                dispatch!(compute.level, _ => add_rows(deposits, &self.tiles[tile], slots));
            }
        })
    }

    fn thinning(&self) -> Option<&dyn Thinning> {
        Some(self)
    }
}

#[inline(always)]
fn add_rows(deposits: &[Deposit], rows: &[Lanes], slots: &mut [Lanes]) {
    for deposit in deposits {
        let (row, sums) = (rows[deposit.row as usize], &mut slots[deposit.slot as usize]);
        for lane in 0..LANES {
            sums.0[lane] += deposit.photons * row.0[lane];
        }
    }
}

impl Thinning for PmtTable {
    fn candidates_per_photon(&self) -> f64 {
        self.largest_value * self.geometry.sensors as f64
    }

    fn pair_cost(&self) -> f64 {
        0.01
    }

    fn thin(&self, electrons: Electrons, brightest: f64, stream: &mut Stream) -> Scratch<Detection> {
        const REJECTED: u16 = 1;
        let aims: Scratch<(u32, i32)> = (electrons.x.iter().zip(electrons.y).zip(electrons.photons))
            .map(|((&x, &y), &photons)| (self.row(x, y), photons))
            .collect();
        let bound = self.largest_value * brightest;
        let candidates = stream.poisson(self.candidates_per_photon() * brightest * aims.len() as f64);
        let candidate = |_| {
            let (electron, sensor, uniform) =
                stream.two_below_and_uniform(aims.len() as u32, self.geometry.sensors as u32);
            let (row, photons) = aims[electron as usize];
            let value = self.tiles[sensor as usize / LANES][row as usize].0[sensor as usize % LANES];
            // The table has one slice, which leaves that field free to carry the verdict.
            let slice = if uniform * bound < value * f64::from(photons) { 0 } else { REJECTED };
            Detection { electron, sensor: sensor as u16, slice }
        };
        let mut detections: Scratch<Detection> = (0..candidates).map(candidate).collect();
        keep_if(&mut detections, |detection| detection.slice != REJECTED);
        detections
    }
}
