//! A sample with its summaries and the landmarks that a search steers by.

use super::summary::Summary;
use super::{ties, Sample, Weighted};
use crate::composite::Range;
use std::sync::OnceLock;

/// How closely a summary follows the losses, as its number of runs.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    /// Enough to tell one valley of the objective from another.
    Coarse = 32,
    /// Enough for its curvature.
    Medium = 128,
    /// Enough for its optimum, but for a last step.
    Fine = 768,
}

pub struct Prepared {
    pub full: Sample,
    /// None where a summary would save little.
    coarse: Option<Summary>,
    medium: OnceLock<Option<Summary>>,
    fine: Option<Summary>,
    /// The exact losses with the ends of intervals, where there are any.
    amounts: Option<Vec<f64>>,
    marks: Vec<f64>,
    /// A rough picture of the losses, with a point for each interval.
    pub sketch: Weighted,
    /// The typical distance of y from its median.
    pub spread: f64,
    pub window: Range,
    /// The least range that holds every exact loss and meets every interval.
    pub extremes: Range,
}

impl Prepared {
    pub fn new(full: Sample) -> Self {
        let is_large = full.cost() > 10 * Detail::Fine as usize;
        let fine = is_large.then(|| Summary::new(&full, Detail::Fine as usize).with_exact_tails(&full));
        let coarse = summary(fine.as_ref().map_or(&full, |fine| &fine.sample), Detail::Coarse);
        let amounts = (!full.intervals.is_empty()).then(|| {
            let ends = full.intervals.iter().flat_map(|bin| [bin.range.0, bin.range.1]).filter(|y| y.is_finite());
            // A stable sort only has to merge the exact losses in.
            let mut all: Vec<f64> = ends.chain(full.exact().y.iter().copied()).collect();
            all.sort_by(f64::total_cmp);
            all.dedup();
            all
        });
        let all = amounts.as_ref().unwrap_or(&full.exact().y);
        let mut marks = Vec::with_capacity(all.len());
        marks.extend(ties::runs(all).map(|run| all[run.start]));
        let sketch = sketch(coarse.as_ref().map_or(&full, |coarse| &coarse.sample));
        let centre = sketch.quantile(0.5);
        let deviation = sketch.pairs().map(|(y, weight)| weight * (y - centre).abs()).sum::<f64>() / sketch.total();
        let spread = if deviation > 0.0 { 1.25 * deviation } else { 1.0 };
        let exact = full.exact().y.first().into_iter().chain(full.exact().y.last()).map(|&y| (y, y));
        let widen = |(least, most): Range, (from, to): Range| (least.min(to), most.max(from));
        let extremes =
            exact.chain(full.intervals.iter().map(|bin| bin.range)).fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        Self {
            window: full.window(),
            extremes,
            full,
            coarse,
            medium: OnceLock::new(),
            fine,
            amounts,
            marks,
            sketch,
            spread,
        }
    }

    /// A summary with its source, if there is one at this detail.
    fn summary(&self, detail: Detail) -> Option<(&Summary, &Sample)> {
        let source = self.fine.as_ref().filter(|_| detail != Detail::Fine).map_or(&self.full, |fine| &fine.sample);
        let found = match detail {
            Detail::Coarse => &self.coarse,
            Detail::Medium => self.medium.get_or_init(|| {
                summary(source, detail).map(|own| if self.is_large() { own } else { own.with_exact_tails(source) })
            }),
            Detail::Fine => &self.fine,
        };
        Some((found.as_ref()?, source))
    }

    pub fn at(&self, detail: Detail) -> &Sample {
        self.summary(detail).map_or(&self.full, |(summary, _)| &summary.sample)
    }

    /// A summary that keeps each loss on its own side of some thresholds, unless all the losses serve as well.
    pub fn cut(&self, detail: Detail, thresholds: &[f64]) -> Option<Sample> {
        self.summary(detail).map(|(summary, source)| summary.cut(source, thresholds))
    }

    /// The smallest sample that gives the curvature in full. A summary only samples many strata.
    pub fn faithful(&self) -> &Sample {
        if self.full.is_stratified() {
            &self.full
        } else {
            self.at(Detail::Fine)
        }
    }

    pub fn is_large(&self) -> bool {
        self.fine.is_some()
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

fn summary(source: &Sample, detail: Detail) -> Option<Summary> {
    (source.cost() > 5 * detail as usize).then(|| Summary::new(source, detail as usize))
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
