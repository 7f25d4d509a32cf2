//! The distribution of the losses without a model, for pictures and for the mean excess.

use super::{Bin, Sample, Weighted};
use crate::composite::Range;

/// The product-limit estimate, or Turnbull's where it does not apply. Mass beyond a censored last
/// loss lies at infinity, and an interval's mass at its right end.
pub fn masses(sample: &Sample) -> Weighted {
    let open_above = sample.intervals.iter().chain(&sample.windows).all(|bin| bin.range.1 == f64::INFINITY);
    if open_above {
        product_limit(sample)
    } else {
        self_consistent(sample, at_right_ends(sample))
    }
}

fn product_limit(sample: &Sample) -> Weighted {
    let (mut entries, mut exits) =
        (sample.strata.iter().map(|stratum| stratum.window).peekable(), sample.intervals.iter().peekable());
    let (mut at_risk, mut survival, mut found) = (0.0f64, 1.0, Weighted::default());
    for (y, weight) in sample.exact().pairs() {
        while let Some(entry) = entries.next_if(|entry| entry.range.0 <= y) {
            at_risk += entry.weight;
        }
        while let Some(exit) = exits.next_if(|exit| exit.range.0 < y) {
            at_risk -= exit.weight;
        }
        // A risk set that empties before later losses enter would end the curve too soon.
        let more_to_come = entries.peek().is_some() && at_risk < weight * (1.0 + 1e-9);
        let mass = survival * (weight / if more_to_come { 2.0 * weight } else { at_risk }).min(1.0);
        found.push(y, mass);
        (survival, at_risk) = (survival - mass, at_risk - weight);
    }
    if exits.peek().is_some() {
        found.push(f64::INFINITY, survival);
    }
    found
}

/// Just below a truncation point, and so outside its window.
const JUST_BELOW: f64 = 1e-12;

/// The ranges into which the ends of the intervals and windows cut the bounded intervals.
fn elementary_ranges(sample: &Sample) -> Vec<Bin> {
    let steps = sample.intervals.iter().flat_map(|bin| [(bin.range.0, 1), (bin.range.1, -1)]);
    let windows = sample.windows.iter().flat_map(|window| [(window.range.0, 0), (window.range.1, 0)]);
    let mut steps: Vec<(f64, i64)> = steps.chain(windows).collect();
    steps.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut depth = 0;
    let covered = |pair: &[(f64, i64)]| {
        depth += pair[0].1;
        (depth > 0 && pair[0].0 < pair[1].0).then_some(Bin { range: (pair[0].0, pair[1].0), weight: 1.0 })
    };
    steps.windows(2).filter_map(covered).collect()
}

/// Like `masses`, but an interval's mass is spread over points within it, in proportion to `shape`.
/// That gives the relative mass of a range, and the y that stands for it.
pub fn spread_masses(sample: &Sample, shape: impl Fn(Range) -> (f64, f64)) -> Weighted {
    /// Shared among the ranges, so that many narrow intervals cost no more than they must.
    const POINTS: usize = 4096;
    /// How far below its end an interval from zero is spread.
    const DEPTH: f64 = 8.0;
    if !sample.is_grouped() {
        return masses(sample);
    }
    let (ranges, mut support) = (elementary_ranges(sample), sample.exact().pairs().collect::<Vec<_>>());
    let count = (POINTS / ranges.len()).clamp(1, 64);
    for &Bin { range: (from, to), .. } in &ranges {
        if to == f64::INFINITY {
            support.push((to, 1.0));
            continue;
        }
        let from = if from.is_finite() { from } else { to - DEPTH };
        let edge = |i: usize| from + (to - from) * i as f64 / count as f64;
        let points: Vec<(f64, f64)> = (0..count).map(|i| shape((edge(i), edge(i + 1)))).collect();
        let total: f64 = points.iter().map(|point| point.0).sum();
        support.extend(points.into_iter().map(|(mass, y)| (y, if total > 0.0 { mass / total } else { 1.0 })));
    }
    self_consistent(sample, Weighted::from_pairs(support))
}

/// Amounts spread evenly over each interval, as an ogive has them.
pub fn evenly((from, to): Range) -> (f64, f64) {
    (to.exp() - from.exp(), (0.5 * (from.exp() + to.exp())).ln())
}

fn at_right_ends(sample: &Sample) -> Weighted {
    let entries: Vec<f64> = sample.windows.iter().map(|window| window.range.0).collect();
    let is_entry = |y: f64| entries.binary_search_by(|entry| entry.total_cmp(&y)).is_ok();
    let end = |bin: Bin| (bin.range.1 - if is_entry(bin.range.1) { JUST_BELOW } else { 0.0 }, bin.weight);
    Weighted::from_pairs(sample.exact().pairs().chain(elementary_ranges(sample).into_iter().map(end)).collect())
}

