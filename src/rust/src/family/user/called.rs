//! Functions that only the host can evaluate. Their derivatives are differences, asked for in as few calls as may be.

use super::functions::Functions;
use super::stretch::Stretch;
use crate::formula::Quantity;
use crate::special::matrix::dot;
use crate::special::{derivative, Side};
use std::sync::Arc;

/// The step of a forward difference in a parameter, as a share of its size, and of a central one in the log amount.
const STEPS: (f64, f64) = (1e-6, 1e-5);
/// Up to this many amounts, a call costs more than repeating the parameters for each of them does.
const SHORT_CALL: usize = 300;
/// A slope is accepted once a rule of lower order agrees with it this well.
const SLOPE_ERROR: f64 = 1e-6;
/// A density that a step takes from below this log to zero has underflowed.
const NEGLIGIBLE: f64 = -650.0;
/// The log of the largest factor by which amounts are rescaled for a call.
const MOST_RESCALING: f64 = 100.0;

/// Weights on seven evenly spaced points for the slope, a rougher slope and the second derivative.
struct Stencil {
    first_point: f64,
    weights: [[f64; 7]; 3],
}

const DIVISORS: [f64; 3] = [60.0, 12.0, 180.0];
const CENTRAL: Stencil = Stencil {
    first_point: -3.0,
    weights: [
        [-1.0, 9.0, -45.0, 0.0, 45.0, -9.0, 1.0],
        [0.0, 1.0, -8.0, 0.0, 8.0, -1.0, 0.0],
        [2.0, -27.0, 270.0, -490.0, 270.0, -27.0, 2.0],
    ],
};
const RIGHT: Stencil = Stencil {
    first_point: 0.0,
    weights: [
        [-147.0, 360.0, -450.0, 400.0, -225.0, 72.0, -10.0],
        [-25.0, 48.0, -36.0, 16.0, -3.0, 0.0, 0.0],
        [812.0, -3132.0, 5265.0, -5080.0, 2970.0, -972.0, 137.0],
    ],
};
/// For an ordinary density, a sharp one, and one that begins or bends at the point.
const STENCILS: [(&Stencil, f64); 3] = [(&CENTRAL, 1e-3), (&CENTRAL, 4e-5), (&RIGHT, 4e-5)];

#[derive(Clone, Copy)]
pub enum Question {
    LogDensity,
    LogTail(Side),
    Quantile(Side),
}

pub trait Callbacks: Send + Sync {
    /// Replaces inputs by results, with NaN wherever there is no accurate answer. Each parameter has one value, or
    /// one for each input.
    fn ask(&self, question: Question, inputs: &mut [f64], parameters: &[&[f64]]);
}

#[derive(Clone)]
pub struct Called {
    pub callbacks: Arc<dyn Callbacks>,
    pub has_tails: bool,
    /// Whether the functions take a vector for each parameter.
    pub recycles: bool,
    /// If this is given, the functions are asked in the unit that makes their scale one, where fewer powers overflow.
    pub(super) stretch: Option<Stretch>,
}

/// A variable, and how far it is moved.
type Move = (usize, f64);

impl Called {
    pub fn new(callbacks: Arc<dyn Callbacks>, has_tails: bool) -> Self {
        Self { callbacks, has_tails, recycles: false, stretch: None }
    }

    fn ask_at(&self, question: Question, inputs: &mut [f64], parameters: &[f64]) {
        self.callbacks.ask(question, inputs, &parameters.chunks(1).collect::<Vec<_>>());
    }

    /// A meanlog cannot overflow, so its unit follows the amounts where those are all extreme.
    fn log_unit(&self, parameters: &[f64], z: &[f64]) -> Option<f64> {
        let (stretch, first) = (self.stretch.as_ref()?, *z.first()?);
        match stretch.0[0].adds {
            true => (first.is_finite() && z.iter().all(|z| z * first.signum() > MOST_RESCALING)).then_some(first),
            false => stretch.least_distance(parameters).filter(|log| log.abs() < MOST_RESCALING),
        }
    }

    /// A row of results for each move.
    pub(super) fn moved(&self, quantity: Quantity, parameters: &[f64], moves: &[Move], z: &[f64]) -> Vec<f64> {
        let question = if let Quantity::Tail(side) = quantity { Question::LogTail(side) } else { Question::LogDensity };
        let shift = |&(variable, step): &Move, own: usize| if variable == own { step } else { 0.0 };
        let (stretch, log_unit) = (self.stretch.as_ref(), self.log_unit(parameters, z).unwrap_or(0.0));
        let values_at = |change: &Move| {
            let mut values: Vec<f64> =
                parameters.iter().enumerate().map(|(i, value)| value + shift(change, i)).collect();
            stretch.inspect(|own| own.apply(&mut values, -log_unit));
            values
        };
        let (sets, amounts): (Vec<Vec<f64>>, Vec<f64>) =
            (moves.iter().map(values_at).collect(), z.iter().map(|z| (z - log_unit).exp()).collect());
        let mut found = Vec::with_capacity(moves.len() * z.len());
        for factor in moves.iter().map(|change| shift(change, parameters.len()).exp()) {
            found.extend(amounts.iter().map(|x| x * factor));
        }
        if self.recycles && moves.len() > 1 && z.len() <= SHORT_CALL {
            let column = |i: usize| sets.iter().flat_map(|set| std::iter::repeat(set[i]).take(z.len())).collect();
            let columns: Vec<Vec<f64>> = (0..parameters.len()).map(column).collect();
            self.callbacks.ask(question, &mut found, &columns.iter().map(Vec::as_slice).collect::<Vec<_>>());
        } else {
            sets.iter().zip(found.chunks_mut(z.len())).for_each(|(set, row)| self.ask_at(question, row, set));
        }
        if quantity == Quantity::Density {
            for (change, row) in moves.iter().zip(found.chunks_mut(z.len())) {
                row.iter_mut().zip(z).for_each(|(log, z)| *log += z - log_unit + shift(change, parameters.len()));
            }
        }
        found
    }

