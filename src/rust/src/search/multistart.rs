//! Many rough descents on a summary of the data, then a polish of the best on all of it.

use super::detours::{corners, hops, slivers};
use super::starts::{self, GRID_SIZE};
use super::{is_tethered, Chart, Effort, Point, Surface};
use crate::composite::Tie;

/// Optima are polished while they are within this of the best, in log-likelihood per √loss.
const OF_INTEREST: f64 = 2.0;

pub fn start_count(chart: &Chart, effort: Effort) -> usize {
    let problem = &chart.problem;
    let thresholds = problem.model.thresholds().filter(|&i| problem.fixed[i].is_none()).count();
    let global = match (thresholds, chart.free.len()) {
        (_, 0) => 1,
        // One location and one scale.
        _ if problem.model.tie == Tie::Cooray => 2,
        (0, free) => 2 * free,
        (1, ..=3) => GRID_SIZE,
        (1, free) => (free - 3).clamp(2, 6) * GRID_SIZE,
        (_, free) => (thresholds * free * free).min(400),
    };
    match effort {
        Effort::Local => 0,
        Effort::Refit => global.min(4 * thresholds * thresholds + 2),
        Effort::Global => global,
        Effort::Exhaustive => 30 * global,
    }
}

/// Far towards a limit a foreign family loses its digits, and rounding makes optima. Such points
/// give way to a steady one that is nearly as good. `points` come best first.
fn drop_noise(chart: &Chart, points: &mut Vec<Point>) {
    let surface = Surface::new(chart, chart.problem.data.coarse(), &chart.kinked()).bare();
    let is_far = |point: &Point| point.u.iter().enumerate().any(|(i, &u)| is_tethered(chart, i, u));
    let steady: Vec<Point> =
        points.iter().filter(|point| !(is_far(point) && surface.is_noisy(&point.u))).cloned().collect();
    if steady.first().is_some_and(|best| best.value < points[0].value + 1.0) {
        *points = steady;
    }
}

/// Sorts by value and keeps one of each group that lies within `tolerance` in value and near in place.
pub fn distinct(chart: &Chart, mut points: Vec<Point>, tolerance: f64) -> Vec<Point> {
    points.retain(|point| point.value.is_finite());
    points.sort_by(|a, b| a.value.total_cmp(&b.value));
    if !chart.problem.model.is_thread_safe() && points.len() > 1 {
        drop_noise(chart, &mut points);
    }
    let thresholds = chart.thresholds();
    let (marks, spread) = (chart.problem.data.marks(), chart.problem.data.spread);
    let (first, last) = (marks[0] / spread - 0.05, marks[marks.len() - 1] / spread + 0.05);
    let mut kept: Vec<Point> = Vec::new();
    for point in points {
        let repeats = |other: &Point| {
            let gap = point.value - other.value;
            // Beyond the data a threshold hardly matters, and descents stop anywhere along it.
            let both_outside = |&i: &usize| point.u[i].max(other.u[i]) < first || point.u[i].min(other.u[i]) > last;
            gap < 0.1 * tolerance
                || (gap < 1.0 && !thresholds.is_empty() && thresholds.iter().all(both_outside))
                || (gap < tolerance && thresholds.iter().all(|&i| (point.u[i] - other.u[i]).abs() < 0.1))
        };
        if !kept.iter().any(repeats) {
            kept.push(point);
        }
    }
    kept
}

pub fn rough(surface: &Surface, u: Vec<f64>) -> Point {
    surface.descend(u, 3e-4 * (1.0 + 1e-4 * surface.chart.problem.data.size()), 100)
}

/// Settles the shapes before the thresholds move, so that each start explores its own part of the data.
pub fn explore(surface: &Surface, u: Vec<f64>) -> Point {
    let chart = surface.chart;
    rough(surface, Surface::new(chart, surface.sample, &chart.thresholds()).descend(u, 0.3, 8).u)
}

pub fn from_starts(surface: &Surface, effort: Effort, seeds: &[Vec<f64>]) -> Vec<Point> {
    let problem = &surface.chart.problem;
    let run = |i: usize| match seeds.get(i) {
        Some(seed) => Some(rough(surface, seed.clone())),
        None => starts::numbered(surface, i - seeds.len()).map(|u| explore(surface, u)),
    };
    problem
        .control
        .steps(seeds.len() + start_count(surface.chart, effort), problem.shares(), run)
        .into_iter()
        .flatten()
        .collect()
}

