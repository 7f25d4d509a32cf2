//! The terms of a likelihood: exact losses, censored intervals and truncation windows, all as y.

use super::imputation::Imputation;
use super::tail_sums::TailSums;
use super::Weighted;
use crate::composite::{Range, WHOLE_LINE};
use crate::family::Unit;
use crate::special::Side;
use std::sync::{Arc, LazyLock, OnceLock};

/// An interval narrower than this share of its ends is a loss at its middle, as its logs would lose its width.
const NARROW: f64 = 1e-7;

/// The y of a nil claim: finite, below that of any positive amount, and zero again as an amount. Only an atom takes it.
pub const NIL: f64 = -2000.0;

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

/// Made when first asked for. A likelihood never asks, and a deductible for each loss makes a stratum of each.
pub type Strata = Arc<LazyLock<Vec<Stratum>, Box<dyn FnOnce() -> Vec<Stratum> + Send>>>;

pub(super) fn lazily(make: impl FnOnce() -> Vec<Stratum> + Send + 'static) -> Strata {
    Arc::new(LazyLock::new(Box::new(make)))
}

/// One row of the claims, as y.
#[derive(Clone, Copy)]
struct Row {
    window: Range,
    ends: Range,
    is_exact: bool,
    weight: f64,
}

pub struct Sample {
    pub unit: Unit,
    pub strata: Strata,
    pub(super) window: Range,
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
    bins.sort_unstable_by(|a, b| order(&a.range, &b.range));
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
        let mut amounts: Vec<(f64, f64)> = (0..self.left.len()).map(amount).filter(|(x, _)| x.is_normal()).collect();
        Unit(match amounts.len() {
            0 => 1.0,
            count if self.weights.is_empty() => {
                amounts.select_nth_unstable_by_key((count - 1) / 2, |x| x.0.to_bits()).1 .0
            }
            _ => Weighted::from_pairs(amounts).quantile(0.5),
        })
    }

    fn row(&self, row: usize, window: Range, unit: Unit) -> Row {
        let ((left, right), weight) = (self.ends(row), cell(self.weights, row, 1.0));
        let y = unit.log(left);
        let ends =
            if left == right { (y.max(NIL), y.max(NIL)) } else { (y.max(window.0), unit.log(right).min(window.1)) };
        Row { window, ends, is_exact: left == right, weight }
    }
}

/// The rows as if they shared one window.
fn gathered(rows: &[Row], window: Range) -> Stratum {
    let exact = rows.iter().filter(|row| row.is_exact).map(|row| (row.ends.0, row.weight));
    let intervals = rows.iter().filter(|row| !row.is_exact).map(|row| Bin { range: row.ends, weight: row.weight });
    Stratum::new(window, Weighted::from_pairs(exact.collect()), intervals.collect())
}

fn widest(ranges: impl Iterator<Item = Range>) -> Range {
    ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or(WHOLE_LINE)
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
        if one_window && claims.right.is_empty() && claims.weights.is_empty() && !claims.left.contains(&0.0) {
            let (exact, unit) = Weighted::from_amounts(claims.left);
            return Self::from_strata(unit, vec![Stratum::new(claims.window(0, unit), exact, Vec::new())]);
        }
        let (unit, count) = (claims.median(), claims.left.len());
        let common = claims.window(0, unit);
        let row = |row: usize| claims.row(row, if one_window { common } else { claims.window(row, unit) }, unit);
        let mut rows: Vec<Row> = (0..count).map(row).filter(|row| row.weight > 0.0).collect();
        let window = widest(rows.iter().map(|row| row.window));
        let all = gathered(&rows, window);
        if rows.iter().all(|row| row.window == window) {
            return Self::from_strata(unit, vec![all]);
        }
        let windows = merged(rows.iter().map(|row| Bin { range: row.window, weight: row.weight }).collect());
        let strata = lazily(move || {
            rows.sort_by(|a, b| order(&a.window, &b.window));
            rows.chunk_by(|a, b| a.window == b.window).map(|group| gathered(group, group[0].window)).collect()
        });
        Self::from_terms(unit, strata, Some(all.exact), all.intervals, windows)
    }

    pub fn from_strata(unit: Unit, mut strata: Vec<Stratum>) -> Self {
        strata.retain(|stratum| stratum.window.weight > 0.0);
        let pooled =
            (strata.len() != 1).then(|| Weighted::from_pairs(strata.iter().flat_map(|s| s.exact.pairs()).collect()));
        let intervals = merged(strata.iter().flat_map(|stratum| stratum.intervals.iter().copied()).collect());
        let windows = strata.iter().map(|stratum| stratum.window).collect();
        Self::from_terms(unit, lazily(|| strata), pooled, intervals, windows)
    }

    fn from_terms(
        unit: Unit,
        strata: Strata,
        pooled: Option<Weighted>,
        intervals: Vec<Bin>,
        mut windows: Vec<Bin>,
    ) -> Self {
        let (window, total) = (widest(windows.iter().map(|bin| bin.range)), windows.iter().map(|bin| bin.weight).sum());
        let sum_y = pooled.as_ref().unwrap_or_else(|| &strata[0].exact).pairs().map(|(y, weight)| y * weight).sum();
        windows.retain(|window| window.range != WHOLE_LINE);
        let (imputation, range_terms) = Default::default();
        Self { unit, strata, window, pooled, intervals, windows, total, sum_y, imputation, range_terms }
    }

    /// The same losses, for a search to own.
    pub fn copied(&self) -> Self {
        let (imputation, range_terms) = Default::default();
        let (strata, pooled) = (self.strata.clone(), self.pooled.clone());
        Self {
            strata,
            pooled,
            intervals: self.intervals.clone(),
            windows: self.windows.clone(),
            imputation,
            range_terms,
            ..*self
        }
    }

    /// Whether the losses have more than one window.
    pub fn is_stratified(&self) -> bool {
        self.pooled.is_some()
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
            RangeTerms {
                open: Arc::new([TailSums::new(Side::Lower, below), TailSums::new(Side::Upper, above)]),
                closed,
            }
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
        for Stratum { window, intervals, .. } in self.strata.iter() {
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
        self.intervals.iter().any(|bin| bin.range.1.is_finite())
    }

    /// The range in which any loss could have been seen.
    pub fn window(&self) -> Range {
        self.window
    }

    /// The work of one evaluation, counted in exact losses.
    pub fn cost(&self) -> usize {
        self.exact().y.len() + 40 * (self.intervals.len() + self.windows.len())
    }
}
