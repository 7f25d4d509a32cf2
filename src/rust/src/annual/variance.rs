//! The variance of a year's payment.

use super::cover::Cover;
use super::figures::Figures;
use super::ladder::Ladder;
use super::table::Table;

pub fn variance(cover: &Cover, ladder: &Ladder, figures: Figures, table: &Table) -> f64 {
    let (year, mean) = (ladder.year, figures.expected);
    let (count, severity) = (year.count, year.severity);
    if mean == f64::INFINITY {
        return mean;
    }
    if cover.aggregate_deductible <= year.floor && ladder.top() < cover.ceiling() {
        return count.mean * (severity.second_moment() + count.contagion * severity.excess(0.0).powi(2));
    }
    // Each tail is weighed from the mean outwards, so nothing cancels.
    let between = |i: usize| {
        let (from, to) = (table.amount[i - 1], table.amount[i]);
        let simpson = |from: f64, to: f64, ends: [f64; 2], below: f64| {
            let own = |x: f64, survival: f64| (x - mean) * (survival - below);
            let x = 0.5 * (from + to);
            let middle = own(x, ladder.at(x + cover.aggregate_deductible).survival.clamp(ends[1], ends[0]));
            (to - from) * (own(from, ends[0]) + 4.0 * middle + own(to, ends[1])) / 3.0
        };
        let ends = [table.survival[i - 1], table.survival[i]];
        let correction = if from < mean && mean < to { (mean - from).powi(2) } else { 0.0 };
        simpson(from, to, ends, f64::from(to <= mean)) + correction
    };
    let last = table.amount[table.amount.len() - 1];
    let within: f64 = (1..table.amount.len()).map(between).sum();
    let y = ladder.needed_alone(last + cover.aggregate_deductible);
    let beyond = || severity.squared_excess(y) + 2.0 * (last - mean) * severity.excess(y);
    (within + if last < cover.aggregate_limit { count.mean * beyond() } else { 0.0 }).max(0.0)
}
