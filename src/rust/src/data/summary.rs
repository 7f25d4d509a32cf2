//! A small weighted sample with nearly the likelihood of a large one, for the many starts of a search.

use super::sample::{lazily, Strata};
use super::{Bin, Sample, Stratum, Weighted};
use crate::family::Points;

/// Cuts weights into runs of at most 1/`bins` of the total, shrinking to single points at both ends.
fn runs(weights: &[f64], bins: usize) -> Vec<std::ops::Range<usize>> {
    let total: f64 = weights.iter().sum();
    let growth = (16.0 / bins as f64).min(1.0);
    let (mut found, mut start, mut before) = (Vec::new(), 0, 0.0f64);
    while start < weights.len() {
        let room = (total / bins as f64).min(growth * before.min((total - before) / (1.0 + growth)));
        let (mut end, mut held) = (start + 1, weights[start]);
        while end < weights.len() && held + weights[end] <= room {
            held += weights[end];
            end += 1;
        }
        found.push(start..end);
        (start, before) = (end, before + held);
    }
    found
}

/// Appends the two points that keep a run's first three moments.
fn push_gauss_pair(summary: &mut Weighted, run: Points) {
    let pairs = || run.y.iter().zip(run.weights);
    let (weight, sum) = pairs().fold((0.0, 0.0), |(weight, sum), (y, w)| (weight + w, sum + w * y));
    let mean = sum / weight;
    let (second, third) =
        pairs().fold((0.0, 0.0), |(a, b), (y, w)| (a + w * (y - mean).powi(2), b + w * (y - mean).powi(3)));
    if run.y.len() <= 2 || !(second > 0.0) {
        return pairs().for_each(|(&y, &w)| summary.push(y, w));
    }
    let lean = third / second;
    let apart = (lean * lean + 4.0 * second / weight).sqrt();
    summary.push(mean + 0.5 * (lean - apart), 0.5 * weight * (1.0 + lean / apart));
    summary.push(mean + 0.5 * (lean + apart), 0.5 * weight * (1.0 - lean / apart));
}

/// Replaces each run by two points. Also gives where each run ends, in `exact` and in the result.
fn gauss_points(exact: &Weighted, bins: usize) -> (Weighted, Vec<(usize, usize)>) {
    let (mut summary, mut ends) = (Weighted::default(), vec![(0, 0)]);
    for run in runs(&exact.weights, bins) {
        push_gauss_pair(&mut summary, exact.points().slice(run.start, run.end));
        ends.push((run.end, summary.y.len()));
    }
    (summary, ends)
}

/// Replaces each run of ranges that are open on the same sides by their mean. Each costs as much as many losses.
fn mean_ranges(ranges: &[Bin], bins: usize) -> Vec<Bin> {
    if ranges.len() <= bins {
        return ranges.to_vec();
    }
    let mut summary = Vec::new();
    for closed in [(true, true), (true, false), (false, true), (false, false)] {
        let alike: Vec<&Bin> =
            ranges.iter().filter(|bin| (bin.range.0.is_finite(), bin.range.1.is_finite()) == closed).collect();
        let weights: Vec<f64> = alike.iter().map(|bin| bin.weight).collect();
        for run in runs(&weights, bins) {
            let weight: f64 = weights[run.clone()].iter().sum();
            let mean =
                |end: fn(&Bin) -> f64| alike[run.clone()].iter().map(|bin| end(bin) * bin.weight).sum::<f64>() / weight;
            summary.push(Bin { range: (mean(|bin| bin.range.0), mean(|bin| bin.range.1)), weight });
        }
    }
    summary
}

/// Strata cannot be merged, so where there are many an even selection stands for them.
fn thinned(strata: &[Stratum], bins: usize) -> Vec<Stratum> {
    let stride = strata.len().div_ceil(6 * bins);
    let stand_in = |group: &[Stratum]| {
        let chosen = group.iter().max_by(|a, b| a.window.weight.total_cmp(&b.window.weight)).unwrap_or(&group[0]);
        let factor = group.iter().map(|stratum| stratum.window.weight).sum::<f64>() / chosen.window.weight;
        let mut exact = gauss_points(&chosen.exact, bins).0;
        exact.weights.iter_mut().for_each(|weight| *weight *= factor);
        let scaled = |bin: Bin| Bin { weight: bin.weight * factor, ..bin };
        let intervals = mean_ranges(&chosen.intervals, bins / 2).into_iter().map(scaled).collect();
        Stratum { window: scaled(chosen.window), exact, intervals }
    };
    strata.chunks(stride.max(1)).map(stand_in).collect()
}

