//! The estimates as the user reads them, and their uncertainty.

use super::algebra::{add_times, Cholesky};
use super::likelihood::{jacobian, Curvature};
use super::newton::Objective;
use super::Link;
use crate::inference::directions::{length, Directions, DRIFT, FLAT};
use crate::special::matrix::{dot, Matrix};
use crate::special::{Dual, Real};

/// A Hessian this many times the scores' estimate of it comes from rows that sit on a sharp bend.
const SHARP: f64 = 3.0;
/// The delta method's step in standard errors, over which a well determined estimate moves in a straight line.
const STEP_IN_ERRORS: f64 = 0.05;
/// Its greatest length in the descent's units, as a wide error may reach where the estimates bend.
const LONGEST_STEP: f64 = 1e-3;
/// At a limit, a step that loses more log-likelihood than this per standard error has gone over a cliff or an edge.
const STEEPEST: f64 = 10.0;
/// The shares of the step to try where that happens on both sides.
const SHORTER: [f64; 3] = [1.0, 1e-2, 1e-4];
/// Central differences are accurate over a step this many times that of forward ones.
const CENTRAL: f64 = 10.0;

pub struct Covariance {
    /// Over the model's parameters and the coefficients, with NaN for those that are undetermined.
    pub matrix: Matrix,
    pub is_at_limit: bool,
    /// The log-likelihood that a further Newton step would promise.
    pub shortfall: f64,
    pub deviations: Vec<Deviation>,
}

/// For the delta method: one of the independent directions of the estimates' error.
pub struct Deviation {
    /// The estimates a short step each way.
    pub sides: [Vec<f64>; 2],
    /// How many times their difference is a standard error.
    pub scale: f64,
    pub is_flat: bool,
}

