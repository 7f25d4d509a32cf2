//! BFGS with a line search that steps back from an infeasible point, where argmin's give up.

use super::effort::Stop;
use crate::special::matrix::{dot, Matrix};

/// The longest move of any coordinate in one step.
const STRIDE: f64 = 2.5;
/// Wolfe's conditions: the share of the promised fall that a step must give, and of the slope that may remain.
const WOLFE: (f64, f64) = (1e-4, 0.8);
/// The trials of one line search, and those among them that may lengthen the step.
const TRIALS: (usize, usize) = (25, 6);
/// What a step is multiplied by when it is too short, and when it is infeasible.
const STRETCH: (f64, f64) = (4.0, 0.3);
/// A sum of many terms is known to about this share of itself.
const ROUNDING: f64 = 2e-15;

pub trait Function {
    /// The coordinates that move; the others are held where they are.
    fn moving(&self) -> &[usize];
    /// Fills in the gradient in the moving coordinates too. The value is infinite where `u` is infeasible.
    fn value_and_gradient(&self, u: &[f64], gradient: &mut [f64]) -> f64;
    /// The size of the second derivatives, for a first step.
    fn typical_curvature(&self) -> f64;
}

#[derive(Clone)]
pub struct Point {
    pub u: Vec<f64>,
    pub value: f64,
    /// An inverse Hessian in the moving coordinates, from which a descent can go on.
    pub metric: Option<Matrix>,
}

impl From<Vec<f64>> for Point {
    fn from(u: Vec<f64>) -> Self {
        Self { u, value: f64::INFINITY, metric: None }
    }
}

#[derive(Clone)]
struct Probe {
    u: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
}

struct Bfgs<'a> {
    function: &'a dyn Function,
    here: Probe,
    trial: Probe,
    spare: Probe,
    metric: Matrix,
    /// Whether the metric is still a blind guess.
    is_blind: bool,
    gain: f64,
    last_gain: f64,
}

impl Bfgs<'_> {
    fn probe(&mut self, direction: &[f64], length: f64) {
        let Probe { u, value, gradient } = &mut self.spare;
        self.function.moving().iter().zip(direction).for_each(|(&i, d)| u[i] = self.here.u[i] + length * d);
        *value = self.function.value_and_gradient(u, gradient);
    }

    /// Leaves in `trial` a point that meets both of Wolfe's conditions, or at least the first.
    fn search_line(&mut self, direction: &[f64], slope: f64) -> Option<f64> {
        let longest = STRIDE / direction.iter().fold(0.0f64, |most, d| most.max(d.abs()));
        let (mut length, mut accepted, mut too_far) = (longest.min(1.0), None, f64::INFINITY);
        for round in 0..TRIALS.0 {
            self.probe(direction, length);
            let change = self.spare.value - self.here.value;
            if change <= WOLFE.0 * length * slope {
                std::mem::swap(&mut self.trial, &mut self.spare);
                accepted = Some(length);
                if dot(&self.trial.gradient, direction) >= WOLFE.1 * slope || length >= longest || round >= TRIALS.1 {
                    break;
                }
                length = (STRETCH.0 * length).min(longest).min(0.5 * (length + too_far));
            } else if accepted.is_some() || -slope * length < 0.01 * self.least_gain() {
                break;
            } else {
                too_far = length;
                let parabola = -0.5 * slope * length / (change - slope * length);
                length *= if change.is_finite() { parabola.clamp(0.05, 0.5) } else { STRETCH.1 };
            }
        }
        accepted
    }

    fn least_gain(&self) -> f64 {
        self.gain.max(ROUNDING * self.here.value.abs())
    }

    /// A last step, too short for the value to judge, adds digits to the optimum.
    fn last_step(&mut self, direction: &[f64]) {
        self.probe(direction, 1.0);
        let steepness = |probe: &Probe| dot(&probe.gradient, &probe.gradient);
        if self.spare.value < self.here.value + self.least_gain() && steepness(&self.spare) < steepness(&self.here) {
            std::mem::swap(&mut self.here, &mut self.spare);
        }
    }

    /// Returns whether to go on.
    fn step(&mut self) -> bool {
        let mut direction = self.metric.times(&self.here.gradient);
        direction.iter_mut().for_each(|d| *d = -*d);
        let slope = dot(&direction, &self.here.gradient);
        if !(slope < 0.0) {
            return false;
        }
        let is_spent = -slope < self.least_gain() && self.last_gain < 10.0 * self.least_gain();
        let Some(length) = (!is_spent).then(|| self.search_line(&direction, slope)).flatten() else {
            if self.gain <= Stop::LAST.gain {
                self.last_step(&direction);
            }
            return false;
        };
        direction.iter_mut().for_each(|d| *d *= length);
        self.last_gain = self.here.value - self.trial.value;
        self.here.gradient.iter_mut().zip(&self.trial.gradient).for_each(|(old, new)| *old = new - *old);
        std::mem::swap(&mut self.here, &mut self.trial);
        self.learn(&direction);
        true
    }

    /// `trial` holds the change of the gradient over the step.
    fn learn(&mut self, step: &[f64]) {
        let change = &self.trial.gradient;
        let curvature = dot(step, change);
        if !(curvature > 0.0) {
            return;
        }
        if std::mem::take(&mut self.is_blind) {
            self.metric = scaled_identity(step.len(), dot(step, step) / curvature);
        }
        let mapped = self.metric.times(change);
        let (stretch, inverse) = (1.0 + dot(change, &mapped) / curvature, curvature.recip());
        for i in 0..step.len() {
            for j in 0..step.len() {
                self.metric[(i, j)] +=
                    (stretch * step[i] * step[j] - step[i] * mapped[j] - mapped[i] * step[j]) * inverse;
            }
        }
    }
}

