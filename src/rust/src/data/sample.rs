//! The terms of a likelihood: exact losses, censored intervals and truncation windows, all as y.

use super::imputation::Imputation;
use super::tail_sums::TailSums;
use super::Weighted;
use crate::composite::{Range, WHOLE_LINE};
use crate::family::Unit;
use crate::special::Side;
use std::sync::{Arc, OnceLock};

/// An interval narrower than this share of its ends is a loss at its middle, as its logs would lose its width.
const NARROW: f64 = 1e-7;

/// Checked input in the user's units. Each optional column is empty, one value, or one per row.
#[derive(Clone, Copy, Default)]
pub struct Claims<'a> {
    pub left: &'a [f64],
    /// Equal to `left` for an exact loss.
    pub right: &'a [f64],
    pub weights: &'a [f64],
    pub below: &'a [f64],
    pub above: &'a [f64],
}

#[derive(Clone, Copy)]
pub struct Bin {
    pub range: Range,
    pub weight: f64,
}

/// The losses that share one truncation window.
#[derive(Clone)]
pub struct Stratum {
    pub window: Bin,
    pub exact: Weighted,
    pub intervals: Vec<Bin>,
}

pub struct Sample {
    pub unit: Unit,
    pub strata: Vec<Stratum>,
    /// The exact losses of all strata, where there are several.
    pub(super) pooled: Option<Weighted>,
    pub intervals: Vec<Bin>,
    pub windows: Vec<Bin>,
    pub total: f64,
    /// Σ w·y over the exact losses, which turns densities of y into densities of x, less Σ w·log(width) over
    /// the narrow intervals among them, which turns those into probabilities.
    pub sum_y: f64,
    pub(super) imputation: OnceLock<Imputation>,
    pub(super) range_terms: OnceLock<RangeTerms>,
}

/// The windows, and the intervals with negative weights, as a negative log-likelihood sums them.
#[derive(Clone)]
pub struct RangeTerms {
    /// Those that are open below, and those open above.
    pub open: Arc<[TailSums; 2]>,
    pub closed: Vec<Bin>,
}

fn order(a: &Range, b: &Range) -> std::cmp::Ordering {
    a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))
}

fn merged(mut bins: Vec<Bin>) -> Vec<Bin> {
    bins.retain(|bin| bin.weight > 0.0);
    bins.sort_by(|a, b| order(&a.range, &b.range));
    bins.dedup_by(|next, kept| {
        let same = next.range == kept.range;
        kept.weight += if same { next.weight } else { 0.0 };
        same
    });
    bins
}

impl Stratum {
    pub fn new(window: Range, exact: Weighted, intervals: Vec<Bin>) -> Self {
        let weight = exact.total() + intervals.iter().map(|bin| bin.weight).sum::<f64>();
        Self { window: Bin { range: window, weight }, exact, intervals: merged(intervals) }
    }
}

fn cell(column: &[f64], row: usize, absent: f64) -> f64 {
    column.get(row).or(column.first()).copied().unwrap_or(absent)
}

impl Claims<'_> {
    fn window(&self, row: usize, unit: Unit) -> Range {
        (unit.log(cell(self.below, row, 0.0)), unit.log(cell(self.above, row, f64::INFINITY)))
    }

    /// The part of a row's interval within its window, if that is narrow.
    fn narrow(&self, row: usize) -> Option<(f64, f64)> {
        let (left, right) = (self.left[row], *self.right.get(row)?);
        let (from, to) = (left.max(cell(self.below, row, 0.0)), right.min(cell(self.above, row, f64::INFINITY)));
        (from < to && to - from < NARROW * from).then_some((from, to))
    }

    fn ends(&self, row: usize) -> (f64, f64) {
        let middle = self.narrow(row).map(|(from, to)| 0.5 * (from + to));
        middle.map_or((self.left[row], cell(self.right, row, self.left[row])), |x| (x, x))
    }

    fn median(&self) -> Unit {
        let amount = |row: usize| {
            (if self.left[row] > 0.0 { self.left[row] } else { self.ends(row).1 }, cell(self.weights, row, 1.0))
        };
        let amounts = Weighted::from_pairs((0..self.left.len()).map(amount).filter(|(x, _)| x.is_finite()).collect());
        Unit(if amounts.y.is_empty() { 1.0 } else { amounts.quantile(0.5) })
    }

    fn stratum(&self, rows: impl Iterator<Item = usize>, window: Range, unit: Unit) -> Stratum {
        let (mut exact, mut intervals) = (Vec::new(), Vec::new());
        for row in rows {
            let ((left, right), weight) = (self.ends(row), cell(self.weights, row, 1.0));
            if left == right {
                exact.push((unit.log(left), weight));
            } else {
                intervals.push(Bin { range: (unit.log(left).max(window.0), unit.log(right).min(window.1)), weight });
            }
        }
        Stratum::new(window, Weighted::from_pairs(exact), intervals)
    }
}

