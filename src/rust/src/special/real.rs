//! Numbers that may carry derivatives, so that each formula is written once.

use std::f64::consts::LN_2;
use std::ops::{Add, Div, Mul, Neg, Sub};

pub trait Real:
    Copy
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    /// Whether derivatives are carried at all.
    const TRACKED: bool;

    fn constant(value: f64) -> Self;
    fn value(self) -> f64;
    /// The largest derivative, in absolute value.
    fn sensitivity(self) -> f64;
    /// A function of `self` with this value and derivative.
    fn map(self, value: f64, slope: f64) -> Self;

    /// A function of several numbers with this value and these partial derivatives.
    #[inline]
    fn chain(value: f64, partials: impl IntoIterator<Item = (Self, f64)>) -> Self {
        partials.into_iter().fold(Self::constant(value), |sum, (input, slope)| sum + input.map(0.0, slope))
    }

    /// Exactly one, and not varying: a closed form for that case loses no derivative.
    #[inline]
    fn is_one(self) -> bool {
        self.value() == 1.0 && self.sensitivity() == 0.0
    }

    #[inline]
    fn exp(self) -> Self {
        let value = f64::exp(self.value());
        self.map(value, value)
    }

    #[inline]
    fn exp_m1(self) -> Self {
        let value = f64::exp_m1(self.value());
        self.map(value, value + 1.0)
    }

    #[inline]
    fn ln(self) -> Self {
        self.map(f64::ln(self.value()), 1.0 / self.value())
    }

    #[inline]
    fn ln_1p(self) -> Self {
        self.map(f64::ln_1p(self.value()), 1.0 / (1.0 + self.value()))
    }

    #[inline]
    fn sqrt(self) -> Self {
        let value = f64::sqrt(self.value());
        self.map(value, 0.5 / value)
    }

    #[inline]
    fn recip(self) -> Self {
        let value = 1.0 / self.value();
        self.map(value, -value * value)
    }

    #[inline]
    fn abs(self) -> Self {
        self * f64::signum(self.value())
    }

    #[inline]
    fn sinh(self) -> Self {
        let value = f64::sinh(self.value());
        self.map(value, value.hypot(1.0))
    }

    #[inline]
    fn asinh(self) -> Self {
        self.map(f64::asinh(self.value()), 1.0 / self.value().hypot(1.0))
    }

    /// 1/(1 + e^−x) and one minus it, each to full relative accuracy.
    #[inline]
    fn logistic(self) -> (Self, Self) {
        let odds = f64::exp(-f64::abs(self.value()));
        let (small, large) = (odds / (1.0 + odds), 1.0 / (1.0 + odds));
        let (p, q) = if self.value() < 0.0 { (small, large) } else { (large, small) };
        (self.map(p, p * q), self.map(q, -p * q))
    }

    /// log(1 + e^x).
    #[inline]
    fn softplus(self) -> Self {
        let x = self.value();
        let odds = f64::exp(-f64::abs(x));
        self.map(x.max(0.0) + f64::ln_1p(odds), if x < 0.0 { odds } else { 1.0 } / (1.0 + odds))
    }

    /// log(1 − e^x) for x ≤ 0.
    #[inline]
    fn ln_1m_exp(self) -> Self {
        if self.value() > -LN_2 {
            (-self.exp_m1()).ln()
        } else {
            (-self.exp()).ln_1p()
        }
    }

    /// log(e^x + e^other).
    #[inline]
    fn log_add(self, other: Self) -> Self {
        let (large, small) =
            if self.value() >= other.value() || self.value().is_nan() { (self, other) } else { (other, self) };
        if small.value() == f64::NEG_INFINITY || large.value() == f64::INFINITY {
            return large;
        }
        large + (small - large).softplus()
    }

    /// log(e^x − e^other), which is −∞ where the difference is not positive.
    #[inline]
    fn log_sub(self, other: Self) -> Self {
        if other.value() == f64::NEG_INFINITY {
            self
        } else if other.value() >= self.value() {
            Self::constant(f64::NEG_INFINITY)
        } else {
            self + (other - self).ln_1m_exp()
        }
    }
}

impl Real for f64 {
    const TRACKED: bool = false;

    #[inline]
    fn constant(value: f64) -> Self {
        value
    }

    #[inline]
    fn value(self) -> f64 {
        self
    }

    #[inline]
    fn sensitivity(self) -> f64 {
        0.0
    }

    #[inline]
    fn map(self, value: f64, _slope: f64) -> Self {
        value
    }
}
