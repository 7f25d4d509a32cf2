//! A stretch over which a payment rises in a straight line with the loss.

/// A policy is one ramp. A tower's ceded or net part is a chain of them, each with its base at the last one's top.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ramp {
    /// The share of the losses to which it applies.
    pub weight: f64,
    /// It pays slope × loss − offset.
    pub slope: f64,
    pub offset: f64,
    /// The payments between which it does.
    pub base: f64,
    pub top: f64,
}

impl Ramp {
    pub fn policy(weight: f64, sum_insured: f64, deductible: f64, limit: f64) -> Self {
        Self { weight, slope: sum_insured, offset: deductible, base: 0.0, top: limit }
    }

    /// Along its line, whatever the base and the top.
    #[inline]
    pub fn pays(&self, loss: f64) -> f64 {
        self.slope * loss - self.offset
    }

    #[inline]
    pub fn loss_at(&self, payment: f64) -> f64 {
        (payment + self.offset) / self.slope
    }

    /// Ramps that share this differ only in their tops and weights.
    #[inline]
    pub fn line(&self) -> [f64; 3] {
        [self.slope, self.offset, self.base]
    }
}
