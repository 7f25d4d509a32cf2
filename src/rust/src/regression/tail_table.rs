//! A function of y that is smooth between thresholds, as a polynomial in each cell of a grid.
//!
//! Every row has its own scale, so its deductible and limit need their own tail probabilities. Those cost several
//! times as much as its density, and a few hundred of them give all the others.

use crate::special::chebyshev::{powers, Chebyshev};
use crate::special::Real;
use std::sync::{LazyLock, OnceLock};

const NODES: usize = 8;
/// Over so narrow a cell, a log tail's last term is near rounding even in a piece a few times narrower than the losses.
const CELLS_PER_SPREAD: f64 = 16.0;
/// Half lie on each side of zero, which is the middle of the losses. The few rows beyond them are not worth a cell.
const CELLS: usize = 512;
/// A cell is used if its last term is under this share of its value. The error is then a hundredth of that.
const TOLERANCE: f64 = 1e-11;

static CHEBYSHEV: LazyLock<Chebyshev<NODES>> = LazyLock::new(Chebyshev::interior);

/// The coefficients of the powers of the share of its width, or None where a polynomial will not do.
type Cell<T> = Option<Box<[T; NODES]>>;

pub struct TailTable<T> {
    cells: Vec<OnceLock<Cell<T>>>,
    width: f64,
    thresholds: Vec<f64>,
}

impl<T: Real> TailTable<T> {
    pub fn new(spread: f64, thresholds: Vec<f64>) -> Self {
        Self { cells: (0..CELLS).map(|_| OnceLock::new()).collect(), width: spread / CELLS_PER_SPREAD, thresholds }
    }

    /// `exact` must be the same function in every call. A cell is worked out when it is first needed.
    pub fn at(&self, y: f64, exact: impl Fn(f64) -> T) -> T {
        let place = y / self.width + (CELLS / 2) as f64;
        let Some(cell) = self.cells.get(place as usize).filter(|_| place >= 0.0) else { return exact(y) };
        let from = (place as usize as f64 - (CELLS / 2) as f64) * self.width;
        let Some(terms) = cell.get_or_init(|| self.cell(from, &exact)) else { return exact(y) };
        let share = (y - from) / self.width;
        (0..NODES - 1).rev().fold(terms[NODES - 1], |sum, j| sum * share + terms[j])
    }

    fn cell(&self, from: f64, exact: impl Fn(f64) -> T) -> Cell<T> {
        (!self.thresholds.iter().any(|threshold| (from..=from + self.width).contains(threshold))).then_some(())?;
        let series = CHEBYSHEV.series(&CHEBYSHEV.shares.map(|share| exact(from + share * self.width)));
        let size = |term: T| term.value().abs() + term.sensitivity();
        let last = size(series[NODES - 1]);
        (last.is_finite() && last < TOLERANCE * (1.0 + size(series[0]))).then(|| Box::new(powers(&series)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::composite::examples::distributions;
    use std::cell::Cell;

    #[test]
    fn the_table_gives_each_tail_from_few_values() {
        let (calls, mut asked) = (Cell::new(0), 0);
        for (_, distribution) in distributions() {
            let composite = &distribution.composite;
            let ends = composite.pieces.iter().flat_map(|piece| [piece.lower, piece.upper]).collect();
            let (table, exact) = (TailTable::new(1.0, ends), |y: f64| composite.log_probability((y, f64::INFINITY)));
            for y in (0..5000).map(|i| 2.0 * f64::from(i).sin()).chain([-40.0, 40.0, f64::NEG_INFINITY]) {
                let found = table.at(y, |y| {
                    calls.set(calls.get() + 1);
                    exact(y)
                });
                assert!(found == exact(y) || (found - exact(y)).abs() < 1e-11 * (1.0 + found.abs()), "at {y}");
                asked += 1;
            }
        }
        assert!(calls.get() < asked / 4);
    }
}
