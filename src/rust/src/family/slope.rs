//! The slope g′ of a log density, which a smooth join hands from one piece to the next.

use crate::special::{Real, Side};

/// How near a slope is to the steepest one that a tail allows.
#[derive(Clone, Copy)]
pub struct Approach<T> {
    /// The rate at which the log density finally falls in that tail.
    pub decay: T,
    /// What the slope lacks of it. Subtraction would lose this far out in the tail.
    pub gap: T,
}

#[derive(Clone, Copy)]
pub struct Slope<T> {
    pub value: T,
    pub lower: Option<Approach<T>>,
    pub upper: Option<Approach<T>>,
}

impl<T: Real> Slope<T> {
    pub fn plain(value: T) -> Self {
        Self { value, lower: None, upper: None }
    }

    /// Where the density of x is level, that of log x rises at this rate.
    pub fn at_mode() -> Self {
        Self::plain(T::constant(1.0))
    }

    pub fn approach(&self, side: Side) -> Option<Approach<T>> {
        match side {
            Side::Lower => self.lower,
            Side::Upper => self.upper,
        }
    }

    /// What this slope lacks of the rate `decay` in a tail, if it lacks anything.
    pub fn gap_to(&self, side: Side, decay: T) -> Option<T> {
        let gap = match self.approach(side) {
            Some(near) if near.gap.value() < 0.5 * near.decay.value() => decay - near.decay + near.gap,
            _ => decay + self.value * side.sign(),
        };
        (gap.value() > 0.0).then_some(gap)
    }

    /// Maps the whole line onto the slopes between two decay rates, with zero going to zero.
    ///
    /// A search in `code` cannot leave the feasible range, and meets its ends at infinity.
    pub fn decode(code: T, lower: Option<T>, upper: Option<T>, spread: f64) -> Self {
        if lower.is_none() && upper.is_none() {
            return Self::plain(code.sinh() / spread);
        }
        let inverse = |decay: Option<T>| decay.map_or(T::constant(0.0), T::recip);
        let (p, q, growth) = (inverse(lower), inverse(upper), code.exp());
        let scale = (growth * p + q).recip();
        Self {
            value: code.exp_m1() * scale,
            lower: lower.map(|decay| Approach { decay, gap: (decay * q + 1.0) * scale }),
            upper: upper.map(|decay| Approach { decay, gap: (decay * p + 1.0) * (growth * scale) }),
        }
    }

    /// Maps the whole line onto the slopes above this one and below `rising`. Also gives the difference.
    pub fn steepened(&self, code: T, rising: Option<T>, spread: f64) -> Option<(T, Self)> {
        let Some(decay) = rising else {
            let climb = code.exp() / spread;
            return Some((climb, Self::plain(self.value + climb)));
        };
        let (room, (used, left)) = (self.gap_to(Side::Lower, decay)?, code.logistic());
        let lower = Some(Approach { decay, gap: room * left });
        Some((room * used, Self { value: self.value + room * used, lower, upper: None }))
    }
}

impl Slope<f64> {
    /// The code at which `steepened` gives this difference.
    pub fn steepening(&self, climb: f64, rising: Option<f64>, spread: f64) -> f64 {
        match rising {
            Some(decay) => (climb / (self.gap_to(Side::Lower, decay).unwrap_or(0.0) - climb).max(1e-9 * climb)).ln(),
            None => (climb * spread).ln(),
        }
    }

    /// The inverse of `decode`.
    pub fn encode(&self, lower: Option<f64>, upper: Option<f64>, spread: f64) -> f64 {
        if lower.is_none() && upper.is_none() {
            return (self.value * spread).asinh();
        }
        let log_share = |side, decay: Option<f64>| {
            decay.map_or(0.0, |rate| (self.gap_to(side, rate).unwrap_or(1e-300) / rate).ln())
        };
        log_share(Side::Upper, upper) - log_share(Side::Lower, lower)
    }
}
