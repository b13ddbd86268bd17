//! Unit vectors, uniform over a part of the sphere. Areas on the sphere are areas in (cos θ, φ).

use super::{Distribution, Stream};
use crate::{Result, ensure};
use std::f64::consts::{PI, TAU};

/// θ is measured from +z, and φ from +x towards +y.
#[derive(Clone, Copy)]
pub struct DirectionBounds {
    pub cos_theta: [f64; 2],
    pub phi: [f64; 2],
    /// Adds the reflection in the origin.
    pub bidirectional: bool,
    /// Takes the complement, after `bidirectional` and before `rotation`.
    pub exclude: bool,
    pub rotation: [[f64; 3]; 3],
}

#[derive(Clone, Copy)]
struct Patch {
    cos_theta: [f64; 2],
    phi: [f64; 2],
}

impl Patch {
    fn holds(&self, (cos_theta, phi): (f64, f64)) -> bool {
        (self.cos_theta[0]..=self.cos_theta[1]).contains(&cos_theta)
            && (self.phi[0]..=self.phi[1]).contains(&phi)
    }

    fn at(&self, along_cos_theta: f64, along_phi: f64) -> (f64, f64) {
        let between = |[low, high]: [f64; 2], share: f64| low + (high - low) * share;
        (between(self.cos_theta, along_cos_theta), between(self.phi, along_phi))
    }

    fn draw(&self, stream: &mut Stream) -> (f64, f64) {
        self.at(stream.uniform(), stream.uniform())
    }

    fn sides(&self) -> [f64; 2] {
        [self.cos_theta[1] - self.cos_theta[0], self.phi[1] - self.phi[0]]
    }
}

fn reflected((cos_theta, phi): (f64, f64)) -> (f64, f64) {
    (-cos_theta, (phi + PI) % TAU)
}

enum Region {
    OneWay(Patch),
    BothWays(Patch),
    /// What an exclusion leaves, cut into patches, so that no draw is rejected however little that is.
    Remainder {
        patches: Vec<Patch>,
        by_area: Distribution,
    },
}

pub struct Direction {
    region: Region,
    rotation: [[f64; 3]; 3],
}

impl Direction {
    pub fn new(bounds: DirectionBounds) -> Result<Self> {
        let DirectionBounds { cos_theta, phi, bidirectional, exclude, rotation } = bounds;
        for (name, [low, high], least, most) in [("cos θ", cos_theta, -1.0, 1.0), ("φ", phi, 0.0, TAU)] {
            for end in [low, high] {
                ensure!(
                    (least..=most).contains(&end),
                    "a bound of {name} is {end}; it must be from {least} to {most}"
                );
            }
            ensure!(low <= high, "no direction is left: {name} must be at least {low} and at most {high}");
        }
        require_rotation(&rotation)?;
        let patch = Patch { cos_theta, phi };
        let region = match (exclude, bidirectional) {
            (true, _) => remainder(patch, bidirectional)?,
            (false, true) => Region::BothWays(patch),
            (false, false) => Region::OneWay(patch),
        };
        Ok(Self { region, rotation })
    }

    pub fn draw(&self, stream: &mut Stream) -> [f64; 3] {
        let (cos_theta, phi) = match &self.region {
            Region::OneWay(patch) => patch.draw(stream),
            Region::Remainder { patches, by_area } => patches[by_area.draw(stream) as usize].draw(stream),
            Region::BothWays(patch) => loop {
                let point = patch.draw(stream);
                // Where the patch overlaps its reflection, points would come twice as often.
                if !patch.holds(reflected(point)) || stream.uniform() < 0.5 {
                    break if stream.uniform() < 0.5 { point } else { reflected(point) };
                }
            },
        };
        let sin_theta = ((1.0 - cos_theta) * (1.0 + cos_theta)).max(0.0).sqrt();
        let unrotated = [sin_theta * libm::cos(phi), sin_theta * libm::sin(phi), cos_theta];
        self.rotation.map(|row| dot(&row, &unrotated))
    }
}

fn remainder(excluded: Patch, bidirectional: bool) -> Result<Region> {
    /// A patch thinner than this is an artefact of rounding, such as cos(π / 2).
    const SLIVER: f64 = 4e-15;
    let sorted = |mut edges: [f64; 6]| {
        edges.sort_by(f64::total_cmp);
        edges
    };
    let ([cos_low, cos_high], [phi_low, phi_high]) = (excluded.cos_theta, excluded.phi);
    let cos_edges = sorted([-1.0, 1.0, cos_low, cos_high, -cos_low, -cos_high]);
    let phi_edges = sorted([0.0, TAU, phi_low, phi_high, (phi_low + PI) % TAU, (phi_high + PI) % TAU]);
    let patches: Vec<Patch> = (cos_edges.windows(2))
        .flat_map(|cos| {
            phi_edges.windows(2).map(|phi| Patch { cos_theta: [cos[0], cos[1]], phi: [phi[0], phi[1]] })
        })
        .filter(|patch| patch.sides().iter().all(|&side| side > SLIVER))
        .filter(|patch| {
            let centre = patch.at(0.5, 0.5);
            !(excluded.holds(centre) || bidirectional && excluded.holds(reflected(centre)))
        })
        .collect();
    ensure!(!patches.is_empty(), "no direction is left: the exclusion covers the whole sphere");
    let areas: Vec<f64> = patches.iter().map(|patch| patch.sides().iter().product()).collect();
    Ok(Region::Remainder { patches, by_area: Distribution::choice(&areas)? })
}

fn dot(a: &[f64; 3], b: &[f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn require_rotation([a, b, c]: &[[f64; 3]; 3]) -> Result<()> {
    let cross = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
    let deviations = [dot(a, a) - 1.0, dot(b, b) - 1.0, dot(c, c) - 1.0, dot(a, b), dot(a, c), dot(b, c)];
    ensure!(
        deviations.iter().all(|deviation| deviation.abs() < 1e-6) && dot(&cross, c) > 0.0,
        "the matrix is not a rotation: its rows must be orthonormal and right-handed"
    );
    Ok(())
}
