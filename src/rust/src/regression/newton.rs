//! The joint descent of the baseline and the coefficients, by damped Newton steps.

use super::baseline::Baseline;
use super::likelihood::{jacobian, Curvature, Likelihood};
use super::sweep::Swept;
use super::Regression;
use crate::composite::Join;
use crate::special::matrix::{dot, Matrix};

/// A descent ends with a step that promises less log-likelihood than this.
const TOLERANCE: f64 = 1e-8;
/// Or when it crawls along a valley, gaining less than this in so many steps: with few rows, and with many.
const CRAWL: [(f64, usize); 2] = [(1e-5, 5), (1e-3, 3)];
/// A rival is given up if this many times its last two steps' gain would not take it so far below the best.
const HOPE: (f64, f64) = (5.0, 0.02);
const MOST_STEPS: usize = 200;
/// The longest step, about a factor e² in a scale or a shape.
const REACH: f64 = 2.0;
/// Far below any curvature that counts, yet enough to bound a step where there is none.
const LEAST_DAMPING: f64 = 1e-6;
/// An updated Hessian serves while each step promises less than this share of the one before.
const CONTRACTION: f64 = 0.2;
/// The first rounding of a kink spans about this many times √n losses, so that it has a steady curvature.
const FIRST_ROUNDING: f64 = 3.0;
/// The rounding narrows by this factor, until it changes the log-likelihood by less than the second number.
const NARROWING: (f64, f64) = (5.0, 1e-4);
/// Narrower than this share of the spread, differences of the gradient are mostly noise.
const LEAST_ROUNDING: f64 = 1e-7;
/// The strengths of the barrier on the way to an edge. The last costs the likelihood about as much.
const BARRIERS: [f64; 4] = [0.3, 0.02, 1e-3, 5e-5];

/// The likelihood with its walls, in steps along which the predictors are orthonormal.
pub struct Objective<'a> {
    pub likelihood: Likelihood<'a>,
    /// Row i is the change in the point for a unit step in direction i.
    basis: Matrix,
}

/// A step, and the derivatives that led to it.
struct Stride {
    gradient: Vec<f64>,
    hessian: Matrix,
    step: Vec<f64>,
}

impl Stride {
    /// What the step would gain if the objective were straight.
    fn promise(&self) -> f64 {
        -dot(&self.gradient, &self.step)
    }
}

impl<'a> Objective<'a> {
    pub fn new(regression: Regression<'a>, baseline: &'a Baseline<'a>) -> Self {
        let (mut basis, mut first) =
            (Matrix::identity(baseline.size() + regression.coefficient_count()), baseline.size());
        for predictor in regression.predictors {
            for (i, direction) in predictor.basis.iter().enumerate() {
                direction.iter().enumerate().for_each(|(j, &step)| basis[(first + i, first + j)] = step);
            }
            first += predictor.size();
        }
        Self { likelihood: Likelihood { regression, baseline, rounding: 0.0, barrier: 0.0 }, basis }
    }

    pub fn is_kinked(&self) -> bool {
        self.likelihood.regression.model.joins.contains(&Join::Continuous)
    }

    /// The step for differences of the gradient. A foreign family's gradient is itself a difference.
    pub fn difference(&self) -> f64 {
        let Likelihood { regression, baseline, rounding, .. } = &self.likelihood;
        let usual: f64 = if regression.model.is_thread_safe() { 1e-6 } else { 1e-4 };
        Some(0.01 * rounding / baseline.frame().spread).filter(|&step| step > 0.0).map_or(usual, |step| usual.min(step))
    }

    pub fn advance(&self, point: &[f64], step: &[f64], share: f64) -> Vec<f64> {
        let change = |j: usize| step.iter().enumerate().map(|(i, step)| step * self.basis[(i, j)]).sum::<f64>();
        point.iter().enumerate().map(|(j, x)| x + share * change(j)).collect()
    }

