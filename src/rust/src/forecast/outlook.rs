//! Next year's log rate, averaged over how much it may trend, wander and swing.

use super::conjugate::Moments;
use super::filter::{filter, Dynamics, Filtered, Tally};
use crate::special::normal::log_upper;
use crate::special::solve::root_to;

/// Standard deviations with their prior chances. Each has mass at zero, so that a steady book is priced as one.
#[derive(Clone, Copy)]
pub struct Prior {
    trends: &'static [(f64, f64)],
    walks: &'static [(f64, f64)],
    shocks: &'static [(f64, f64)],
}

/// For the number of losses. Books commonly grow or shrink by a few percent a year, and seldom by more than ten.
pub const COUNT_PRIOR: Prior = Prior {
    trends: &[(0.0, 0.3), (0.015, 0.2), (0.04, 0.25), (0.1, 0.25)],
    walks: &[(0.0, 0.4), (0.03, 0.2), (0.07, 0.2), (0.14, 0.15), (0.28, 0.05)],
    shocks: &[
        (0.0, 0.4),
        (0.04, 0.13),
        (0.09, 0.15),
        (0.15, 0.13),
        (0.22, 0.09),
        (0.31, 0.05),
        (0.43, 0.03),
        (0.6, 0.01),
        (0.9, 0.01),
    ],
};

/// For the hazard of their sizes, which moves less: inflation leaves a Pareto's unchanged.
pub const HAZARD_PRIOR: Prior = Prior {
    trends: &[(0.0, 0.5), (0.015, 0.3), (0.045, 0.2)],
    walks: &[(0.0, 0.5), (0.03, 0.25), (0.075, 0.2), (0.18, 0.05)],
    shocks: &[(0.0, 0.4), (0.05, 0.3), (0.12, 0.2), (0.3, 0.1)],
};

const NEVER: &[(f64, f64)] = &[(0.0, 1.0)];
/// A part with less weight than this moves no quantile that is used.
const LEAST_WEIGHT: f64 = 1e-12;
const QUANTILE_TOLERANCE: f64 = 1e-12;

impl Prior {
    /// Years may still differ, but each by itself.
    pub fn without_drift(self) -> Self {
        Self { trends: NEVER, walks: NEVER, ..self }
    }

    fn grid(self) -> impl Iterator<Item = (Dynamics, f64)> {
        self.trends.iter().flat_map(move |trend| {
            self.walks.iter().flat_map(move |walk| {
                self.shocks.iter().map(move |shock| {
                    (Dynamics { trend: trend.0, walk: walk.0, shock: shock.0 }, trend.1 * walk.1 * shock.1)
                })
            })
        })
    }
}

/// Weighted normal laws.
#[derive(Clone, Debug)]
pub struct NormalMixture(pub Vec<(f64, Moments)>);

impl NormalMixture {
    /// The quantile at the probability that a standard normal has below `score`.
    pub fn at_score(&self, score: f64) -> f64 {
        let own = self.0.iter().map(|(_, part)| part.mean + score * part.variance.sqrt());
        let (from, to) = own.fold((f64::INFINITY, f64::NEG_INFINITY), |ends, at| (ends.0.min(at), ends.1.max(at)));
        let chance_above = |part: &Moments, at: f64| {
            // A part without spread is a step.
            let score = (at - part.mean) / part.variance.sqrt().max(QUANTILE_TOLERANCE);
            log_upper(score.clamp(-30.0, 30.0)).exp()
        };
        let (wanted, total) = (log_upper(score).exp(), self.0.iter().map(|part| part.0).sum::<f64>());
        let above = |at: f64| self.0.iter().map(|(weight, part)| weight * chance_above(part, at)).sum::<f64>() / total;
        root_to(|at| wanted - above(at), from, to, QUANTILE_TOLERANCE)
    }
}

pub struct Outlook {
    /// The log of the expected rate.
    pub level: NormalMixture,
    /// The same, less the mean of the past years' log rates.
    pub change: NormalMixture,
    /// The squared coefficient of variation of the year's own shock.
    pub shock: f64,
    /// The log of the tallies' chance under the prior, up to a term that no prior changes.
    pub log_evidence: f64,
}

