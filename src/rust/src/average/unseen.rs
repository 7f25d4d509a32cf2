//! Ranges that hold many losses but show none: closed bands, and all beyond a highest limit or band.
//!
//! There the curve's shape is only a guess, however many losses there are, so each scenario bends it.

use super::ladder::ramp;
use crate::data::{empirical, Sample};
use crate::loss::Knots;

/// The standard deviation of the log of the hazard far into an open range. It covers a lognormal whose bands passed
/// for a generalised Pareto's.
const OPEN_UNCERTAINTY: f64 = 0.33;
/// Half of it is reached this far in, as a cumulative hazard.
const OPEN_REACH: f64 = 1.0;
/// A range is unseen as the losses that the curve expects in it rise between these. Every sample has about one.
const OPEN_LOSSES: (f64, f64) = (3.0, 15.0);
/// The standard deviation of the tilt in a closed band's hazard, for each unit of its width, and at most.
const CLOSED_UNCERTAINTY: f64 = 0.1;
const MOST_CLOSED_UNCERTAINTY: f64 = 0.2;
/// More bands than this are each too narrow to hide anything.
const MOST_BANDS: usize = 60;

#[derive(Clone, Copy)]
pub struct Unseen {
    pub ends: (f64, f64),
    /// From 0 to 1.
    pub blindness: f64,
}

/// `beyond` gives the probability of a loss above an amount, and is None where the user's index settles the shape.
pub fn unseen(sample: &Sample, beyond: Option<&dyn Fn(f64) -> f64>) -> Vec<Unseen> {
    let grouped: f64 = sample.intervals.iter().filter(|bin| bin.range.1.is_finite()).map(|bin| bin.weight).sum();
    let mut closed = if grouped > 0.0 { empirical::elementary_ranges(sample) } else { Vec::new() };
    closed.retain(|range| range.1.is_finite());
    closed.truncate(if closed.len() > MOST_BANDS { 0 } else { MOST_BANDS });
    let (amount, blindness) = (|y: f64| sample.unit.amount(y), grouped / (grouped + sample.exact().total()));
    let ends =
        sample.intervals.iter().flat_map(|bin| [bin.range.0, bin.range.1]).chain(sample.exact().y.last().copied());
    let last = amount(ends.filter(|y| y.is_finite()).fold(f64::MIN, f64::max));
    let open = beyond.map(|beyond| Unseen {
        ends: (last, f64::INFINITY),
        blindness: ramp(sample.total * beyond(last), OPEN_LOSSES),
    });
    let closed = closed.into_iter().map(|(from, to)| Unseen { ends: (amount(from), amount(to)), blindness });
    closed.chain(open).filter(|own| own.blindness > 0.0).collect()
}

impl Unseen {
    /// Bends a log survival function within the range, and leaves it as it is at the ends.
    pub fn bend(&self, knots: &Knots, log_survival: &mut [f64], at_ends: (f64, f64), normal: f64) {
        let (from, to) = self.ends;
        let within = knots.amounts.partition_point(|x| *x <= from)..knots.amounts.partition_point(|x| *x < to);
        let (fall, error) = (at_ends.0 - at_ends.1, self.blindness * normal);
        let tilt = error * (CLOSED_UNCERTAINTY * fall.max((to / from).ln())).min(MOST_CLOSED_UNCERTAINTY);
        for own in log_survival.get_mut(within).unwrap_or_default() {
            let depth = at_ends.0 - *own;
            let bent = match to {
                f64::INFINITY => depth * (OPEN_UNCERTAINTY * error * depth / (depth + OPEN_REACH)).exp(),
                _ => depth * (1.0 + tilt * (1.0 - depth / fall)),
            };
            *own = if bent.is_finite() { at_ends.0 - bent } else { *own };
        }
    }
}
