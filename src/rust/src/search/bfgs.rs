//! BFGS as an argmin solver. argmin's own line searches stop at an infeasible point; this one steps back.

use super::{Point, Surface};
use crate::special::matrix::{dot, Matrix};
use argmin::core::{Error, Executor, IterState, Problem, Solver, State as _, TerminationReason, KV};

/// The longest move of any coordinate in one step.
const STRIDE: f64 = 2.5;

type State = IterState<(), (), (), (), (), f64>;

#[derive(Clone)]
struct Probe {
    point: Point,
    gradient: Vec<f64>,
}

struct Bfgs<'a> {
    surface: &'a Surface<'a>,
    here: Probe,
    trial: Probe,
    spare: Probe,
    inverse_hessian: Matrix,
    /// Whether the inverse Hessian is still a blind guess.
    unscaled: bool,
    /// Whether the inverse Hessian began as the true one.
    is_newton: bool,
    tolerance: f64,
    last_gain: f64,
}

impl Bfgs<'_> {
    fn probe(&mut self, direction: &[f64], length: f64) {
        let Probe { point, gradient } = &mut self.spare;
        self.surface.moving.iter().zip(direction).for_each(|(&i, d)| point.u[i] = self.here.point.u[i] + length * d);
        point.value = self.surface.value_and_gradient(&point.u, gradient);
    }

    /// Leaves in `trial` a point that meets the weak Wolfe conditions or at least the first.
    fn search_line(&mut self, direction: &[f64], slope: f64) -> Option<f64> {
        let longest = STRIDE / direction.iter().fold(0.0f64, |most, d| most.max(d.abs()));
        let (mut length, mut accepted, mut too_far) = (longest.min(1.0), None, f64::INFINITY);
        for round in 0..25 {
            self.probe(direction, length);
            let change = self.spare.point.value - self.here.point.value;
            if change <= 1e-4 * length * slope {
                std::mem::swap(&mut self.trial, &mut self.spare);
                accepted = Some(length);
                if dot(&self.trial.gradient, direction) >= 0.8 * slope || length >= longest || round >= 6 {
                    break;
                }
                length = (4.0 * length).min(longest).min(0.5 * (length + too_far));
            } else if accepted.is_some() || -slope * length < 0.01 * self.floor() {
                break;
            } else {
                too_far = length;
                let parabola = -0.5 * slope * length / (change - slope * length);
                length *= if change.is_finite() { parabola.clamp(0.05, 0.5) } else { 0.3 };
            }
        }
        accepted
    }

    fn floor(&self) -> f64 {
        self.tolerance.max(2e-15 * self.here.point.value.abs())
    }

    /// A last Newton step, too short for the value to judge, doubles the digits of the optimum.
    fn land(&mut self, direction: &[f64]) {
        self.probe(direction, 1.0);
        let steepness = |probe: &Probe| dot(&probe.gradient, &probe.gradient);
        if self.spare.point.value < self.here.point.value + self.floor()
            && steepness(&self.spare) < steepness(&self.here)
        {
            std::mem::swap(&mut self.here, &mut self.spare);
        }
    }

    /// Returns whether to go on.
    fn step(&mut self) -> bool {
        let mut direction = self.inverse_hessian.times(&self.here.gradient);
        direction.iter_mut().for_each(|d| *d = -*d);
        let slope = dot(&direction, &self.here.gradient);
        if !(slope < 0.0) {
            return false;
        }
        if -slope < self.floor() && self.last_gain < 10.0 * self.floor() {
            if self.is_newton {
                self.land(&direction);
            }
            return false;
        }
        let Some(length) = self.search_line(&direction, slope) else { return false };
        direction.iter_mut().for_each(|d| *d *= length);
        self.last_gain = self.here.point.value - self.trial.point.value;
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
        if std::mem::take(&mut self.unscaled) {
            let scale = dot(step, step) / curvature;
            self.inverse_hessian = Matrix::from_fn(step.len(), |i, j| scale * f64::from(i == j));
        }
        let mapped = self.inverse_hessian.times(change);
        let stretch = 1.0 + dot(change, &mapped) / curvature;
        for i in 0..step.len() {
            for j in 0..step.len() {
                self.inverse_hessian[(i, j)] +=
                    (stretch * step[i] * step[j] - step[i] * mapped[j] - mapped[i] * step[j]) / curvature;
            }
        }
    }
}

impl Solver<(), State> for &mut Bfgs<'_> {
    const NAME: &'static str = "BFGS";

    fn next_iter(&mut self, _problem: &mut Problem<()>, state: State) -> Result<(State, Option<KV>), Error> {
        let listens = state.iter % 8 == 1
            || self.surface.sample.cost() > 20_000
            || !self.surface.chart.problem.model.is_thread_safe();
        let state = if listens && self.surface.chart.problem.control.stopped() {
            state.terminate_with(TerminationReason::Interrupt)
        } else if self.step() {
            state
        } else {
            state.terminate_with(TerminationReason::SolverConverged)
        };
        Ok((state, None))
    }
}

pub fn minimise(
    surface: &Surface,
    u: Vec<f64>,
    inverse_hessian: Option<Matrix>,
    tolerance: f64,
    most_steps: u64,
) -> Point {
    let mut gradient = vec![0.0; surface.moving.len()];
    let here = Probe { point: Point { value: surface.value_and_gradient(&u, &mut gradient), u }, gradient };
    if !here.point.value.is_finite() {
        return here.point;
    }
    let guess = 1.0 / surface.chart.problem.data.size().max(dot(&here.gradient, &here.gradient).sqrt());
    let mut solver = Bfgs {
        surface,
        unscaled: inverse_hessian.is_none(),
        is_newton: inverse_hessian.is_some(),
        last_gain: if inverse_hessian.is_none() { f64::INFINITY } else { 0.0 },
        inverse_hessian: inverse_hessian
            .unwrap_or_else(|| Matrix::from_fn(here.gradient.len(), |i, j| guess * f64::from(i == j))),
        trial: here.clone(),
        spare: here.clone(),
        here,
        tolerance,
    };
    // The solver never fails, and it holds the result itself.
    let _ = Executor::new((), &mut solver).configure(|state| state.max_iters(most_steps)).timer(false).run();
    solver.here.point
}
