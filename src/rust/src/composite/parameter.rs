//! A model's free parameters, and their conversion between the user's units and working values.
//!
//! In a working value every amount of money is log(amount/unit); all else is as the user sees it.

use crate::family::table::Kind;
use crate::family::Unit;
use crate::special::Real;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// The upper end of this piece.
    Threshold(usize),
    /// A piece, and a position among its family's parameters.
    Family(usize, usize),
    /// The probability of this piece within its part. It ends at a free join.
    Weight(usize),
    /// The probability of the part of a mixture that ends with this piece.
    Share(usize),
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub kind: Kind,
    pub role: Role,
}

impl Role {
    pub fn piece(self) -> usize {
        let (Self::Threshold(piece) | Self::Family(piece, _) | Self::Weight(piece) | Self::Share(piece)) = self;
        piece
    }
}

impl Kind {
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
        let closed = matches!(self, Self::Bounded { .. }) && public.is_finite() && (public == lower || public == upper);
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
}
