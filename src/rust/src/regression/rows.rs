//! The claims row by row, as logs less their offsets.

use crate::composite::Range;
use crate::data::{Claims, Sample, Summary};
use crate::runtime::Control;
use std::ops;

/// The rows worked on at once, whose columns then stay in the processor's cache.
const BLOCK: usize = 512;
/// Sums are split in a way that the threads do not affect. Each part holds a matrix, so they are few.
const MOST_PARTS: usize = 16;
/// A part has at least one row for this many of its sums, so that clearing and adding them costs less than its rows do.
const SUMS_PER_ROW: usize = 16;
/// The rescaled losses only propose starts. Beyond this cost, a summary does that as well.
const MOST_COST: usize = 100_000;
/// Enough for a summary to keep the optima of the losses apart.
const SUMMARY_BINS: usize = 256;

pub struct Rows<'a> {
    pub claims: Claims<'a>,
    pub offset: &'a [f64],
    logs: [Vec<f64>; 4],
    pub total: f64,
    /// Σ w·log x over the exact losses, which turns densities of logs into densities of amounts.
    pub sum_logs: f64,
}

/// An exact loss has equal ends.
pub struct Row {
    pub ends: Range,
    pub window: Range,
}

/// A column is empty, one value, or one per row.
pub fn cell(column: &[f64], row: usize, absent: f64) -> f64 {
    column.get(row).or(column.first()).copied().unwrap_or(absent)
}

/// Adds up `width` sums over blocks of rows. A block that gives none, or an interrupt, spoils them all.
pub fn sum_blocks(
    count: usize,
    width: usize,
    share: bool,
    control: &Control,
    add: impl Fn(ops::Range<usize>, &mut [f64]) -> Option<()> + Sync,
) -> Option<Vec<f64>> {
    let length = count.div_ceil(MOST_PARTS).max(width / SUMS_PER_ROW).next_multiple_of(4 * BLOCK);
    let part = |i: usize| {
        let (mut sums, end) = (vec![0.0; width], count.min((i + 1) * length));
        for from in (i * length..end).step_by(BLOCK) {
            (!control.stopped()).then_some(())?;
            add(from..end.min(from + BLOCK), &mut sums)?;
        }
        Some(sums)
    };
    control.map(count.div_ceil(length), share, part).into_iter().try_fold(vec![0.0; width], |mut sums, part| {
        sums.iter_mut().zip(part?).for_each(|(sum, own)| *sum += own);
        Some(sums)
    })
}

impl<'a> Rows<'a> {
    pub fn new(claims: Claims<'a>, offset: &'a [f64]) -> Self {
        let logs = [claims.left, claims.right, claims.below, claims.above]
            .map(|column| column.iter().map(|x| x.ln()).collect());
        let mut rows = Self { claims, offset, logs, total: 0.0, sum_logs: 0.0 };
        for i in 0..rows.count() {
            let (weight, ends) = (rows.weight(i), rows.row(i, 0.0).ends);
            rows.total += weight;
            rows.sum_logs += if ends.0 == ends.1 { weight * rows.logs[0][i] } else { 0.0 };
        }
        rows
    }

    pub fn count(&self) -> usize {
        self.claims.left.len()
    }

    pub fn is_truncated(&self) -> bool {
        !self.claims.below.is_empty() || !self.claims.above.is_empty()
    }

    pub fn has_ceilings(&self) -> bool {
        !self.claims.above.is_empty()
    }

    pub fn weights(&self) -> &'a [f64] {
        self.claims.weights
    }

    pub fn weight(&self, i: usize) -> f64 {
        cell(self.claims.weights, i, 1.0)
    }

    /// With `shift` taken off too.
    pub fn row(&self, i: usize, shift: f64) -> Row {
        let ([left, right, below, above], shift) = (&self.logs, shift + cell(self.offset, i, 0.0));
        let window = (cell(below, i, f64::NEG_INFINITY), cell(above, i, f64::INFINITY));
        Row {
            ends: (left[i].max(window.0) - shift, cell(right, i, left[i]).min(window.1) - shift),
            window: (window.0 - shift, window.1 - shift),
        }
    }

    /// The amount with this log less the offset, kept within the row's truncation points.
    pub fn amount(&self, i: usize, y: f64) -> f64 {
        let amount = (y + cell(self.offset, i, 0.0)).exp();
        amount.max(cell(self.claims.below, i, 0.0)).min(cell(self.claims.above, i, f64::INFINITY))
    }

    /// Whether the loss is censored, and reaches one end of its window but not the other.
    pub fn is_open(&self, i: usize) -> bool {
        let Row { ends, window } = self.row(i, 0.0);
        ends.0 < ends.1 && (ends.0 <= window.0) != (ends.1 >= window.1)
    }

    /// One log to stand for the row in least squares.
    pub fn rough_log(&self, i: usize) -> f64 {
        let (from, to) = self.row(i, 0.0).ends;
        [0.5 * (from + to), from, to].into_iter().find(|y| y.is_finite()).unwrap_or(0.0)
    }

    /// The claims, each divided by e^(offset + shift), unless that leaves the range of a double. Many are summarised.
    pub fn rescaled(&self, shifts: &[f64]) -> Option<Sample> {
        let factor = |(i, shift): (usize, &f64)| (-shift - cell(self.offset, i, 0.0)).exp();
        let factors: Vec<f64> = shifts.iter().enumerate().map(factor).collect();
        factors.iter().all(|factor| (1e-150..1e150).contains(factor)).then_some(())?;
        let claims = self.claims;
        let [left, right, below, above] = [claims.left, claims.right, claims.below, claims.above].map(|column| {
            let count = if column.is_empty() { 0 } else { factors.len() };
            (0..count).map(|i| cell(column, i, 0.0) * factors[i]).collect::<Vec<f64>>()
        });
        let sample =
            Sample::new(&Claims { left: &left, right: &right, weights: claims.weights, below: &below, above: &above });
        Some(if sample.cost() > MOST_COST { Summary::new(&sample, SUMMARY_BINS).sample } else { sample })
    }
}
