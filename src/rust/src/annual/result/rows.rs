//! Fills the table of a year's payment from the grids.

use super::figures::Figures;
use super::mixture::Mixture;
use super::table::Table;
use crate::annual::cover::Cover;
use crate::annual::exact::Reading;
use crate::annual::grid::Rung;
use crate::runtime::Control;

/// A row nearer than this share to the first or last would be the same row, rounded in another way.
const MARGIN: f64 = 1e-7;
/// A tail probability needs to be this many times the resolution for its quantile to have three digits.
const CLEAR: f64 = 100.0;

/// An amount of the year's total, the reading there, and the survival function halfway from the row before.
type Row = (f64, Reading, f64);

/// The totals from the deductible up, close enough for parabolas.
fn rows(cover: &Cover, years: &Mixture, figures: Figures, control: &Control) -> Vec<Row> {
    let (precision, deductible, top) = (years.precision(), cover.aggregate_deductible, years.top());
    let is_inside = |x: &f64| *x > deductible * (1.0 + MARGIN) && *x < top * (1.0 - MARGIN);
    let spread = |rung: &Rung| {
        let (from, to) = (rung.from.max(deductible), rung.to);
        (0..precision.first_rows).map(move |i| from + (to - from) * i as f64 / precision.first_rows as f64)
    };
    let mut stops: Vec<f64> =
        years.rungs().flat_map(spread).filter(|x| is_inside(x) && years.mass_at(*x) == 0.0).collect();
    stops.extend(years.jumps().into_iter().filter(is_inside).take(precision.most_jumps));
    stops.extend((top > deductible).then_some(top));
    stops.sort_by(f64::total_cmp);
    stops.dedup();
    let start = years.at(deductible);
    let first = (deductible, Reading { survival: figures.p_attach, ..start }, figures.p_attach);
    // A single curve may call back into R, which only the calling thread can.
    let is_shared = years.ladders.len() > 1;
    let readings = control.map(stops.len(), is_shared, |i| years.at(stops[i]));
    let up_to_stop = |i: usize| {
        let (x, after, mass) = (stops[i], readings[i], years.mass_at(stops[i]));
        let mut rows = vec![i.checked_sub(1).map_or(first, |last| (stops[last], readings[last], f64::NAN))];
        if !control.stopped() {
            extend(cover, years, &mut rows, (x, Reading { survival: after.survival + mass, ..after }));
            rows.extend((mass > 0.0).then_some((x, after, after.survival + 0.5 * mass)));
        }
        rows.split_off(1)
    };
    std::iter::once(first).chain(control.map(stops.len(), is_shared, up_to_stop).into_iter().flatten()).collect()
}

/// Adds rows up to `last`, halving each parabola that misses the curve.
fn extend(cover: &Cover, years: &Mixture, rows: &mut Vec<Row>, last: (f64, Reading)) {
    let (precision, resolution) = (years.precision(), years.resolution_near(last.0));
    let reach = years.mean(|ladder| ladder.year.reach);
    let mut pending = vec![(last, years.at(0.5 * (rows[rows.len() - 1].0 + last.0)))];
    while let (Some(&(from, left, _)), Some(((to, right), middle))) = (rows.last(), pending.pop()) {
        let (x, fall) = (0.5 * (from + to), left.survival - right.survival);
        let (early, late, paid) =
            (years.at(0.5 * (from + x)), years.at(0.5 * (x + to)), x - cover.aggregate_deductible);
        let miss = |quarter: Reading, near: Reading, far: Reading| {
            (quarter.survival - (3.0 * near.survival + 6.0 * middle.survival - far.survival) / 8.0).abs()
        };
        let least_fall = (left.survival - early.survival).min(late.survival - right.survival).max(0.0);
        let allowed = (precision.row_gap.allowed(middle.survival.min(reach - middle.survival)))
            .min(precision.amount_gap * 4.0 * least_fall * paid / (to - from));
        // Keeping the middle leaves two parabolas, which miss by less than a quarter as much.
        let is_off = miss(early, left, right).max(miss(late, right, left)) > 4.0 * allowed.max(0.0) + resolution;
        let is_close = to - from < precision.closest_rows * paid + 16.0 * f64::EPSILON * x;
        if is_off && fall > 0.0 && !is_close && x > f64::MIN_POSITIVE {
            pending.extend([((to, right), late), ((x, middle), early)]);
        } else {
            rows.extend([(x, middle, early.survival), (to, right, late.survival)]);
        }
    }
}

pub fn tabulate(cover: &Cover, years: &Mixture, figures: Figures, control: &Control) -> Table<'static> {
    let rows = &rows(cover, years, figures, control);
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
    if years.top() == cover.ceiling() {
        amount.push(limit);
        survival.push(0.0);
        bulge.push(0.0);
        excess.push(0.0);
    }
    let least_tail = CLEAR * years.resolution();
    let log_nothing = (cover.aggregate_deductible == 0.0).then(|| years.log_nothing());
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
