//! Roots and minima in one variable, by argmin's Brent solvers.

use argmin::core::{CostFunction, Error, Executor, State};
use argmin::solver::brent::{BrentOpt, BrentRoot};

/// Halving alone reaches the last digit in fewer.
const MOST_STEPS: u64 = 200;

struct Function<F>(F);

impl<F: Fn(f64) -> f64> CostFunction for Function<F> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, at: &f64) -> Result<f64, Error> {
        Ok((self.0)(*at))
    }
}

/// The point in `[from, to]` at which an increasing function passes zero, or the end nearer to it.
pub fn root(f: impl Fn(f64) -> f64, from: f64, to: f64) -> f64 {
    root_to(f, from, to, 0.0)
}

/// The same, with its place found only to this tolerance.
pub fn root_to(f: impl Fn(f64) -> f64, from: f64, to: f64, tolerance: f64) -> f64 {
    if !(f(from) < 0.0) {
        return from;
    }
    if !(f(to) > 0.0) {
        return to;
    }
    let solver = Executor::new(Function(f), BrentRoot::new(from, to, tolerance));
    let found = solver.configure(|state| state.max_iters(MOST_STEPS)).timer(false).run();
    found.ok().and_then(|found| found.state.get_param().copied()).unwrap_or(f64::NAN)
}

/// A local minimum's value in `[from, to]`, with its place found to this share of the range.
pub fn least(f: impl Fn(f64) -> f64, from: f64, to: f64, precision: f64) -> f64 {
    let within = |share: f64| f(from + share * (to - from));
    let solver = Executor::new(Function(within), BrentOpt::new(0.0, 1.0).set_tolerance(precision, precision));
    let found = solver.configure(|state| state.max_iters(MOST_STEPS)).timer(false).run();
    found.map_or(f64::NAN, |found| found.state.get_best_cost())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    #[test]
    fn known_roots_and_minima_are_found() {
        assert_close(root(|x| x * x * x - 2.0, 0.0, 5.0), 2f64.cbrt(), 1e-15);
        assert_eq!([root(|x| x - 9.0, 0.0, 5.0), root(|x| x + 9.0, 0.0, 5.0)], [5.0, 0.0]);
        assert_close(least(|x| x.exp() - 2.0 * x, -3.0, 4.0, 1e-8), 2.0 - 2.0 * 2f64.ln(), 1e-13);
    }
}
