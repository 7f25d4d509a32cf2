//! Fills the table of a year's payment from the ladder.

use super::cover::Cover;
use super::figures::Figures;
use super::ladder::{Ladder, Rung};
use super::table::Table;
use super::year::Reading;
use crate::runtime::Control;

/// A parabola between two rows may miss by this much, by this share of the nearer tail, and sideways by this
/// share of the amount.
const CLOSENESS: (f64, f64, f64) = (1e-6, 1e-4, 5e-5);
/// Rows no closer than this share of the amount: a jump so narrow moves no quantile.
const CLOSEST_ROWS: f64 = 1e-7;
/// Rows that each rung starts with, so that no turn of the curve passes unseen.
const FIRST_ROWS: usize = 16;
/// The heaviest atoms get their own rows. The rest are steep lines.
const MOST_JUMPS: usize = 20_000;
/// A tail probability needs to be this many times the resolution for its quantile to have three digits.
const CLEAR: f64 = 100.0;

/// An amount of the year's total, the reading there, and the survival function halfway from the row before.
type Row = (f64, Reading, f64);

/// The totals from the deductible up, close enough for parabolas.
fn rows(cover: &Cover, ladder: &Ladder, figures: Figures, control: &Control) -> Vec<Row> {
    let (year, deductible) = (ladder.year, cover.aggregate_deductible);
    let is_inside = |x: f64| x > deductible * (1.0 + CLOSEST_ROWS) && x < ladder.top() * (1.0 - CLOSEST_ROWS);
    let mut jumps: Vec<(f64, f64)> = year.atoms_only.totals.iter().copied().filter(|(x, _)| is_inside(*x)).collect();
    jumps.sort_by(|a, b| b.1.total_cmp(&a.1));
    jumps.truncate(jumps.partition_point(|(_, mass)| *mass > ladder.rungs[0].fine.noise).min(MOST_JUMPS));
    let spread = |rung: &Rung| {
        let (from, to) = (rung.from.max(deductible), rung.to);
        (0..FIRST_ROWS).map(move |i| from + (to - from) * i as f64 / FIRST_ROWS as f64)
    };
    let is_plain = |x: &f64| is_inside(*x) && year.mass_at(*x) == 0.0;
    let mut stops: Vec<f64> = ladder.rungs.iter().flat_map(spread).filter(is_plain).collect();
    stops.extend(jumps.iter().map(|(x, _)| *x).chain((ladder.top() > deductible).then_some(ladder.top())));
    stops.sort_by(f64::total_cmp);
    let start = ladder.at(deductible);
    let mut rows = vec![(deductible, Reading { survival: figures.p_attach, ..start }, figures.p_attach)];
    for x in stops.into_iter().take_while(|_| !control.stopped()) {
        let (after, mass) = (ladder.at(x), year.mass_at(x));
        extend(cover, ladder, &mut rows, (x, Reading { survival: after.survival + mass, ..after }));
        rows.extend((mass > 0.0).then_some((x, after, after.survival + 0.5 * mass)));
    }
    rows
}

/// Adds rows up to `last`, halving each parabola that misses the curve.
fn extend(cover: &Cover, ladder: &Ladder, rows: &mut Vec<Row>, last: (f64, Reading)) {
    let resolution = ladder.resolution(&ladder.rungs[ladder.place(last.0)].fine);
    let mut pending = vec![(last, ladder.at(0.5 * (rows[rows.len() - 1].0 + last.0)))];
    while let (Some(&(from, left, _)), Some(((to, right), middle))) = (rows.last(), pending.pop()) {
        let (x, fall) = (0.5 * (from + to), left.survival - right.survival);
        let (early, late, paid) =
            (ladder.at(0.5 * (from + x)), ladder.at(0.5 * (x + to)), x - cover.aggregate_deductible);
        let miss = |quarter: Reading, near: Reading, far: Reading| {
            (quarter.survival - (3.0 * near.survival + 6.0 * middle.survival - far.survival) / 8.0).abs()
        };
        let least_fall = (left.survival - early.survival).min(late.survival - right.survival).max(0.0);
        let allowed = (CLOSENESS.1 * middle.survival.min(ladder.year.reach - middle.survival))
            .min(CLOSENESS.0)
            .min(CLOSENESS.2 * 4.0 * least_fall * paid / (to - from));
        // Keeping the middle leaves two parabolas, which miss by less than a quarter as much.
        let is_off = miss(early, left, right).max(miss(late, right, left)) > 4.0 * allowed.max(0.0) + resolution;
        let is_close = to - from < CLOSEST_ROWS * paid + 16.0 * f64::EPSILON * x;
        if is_off && fall > 0.0 && !is_close && x > f64::MIN_POSITIVE {
            pending.extend([((to, right), late), ((x, middle), early)]);
        } else {
            rows.extend([(x, middle, early.survival), (to, right, late.survival)]);
        }
    }
}

pub fn tabulate(cover: &Cover, ladder: &Ladder, figures: Figures, control: &Control) -> Table<'static> {
    let rows = &rows(cover, ladder, figures, control);
    let (start, limit) = (rows[0].1.limited_mean, cover.aggregate_limit);
    let (mut amount, mut survival, mut bulge, mut excess) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let mut least = figures.p_attach;
    for (x, reading, halfway) in rows {
        let before = least;
        least = least.min(reading.survival).max(figures.p_exhaust);
        amount.push(if *x == cover.ceiling() { limit } else { (x - cover.aggregate_deductible).min(limit) });
        survival.push(least);
        // A parabola that bulged more would rise somewhere.
        let most = 0.25 * (before - least);
        bulge.push((halfway - 0.5 * (before + least)).min(most).max(-most));
        excess.push((figures.expected - (reading.limited_mean - start)).max(0.0));
    }
    if ladder.top() == cover.ceiling() {
        amount.push(limit);
        survival.push(0.0);
        bulge.push(0.0);
        excess.push(0.0);
    }
    let least_tail = CLEAR * ladder.rungs.iter().map(|rung| ladder.resolution(&rung.fine)).fold(0.0, f64::max);
    let log_nothing = (cover.aggregate_deductible == 0.0).then(|| ladder.year.count.log_none(1.0));
    Table {
        log_nothing,
        amount: amount.into(),
        survival: survival.into(),
        bulge: bulge.into(),
        excess: excess.into(),
        limit,
        least_tail,
    }
}