/// Turnbull's iteration, from masses on the points that may hold any.
fn self_consistent(sample: &Sample, mut found: Weighted) -> Weighted {
    let count = found.y.len();
    let rank = |y: f64, closed: bool| found.y.partition_point(|&at| at < y || (closed && at == y));
    let cells = |range: Range, from_closed: bool| (rank(range.0, !from_closed), rank(range.1, true));
    let exact = sample.exact().pairs().map(|(y, weight)| (cells((y, y), true), weight));
    let seen: Vec<_> = exact.chain(sample.intervals.iter().map(|bin| (cells(bin.range, false), bin.weight))).collect();
    let windows: Vec<_> =
        sample.strata.iter().map(|stratum| (cells(stratum.window.range, true), stratum.window.weight)).collect();
    for _ in 0..(20_000_000 / count.max(1)).clamp(5, 500) {
        let mut below = vec![0.0; count + 1];
        (0..count).for_each(|i| below[i + 1] = below[i] + found.weights[i]);
        let pull = |terms: &[((usize, usize), f64)]| {
            let mut changes = vec![0.0; count + 1];
            for &((from, to), weight) in terms {
                let share = weight / (below[to] - below[from]).max(1e-12 * below[count]);
                changes[from] += share;
                changes[to] -= share;
            }
            (0..count).for_each(|i| changes[i + 1] += changes[i]);
            changes
        };
        let (observed, exposed) = (pull(&seen), pull(&windows));
        (0..count).for_each(|i| found.weights[i] *= observed[i].max(0.0) / exposed[i]);
        let total = found.total();
        found.weights.iter_mut().for_each(|mass| *mass /= total);
    }
    found
}

/// What the layers cost on these masses, per loss within `window`. It is NaN where that rests on censored losses alone.
pub fn layer_costs(sample: &Sample, masses: &Weighted, window: Range, layers: &[(f64, f64)]) -> Vec<f64> {
    let inside = masses.y.partition_point(|&y| y < window.0)..masses.y.partition_point(|&y| y <= window.1);
    let (weights, amounts) = (&masses.weights[inside.clone()], masses.y[inside].iter().map(|&y| sample.unit.amount(y)));
    let (amounts, total): (Vec<f64>, f64) = (amounts.collect(), weights.iter().sum());
    let is_open = masses.y.last() == Some(&f64::INFINITY) && masses.weights[masses.y.len() - 1] > 1e-9 / sample.total;
    let last_limit = sample.intervals.iter().fold(f64::NEG_INFINITY, |last, bin| last.max(bin.range.0));
    let known = if is_open { sample.unit.amount(last_limit) * (1.0 + 1e-9) } else { f64::INFINITY };
    let cost = |&(attachment, limit): &(f64, f64)| {
        if (attachment + limit).max(if window.1.is_finite() { sample.unit.amount(window.1) } else { 0.0 }) > known {
            return f64::NAN;
        }
        let reach = amounts.partition_point(|&x| x <= attachment);
        let paid = amounts[reach..].iter().zip(&weights[reach..]).filter(|(x, _)| is_open || x.is_finite());
        paid.map(|(x, mass)| mass * (x - attachment).min(limit)).sum::<f64>() / total
    };
    layers.iter().map(cost).collect()
}

/// The mean excess of `amounts` over each threshold, and the number of them above it.
pub fn mean_excess(amounts: &[f64], thresholds: &[f64]) -> Vec<(f64, usize)> {
    let mut falling = amounts.to_vec();
    falling.sort_unstable_by(|a, b| b.total_cmp(a));
    // Summing gaps keeps the digits that a difference of two sums would lose.
    let mut over_own = vec![0.0; falling.len()];
    (1..falling.len()).for_each(|i| over_own[i] = over_own[i - 1] + i as f64 * (falling[i - 1] - falling[i]));
    let excess = |&threshold: &f64| match falling.partition_point(|&x| x > threshold) {
        0 => (f64::NAN, 0),
        count => (over_own[count - 1] / count as f64 + (falling[count - 1] - threshold), count),
    };
    thresholds.iter().map(excess).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Claims;
    use crate::special::assert_close;

    #[test]
    fn both_estimators_agree_where_both_apply() {
        let (left, below) = ([1.0, 2.0, 3.0, 4.0, 5.0, 6.0], [0.0, 0.0, 0.0, 2.5, 0.0, 2.5]);
        let right = [1.0, f64::INFINITY, 3.0, 4.0, 5.0, f64::INFINITY];
        let sample = Sample::new(&Claims { left: &left, right: &right, below: &below, ..Claims::default() });
        for found in [product_limit(&sample), self_consistent(&sample, at_right_ends(&sample))] {
            found
                .weights
                .iter()
                .zip([0.25, 0.1875, 0.1875, 0.1875, 0.1875])
                .for_each(|(&mass, by_hand)| assert_close(mass, by_hand, 1e-9));
        }
    }
}
