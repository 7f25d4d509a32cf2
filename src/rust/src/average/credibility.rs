//! How far the losses bear a tail out. One that they refute hands its weight to higher thresholds.

use super::ladder::{ramp, Cut, Ladder};
use super::tail::Tail;
use crate::family::Unit;

/// A tail loses its weight as its worst misfit, in log-likelihood, rises between these. Chance passes the first in a
/// few percent of samples.
const MISFIT: (f64, f64) = (4.0, 8.0);
/// Any range is expected to hold at least this many losses, or a few tied ones would refute every curve.
const LEAST_EXPECTED: f64 = 0.1;
/// The ranges end at ranks that fall by this factor, down to the two largest losses.
const RANK_STEP: f64 = std::f64::consts::SQRT_2;
const LEAST_RANK: f64 = 1.5;
/// A refuted weight is shared among this many of the next thresholds, as the very next may barely pass.
pub const HEIRS: usize = 3;

/// A rank, with the share of the tail below it.
#[derive(Clone, Copy)]
struct Mark {
    rank: f64,
    seen: f64,
    fitted: f64,
}

/// The binomial log-likelihood that the tail loses on the range between two marks.
fn misfit(from: &Mark, to: &Mark) -> f64 {
    let (losses, seen, fitted) = (from.rank - to.rank, to.seen - from.seen, to.fitted - from.fitted);
    if !(seen > 0.0 && losses > 0.0) {
        return 0.0;
    }
    let total = losses / seen;
    let term = |seen: f64, fitted: f64| match total * seen {
        count if count > LEAST_EXPECTED => count * (count / (total * fitted).max(LEAST_EXPECTED)).ln(),
        _ => 0.0,
    };
    term(seen, fitted) + term(1.0 - seen, 1.0 - fitted)
}

/// The share of its weight that a tail keeps. Every range of ranks compares its losses with the tail's own number.
pub fn credibility(tail: &Tail, cut: Cut, ladder: &Ladder, unit: Unit, ceiling: f64) -> f64 {
    let falling = std::iter::successors(Some(cut.rank / RANK_STEP), |rank| Some(rank / RANK_STEP));
    // The first mark finds a gap above the threshold.
    let ranks = [cut.rank - 1.0].into_iter().chain(falling).take_while(|rank| *rank >= LEAST_RANK);
    let recorded = tail.share_to(ceiling);
    let mark = |Cut { rank, y }: Cut| Mark {
        rank,
        seen: 1.0 - ladder.steps.mass_to(rank) / tail.probability,
        fitted: tail.share_to(unit.amount(y)) / recorded,
    };
    let ends = [(cut.rank, 0.0), (0.0, 1.0)].map(|(rank, share)| Mark { rank, seen: share, fitted: share });
    let inner = ranks.map(|rank| mark(ladder.cut(rank.round())));
    let marks: Vec<Mark> = [ends[0]].into_iter().chain(inner).chain([ends[1]]).collect();
    let pairs = marks.iter().enumerate().flat_map(|(i, from)| marks[i + 1..].iter().map(move |to| misfit(from, to)));
    1.0 - ramp(pairs.fold(0.0, f64::max), MISFIT)
}
