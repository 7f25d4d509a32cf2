//! The covariance of the estimates, and the influence of one more loss.

use super::directions::{Directions, DRIFT, FLAT};
use super::limits::{fate, form, Fate, Form};
use super::scores::Scores;
use super::Fitted;
use crate::composite::{Role, Seam};
use crate::data::{Detail, Sample};
use crate::search::{excesses, is_losing_digits, is_on_end, is_on_pole, Surface};
use crate::special::matrix::{dot, Matrix};
use crate::special::{Dual, Real};

/// The least gain that a stalled descent has missed, and the longest step that is tried for it.
const STALL: (f64, f64) = (2e-3, 0.1);
/// The same gain where rounding alone has stopped the descent, and adds its own noise to the gradient.
const NOISY_STALL: f64 = 0.1;

pub struct Uncertainty {
    /// In the user's units, over all parameters. It is empty for an optimum that is not the best.
    pub covariance: Matrix,
    pub fates: Vec<Fate>,
    pub forms: Vec<Form>,
    pub boundary: bool,
}

/// The linear map from a change in the objective's gradient to the change in the estimates.
struct Response {
    scores: Scores,
    moving: Vec<usize>,
    inverse: Matrix,
    fates: Vec<Fate>,
    at_limit: bool,
    /// Whether the descent stopped only because a family could not be computed any further.
    is_stalled: bool,
    /// The gradient of each parameter, in the user's units.
    jacobian: Vec<Vec<f64>>,
}

/// The normals of the bounds and barriers that the optimum presses on.
fn bound_normals(fitted: &Fitted, moving: &[usize]) -> Vec<Vec<f64>> {
    let mut normals: Vec<Vec<f64>> = Vec::new();
    for (direction, &i) in moving.iter().enumerate() {
        let mut u: Vec<Dual<8>> = fitted.u.iter().map(|&value| Dual::constant(value)).collect();
        u[i] = Dual::variable(fitted.u[i], 0);
        let (mut bounds, mut barriers) = (Vec::new(), Vec::new());
        if let Some(composite) = fitted.chart.composite(&u) {
            excesses(fitted.chart, &u, &composite, |excess| bounds.push(excess), |depth| barriers.push(depth));
        }
        bounds.extend(barriers.into_iter().filter(|depth| depth.value > 3.0));
        normals.resize(bounds.len(), vec![0.0; moving.len()]);
        normals.iter_mut().zip(bounds).for_each(|(normal, excess)| normal[direction] = excess.gradient[0]);
    }
    normals
}

/// The gradient, if a step against it would gain something and yet gives no distribution, or only noise. That takes a
/// family which can lose its digits. `inverse` is the inverse Hessian times `scale`.
fn wall_normal(fitted: &Fitted, surface: &Surface, inverse: &Matrix, scale: f64) -> Option<Vec<f64>> {
    (!fitted.chart.abilities.keeps_digits_at_limits).then_some(())?;
    let gradient = surface.gradient(&fitted.u)?;
    let step = inverse.times(&gradient);
    let length = step.iter().fold(0.0f64, |most, own| most.max(own.abs()));
    let mut u = fitted.u.clone();
    surface.moving.iter().zip(&step).for_each(|(&i, own)| u[i] -= own / length * (length / scale).min(STALL.1));
    let gain = dot(&step, &gradient) / scale;
    let is_noisy = surface.moving.iter().any(|&i| is_losing_digits(fitted.chart, i, fitted.u[i]))
        && !fitted.chart.kinked().iter().any(|i| surface.moving.contains(i));
    ((is_noisy && gain > NOISY_STALL) || (gain > STALL.0 && surface.value(&u).is_infinite())).then_some(gradient)
}