impl Outlook {
    /// For the year after the last tally.
    pub fn new(tallies: &[Tally], prior: Prior) -> Self {
        let runs: Vec<(Dynamics, f64, Filtered)> =
            prior.grid().map(|(dynamics, chance)| (dynamics, chance, filter(tallies, dynamics))).collect();
        let best = runs.iter().map(|run| run.2.log_evidence).fold(f64::NEG_INFINITY, f64::max);
        let weights: Vec<f64> = runs.iter().map(|(_, chance, run)| chance * (run.log_evidence - best).exp()).collect();
        let total: f64 = weights.iter().sum();
        let weighted = || weights.iter().map(|weight| weight / total).zip(&runs).filter(|run| run.0 > LEAST_WEIGHT);
        let mixture = |part: fn(&Filtered) -> Moments| {
            NormalMixture(weighted().map(|(weight, run)| (weight, part(&run.2))).collect())
        };
        Self {
            level: mixture(|run| run.level),
            change: mixture(|run| run.change),
            shock: weighted().map(|(weight, run)| weight * run.0.shock.powi(2).exp_m1()).sum(),
            log_evidence: best + total.ln(),
        }
    }

    /// This with a chance, and otherwise the other. The evidence stays this one's.
    pub fn or(&self, chance: f64, other: &Self) -> Self {
        let mixed = |own: &NormalMixture, others: &NormalMixture| {
            let scaled = |share: f64| move |&(weight, part): &(f64, Moments)| (share * weight, part);
            let parts = own.0.iter().map(scaled(chance)).chain(others.0.iter().map(scaled(1.0 - chance)));
            NormalMixture(parts.filter(|part| part.0 > LEAST_WEIGHT).collect())
        };
        Self {
            level: mixed(&self.level, &other.level),
            change: mixed(&self.change, &other.change),
            shock: chance * self.shock + (1.0 - chance) * other.shock,
            log_evidence: self.log_evidence,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;
    use statrs::distribution::{ContinuousCDF, Normal};

    fn outlook(counts: impl IntoIterator<Item = f64>, prior: Prior) -> Outlook {
        Outlook::new(&counts.into_iter().map(|count| Tally { count, exposure: 1.0 }).collect::<Vec<_>>(), prior)
    }

    #[test]
    fn a_priors_chances_sum_to_one() {
        for prior in [COUNT_PRIOR, HAZARD_PRIOR, COUNT_PRIOR.without_drift()] {
            assert_close(prior.grid().map(|point| point.1).sum(), 1.0, 1e-12);
        }
    }

    #[test]
    fn a_quantile_inverts_the_distribution_function() {
        let parts = [(0.7, 1.0, 0.1), (0.3, 2.0, 0.8)];
        let mixture =
            NormalMixture(parts.map(|(weight, mean, sd)| (weight, Moments { mean, variance: sd * sd })).into());
        for score in [-3.0, -0.4, 0.0, 2.5] {
            let at = mixture.at_score(score);
            let below = parts.iter().map(|&(weight, mean, sd)| weight * Normal::new(mean, sd).unwrap().cdf(at)).sum();
            assert_close(below, Normal::standard().cdf(score), 1e-8);
        }
    }

    #[test]
    fn a_clear_trend_is_followed_unless_drift_is_ruled_out() {
        let counts = || (0..12).map(|year| 500.0 * 1.08f64.powi(year));
        assert_close(outlook(counts(), COUNT_PRIOR).level.at_score(0.0).exp(), 500.0 * 1.08f64.powi(12), 0.03);
        let steady = outlook(counts(), COUNT_PRIOR.without_drift());
        assert_close(steady.level.at_score(0.0).exp(), counts().sum::<f64>() / 12.0, 0.03);
    }

    #[test]
    fn swings_are_taken_for_shocks_and_not_chased() {
        let found = outlook((0..30).map(|year| if year % 2 == 0 { 700.0 } else { 1300.0 }), COUNT_PRIOR);
        assert_close(found.level.at_score(0.0).exp(), 1000.0, 0.06);
        // Such counts are nearly normal on the log scale, where the posterior of the shock is known.
        let squares = 30.0 * (0.5 * f64::ln(13.0 / 7.0)).powi(2);
        let (sum, total) = COUNT_PRIOR.shocks.iter().fold((0.0, 0.0), |(sum, total), &(shock, chance)| {
            let variance = shock * shock + 1e-3;
            let weight = chance * variance.powf(-14.5) * (-0.5 * squares / variance).exp();
            (sum + weight * (shock * shock).exp_m1(), total + weight)
        });
        assert_close(found.shock, sum / total, 0.1);
        assert!(outlook([1000.0; 30], COUNT_PRIOR).shock < 1e-4);
    }
}
