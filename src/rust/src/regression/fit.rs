//! The global fit. Coefficients rescale the losses, the plain search finds the optima for those, and each descends
//! jointly with the coefficients. That repeats from the best until nothing is gained.

use super::baseline::Baseline;
use super::newton::Objective;
use super::{Covariance, Regression};
use crate::composite::Composite;
use crate::data::Prepared;
use std::sync::Arc;

/// The optima followed in one round. On few rows their order often changes as the coefficients adjust.
const FOLLOWED_ON_FEW_ROWS: usize = 5;
/// On many rows it seldom does, and each descent is dear.
const FOLLOWED_ON_MANY_ROWS: usize = 2;
/// An optimum may gain this much log-likelihood on the best as the coefficients adjust, and one more for each of them.
const CATCH_UP: f64 = 3.0;
/// Optima closer than this in log-likelihood are the same.
const SAME: f64 = 1e-3;
/// Each round must gain, and a third seldom does, so this only bounds a crawl.
const MOST_ROUNDS: usize = 6;

#[derive(Clone, Copy)]
pub enum Failure {
    TooFewDistinct,
    NoOptimum,
}

pub struct Estimate {
    /// The model's parameters at a row of zeros, in the user's units, and then the coefficients.
    pub values: Vec<f64>,
    pub nll: f64,
    pub covariance: Option<Covariance>,
}

struct Optimum {
    /// The rescaled losses whose chart the point is in.
    data: Arc<Prepared>,
    point: Vec<f64>,
    /// The likelihood's value, scaled as the objective is.
    value: f64,
}

fn better(best: Option<Optimum>, other: Option<Optimum>) -> Option<Optimum> {
    best.into_iter().chain(other).reduce(|best, other| if other.value < best.value { other } else { best })
}

