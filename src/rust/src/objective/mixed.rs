//! Σ w·log f over exact losses, where pieces overlap.
//!
//! Its gradient is that of each piece alone, with every loss weighted by the chance that it came from that piece.

use crate::composite::{Composite, Law};
use crate::family::Points;
use crate::runtime::simd::dispatch;
use crate::runtime::Control;
use crate::special::lanes::{each, exp, ln};
use crate::special::Real;

/// Sums are split at fixed places, so that they do not depend on the number of threads.
const CHUNK: usize = 1 << 12;
/// A piece with a smaller chance adds nothing to a loss's term, and its slopes there may have overflowed.
const NEGLIGIBLE: f64 = 1e-100;

pub fn log_densities<T: Real>(composite: &Composite<T>, points: Points, control: &Control) -> T {
    let count = points.y.len();
    if count <= CHUNK {
        return over_chunk(composite, points);
    }
    let shares = composite.is_thread_safe();
    let chunk = |i: usize| match control.stopped() {
        true => T::constant(0.0),
        false => over_chunk(composite, points.slice(i * CHUNK, count.min((i + 1) * CHUNK))),
    };
    control.map(count.div_ceil(CHUNK), shares, chunk).into_iter().fold(T::constant(0.0), |sum, own| sum + own)
}

fn over_chunk<T: Real>(composite: &Composite<T>, points: Points) -> T {
    let count = points.y.len();
    if count == 0 {
        return T::constant(0.0);
    }
    // As in a plain composite, the lowest piece also holds its lower end.
    let lowest = composite.span().0;
    let index = |y: f64| points.y.partition_point(|&point| point <= y);
    let span = |lower: f64, upper: f64| if lower == lowest { 0 } else { index(lower) }..index(upper);
    let mut table = vec![f64::NEG_INFINITY; count * composite.pieces.len()];
    for (piece, row) in composite.pieces.iter().zip(table.chunks_mut(count)) {
        let own = span(piece.lower.value(), piece.upper.value());
        let (row, anchor) = (&mut row[own.clone()], piece.law.anchor());
        row.iter_mut().zip(&points.y[own]).for_each(|(d, y)| *d = y - anchor);
        match &piece.law {
            Law::BuiltIn(law) => law.curve.values().rises(row),
            Law::User(law) => law.log_densities(row),
        }
        row.iter_mut().for_each(|rise| *rise += piece.height.value());
    }
    let value = to_chances(&mut table, points.weights);
    if !T::TRACKED || !value.is_finite() {
        return T::constant(value);
    }
    let mut sum = T::constant(0.0);
    for (piece, row) in composite.pieces.iter().zip(table.chunks(count)) {
        // A log-concave piece matters on one stretch of the losses.
        let matters = |chance: &f64| *chance > NEGLIGIBLE;
        if let Some((first, last)) = row.iter().position(matters).zip(row.iter().rposition(matters)) {
            let totals = piece.law.totals(Points { y: points.y, weights: row }.slice(first, last + 1), None, None);
            sum = sum + totals.rise + piece.height * totals.weight;
        }
    }
    sum.map(value, 1.0)
}

dispatch! {
    /// Turns rows of log densities into weights times chances, and returns Σ w·log(the sum of the densities).
    fn to_chances(table: &mut [f64], weights: &[f64]) -> f64 = lane_chances
}

#[inline(always)]
fn lane_chances<const FMA: bool>(table: &mut [f64], weights: &[f64]) -> f64 {
    let count = weights.len();
    let (mut highest, mut sums) = (vec![f64::MIN; count], vec![0.0; count]);
    for row in table.chunks(count) {
        highest.iter_mut().zip(row).for_each(|(most, &log)| *most = if log > *most { log } else { *most });
    }
    for row in table.chunks_mut(count) {
        for ((slot, sum), most) in row.iter_mut().zip(&mut sums).zip(&highest) {
            *slot = exp::<FMA>(*slot - most);
            *sum += *slot;
        }
    }
    for row in table.chunks_mut(count) {
        row.iter_mut().zip(weights).zip(&sums).for_each(|((slot, weight), sum)| *slot *= weight / sum);
    }
    each!(sums, |sum| ln::<FMA>(sum));
    sums.iter().zip(highest).zip(weights).map(|((log, most), weight)| weight * (log + most)).sum()
}
