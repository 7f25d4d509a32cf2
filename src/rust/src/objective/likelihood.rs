//! −Σ log f(exact) − Σ log P(interval) + Σ log P(window).

use super::by_piece;
use crate::composite::Composite;
use crate::data::{Bin, Sample};
use crate::runtime::Control;
use crate::special::Real;

pub fn total<T: Real>(composite: &Composite<T>, sample: &Sample, control: &Control) -> T {
    let mut sum = T::constant(sample.sum_y);
    for (piece, points) in by_piece(composite, sample.exact().points()) {
        let totals = piece.law.totals(points, None, Some(control));
        sum = sum - totals.rise - piece.height * totals.weight;
    }
    let log_probabilities = |bins: &[Bin]| {
        let chunks = bins.chunks(4096).take_while(|chunk| chunk.len() < 4096 || !control.stopped());
        chunks.flatten().fold(T::constant(0.0), |sum, bin| sum + composite.log_probability(bin.range) * bin.weight)
    };
    sum - log_probabilities(&sample.intervals) + log_probabilities(&sample.windows)
}

/// In the user's units. `composite` must have the sample's unit.
pub fn negative_log_likelihood(composite: &Composite<f64>, sample: &Sample, control: &Control) -> f64 {
    total(composite, sample, control) + sample.exact().total() * sample.unit.0.ln()
}
