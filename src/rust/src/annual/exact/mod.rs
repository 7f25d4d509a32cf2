//! A year's total S, before the aggregate terms.
//!
//! Years in which all losses, or all but one, fall on atoms are summed exactly. They hold every jump of the
//! distribution function and of the density, so what they leave to the grid is smooth.

mod atom_totals;

pub use atom_totals::{merged, AtomTotals, SAME_AMOUNT};

use super::count::Count;
use super::payment::Severity;

/// The log probability of a total below the floor.
const LOG_BELOW_FLOOR: f64 = -38.0;
/// Each rate at which Chernoff's bound is tried is this much below the last.
const RATE_STEP: f64 = 1.25;
/// A payment is common if this share of the years with a loss see one.
const COMMON_SHARE: f64 = 0.1;
/// Even a normal total passes this many standard deviations more often than the roughest grid resolves.
const REACHED_SCORE: f64 = 5.0;

/// P(S > x) and E[min(S, x)], or some years' share of them.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    pub survival: f64,
    pub limited_mean: f64,
}

impl std::ops::Add for Reading {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { survival: self.survival + other.survival, limited_mean: self.limited_mean + other.limited_mean }
    }
}

pub struct Year<'a> {
    /// Of the losses that reach the layer.
    pub count: Count,
    pub severity: &'a Severity<'a>,
    /// The years with only atoms.
    pub atoms_only: AtomTotals,
    /// The atoms that accompany a single other loss.
    pub beside_one: AtomTotals,
    /// P(S > 0).
    pub reach: f64,
    /// A total that is exceeded too often for the grids to end below it.
    pub within_reach: f64,
    /// The total is all but certain to exceed this.
    pub floor: f64,
    /// Below the floor the probability falls by a factor e at least once in this distance.
    pub floor_decay: f64,
}

impl<'a> Year<'a> {
    pub fn new(count: Count, severity: &'a Severity<'a>) -> Self {
        let sums = |count: Count, budget: usize| {
            AtomTotals::new(count, &severity.atoms, severity.continuous, budget, severity.precision.most_losses)
        };
        let moments = severity.limited_moments();
        let (floor, floor_decay) = floor(count, &moments);
        let reach = -count.log_none(1.0).exp_m1();
        Self {
            count,
            severity,
            atoms_only: sums(count, severity.precision.most_totals),
            beside_one: sums(count.of_others(), severity.precision.most_visited),
            reach,
            within_reach: within_reach(count, &moments, severity.exceeded_with(COMMON_SHARE * reach / count.mean)),
            floor,
            floor_decay,
        }
    }

    /// With many losses a year, those that would be summed exactly never happen.
    pub fn lists_nothing(&self) -> bool {
        [&self.atoms_only, &self.beside_one].iter().all(|sums| sums.terms.as_ref().is_some_and(Vec::is_empty))
    }

    /// The share of the years that are summed exactly.
    pub fn exact_part(&self, x: f64) -> Reading {
        if self.lists_nothing() {
            return Reading::default();
        }
        let (beyond, below) = self.atoms_only.split(self.atoms_only.up_to(x * (1.0 + SAME_AMOUNT)));
        let (severity, sums) = (self.severity, &self.beside_one);
        let (first, last) = (sums.up_to(x - severity.end), sums.up_to(x));
        let (larger, whole) = (sums.split(last).0, severity.continuous_part(f64::INFINITY).1);
        let mut one = Reading {
            survival: severity.continuous * larger,
            limited_mean: severity.continuous * (x * larger + sums.split(last).1)
                + whole * (sums.split(0).0 - sums.split(first).0),
        };
        for (total, mass) in &sums.totals[first..last] {
            let (survival, integral) = severity.continuous_part(x - total);
            one = one + Reading { survival: mass * survival, limited_mean: mass * integral };
        }
        Reading {
            survival: beyond + self.count.mean * one.survival,
            limited_mean: below + x * beyond + self.count.mean * one.limited_mean,
        }
    }

    /// P(S = x), as far as it is listed.
    pub fn mass_at(&self, x: f64) -> f64 {
        let place = |sign: f64| self.atoms_only.up_to(x * (1.0 + sign * SAME_AMOUNT));
        self.atoms_only.totals[place(-1.0)..place(1.0)].iter().fold(0.0, |sum, (_, mass)| sum + mass)
    }
}

/// Some standard deviations above the mean, for payments capped at about a common one.
fn within_reach(count: Count, moments: &[(f64, f64, f64)], common: f64) -> f64 {
    moments.iter().rfind(|own| own.0 <= common).map_or(0.0, |&(cap, mean, square)| {
        cap * (count.mean * mean + REACHED_SCORE * (count.mean * (square + count.contagion * mean * mean)).sqrt())
    })
}

/// Chernoff's bound P(S ≤ x) ≤ exp(x / c) E[exp(−S / c)] at its best c, and that c.
///
/// It needs only limited moments, as 1 − exp(−t) ≥ m − m² / 2 for m = min(t, 1).
fn floor(count: Count, moments: &[(f64, f64, f64)]) -> (f64, f64) {
    let mut best = (0.0, 0.0);
    for &(end, mean, square) in moments {
        let bound = |k: f64| (k * end * (LOG_BELOW_FLOOR - count.log_none((mean - 0.5 * square / k) / k)), k * end);
        // The bound is concave in c, so it rises to one peak.
        let mut k = 1.0;
        while bound(k).0 > 0.0 && bound(k * RATE_STEP).0 > bound(k).0 {
            k *= RATE_STEP;
        }
        if bound(k).0 > best.0 {
            best = bound(k);
        }
    }
    best
}
