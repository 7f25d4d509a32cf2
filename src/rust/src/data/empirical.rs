//! The distribution of the losses without a model, for pictures and for the mean excess.

use super::{Sample, Weighted};
use crate::composite::Range;

/// The product-limit estimate, or Turnbull's where it does not apply. Mass beyond a censored last
/// loss lies at infinity, and an interval's mass at its right end.
pub fn masses(sample: &Sample) -> Weighted {
    let open_above = sample.intervals.iter().chain(&sample.windows).all(|bin| bin.range.1 == f64::INFINITY);
    if open_above {
        product_limit(sample)
    } else {
        self_consistent(sample)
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

fn self_consistent(sample: &Sample) -> Weighted {
    let ends = sample.intervals.iter().map(|bin| (bin.range.1, bin.weight));
    let mut found = Weighted::from_pairs(sample.exact().pairs().chain(ends).collect());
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
        for found in [product_limit(&sample), self_consistent(&sample)] {
            found
                .weights
                .iter()
                .zip([0.25, 0.1875, 0.1875, 0.1875, 0.1875])
                .for_each(|(&mass, by_hand)| assert_close(mass, by_hand, 1e-9));
        }
    }
}
