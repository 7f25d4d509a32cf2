//! What the engine needs of a user's functions, whether they were translated or are called.

use crate::formula::{Formula, Quantity};
use crate::special::Side;

pub const MOST_PARAMETERS: usize = 16;
/// A value, and its derivatives in the parameters and the log amount.
pub const MOST_ROWS: usize = MOST_PARAMETERS + 2;

pub trait Functions: Send + Sync {
    /// Fills the first row with the quantity at each log amount z, or with NaN where it has no accurate answer.
    ///
    /// `sizes` is empty, or says on what scale each parameter and then z varies. Row i + 1 gets the derivative in
    /// each variable i whose size is not zero.
    fn evaluate(&self, quantity: Quantity, parameters: &[f64], sizes: &[f64], z: &[f64], rows: &mut [f64]);

    /// Whether there is a distribution function.
    fn has_tails(&self) -> bool;

    /// Replaces log tail probabilities by log amounts, or by NaN where the tail must be inverted instead.
    fn quantiles(&self, log_p: &mut [f64], _side: Side, _parameters: &[f64]) {
        log_p.fill(f64::NAN);
    }
}

impl Functions for Formula {
    fn evaluate(&self, quantity: Quantity, parameters: &[f64], sizes: &[f64], z: &[f64], rows: &mut [f64]) {
        let wanted = sizes.iter().rev().fold(0, |bits, &size| bits << 1 | u32::from(size != 0.0));
        self.evaluate(quantity, wanted, parameters, z, rows);
    }

    fn has_tails(&self) -> bool {
        self.has_tails()
    }
}
