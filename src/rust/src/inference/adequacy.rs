//! Distances between the losses and a fitted distribution, each loss within its own truncation window.

use crate::composite::{Composite, Range};
use crate::data::Sample;
use crate::special::{Real, Side};

/// The log of the lower and upper tail probability at y, given the window.
pub fn log_tails(composite: &Composite<f64>, window: Range, y: &[f64]) -> Vec<(f64, f64)> {
    let Some(seen) = composite.given(window) else { return vec![(f64::NAN, f64::NAN); y.len()] };
    let median = seen.quantile(0.5f64.ln(), Side::Lower);
    let tails = |&y: &f64| {
        let side = Side::Upper.through(y - median);
        let small = seen.log_tail(y, side);
        if side == Side::Lower {
            (small, small.ln_1m_exp())
        } else {
            (small.ln_1m_exp(), small)
        }
    };
    y.iter().map(tails).collect()
}

/// Kolmogorov–Smirnov, Cramér–von Mises and Anderson–Darling, for exact losses.
pub fn distances(composite: &Composite<f64>, sample: &Sample) -> [f64; 3] {
    let total = sample.total;
    let mut rows: Vec<((f64, f64), f64)> = Vec::new();
    for stratum in &sample.strata {
        rows.extend(
            log_tails(composite, stratum.window.range, &stratum.exact.y)
                .into_iter()
                .zip(stratum.exact.weights.iter().copied()),
        );
    }
    rows.sort_by(|a, b| (a.0 .0 - a.0 .1).total_cmp(&(b.0 .0 - b.0 .1)));
    let (mut before, mut largest, mut squares, mut logs) = (0.0, 0.0f64, 0.0, 0.0);
    for ((lower, upper), weight) in rows {
        let (share, u) = (weight / total, lower.exp());
        let middle = before + 0.5 * share;
        largest = largest.max((u - middle).abs() + 0.5 * share);
        squares += share * ((u - middle).powi(2) + share * share / 12.0);
        // A loss on its truncation point has probability zero; it stands at the middle of its step.
        let finite = |log: f64| if log == f64::NEG_INFINITY { (0.5 * share).ln() } else { log };
        logs += 2.0 * share * (middle * finite(lower) + (1.0 - middle) * finite(upper));
        before += share;
    }
    [largest, total * squares, -total * (1.0 + logs)]
}

/// The observed and expected number of losses in each range.
pub fn counts(composite: &Composite<f64>, sample: &Sample, ranges: &[Range]) -> Vec<(f64, f64)> {
    let cell = |&(from, to): &Range| {
        let observed = sample.exact().pairs().filter(|&(y, _)| y > from && y <= to).map(|(_, weight)| weight).sum();
        let expected = sample.strata.iter().map(|stratum| {
            let window = stratum.window.range;
            let share =
                composite.log_probability((from.max(window.0), to.min(window.1))) - composite.log_probability(window);
            stratum.window.weight * share.exp()
        });
        (observed, expected.sum())
    };
    ranges.iter().map(cell).collect()
}
