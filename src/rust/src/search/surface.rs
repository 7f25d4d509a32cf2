//! The objective with its walls, as a function of some of a chart's coordinates.

use super::chart::{variables, DIRECTIONS};
use super::walls::tether;
use super::{bfgs, excesses, Chart};
use crate::data::Sample;
use crate::objective;
use crate::special::matrix::Matrix;
use crate::special::Real;

/// The strengths of the barrier, in units of log-likelihood, as it is lowered.
const BARRIERS: [f64; 3] = [3e-3, 1e-4, 1e-6];

#[derive(Clone)]
pub struct Point {
    pub u: Vec<f64>,
    pub value: f64,
}

#[derive(Clone)]
pub struct Surface<'a> {
    pub chart: &'a Chart<'a>,
    pub sample: &'a Sample,
    /// The coordinates that move; the others are held where they are.
    pub moving: Vec<usize>,
    /// None leaves out the walls and barriers.
    pub barrier: Option<f64>,
}

impl<'a> Surface<'a> {
    pub fn new(chart: &'a Chart<'a>, sample: &'a Sample, held: &[usize]) -> Self {
        Self {
            chart,
            sample,
            moving: (0..chart.free.len()).filter(|i| !held.contains(i)).collect(),
            barrier: Some(BARRIERS[0]),
        }
    }

    pub fn bare(self) -> Self {
        Self { barrier: None, ..self }
    }

    fn at<T: Real>(&self, u: &[T]) -> Option<T> {
        let problem = &self.chart.problem;
        let composite = self.chart.composite(u)?;
        let (mut walls, mut barriers) = (T::constant(0.0), T::constant(0.0));
        if self.barrier.is_some() {
            walls = tether(self.chart, u);
            excesses(self.chart, u, &composite, |x| walls = walls + x * x, |x| barriers = barriers + x * x);
        }
        if !(walls.value() < 9.0) {
            return None;
        }
        let sum = objective::total(&composite, self.sample, problem.tuning, problem.control);
        let value = sum * (problem.data.size() / self.sample.total) + walls + barriers * self.barrier.unwrap_or(0.0);
        value.value().is_finite().then_some(value)
    }

    /// Infinite where there is no distribution.
    pub fn value(&self, u: &[f64]) -> f64 {
        self.at(u).unwrap_or(f64::INFINITY)
    }

    /// Fills in the gradient in the moving coordinates too.
    pub fn value_and_gradient(&self, u: &[f64], gradient: &mut [f64]) -> f64 {
        match self.moving.len() {
            0 => Some(self.value(u)),
            1..=4 => self.differentiate::<4>(u, gradient),
            _ => self.differentiate::<DIRECTIONS>(u, gradient),
        }
        .filter(|_| gradient.iter().all(|slope| slope.is_finite()))
        .unwrap_or(f64::INFINITY)
    }

    fn differentiate<const N: usize>(&self, u: &[f64], gradient: &mut [f64]) -> Option<f64> {
        self.moving.chunks(N).zip(gradient.chunks_mut(N)).try_fold(0.0, |_, (directions, slopes)| {
            let found = self.at(&variables::<N>(u, directions))?;
            slopes.copy_from_slice(&found.gradient[..slopes.len()]);
            Some(found.value)
        })
    }

    /// Central differences of the exact gradient.
    pub fn hessian(&self, u: &[f64]) -> Option<Matrix> {
        let size = self.moving.len();
        // A foreign family's gradient is itself a difference, and too rough for a short step.
        let step = if self.chart.problem.model.is_thread_safe() { 3e-5 } else { 2e-3 };
        let (mut rows, mut probe) = (vec![[vec![0.0; size], vec![0.0; size]]; size], u.to_vec());
        for (&i, row) in self.moving.iter().zip(&mut rows) {
            for (shift, gradient) in [step, -step].into_iter().zip(row) {
                probe[i] = u[i] + shift;
                self.value_and_gradient(&probe, gradient).is_finite().then_some(())?;
            }
            probe[i] = u[i];
        }
        let change = |i: usize, j: usize| rows[i][0][j] - rows[i][1][j];
        Some(Matrix::from_fn(size, |i, j| (change(i, j) + change(j, i)) / (4.0 * step)))
    }

    /// The inverse Hessian, made positive definite.
    pub fn metric(&self, u: &[f64]) -> Option<Matrix> {
        let mut inverse = Matrix::zeros(self.moving.len());
        self.hessian(u)?
            .eigen()
            .iter()
            .for_each(|(value, vector)| inverse.add_outer(1.0 / value.abs().max(1e-7), vector));
        Some(inverse)
    }

    /// Goes downhill until less than `tolerance` is left to gain.
    pub fn descend(&self, u: Vec<f64>, tolerance: f64, most_steps: u64) -> Point {
        bfgs::minimise(self, u, None, tolerance, most_steps)
    }

    /// Goes on from a rough stop with the true curvature, so that stops in one valley come together.
    pub fn settle(&self, u: Vec<f64>) -> Point {
        let metric = self.metric(&u);
        bfgs::minimise(self, u, metric, 1e-5, 60)
    }

    /// Converges in full.
    pub fn polish(&self, u: Vec<f64>) -> Point {
        self.polish_to(u, 1e-10)
    }

    /// BFGS can mistake a flat valley for an optimum, so it restarts from the true curvature until that
    /// gains nothing, or it has stayed within a firm bowl.
    pub fn polish_to(&self, u: Vec<f64>, tolerance: f64) -> Point {
        let mut surface = self.clone();
        let mut point = Point { u, value: f64::INFINITY };
        for barrier in BARRIERS {
            surface.barrier = Some(barrier);
            for _ in 0..6 {
                let metric = surface.metric(&point.u);
                let is_firm = metric.as_ref().is_some_and(|inverse| (0..inverse.size()).all(|i| inverse[(i, i)] < 1.0));
                let next = bfgs::minimise(&surface, point.u.clone(), metric, tolerance, 200);
                let stayed = next.u.iter().zip(&point.u).all(|(new, old)| (new - old).abs() < 0.005);
                let gain = point.value - next.value;
                point = next;
                if (is_firm && stayed) || !(gain > 1e3 * tolerance) {
                    break;
                }
            }
            if !self.meets_barrier(&point.u) {
                break;
            }
        }
        point
    }

    /// Moves a point that is polished on a close summary to the optimum on all the data.
    pub fn finish(&self, point: Point) -> Point {
        let summary = Self { barrier: Some(BARRIERS[2]), ..self.clone() };
        let metric = summary.metric(&point.u);
        bfgs::minimise(&Self { sample: &self.chart.problem.data.full, ..summary }, point.u, metric, 1e-8, 30)
    }

    /// Whether rounding moves the objective enough to make an optimum of its own here.
    pub fn is_noisy(&self, u: &[f64]) -> bool {
        let at = |shift: f64| {
            let mut probe = u.to_vec();
            self.moving.iter().for_each(|&i| probe[i] += shift);
            self.value(&probe)
        };
        // A fourth difference, which all but vanishes where the objective is smooth.
        let wobble = at(-2e-4) + at(2e-4) - 4.0 * (at(-1e-4) + at(1e-4)) + 6.0 * at(0.0);
        wobble.is_finite() && wobble.abs() > 1e-6 * self.chart.problem.data.size()
    }

    fn meets_barrier(&self, u: &[f64]) -> bool {
        let mut met = false;
        if let Some(composite) = self.chart.composite(u) {
            excesses(self.chart, u, &composite, |_| {}, |_| met = true);
        }
        met
    }
}
