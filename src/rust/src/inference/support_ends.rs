//! The error of an end of the support that is estimated at the outermost loss.
//!
//! The true end lies further out, by a gap over which the log-likelihood falls by a standard exponential variable. That
//! error is one-sided and of order 1/n, so no covariance holds it, and it is all but independent of the others.

use super::Fitted;
use crate::composite::Coding;
use crate::objective::negative_log_likelihood;
use crate::search::is_on_end;
use crate::special::{solve, Side};

/// The probabilities of that variable's strata. Their middles are the ends of 99, 95, 90 and about 80% intervals.
const STRATA: [f64; 12] = [0.01, 0.03, 0.02, 0.09, 0.15, 0.2, 0.2, 0.15, 0.09, 0.02, 0.03, 0.01];
/// The log of the widest gap. The likelihood may never fall so far, as when the end passes every deductible.
const WIDEST_GAP: f64 = 3.0;
/// Of the log of a gap.
const PRECISION: f64 = 0.01;

/// The coordinate at which the log-likelihood has fallen by `fall`.
fn log_gap(fitted: &Fitted, coordinate: usize, fall: f64) -> f64 {
    let problem = &fitted.chart.problem;
    let nll = |at: f64| {
        let mut u = fitted.u.clone();
        u[coordinate] = at;
        let composite = fitted.chart.composite(&u);
        composite.map_or(f64::INFINITY, |own| negative_log_likelihood(&own, problem.data.faithful(), problem.control))
    };
    let (from, floor) = (fitted.u[coordinate], nll(fitted.u[coordinate]));
    // The fall is about proportional to the gap, so its log is nearly straight.
    let miss = |at: f64| ((nll(at) - floor) / fall).clamp(f64::EPSILON, f64::EPSILON.recip()).ln();
    solve::root_to(miss, from, WIDEST_GAP, PRECISION)
}

/// The fit with its ends moved out as in each stratum, and their probabilities. Empty if no end lies on a loss.
pub fn beyond_ends<'a>(fitted: &Fitted<'a>) -> Vec<(f64, Fitted<'a>)> {
    let chart = fitted.chart;
    let side_of = |i: usize| match chart.coding(i) {
        Some(Coding::End(side)) if is_on_end(chart, i, fitted.u[i]) => Some((i, side)),
        _ => None,
    };
    let ends: Vec<(usize, Side)> = (0..fitted.u.len()).filter_map(side_of).collect();
    let stratum = |k: usize| {
        let (middle, mut u) = (STRATA[..k].iter().sum::<f64>() + 0.5 * STRATA[k], fitted.u.clone());
        for &(i, side) in &ends {
            // Two ends move up together, so that their errors never cancel in a price.
            u[i] = log_gap(fitted, i, -if side == Side::Lower { middle } else { 1.0 - middle }.ln());
        }
        Some((STRATA[k], Fitted::at(chart, u).filter(|moved| moved.usable_values().is_some())?))
    };
    (0..STRATA.len()).filter(|_| !ends.is_empty()).filter_map(stratum).collect()
}