/// Takes polished points to the optimum on all the data, where they were polished on a summary.
pub fn on_all_data(surface: &Surface, points: Vec<Point>) -> Vec<Point> {
    let (chart, data) = (surface.chart, surface.chart.problem.data);
    let Some(best) = points.first().filter(|_| data.is_large()).map(|best| best.value) else { return points };
    let full = Surface::new(chart, &data.full, &[]).bare();
    let settle = |(rank, point): (usize, Point)| match rank < 3 && point.value < best + 2.0 {
        true => surface.finish(point),
        false => Point { value: full.value(&point.u), ..point },
    };
    distinct(chart, points.into_iter().enumerate().map(settle).collect(), 1e-3)
}

/// `points` come best first. Those far behind are only listed, which takes fewer digits.
fn polish_all(surface: &Surface, points: &[Point]) -> Vec<Point> {
    let problem = &surface.chart.problem;
    let is_rival = |i: usize| points[i].value < points[0].value + 1.0;
    let polish = |i: usize| surface.polish_to(points[i].u.clone(), if is_rival(i) { 1e-10 } else { 1e-7 });
    let polished = problem.control.map(points.len(), problem.shares(), polish);
    let least = polished.iter().fold(f64::INFINITY, |least, point| least.min(point.value));
    let caught_up = |(i, point): (usize, Point)| match !is_rival(i) && point.value < least + 0.1 {
        true => surface.polish(point.u),
        false => point,
    };
    polished.into_iter().enumerate().map(caught_up).collect()
}

pub fn search(chart: &Chart, effort: Effort, seeds: &[Vec<f64>]) -> Vec<Point> {
    let (problem, data) = (&chart.problem, chart.problem.data);
    let (coarse, fine) = (Surface::new(chart, data.coarse(), &[]), Surface::new(chart, data.medium(), &[]));
    let sound = |mut points: Vec<Point>| {
        points.retain(|point| !chart.is_spike(&point.u));
        points
    };
    let first = if effort == Effort::Local { &fine } else { &coarse };
    let mut found = sound(distinct(chart, from_starts(first, effort, seeds), 0.05));
    for round in 0..if effort >= Effort::Global && chart.free.len() > 2 { 3 } else { 0 } {
        let Some(best) = found.first().cloned() else { break };
        found.extend(hops(&coarse, &best));
        if round == 0 {
            found.extend(slivers(&coarse, &best));
            found.extend(corners(&coarse));
        }
        found = sound(distinct(chart, found, 0.05));
        if !found.first().is_some_and(|new| new.value < best.value - 0.02) {
            break;
        }
    }
    let (most, reach) = match effort {
        Effort::Local | Effort::Refit => (3, 1.0),
        Effort::Global => (8, 10.0 + OF_INTEREST * data.size().sqrt()),
        Effort::Exhaustive => (60, f64::INFINITY),
    };
    let thresholds = chart.thresholds();
    let is_wanted = |&rank: &usize| {
        let (point, behind) = (&found[rank], found[rank].value - found[0].value);
        let is_near = |other: &Point| thresholds.iter().all(|&i| (point.u[i] - other.u[i]).abs() < 0.1);
        // Rough values are too close to rank within a unit or so. Several may share one valley, and
        // they must not crowd out an optimum at another threshold.
        behind < reach && (rank < most || behind < 1.0 || !found[..rank].iter().any(is_near))
    };
    let wanted: Vec<usize> = (0..found.len()).filter(is_wanted).take(2 * most).collect();
    let mut wanted: Vec<Point> = wanted.into_iter().map(|rank| found[rank].clone()).collect();
    if wanted.len() > 1 && effort != Effort::Local && fine.sample.cost() > 3 * coarse.sample.cost() {
        let settled = problem.control.map(wanted.len(), problem.shares(), |i| coarse.settle(wanted[i].u.clone()));
        wanted = distinct(chart, settled, 0.02);
    }
    let polished = polish_all(&fine, &wanted);
    on_all_data(&fine, distinct(chart, polished, 0.01))
}