    /// The gradient and the Hessian of the likelihood alone, scaled and in steps.
    pub fn derivatives(&self, point: &[f64], curvature: Curvature) -> Option<(Vec<f64>, Matrix)> {
        let (gradient, hessian) = self.likelihood.derivatives(point, curvature)?;
        let (size, scale) = (point.len(), self.likelihood.regression.weight_scale());
        let pulls: Vec<Vec<f64>> = (0..size).map(|i| hessian.times(self.basis.row(i))).collect();
        Some((
            self.basis.times(&gradient).into_iter().map(|slope| scale * slope).collect(),
            Matrix::from_fn(size, |i, j| scale * dot(self.basis.row(i.min(j)), &pulls[i.max(j)])),
        ))
    }

    fn value(&self, point: &[f64]) -> f64 {
        let Likelihood { regression, baseline, .. } = &self.likelihood;
        let walls = baseline.walls(&point[..baseline.size()]);
        walls.map_or(f64::INFINITY, |(penalty, _)| penalty + regression.weight_scale() * self.likelihood.value(point))
    }

    fn with_walls(&self, point: &[f64], curvature: Curvature) -> Option<(Vec<f64>, Matrix)> {
        let (baseline, step) = (self.likelihood.baseline, self.difference());
        let (mut gradient, mut hessian) = self.derivatives(point, curvature)?;
        let push = |u: &[f64]| Some(jacobian(u, |u| Some(vec![baseline.walls(u)?.0]))?.concat());
        let u = &point[..baseline.size()];
        let here = push(u)?;
        for i in 0..u.len() {
            gradient[i] += here[i];
            let mut moved = u.to_vec();
            moved[i] += step;
            for (j, there) in push(&moved).unwrap_or_default().into_iter().enumerate() {
                let half = 0.5 * (there - here[j]) / step;
                hessian[(i, j)] += half;
                hessian[(j, i)] += half;
            }
        }
        Some((gradient, hessian))
    }

    /// Levenberg's step: the least damping that makes the Hessian positive and keeps the step within `reach`.
    fn step(&self, gradient: &[f64], hessian: &Matrix, reach: f64, damping: &mut f64) -> Option<Vec<f64>> {
        let downhill: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
        let stopped = || gradient.len() > 100 && self.likelihood.regression.control.stopped();
        *damping = (*damping / 256.0).max(LEAST_DAMPING);
        while *damping < 1e30 && !stopped() {
            let damped = Matrix::from_fn(hessian.size(), |i, j| hessian[(i, j)] + f64::from(i == j) * *damping);
            match Swept::solve(damped, &downhill, stopped) {
                Some(step) if dot(&step, &step) <= reach * reach => return Some(step),
                _ => *damping *= 4.0,
            }
        }
        None
    }

    /// The gradient at `point`, with the last Hessian after Broyden, Fletcher, Goldfarb and Shanno's update.
    fn updated(
        &self,
        point: &[f64],
        Stride { gradient: before, mut hessian, step }: Stride,
    ) -> Option<(Vec<f64>, Matrix)> {
        let (gradient, _) = self.with_walls(point, Curvature::Skipped)?;
        let change: Vec<f64> = gradient.iter().zip(&before).map(|(now, before)| now - before).collect();
        let expected = hessian.times(&step);
        (dot(&change, &step) > 0.0 && dot(&expected, &step) > 0.0).then_some(())?;
        hessian.add_outer(dot(&change, &step).recip(), &change);
        hessian.add_outer(-dot(&expected, &step).recip(), &expected);
        Some((gradient, hessian))
    }

    /// A Hessian takes a pass for each local variable, so after a `last` stride that went well it is only updated.
    fn stride(&self, point: &[f64], last: Option<Stride>, reach: f64, damping: &mut f64) -> Option<Stride> {
        let mut from = |(gradient, hessian): (Vec<f64>, Matrix)| {
            Some(Stride { step: self.step(&gradient, &hessian, reach, damping)?, gradient, hessian })
        };
        let cheap = last.and_then(|last| {
            let most = CONTRACTION * last.promise();
            from(self.updated(point, last)?).filter(|next| next.promise() < most)
        });
        let fresh = |curvature: Curvature| self.with_walls(point, curvature);
        cheap.or_else(|| from(fresh(Curvature::Forward(self.difference())).or_else(|| fresh(Curvature::Scores))?))
    }