    fn differences(&self, quantity: Quantity, parameters: &[f64], sizes: &[f64], z: &[f64], rows: &mut [f64]) {
        let (count, varying) = (z.len(), (0..sizes.len()).filter(|&i| sizes[i] != 0.0));
        let steps = varying.flat_map(|i| match parameters.get(i) {
            Some(value) => vec![(i, (value + STEPS.0 * sizes[i]) - value)],
            None => vec![(i, STEPS.1), (i, -STEPS.1)],
        });
        let moves: Vec<Move> = [(0, 0.0)].into_iter().chain(steps).collect();
        let found = self.moved(quantity, parameters, &moves, z);
        let centre = &found[..count];
        rows[..count].copy_from_slice(centre);
        rows[count..].fill(f64::NAN);
        for (&(i, step), beside) in moves.iter().zip(found.chunks(count)).skip(1) {
            let row = &mut rows[(i + 1) * count..][..count];
            add_quotients(row, centre, beside, step);
            // A step forward may leave the support, or the parameter's range.
            if i < parameters.len()
                && row.iter().zip(centre).any(|(slope, own)| slope.is_nan() && *own > NEGLIGIBLE && own.is_finite())
            {
                add_quotients(row, centre, &self.moved(quantity, parameters, &[(i, -step)], z), -step);
            }
        }
    }

    /// The slope at one point and its derivatives, with the slope's relative error. None if there is no density there.
    fn stencil_slope(
        &self,
        rule: (&Stencil, f64),
        parameters: &[f64],
        sizes: &[f64],
        z: f64,
        rows: &mut [f64],
    ) -> Option<f64> {
        let ((stencil, step), count) = (rule, parameters.len());
        let points: [f64; 7] = std::array::from_fn(|i| z + (stencil.first_point + i as f64) * step);
        let mut found = vec![0.0; 7 * (count + 1)];
        self.differences(Quantity::Density, parameters, &sizes[..count], &points, &mut found);
        let weighted = |rule: usize, row: &[f64]| {
            let changes: [f64; 7] = std::array::from_fn(|i| row[i] - row[3]);
            dot(&stencil.weights[rule], &changes) / (DIVISORS[rule] * step)
        };
        rows.iter_mut().zip(found.chunks(7)).for_each(|(slot, row)| *slot = weighted(0, row));
        rows[count + 1] = weighted(2, &found) / step;
        let error = (rows[0] - weighted(1, &found)).abs() / (1.0 + rows[0].abs());
        found[-stencil.first_point as usize].is_finite().then_some(error)
    }

    fn slope(&self, parameters: &[f64], sizes: &[f64], z: f64, rows: &mut [f64]) {
        if sizes.is_empty() {
            let (_, slope) = derivative::value_and_right_slope(|batch| {
                batch.iter_mut().for_each(|offset| *offset += z);
                batch.copy_from_slice(&self.moved(Quantity::Density, parameters, &[(0, 0.0)], batch));
            });
            rows[0] = slope;
            return;
        }
        let (mut least, mut trial) = (f64::INFINITY, rows.to_vec());
        rows.fill(f64::NAN);
        for rule in STENCILS {
            let Some(error) = self.stencil_slope(rule, parameters, sizes, z, &mut trial) else { return };
            if error < least {
                least = error;
                rows.copy_from_slice(&trial);
            }
            // An error that a shorter step makes larger is noise.
            if least < SLOPE_ERROR || error > least {
                return;
            }
        }
    }
}

/// Fills in the difference quotients, as a mean with any that are there. A step that rounds to nothing finds the
/// parameter at its bound.
fn add_quotients(row: &mut [f64], centre: &[f64], beside: &[f64], step: f64) {
    for ((slot, centre), beside) in row.iter_mut().zip(centre).zip(beside) {
        let quotient = if step == 0.0 { 0.0 } else { (beside - centre) / step };
        if quotient.is_finite() {
            *slot = if slot.is_nan() { quotient } else { 0.5 * (*slot + quotient) };
        }
    }
}

impl Functions for Called {
    fn evaluate(&self, quantity: Quantity, parameters: &[f64], sizes: &[f64], z: &[f64], rows: &mut [f64]) {
        let rows = &mut rows[..(1 + sizes.len()) * z.len()];
        match (quantity, z) {
            (_, []) => {}
            (Quantity::Tail(_), _) if !self.has_tails => rows.fill(f64::NAN),
            (Quantity::Slope, &[z]) => self.slope(parameters, sizes, z, rows),
            (Quantity::Slope, _) => unreachable!("Slopes are asked for one at a time."),
            _ => self.differences(quantity, parameters, sizes, z, rows),
        }
    }

    fn has_tails(&self) -> bool {
        self.has_tails
    }

    fn quantiles(&self, log_p: &mut [f64], side: Side, parameters: &[f64]) {
        self.ask_at(Question::Quantile(side), log_p, parameters);
        log_p.iter_mut().for_each(|x| *x = if *x == f64::INFINITY { f64::NAN } else { x.ln() });
    }
}