fn alone(window: Bin, exact: Weighted, intervals: &[Bin]) -> Strata {
    let only = Stratum { window, exact, intervals: intervals.to_vec() };
    lazily(|| vec![only])
}

pub struct Summary {
    pub sample: Sample,
    /// Where each run of exact losses ends, in the source and here.
    ends: Vec<(usize, usize)>,
}

impl Summary {
    pub fn new(source: &Sample, bins: usize) -> Self {
        let (exact, ends) = gauss_points(source.exact(), bins);
        let intervals = mean_ranges(&source.intervals, bins / 2);
        let (strata, pooled) = match source.strata.clone() {
            several if source.is_stratified() => (lazily(move || thinned(&several, bins)), Some(exact)),
            only => (alone(only[0].window, exact, &intervals), None),
        };
        let (windows, imputation, range_terms) =
            (mean_ranges(&source.windows, bins / 4), Default::default(), Default::default());
        Self { sample: Sample { strata, pooled, intervals, windows, imputation, range_terms, ..*source }, ends }
    }

    /// Takes the source's own deductibles and limits, whose sums cost no more than those of a fine summary.
    pub fn with_exact_tails(mut self, source: &Sample) -> Self {
        self.sample.range_terms();
        if let Some(terms) = self.sample.range_terms.get_mut() {
            terms.open = source.range_terms().open.clone();
        }
        self
    }

    /// The same with no run across any of the rising `cuts`. Several strata are left out, which a likelihood allows.
    pub fn cut(&self, source: &Sample, cuts: &[f64]) -> Sample {
        let (own, all) = (&self.sample, source.exact().points());
        let room = own.exact().y.len() + 2 * cuts.len();
        let mut exact = Weighted { y: Vec::with_capacity(room), weights: Vec::with_capacity(room) };
        let copy = |exact: &mut Weighted, from: usize, to: usize| {
            exact.y.extend(&own.exact().y[from..to]);
            exact.weights.extend(&own.exact().weights[from..to]);
        };
        let places: Vec<usize> = cuts.iter().map(|cut| all.y.partition_point(|y| y <= cut)).collect();
        let mut copied = 0;
        for &place in &places {
            let run = self.ends.partition_point(|end| end.0 <= place) - 1;
            let (start, Some(&end)) = (self.ends[run], self.ends.get(run + 1)) else { break };
            if start.1 >= copied {
                copy(&mut exact, copied, start.1);
                let inner = places.iter().copied().filter(|&place| place > start.0 && place < end.0);
                inner.chain([end.0]).fold(start.0, |from, to| {
                    push_gauss_pair(&mut exact, all.slice(from, to.max(from)));
                    to.max(from)
                });
                copied = end.1;
            }
        }
        copy(&mut exact, copied, own.exact().y.len());
        let (strata, pooled) = match &own.pooled {
            None => (alone(own.strata[0].window, exact, &own.intervals), None),
            Some(_) => (lazily(Vec::new), Some(exact)),
        };
        let (intervals, windows) = (own.intervals.clone(), own.windows.clone());
        let range_terms = own.range_terms().clone().into();
        Sample { strata, pooled, intervals, windows, imputation: Default::default(), range_terms, ..*own }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    #[test]
    fn a_summary_keeps_three_moments() {
        let (exact, _) = Weighted::from_amounts(&(1..5000).map(|i| 5000.0 / f64::from(i)).collect::<Vec<_>>());
        let (summary, _) = gauss_points(&exact, 32);
        assert!(summary.y.len() < 130);
        for power in 0..4 {
            let moment = |points: &Weighted| points.pairs().map(|(y, weight)| weight * y.powi(power)).sum();
            assert_close(moment(&summary), moment(&exact), 1e-12);
        }
    }

    #[test]
    fn a_cut_summary_keeps_the_moments_of_each_side() {
        let amounts: Vec<f64> = (1..5000).map(|i| 5000.0 / f64::from(i)).collect();
        let source = Sample::new(&crate::data::Claims { left: &amounts, ..Default::default() });
        let cuts = [-0.3, 0.101, 0.102, 7.0, 99.0];
        let cut = Summary::new(&source, 32).cut(&source, &cuts);
        for (edge, power) in cuts.into_iter().flat_map(|edge| (0..4).map(move |power| (edge, power))) {
            let moment =
                |own: &Sample| own.exact().pairs().filter(|p| p.0 <= edge).map(|(y, w)| w * y.powi(power)).sum();
            assert_close(moment(&cut), moment(&source), 1e-11);
        }
    }
}
