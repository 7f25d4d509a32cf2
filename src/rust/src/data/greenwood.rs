//! The precision of the product-limit estimate.

use super::empirical::onward;
use super::{Sample, Weighted};

/// At each point of `masses`, the number of exact losses that would give its survival as precisely, by Greenwood's
/// formula. A grouped loss counts as at risk up to the end of its band.
pub fn effective_sizes(sample: &Sample, masses: &Weighted) -> Vec<f64> {
    if sample.intervals.is_empty() && !sample.is_stratified() {
        return vec![sample.total; masses.y.len()];
    }
    let (mut exits, mut entries) = (sample.exact().pairs().collect::<Vec<_>>(), Vec::new());
    for stratum in sample.strata.iter() {
        let (from, to) = stratum.window.range;
        entries.push((from, stratum.window.weight));
        exits.extend(
            stratum.intervals.iter().map(|bin| (if bin.range.1 < to { bin.range.1 } else { bin.range.0 }, bin.weight)),
        );
    }
    let [exits, entries] = [exits, entries].map(Weighted::from_pairs);
    let [leaving, waiting, beyond] = [&exits, &entries, masses].map(|own| onward(own.weights.iter().copied()));
    let mut relative_variance = 0.0;
    let size = |((y, mass), &beyond): ((f64, f64), &f64)| {
        let at_risk = leaving[exits.span((y, y), true).0] - waiting[entries.span((y, y), true).1];
        if beyond > 0.0 {
            relative_variance += mass / (beyond * at_risk.max(1.0));
        }
        ((1.0 - beyond) / (beyond * relative_variance)).min(sample.total)
    };
    masses.pairs().zip(&beyond[1..]).map(size).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::{empirical, Claims};
    use crate::special::assert_close;

    #[test]
    fn censoring_costs_precision_only_beyond_it() {
        let (left, right) = ([1.0, 2.0, 3.0, 4.0, 5.0], [1.0, f64::INFINITY, 3.0, 4.0, 5.0]);
        let sample = Sample::new(&Claims { left: &left, right: &right, ..Claims::default() });
        let sizes = effective_sizes(&sample, &empirical::masses(&sample));
        let survival = 0.8 * 2.0 / 3.0;
        assert_close(sizes[0], 5.0, 1e-12);
        assert_close(sizes[1], (1.0 - survival) / (survival * (1.0 / (5.0 * 4.0) + 1.0 / (3.0 * 2.0))), 1e-12);
    }
}
