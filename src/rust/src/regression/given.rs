//! The rows under given estimates: each one's likelihood, and new losses for them.

use super::baseline::Baseline;
use super::likelihood::Likelihood;
use super::Regression;
use crate::composite::Composite;
use crate::data::Prepared;
use crate::special::Side;

/// Its functions take `values`: the model's parameters at a row of zeros, and then the coefficients.
pub struct Given<'a> {
    likelihood: Likelihood<'a>,
}

impl Regression<'_> {
    /// For values near `estimates`, whose rescaled losses set the unit.
    pub fn near<R>(&self, estimates: &[f64], work: impl FnOnce(&Given) -> R) -> Option<R> {
        let coefficients = estimates.get(self.model.parameters.len()..)?;
        let shifts = self.predictors[0].columns.values(coefficients, 0..self.rows.count());
        let data = Prepared::new(self.rows.rescaled(&shifts)?);
        let baseline = &Baseline::new(self, &data);
        Some(work(&Given { likelihood: Likelihood { regression: *self, baseline, rounding: 0.0, barrier: 0.0 } }))
    }
}

impl Given<'_> {
    fn split<'b>(&self, values: &'b [f64]) -> Option<(Composite<f64>, &'b [f64])> {
        let Likelihood { regression, baseline, .. } = &self.likelihood;
        let (public, coefficients) = values.split_at(regression.model.parameters.len());
        Some((regression.at_origin(public, coefficients, baseline)?, coefficients))
    }

    /// Each row's negative log-likelihood times its weight, less a constant. None if some row has no likelihood.
    pub fn terms(&self, values: &[f64]) -> Option<Vec<f64>> {
        let (composite, coefficients) = self.split(values)?;
        self.likelihood.row_terms(composite, coefficients)
    }

    /// A loss for each row that has weight, within its truncation points.
    pub fn losses(&self, values: &[f64], mut uniform: impl FnMut() -> f64) -> Option<Vec<f64>> {
        let ((composite, coefficients), rows) = (self.split(values)?, self.likelihood.regression.rows);
        let mut losses = vec![f64::NAN; rows.count()];
        self.likelihood.for_each_row(composite, coefficients, |i, own, shift| {
            let (log_p, window) = (uniform().ln(), rows.row(i, shift).window);
            let y = match rows.is_truncated() {
                true => own.given(window)?.quantile(log_p, Side::Upper),
                false => own.quantile(log_p, Side::Upper),
            };
            losses[i] = rows.amount(i, y + shift);
            (losses[i] > 0.0 && losses[i].is_finite()).then_some(())
        })?;
        Some(losses)
    }
}
