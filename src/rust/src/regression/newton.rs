//! The joint descent of the baseline and the coefficients, by damped Newton steps.

use super::algebra::{add_times, times, Cholesky};
use super::baseline::Baseline;
use super::likelihood::{jacobian, Curvature, Likelihood};
use super::Regression;
use crate::composite::Seam;
use crate::special::matrix::{dot, Matrix};
use std::cell::OnceCell;

/// A descent ends with a step that promises less log-likelihood than this.
const TOLERANCE: f64 = 1e-8;
/// Or when it crawls along a valley. On few rows steps are cheap, and a slow one may yet lead somewhere.
const CRAWL_ON_FEW_ROWS: Crawl = Crawl { gain: 1e-5, steps: 5 };
/// On many rows a crawl is dear, and this gain is far below any that a test could show.
const CRAWL_ON_MANY_ROWS: Crawl = Crawl { gain: 1e-3, steps: 3 };
/// Newton's gains fall off fast, so a rival is not expected to gain more than this many times its last two steps did.
const HOPED_GAINS: f64 = 5.0;
/// It is given up unless that would take it this far below the best. Any nearer, it is likely the same optimum.
const WORTHWHILE_LEAD: f64 = 0.02;
/// Only a descent towards a limit of the model comes near this.
const MOST_STEPS: usize = 200;
/// The longest step, about a factor e² in a scale or a shape.
const REACH: f64 = 2.0;
/// Far below any curvature that counts, yet enough to bound a step where there is none.
const LEAST_DAMPING: f64 = 1e-6;
/// Beyond this the derivatives are not to be believed.
const MOST_DAMPING: f64 = 1e30;
/// Damping rises by this factor until the step is sound, which overshoots little.
const STIFFENING: f64 = 4.0;
/// It falls by this for the next step, so that it is soon gone where it is not needed.
const EASING: f64 = 256.0;
/// An updated Hessian serves while each step promises less than this share of the one before.
const CONTRACTION: f64 = 0.2;
/// The first rounding of a kink spans about this many times √n losses, so that it has a steady curvature.
const FIRST_ROUNDING: f64 = 3.0;
/// A few losses leave a wide share of the spread, which would round off the whole density.
const WIDEST_ROUNDING: f64 = 0.2;
/// The rounding narrows by this factor. Any faster, and too few losses would stay within it to give a curvature.
const NARROWING: f64 = 5.0;
/// It stops once it changes the log-likelihood by less than this, which moves no estimate by 2% of its error.
const ROUNDING_ERROR: f64 = 1e-4;
/// Narrower than this share of the spread, differences of the gradient are mostly noise.
const LEAST_ROUNDING: f64 = 1e-7;
/// The strengths of the barrier on the way to an edge. The last costs the likelihood about as much.
const BARRIERS: [f64; 4] = [0.3, 0.02, 1e-3, 5e-5];

/// Less than this `gain` in log-likelihood over so many `steps`.
struct Crawl {
    gain: f64,
    steps: usize,
}

