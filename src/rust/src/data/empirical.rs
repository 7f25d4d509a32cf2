//! The distribution of the losses without a model.

use super::{Sample, Weighted};
use crate::composite::Range;

/// The places of some consecutive points: the first, and the one after the last.
pub type Span = (usize, usize);

/// The sums of `values` from each place on, and a last zero. Their differences keep the digits of a thin tail.
pub fn onward(values: impl DoubleEndedIterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![0.0];
    values.rev().for_each(|value| sums.push(sums[sums.len() - 1] + value));
    sums.reverse();
    sums
}

/// For each of `count` places, the sum of the terms whose span holds it.
pub fn scatter(count: usize, terms: impl Iterator<Item = (Span, f64)>) -> Vec<f64> {
    let mut changes = vec![0.0; count + 1];
    for ((from, to), term) in terms {
        changes[from] += term;
        changes[to] -= term;
    }
    (0..count).for_each(|i| changes[i + 1] += changes[i]);
    changes.truncate(count);
    changes
}

fn is_open_above(sample: &Sample) -> bool {
    sample.intervals.iter().chain(&sample.windows).all(|bin| bin.range.1 == f64::INFINITY)
}

/// The product-limit estimate, or Turnbull's where it does not apply. Mass beyond a censored last
/// loss lies at infinity, and an interval's mass at its right end.
pub fn masses(sample: &Sample) -> Weighted {
    if is_open_above(sample) {
        product_limit(sample)
    } else {
        self_consistent(sample, at_right_ends(sample))
    }
}

/// The y that stands for a range in `masses_within`.
pub fn inside((from, to): Range) -> f64 {
    /// Just off the middle, where a round loss between round ends could lie.
    const PLACE: f64 = 0.500_137;
    PLACE * to + (1.0 - PLACE) * if from.is_finite() { from } else { to - 2.0 }
}

/// The same estimate on the exact losses and a point inside each of some elementary ranges.
pub fn masses_within(sample: &Sample, ranges: impl Iterator<Item = Range>) -> Weighted {
    if is_open_above(sample) {
        return product_limit(sample);
    }
    // Where the data cannot tell how a band's losses divide, these starting masses leave them evenly spread.
    let points = ranges.map(|range| (inside(range), (range.1 - range.0).min(1.0)));
    self_consistent(sample, Weighted::from_pairs(sample.exact().pairs().chain(points).collect()))
}

/// How many of the censored and grouped losses an estimate puts on each of its points.
pub fn imputed_counts(sample: &Sample, masses: &Weighted) -> Vec<f64> {
    let spans: Vec<_> = sample.intervals.iter().map(|bin| (masses.span(bin.range, false), bin.weight)).collect();
    let pulls = per_mass(&spans, &onward(masses.weights.iter().copied()));
    pulls.into_iter().zip(&masses.weights).map(|(pull, mass)| pull.max(0.0) * mass).collect()
}

/// For each point, the sum of weight over mass of the spans that hold it.
pub fn per_mass(spans: &[(Span, f64)], onward: &[f64]) -> Vec<f64> {
    let term = |&((from, to), weight): &(Span, f64)| {
        ((from, to), weight / (onward[from] - onward[to]).max(LEAST_MASS * onward[0]))
    };
    scatter(onward.len() - 1, spans.iter().map(term))
}

/// A smaller share of the mass is rounding error in the sums.
const LEAST_MASS: f64 = 1e-12;

