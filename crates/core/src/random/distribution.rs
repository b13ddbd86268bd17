//! Distributions whose constructors validate, so that drawing cannot fail.

use super::{Direction, PiecewiseLinear, Stream};
use crate::error::{require_non_negative, require_positive};
use crate::{Error, Result, ensure};
use rand::RngExt;
use rand_distr::weighted::WeightedAliasIndex;
use rand_distr::{UnitBall, UnitDisc};

const LARGEST_EXACT_INTEGER: f64 = ((1u64 << 53) - 1) as f64;

/// A distribution of numbers.
pub enum Distribution {
    Uniform { low: f64, high: f64 },
    Coin { heads: f64 },
    Die { sides: u64 },
    Choice(WeightedAliasIndex<f64>),
    Normal { mean: f64, sigma: f64 },
    Poisson { mean: f64 },
    Binomial { trials: u64, probability: f64 },
    Exponential { mean: f64 },
    PiecewiseLinear(PiecewiseLinear),
}

fn require_probability(value: f64) -> Result<()> {
    ensure!((0.0..=1.0).contains(&value), "the probability is {value}; it must be from 0 to 1");
    Ok(())
}

fn whole_number(name: &str, value: f64, least: f64) -> Result<u64> {
    ensure!(
        (least..=LARGEST_EXACT_INTEGER).contains(&value) && value.fract() == 0.0,
        "{name} is {value}; it must be a whole number from {least} to 2^53 - 1"
    );
    Ok(value as u64)
}

impl Distribution {
    /// Uniform on [low, high).
    pub fn uniform(low: f64, high: f64) -> Result<Self> {
        ensure!(
            low < high && (high - low).is_finite(),
            "the range from {low} to {high} is empty or endless; give finite ends, the lower first"
        );
        Ok(Self::Uniform { low, high })
    }

    /// 1 with the given probability, otherwise 0.
    pub fn coin(heads: f64) -> Result<Self> {
        require_probability(heads).map(|()| Self::Coin { heads })
    }

    /// Each of `0..sides` equally often.
    pub fn die(sides: f64) -> Result<Self> {
        Ok(Self::Die { sides: whole_number("the number of sides", sides, 1.0)? })
    }

    /// An index in proportion to its weight, in constant time (Walker's alias method).
    pub fn choice(weights: &[f64]) -> Result<Self> {
        for (index, &weight) in weights.iter().enumerate() {
            require_non_negative("the weight", weight)
                .map_err(|error| error.at(format!("choice {index}")))?;
        }
        let largest = weights.iter().copied().fold(0.0, f64::max);
        ensure!(largest > 0.0, "a choice needs at least one weight above 0");
        WeightedAliasIndex::new(weights.iter().map(|weight| weight / largest).collect())
            .map(Self::Choice)
            .map_err(|error| Error::Invalid(format!("the weights cannot be used: {error}")))
    }

    pub fn normal(mean: f64, sigma: f64) -> Result<Self> {
        ensure!(mean.is_finite(), "the mean is {mean}; it must be finite");
        require_non_negative("sigma", sigma).map(|()| Self::Normal { mean, sigma })
    }

    pub fn poisson(mean: f64) -> Result<Self> {
        ensure!((0.0..=1e15).contains(&mean), "the mean is {mean}; it must be from 0 to 1e15");
        Ok(Self::Poisson { mean })
    }

    pub fn binomial(trials: f64, probability: f64) -> Result<Self> {
        require_probability(probability)?;
        Ok(Self::Binomial { trials: whole_number("the number of trials", trials, 0.0)?, probability })
    }

    pub fn exponential(mean: f64) -> Result<Self> {
        require_positive("the mean", mean).map(|()| Self::Exponential { mean })
    }

    pub fn draw(&self, stream: &mut Stream) -> f64 {
        match *self {
            // Rounding could otherwise reach the open end.
            Self::Uniform { low, high } => (low + (high - low) * stream.uniform()).min(high.next_down()),
            Self::Coin { heads } => f64::from(stream.uniform() < heads),
            Self::Die { sides } => stream.0.random_range(0..sides) as f64,
            Self::Choice(ref alias) => stream.0.sample(alias) as f64,
            Self::Normal { mean, sigma } => mean + sigma * stream.normal(),
            Self::Poisson { mean } => stream.poisson(mean) as f64,
            Self::Binomial { trials, probability } => stream.binomial(trials, probability) as f64,
            Self::Exponential { mean } => mean * stream.exponential(),
            Self::PiecewiseLinear(ref density) => density.draw(stream),
        }
    }
}

/// A distribution of points in space.
pub enum Points {
    Disc { radius: f64 },
    Ball { radius: f64 },
    Direction(Direction),
}

impl Points {
    /// Uniform within a circle about the origin, at z = 0.
    pub fn disc(radius: f64) -> Result<Self> {
        require_non_negative("the radius", radius).map(|()| Self::Disc { radius })
    }

    /// Uniform within a sphere about the origin.
    pub fn ball(radius: f64) -> Result<Self> {
        require_non_negative("the radius", radius).map(|()| Self::Ball { radius })
    }

    pub fn draw(&self, stream: &mut Stream) -> [f64; 3] {
        match self {
            Self::Disc { radius } => {
                let [x, y]: [f64; 2] = stream.0.sample(UnitDisc);
                [x * radius, y * radius, 0.0]
            }
            Self::Ball { radius } => stream.0.sample::<[f64; 3], _>(UnitBall).map(|along| along * radius),
            Self::Direction(direction) => direction.draw(stream),
        }
    }
}
