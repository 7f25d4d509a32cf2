//! A family known only through its d, p and q functions, seen on the scale y = log(x/unit).

use super::{Points, Power, Unit};
use crate::special::inversion::{Inversion, MOST_ROUNDS};
use crate::special::{derivative, quadrature, Real, Side};
use std::sync::Arc;

/// Each method replaces a batch of inputs by results, with NaN wherever it has no accurate answer.
pub trait Callbacks: Send + Sync {
    fn log_density(&self, x: &mut [f64], parameters: &[f64]);
    fn log_tail(&self, x: &mut [f64], side: Side, parameters: &[f64]);
    fn quantile(&self, log_p: &mut [f64], side: Side, parameters: &[f64]);
}

#[derive(Clone)]
pub struct Foreign<T> {
    pub callbacks: Arc<dyn Callbacks>,
    pub parameters: Vec<T>,
    pub unit: Unit,
    edge: Option<Edge<T>>,
}

/// The last point at which a slowly falling density can still be computed, and its rate of fall.
pub struct FarEdge {
    pub y: f64,
    pub decay: f64,
    /// How much that rate changed over the second half of the way. It is zero for a power law.
    pub drift: f64,
}

/// The step of a forward difference in a parameter, in the coordinates that move it, and of a central one in y.
const STEPS: (f64, f64) = (1e-6, 1e-5);
/// The step between five points right of a smooth join, which give a search the slope there.
const EDGE_STEP: f64 = 2e-3;
/// Unless four of them give a slope that differs by this. Then it is extrapolated from many, as a distribution's is.
const EDGE_ERROR: f64 = 2e-7;

/// The log density and its slope at a fixed y, which vary with the parameters, and the slope's own slope.
#[derive(Clone, Copy)]
struct Edge<T> {
    y: f64,
    log_density: T,
    slope: T,
    curvature: f64,
}

impl<T: Real> Foreign<T> {
    pub fn new(callbacks: Arc<dyn Callbacks>, parameters: Vec<T>, unit: Unit) -> Self {
        Self { callbacks, parameters, unit, edge: None }
    }

    pub fn values(&self) -> Foreign<f64> {
        let parameters = self.parameters.iter().map(|parameter| parameter.value()).collect();
        Foreign::new(Arc::clone(&self.callbacks), parameters, self.unit)
    }

    /// Evaluates `f`, and differentiates it numerically in the parameters that vary.
    fn track<const N: usize>(&self, f: impl Fn(&Foreign<f64>) -> [f64; N]) -> [T; N] {
        let mut plain = self.values();
        let centre = f(&plain);
        let mut result = centre.map(T::constant);
        let varying = self.parameters.iter().enumerate().filter(|(_, parameter)| parameter.sensitivity() > 0.0);
        for (i, parameter) in varying.filter(|_| centre[0].is_finite()) {
            let mut moved = |sign: f64| {
                plain.parameters[i] = parameter.value() + sign * STEPS.0 * parameter.sensitivity();
                (f(&plain), plain.parameters[i] - parameter.value())
            };
            let (found, step) = Some(moved(1.0)).filter(|up| up.0[0].is_finite()).unwrap_or_else(|| moved(-1.0));
            plain.parameters[i] = parameter.value();
            // A step that rounds to nothing finds the parameter at its bound.
            (0..N)
                .filter(|_| step != 0.0)
                .for_each(|k| result[k] = result[k] + parameter.map(0.0, (found[k] - centre[k]) / step));
        }
        result
    }

    /// The same, and in y too.
    fn track_at(&self, y: T, f: impl Fn(&Foreign<f64>, &mut [f64])) -> T {
        if y.sensitivity() == 0.0 {
            return self.track(|plain| [one(y.value(), |batch| f(plain, batch))])[0];
        }
        let [centre, up, down] = self.track(|plain| {
            let mut batch = [0.0, STEPS.1, -STEPS.1].map(|shift| y.value() + shift);
            f(plain, &mut batch);
            batch
        });
        let slope = match (up.value().is_finite(), down.value().is_finite()) {
            _ if !centre.value().is_finite() => return centre,
            (true, true) => 0.5 * (up.value() - down.value()),
            (true, false) => up.value() - centre.value(),
            _ => centre.value() - down.value(),
        };
        centre + y.map(0.0, slope / STEPS.1)
    }