/// The Hessian where it can be trusted, and otherwise its expectation, estimated from scores.
fn curvature(fitted: &Fitted, surface: &Surface, scores: &Scores, at_bound: bool) -> Matrix {
    let (chart, data, moving) = (fitted.chart, fitted.chart.problem.data, &surface.moving);
    let observed = || surface.hessian(&fitted.u);
    let expected = || {
        let sum = scores.outer_products(surface.sample, chart.problem.control).0;
        Matrix::from_fn(sum.size(), |i, j| sum[(i, j)] * data.size() / data.full.total)
    };
    let flats = |matrix: &Matrix| matrix.eigen().into_iter().filter(|(value, _)| !(*value > FLAT)).map(|pair| pair.1);
    let is_far = |k: usize| is_losing_digits(chart, moving[k], fitted.u[moving[k]]);
    if at_bound {
        return expected();
    }
    if chart.kinked().iter().any(|i| moving.contains(i)) {
        // Where a continuous join comes out smooth, its threshold has no score, and no kink either.
        let expected = expected();
        let firmer = (flats(&expected).count() == 1 && !(0..moving.len()).any(is_far)).then(observed).flatten();
        return firmer.filter(|hessian| flats(hessian).count() == 0).unwrap_or(expected);
    }
    let Some(mut hessian) = observed() else { return expected() };
    if (0..moving.len()).any(is_far) {
        // Near a limit a user's family has a Hessian too noisy to show a flat direction, but its scores show one.
        for flat in flats(&expected()).filter(|flat| (0..flat.len()).any(|k| is_far(k) && flat[k].abs() > 0.1)) {
            let pull = hessian.times(&flat);
            let along = dot(&pull, &flat);
            hessian = Matrix::from_fn(flat.len(), |i, j| {
                hessian[(i, j)] - flat[i] * pull[j] - pull[i] * flat[j] + along * flat[i] * flat[j]
            });
        }
    }
    hessian
}

impl Response {
    /// A summary as `sample` is enough to tell whether the optimum lies at a limit.
    fn new(fitted: &Fitted, sample: &Sample) -> Option<Self> {
        let (chart, model, data) = (fitted.chart, fitted.chart.problem.model, fitted.chart.problem.data);
        let mut fates = vec![Fate::Regular; model.parameters.len()];
        for i in chart.kinked() {
            let Role::Threshold(j) = model.parameters[chart.free[i]].role else { continue };
            let y = fitted.composite.pieces[j].upper;
            let fewest = data.marks_in((f64::NEG_INFINITY, y)).len().min(data.marks_in((y, f64::INFINITY)).len());
            if fewest == chart.problem.least_distinct(true) && fewest > 0 {
                fates[chart.free[i]] = Fate::Confined;
            } else if model.seam(j) == Seam::Jump {
                fates[chart.free[i]] = Fate::Jumps;
            }
        }
        for (i, &u) in fitted.u.iter().enumerate().filter(|&(i, &u)| is_on_end(chart, i, u)) {
            fates[chart.free[i]] = if is_on_pole(u) { Fate::Pole } else { Fate::Ends };
        }
        let held: Vec<usize> = (0..chart.free.len()).filter(|&i| fates[chart.free[i]] != Fate::Regular).collect();
        let surface = Surface::new(chart, sample, &held).bare();
        let (scores, mut normals) = (Scores::new(fitted, &surface.moving)?, bound_normals(fitted, &surface.moving));
        let scale = data.size() / data.full.total;
        let curvature = curvature(fitted, &surface, &scores, !normals.is_empty());
        let directions = Directions::by_eigenvectors(&curvature);
        let unbounded = || directions.covariance(curvature.size(), scale);
        let wall = normals.is_empty().then(|| wall_normal(fitted, &surface, &unbounded(), scale)).flatten();
        let is_stalled = wall.is_some();
        normals.extend(wall);
        let directions = directions.within_bounds(&normals);
        let (inverse, drifts) =
            (directions.covariance(curvature.size(), scale), directions.drifts().collect::<Vec<_>>());
        let mut jacobian = Vec::new();
        for (i, parameter) in model.parameters.iter().enumerate() {
            let (working, gradient) = scores.gradient(|composite| model.read(composite, parameter.role));
            let size = parameter.kind.bound(Dual::<1>::variable(parameter.kind.unbound(working), 0)).gradient[0].abs();
            let size = if matches!(parameter.role, Role::Threshold(_)) { data.spread } else { size };
            let is_free = chart.problem.fixed[i].is_none();
            if is_free
                && !matches!(fates[i], Fate::Ends | Fate::Pole)
                && drifts.iter().any(|drift| !(dot(drift, &gradient).abs() <= DRIFT * size))
            {
                fates[i] = fate(fitted, i);
            }
            let factor = parameter.kind.public(Dual::<1>::variable(working, 0), data.full.unit).gradient[0];
            jacobian.push(gradient.iter().map(|slope| if is_free { factor * slope } else { 0.0 }).collect());
        }
        Some(Self {
            scores,
            moving: surface.moving,
            inverse,
            at_limit: !drifts.is_empty() || fates.contains(&Fate::Confined) || fates.contains(&Fate::Pole),
            is_stalled,
            fates,
            jacobian,
        })
    }

