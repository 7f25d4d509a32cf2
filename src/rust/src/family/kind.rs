//! The kinds of parameter, with their ranges, their working values and their coordinates.
//!
//! In a working value every amount of money of a built-in family is log(amount/unit); all else is as the user sees it.

use super::Unit;
use crate::special::Real;

/// What a parameter measures. This fixes its range, its units and how the search moves it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Positive and free of units.
    Shape,
    /// A shape that multiplies log x.
    Power,
    /// A shape that divides log x.
    Width,
    /// The amount that sets the piece's location.
    Scale,
    /// One over the scale.
    Rate,
    /// The log of the scale.
    LogScale,
    /// Any other amount of money.
    Amount,
    /// The generalised Pareto's shape: any number, and above −1 in a fit.
    Index,
    Probability,
    /// A parameter of a user's family, with its bounds and a value of typical size.
    Bounded {
        lower: f64,
        upper: f64,
        typical: f64,
    },
}

impl Kind {
    pub fn sets_location(self) -> bool {
        matches!(self, Self::Scale | Self::Rate | Self::LogScale)
    }

    /// The least value that a fit may take. Below −1 a generalised Pareto's likelihood has no regular maximum.
    pub fn least_fitted(self) -> f64 {
        if self == Self::Index {
            -1.0
        } else {
            self.range().0
        }
    }

    /// The open range of values that the user may give.
    pub fn range(self) -> (f64, f64) {
        match self {
            Self::LogScale | Self::Index => (f64::NEG_INFINITY, f64::INFINITY),
            Self::Probability => (0.0, 1.0),
            Self::Bounded { lower, upper, .. } => (lower, upper),
            _ => (0.0, f64::INFINITY),
        }
    }

    pub fn admits(self, public: f64) -> bool {
        let (lower, upper) = self.range();
        let closed = matches!(self, Self::Bounded { .. }) && (public == lower || public == upper);
        closed || (public > lower && public < upper)
    }

    pub fn working(self, public: f64, unit: Unit) -> f64 {
        match self {
            Self::Scale | Self::Amount => unit.log(public),
            Self::Rate => -Unit(unit.0.recip()).log(public),
            Self::LogScale => public - unit.0.ln(),
            _ => public,
        }
    }

    pub fn public<T: Real>(self, working: T, unit: Unit) -> T {
        match self {
            Self::Scale | Self::Amount => {
                let amount = unit.amount(working.value());
                working.map(amount, amount)
            }
            Self::Rate => {
                let rate = unit.amount(working.value()).recip();
                working.map(rate, -rate)
            }
            Self::LogScale => working + unit.0.ln(),
            _ => working,
        }
    }

    /// The value if it is in range, and otherwise one a little within the bound that it has passed.
    pub fn brought_inside(self, value: f64) -> f64 {
        let (lower, upper) = self.range();
        let margin = |bound: f64| (0.1 * (upper - lower)).min(if bound == 0.0 { 0.1 } else { 0.1 * bound.abs() });
        match value {
            _ if value <= lower => lower + margin(lower),
            _ if value >= upper => upper - margin(upper),
            _ => value,
        }
    }

    /// Maps the whole line onto the working values that a fit may take.
    pub fn bound<T: Real>(self, u: T) -> T {
        match self {
            Self::Shape | Self::Power | Self::Width => u.exp(),
            Self::Index => u.exp_m1(),
            Self::Probability => u.logistic().0,
            Self::Bounded { lower, upper, typical } => match (lower.is_finite(), upper.is_finite()) {
                (true, true) => u.logistic().0 * (upper - lower) + lower,
                (true, false) => u.exp() * (typical - lower) + lower,
                (false, true) => u.exp() * (typical - upper) + upper,
                (false, false) => u.sinh() * step_for(typical) + typical,
            },
            _ => u,
        }
    }

    pub fn unbound(self, value: f64) -> f64 {
        match self {
            Self::Shape | Self::Power | Self::Width => value.ln(),
            Self::Index => value.ln_1p(),
            Self::Probability => (value / (1.0 - value)).ln(),
            Self::Bounded { lower, upper, typical } => match (lower.is_finite(), upper.is_finite()) {
                (true, true) => ((value - lower) / (upper - value)).ln(),
                (true, false) => ((value - lower) / (typical - lower)).ln(),
                (false, true) => ((value - upper) / (typical - upper)).ln(),
                (false, false) => ((value - typical) / step_for(typical)).asinh(),
            },
            _ => value,
        }
    }
}

/// A start near zero says nothing of the steps that a parameter without bounds should take.
fn step_for(typical: f64) -> f64 {
    (0.5 * typical.abs()).max(0.5)
}
