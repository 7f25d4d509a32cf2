//! The ranks at which thresholds and bands stand, and the thresholds' weights before the data judge them.

use super::steps::Steps;
use crate::data::{ties, Sample};

/// The highest threshold leaves this many losses beyond it, and each lower one twice as many.
const FIRST_RANK: f64 = 5.0;
/// The weight lies on this many octaves of thresholds, from the lowest up.
const OCTAVES: f64 = 5.0;
/// The lowest leaves this share of the losses beyond it.
const WIDEST_SHARE: f64 = 0.25;
/// In a large sample it leaves this many times √n, so that the tail's own error shrinks with the sampling error.
const PER_ROOT: f64 = 12.0;
/// In a small one it leaves up to half of the losses, to reach this many.
const WISHED_FOR: f64 = 40.0;
/// A threshold's weight falls to nothing as the share of the losses beyond it rises between these.
const CROWDED: (f64, f64) = (0.7, 0.9);
/// The highest threshold fades in and out as the sample grows through these sizes: ten losses make a better tail.
const FIRST_RANK_RISES: (f64, f64) = (7.0, 10.0);
const FIRST_RANK_FALLS: (f64, f64) = (12.0, 20.0);
/// With the user's own index, the tail of a sample may hold all of it, until it grows through these sizes.
const WHOLE_SAMPLE_FALLS: (f64, f64) = (8.0, 16.0);
/// More bands to an octave would slow every later call, and change no price by much over 0.01%.
const MOST_BANDS: f64 = 16.0;
/// The edges that must lie beyond a threshold in grouped losses: two closed bands, or five exact losses.
const LEAST_BANDS: usize = 2;
const LEAST_GAPS: usize = 4;

/// From 0 to 1 as x passes through a range.
pub fn ramp(x: f64, (from, to): (f64, f64)) -> f64 {
    ((x - from) / (to - from)).clamp(0.0, 1.0)
}

/// A y, with the number of losses beyond it.
#[derive(Clone, Copy, PartialEq)]
pub struct Cut {
    pub rank: f64,
    pub y: f64,
}

pub struct Ladder<'a> {
    pub steps: &'a Steps,
    /// Where grouped losses may be cut, from the bottom up. Exact losses may be cut anywhere.
    edges: Vec<Cut>,
    /// How many of the edges can be a threshold.
    usable: usize,
}

impl<'a> Ladder<'a> {
    pub fn new(sample: &Sample, steps: &'a Steps) -> Self {
        let (exact, mut edges) = (&sample.exact().y, Vec::new());
        if sample.is_grouped() {
            edges.extend(ties::runs(exact).skip(1).map(|run| 0.5 * (exact[run.start - 1] + exact[run.start])));
            let closed = sample.intervals.iter().filter(|bin| bin.range.1.is_finite());
            edges.extend(closed.flat_map(|bin| [bin.range.0, bin.range.1]).filter(|y| y.is_finite()));
            edges.sort_by(f64::total_cmp);
            edges.dedup();
        }
        let reserved = if exact.len() > edges.len() / 2 { LEAST_GAPS } else { LEAST_BANDS };
        let usable = edges.len().saturating_sub(reserved).max(1);
        Self { steps, usable, edges: edges.into_iter().map(|y| Cut { rank: steps.rank_of(y), y }).collect() }
    }

    /// The cut that leaves this many losses beyond it, or as few more as grouping allows.
    pub fn cut(&self, rank: f64) -> Cut {
        match self.edges.is_empty() {
            true => Cut { rank, y: self.steps.y_at(rank) },
            false => self.edges[self.edges.partition_point(|edge| edge.rank >= rank).max(1) - 1],
        }
    }

    /// The same as a threshold. Grouped losses share it between the edges on each side.
    fn shared(&self, rank: f64) -> [(Cut, f64); 2] {
        if self.edges.is_empty() {
            return [1.0, 0.0].map(|share| (self.cut(rank), share));
        }
        let above = self.edges[..self.usable].partition_point(|edge| edge.rank >= rank);
        let (lower, upper) = (self.edges[above.max(1) - 1], self.edges[above.min(self.usable - 1)]);
        let share = if lower == upper { 0.0 } else { ramp(rank.ln(), (lower.rank.ln(), upper.rank.ln())) };
        [(lower, 1.0 - share), (upper, share)]
    }

    /// The thresholds from the bottom up, with weights that sum to one. The highest may have none of their own, and
    /// stand by for what lower ones lose. `whole` is the threshold of a tail that may hold all the losses.
    pub fn rungs(&self, total: f64, whole: Option<f64>) -> Vec<(Cut, f64)> {
        let losses = self.steps.losses();
        let widest = (WIDEST_SHARE * total).min(PER_ROOT * total.sqrt()).max(WISHED_FOR).min(0.5 * losses);
        let weight = |rank: f64| {
            let octave = (widest / rank).log2();
            let own = match rank {
                FIRST_RANK => ramp(losses, FIRST_RANK_RISES) - ramp(losses, FIRST_RANK_FALLS),
                _ => (octave + 1.0).min(OCTAVES - octave).clamp(0.0, 1.0),
            };
            own * (1.0 - ramp(rank / losses, CROWDED))
        };
        let ranks = octaves(2.0 * widest.max(FIRST_RANK));
        let split = |rank: f64| self.shared(rank).map(|(cut, share)| (cut, share * weight(rank)));
        let mut rungs: Vec<(Cut, f64)> = ranks.filter(|&rank| rank < losses).flat_map(split).collect();
        let all = whole.map(|y| (Cut { rank: losses, y }, 1.0 - ramp(losses, WHOLE_SAMPLE_FALLS)));
        rungs.extend(all.filter(|own| own.1 > 0.0));
        rungs.sort_by(|a, b| b.0.rank.total_cmp(&a.0.rank).then(a.0.y.total_cmp(&b.0.y)));
        rungs.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
            next.0 == kept.0
        });
        let sum: f64 = rungs.iter().map(|own| own.1).sum();
        rungs.into_iter().map(|(cut, weight)| (cut, weight / sum)).collect()
    }

    /// The upper ends of the bands, from the bottom up to the last of `thresholds`, which are among them.
    pub fn band_ends(&self, thresholds: &[Cut]) -> Vec<Cut> {
        let (losses, highest) = (self.steps.losses(), thresholds[thresholds.len() - 1].rank);
        let ranks = band_ranks(losses).filter(|rank| *rank >= highest);
        let mut cuts: Vec<Cut> = ranks.map(|rank| self.cut(rank)).chain(thresholds.iter().copied()).collect();
        cuts.sort_by(|a, b| b.rank.total_cmp(&a.rank).then(a.y.total_cmp(&b.y)));
        cuts.dedup();
        cuts
    }
}

fn octaves(below: f64) -> impl Iterator<Item = f64> {
    std::iter::successors(Some(FIRST_RANK), |rank| Some(2.0 * rank)).take_while(move |rank| *rank < below)
}

fn band_ranks(below: f64) -> impl Iterator<Item = f64> {
    let within = |octave: f64| {
        // The usual rate for a frequency polygon, whose bins also have a slope.
        let bands = (0.5 * octave.powf(0.4)).round().clamp(2.0, MOST_BANDS);
        (0..bands as usize).map(move |i| (octave * (1.0 + i as f64 / bands)).round())
    };
    octaves(below).flat_map(within).filter(move |rank| *rank < below)
}

/// How many ends of bands lie at or above a rank.
pub fn band_number(rank: f64) -> usize {
    band_ranks(rank + 0.5).count()
}
