//! A sample with its summaries and the landmarks that a search steers by.

use super::{ties, Sample, Weighted};
use crate::composite::Range;

const COARSE_BINS: usize = 32;
const MEDIUM_BINS: usize = 768;

pub struct Prepared {
    pub full: Sample,
    medium: Option<Sample>,
    coarse: Option<Sample>,
    /// The exact losses with the ends of intervals, where there are any.
    amounts: Option<Vec<f64>>,
    marks: Vec<f64>,
    /// A rough picture of the losses, with a point for each interval.
    pub sketch: Weighted,
    /// The typical distance of y from its median.
    pub spread: f64,
    pub window: Range,
}

impl Prepared {
    pub fn new(full: Sample) -> Self {
        let medium = (full.cost() > 10 * MEDIUM_BINS).then(|| full.summary(MEDIUM_BINS));
        let coarse = (full.cost() > 5 * COARSE_BINS).then(|| medium.as_ref().unwrap_or(&full).summary(COARSE_BINS));
        let amounts = (!full.intervals.is_empty()).then(|| {
            let ends = full.intervals.iter().flat_map(|bin| [bin.range.0, bin.range.1]).filter(|y| y.is_finite());
            Weighted::from_pairs(ends.chain(full.exact().y.iter().copied()).map(|y| (y, 1.0)).collect()).y
        });
        let all = amounts.as_ref().unwrap_or(&full.exact().y);
        let mut marks = Vec::with_capacity(all.len());
        marks.extend(ties::runs(all).map(|run| all[run.start]));
        let sketch = sketch(coarse.as_ref().unwrap_or(&full));
        let centre = sketch.quantile(0.5);
        let deviation = sketch.pairs().map(|(y, weight)| weight * (y - centre).abs()).sum::<f64>() / sketch.total();
        let spread = if deviation > 0.0 { 1.25 * deviation } else { 1.0 };
        Self { window: full.window(), full, medium, coarse, amounts, marks, sketch, spread }
    }

    pub fn medium(&self) -> &Sample {
        self.medium.as_ref().unwrap_or(&self.full)
    }

    /// The smallest sample that gives the curvature in full. A summary only samples many strata.
    pub fn faithful(&self) -> &Sample {
        if self.full.strata.len() > 1 {
            &self.full
        } else {
            self.medium()
        }
    }

    pub fn coarse(&self) -> &Sample {
        self.coarse.as_ref().unwrap_or(&self.full)
    }

    pub fn is_large(&self) -> bool {
        self.medium.is_some()
    }

    /// The distinct values: exact losses and the ends of intervals, in order. The least stands for a run of ties.
    pub fn marks(&self) -> &[f64] {
        &self.marks
    }

    /// The greatest value that is tied with a mark.
    pub fn top_of(&self, mark: usize) -> f64 {
        let (all, next) = (self.amounts.as_ref().unwrap_or(&self.full.exact().y), self.marks.get(mark + 1));
        all[next.map_or(all.len(), |next| all.partition_point(|y| y < next)) - 1]
    }

    pub fn marks_in(&self, range: Range) -> &[f64] {
        let marks = self.marks();
        let from = marks.partition_point(|&y| y <= range.0);
        &marks[from..marks.partition_point(|&y| y <= range.1).max(from)]
    }

    /// The number of losses that an objective is scaled to, so that one tolerance suits any weights.
    pub fn size(&self) -> f64 {
        self.full.total.min(1e7).max(self.marks().len() as f64)
    }
}

fn sketch(sample: &Sample) -> Weighted {
    let inside = |(from, to): Range| match (from.is_finite(), to.is_finite()) {
        (true, true) => [0.75 * from + 0.25 * to, 0.25 * from + 0.75 * to],
        (true, false) => [from + 0.1, from + 0.6],
        (false, true) => [to - 0.6, to - 0.1],
        (false, false) => [0.0; 2],
    };
    let spread_out = sample.intervals.iter().flat_map(|bin| inside(bin.range).map(|y| (y, 0.5 * bin.weight)));
    Weighted::from_pairs(sample.exact().pairs().chain(spread_out).collect())
}