    fn edge_at(&self, y: f64) -> Edge<T> {
        if let Some(edge) = self.edge.filter(|edge| edge.y == y) {
            return edge;
        }
        let plain = self.values();
        let stencil = |plain: &Foreign<f64>, step: f64| {
            let mut at = [0.0, 1.0, 2.0, 3.0, 4.0].map(|k| y + k * step);
            plain.log_densities(&mut at);
            let [a, b, c, d] = [1, 2, 3, 4].map(|k| at[k] - at[0]);
            let (slope, error) = (4.0 * a - 3.0 * b + c * 4.0 / 3.0 - 0.25 * d, a - 1.5 * b + c - 0.25 * d);
            [at[0], slope / step, (4.0 * b - 5.0 * a - c) / (step * step), error / step]
        };
        let tracked = |step: f64| self.track(|plain| stencil(plain, step));
        let first = T::TRACKED.then(|| tracked(EDGE_STEP));
        if let Some([log_density, slope, curvature, _]) = first.filter(|found| found[3].value().abs() < EDGE_ERROR) {
            return Edge { y, log_density, slope, curvature: curvature.value() };
        }
        let x = self.unit.amount(y);
        let (height, slope) = derivative::value_and_right_slope(|batch| {
            batch.iter_mut().for_each(|offset| *offset = x + x * *offset);
            plain.callbacks.log_density(batch, &plain.parameters);
        });
        let [log_density, rough, curvature, _] = match T::TRACKED {
            true => tracked(0.1 * EDGE_STEP / slope.abs().max(1.0)),
            false => [T::constant(height + y + self.unit.0.ln()); 4],
        };
        Edge { y, log_density, slope: rough.map(slope + 1.0, 1.0), curvature: curvature.value() }
    }

    /// Keeps what a smooth join at y asks for more than once, as each call to the family is dear.
    pub fn joined_at(self, y: f64) -> Self {
        Self { edge: Some(self.edge_at(y)), ..self }
    }

    pub fn log_density(&self, y: T) -> T {
        match self.edge.filter(|edge| edge.y == y.value()) {
            Some(edge) => edge.log_density + y.map(0.0, edge.slope.value()),
            None => self.track_at(y, Foreign::log_densities),
        }
    }

    pub fn log_tail(&self, y: T, side: Side) -> T {
        self.track_at(y, |plain, batch| plain.log_tails(batch, side))
    }

    /// The slope of the log density, from the right.
    pub fn slope(&self, y: T) -> T {
        let edge = self.edge_at(y.value());
        edge.slope + y.map(0.0, edge.curvature)
    }

    /// Σw, Σw·log density and Σw₀·(f^exponent − 1), with the weights changed by any `power`.
    pub fn sums(&self, points: Points, power: Option<Power>) -> (f64, T, f64) {
        let (mut weights, mut excess) = (points.weights.to_vec(), 0.0);
        if let Some(Power { exponent, offset }) = power {
            let mut logs = points.y.to_vec();
            self.values().log_densities(&mut logs);
            for ((weight, log), y) in weights.iter_mut().zip(logs).zip(points.y) {
                let change = (exponent * (log + offset - y)).exp_m1();
                excess += *weight * change;
                *weight *= 1.0 + change;
            }
        }
        let [total] = self.track(|plain| {
            let mut logs = points.y.to_vec();
            plain.log_densities(&mut logs);
            [weights.iter().zip(logs).filter(|(&weight, _)| weight != 0.0).map(|(weight, log)| weight * log).sum()]
        });
        (weights.iter().sum(), total, excess)
    }
}

fn one(input: f64, f: impl FnOnce(&mut [f64])) -> f64 {
    let mut batch = [input];
    f(&mut batch);
    batch[0]
}

impl Foreign<f64> {
    fn amounts(&self, y: &[f64]) -> Vec<f64> {
        y.iter().map(|&y| self.unit.amount(y).clamp(f64::MIN_POSITIVE, f64::MAX)).collect()
    }

    pub fn log_densities(&self, y: &mut [f64]) {
        let mut logs = self.amounts(y);
        self.callbacks.log_density(&mut logs, &self.parameters);
        y.iter_mut().zip(logs).for_each(|(y, log)| *y += log + self.unit.0.ln());
    }

