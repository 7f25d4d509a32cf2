//! A cover's terms.

use super::count::Count;

#[derive(Clone)]
pub struct Cover {
    pub count: Count,
    pub attachment: f64,
    pub limit: f64,
    pub aggregate_deductible: f64,
    pub aggregate_limit: f64,
    /// What each reinstatement costs, as a share of the premium.
    pub reinstatements: Vec<f64>,
}

impl Cover {
    pub fn has_aggregate_terms(&self) -> bool {
        self.aggregate_deductible > 0.0 || self.aggregate_limit.is_finite()
    }

    /// The total that exhausts the cover.
    pub fn ceiling(&self) -> f64 {
        self.aggregate_deductible + self.aggregate_limit
    }

    /// The reinstatement premiums of a year with this payment, as a share of the initial premium.
    pub fn reinstated(&self, paid: f64) -> f64 {
        let limits_paid = paid / self.limit;
        let begun = self.reinstatements.iter().enumerate().take_while(|(k, _)| (*k as f64) < limits_paid);
        begun.fold(0.0, |sum, (k, rate)| sum + rate * (limits_paid - k as f64).min(1.0))
    }

    /// The total at which the limit has been paid k times.
    pub fn used_up(&self, k: usize) -> f64 {
        self.aggregate_deductible + if k == 0 { 0.0 } else { k as f64 * self.limit }
    }
}