    fn newton(&self, mut point: Vec<f64>, tolerance: f64, best: f64) -> Vec<f64> {
        let (mut values, mut reach, mut damping, mut last) = (vec![self.value(&point)], REACH, 0.0, None);
        while values.len() < MOST_STEPS {
            let Some(stride) = self.stride(&point, last.take(), reach, &mut damping) else { break };
            let (value, promise, step) = (values[values.len() - 1], stride.promise(), &stride.step);
            let is_last = promise < tolerance;
            let attempt = |share: f64| {
                let next = self.advance(&point, step, share);
                let found = self.value(&next);
                // The last step gains less than the sum's rounding can show.
                let wanted = if is_last { value + tolerance } else { value - 0.1 * share * promise };
                (found <= wanted).then_some((share, next, found))
            };
            let shares = (0..if is_last { 1 } else { 25 }).map(|cuts| 0.4f64.powi(cuts));
            let Some((share, next, found)) = shares.filter_map(attempt).next() else { break };
            let length = share * dot(step, step).sqrt();
            reach = if share == 1.0 { reach.max(3.0 * length) } else { (2.0 * length).max(0.1 * reach) }.min(REACH);
            point = next;
            // A parabola gains half of the promise.
            last = (share == 1.0 && (value - found - 0.5 * promise).abs() < 0.25 * promise).then_some(stride);
            values.push(found);
            let gain = |steps: usize| values.iter().rev().nth(steps).map_or(f64::INFINITY, |earlier| earlier - found);
            let crawl = CRAWL[usize::from(!self.likelihood.regression.has_few_rows())];
            if is_last || gain(crawl.1) < crawl.0 || found - HOPE.0 * gain(2) > best - HOPE.1 {
                break;
            }
        }
        point
    }

    /// `best` is the value to beat, or infinite if the descent is to go all the way.
    pub fn descend(mut self, start: Vec<f64>, best: f64) -> Vec<f64> {
        let direct = self.across_kinks(start.clone(), best);
        if !self.likelihood.is_at_edge(&direct) {
            return direct;
        }
        // Steps cannot slide along an edge that they meet head on, so it is approached again from inside.
        let inside = BARRIERS.into_iter().fold(start, |point, strength| {
            self.likelihood.barrier = strength;
            self.across_kinks(point, f64::INFINITY)
        });
        self.likelihood.barrier = 0.0;
        if self.value(&inside) < self.value(&direct) {
            inside
        } else {
            direct
        }
    }

    /// At a continuous join each row has a kink. Those are rounded off, ever more narrowly, as in quantile regression.
    fn across_kinks(&mut self, mut point: Vec<f64>, best: f64) -> Vec<f64> {
        if !self.is_kinked() {
            return self.newton(point, TOLERANCE, best);
        }
        let (spread, count) = (self.likelihood.baseline.frame().spread, self.likelihood.regression.rows.count());
        let mut least = (self.value(&point), point.clone());
        let mut rounding = (FIRST_ROUNDING / (count as f64).sqrt()).min(0.2);
        while rounding > LEAST_ROUNDING {
            self.likelihood.rounding = rounding * spread;
            point = self.newton(point, 0.1 * NARROWING.1, f64::INFINITY);
            let rounded = self.value(&point);
            self.likelihood.rounding = 0.0;
            let exact = self.value(&point);
            if exact < least.0 {
                least = (exact, point.clone());
            }
            if !((exact - rounded).abs() > NARROWING.1) {
                break;
            }
            rounding /= NARROWING.0;
        }
        least.1
    }
}
