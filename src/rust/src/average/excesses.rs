//! The losses beyond one threshold u, and their likelihood.
//!
//! With d = log(x/u) the survival is exp(−index·H(d)). `index` is the Pareto index at u, and the curvature
//! is the rate at which its log grows there: 0 for a Pareto, and 1 for an exponential. Below 1 the tail is a
//! generalised Pareto of shape (1 − curvature)/index. Above, it is a Weibull, which unlike that never ends.

use super::ladder::Cut;
use super::prior::GammaPrior;
use super::steps::Steps;
use crate::data::{Bin, Sample};
use crate::special::solve::root;

/// Losses whose ranks differ by less than this share count as two points with their mean and variance.
const RANK_SHARE: f64 = 1.0 / 16.0;
/// An excess is at least this share of the losses' range, so that a tail which is one tie has an index.
const LEAST_SHARE_OF_RANGE: f64 = 1e-4;
const LEAST_EXCESS: f64 = 1e-9;
/// The log index is sought within this of zero.
const INDEX_REACH: f64 = 30.0;

/// H(d).
pub fn hazard(curvature: f64, d: f64) -> f64 {
    match 1.0 - curvature {
        1.0 => d,
        bend if bend > 0.0 => (bend * d.exp_m1()).ln_1p() / bend,
        _ => (curvature * d).exp_m1() / curvature,
    }
}

/// The losses as distances d from the threshold.
pub struct Excesses {
    exact: Vec<(f64, f64)>,
    intervals: Vec<Bin>,
    windows: Vec<Bin>,
}

/// What the losses say at one curvature. The index is about gamma, with this mean and this shape.
pub struct Evidence {
    pub log_marginal: f64,
    pub index: f64,
    pub events: f64,
}

/// The exact losses among the largest, as excesses over the cut.
fn summarised(steps: &Steps, cut: Cut) -> Vec<(f64, f64)> {
    let (lowest, highest) = steps.ends();
    let least = (LEAST_SHARE_OF_RANGE * (highest - lowest)).max(LEAST_EXCESS);
    let (mut found, mut first) = (Vec::new(), 0.0);
    while first < cut.rank {
        let last = (first + (RANK_SHARE * first).floor().max(1.0)).min(cut.rank);
        let sum = |power: i32, centre: f64| {
            steps
                .between(first, last)
                .map(|own| own.exact * ((own.y - cut.y).max(least) - centre).powi(power))
                .sum::<f64>()
        };
        let weight = sum(0, 0.0);
        let mean = sum(1, 0.0) / weight;
        match (sum(2, mean) / weight).sqrt().min(mean) {
            _ if weight == 0.0 => {}
            spread if spread > 1e-9 * mean => found.extend([-spread, spread].map(|own| (mean + own, 0.5 * weight))),
            _ => found.push((mean, weight)),
        }
        first = last;
    }
    found
}

impl Excesses {
    pub fn new(sample: &Sample, steps: &Steps, cut: Cut) -> Self {
        let (u, exact) = (cut.y, summarised(steps, cut));
        // Those of the losses on the threshold itself that count as beyond it.
        let mut tied: f64 = exact.iter().map(|own| own.1).sum();
        let (mut intervals, mut windows) = (Vec::new(), Vec::new());
        for stratum in sample.strata.iter() {
            let mut weight: f64 = stratum.exact.weights[stratum.exact.y.partition_point(|&y| y <= u)..].iter().sum();
            tied -= weight;
            for &Bin { range: (from, to), weight: whole } in &stratum.intervals {
                // An interval across the threshold counts by its share beyond. A loss censored below says nothing.
                let is_censored = to >= stratum.window.range.1;
                let share = if from >= u {
                    1.0
                } else if is_censored {
                    0.0
                } else {
                    (to - u) / (to - from)
                };
                if share > 0.0 {
                    intervals.push(Bin { range: ((from - u).max(0.0), to - u), weight: share * whole });
                    weight += share * whole;
                }
            }
            let (from, to) = stratum.window.range;
            if weight > 0.0 && (from > u || to.is_finite()) {
                windows.push(Bin { range: ((from - u).max(0.0), to - u), weight });
            }
        }
        windows
            .extend(sample.window().1.is_finite().then_some(Bin { range: (0.0, sample.window().1 - u), weight: tied }));
        Self { exact, intervals, windows }
    }

    /// Each excess, or the least that it can be, with its weight.
    pub fn known(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        self.exact.iter().copied().chain(self.intervals.iter().map(|bin| (bin.range.0, bin.weight)))
    }

    pub fn is_truncated_above(&self) -> bool {
        self.windows.iter().any(|window| window.range.1.is_finite())
    }

    pub fn evidence(&self, curvature: f64, prior: GammaPrior) -> Evidence {
        let (GammaPrior { mut events, mut exposure }, mut level) = (prior, 0.0);
        for &(d, weight) in &self.exact {
            let own = hazard(curvature, d);
            events += weight;
            exposure += weight * own;
            level += weight * if curvature < 1.0 { d - (1.0 - curvature) * own } else { curvature * d };
        }
        // The width in H and the weight of each bounded range.
        let mut spans = Vec::new();
        for (bins, sign) in [(&self.intervals, 1.0), (&self.windows, -1.0)] {
            for bin in bins {
                let (from, to) = (hazard(curvature, bin.range.0), hazard(curvature, bin.range.1));
                exposure += sign * bin.weight * from;
                spans.extend(to.is_finite().then_some((to - from, sign * bin.weight)));
            }
        }
        let over_spans = |index: f64, f: fn(f64) -> f64| -> f64 {
            spans.iter().map(|&(span, weight)| weight * f((index * span).min(700.0))).sum()
        };
        let fall = |index: f64| index * exposure - events - over_spans(index, |t| t / t.exp_m1());
        let index = match spans.is_empty() {
            true => events / exposure,
            false => root(|log| fall(log.exp()), -INDEX_REACH, INDEX_REACH).exp(),
        };
        let log_likelihood =
            level + events * index.ln() - index * exposure + over_spans(index, |t| (-(-t).exp_m1()).ln());
        let events = (events + over_spans(index, |t| (0.5 * t / (0.5 * t).sinh()).powi(2))).max(1.0);
        Evidence { log_marginal: log_likelihood - 0.5 * events.ln(), index, events }
    }
}
