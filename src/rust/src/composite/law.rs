//! The density of one piece up to a constant factor, whether its family is built in or foreign.

use super::Anchored;
use crate::family::foreign::Foreign;
use crate::family::{Points, Power, Slope};
use crate::runtime::Control;
use crate::special::{legendre, Real, Side};

/// Sums are split at fixed places, so that they do not depend on the number of threads.
const CHUNK: usize = 1 << 15;
/// The error of three Gauss points is about the sixth power of this.
const NARROW: f64 = 0.01;

#[derive(Clone)]
pub enum Law<T> {
    BuiltIn(Anchored<T>),
    Foreign(Foreign<T>),
}

/// The result of a pass over some losses; see `family::Sums`.
pub struct Totals<T> {
    pub weight: f64,
    pub rise: T,
    pub power_excess: f64,
}

impl<T: Real> Law<T> {
    pub fn anchor(&self) -> f64 {
        match self {
            Self::BuiltIn(law) => law.anchor,
            Self::Foreign(_) => 0.0,
        }
    }

    /// The log density at y, up to the constant.
    pub fn rise(&self, y: T) -> T {
        match self {
            Self::BuiltIn(law) => law.curve.rise(y - law.anchor),
            Self::Foreign(law) => law.log_density(y),
        }
    }

    /// Replaces distances from the anchor by the rise there.
    pub fn rises(&self, d: &mut [f64]) {
        match self {
            Self::BuiltIn(law) => {
                let curve = law.curve.values();
                d.iter_mut().for_each(|d| *d = curve.rise(*d));
            }
            Self::Foreign(law) => law.values().log_integrands(d),
        }
    }

    pub fn slope(&self, y: T) -> Slope<T> {
        match self {
            Self::BuiltIn(law) => law.root.slope(y - law.location),
            Self::Foreign(law) => Slope::plain(law.slope(y)),
        }
    }

    pub fn log_tail(&self, y: T, side: Side) -> T {
        match self {
            Self::BuiltIn(law) => law.log_tail(y - law.anchor, side),
            Self::Foreign(_) if y.value() == side.sign() * f64::INFINITY => T::constant(f64::NEG_INFINITY),
            Self::Foreign(law) => law.log_tail(y, side),
        }
    }

    pub fn totals(&self, points: Points, power: Option<Power>, control: Option<&Control>) -> Totals<T> {
        let law = match self {
            Self::BuiltIn(law) => law,
            Self::Foreign(law) => {
                let (weight, rise, power_excess) = law.sums(points, power);
                return Totals { weight, rise, power_excess };
            }
        };
        let count = points.y.len();
        let sums = match control {
            Some(control) if count > CHUNK && control.stopped() => Default::default(),
            Some(control) if count > CHUNK => {
                let chunk =
                    |i: usize| law.curve.sums(law.anchor, points.slice(i * CHUNK, count.min((i + 1) * CHUNK)), power);
                control.map(count.div_ceil(CHUNK), true, chunk).into_iter().reduce(|a, b| a.plus(b)).unwrap_or_default()
            }
            _ => law.curve.sums(law.anchor, points, power),
        };
        Totals { weight: sums.weight(), rise: sums.rise(&law.curve), power_excess: sums.power_excess() }
    }

    /// log ∫ exp(rise) dy between two points.
    pub fn log_mass(&self, from: T, to: T) -> T {
        if !(from.value() < to.value()) {
            return T::constant(f64::NEG_INFINITY);
        }
        let closed = match self {
            Self::BuiltIn(law) => law.log_mass(from - law.anchor, to - law.anchor),
            Self::Foreign(_) => self.foreign_mass(from, to),
        };
        closed.or_else(|| self.narrow_mass(from, to)).unwrap_or_else(|| self.log_integral(from, to, 1.0, 0.0))
    }

    /// Three Gauss points, which are exact to rounding where the density hardly changes over the range.
    fn narrow_mass(&self, from: T, to: T) -> Option<T> {
        let (Self::BuiltIn(law), width) = (self, to - from) else { return None };
        (width.value() * law.curve.a.value().abs().max(1.0) < NARROW).then_some(())?;
        let rule = legendre::rule::<3>();
        let rises: [T; 3] = std::array::from_fn(|i| law.curve.rise(from - law.anchor + width * rule[i].0));
        let changes = rises.map(|rise| rise - rises[1]);
        let mean = (0..3).fold(T::constant(0.0), |sum, i| sum + changes[i].exp() * rule[i].1);
        let is_straight =
            changes[0].value().abs() < NARROW && (changes[0] + changes[2]).value().abs() < NARROW * NARROW;
        is_straight.then(|| rises[1] + (mean * width).ln())
    }

    fn foreign_mass(&self, from: T, to: T) -> Option<T> {
        let from_zero = from.value() == f64::NEG_INFINITY && to.value().is_finite();
        let (side, inner, outer) = if from_zero { (Side::Lower, to, from) } else { (Side::Upper, from, to) };
        let whole = self.log_tail(inner, side);
        // A family such as the normal has mass below zero, which is no part of a piece.
        let part = match self {
            Self::Foreign(law) if from_zero => law.log_tail(from, side),
            _ => self.log_tail(outer, side),
        };
        (!(whole.value() - part.value() < 1e-3)).then(|| whole.log_sub(part))
    }

    /// log ∫ exp(power·rise + tilt·(y − anchor)) dy between two points, or ∞ if that diverges.
    pub fn log_tilted_mass(&self, from: T, to: T, power: f64, tilt: f64) -> T {
        if power == 1.0 && tilt == 0.0 || !(from.value() < to.value()) {
            return self.log_mass(from, to);
        }
        let Self::BuiltIn(law) = self else {
            return self.log_integral(from, to, power, tilt);
        };
        let diverges = |end: T, side: Side| {
            end.value().is_infinite()
                && law.root.decay(side).is_some_and(|decay| power * decay.value() * (1.0 - 4e-16) <= tilt * side.sign())
        };
        if diverges(from, Side::Lower) || diverges(to, Side::Upper) {
            return T::constant(f64::INFINITY);
        }
        let Some((root, shift)) = law.root.tilted(power, tilt) else {
            return self.log_integral(from, to, power, tilt);
        };
        let tilted = Anchored::new(root, law.location + shift, (from.value(), to.value()));
        let apart = tilted.anchor - law.anchor;
        let rise = law.curve.rise(T::constant(apart));
        if rise.value() == f64::NEG_INFINITY {
            return rise;
        }
        Self::BuiltIn(tilted).log_mass(from, to) + rise * power + tilt * apart
    }
}
