//! The distribution of a year's payment as a table, between whose rows the survival function is a parabola.

use crate::annual::exact::SAME_AMOUNT;
use crate::loss::LARGEST_AMOUNT;
use crate::special::Side;
use std::borrow::Cow;

/// The first row is at zero. An atom has two rows, before and after its jump.
pub struct Table<'a> {
    pub amount: Cow<'a, [f64]>,
    pub survival: Cow<'a, [f64]>,
    /// How far the survival function lies above the straight line, halfway from the row before.
    pub bulge: Cow<'a, [f64]>,
    /// The expected payment in excess of the amount.
    pub excess: Cow<'a, [f64]>,
    /// The most that can be paid.
    pub limit: f64,
    /// A smaller tail probability has too few digits to go by.
    pub least_tail: f64,
    /// The log probability of no payment, where it is known exactly.
    pub log_nothing: Option<f64>,
}

/// A probability that comes back from `tail` must find its own atom again.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Wider than the rounding of a total less the aggregate deductible.
const ON_ATOM: f64 = 100.0 * SAME_AMOUNT;

impl Table<'_> {
    /// For a cover that never pays.
    pub fn of_nothing() -> Self {
        let zero = || vec![0.0].into();
        Self {
            amount: zero(),
            survival: zero(),
            bulge: zero(),
            excess: zero(),
            limit: 0.0,
            least_tail: 0.0,
            log_nothing: Some(0.0),
        }
    }

    fn last(&self) -> usize {
        self.amount.len() - 1
    }

    fn survival_at(&self, x: f64) -> f64 {
        let next = self.amount.partition_point(|amount| *amount <= x * (1.0 + ON_ATOM));
        if x < 0.0 || next > self.last() {
            return f64::from(x < 0.0);
        }
        self.before(next, x)
    }

    /// The survival function on the way to a row.
    fn before(&self, row: usize, x: f64) -> f64 {
        let t = (x - self.amount[row - 1]).max(0.0) / (self.amount[row] - self.amount[row - 1]);
        self.survival[row - 1] + t * (self.survival[row] - self.survival[row - 1] + 4.0 * (1.0 - t) * self.bulge[row])
    }

    /// The integral of f(x, survival) between two amounts on the way to a row, by Simpson's rule.
    fn integral(&self, row: usize, (from, to): (f64, f64), f: impl Fn(f64, f64) -> f64) -> f64 {
        let at = |x: f64| f(x, self.before(row, x));
        if to > from {
            (to - from) * (at(from) + 4.0 * at(0.5 * (from + to)) + at(to)) / 6.0
        } else {
            0.0
        }
    }

    /// The mean squared distance from `centre`, as far as the rows go. Each tail is weighed outwards from it, so
    /// nothing cancels.
    pub fn spread_about(&self, centre: f64) -> f64 {
        let own = |row: usize| {
            let (from, to) = (self.amount[row - 1], self.amount[row]);
            self.integral(row, (from, to.min(centre)), |x, survival| (centre - x) * (1.0 - survival))
                + self.integral(row, (from.max(centre), to), |x, survival| (x - centre) * survival)
        };
        2.0 * (1..=self.last()).map(own).sum::<f64>()
    }

    pub fn tail(&self, x: f64, side: Side) -> f64 {
        match (side, self.log_nothing.filter(|_| x >= 0.0)) {
            (Side::Upper, _) => self.survival_at(x),
            (Side::Lower, Some(log_nothing)) if x < self.limit => {
                (log_nothing.exp() + (self.survival[0] - self.survival_at(x))).min(1.0)
            }
            (Side::Lower, _) => 1.0 - self.survival_at(x),
        }
    }

    /// NaN where the probability is neither exact nor large enough to have digits that can be trusted.
    pub fn log_tail(&self, x: f64, side: Side) -> f64 {
        let is_exact = x < 0.0 || x >= self.limit || (x == 0.0 && self.log_nothing.is_some());
        match (self.tail(x, side), self.log_nothing) {
            (_, Some(log_nothing)) if x == 0.0 && side == Side::Lower => log_nothing,
            (tail, _) if is_exact || tail >= self.least_tail => tail.ln(),
            _ => f64::NAN,
        }
    }

    /// The least amount that is exceeded with at most this probability, and the row at or after it.
    fn locate(&self, survival: f64) -> (f64, usize) {
        let next = self.survival.partition_point(|own| *own > survival + ROUNDING);
        if next == 0 || next > self.last() {
            return (self.amount[next.min(self.last())], next.min(self.last()));
        }
        let share = (self.survival[next - 1] - survival) / (self.survival[next - 1] - self.survival[next]);
        let bend = 4.0 * self.bulge[next] / (self.survival[next - 1] - self.survival[next]);
        // The root of (1 − bend) t + bend t² = share.
        let t = 2.0 * share / (1.0 - bend + ((1.0 - bend).powi(2) + 4.0 * bend * share).max(0.0).sqrt());
        (self.amount[next - 1] + t.min(1.0) * (self.amount[next] - self.amount[next - 1]), next)
    }

    /// For draws, which may fall where the table has few digits.
    pub fn rough_quantile(&self, survival: f64) -> f64 {
        self.locate(survival).0
    }

    /// The quantile at this upper tail probability, or NaN where the table cannot tell.
    pub fn quantile(&self, survival: f64) -> f64 {
        let found = self.rough_quantile(survival);
        let is_clear = survival >= self.least_tail.max(self.survival[self.last()]) && 1.0 - survival >= self.least_tail;
        match survival {
            _ if !(0.0..=1.0).contains(&survival) => f64::NAN,
            _ if survival >= self.survival[0] => 0.0,
            0.0 => self.limit,
            _ if found > 0.1 * LARGEST_AMOUNT => f64::NAN,
            _ if is_clear || (found == self.limit && self.survival[self.last() - 1] >= self.least_tail) => found,
            _ => f64::NAN,
        }
    }

    /// The mean of the largest payments, which have this probability.
    pub fn tail_value(&self, survival: f64) -> f64 {
        let (quantile, (_, next)) = (self.quantile(survival), self.locate(survival));
        if survival == 0.0 || quantile == self.limit {
            return quantile;
        }
        if self.excess[0] == f64::INFINITY {
            return f64::INFINITY;
        }
        let between = self.integral(next, (quantile, self.amount[next]), |_, survival| survival);
        (quantile + (between + self.excess[next]) / survival).clamp(0.0, self.limit)
    }
}
