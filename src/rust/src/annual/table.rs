//! The distribution of a year's payment as a table, between whose rows the survival function is a straight line.

use super::sums::SAME_AMOUNT;
use crate::special::Side;
use std::borrow::Cow;

/// The first row is at zero. An atom has two rows, before and after its jump.
pub struct Table<'a> {
    pub amount: Cow<'a, [f64]>,
    pub survival: Cow<'a, [f64]>,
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
        Self { amount: zero(), survival: zero(), excess: zero(), limit: 0.0, least_tail: 0.0, log_nothing: Some(0.0) }
    }

    fn last(&self) -> usize {
        self.amount.len() - 1
    }

    fn survival_at(&self, x: f64) -> f64 {
        let next = self.amount.partition_point(|amount| *amount <= x * (1.0 + ON_ATOM));
        if x < 0.0 || next > self.last() {
            return f64::from(x < 0.0);
        }
        let share = (x - self.amount[next - 1]).max(0.0) / (self.amount[next] - self.amount[next - 1]);
        self.survival[next - 1] + share * (self.survival[next] - self.survival[next - 1])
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
        (self.amount[next - 1] + share.min(1.0) * (self.amount[next] - self.amount[next - 1]), next)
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
        let between = 0.5 * (self.amount[next] - quantile) * (survival + self.survival[next]);
        (quantile + (between + self.excess[next]) / survival).clamp(0.0, self.limit)
    }
}