impl Objective<'_> {
    /// The model's working values at a row of zeros.
    fn working<T: Real>(&self, u: &[T], at_zero: &[T]) -> Option<Vec<T>> {
        let (regression, composite) = (self.likelihood.regression, self.likelihood.baseline.composite(u)?);
        let model = regression.model;
        let values: Vec<T> = model.parameters.iter().map(|parameter| model.read(&composite, parameter.role)).collect();
        Some(regression.moved(&values, at_zero))
    }

    /// The model's parameters at a row of zeros, in the user's units, and then the coefficients.
    pub fn estimates(&self, point: &[f64]) -> Option<Vec<f64>> {
        let (regression, baseline) = (self.likelihood.regression, self.likelihood.baseline);
        let (u, coefficients) = point.split_at(baseline.size());
        let working = self.working(u, &regression.at_zero(coefficients))?;
        let public = |(i, value): (usize, f64)| match regression.fixed[i] {
            fixed if fixed.is_nan() => regression.model.parameters[i].kind.public(value, baseline.frame().unit),
            fixed => fixed,
        };
        Some(working.into_iter().enumerate().map(public).chain(coefficients.iter().copied()).collect())
    }

    /// The change in the point along a direction of the basis in which the predictors are orthonormal.
    fn change(&self, direction: &[f64]) -> Vec<f64> {
        let (u, steps) = direction.split_at(self.likelihood.baseline.size());
        let coefficients = self.likelihood.regression.split(steps).flat_map(|(predictor, own)| predictor.along(own));
        u.iter().copied().chain(coefficients).collect()
    }

    /// The gradient and the Hessian in that basis.
    fn orthonormal_derivatives(&self, point: &[f64], curvature: Curvature) -> Option<(Vec<f64>, Matrix)> {
        let in_basis = |slopes: &[f64]| -> Vec<f64> {
            let (u, others) = slopes.split_at(self.likelihood.baseline.size());
            let along = self.likelihood.regression.split(others).flat_map(|(predictor, own)| predictor.in_basis(own));
            u.iter().copied().chain(along).collect()
        };
        let (gradient, hessian) = self.derivatives(point, curvature)?;
        let halfway: Vec<Vec<f64>> = (0..point.len()).map(|i| in_basis(hessian.row(i))).collect();
        let column = |j: usize| in_basis(&halfway.iter().map(|row| row[j]).collect::<Vec<f64>>());
        let columns: Vec<Vec<f64>> = (0..point.len()).map(column).collect();
        Some((in_basis(&gradient), Matrix::from_fn(point.len(), |i, j| columns[i.max(j)][i.min(j)])))
    }

    /// The gradient, and the Hessian where it can be trusted or else its expectation, estimated from scores.
    fn information(&self, point: &[f64], is_at_wall: bool) -> Option<(Vec<f64>, Matrix)> {
        let (gradient, expected) = self.orthonormal_derivatives(point, Curvature::Scores)?;
        let trace =
            |matrix: &Matrix| (self.likelihood.baseline.size()..point.len()).map(|i| matrix[(i, i)]).sum::<f64>();
        let is_plain = self.likelihood.regression.model.joins.is_empty();
        let is_sound = |hessian: &Matrix| {
            let raised = |i: usize, j: usize| hessian[(i, j)] + f64::from(i == j) * FLAT;
            (is_plain || trace(hessian) <= SHARP * trace(&expected))
                && Cholesky::new(point.len(), raised, || self.likelihood.regression.control.stopped()).is_some()
        };
        let observed = (!is_at_wall && !self.is_kinked())
            .then(|| self.orthonormal_derivatives(point, Curvature::Central(CENTRAL * self.difference())))
            .flatten()
            .map(|(_, hessian)| hessian)
            .filter(is_sound);
        Some((gradient, observed.unwrap_or(expected)))
    }

    pub fn covariance(&self, point: &[f64]) -> Option<Covariance> {
        let (regression, baseline) = (self.likelihood.regression, self.likelihood.baseline);
        let (u, coefficients) = point.split_at(baseline.size());
        let normals = jacobian(u, |u| Some(baseline.walls(u)?.1))?;
        let is_at_edge = self.likelihood.is_at_edge(point);
        let (gradient, information) = self.information(point, is_at_edge || !normals.is_empty())?;
        let Directions { errors, flat, held } =
            Directions::by_sweeping(information, || regression.control.stopped())?.within_bounds(&normals);
        let shortfall = errors.iter().map(|error| 0.5 * dot(error, &gradient).powi(2)).sum();

        // Each estimate's change along a direction: on a scale without units, and in the user's.
        let local = [u, &regression.at_zero(coefficients)].concat();
        let values = self.working(u, &local[u.len()..])?;
        let slopes = jacobian(&local, |local| self.working(&local[..u.len()], &local[u.len()..]))?;
        let spreads: Vec<f64> = regression.predictors.iter().flat_map(|own| own.spreads.iter().copied()).collect();
        let changes = |direction: &Vec<f64>| {
            let change = self.change(direction);
            let local = [&change[..u.len()], &regression.at_zero(&change[u.len()..])].concat();
            let own = regression.model.parameters.iter().enumerate().map(|(i, parameter)| {
                let change = if regression.fixed[i].is_nan() { dot(&slopes[i], &local) } else { 0.0 };
                let rate = parameter.kind.public(Dual::<1>::variable(values[i], 0), baseline.frame().unit).gradient[0];
                (change / if Link::of(parameter.kind) == Link::Log { values[i] } else { 1.0 }, change * rate)
            });
            own.chain(change[u.len()..].iter().zip(&spreads).map(|(change, spread)| (change * spread, *change))).unzip()
        };
        let (size, scale) = (values.len() + coefficients.len(), regression.weight_scale());
        let (mut matrix, mut drifts) = (Matrix::zeros(size), vec![false; size]);
        errors.iter().map(changes).for_each(|(_, public): (Vec<f64>, Vec<f64>)| matrix.add_outer(scale, &public));
        for (free, _) in flat.iter().chain(&held).map(changes) {
            drifts.iter_mut().zip(free).for_each(|(drifts, change)| *drifts |= !(change.abs() <= DRIFT));
        }

        let is_at_limit = is_at_edge || !flat.is_empty() || !held.is_empty();
        let least = is_at_limit.then(|| self.likelihood.value(point));
        // A price that changes along a flat direction is as good as unknown, and its interval should say so.
        let unknown = flat.iter().map(|direction| (direction, true));
        let deviation = |(direction, is_flat): (&Vec<f64>, bool)| {
            let error = (if is_flat { scale / FLAT } else { scale }).sqrt();
            let longest = (STEP_IN_ERRORS * error).min(LONGEST_STEP / length(direction));
            let change = self.change(direction);
            let side = |share: f64| {
                let is_gentle = |moved: &Vec<f64>| {
                    least.map_or(true, |least| scale * (self.likelihood.value(moved) - least) < STEEPEST * share.abs())
                };
                let mut moved = point.to_vec();
                add_times(&mut moved, share, &change);
                self.estimates(&Some(moved).filter(is_gentle)?)
            };
            SHORTER.into_iter().map(|cut| cut * longest).find_map(|share| {
                let sides = [share, -share].map(side);
                let steps = sides.iter().flatten().count() as f64;
                let [up, down] = sides.map(|side| side.or_else(|| self.estimates(point)));
                (steps > 0.0).then_some(Deviation { sides: [up?, down?], scale: error / (steps * share), is_flat })
            })
        };
        Some(Covariance {
            matrix: Matrix::from_fn(size, |i, j| if drifts[i] || drifts[j] { f64::NAN } else { matrix[(i, j)] }),
            is_at_limit,
            shortfall,
            deviations: errors.iter().map(|error| (error, false)).chain(unknown).filter_map(deviation).collect(),
        })
    }
}