    /// The log densities without any pole, which is one point and has no mass.
    pub fn log_integrands(&self, y: &mut [f64]) {
        self.log_densities(y);
        y.iter_mut().filter(|log| **log == f64::INFINITY).for_each(|log| *log = f64::NEG_INFINITY);
    }

    /// Where the family's own tail is inaccurate or has underflowed, integrates its density.
    pub fn log_tails(&self, y: &mut [f64], side: Side) {
        let mut logs = self.amounts(y);
        self.callbacks.log_tail(&mut logs, side, &self.parameters);
        for (y, log) in y.iter_mut().zip(logs) {
            *y = if log.is_finite() { log } else { self.integrated_tail(*y, side) };
        }
    }

    fn integrated_tail(&self, y: f64, side: Side) -> f64 {
        let height = self.log_density(y);
        if !(height > f64::NEG_INFINITY) {
            return height;
        }
        let range = if side == Side::Lower { (f64::NEG_INFINITY, y) } else { (y, f64::INFINITY) };
        let floored = |batch: &mut [f64]| {
            self.log_integrands(batch);
            batch.iter_mut().for_each(|log| *log = log.max(f64::NEG_INFINITY));
        };
        quadrature::integrate(&floored, range, y, 1.0).log_value
    }

    /// Replaces log tail probabilities by their y, which is known to lie within `range`.
    pub fn quantiles(&self, log_p: &mut [f64], side: Side, range: (f64, f64)) {
        let mut found = log_p.to_vec();
        self.callbacks.quantile(&mut found, side, &self.parameters);
        let mut open: Vec<(usize, Inversion)> = Vec::new();
        for (index, (slot, x)) in log_p.iter_mut().zip(found).enumerate() {
            if !x.is_finite() && slot.is_finite() {
                open.push((index, Inversion { target: *slot, range, y: 0f64.max(range.0).min(range.1) }));
            }
            *slot = self.unit.log(x);
        }
        for round in 0..MOST_ROUNDS {
            if open.is_empty() {
                break;
            }
            let mut tails: Vec<f64> = open.iter().map(|(_, inversion)| inversion.y).collect();
            let mut heights = tails.clone();
            self.log_tails(&mut tails, side);
            self.log_densities(&mut heights);
            let mut results = tails.into_iter().zip(heights);
            open.retain_mut(|(index, inversion)| {
                let moving = results.next().is_some_and(|(tail, height)| inversion.step(side, tail, height, round));
                log_p[*index] = inversion.y;
                moving
            });
        }
    }

    /// None if the density ends, or falls so fast that nothing is left beyond the reach of doubles.
    pub fn far_edge(&self, from: f64, side: Side) -> Option<FarEdge> {
        const STRIDE: f64 = 4.0;
        let probes = (0..75).map(|k| from + side.sign() * STRIDE * f64::from(k));
        let y: Vec<f64> = probes.filter(|y| (y + self.unit.0.ln()).abs() < 700.0).collect();
        let mut logs = y.clone();
        self.log_densities(&mut logs);
        // Below e^−700 a density without a `log` argument has lost digits.
        let sound = logs.iter().zip(&y).take_while(|(&log, y)| log - *y - self.unit.0.ln() > -700.0).count();
        let last = sound.checked_sub(1).filter(|&last| last > 0)?;
        let decay = |i: usize| (logs[i - 1] - logs[i]) / STRIDE;
        (sound == y.len() || logs[last] < logs[0] - 100.0).then(|| FarEdge {
            y: y[last],
            decay: decay(last),
            drift: (decay(last) - decay(last.div_ceil(2))).abs(),
        })
    }

    /// A point of `range` that is well within the family's support, from which to integrate outwards.
    pub fn foothold(&self, range: (f64, f64)) -> f64 {
        let within = |y: f64| y.max(range.0).min(range.1);
        let mut nearby = [-0.01, 0.01].map(|shift| within(within(0.0) + shift));
        self.log_densities(&mut nearby);
        if nearby.iter().all(|log| log.abs() < 50.0) {
            return within(0.0);
        }
        let mut tails = [range.0, range.1];
        self.log_tails(&mut tails, Side::Upper);
        let half =
            tails[0].log_add(if range.1.is_finite() { tails[1] } else { f64::NEG_INFINITY }) - std::f64::consts::LN_2;
        Some(one(half, |batch| self.quantiles(batch, Side::Upper, range))).filter(|y| y.is_finite()).map_or(0.0, within)
    }
}
