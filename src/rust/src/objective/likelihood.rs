//! −Σ log f(exact) − Σ log P(interval) + Σ log P(window).

use super::{by_piece, mixed};
use crate::composite::Composite;
use crate::data::{Bin, Sample};
use crate::runtime::Control;
use crate::special::Real;

/// Bins between two checks for an interrupt.
const CHUNK: usize = 4096;

pub fn total<T: Real>(composite: &Composite<T>, sample: &Sample, control: &Control) -> T {
    let mut sum = T::constant(sample.sum_y);
    if composite.is_end_to_end() {
        for (piece, points) in by_piece(composite, sample.exact().points()) {
            let totals = piece.law.totals(points, None, Some(control));
            sum = sum - totals.rise - piece.height * totals.weight;
        }
    } else {
        sum = sum - mixed::log_densities(composite, sample.exact().points(), control);
    }
    if sample.intervals.is_empty() && sample.windows.is_empty() {
        return sum;
    }
    let terms = sample.range_terms();
    let term = |bin: &Bin| composite.log_probability(bin.range) * bin.weight;
    let chunks = terms.closed.chunks(CHUNK).take_while(|chunk| chunk.len() < CHUNK || !control.stopped());
    let closed = chunks.flatten().fold(sum, |sum, bin| sum + term(bin));
    terms.open.iter().fold(closed, |sum, tails| sum + tails.total(composite))
}

/// In the user's units. `composite` must have the sample's unit.
pub fn negative_log_likelihood(composite: &Composite<f64>, sample: &Sample, control: &Control) -> f64 {
    total(composite, sample, control) + sample.exact().total() * sample.unit.0.ln()
}
