//! The variance of a year's payment.

use super::mixture::Mixture;
use super::table::Table;
use crate::annual::cover::Cover;
use crate::annual::grid::Ladder;

pub fn variance(cover: &Cover, years: &Mixture, mean: f64, table: &Table) -> f64 {
    let ceiling = cover.ceiling();
    if mean == f64::INFINITY {
        return mean;
    }
    let is_plain = |ladder: &Ladder| {
        let is_never_exhausted = ceiling == f64::INFINITY || (ladder.top() < ceiling && cover.limit < ceiling);
        cover.aggregate_deductible <= ladder.year.floor && is_never_exhausted
    };
    if years.ladders.iter().all(is_plain) {
        let per_loss = |ladder: &Ladder| ladder.year.severity.limited_mean(cover.limit);
        let total = |ladder: &Ladder| ladder.year.count.mean * per_loss(ladder);
        let (centre, idle) = (years.mean(total), 1.0 - years.mean(|_| 1.0));
        let about_centre = |ladder: &Ladder| {
            let (count, square) = (ladder.year.count, ladder.year.severity.second_moment());
            count.mean * (square + count.contagion * per_loss(ladder).powi(2)) + (total(ladder) - centre).powi(2)
        };
        return years.mean(about_centre) + idle * centre * centre;
    }
    let (within, last) = (table.spread_about(mean), table.amount[table.amount.len() - 1]);
    if last == cover.aggregate_limit {
        return within;
    }
    let far = |ladder: &Ladder| {
        let alone = |total: f64| ladder.needed_alone(total);
        let (beyond, square) =
            ladder.year.severity.far_moments(alone(last + cover.aggregate_deductible), alone(ceiling));
        ladder.year.count.mean * (square + 2.0 * (last - mean) * beyond)
    };
    (within + years.mean(far)).max(0.0)
}
