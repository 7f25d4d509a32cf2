//! The soft bounds and barriers of a user's family, of which less is known than of a built-in one.

use super::bounds::SHARPNESS;
use super::chart::Chart;
use super::effort::TOWARDS_LIMIT;
use crate::composite::{Coding, Piece, Role, Seam};
use crate::family::user::Member;
use crate::special::Real;

/// The coordinate of a shape. Without a scale, a parameter may also have to follow the currency, or a power of it.
const SHAPE: (f64, f64) = (25.0, 300.0);
/// The log of the gap between an end of the support and the nearest loss, which must outlast rounding.
const END_GAP: f64 = 23.0;
/// Within this log gap, the end lies on that loss.
const ON_END: f64 = 10.0;
/// A pole of order p pushes the end past that bound by p/2.
const POLE_PRESSURE: f64 = 0.01;
/// The log of a parameter in the user's own money, which must not overflow.
const LOG_VALUE: f64 = 600.0;
/// The log of the share of its slope that a piece must have left, if that slope is exact and if it is a difference.
const SLOPE_LEFT: (f64, f64) = (19.0, 13.0);
/// In R a density underflows soon after its piece holds only e^−this of the family, so that bound is a firm one.
const DEPTH: f64 = 500.0;
const DEPTH_FIRMNESS: f64 = 10.0;
/// Only with a shape this far out is a piece's sharpness measured, by slopes this many spreads apart.
const SHARP: (f64, f64) = (6.0, 1e-7);
/// Stops a parameter on its way to a limit once about 1e-4 is left to gain.
const PULL: f64 = 1e-5;

/// The range of a coordinate.
pub fn reach(chart: &Chart, coding: Coding) -> (f64, f64) {
    let most = if chart.abilities.has_scale { SHAPE.0 } else { SHAPE.1 };
    (if matches!(coding, Coding::End(_)) { -END_GAP } else { -most }, most)
}

/// Whether this is a parameter on its way to a limit, before which its family may lose its digits.
pub fn is_losing_digits(chart: &Chart, coordinate: usize, u: f64) -> bool {
    match chart.coding(coordinate) {
        Some(Coding::Axis | Coding::Scale) => u.abs() > TOWARDS_LIMIT,
        Some(Coding::End(_)) => u > TOWARDS_LIMIT,
        _ => false,
    }
}

/// Whether any coordinate of this point is.
pub fn is_near_limit(chart: &Chart, u: &[f64]) -> bool {
    u.iter().enumerate().any(|(i, &u)| is_losing_digits(chart, i, u))
}

/// Whether this parameter ends the support, and has brought that end to a loss or a threshold.
pub fn is_on_end(chart: &Chart, coordinate: usize, u: f64) -> bool {
    u < -ON_END && matches!(chart.coding(coordinate), Some(Coding::End(_)))
}

/// Whether only its bound keeps that end off the loss, as the density has a pole there.
pub fn is_on_pole(u: f64) -> bool {
    u < -END_GAP - POLE_PRESSURE
}

/// A faint pull towards the start, as it is not known where the digits go.
pub fn pull<T: Real>(chart: &Chart, u: &[T]) -> T {
    (0..u.len()).filter(|&i| is_losing_digits(chart, i, u[i].value())).fold(T::constant(0.0), |sum, i| {
        let stretch = u[i].abs() - TOWARDS_LIMIT;
        sum + stretch * stretch * PULL
    })
}

/// Ties draw a piece into a cliff or a needle at its threshold. It stops where a built-in family does.
fn keep_blunt<T: Real>(
    chart: &Chart,
    (index, piece): (usize, &Piece<T>),
    member: &Member<T>,
    keep: &mut impl FnMut(T, f64, f64),
) {
    let (model, family, spread) = (chart.problem.model, &member.family, chart.problem.data.spread);
    let is_far = |i: usize| !family.is_stretched(i) && member.departure(i).abs() > SHARP.0;
    let has_slopes = family.abilities().has_exact_gradient;
    if !has_slopes || family.edges.iter().any(Option::is_some) || !(0..family.axes.len()).any(is_far) {
        return;
    }
    for (join, y) in [(index.wrapping_sub(1), piece.lower), (index, piece.upper)] {
        if join < model.joins.len() && y.value().is_finite() && model.seam(join) != Seam::Jump {
            let (slope, step) = (member.slope(y), SHARP.1 * spread);
            let bend = (member.slope(y - step) - slope) / step;
            keep((slope * slope + bend.abs()).ln() * 0.5 + spread.ln(), f64::NEG_INFINITY, SHARPNESS);
        }
    }
}

/// `keep` holds a number within a range, and `keep_clear` a relative gap away from zero.
pub fn keep_member<T: Real>(
    chart: &Chart,
    (join, piece): (usize, &Piece<T>),
    member: &Member<T>,
    keep: &mut impl FnMut(T, f64, f64),
    keep_clear: &mut impl FnMut(T),
) {
    let (model, family) = (chart.problem.model, &member.family);
    for (index, value) in member.public().into_iter().enumerate().filter(|&(index, _)| family.is_stretched(index)) {
        let is_fixed = model.position(Role::Family(join, index)).is_some_and(|i| chart.problem.fixed[i].is_some());
        let (own, given) = (family.axes[index].range(), family.parameters[index].1.range());
        if own.0 == 0.0 && !is_fixed && !(1e-200..1e200).contains(&value.value()) {
            keep(value.ln() * 0.1, -0.1 * LOG_VALUE, 0.1 * LOG_VALUE);
        }
        for bound in [(own.0, given.0), (own.1, given.1)].into_iter().filter(|ends| ends.0 != ends.1 && !is_fixed) {
            if bound.1.is_finite() {
                keep_clear((value - bound.1).abs() / if bound.1 == 0.0 { 1.0 } else { bound.1.abs() });
            }
        }
    }
    keep_blunt(chart, (join, piece), member, keep);
    let depth = piece.height - piece.log_weight;
    if !family.abilities().never_underflows && depth.value() > DEPTH {
        keep((depth / DEPTH).ln() * DEPTH_FIRMNESS, 0.0, 0.0);
    }
    if let Some((gap, slope)) = model.is_smooth_at(join).then(|| member.slope_left(piece.upper)).flatten() {
        let least = if family.abilities().has_exact_gradient { SLOPE_LEFT.0 } else { SLOPE_LEFT.1 };
        keep((gap / slope).ln(), -least, f64::INFINITY);
        keep_clear(gap / slope);
    }
}