/// The likelihood with its walls.
pub struct Objective<'a> {
    pub likelihood: Likelihood<'a>,
    metric: OnceCell<Matrix>,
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
        Self { likelihood: Likelihood { regression, baseline, rounding: 0.0, barrier: 0.0 }, metric: OnceCell::new() }
    }

    /// The matrix of a step's squared length: that in the baseline's coordinates, plus each predictor's variance.
    fn metric(&self) -> &Matrix {
        let Likelihood { regression, baseline, .. } = &self.likelihood;
        self.metric.get_or_init(|| {
            let mut first = baseline.size();
            let mut metric = Matrix::identity(first + regression.coefficient_count());
            for predictor in regression.predictors {
                for i in 0..predictor.size() {
                    (0..predictor.size()).for_each(|j| metric[(first + i, first + j)] = predictor.covariances[(i, j)]);
                }
                first += predictor.size();
            }
            metric
        })
    }

    pub fn is_kinked(&self) -> bool {
        self.likelihood.regression.model.joins.iter().any(|join| join.seam() == Seam::Kink)
    }

    /// The step for differences of the gradient. One that is itself a difference needs a longer step.
    pub fn difference(&self) -> f64 {
        let Likelihood { regression, baseline, rounding, .. } = &self.likelihood;
        let usual: f64 = if regression.model.abilities().has_exact_gradient { 1e-6 } else { 1e-4 };
        Some(0.01 * rounding / baseline.frame().spread).filter(|&step| step > 0.0).map_or(usual, |step| usual.min(step))
    }

    /// The gradient and the Hessian of the likelihood alone, scaled.
    pub fn derivatives(&self, point: &[f64], curvature: Curvature) -> Option<(Vec<f64>, Matrix)> {
        let (gradient, hessian) = self.likelihood.derivatives(point, curvature)?;
        let scale = self.likelihood.regression.weight_scale();
        Some((
            gradient.into_iter().map(|slope| scale * slope).collect(),
            Matrix::from_fn(hessian.size(), |i, j| scale * hessian[(i, j)]),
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
        add_times(&mut gradient, 1.0, &here);
        for i in 0..u.len().min(hessian.size()) {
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
        let metric = self.metric();
        *damping = (*damping / EASING).max(LEAST_DAMPING);
        while *damping < MOST_DAMPING && !stopped() {
            let mut least = *damping;
            let damped = |i: usize, j: usize| hessian[(i, j)] + *damping * metric[(i, j)];
            if let Some(factor) = Cholesky::new(hessian.size(), damped, stopped) {
                let step = factor.solve(downhill.clone());
                let pull = times(metric, &step);
                let length = dot(&step, &pull).sqrt();
                if length <= reach {
                    return Some(step);
                }
                // Moré and Sorensen's estimate falls short of the damping that is needed, so none under it is tried.
                least += length * length / dot(&pull, &factor.solve(pull.clone())) * (length / reach - 1.0);
            }
            *damping *= STIFFENING;
            while *damping < least.min(MOST_DAMPING) {
                *damping *= STIFFENING;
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
        let expected = times(&hessian, &step);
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
                let mut next = point.clone();
                add_times(&mut next, share, step);
                let found = self.value(&next);
                // The last step gains less than the sum's rounding can show.
                let wanted = if is_last { value + tolerance } else { value - 0.1 * share * promise };
                (found <= wanted).then_some((share, next, found))
            };
            let shares = (0..if is_last { 1 } else { 25 }).map(|cuts| 0.4f64.powi(cuts));
            let Some((share, next, found)) = shares.filter_map(attempt).next() else { break };
            let length = share * dot(step, &times(self.metric(), step)).sqrt();
            reach = if share == 1.0 { reach.max(3.0 * length) } else { (2.0 * length).max(0.1 * reach) }.min(REACH);
            point = next;
            // A parabola gains half of the promise.
            last = (share == 1.0 && (value - found - 0.5 * promise).abs() < 0.25 * promise).then_some(stride);
            values.push(found);
            let gain = |steps: usize| values.iter().rev().nth(steps).map_or(f64::INFINITY, |earlier| earlier - found);
            let crawl = if self.likelihood.regression.has_few_rows() { CRAWL_ON_FEW_ROWS } else { CRAWL_ON_MANY_ROWS };
            if is_last || gain(crawl.steps) < crawl.gain || found - HOPED_GAINS * gain(2) > best - WORTHWHILE_LEAD {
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
        let mut rounding = (FIRST_ROUNDING / (count as f64).sqrt()).min(WIDEST_ROUNDING);
        while rounding > LEAST_ROUNDING {
            self.likelihood.rounding = rounding * spread;
            point = self.newton(point, 0.1 * ROUNDING_ERROR, f64::INFINITY);
            let rounded = self.value(&point);
            self.likelihood.rounding = 0.0;
            let exact = self.value(&point);
            if exact < least.0 {
                least = (exact, point.clone());
            }
            // Narrower roundings gain a fraction of what this one hides.
            let hidden = (exact - rounded).abs();
            if !(hidden > ROUNDING_ERROR) || least.0 - hidden > best - WORTHWHILE_LEAD {
                break;
            }
            rounding /= NARROWING;
        }
        least.1
    }
}
