//! A density that is given at points, and is a straight line between them.

use super::{Distribution, Stream};
use crate::error::{require_equal_lengths, require_non_negative};
use crate::{Result, ensure};

/// A draw picks a segment in proportion to its area, (x₁ − x₀)(a + b)/2, where a and b are the densities at
/// its ends. It then inverts the segment's cumulative distribution at a uniform u:
///
/// x = x₀ + (x₁ − x₀) · u(a + b) / (a + √(a² + u(b² − a²)))
///
/// This form of the quadratic's root loses no digits when a is close to b.
///
/// ```
/// use detsim_core::random::{Key, PiecewiseLinear};
///
/// let ramp = PiecewiseLinear::new(&[0.0, 3.0], &[0.0, 1.0])?;
/// let mut stream = Key::from_seed(1).stream();
/// let mean = (0..10_000).map(|_| ramp.draw(&mut stream)).sum::<f64>() / 10_000.0;
/// assert!((mean - 2.0).abs() < 0.03);
/// # Ok::<(), detsim_core::Error>(())
/// ```
pub struct PiecewiseLinear {
    x: Vec<f64>,
    density: Vec<f64>,
    by_area: Box<Distribution>,
}

impl PiecewiseLinear {
    /// `x` must not fall; a repeated value makes a step. The density need not be normalised.
    pub fn new(x: &[f64], density: &[f64]) -> Result<Self> {
        require_equal_lengths(&[("x", x.len()), ("density", density.len())])?;
        ensure!(x.len() >= 2, "x has {} points; a density needs at least 2", x.len());
        for (index, &value) in density.iter().enumerate() {
            require_non_negative("the density", value).map_err(|error| error.at(format!("point {index}")))?;
        }
        for (index, ends) in x.windows(2).enumerate() {
            let (from, to) = (ends[0], ends[1]);
            ensure!(
                from <= to && (to - from).is_finite(),
                "x goes from {from} to {to} after point {index}; it must be finite, and in rising order"
            );
        }
        let highest = density.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let density: Vec<f64> = density.iter().map(|value| value / highest).collect();
        let areas: Vec<f64> = (x.windows(2).zip(density.windows(2)))
            .map(|(x, density)| (density[0] + density[1]) / 2.0 * (x[1] - x[0]))
            .collect();
        ensure!(
            areas.iter().any(|&area| area > 0.0),
            "the density encloses no area; it must be above 0 somewhere"
        );
        Ok(Self { x: x.to_vec(), density, by_area: Box::new(Distribution::choice(&areas)?) })
    }

    pub fn draw(&self, stream: &mut Stream) -> f64 {
        let at = self.by_area.draw(stream) as usize;
        let (from, to) = (self.x[at], self.x[at + 1]);
        let (a, b) = (self.density[at], self.density[at + 1]);
        // Scaled so that a + b = 1, which keeps the squares from vanishing.
        let (a, b) = (a / (a + b), b / (a + b));
        let u = stream.uniform();
        let share = if u > 0.0 { u / (a + (a * a + u * (b - a)).max(0.0).sqrt()) } else { 0.0 };
        (from + (to - from) * share).min(to)
    }
}