impl Regression<'_> {
    fn coefficients<'b>(&self, point: &'b [f64]) -> &'b [f64] {
        &point[point.len() - self.coefficient_count()..]
    }

    fn least_squares(&self) -> Vec<f64> {
        let rows = self.rows;
        let weighted: Vec<f64> = (0..rows.count()).map(|i| rows.weight(i) / rows.total * rows.rough_log(i)).collect();
        self.predictors[0].least_squares(&weighted)
    }

    /// The baseline's distribution, from the model's parameters at a row of zeros.
    pub(super) fn at_origin(
        &self,
        public: &[f64],
        coefficients: &[f64],
        baseline: &Baseline,
    ) -> Option<Composite<f64>> {
        let (frame, back) = (baseline.frame(), self.at_zero(coefficients).iter().map(|x| -x).collect::<Vec<f64>>());
        self.model.assemble(&self.moved(&self.model.working(public, frame.unit).ok()?, &back), &frame).ok()
    }

    /// The same point with each part of a mixture in the place of the part that it is most like in these estimates, if
    /// any must move. A varying shape takes its coefficients along, so it can only go where the columns are the same.
    fn matched(&self, found: &Optimum, values: &[f64], coefficients: &[f64]) -> Option<Vec<f64>> {
        let baseline = self.model.is_mixture().then(|| Baseline::new(self, &found.data))?;
        let (u, own) = found.point.split_at(baseline.size());
        let own: Vec<_> = self.split(own).collect();
        let moved = |order: &[usize]| -> Option<Vec<f64>> {
            let mut moved = own[0].1.to_vec();
            for (&shape, (columns, _)) in self.shapes.iter().zip(&own[1..]) {
                let source = self.model.counterpart(shape, order)?;
                let (theirs, slopes) = own[1 + self.shapes.iter().position(|&other| other == source)?];
                (theirs.means == columns.means && theirs.spreads == columns.spreads).then(|| moved.extend(slopes))?;
            }
            Some(moved)
        };
        let reference = self.at_origin(values, coefficients, &baseline)?;
        let (order, u) = baseline.matched(u, &reference, |order| moved(order).is_some())?;
        Some([u, moved(&order)?].concat())
    }

    /// The point with its value, unless it is no sound fit.
    fn judged(&self, data: &Arc<Prepared>, baseline: &Baseline, mut point: Vec<f64>) -> Option<Optimum> {
        let u = &mut point[..baseline.size()];
        (!baseline.has_spike(u, self.coefficient_count())).then_some(())?;
        if let Some(ordered) =
            (self.model.is_mixture() && self.shapes.is_empty()).then(|| baseline.in_order(u)).flatten()
        {
            u.copy_from_slice(&ordered);
        }
        let value = self.weight_scale() * Objective::new(*self, baseline).likelihood.value(&point);
        value.is_finite().then(|| Optimum { data: Arc::clone(data), point, value })
    }

    /// One round from these coefficients. `seed` is the model's parameters at a row of zeros. `is_wanted` judges a
    /// start by its value and that of the round's best start. `bar` is the value that earlier rounds reached.
    fn round(
        &self,
        coefficients: &[f64],
        seed: Option<&[f64]>,
        bar: f64,
        is_wanted: impl Fn(f64, f64) -> bool,
    ) -> Result<Option<Optimum>, Failure> {
        let Some(sample) = self.rows.rescaled(&self.predictors[0].columns.values(coefficients, 0..self.rows.count()))
        else {
            return Ok(None);
        };
        let data = Arc::new(Prepared::new(sample));
        let baseline = Baseline::new(self, &data);
        baseline.has_enough_data().then_some(()).ok_or(Failure::TooFewDistinct)?;
        let seed = seed.and_then(|public| self.at_origin(public, coefficients, &baseline));
        let at = |point: Vec<f64>| self.judged(&data, &baseline, point);
        let own = seed.iter().map(|seed| baseline.coordinates(seed));
        let mut starts: Vec<Optimum> =
            own.chain(baseline.optima(seed.as_ref())).filter_map(|u| at([&u, coefficients].concat())).collect();
        let least = starts.iter().fold(f64::INFINITY, |least, start| least.min(start.value));
        starts.retain(|start| is_wanted(start.value, least));
        starts.truncate(if self.has_few_rows() { FOLLOWED_ON_FEW_ROWS } else { FOLLOWED_ON_MANY_ROWS });
        let descend =
            |start: &Optimum, bar: f64| at(Objective::new(*self, &baseline).descend(start.point.clone(), bar));
        if !coefficients.is_empty() && !self.has_few_rows() {
            let rival = |best: Option<Optimum>, start: &Optimum| {
                let found = descend(start, best.as_ref().map_or(bar, |best| best.value.min(bar)));
                better(best, found)
            };
            return Ok(starts.iter().fold(None, rival));
        }
        if !coefficients.is_empty() {
            starts = self
                .control
                .map(starts.len(), true, |i| descend(&starts[i], f64::INFINITY))
                .into_iter()
                .flatten()
                .collect();
        }
        Ok(starts.into_iter().map(Some).fold(None, better))
    }

    fn reach(&self) -> f64 {
        CATCH_UP + self.coefficient_count() as f64
    }

    fn first_round(&self, coefficients: &[f64]) -> Result<Option<Optimum>, Failure> {
        self.round(coefficients, None, f64::INFINITY, |value, least| {
            self.has_few_rows() || value < least + self.reach()
        })
    }

    fn refined(&self, mut best: Optimum) -> Optimum {
        for _ in 0..MOST_ROUNDS {
            let is_rival = |value: f64, _| (value - best.value).abs() > SAME && value < best.value + self.reach();
            match self.round(self.coefficients(&best.point), None, best.value, is_rival) {
                Ok(Some(found)) if found.value < best.value - SAME => best = found,
                _ => break,
            }
        }
        best
    }

    fn with_common_shapes(&self) -> Result<Optimum, Failure> {
        let best = self.first_round(&self.least_squares())?;
        // On many rows, a second search is not worth its sort for a family of two parameters.
        let is_simple = self.model.parameters.len() <= 2 && self.model.joins.is_empty() && !self.rows.is_truncated();
        if self.coefficient_count() == 0 || (is_simple && best.is_some() && !self.has_few_rows()) {
            return best.ok_or(Failure::NoOptimum);
        }
        // Truncation misleads least squares. This start also keeps the fit from being worse than one with no columns.
        let bar = best.as_ref().map_or(f64::INFINITY, |best| best.value);
        let is_wanted = |value: f64, least: f64| value == least && (self.has_few_rows() || value < bar);
        let flat = (best.is_none() || self.has_few_rows() || self.rows.is_truncated())
            .then(|| self.round(&vec![0.0; self.coefficient_count()], None, bar, is_wanted).ok()?)
            .flatten();
        Ok(self.refined(better(best, flat).ok_or(Failure::NoOptimum)?))
    }

    fn global(&self) -> Result<Optimum, Failure> {
        let common = self.without_shapes();
        let mut best = common.with_common_shapes()?;
        let added = self.coefficient_count() - common.coefficient_count();
        if added == 0 {
            return Ok(best);
        }
        best.point.extend(vec![0.0; added]);
        let others = self
            .round(self.coefficients(&best.point), None, f64::INFINITY, |value, _| (value - best.value).abs() > SAME);
        let baseline = Baseline::new(self, &best.data);
        let point = Objective::new(*self, &baseline).descend(best.point.clone(), f64::INFINITY);
        let own = self.judged(&best.data, &baseline, point);
        Ok(self.refined(better(own, others.unwrap_or_default()).ok_or(Failure::NoOptimum)?))
    }

    fn report(&self, best: &Optimum, with_covariance: bool) -> Option<Estimate> {
        let baseline = Baseline::new(self, &best.data);
        let objective = Objective::new(*self, &baseline);
        Some(Estimate {
            values: objective.estimates(&best.point)?,
            nll: best.value / self.weight_scale() + self.rows.sum_logs,
            covariance: with_covariance.then(|| objective.covariance(&best.point)).flatten(),
        })
    }

    pub fn fit(&self) -> Result<Estimate, Failure> {
        self.report(&self.global()?, true).ok_or(Failure::NoOptimum)
    }

    /// From the estimates for data like these, with a few other starts and no covariance.
    pub fn refit(&self, start: &[f64]) -> Result<Estimate, Failure> {
        let (values, coefficients) = start.split_at(self.model.parameters.len());
        let found =
            self.round(coefficients, Some(values), f64::INFINITY, |value, least| value < least + self.reach())?;
        let mut found = found.map_or_else(|| self.global(), Ok)?;
        found.point = self.matched(&found, values, coefficients).unwrap_or(found.point);
        self.report(&found, false).ok_or(Failure::NoOptimum)
    }
}
