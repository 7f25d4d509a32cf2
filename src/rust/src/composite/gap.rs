//! The quantile at a probability that leaves whole pieces on each side.
//!
//! The distribution function may be flat there, exactly or to rounding, and inverting it could end anywhere in the gap.

use super::{Composite, Piece, Range};
use crate::special::{Real, Side};

/// A sum of the pieces' weights and the probability that the user meant by it differ by less than this share.
const SAME_PROBABILITY: f64 = 16.0 * f64::EPSILON;
/// No amount that a double holds has a larger log in any unit.
const FARTHEST: f64 = 1500.0;
/// Enough to take the widest range down to a double's rounding.
const HALVINGS: usize = 70;

impl Composite<f64> {
    /// Between pieces that lie end to end, that takes a user's family whose support stops short of a threshold.
    pub(super) fn may_have_gaps(&self) -> bool {
        self.pieces.len() > 1 && self.pieces.iter().any(|piece| piece.law.member().is_some())
    }

    /// If the pieces that lie mostly on `side` of `found` hold just this probability: the least y in `range` at which
    /// the lower pieces have no more left above than the upper ones have below.
    pub(super) fn gap_quantile(&self, found: f64, log_p: f64, side: Side, range: Range) -> Option<f64> {
        let mass = |piece: &Piece<f64>, y: f64, side: Side| match side {
            Side::Lower => piece.log_probability((f64::NEG_INFINITY, y)),
            Side::Upper => piece.log_probability((y, f64::INFINITY)),
        };
        let is_lower = |piece: &&Piece<f64>| mass(piece, found, Side::Lower) > mass(piece, found, Side::Upper);
        let (lower, upper): (Vec<_>, Vec<_>) = self.pieces.iter().partition(is_lower);
        let total = |pieces: &[&Piece<f64>], y: f64, side: Side| {
            pieces.iter().fold(f64::NEG_INFINITY, |sum, piece| sum.log_add(mass(piece, y, side)))
        };
        let held = total(if side == Side::Lower { &lower } else { &upper }, f64::INFINITY, Side::Lower);
        (log_p.is_finite() && (held - log_p).abs() <= SAME_PROBABILITY * (1.0 - log_p)).then_some(())?;
        let halved = |(from, to): Range, _| match 0.5 * (from + to) {
            y if total(&lower, y, Side::Upper) <= total(&upper, y, Side::Lower) => (from, y),
            y => (y, to),
        };
        Some((0..HALVINGS).fold((range.0.max(-FARTHEST), range.1.min(FARTHEST)), halved).1)
    }
}
