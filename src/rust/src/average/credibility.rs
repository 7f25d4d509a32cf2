//! How far the losses bear a tail out. One that they refute hands its weight to higher thresholds.

use super::ladder::{ramp, Cut, Ladder};
use super::tail::Tail;
use crate::family::Unit;

/// A tail loses its weight as its worst misfit, in log-likelihood, rises between these. Chance passes the first in a
/// few percent of samples.
const MISFIT: (f64, f64) = (4.0, 8.0);
/// A range is expected to hold at least this share of its losses, or a few tied ones would refute any curve.
const LEAST_RATIO: f64 = 1.0 / 30.0;
/// The ranges end at ranks that fall by this factor, down to the two largest losses.
const RANK_STEP: f64 = std::f64::consts::SQRT_2;
const LEAST_RANK: f64 = 1.5;
/// A refuted weight is shared among this many of the next thresholds, as the very next may barely pass.
pub const HEIRS: usize = 3;

/// The share of its weight that a tail keeps. Every range of ranks compares its losses with the tail's own number.
pub fn credibility(tail: &Tail, cut: Cut, ladder: &Ladder, unit: Unit, ceiling: f64) -> f64 {
    let ranks =
        std::iter::successors(Some(cut.rank), |rank| Some(rank / RANK_STEP)).take_while(|rank| *rank >= LEAST_RANK);
    let recorded = tail.share_to(ceiling);
    // A rank, with the share of the tail below it: as seen, and as fitted.
    let mark = |cut: Cut| {
        (
            cut.rank,
            1.0 - ladder.steps.mass_to(cut.rank) / tail.probability,
            tail.share_to(unit.amount(cut.y)) / recorded,
        )
    };
    let inner = ranks.skip(1).map(|rank| mark(ladder.cut(rank.round())));
    let marks: Vec<(f64, f64, f64)> =
        [(cut.rank, 0.0, 0.0)].into_iter().chain(inner).chain([(0.0, 1.0, 1.0)]).collect();
    let misfit = |from: &(f64, f64, f64), to: &(f64, f64, f64)| {
        let ratio = ((to.2 - from.2) / (to.1 - from.1)).max(LEAST_RATIO);
        if to.1 > from.1 {
            (from.0 - to.0) * (ratio - 1.0 - ratio.ln())
        } else {
            0.0
        }
    };
    let pairs = marks.iter().enumerate().flat_map(|(i, from)| marks[i + 1..].iter().map(move |to| misfit(from, to)));
    1.0 - ramp(pairs.fold(0.0, f64::max), MISFIT)
}
