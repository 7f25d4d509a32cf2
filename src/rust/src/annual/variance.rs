//! The variance of a year's payment.

use super::cover::Cover;
use super::ladder::Ladder;
use super::table::Table;

pub fn variance(cover: &Cover, ladder: &Ladder, mean: f64, table: &Table) -> f64 {
    let (count, severity, ceiling) = (ladder.year.count, ladder.year.severity, cover.ceiling());
    if mean == f64::INFINITY {
        return mean;
    }
    let is_never_exhausted = ceiling == f64::INFINITY || (ladder.top() < ceiling && cover.limit < ceiling);
    if cover.aggregate_deductible <= ladder.year.floor && is_never_exhausted {
        return count.mean * (severity.second_moment() + count.contagion * severity.limited_mean(cover.limit).powi(2));
    }
    let (within, last) = (table.spread_about(mean), table.amount[table.amount.len() - 1]);
    if last == cover.aggregate_limit {
        return within;
    }
    let alone = |total: f64| ladder.needed_alone(total);
    let (beyond, square) = severity.far_moments(alone(last + cover.aggregate_deductible), alone(ceiling));
    (within + count.mean * (square + 2.0 * (last - mean) * beyond)).max(0.0)
}
