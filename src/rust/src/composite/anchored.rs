//! A built-in root, with its density measured against its height at one point, the anchor.
//!
//! The anchor is where the piece is densest, so what matters is of order one even when the piece
//! is a remote sliver of its family. Distances d are measured from the anchor.

use super::Range;
use crate::family::{Curve, Root};
use crate::special::{Real, Side};

/// A difference of tails smaller than this share of them is left to quadrature.
const CANCELLATION: f64 = 1e-3;

#[derive(Clone, Copy)]
pub struct Anchored<T> {
    pub root: Root<T>,
    pub location: T,
    pub anchor: f64,
    /// The anchor on the root's own axis.
    pub z: T,
    pub curve: Curve<T>,
}

impl<T: Real> Anchored<T> {
    pub fn new(root: Root<T>, location: T, range: Range) -> Self {
        let anchor = (location.value() + root.mode()).max(range.0).min(range.1);
        let z = -location + anchor;
        Self { root, location, anchor, z, curve: root.curve(z) }
    }

    /// The log of the root's own density at the anchor.
    pub fn log_height(&self) -> T {
        self.root.log_density(self.z)
    }

    pub fn small_tail(&self, d: T) -> (Side, T) {
        let nothing = T::constant(f64::NEG_INFINITY);
        if d.value().is_infinite() {
            return (Side::Upper.through(d.value()), nothing);
        }
        let rise = self.curve.rise(d);
        if rise.value() == f64::NEG_INFINITY {
            return (Side::Upper.through(d.value()), nothing);
        }
        let (side, mills) = self.root.small_tail(self.z + d);
        (side, rise + mills)
    }

    pub fn log_tail(&self, d: T, side: Side) -> T {
        match self.small_tail(d) {
            (small, tail) if small == side => tail,
            (_, tail) => (-self.log_height()).log_sub(tail),
        }
    }

    /// The log mass between two distances, unless cancellation would spoil it.
    pub fn log_mass(&self, from: T, to: T) -> Option<T> {
        self.log_mass_between([self.small_tail(from), self.small_tail(to)], || self.log_height())
    }

    /// The same from the small tails at both ends.
    pub fn log_mass_between(&self, tails: [(Side, T); 2], log_height: impl FnOnce() -> T) -> Option<T> {
        let (whole, part) = match tails.into() {
            ((Side::Lower, below), (Side::Lower, up_to)) => (up_to, below),
            ((Side::Upper, onward), (Side::Upper, above)) => (onward, above),
            ((Side::Lower, below), (Side::Upper, above)) => (-log_height(), below.log_add(above)),
            _ => return None,
        };
        let cancels = whole.value() - part.value() < CANCELLATION && whole.value().abs() < 1e9;
        (!cancels).then(|| if whole.value() <= part.value() { whole } else { whole.log_sub(part) })
    }
}

impl Anchored<f64> {
    /// The distance at which `log_tail` equals `target`, known to lie within `bracket`.
    ///
    /// The log tail of a log-concave density is concave, so Newton's method converges from anywhere;
    /// Halley's correction and the bracket only hasten it.
    pub fn invert(&self, side: Side, target: f64, mut bracket: Range) -> f64 {
        let height = self.log_height();
        let guess = self.root.guess(side, (target + height).min(-1e-300)) - self.z;
        if matches!(self.root, Root::Gpd(_) | Root::Pareto(_)) {
            return guess;
        }
        let mut d = if guess.is_finite() { guess } else { 0.0 }.max(bracket.0).min(bracket.1);
        for round in 0..200 {
            let (small, mills) = self.root.small_tail(self.z + d);
            let rise = self.curve.rise(d);
            let (tail, log_reach) = if small == side {
                (rise + mills, mills)
            } else {
                let tail = (-height).log_sub(rise + mills);
                (tail, tail - rise)
            };
            let miss = if tail.is_nan() { f64::NEG_INFINITY } else { tail - target };
            *if miss * side.sign() > 0.0 { &mut bracket.0 } else { &mut bracket.1 } = d;
            let reach = side.sign() * log_reach.exp();
            let bending = 0.5 * miss * (1.0 + reach * self.root.slope(self.z + d).value);
            let overshoot = (tail + height) / (target + height);
            let step = if bending.abs() < 0.5 {
                miss * reach / (1.0 + bending)
            } else if overshoot > 3.0 && round > 0 {
                // A doubly exponential tail is straight only after a second logarithm.
                (tail + height) * overshoot.ln() * reach
            } else {
                miss * reach
            };
            if (miss.abs() < 1e-6 && bending.abs() < 1e-6) || step.abs() <= 4.0 * f64::EPSILON * d.abs() {
                return d + step;
            }
            let stride = 2f64.powi(round + 2) * (1.0 + d.abs());
            let next = d + if step.abs() < stride { step } else { stride.copysign(miss * side.sign()) };
            if bracket.1 - bracket.0 <= 4.0 * f64::EPSILON * d.abs() {
                break;
            }
            d = if next > bracket.0 && next < bracket.1 { next } else { 0.5 * (bracket.0 + bracket.1) };
        }
        d
    }
}
