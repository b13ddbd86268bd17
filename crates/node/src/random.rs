//! Random streams and distributions. Draws are quick, so they run on the calling thread.

use crate::failure::{Failure, now, whole};
use crate::work::{Promise, Work};
use detsim_core::error::require_equal_lengths;
use detsim_core::limits;
use detsim_core::random::{Direction, DirectionBounds, Distribution, Key, PiecewiseLinear, Points, Stream};
use detsim_core::response::Draws;
use napi::Env;
use napi::bindgen_prelude::Float64ArraySlice;
use napi_derive::napi;

#[napi]
pub struct NativeDistribution {
    distribution: Distribution,
}

#[napi]
impl NativeDistribution {
    /// The parameters are: uniform (low, high), coin (probability), die (sides), choice (the weights),
    /// normal (mean, sigma), poisson (mean), binomial (trials, probability), exponential (mean).
    #[napi(constructor)]
    pub fn new(
        #[napi(
            ts_arg_type = "'uniform' | 'coin' | 'die' | 'choice' | 'normal' | 'poisson' | 'binomial' | 'exponential'"
        )]
        kind: String,
        parameters: Vec<f64>,
    ) -> napi::Result<Self> {
        now(|| {
            let distribution = match (kind.as_str(), &parameters[..]) {
                ("uniform", &[low, high]) => Distribution::uniform(low, high),
                ("coin", &[heads]) => Distribution::coin(heads),
                ("die", &[sides]) => Distribution::die(sides),
                ("choice", weights) => Distribution::choice(weights),
                ("normal", &[mean, sigma]) => Distribution::normal(mean, sigma),
                ("poisson", &[mean]) => Distribution::poisson(mean),
                ("binomial", &[trials, probability]) => Distribution::binomial(trials, probability),
                ("exponential", &[mean]) => Distribution::exponential(mean),
                _ => {
                    return Err(Failure::argument(format!(
                        "no {kind} distribution has {} parameters",
                        parameters.len()
                    )));
                }
            }?;
            Ok(Self { distribution })
        })
    }

    #[napi(factory)]
    pub fn piecewise_linear(x: Vec<f64>, density: Vec<f64>) -> napi::Result<Self> {
        now(|| Ok(Self { distribution: Distribution::PiecewiseLinear(PiecewiseLinear::new(&x, &density)?) }))
    }
}

#[napi(object)]
pub struct NativeDirectionBounds {
    pub min_cos_theta: f64,
    pub max_cos_theta: f64,
    pub min_phi: f64,
    pub max_phi: f64,
    pub bidirectional: bool,
    pub exclude: bool,
    /// Nine numbers, row by row.
    pub rotation: Vec<f64>,
}

#[napi]
pub struct NativePoints {
    points: Points,
}

#[napi]
impl NativePoints {
    #[napi(factory)]
    pub fn disc(radius: f64) -> napi::Result<Self> {
        now(|| Ok(Self { points: Points::disc(radius)? }))
    }

    #[napi(factory)]
    pub fn ball(radius: f64) -> napi::Result<Self> {
        now(|| Ok(Self { points: Points::ball(radius)? }))
    }

    #[napi(factory)]
    pub fn direction(bounds: NativeDirectionBounds) -> napi::Result<Self> {
        now(|| {
            let (&[x, y, z], []) = bounds.rotation.as_chunks::<3>() else {
                return Err(Failure::argument("a rotation is a matrix of 3 × 3 numbers"));
            };
            let direction = Direction::new(DirectionBounds {
                cos_theta: [bounds.min_cos_theta, bounds.max_cos_theta],
                phi: [bounds.min_phi, bounds.max_phi],
                bidirectional: bounds.bidirectional,
                exclude: bounds.exclude,
                rotation: [x, y, z],
            })?;
            Ok(Self { points: Points::Direction(direction) })
        })
    }
}

#[napi]
pub struct NativeStream {
    key: Key,
    stream: Stream,
}

#[napi]
impl NativeStream {
    fn of(key: Key) -> Self {
        Self { key, stream: key.stream() }
    }

    #[napi(constructor)]
    pub fn new(seed: f64) -> napi::Result<Self> {
        // The label keeps a user's streams apart from those of a simulation with the same seed.
        now(|| Ok(Self::of(Key::from_seed(whole("the seed", seed)? as u64).child(1 << 63))))
    }

    /// An independent stream that depends on the label, and not on what has been drawn.
    #[napi]
    pub fn child(&self, label: f64) -> napi::Result<NativeStream> {
        now(|| Ok(Self::of(self.key.child(whole("the label", label)? as u64))))
    }

    #[napi]
    pub fn draw(&mut self, distribution: &NativeDistribution) -> f64 {
        distribution.distribution.draw(&mut self.stream)
    }

    /// Gives what as many single draws would.
    #[napi]
    pub fn fill(
        &mut self,
        distribution: &NativeDistribution,
        #[napi(ts_arg_type = "Float64Array")] mut out: Float64ArraySlice,
    ) -> napi::Result<()> {
        now(|| {
            limits::DRAWS.check(out.len() as f64)?;
            // SAFETY: JavaScript waits for this call, and no other reference to the array exists in it.
            unsafe { out.as_mut() }.fill_with(|| distribution.distribution.draw(&mut self.stream));
            Ok(())
        })
    }

    #[napi(ts_return_type = "[number, number, number]")]
    pub fn draw_point(&mut self, points: &NativePoints) -> Vec<f64> {
        points.points.draw(&mut self.stream).into()
    }

    /// Fills three equal parts of `out` with the x, the y and the z of as many single draws.
    #[napi]
    pub fn fill_points(
        &mut self,
        points: &NativePoints,
        #[napi(ts_arg_type = "Float64Array")] mut out: Float64ArraySlice,
    ) -> napi::Result<()> {
        now(|| {
            let count = limits::DRAWS.check((out.len() / 3) as f64)?;
            require_equal_lengths(&[("the array", out.len()), ("its three parts", 3 * count)])?;
            // SAFETY: JavaScript waits for this call, and no other reference to the array exists in it.
            let out = unsafe { out.as_mut() };
            for at in 0..count {
                [out[at], out[count + at], out[2 * count + at]] = points.points.draw(&mut self.stream);
            }
            Ok(())
        })
    }
}

#[napi]
impl Work {
    /// For benchmarks: makes about `count` normal or uniform draws as the sensors' noise does, and drops them.
    #[napi(ts_return_type = "Promise<void>")]
    pub fn draw_noise<'env>(&self, env: &'env Env, normal: bool, count: f64) -> Promise<'env> {
        const BLOCK: usize = 4096;
        const MOST: usize = 10_000_000;
        self.start(env, move |compute| {
            let Ok(count @ ..=MOST) = whole("count", count) else {
                return Err(Failure::argument(format!("count is {count}; give a whole number up to {MOST}")));
            };
            let mut draws = Draws::new(Key::from_seed(0), compute.level);
            let (mut normals, mut words) = ([0.0; BLOCK], [0; BLOCK]);
            for _ in 0..count.div_ceil(BLOCK) {
                match normal {
                    true => draws.fill_normal(std::hint::black_box(&mut normals)),
                    false => draws.fill(std::hint::black_box(&mut words)),
                }
            }
            Ok(())
        })
    }
}
