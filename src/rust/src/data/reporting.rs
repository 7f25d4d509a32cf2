//! How the data report a loss, estimated so that simulated losses can be censored and grouped alike.
//!
//! Each interval that holds the loss is reported with one chance, wherever in it the loss lies: the interval's count
//! over that of all the losses in it. For policy limits these chances are the product-limit estimate of the limit.

use super::{empirical, Bin, Sample, Stratum, Weighted};
use crate::composite::{Range, WHOLE_LINE};

/// Limits often go with the deductible, so a stratum with this many losses speaks for itself.
const ENOUGH_ALONE: f64 = 30.0;

#[derive(Default)]
struct Chances {
    /// The intervals that are open above, by their lower end.
    limits: Vec<f64>,
    /// The sum of their chances up to each.
    before: Vec<f64>,
    /// The others by their lower end, weighted by their chance, each with the highest upper end so far.
    bands: Vec<(Bin, f64)>,
    /// The edges with both infinities, if no loss is exact.
    grid: Vec<f64>,
}

pub struct Reporting {
    common: Chances,
    own: Vec<Option<Chances>>,
}

/// The intervals as they were before their windows cut them.
fn uncut(sample: &Sample, grid: &[f64]) -> Vec<Bin> {
    let widen = |bin: &Bin| {
        let from = grid[grid.partition_point(|&edge| edge <= bin.range.0) - 1];
        Bin { range: (from, grid[grid.partition_point(|&edge| edge < bin.range.1)]), ..*bin }
    };
    Stratum::new(WHOLE_LINE, Weighted::default(), sample.intervals.iter().map(widen).collect()).intervals
}

impl Chances {
    fn new(sample: &Sample) -> Self {
        let mut found = Self { before: vec![0.0], ..Self::default() };
        if sample.intervals.is_empty() {
            return found;
        }
        let sample = sample.informative();
        let grid = [vec![WHOLE_LINE.0], sample.edges(), vec![WHOLE_LINE.1]].concat();
        let masses = empirical::masses(&sample);
        let imputed = masses.y.iter().copied().zip(empirical::imputed_counts(&sample, &masses));
        let counts = Weighted::from_pairs(imputed.chain(sample.exact().pairs()).collect());
        let onward = empirical::onward(counts.weights.iter().copied());
        for Bin { range, weight } in uncut(&sample, &grid) {
            let (from, to) = counts.span(range, false);
            let chance = (weight / (onward[from] - onward[to])).min(1.0);
            if range.1 == f64::INFINITY {
                found.before.push(found.before[found.limits.len()] + chance);
                found.limits.push(range.0);
            } else {
                let reach = found.bands.last().map_or(range.1, |last| last.1.max(range.1));
                found.bands.push((Bin { range, weight: chance }, reach));
            }
        }
        found.grid = if sample.exact().y.is_empty() { grid } else { Vec::new() };
        found
    }

    fn report(&self, y: f64, entry: f64, uniform: impl FnOnce() -> f64) -> Option<Range> {
        let begun = &self.bands[..self.bands.partition_point(|band| band.0.range.0 < y)];
        let bands = begun.iter().rev().take_while(|band| band.1 >= y).map(|band| band.0).filter(|bin| bin.range.1 >= y);
        let first = self.limits.partition_point(|&limit| limit <= entry);
        let last = self.limits.partition_point(|&limit| limit < y).max(first);
        let total = bands.clone().map(|bin| bin.weight).sum::<f64>() + self.before[last] - self.before[first];
        if !(total > 0.0) {
            // Among grouped losses this is a band that happened to be empty.
            let place = self.grid.partition_point(|&edge| edge < y);
            return (place > 0).then(|| (self.grid[place - 1], self.grid[place]));
        }
        let mut left = uniform() * if self.grid.is_empty() { total.max(1.0) } else { total };
        for bin in bands {
            left -= bin.weight;
            if left <= 0.0 {
                return Some(bin.range);
            }
        }
        let place = self.before.partition_point(|&sum| sum <= self.before[first] + left) - 1;
        (place < last).then(|| (self.limits[place], f64::INFINITY))
    }
}

impl Reporting {
    pub fn new(sample: &Sample) -> Self {
        let may_differ = sample.strata.len() > 1 && !sample.intervals.is_empty();
        let own = |stratum: &Stratum| {
            (may_differ && stratum.window.weight >= ENOUGH_ALONE && !stratum.exact.y.is_empty())
                .then(|| Chances::new(&Sample::from_strata(sample.unit, vec![stratum.clone()])))
        };
        Self { common: Chances::new(sample), own: sample.strata.iter().map(own).collect() }
    }

    /// A policy limit, given that it is at least y. It is infinite if there is none.
    pub fn limit_from(&self, y: f64, uniform: f64) -> f64 {
        let Chances { limits, before, .. } = &self.common;
        let passed = before[limits.partition_point(|&limit| limit < y)];
        let place = before.partition_point(|&sum| sum <= passed + uniform * (1.0 - passed).max(0.0)) - 1;
        limits.get(place).copied().unwrap_or(f64::INFINITY)
    }

    /// The interval that a loss at y in this stratum is known to lie in, or nothing if it is exact.
    pub fn report(&self, stratum: usize, window: Range, y: f64, uniform: impl FnOnce() -> f64) -> Option<Range> {
        self.own[stratum].as_ref().unwrap_or(&self.common).report(y, window.0, uniform)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Claims;
    use crate::special::assert_close;

    #[test]
    fn the_chances_of_limits_are_their_product_limit_estimate() {
        let open = f64::INFINITY;
        let (left, right) = ([1.0, 2.0, 3.0, 4.0, 5.0, 6.0], [1.0, open, 3.0, open, 5.0, open]);
        let sample = Sample::new(&Claims { left: &left, right: &right, ..Claims::default() });
        let chances = Chances::new(&sample);
        // Beyond 3, the limit is 4 with a chance of one in three.
        for (uniform, limit) in [(0.33, 4.0), (0.34, 6.0)] {
            let found = Reporting::new(&sample).limit_from(sample.unit.log(3.0), uniform);
            assert_close(sample.unit.amount(found), limit, 1e-12);
        }
        let by_hand = [0.2, 0.2 + 0.8 / 3.0, 1.0];
        chances.before[1..].iter().zip(by_hand).for_each(|(&found, expected)| assert_close(found, expected, 1e-12));
    }
}