fn scaled_identity(size: usize, scale: f64) -> Matrix {
    Matrix::from_fn(size, |i, j| scale * f64::from(i == j))
}

/// `goes_on` sees the coordinates and the value before each step.
pub fn minimise(
    function: &dyn Function,
    start: Point,
    stop: Stop,
    mut goes_on: impl FnMut(&[f64], f64) -> bool,
) -> Point {
    let size = function.moving().len();
    let mut gradient = vec![0.0; size];
    let here = Probe { value: function.value_and_gradient(&start.u, &mut gradient), u: start.u, gradient };
    if !here.value.is_finite() {
        return here.u.into();
    }
    let metric = start.metric.filter(|metric| metric.size() == size);
    let blind =
        || scaled_identity(size, function.typical_curvature().max(dot(&here.gradient, &here.gradient).sqrt()).recip());
    let mut solver = Bfgs {
        function,
        is_blind: metric.is_none(),
        // A rough descent's metric is too poor to tell, without a step, that little is left.
        last_gain: if metric.is_none() || stop.gain >= Stop::ROUGH.gain { f64::INFINITY } else { 0.0 },
        metric: metric.unwrap_or_else(blind),
        trial: here.clone(),
        spare: here.clone(),
        here,
        gain: stop.gain,
    };
    for _ in 0..stop.steps {
        if !(goes_on(&solver.here.u, solver.here.value) && solver.step()) {
            break;
        }
    }
    Point { u: solver.here.u, value: solver.here.value, metric: (!solver.is_blind).then_some(solver.metric) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rosenbrock's valley in the first and last coordinate, with nothing feasible above 1.1.
    struct Valley;

    impl Function for Valley {
        fn moving(&self) -> &[usize] {
            &[0, 2]
        }

        fn value_and_gradient(&self, u: &[f64], gradient: &mut [f64]) -> f64 {
            let (x, bend) = (u[0], u[2] - u[0] * u[0]);
            gradient.copy_from_slice(&[2.0 * (x - 1.0) - 400.0 * x * bend, 200.0 * bend]);
            (1.0 - x).powi(2) + 100.0 * bend * bend + if u[2] > 1.1 { f64::INFINITY } else { 0.0 }
        }

        fn typical_curvature(&self) -> f64 {
            1.0
        }
    }

    #[test]
    fn a_curved_valley_is_followed_beside_an_infeasible_edge() {
        let found = minimise(&Valley, vec![-1.2, 7.0, 1.0].into(), Stop::EXACT, |_, _| true);
        assert!(found.u.iter().zip([1.0, 7.0, 1.0]).all(|(u, known)| (u - known).abs() < 1e-5), "{:?}", found.u);
    }

    #[test]
    fn a_descent_stops_when_told_or_infeasible() {
        assert!(minimise(&Valley, vec![-1.2, 0.0, 1.0].into(), Stop::EXACT, |_, value| value > 1.0).value > 0.1);
        assert!(minimise(&Valley, vec![0.0, 0.0, 2.0].into(), Stop::EXACT, |_, _| true).value.is_infinite());
    }
}
