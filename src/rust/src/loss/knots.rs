//! The amounts between which a survival function is nearly straight on log–log paper.

use super::{Loss, LARGEST_AMOUNT};
use crate::special::{sort_by_number, Real, Side};
use std::sync::Arc;

/// The knots follow the tail down to a survival of exp(−this), which no year's figure can feel.
const DEEPEST: f64 = 45.0;
/// The log probability that is left below the first knot.
const LOG_BELOW_FIRST: f64 = -16.0;
/// The first knot is at least this share of the median: smaller losses cost nothing.
const LEAST_SHARE_OF_MEDIAN: f64 = 1e-9;
/// How far a chord may miss the log survival in the body. The allowance grows with the depth, as the uncertainty does.
const LOOSEST_FIT: f64 = 1e-3;
/// It also stays within this share of the sampling error, so that a large sample's narrow intervals are right.
const SHARE_OF_ERROR: f64 = 0.03;
/// A cell's log survival falls by at most this, and this share of its depth, as a scenario may bend where the curve
/// itself is straight.
const LONGEST_FALL: f64 = 0.4;
const FALL_PER_DEPTH: f64 = 0.2;
/// Each atom multiplies the work of a year's total. The lighter ones become steep cells.
const MOST_ATOMS: usize = 48;
/// More kinks than this are each too slight to need a knot.
const MOST_KINKS: usize = 400;
const MOST_KNOTS: usize = 4000;
/// Cells are halved no further than this ratio of their ends, less one.
const NARROWEST: f64 = 1e-7;
/// The same where slight atoms abound, each of which would otherwise be hunted down.
const NARROWEST_RAGGED: f64 = 0.02;
/// This far below an atom, as a share, the survival function still holds its mass.
const JUST_BELOW: f64 = 1e-12;

/// In order. An amount that stands twice is an atom. After one at zero, the survival is flat up to the next knot.
pub struct Knots {
    pub amounts: Vec<f64>,
    pub logs: Vec<f64>,
}

impl Knots {
    pub fn new(amounts: Vec<f64>) -> Arc<Self> {
        Arc::new(Self { logs: amounts.iter().map(|x| x.ln()).collect(), amounts })
    }

    /// Close enough for a distribution that was estimated from this many losses.
    pub fn following(loss: &dyn Loss, losses: f64) -> Arc<Self> {
        Self::within(loss, |depth| {
            (LOOSEST_FIT * (1.0 + depth + 0.1 * depth * depth)).min(SHARE_OF_ERROR * (depth.exp() / losses).sqrt())
        })
    }

    /// `allowed` gives how far a chord may miss the log survival, from minus that log.
    pub fn within(loss: &dyn Loss, allowed: impl Fn(f64) -> f64) -> Arc<Self> {
        let depth = |x: f64| -loss.log_tail(x, Side::Upper).max(-2.0 * DEEPEST);
        let narrowest = if loss.is_ragged() || loss.breaks().len() > MOST_KINKS { NARROWEST_RAGGED } else { NARROWEST };
        let mut amounts: Vec<f64> = Vec::new();
        for (x, is_atom) in landmarks(loss) {
            let mut pending = vec![(x, depth(if is_atom { x * (1.0 - JUST_BELOW) } else { x }))];
            let mut from = amounts.last().map_or(pending[0], |&x| (x, depth(x)));
            while let Some(&to) = pending.last() {
                let middle = from.0.sqrt() * to.0.sqrt();
                let middle = (middle, depth(middle));
                let is_off = (middle.1 - 0.5 * (from.1 + to.1)).abs() > allowed(from.1)
                    || to.1 - from.1 > LONGEST_FALL + FALL_PER_DEPTH * from.1;
                if is_off && to.0 > from.0 * (1.0 + narrowest) && amounts.len() < MOST_KNOTS {
                    pending.push(middle);
                } else {
                    amounts.push(to.0);
                    from = pending.pop().unwrap_or(to);
                }
            }
            amounts.extend(is_atom.then_some(x));
        }
        if has_nil(loss) {
            amounts.splice(0..0, [0.0; 2]);
        }
        Self::new(amounts)
    }

    /// Where to read a survival function for each knot: the first of an atom's two lies just below it.
    pub fn places(&self) -> impl Iterator<Item = f64> + '_ {
        let is_before_atom = |i: usize| self.amounts.get(i + 1) == Some(&self.amounts[i]);
        self.amounts.iter().enumerate().map(move |(i, &x)| match () {
            () if i > 0 && self.amounts[i - 1] == 0.0 => 0.0,
            () if is_before_atom(i) => x * (1.0 - JUST_BELOW),
            () => x,
        })
    }
}

fn has_nil(loss: &dyn Loss) -> bool {
    loss.log_tail(0.0, Side::Lower) > LOG_BELOW_FIRST
}

/// The ends of the range of positive losses, and the kinks and the heaviest atoms within it, each with whether it is an
/// atom.
fn landmarks(loss: &dyn Loss) -> Vec<(f64, bool)> {
    let among_positive = |log_p: f64| match has_nil(loss) {
        true => loss.quantile(loss.log_tail(0.0, Side::Upper) + log_p.ln_1m_exp(), Side::Upper),
        false => loss.quantile(log_p, Side::Lower),
    };
    let least = (LEAST_SHARE_OF_MEDIAN * among_positive(0.5f64.ln())).max(LARGEST_AMOUNT.recip());
    let first = among_positive(LOG_BELOW_FIRST).max(least).min(0.5 * LARGEST_AMOUNT);
    let last = loss.quantile(-DEEPEST, Side::Upper).min(LARGEST_AMOUNT).max(first);
    // What little is left at a last amount stays there, and does not run on.
    let has_end = loss.quantile(f64::NEG_INFINITY, Side::Upper) < LARGEST_AMOUNT;
    let mut breaks = loss.breaks();
    breaks.retain(|(x, _)| (first..=last).contains(x));
    let most_kinks = if breaks.len() > MOST_KINKS { MOST_ATOMS } else { MOST_KINKS };
    if loss.is_ragged() {
        breaks = foremost_atoms(breaks);
    }
    // An atom weighs by its share of the losses from there up.
    let weight = |&(x, log_mass): &(f64, f64)| (log_mass - loss.log_tail(x * (1.0 - JUST_BELOW), Side::Upper), x);
    let mut ranked: Vec<(f64, f64)> = breaks.iter().map(weight).map(|(log, x)| (log.max(f64::MIN), x)).collect();
    sort_by_number(&mut ranked, |own| -own.0);
    let kept = ranked.iter().take(most_kinks).enumerate().map(|(i, &(log, x))| (x, i < MOST_ATOMS && log > f64::MIN));
    let mut found: Vec<(f64, bool)> = kept.chain([(first, false), (last, has_end)]).collect();
    found.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
    found.dedup_by_key(|own| own.0);
    found
}

/// Those with the largest shares of the atoms from there up, which takes no reading of the distribution.
fn foremost_atoms(breaks: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    let mut onward = f64::MIN_POSITIVE;
    let with_share = |own: (f64, f64)| {
        onward += own.1.exp();
        (own.1.exp() / onward, own)
    };
    let mut ranked: Vec<(f64, (f64, f64))> = breaks.into_iter().rev().map(with_share).collect();
    sort_by_number(&mut ranked, |own| -own.0);
    ranked.into_iter().take(2 * MOST_ATOMS).map(|(_, own)| own).collect()
}
