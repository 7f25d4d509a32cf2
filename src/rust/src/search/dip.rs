//! How far the profile in a kinked threshold may dip between two places.
//!
//! It falls where the losses run ahead of an even spread and rises where they lag, by the jump in the log density
//! for each loss. So their largest lead bounds the dip, whether or not they follow the model.

use super::chart::Chart;
use super::gaps;
use crate::composite::Seam;

/// How far a smooth profile may dip: per √loss in the stretch, and at most.
const SMOOTH_DIP: (f64, f64) = (0.15, 2.0);
/// About how many parameters can bend towards an excess of losses.
const BENDING: f64 = 3.0;
/// A piece with fewer distinct losses than this can gain up to this much by fitting their accidents.
const FEW_LOSSES: (usize, f64) = (40, 5.0);

/// The size of the jumps in the log density and in its slope, at one threshold.
#[derive(Clone, Copy, Default)]
pub struct Roughness {
    jump: f64,
    kink: f64,
}

impl Roughness {
    pub fn new(chart: &Chart, u: &[f64], join: usize) -> Self {
        let Some(composite) = chart.composite(u) else { return Self::default() };
        let [left, right] = [join, join + 1].map(|j| &composite.pieces[j]);
        let y = left.upper;
        let heights = [left, right].map(|piece| piece.height + piece.law.rise(y));
        // A robust fit weighs a loss by a power of its density.
        let weight = (chart.problem.tuning * (heights[0].max(heights[1]) - y)).exp().max(1.0);
        let kink = left.law.slope(y).value - right.law.slope(y).value;
        Self { jump: weight * (heights[0] - heights[1]).abs(), kink: weight * kink.abs() }
    }
}

/// The distinct values on the side of a place that has fewer.
fn fewer_beside(chart: &Chart, place: usize) -> usize {
    place.min(2 * chart.problem.data.marks().len() - place) / 2
}

pub fn leaves_few_losses(chart: &Chart, place: usize) -> bool {
    fewer_beside(chart, place) < FEW_LOSSES.0
}

#[derive(Clone, Copy)]
pub struct Stretch {
    pub to: usize,
    width: f64,
    lead: f64,
    /// The part of the dip that does not depend on the fits at its ends.
    base: f64,
}

impl Stretch {
    pub fn new(chart: &Chart, seam: Seam, from: usize, to: usize) -> Self {
        let (data, exact) = (chart.problem.data, chart.problem.data.full.exact());
        let range = (gaps::y_at(data, from), gaps::y_at(data, to));
        let (span, width) = (exact.span(range, false), range.1 - range.0);
        let own = exact.points().slice(span.0, span.1);
        let (total, mut passed, mut lead): (f64, f64, f64) = (own.weights.iter().sum(), 0.0, 0.0);
        for (y, weight) in own.y.iter().zip(own.weights) {
            let ahead = passed - total * (y - range.0) / width;
            lead = lead.max(-ahead).max(ahead + weight);
            passed += weight;
        }
        // Grouped losses count as the average mark.
        let (scale, per_mark) = (data.size() / data.full.total, data.size() / data.marks().len() as f64);
        let losses = (total * scale).max(0.5 * (to - from) as f64 * per_mark);
        let lead = if total > 0.0 { lead * scale } else { losses };
        let [fewest, most] =
            [usize::min, usize::max].map(|pick| pick(fewer_beside(chart, from), fewer_beside(chart, to)));
        let leverage = if seam == Seam::Jump { 1.0 } else { (width / data.spread).min(1.0) };
        let bending = BENDING * lead * lead * leverage / (most.max(1) as f64 * per_mark);
        let accidents = FEW_LOSSES.1 * (1.0 - fewest as f64 / FEW_LOSSES.0 as f64).max(0.0);
        Self { to, width, lead, base: (SMOOTH_DIP.0 * losses.sqrt()).min(SMOOTH_DIP.1) + bending + accidents }
    }

    /// How far below the better of its ends the profile may lie.
    pub fn dip(&self, ends: [Roughness; 2]) -> f64 {
        let [first, last] = ends.map(|end| end.jump + 0.5 * end.kink * self.width);
        self.base + self.lead * first.max(last)
    }
}
