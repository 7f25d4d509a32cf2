//! Two models of the same losses: the gain in log-likelihood from one to the other, and how much of it is chance.

use super::bootstrap::{Bootstrap, Failure};
use super::Fitted;
use crate::composite::{Composite, Law};
use crate::data::{Prepared, Sample};
use crate::objective::negative_log_likelihood;
use crate::search::{self, Chart, Effort, Problem};
use crate::special::Side;

/// The least NLL of a model, by a search that owes nothing to any earlier fit.
fn least_nll(problem: &Problem, data: &Prepared) -> Result<f64, Failure> {
    let chart = Chart::new(Problem { data, ..problem.clone() });
    if !chart.has_enough_data() || chart.starved_side().is_some() {
        return Err(Failure::TooFewDistinct);
    }
    let best = search::optima(&chart, Effort::GLOBAL, &[]).into_iter().find_map(|point| Fitted::at(&chart, point.u));
    let nll = best.map(|best| negative_log_likelihood(&best.composite, &data.full, problem.control));
    nll.filter(|nll| nll.is_finite()).ok_or(Failure::NoOptimum)
}

/// Twice the gain of `rival` over the bootstrap's own model, in each of `times` samples.
pub fn simulated_gains(bootstrap: &Bootstrap, rival: &Problem, times: usize) -> Vec<Result<f64, Failure>> {
    let own = &bootstrap.fitted.chart.problem;
    let gain = |data: &Prepared| Ok(2.0 * (least_nll(own, data)? - least_nll(rival, data)?));
    bootstrap.each_sample(times, own.model.is_thread_safe() && rival.model.is_thread_safe(), gain)
}

/// Each loss's log-likelihood, less what all models share, in the order of `weights`.
fn log_likelihoods(composite: &Composite<f64>, sample: &Sample) -> Vec<f64> {
    let (mut terms, beyond) = (Vec::new(), composite.log_tails(Side::Upper));
    let log_probability = |range: (f64, f64)| match range {
        (from, f64::INFINITY) if from.is_finite() => beyond(from),
        _ => composite.log_probability(range),
    };
    for stratum in sample.strata.iter() {
        let first = terms.len();
        push_log_densities(composite, &stratum.exact.y, &mut terms);
        terms.extend(stratum.intervals.iter().map(|bin| log_probability(bin.range)));
        let recorded = log_probability(stratum.window.range);
        terms[first..].iter_mut().for_each(|term| *term -= recorded);
    }
    terms
}

fn weights(sample: &Sample) -> Vec<f64> {
    let mut weights = Vec::new();
    for stratum in sample.strata.iter() {
        weights.extend(stratum.exact.weights.iter().copied().chain(stratum.intervals.iter().map(|bin| bin.weight)));
    }
    weights
}

/// `y` is sorted, so each piece takes its own stretch through a vector loop.
fn push_log_densities(composite: &Composite<f64>, mut y: &[f64], logs: &mut Vec<f64>) {
    /// Fewer points than this are not worth a loop's setting up.
    const FEW: usize = 8;
    if y.len() < FEW || !composite.is_end_to_end() {
        return logs.extend(y.iter().map(|&y| composite.log_density(y)));
    }
    for piece in &composite.pieces {
        let (own, first);
        ((own, y), first) = (y.split_at(y.partition_point(|&y| y <= piece.upper)), logs.len());
        logs.extend(own.iter().map(|y| y - piece.law.anchor()));
        match &piece.law {
            Law::BuiltIn(law) => law.curve.rises(&mut logs[first..]),
            law => law.rises(&mut logs[first..]),
        }
        logs[first..].iter_mut().for_each(|log| *log += piece.height);
    }
    logs.extend(y.iter().map(|_| f64::NEG_INFINITY));
}

/// The spread of the losses' log-likelihood ratios against one distribution, for Vuong's test.
pub struct Ratios<'a> {
    sample: &'a Sample,
    weights: Vec<f64>,
    reference: Vec<f64>,
}

impl<'a> Ratios<'a> {
    pub fn new(reference: &Composite<f64>, sample: &'a Sample) -> Self {
        Self { sample, weights: weights(sample), reference: log_likelihoods(reference, sample) }
    }

    /// The weighted sum of their squares.
    pub fn squares(&self, other: &Composite<f64>) -> f64 {
        let ratios = log_likelihoods(other, self.sample).into_iter().zip(&self.reference).map(|(own, best)| best - own);
        ratios.zip(&self.weights).map(|(ratio, weight)| weight * ratio * ratio).sum()
    }
}
