//! The objective with its penalties, as a function of some of a chart's coordinates.

use super::bfgs::{self, Function, Point};
use super::bounds::penalty;
use super::chart::{variables, Chart, DIRECTIONS};
use super::effort::Stop;
use super::spikes::is_spike;
use crate::data::{Detail, Sample};
use crate::objective;
use crate::special::matrix::Matrix;
use crate::special::Real;

/// The strengths of the barrier, in units of log-likelihood, as it is lowered.
pub const BARRIERS: [f64; 3] = [3e-3, 1e-4, 1e-6];
/// The steps for a Hessian. A gradient that is itself a difference is too rough for the short one.
const HESSIAN_STEPS: (f64, f64) = (3e-5, 2e-3);
/// Less curvature than this is rounding error.
const LEAST_CURVATURE: f64 = 1e-7;

/// Steps between looks for a part that is collapsing, which would go on to the bounds.
const SPIKE_CHECK: usize = 12;

#[derive(Clone)]
pub struct Surface<'a> {
    pub chart: &'a Chart<'a>,
    pub sample: &'a Sample,
    pub moving: Vec<usize>,
    /// None leaves out all penalties.
    pub barrier: Option<f64>,
}

/// Hands `work` the surface on a summary, with the kinked thresholds held where `u` has them.
pub fn on_summary<R>(chart: &Chart, detail: Detail, u: &[f64], work: impl FnOnce(&Surface) -> R) -> R {
    let (data, kinked) = (chart.problem.data, chart.kinked());
    // The divergence needs each stratum and the estimate that spreads intervals, which a cut leaves out.
    let can_cut = chart.problem.tuning == 0.0 || (!data.full.is_stratified() && data.full.intervals.is_empty());
    let cut = (!kinked.is_empty() && can_cut).then(|| {
        let mut thresholds: Vec<f64> = kinked.iter().map(|&i| u[i] * data.spread).collect();
        thresholds.sort_by(f64::total_cmp);
        data.cut(detail, &thresholds)
    });
    work(&Surface::new(chart, cut.flatten().as_ref().unwrap_or(data.at(detail)), &kinked))
}

impl<'a> Surface<'a> {
    pub fn new(chart: &'a Chart<'a>, sample: &'a Sample, held: &[usize]) -> Self {
        let moving = (0..chart.free.len()).filter(|i| !held.contains(i)).collect();
        Self { chart, sample, moving, barrier: Some(BARRIERS[0]) }
    }

    pub fn bare(self) -> Self {
        Self { barrier: None, ..self }
    }

    pub fn holding(&self, held: &[usize]) -> Self {
        Self { moving: self.moving.iter().copied().filter(|i| !held.contains(i)).collect(), ..*self }
    }

    fn at<T: Real>(&self, u: &[T]) -> Option<T> {
        let problem = &self.chart.problem;
        let composite = self.chart.composite(u)?;
        let penalty =
            self.barrier.map_or(Some(T::constant(0.0)), |barrier| penalty(self.chart, u, &composite, barrier))?;
        let sum = objective::total(&composite, self.sample, problem.tuning, problem.control);
        let value = sum * (problem.data.size() / self.sample.total) + penalty;
        value.value().is_finite().then_some(value)
    }

    /// Infinite where there is no distribution.
    pub fn value(&self, u: &[f64]) -> f64 {
        self.at(u).unwrap_or(f64::INFINITY)
    }

    fn differentiate<const N: usize>(&self, u: &[f64], gradient: &mut [f64]) -> Option<f64> {
        self.moving.chunks(N).zip(gradient.chunks_mut(N)).try_fold(0.0, |_, (directions, slopes)| {
            let found = self.at(&variables::<N>(u, directions))?;
            slopes.copy_from_slice(&found.gradient[..slopes.len()]);
            Some(found.value)
        })
    }

    pub fn gradient(&self, u: &[f64]) -> Option<Vec<f64>> {
        let mut gradient = vec![0.0; self.moving.len()];
        self.value_and_gradient(u, &mut gradient).is_finite().then_some(gradient)
    }

    /// Central differences of the exact gradient.
    pub fn hessian(&self, u: &[f64]) -> Option<Matrix> {
        let size = self.moving.len();
        let step = if self.chart.abilities.has_exact_gradient { HESSIAN_STEPS.0 } else { HESSIAN_STEPS.1 };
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
        for (value, vector) in self.hessian(u)?.eigen() {
            inverse.add_outer(value.abs().max(LEAST_CURVATURE).recip(), &vector);
        }
        Some(inverse)
    }

    pub fn descend(&self, start: impl Into<Point>, stop: Stop) -> Point {
        self.descend_while(start.into(), stop, |_, _| true)
    }

    pub fn descend_while(&self, start: Point, stop: Stop, mut goes_on: impl FnMut(&[f64], f64) -> bool) -> Point {
        let (problem, mut steps) = (&self.chart.problem, 0);
        bfgs::minimise(self, start, stop, |u, value| {
            steps += 1;
            let has_collapsed = problem.model.is_mixture() && steps % SPIKE_CHECK == 0 && is_spike(self.chart, u);
            !problem.control.stopped() && !has_collapsed && goes_on(u, value)
        })
    }
}

impl Function for Surface<'_> {
    fn moving(&self) -> &[usize] {
        &self.moving
    }

    fn value_and_gradient(&self, u: &[f64], gradient: &mut [f64]) -> f64 {
        match self.moving.len() {
            0 => Some(self.value(u)),
            1..=4 => self.differentiate::<4>(u, gradient),
            5..=6 => self.differentiate::<6>(u, gradient),
            _ => self.differentiate::<DIRECTIONS>(u, gradient),
        }
        .filter(|_| gradient.iter().all(|slope| slope.is_finite()))
        .unwrap_or(f64::INFINITY)
    }

    fn typical_curvature(&self) -> f64 {
        self.chart.problem.data.size()
    }
}
