//! Stage 3: which points are sound and distinct, and which of them deserve a polish.

use super::bfgs::Point;
use super::chart::Chart;
use super::effort::{Effort, RIVAL, RIVAL_GAPS, SAME_THRESHOLD};
use super::spikes::{has_fled, is_spike};
use super::surface::Surface;
use super::user_bounds::is_near_limit;
use crate::data::Detail;
use crate::special::sort_by_number;

/// The step of a fourth difference, and the size of it per loss that only rounding gives.
const NOISE: (f64, f64) = (1e-4, 1e-6);

/// Sorts by value, and keeps one of each group that lies within `tolerance` in value and near in its thresholds.
pub fn distinct(chart: &Chart, mut points: Vec<Point>, tolerance: f64) -> Vec<Point> {
    points.retain(|point| point.value.is_finite());
    sort_by_number(&mut points, |own| own.value);
    if !chart.abilities.keeps_digits_at_limits && points.len() > 1 {
        drop_noise(chart, &mut points);
    }
    let (thresholds, marks, spread) = (chart.thresholds(), chart.problem.data.marks(), chart.problem.data.spread);
    let (first, last) =
        (marks[0] / spread - 0.5 * SAME_THRESHOLD, marks[marks.len() - 1] / spread + 0.5 * SAME_THRESHOLD);
    let mut kept: Vec<Point> = Vec::new();
    for point in points {
        let repeats = |other: &Point| {
            let behind = point.value - other.value;
            // Beyond the data a threshold hardly matters, and descents stop anywhere along it.
            let both_outside = |&i: &usize| point.u[i].max(other.u[i]) < first || point.u[i].min(other.u[i]) > last;
            behind < 0.1 * tolerance
                || (behind < RIVAL && !thresholds.is_empty() && thresholds.iter().all(both_outside))
                || (behind < tolerance && have_near_thresholds(&thresholds, &point, other))
        };
        if !kept.iter().any(repeats) && !is_spike(chart, &point.u) && !has_fled(chart, &point.u) {
            kept.push(point);
        }
    }
    kept
}

fn have_near_thresholds(thresholds: &[usize], one: &Point, other: &Point) -> bool {
    thresholds.iter().all(|&i| (one.u[i] - other.u[i]).abs() < SAME_THRESHOLD)
}

/// Several points may share one valley, and they must not crowd out an optimum at another threshold.
/// `points` come best first.
pub fn choose(chart: &Chart, effort: Effort, points: &[Point]) -> Vec<Point> {
    let (thresholds, reach) = (chart.thresholds(), effort.reach_for(chart.problem.data.size()));
    let rival = if chart.kinked().is_empty() { RIVAL } else { RIVAL_GAPS };
    let is_wanted = |&(rank, point): &(usize, &Point)| {
        let behind = point.value - points[0].value;
        let is_apart = || !points[..rank].iter().any(|other| have_near_thresholds(&thresholds, point, other));
        behind < reach && (rank < effort.contenders || behind < rival || is_apart())
    };
    points.iter().enumerate().filter(is_wanted).take(2 * effort.contenders).map(|(_, point)| point.clone()).collect()
}

/// Far towards a limit a family may lose its digits, and rounding makes optima. Such points
/// give way to a steady one that is nearly as good. `points` come best first.
fn drop_noise(chart: &Chart, points: &mut Vec<Point>) {
    // At a cliff the objective is steep in the threshold without any rounding.
    let surface = Surface::new(chart, chart.problem.data.at(Detail::Coarse), &chart.thresholds()).bare();
    let is_noisy = |u: &[f64]| {
        let at = |steps: f64| {
            let mut probe = u.to_vec();
            surface.moving.iter().for_each(|&i| probe[i] += steps * NOISE.0);
            surface.value(&probe)
        };
        let difference = at(-2.0) + at(2.0) - 4.0 * (at(-1.0) + at(1.0)) + 6.0 * at(0.0);
        difference.is_finite() && difference.abs() > NOISE.1 * chart.problem.data.size()
    };
    let steady: Vec<Point> =
        points.iter().filter(|point| !(is_near_limit(chart, &point.u) && is_noisy(&point.u))).cloned().collect();
    if steady.first().is_some_and(|best| best.value < points[0].value + RIVAL) {
        *points = steady;
    }
}
