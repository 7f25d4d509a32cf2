//! The hazard where the density and the survival are too small to divide.

use crate::composite::{Blend, Law, Piece};
use crate::special::{Real, Side};

/// Below this log survival, its difference from the log density has lost three digits.
pub const REMOTE: f64 = -1e3;
/// Below this log density, two terms of the series for Mills' ratio have more digits than that difference.
const SERIES_BEYOND: f64 = -1e5;
/// Below this log survival, the difference has fewer than five digits.
const LOST: f64 = -1e11;

/// The log of the density over the survival, or NaN where that would be noise.
pub fn by_division(log_density: f64, log_survival: f64) -> f64 {
    match log_survival < LOST && log_survival.is_finite() {
        true => f64::NAN,
        false => log_density - log_survival,
    }
}

/// The log hazard of a mixture, from each part's log probability of a larger loss and its own log hazard.
pub fn of_parts(parts: &[(f64, f64)]) -> f64 {
    let largest = parts.iter().fold(f64::NEG_INFINITY, |largest, part| largest.max(part.0));
    if largest == f64::NEG_INFINITY {
        // Where every survival has overflowed, the part that falls slowest is all there is.
        return parts.iter().fold(f64::NAN, |least, part| least.min(part.1));
    }
    let left = || parts.iter().filter(|part| part.0 > f64::NEG_INFINITY);
    let sum = |with_hazard: bool| {
        left()
            .fold(f64::NEG_INFINITY, |sum, part| sum.log_add(part.0 - largest + if with_hazard { part.1 } else { 0.0 }))
    };
    sum(true) - sum(false)
}

/// Beyond the last break only the families' own tails are left, and each knows its Mills ratio.
pub fn of_last_pieces(blend: &Blend, x: f64) -> Option<f64> {
    let last = blend.breaks().into_iter().map(|own| own.0).rfind(|amount| amount.is_finite())?;
    let onward = blend.given((last * (1.0 + f64::EPSILON), f64::INFINITY)).filter(|_| x > last)?;
    let onward = onward.as_plain()?;
    let y = onward.unit().log(x);
    // The log survival and log hazard of y within one piece.
    let own = |piece: &Piece<f64>| {
        let log_density = piece.height + piece.law.rise(y);
        let mills = match &piece.law {
            Law::BuiltIn(law) => Some(law.root.small_tail(y - law.location)).filter(|own| own.0 == Side::Upper)?.1,
            Law::User(member) => {
                let (slope, bend) = (log_density < SERIES_BEYOND).then(|| member.slope_and_bend(y))?;
                -(bend / slope - slope).ln()
            }
        };
        mills.is_finite().then_some((log_density + mills, -mills))
    };
    let tails: Vec<(f64, f64)> = onward.composite.pieces.iter().map(own).collect::<Option<_>>()?;
    Some(of_parts(&tails) - x.ln())
}
