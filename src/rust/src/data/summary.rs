//! A small weighted sample with nearly the likelihood of a large one, for the many starts of a search.

use super::{Bin, Sample, Stratum, Weighted};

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

/// Replaces each run by the two points that keep its first three moments.
fn gauss_points(exact: &Weighted, bins: usize) -> Weighted {
    let mut summary = Weighted::default();
    for run in runs(&exact.weights, bins) {
        let pairs = || exact.y[run.clone()].iter().zip(&exact.weights[run.clone()]);
        let (weight, sum) = pairs().fold((0.0, 0.0), |(weight, sum), (y, w)| (weight + w, sum + w * y));
        let mean = sum / weight;
        let (second, third) =
            pairs().fold((0.0, 0.0), |(a, b), (y, w)| (a + w * (y - mean).powi(2), b + w * (y - mean).powi(3)));
        if run.len() <= 2 || !(second > 0.0) {
            pairs().for_each(|(&y, &w)| summary.push(y, w));
            continue;
        }
        let lean = third / second;
        let apart = (lean * lean + 4.0 * second / weight).sqrt();
        summary.push(mean + 0.5 * (lean - apart), 0.5 * weight * (1.0 + lean / apart));
        summary.push(mean + 0.5 * (lean + apart), 0.5 * weight * (1.0 - lean / apart));
    }
    summary
}

/// Replaces each run of ranges that are open on the same sides by their mean.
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
        let mut exact = gauss_points(&chosen.exact, bins);
        exact.weights.iter_mut().for_each(|weight| *weight *= factor);
        let scaled = |bin: Bin| Bin { weight: bin.weight * factor, ..bin };
        let intervals = mean_ranges(&chosen.intervals, bins / 2).into_iter().map(scaled).collect();
        Stratum { window: scaled(chosen.window), exact, intervals }
    };
    strata.chunks(stride.max(1)).map(stand_in).collect()
}

impl Sample {
    pub fn summary(&self, bins: usize) -> Self {
        Self {
            strata: thinned(&self.strata, bins),
            pooled: self.pooled.as_ref().map(|pooled| gauss_points(pooled, bins)),
            intervals: mean_ranges(&self.intervals, bins / 2),
            windows: mean_ranges(&self.windows, bins / 2),
            imputation: Default::default(),
            ..*self
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    #[test]
    fn a_summary_keeps_three_moments() {
        let (exact, _) = Weighted::from_amounts(&(1..5000).map(|i| 5000.0 / f64::from(i)).collect::<Vec<_>>());
        let summary = gauss_points(&exact, 32);
        assert!(summary.y.len() < 130);
        for power in 0..4 {
            let moment = |points: &Weighted| points.pairs().map(|(y, weight)| weight * y.powi(power)).sum();
            assert_close(moment(&summary), moment(&exact), 1e-12);
        }
    }
}
