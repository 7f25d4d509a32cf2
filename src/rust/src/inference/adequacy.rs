//! Distances between the losses and a fitted distribution, each loss within its own truncation window.
//!
//! A loss becomes u = F(x). A censored or grouped one is spread evenly over its range of u, as the fit would have it.

use crate::composite::{Composite, Range};
use crate::data::{Bin, Sample};
use crate::special::{Real, Side};
use std::f64::consts::LN_2;

/// A narrower range of u counts as its middle, as so steep a slope would spoil the sums.
const NARROW: f64 = 1e-6;

/// A value of u, as the logs of u and 1 − u.
#[derive(Clone, Copy)]
struct Tails {
    lower: f64,
    upper: f64,
}

impl Tails {
    fn distance_to(self, next: Self) -> f64 {
        if next.lower < -LN_2 {
            next.lower.exp() - self.lower.exp()
        } else {
            self.upper.exp() - next.upper.exp()
        }
    }
}

/// A place where the losses' distribution of u jumps, or changes its slope.
struct Knot {
    at: Tails,
    jump: f64,
    bend: f64,
}

fn knots(composite: &Composite<f64>, sample: &Sample) -> Option<Vec<Knot>> {
    let mut knots = Vec::new();
    for stratum in sample.strata.iter() {
        let seen = composite.given(stratum.window.range)?;
        let median = seen.quantile(-LN_2, Side::Lower);
        let tails = |y: f64| {
            let side = Side::Upper.through(y - median);
            let small = seen.log_tail(y, side);
            match side {
                Side::Lower => Tails { lower: small, upper: small.ln_1m_exp() },
                Side::Upper => Tails { lower: small.ln_1m_exp(), upper: small },
            }
        };
        let step = |at: Tails, weight: f64| Knot { at, jump: weight / sample.total, bend: 0.0 };
        knots.extend(stratum.exact.pairs().map(|(y, weight)| step(tails(y), weight)));
        for bin in &stratum.intervals {
            let (from, to) = (tails(bin.range.0), tails(bin.range.1));
            let width = from.distance_to(to);
            if width < NARROW {
                let (lower, upper) = (from.lower.log_add(to.lower) - LN_2, from.upper.log_add(to.upper) - LN_2);
                knots.push(step(Tails { lower, upper }, bin.weight));
            } else {
                let bend = bin.weight / sample.total / width;
                knots.extend([Knot { at: from, jump: 0.0, bend }, Knot { at: to, jump: 0.0, bend: -bend }]);
            }
        }
    }
    knots.sort_by(|a, b| (a.at.lower - a.at.upper).total_cmp(&(b.at.lower - b.at.upper)));
    knots.push(Knot { at: Tails { lower: 0.0, upper: f64::NEG_INFINITY }, jump: 0.0, bend: 0.0 });
    Some(knots)
}

/// ∫ gap²/p dp between two tail probabilities that lie `width` apart, given as logs.
fn over_tail(gap: f64, small: f64, large: f64, width: f64) -> f64 {
    if gap == 0.0 || small == large {
        return 0.0;
    }
    let growth = match small {
        // Losses on their truncation point have probability zero; they stand at the middle of their step.
        f64::NEG_INFINITY => large - (0.5 * gap.abs()).ln(),
        _ if large - small < LN_2 && width.is_normal() => (width / small.exp()).ln_1p(),
        _ => large - small,
    };
    gap * gap * growth
}

/// Kolmogorov–Smirnov, Cramér–von Mises and Anderson–Darling.
pub fn distances(composite: &Composite<f64>, sample: &Sample) -> [f64; 3] {
    let Some(knots) = knots(composite, sample) else { return [f64::NAN; 3] };
    // The gap is the losses' distribution less u, and is straight between knots.
    let (mut from, mut gap, mut slope) = (Tails { lower: f64::NEG_INFINITY, upper: 0.0 }, 0.0, -1.0);
    let (mut largest, mut squares, mut weighted) = (0.0f64, 0.0, 0.0);
    for Knot { at, jump, bend } in knots {
        let width = from.distance_to(at);
        let end = gap + slope * width;
        squares += width * (gap * gap + gap * end + end * end) / 3.0;
        weighted += over_tail(gap - slope * from.lower.exp(), from.lower, at.lower, width)
            + over_tail(end + slope * at.upper.exp(), at.upper, from.upper, width)
            - slope * slope * width;
        (from, gap, slope) = (at, end + jump, slope + bend);
        largest = largest.max(end.abs()).max(gap.abs());
    }
    [largest, sample.total * squares, sample.total * weighted]
}

/// The losses in the cells between some edges.
pub struct Counts {
    pub observed: Vec<f64>,
    pub expected: Vec<f64>,
    /// Whether an interval had to be shared among cells, which makes the chi-square smaller than its usual law.
    pub is_shared: bool,
}

impl Counts {
    /// `edges` run from −∞ to ∞.
    pub fn new(composite: &Composite<f64>, sample: &Sample, edges: &[f64]) -> Self {
        let cells: Vec<Range> = edges.windows(2).map(|pair| (pair[0], pair[1])).collect();
        let whole: Vec<f64> = cells.iter().map(|&cell| composite.log_probability(cell)).collect();
        // Shares a weight among the cells as the fit would, and gives the largest share.
        let share = |bin: &Bin, counts: &mut [f64]| {
            let (total, mut largest) = (composite.log_probability(bin.range), 0.0f64);
            let first = cells.partition_point(|cell| cell.1 <= bin.range.0);
            for i in first..cells.partition_point(|cell| cell.0 < bin.range.1) {
                let part = (cells[i].0.max(bin.range.0), cells[i].1.min(bin.range.1));
                let own = if part == cells[i] { whole[i] } else { composite.log_probability(part) };
                // A robust fit may give an interval no probability at all.
                let share = if total.is_finite() { (own - total).exp() } else { f64::from(i == first) };
                counts[i] += bin.weight * share;
                largest = largest.max(share);
            }
            largest
        };
        let (mut observed, mut expected, mut is_shared) = (vec![0.0; cells.len()], vec![0.0; cells.len()], false);
        for stratum in sample.strata.iter() {
            share(&stratum.window, &mut expected);
            // A loss on its deductible belongs to the first cell that could be seen.
            let first = cells.partition_point(|cell| cell.1 <= stratum.window.range.0);
            for (y, weight) in stratum.exact.pairs() {
                observed[cells.partition_point(|cell| cell.1 < y).max(first)] += weight;
            }
            for bin in &stratum.intervals {
                is_shared |= share(bin, &mut observed) < 1.0 - NARROW;
            }
        }
        Self { observed, expected, is_shared }
    }

    pub fn chi_square(&self) -> f64 {
        let pairs = self.observed.iter().zip(&self.expected).filter(|pair| pair.0 != pair.1);
        pairs.map(|(observed, expected)| (observed - expected).powi(2) / expected).sum()
    }
}
