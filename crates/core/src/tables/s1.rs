//! The S1 table: one row of values for each point of an xyz grid.

use super::pmt::require_coordinates;
use super::{PointRows, column_at, cumulative_rows};
use crate::error::{require_equal_lengths, require_positive};
use crate::random::Stream;
use crate::{Result, limits};

/// The distinct values of one coordinate, ascending.
struct Axis(Vec<f64>);

impl Axis {
    fn new(positions: &[f64]) -> Self {
        let mut distinct = positions.to_vec();
        distinct.sort_unstable_by(f64::total_cmp);
        distinct.dedup();
        Self(distinct)
    }

    /// The index of the nearest value, the lower on a tie.
    fn nearest(&self, position: f64) -> usize {
        let above = self.0.partition_point(|&value| value < position).min(self.0.len() - 1);
        above - usize::from(above > 0 && position <= (self.0[above - 1] + self.0[above]) / 2.0)
    }
}

/// Photoelectrons in each PMT per photon of S1: the row at the nearest of the table's x, of its y and of its z,
/// the lower on a tie. Lengths are in mm.
///
/// ```
/// use detsim_core::tables::{PointRows, S1Table};
///
/// let rows = PointRows { x: &[0.0, 0.0], y: &[0.0, 0.0], sensors: 2, values: &[0.125, 0.25, 0.25, 0.5] };
/// let table = S1Table::new(rows, &[0.0, 500.0], 200.0)?;
/// let total_at = |z| table.row(30.0, 40.0, z).map(|row| row.total());
/// assert_eq!([250.0, 251.0, 501.0].map(total_at), [Some(0.375), Some(0.75), None]);
/// # Ok::<(), detsim_core::Error>(())
/// ```
pub struct S1Table {
    sensors: usize,
    radius: f64,
    axes: [Axis; 3],
    row_of_node: Vec<Option<u32>>,
    cumulative: Vec<f64>,
}

/// The light that the PMTs see from one place.
pub struct S1Row<'a>(&'a [f64]);

impl S1Row<'_> {
    /// Photoelectrons per photon, over all PMTs.
    pub fn total(&self) -> f64 {
        self.0[self.0.len() - 1]
    }

    pub fn value(&self, sensor: usize) -> f64 {
        self.0[sensor] - sensor.checked_sub(1).map_or(0.0, |before| self.0[before])
    }

    pub fn draw_sensor(&self, stream: &mut Stream) -> u32 {
        column_at(self.0, stream.uniform() * self.total()).min(self.0.len() - 1) as u32
    }
}

impl S1Table {
    pub fn new(rows: PointRows, z: &[f64], radius: f64) -> Result<Self> {
        require_positive("the active radius", radius)?;
        require_equal_lengths(&[("x", rows.x.len()), ("z", z.len())])?;
        require_coordinates("z", z)?;
        let sensors = limits::SENSORS.check(rows.sensors as f64)?;
        let cumulative = cumulative_rows(&rows.scaled(1.0)?, sensors);
        let axes = [rows.x, rows.y, z].map(Axis::new);
        let nodes = limits::LATTICE_NODES.check(axes.iter().map(|axis| axis.0.len() as f64).product())?;
        let mut table = Self { sensors, radius, axes, row_of_node: vec![None; nodes], cumulative };
        for (row, &z) in z.iter().enumerate() {
            let node = table.node(rows.x[row], rows.y[row], z);
            table.row_of_node[node].get_or_insert(row as u32);
        }
        Ok(table)
    }

    pub fn sensors(&self) -> usize {
        self.sensors
    }

    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// Roughly the memory that the table holds.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.row_of_node[..]) + size_of_val(&self.cumulative[..])
    }

    fn node(&self, x: f64, y: f64, z: f64) -> usize {
        self.axes
            .iter()
            .zip([x, y, z])
            .fold(0, |node, (axis, position)| node * axis.0.len() + axis.nearest(position))
    }

    /// None beyond the radius, outside the range of z, or where the table has no row.
    pub fn row(&self, x: f64, y: f64, z: f64) -> Option<S1Row<'_>> {
        let depths = &self.axes[2].0;
        let inside =
            (x * x + y * y).sqrt() <= self.radius && (depths[0]..=depths[depths.len() - 1]).contains(&z);
        let row = inside.then(|| self.row_of_node[self.node(x, y, z)])?? as usize;
        Some(S1Row(&self.cumulative[row * self.sensors..(row + 1) * self.sensors]))
    }
}