impl Sample {
    pub fn new(claims: &Claims) -> Self {
        let mut sample = Self::from_rows(claims);
        let log_width = |row| claims.narrow(row).map(|(from, to)| cell(claims.weights, row, 1.0) * (to - from).ln());
        sample.sum_y -= (0..claims.right.len()).filter_map(log_width).sum::<f64>();
        sample
    }

    fn from_rows(claims: &Claims) -> Self {
        let one_window = claims.below.len() <= 1 && claims.above.len() <= 1;
        if one_window && claims.right.is_empty() && claims.weights.is_empty() {
            let (exact, unit) = Weighted::from_amounts(claims.left);
            return Self::from_strata(unit, vec![Stratum::new(claims.window(0, unit), exact, Vec::new())]);
        }
        let (unit, count) = (claims.median(), claims.left.len());
        if one_window {
            return Self::from_strata(unit, vec![claims.stratum(0..count, claims.window(0, unit), unit)]);
        }
        let mut rows: Vec<(Range, usize)> = (0..count).map(|row| (claims.window(row, unit), row)).collect();
        rows.sort_by(|a, b| order(&a.0, &b.0));
        let groups = rows.chunk_by(|a, b| a.0 == b.0);
        Self::from_strata(
            unit,
            groups.map(|group| claims.stratum(group.iter().map(|row| row.1), group[0].0, unit)).collect(),
        )
    }

    pub fn from_strata(unit: Unit, mut strata: Vec<Stratum>) -> Self {
        strata.retain(|stratum| stratum.window.weight > 0.0);
        let pooled =
            (strata.len() != 1).then(|| Weighted::from_pairs(strata.iter().flat_map(|s| s.exact.pairs()).collect()));
        Self {
            unit,
            pooled,
            intervals: merged(strata.iter().flat_map(|stratum| stratum.intervals.iter().copied()).collect()),
            windows: strata.iter().map(|stratum| stratum.window).filter(|window| window.range != WHOLE_LINE).collect(),
            total: strata.iter().map(|stratum| stratum.window.weight).sum(),
            sum_y: strata.iter().flat_map(|stratum| stratum.exact.pairs()).map(|(y, weight)| y * weight).sum(),
            strata,
            imputation: OnceLock::new(),
            range_terms: OnceLock::new(),
        }
    }

    pub fn range_terms(&self) -> &RangeTerms {
        self.range_terms.get_or_init(|| {
            let intervals = self.intervals.iter().map(|&bin| Bin { weight: -bin.weight, ..bin });
            let (mut below, mut above, mut closed) = (Vec::new(), Vec::new(), Vec::new());
            for bin in self.windows.iter().copied().chain(intervals) {
                match bin.range {
                    WHOLE_LINE => {}
                    (f64::NEG_INFINITY, to) => below.push((to, bin.weight)),
                    (from, f64::INFINITY) => above.push((from, bin.weight)),
                    _ => closed.push(bin),
                }
            }
            RangeTerms { open: Arc::new([TailSums::new(Side::Lower, below), TailSums::new(Side::Upper, above)]), closed }
        })
    }

    /// What a robust fit puts in place of the intervals, if there are any.
    pub fn imputation(&self) -> Option<&Imputation> {
        (!self.intervals.is_empty()).then(|| self.imputation.get_or_init(|| Imputation::new(self)))
    }

    /// The strata without the intervals that fill their window, which say nothing.
    pub fn informative(&self) -> Self {
        let told = |Stratum { window, exact, intervals }: &Stratum| {
            let narrower = intervals.iter().copied().filter(|bin| bin.range != window.range);
            Stratum::new(window.range, exact.clone(), narrower.collect())
        };
        Self::from_strata(self.unit, self.strata.iter().map(told).collect())
    }

    /// The distinct ends of the intervals, but for those where their own window cuts them.
    pub fn edges(&self) -> Vec<f64> {
        let mut edges = Vec::new();
        for Stratum { window, intervals, .. } in &self.strata {
            let ends = intervals.iter().flat_map(|bin| <[f64; 2]>::from(bin.range));
            edges.extend(ends.filter(|&y| y > window.range.0 && y < window.range.1));
        }
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        edges
    }

    pub fn exact(&self) -> &Weighted {
        self.pooled.as_ref().unwrap_or_else(|| &self.strata[0].exact)
    }

    /// Whether any loss is known only to lie below some amount within its window.
    pub fn is_grouped(&self) -> bool {
        self.strata.iter().any(|stratum| stratum.intervals.iter().any(|bin| bin.range.1.is_finite()))
    }

    /// The range in which any loss could have been seen.
    pub fn window(&self) -> Range {
        let ranges = self.strata.iter().map(|stratum| stratum.window.range);
        ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or(WHOLE_LINE)
    }

    /// The work of one evaluation, counted in exact losses.
    pub fn cost(&self) -> usize {
        self.exact().y.len() + 40 * (self.intervals.len() + self.windows.len())
    }
}
