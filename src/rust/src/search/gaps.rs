//! Where a kinked threshold may be held: at either end of each gap between distinct losses.
//!
//! Place 2i is just below mark i, and place 2i + 1 just above it.

use super::chart::Chart;
use crate::composite::Range;
use crate::data::Prepared;
use crate::special::Side;
use std::ops::RangeInclusive;

/// Keeps a threshold on its side of a loss through any rounding.
pub const NUDGE: f64 = 1e-11;

pub fn y_at(data: &Prepared, place: usize) -> f64 {
    match place % 2 {
        0 => data.marks()[place / 2] - NUDGE,
        _ => data.top_of(place / 2) + NUDGE,
    }
}

/// On which side of a place its gap lies, and the loss across it.
pub fn across(data: &Prepared, place: usize) -> Option<(Side, f64)> {
    match place % 2 {
        0 => Some((Side::Lower, data.top_of((place / 2).checked_sub(1)?))),
        _ => Some((Side::Upper, *data.marks().get(place / 2 + 1)?)),
    }
}

/// The nearer end of the gap that holds y.
pub fn place_of(data: &Prepared, y: f64) -> usize {
    let marks = data.marks();
    let above = marks.partition_point(|&mark| mark <= y);
    let nearer_above = above < marks.len() && (above == 0 || marks[above] - y < y - data.top_of(above - 1));
    2 * above + usize::from(nearer_above) - 1
}

/// The places that leave enough distinct values on both sides, within `range`.
pub fn allowed(chart: &Chart, range: Range) -> RangeInclusive<usize> {
    let (least, marks) = (chart.problem.least_distinct(true), chart.problem.data.marks());
    let [before, through] = [range.0, range.1].map(|y| marks.partition_point(|&mark| mark <= y));
    let first = (2 * (before + least)).saturating_sub(1).min(2 * marks.len() - 1);
    first..=(2 * through.saturating_sub(least)).clamp(first, 2 * marks.len() - 1)
}

/// The y of the allowed place nearest to y, within `range`.
pub fn nearest(chart: &Chart, y: f64, range: Range) -> f64 {
    let (data, allowed) = (chart.problem.data, allowed(chart, range));
    y_at(data, place_of(data, y).clamp(*allowed.start(), *allowed.end()))
}