/// How many passes an iteration over this many points may take: about a tenth of a second's worth.
pub fn most_passes(count: usize) -> usize {
    (20_000_000 / count.max(1)).clamp(5, 500)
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

/// The ranges into which the ends of the intervals and windows cut the intervals.
pub fn elementary_ranges(sample: &Sample) -> Vec<Range> {
    let steps = sample.intervals.iter().flat_map(|bin| [(bin.range.0, 1), (bin.range.1, -1)]);
    let windows = sample.windows.iter().flat_map(|window| [(window.range.0, 0), (window.range.1, 0)]);
    let mut steps: Vec<(f64, i64)> = steps.chain(windows).collect();
    steps.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut depth = 0;
    let covered = |pair: &[(f64, i64)]| {
        depth += pair[0].1;
        (depth > 0 && pair[0].0 < pair[1].0).then_some((pair[0].0, pair[1].0))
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
    for &(from, to) in &ranges {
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
    let end = |(_, to): Range| (to - if is_entry(to) { JUST_BELOW } else { 0.0 }, 1.0);
    Weighted::from_pairs(sample.exact().pairs().chain(elementary_ranges(sample).into_iter().map(end)).collect())
}

/// Turnbull's iteration, from masses on the points that may hold any.
fn self_consistent(sample: &Sample, mut found: Weighted) -> Weighted {
    /// It has converged when a pass moves less mass than this.
    const SETTLED: f64 = 1e-13;
    let exact = sample.exact().pairs().map(|(y, weight)| (found.span((y, y), true), weight));
    let intervals = sample.intervals.iter().map(|bin| (found.span(bin.range, false), bin.weight));
    let seen: Vec<_> = exact.chain(intervals).collect();
    let windows: Vec<_> =
        sample.strata.iter().map(|stratum| (found.span(stratum.window.range, true), stratum.window.weight)).collect();
    for _ in 0..most_passes(found.y.len()) {
        let sums = onward(found.weights.iter().copied());
        let factors = per_mass(&seen, &sums).into_iter().zip(per_mass(&windows, &sums));
        let scaled = |(mass, (observed, exposed)): (&f64, (f64, f64))| match exposed > 0.0 {
            true => mass * observed.max(0.0) / exposed,
            false => 0.0,
        };
        let next: Vec<f64> = found.weights.iter().zip(factors).map(scaled).collect();
        let (total, mut moved) = (next.iter().sum::<f64>(), 0.0);
        for (mass, next) in found.weights.iter_mut().zip(next) {
            moved += (std::mem::replace(mass, next / total) - next / total).abs();
        }
        if moved < SETTLED {
            break;
        }
    }
    found
}

/// The relative error of an amount that comes back from its log.
const ROUND_TRIP: f64 = 1e-13;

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
        // A loss on the attachment must stay there, after its round trip through the log.
        let reach = amounts.partition_point(|&x| x <= attachment * (1.0 + ROUND_TRIP));
        let paid = amounts[reach..].iter().zip(&weights[reach..]).filter(|(x, _)| is_open || x.is_finite());
        paid.map(|(x, mass)| mass * (x - attachment).min(limit)).sum::<f64>() / total
    };
    layers.iter().map(cost).collect()
}

/// The least amounts at which these masses reach each probability, per loss within `window`. One that lies among
/// censored losses alone is NaN.
pub fn quantiles(sample: &Sample, masses: &Weighted, window: Range, probabilities: &[f64]) -> Vec<f64> {
    /// A sum of masses may fall this far short of the probability that it stands for.
    const SHORT: f64 = 1e-11;
    let (from, to) = masses.span(window, true);
    let onward = onward(masses.weights[from..to].iter().copied());
    let quantile = |&p: &f64| {
        let passed = onward[1..].partition_point(|&beyond| beyond > (1.0 - p + SHORT) * onward[0]);
        masses.y[from..to].get(passed).filter(|y| y.is_finite()).map_or(f64::NAN, |&y| sample.unit.amount(y))
    };
    probabilities.iter().map(quantile).collect()
}

/// The mean of the largest 1 − p of the same losses.
pub fn tail_values(sample: &Sample, masses: &Weighted, window: Range, probabilities: &[f64]) -> Vec<f64> {
    let layers: Vec<_> =
        quantiles(sample, masses, window, probabilities).into_iter().map(|x| (x, f64::INFINITY)).collect();
    let costs = layer_costs(sample, masses, window, &layers);
    let value =
        |((layer, cost), &p): ((&(f64, f64), f64), &f64)| layer.0 + if cost == 0.0 { 0.0 } else { cost / (1.0 - p) };
    layers.iter().zip(costs).zip(probabilities).map(value).collect()
}

/// Up to this many layers, a pass over the losses for each costs less than sorting them.
pub const FEW_LAYERS: usize = 32;
/// A layer's largest payment is this many ticks: finer than a double, and within a signed 64 bits.
const TICKS: f64 = (1u64 << 62) as f64;

/// The same for exact, unweighted losses that share their truncation points.
pub fn mean_payments(amounts: &[f64], window: (f64, f64), layers: &[(f64, f64)]) -> Vec<f64> {
    let seen = || amounts.iter().filter(|x| (window.0..=window.1).contains(*x));
    let count = seen().count() as f64;
    let largest = seen().fold(0.0, |largest: f64, &x| largest.max(x));
    let mean = |&(attachment, limit): &(f64, f64)| {
        let most = (largest - attachment).clamp(0.0, limit);
        // Whole ticks add up exactly, so the order of the losses cannot move the last digit.
        let ticks = |&x: &f64| ((x - attachment).min(most) / most * TICKS) as i64 as u128;
        seen().filter(|&&x| x > attachment).map(ticks).sum::<u128>() as f64 / TICKS / count * most
    };
    layers.iter().map(mean).collect()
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
            // Turnbull's estimate also has points at the ends of windows and limits, which it empties.
            let masses: Vec<f64> = found.weights.into_iter().filter(|&mass| mass > 1e-9).collect();
            assert_eq!(masses.len(), 5);
            let by_hand = [0.25, 0.1875, 0.1875, 0.1875, 0.1875];
            masses.into_iter().zip(by_hand).for_each(|(mass, by_hand)| assert_close(mass, by_hand, 1e-9));
        }
    }
}
