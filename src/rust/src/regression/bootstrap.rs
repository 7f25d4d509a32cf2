//! Refits to resampled or simulated rows.

use super::rows::cell;
use super::{Predictor, Regression, Rows};
use crate::data::reporting::Reporting;
use crate::data::resample::{self, Stream};
use crate::data::{Claims, Sample};
use crate::inference::bootstrap::Failure;

impl Regression<'_> {
    /// The columns that the rows with a finite upper and lower bound cannot tell from the others.
    fn unbounded_columns(&self, rows: &Rows) -> Option<usize> {
        let weight = |i: usize| if rows.is_open(i) { 0.0 } else { rows.weight(i) };
        if (0..rows.count()).all(|i| weight(i) == rows.weight(i)) {
            return Some(0);
        }
        let weights: Vec<f64> = (0..rows.count()).map(weight).collect();
        let count = |own: &Predictor| Some(own.reweighted(&weights, self.control)?.relations.len());
        self.predictors.iter().map(count).sum()
    }

    /// `unbounded` is the fit's own count of such columns.
    fn replicate(&self, claims: Claims, estimates: &[f64], unbounded: usize) -> Result<Vec<f64>, Failure> {
        let rows = &Rows::new(claims, self.rows.offset);
        let reweighted = self.predictors.iter().map(|own| own.reweighted(claims.weights, self.control));
        let predictors: &Vec<Predictor> = &reweighted.collect::<Option<_>>().ok_or(Failure::NoOptimum)?;
        if predictors.iter().any(|own| own.aliased.contains(&true)) {
            return Err(Failure::Aliased);
        }
        if self.unbounded_columns(rows).ok_or(Failure::NoOptimum)? > unbounded {
            return Err(Failure::AllCensored);
        }
        let found = Regression { rows, predictors, ..*self }.refit(estimates).map_err(|_| Failure::NoOptimum)?;
        found.values.iter().all(|value| value.is_finite()).then_some(found.values).ok_or(Failure::NoOptimum)
    }

    /// With `simulates`, each row must stand for one loss, which is exact or at a policy limit.
    pub fn bootstrap(
        &self,
        estimates: &[f64],
        times: usize,
        simulates: bool,
        seed: u64,
    ) -> Vec<Result<Vec<f64>, Failure>> {
        let (claims, count) = (self.rows.claims, self.rows.count());
        let unbounded = self.unbounded_columns(self.rows).unwrap_or(0);
        let run = |replicate: &(dyn Fn(&mut Stream) -> Result<Vec<f64>, Failure> + Sync)| {
            self.control.steps(times, self.model.is_thread_safe(), |number| replicate(&mut Stream::new(seed, number)))
        };
        if !simulates {
            return run(&|stream| {
                let mut drawn = resample::multinomial(self.rows.total, stream);
                let weights: Vec<f64> = (0..count).map(|i| drawn(self.rows.weight(i))).collect();
                self.replicate(Claims { weights: &weights, ..claims }, estimates, unbounded)
            });
        }
        let sample = Sample::new(&claims);
        let reporting = Reporting::new(&sample);
        // Limits may go with the columns, so a censored row keeps its own. Another's is known to exceed its loss.
        let limit = |i: usize, stream: &mut Stream| match cell(claims.right, i, 0.0) {
            f64::INFINITY => claims.left[i],
            _ => sample.unit.amount(reporting.limit_from(sample.unit.log(claims.left[i]), stream.uniform())),
        };
        let replicates = self.near(estimates, |given| {
            run(&|stream| {
                let losses = given.losses(estimates, || stream.uniform()).ok_or(Failure::NoOptimum)?;
                let reported = |(i, loss): (usize, f64)| match limit(i, stream) {
                    limit if loss >= limit => (limit, f64::INFINITY),
                    _ => (loss, loss),
                };
                let (left, right): (Vec<f64>, Vec<f64>) = losses.into_iter().enumerate().map(reported).unzip();
                let right = if claims.right.is_empty() { &[] } else { right.as_slice() };
                self.replicate(Claims { left: &left, right, ..claims }, estimates, unbounded)
            })
        });
        replicates.unwrap_or_else(|| vec![Err(Failure::NoOptimum); times])
    }
}