    fn covariance(&self, fitted: &Fitted) -> Matrix {
        let problem = &fitted.chart.problem;
        let mapped: Vec<Vec<f64>> = self.jacobian.iter().map(|gradient| self.inverse.times(gradient)).collect();
        let middle: Vec<Vec<f64>> = if problem.tuning == 0.0 {
            self.jacobian.clone()
        } else {
            let variance = self.scores.outer_products(problem.data.faithful(), problem.control).1;
            mapped.iter().map(|row| variance.times(row)).collect()
        };
        let cell = |i: usize, j: usize| match (self.fates[i], self.fates[j]) {
            (Fate::Regular, Fate::Regular) => dot(&mapped[i.min(j)], &middle[i.max(j)]),
            _ => f64::NAN,
        };
        Matrix::from_fn(self.fates.len(), cell)
    }
}

impl Uncertainty {
    pub fn new(fitted: &Fitted, with_covariance: bool) -> Self {
        let (problem, count) = (&fitted.chart.problem, fitted.chart.problem.fixed.len());
        let mut forms: Vec<Form> = (0..fitted.composite.pieces.len()).map(|piece| form(fitted, piece)).collect();
        let is_rough = !with_covariance && fitted.chart.kinked().is_empty() && !problem.model.is_mixture();
        let sample = if is_rough { problem.data.at(Detail::Medium) } else { problem.data.faithful() };
        let Some(response) = Response::new(fitted, sample) else {
            let fates = problem
                .fixed
                .iter()
                .map(|fixed| if fixed.is_some() { Fate::Regular } else { Fate::Undetermined })
                .collect();
            return Self { covariance: Matrix::from_fn(count, |_, _| f64::NAN), fates, forms, boundary: true };
        };
        for (form, family) in forms.iter_mut().zip(&problem.model.families).filter(|_| response.is_stalled) {
            *form = if family.abilities().keeps_digits_at_limits { *form } else { Form::Stalled };
        }
        let covariance = if with_covariance { response.covariance(fitted) } else { Matrix::default() };
        let boundary =
            response.at_limit || response.is_stalled || (forms.contains(&Form::Empty) && !fitted.chart.free.is_empty());
        Self { covariance, fates: response.fates, forms, boundary }
    }
}

/// A small step each way along one independent direction of the estimates' error.
pub struct Deviation {
    pub values: [Vec<f64>; 2],
    /// How many such steps, from one side to the other, make a standard error.
    pub scale: f64,
}

/// What the delta method needs for any function of the distribution, also where parameters have no variance.
/// The steps are taken from each of `centres`.
pub fn deviations(fitted: &Fitted, centres: &[&Fitted]) -> Option<Vec<Vec<Deviation>>> {
    /// In standard errors, and in the search's coordinates: short enough for a straight line.
    const STEP: (f64, f64) = (0.05, 0.01);
    let (response, problem) = (Response::new(fitted, fitted.chart.problem.data.faithful())?, &fitted.chart.problem);
    let (inverse, mut covariance) = (&response.inverse, response.inverse.clone());
    if problem.tuning > 0.0 {
        let variance = response.scores.outer_products(problem.data.faithful(), problem.control).1;
        covariance = Matrix::from_fn(inverse.size(), |i, j| dot(inverse.row(i), &variance.times(inverse.row(j))));
    }
    let along = |centre: &Fitted, (variance, direction): &(f64, Vec<f64>)| {
        let error = (*variance > 0.0).then(|| variance.sqrt())?;
        let step = (STEP.0 * error).min(STEP.1);
        let sides = [step, -step].map(|step| {
            let mut u = centre.u.clone();
            response.moving.iter().zip(direction).for_each(|(&i, d)| u[i] += step * d);
            Fitted::at(fitted.chart, u)?.usable_values()
        });
        let steps = sides.iter().flatten().count() as f64;
        let values = sides.map(|side| side.unwrap_or_else(|| centre.values()));
        (steps > 0.0).then(|| Deviation { values, scale: error / (steps * step) })
    };
    let axes = covariance.eigen();
    Some(centres.iter().map(|centre| axes.iter().filter_map(|axis| along(centre, axis)).collect()).collect())
}

/// For each y, n times the change in every estimate that one more loss there would make.
pub fn influence(fitted: &Fitted, y: &[f64]) -> Option<Vec<Vec<f64>>> {
    let (response, data) = (Response::new(fitted, fitted.chart.problem.data.faithful())?, fitted.chart.problem.data);
    let windowed = response.scores.within(data.window);
    let row = |&y: &f64| {
        let shift = response.inverse.times(&windowed.pull(y));
        let change = |(gradient, &fate): (&Vec<f64>, &Fate)| {
            if fate == Fate::Regular {
                data.full.total * dot(gradient, &shift)
            } else {
                f64::NAN
            }
        };
        response.jacobian.iter().zip(&response.fates).map(change).collect()
    };
    Some(y.iter().map(row).collect())
}
