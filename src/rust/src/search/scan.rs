//! The search for thresholds whose joins are not smooth.
//!
//! The objective has a kink or a jump wherever such a threshold passes a loss. So the threshold is
//! held just beside a loss while the rest is optimised, and the gaps between the places tried are
//! halved for as long as one could hide something better.

use super::detours::hops;
use super::multistart::{distinct, from_starts, on_all_data};
use super::{bfgs, Chart, Effort, Point, Problem, Surface};
use crate::composite::{Join, Model, Role, Tie};
use crate::special::matrix::Matrix;
use std::collections::BTreeMap;

/// Keeps a threshold on its side of a loss through any rounding.
const NUDGE: f64 = 1e-11;

/// Place 2i is just below mark i, and place 2i + 1 just above it.
fn place_y(marks: &[f64], place: usize) -> f64 {
    marks[place / 2] + if place % 2 == 0 { -NUDGE } else { NUDGE }
}

fn place_of(marks: &[f64], y: f64) -> usize {
    let above = marks.partition_point(|&mark| mark <= y);
    let nearer_above = above < marks.len() && (above == 0 || marks[above] - y < y - marks[above - 1]);
    2 * above + usize::from(nearer_above) - 1
}

/// The first and last place that leave enough on both sides.
fn place_range(chart: &Chart) -> (usize, usize) {
    let (least, count) = (chart.problem.least_distinct(true), chart.problem.data.marks().len());
    let first = (2 * least).saturating_sub(1).min(2 * count - 1);
    (first, (2 * count.saturating_sub(least)).clamp(first, 2 * count - 1))
}

/// Every place that an estimated threshold may take, in rising order.
pub fn places(chart: &Chart) -> Vec<f64> {
    let (marks, (first, last)) = (chart.problem.data.marks(), place_range(chart));
    (first..=last).map(|place| place_y(marks, place)).collect()
}

pub fn nearest_place(chart: &Chart, y: f64) -> f64 {
    let (marks, (first, last)) = (chart.problem.data.marks(), place_range(chart));
    place_y(marks, place_of(marks, y).clamp(first, last))
}

/// The profile of the objective in one threshold.
struct Scan<'a> {
    surface: &'a Surface<'a>,
    coordinate: usize,
    jumps: bool,
    /// The inverse curvature near the start, which saves passes over a large sample.
    metric: Option<Matrix>,
    tried: BTreeMap<usize, Point>,
}

impl Scan<'_> {
    fn marks(&self) -> &[f64] {
        self.surface.chart.problem.data.marks()
    }

    fn place(&self, point: &Point) -> usize {
        place_of(self.marks(), point.u[self.coordinate] * self.surface.chart.problem.data.spread)
    }

    fn record(&mut self, point: Point) {
        let place = self.place(&point);
        if self.tried.get(&place).map_or(true, |known| point.value < known.value) {
            self.tried.insert(place, point);
        }
    }

    fn best(&self) -> Option<&Point> {
        self.tried.values().min_by(|a, b| a.value.total_cmp(&b.value))
    }

    /// Tries each place, starting from the point that comes with it.
    fn visit(&mut self, visits: Vec<(usize, Vec<f64>)>) {
        let problem = &self.surface.chart.problem;
        let found = problem.control.map(visits.len(), problem.shares(), |i| {
            let mut u = visits[i].1.clone();
            u[self.coordinate] = place_y(self.marks(), visits[i].0) / problem.data.spread;
            bfgs::minimise(self.surface, u, self.metric.clone(), 1e-3, 60)
        });
        found.into_iter().for_each(|point| self.record(point));
    }

    /// How far below its ends the profile may dip within a gap. With jumps it wanders like a random walk.
    fn allowance(&self, from: usize, to: usize) -> f64 {
        let data = self.surface.chart.problem.data;
        let losses = (to - from) as f64 * 0.5 * data.size() / self.marks().len() as f64;
        let ties = if self.marks().len() as f64 > 0.95 * data.size() { 1.0 } else { 2.0 };
        ties * if self.jumps { 1.0 + (0.7 * losses.sqrt()).min(4.0) } else { (0.15 * losses.sqrt()).min(2.0) }
    }

    fn run(&mut self, start: &Point, effort: Effort) {
        let (first, last) = place_range(self.surface.chart);
        let (here, span) = (self.place(start), last - first);
        let mut places: Vec<usize> = match effort {
            Effort::Local => [2, 8, 32].iter().flat_map(|step| [here.saturating_sub(*step), here + step]).collect(),
            Effort::Refit => (0..=8).map(|i| first + span * i / 8).collect(),
            Effort::Global => {
                (0..=24).map(|i| first + span * i / 24).chain([first + span / 100, last - span / 100]).collect()
            }
            Effort::Exhaustive => (first..=last).step_by(1 + span / 10_000).collect(),
        };
        places.retain(|place| (first..=last).contains(place));
        places.dedup();
        self.record(start.clone());
        let nearest = |place: usize| {
            let feasible = self.tried.iter().filter(|(_, point)| point.value.is_finite());
            feasible.min_by_key(|(&at, _)| at.abs_diff(place)).map_or(start, |(_, point)| point).u.clone()
        };
        self.visit(places.into_iter().map(|place| (place, nearest(place))).collect());
        let rounds = if effort >= Effort::Global { 24 } else { 10 } * if self.jumps { 3 } else { 1 };
        for _ in 0..rounds {
            let visits = self.promising();
            if visits.is_empty() || self.surface.chart.problem.control.stopped() {
                break;
            }
            self.visit(visits);
        }
    }

    fn promising(&self) -> Vec<(usize, Vec<f64>)> {
        let best = self.best().map_or(f64::INFINITY, |best| best.value);
        // Without a jump, the two sides of a loss are the same.
        let least_gap = if self.jumps { 2 } else { 3 };
        let gap = |((&from, a), (&to, b)): ((&usize, &Point), (&usize, &Point))| {
            let better = if a.value < b.value { a } else { b };
            let hope = better.value - self.allowance(from, to);
            (to - from >= least_gap && hope < best).then(|| (hope, (from + to) / 2, better.u.clone()))
        };
        let mut gaps: Vec<_> = self.tried.iter().zip(self.tried.iter().skip(1)).filter_map(gap).collect();
        gaps.sort_by(|a, b| a.0.total_cmp(&b.0));
        gaps.into_iter().take(6).map(|(_, place, u)| (place, u)).collect()
    }

    /// The best places, and the best of each stretch that a ridge parts from a better one.
    fn optima(&self) -> Vec<Point> {
        let points: Vec<&Point> = self.tried.values().collect();
        let parted = |value: f64, onward: &mut dyn Iterator<Item = &&Point>| {
            onward
                .filter(|other| other.value < value || other.value > value + 1.0)
                .take(1)
                .all(|other| other.value > value)
        };
        let stands_alone = |&i: &usize| {
            parted(points[i].value, &mut points[..i].iter().rev())
                && parted(points[i].value, &mut points[i + 1..].iter())
        };
        (0..points.len()).filter(stands_alone).map(|i| points[i].clone()).collect()
    }
}

/// The optima of the model with each join one step stricter, which this model contains.
fn nested_seeds(chart: &Chart) -> Vec<Vec<f64>> {
    let (problem, model) = (&chart.problem, chart.problem.model);
    let has_free = model.joins.contains(&Join::Free);
    let stricter = |(j, &join): (usize, &Join)| match join {
        Join::Free => Join::Continuous,
        _ if has_free || matches!(model.families[j], crate::composite::Family::Foreign(_)) => join,
        _ => Join::Smooth,
    };
    let inner = Model::new(model.families.clone(), model.joins.iter().enumerate().map(stricter).collect());
    if model.tie != Tie::None || inner.joins == model.joins {
        return Vec::new();
    }
    let fixed = inner
        .parameters
        .iter()
        .map(|parameter| model.position(parameter.role).and_then(|i| problem.fixed[i]))
        .collect();
    let inner_chart = Chart::new(Problem { model: &inner, fixed, ..problem.clone() });
    let found = super::optima(&inner_chart, Effort::Global, &[]);
    found
        .iter()
        .take(3)
        .filter_map(|point| inner_chart.composite(&point.u))
        .map(|composite| chart.coordinates(&composite))
        .collect()
}

/// Scans each threshold in turn until none moves.
fn scan_all(surface: &Surface, mut best: Point, known: &[Point], effort: Effort) -> Vec<Point> {
    let (chart, kinked) = (surface.chart, surface.chart.kinked());
    let mut found = vec![best.clone()];
    for _ in 0..if kinked.len() > 1 { 4 } else { 1 } {
        let before = best.value;
        for &coordinate in &kinked {
            let role = chart.problem.model.parameters[chart.free[coordinate]].role;
            let jumps = matches!(role, Role::Threshold(j) if chart.problem.model.joins[j] == Join::Free);
            let summary = Surface { sample: chart.problem.data.medium(), ..surface.clone() };
            let metric = (surface.sample.cost() > summary.sample.cost()).then(|| summary.metric(&best.u)).flatten();
            let mut scan = Scan { surface, coordinate, jumps, metric, tried: BTreeMap::new() };
            known.iter().filter(|_| kinked.len() == 1).for_each(|point| scan.record(point.clone()));
            scan.run(&best, effort);
            best = scan.best().unwrap_or(&best).clone();
            found.extend(scan.optima());
        }
        if !(best.value < before - 0.01) {
            break;
        }
    }
    found
}

pub fn search(chart: &Chart, effort: Effort, seeds: &[Vec<f64>]) -> Vec<Point> {
    let (problem, data, kinked) = (&chart.problem, chart.problem.data, chart.kinked());
    let (coarse, held) = (Surface::new(chart, data.coarse(), &kinked), Surface::new(chart, data.medium(), &kinked));
    let mut seeds = seeds.to_vec();
    if effort >= Effort::Global {
        seeds.extend(nested_seeds(chart));
    }
    let mut starts: Vec<Vec<f64>> =
        distinct(chart, from_starts(&coarse, effort, &[]), 0.05).into_iter().take(16).map(|point| point.u).collect();
    for seed in seeds {
        let mut beside_a_loss = seed.clone();
        kinked.iter().for_each(|&i| beside_a_loss[i] = nearest_place(chart, seed[i] * data.spread) / data.spread);
        starts.extend([beside_a_loss, seed]);
    }
    let known = distinct(
        chart,
        problem.control.map(starts.len(), problem.shares(), |i| held.descend(starts[i].clone(), 1e-3, 60)),
        0.0,
    );
    let roots = if kinked.len() > 1 && effort >= Effort::Global { 3 } else { 1 };
    let mut found: Vec<Point> =
        known.iter().take(roots).flat_map(|root| scan_all(&held, root.clone(), &known, effort)).collect();
    found = distinct(chart, found, 0.05);
    if let Some(best) = found.first().filter(|_| effort >= Effort::Global) {
        let hopped =
            distinct(chart, hops(&coarse, best), 0.05).into_iter().take(2).map(|point| held.descend(point.u, 1e-3, 60));
        if let Some(better) =
            distinct(chart, hopped.collect(), 0.0).into_iter().find(|point| point.value < best.value - 0.05)
        {
            found.extend(scan_all(&held, better, &[], Effort::Refit));
        }
    }
    found = distinct(chart, found, 0.05);
    if data.is_large() && !found.is_empty() {
        // A summary cannot tell neighbouring losses apart.
        let full = Surface::new(chart, &data.full, &kinked);
        let best = held.finish(held.polish(found.remove(0).u));
        found.truncate(3);
        found = on_all_data(&held, found);
        found.extend(
            distinct(chart, scan_all(&full, best, &[], Effort::Local), 0.0)
                .into_iter()
                .take(1)
                .map(|point| held.finish(point)),
        );
        return distinct(chart, found, 0.01);
    }
    let count = found.len().min(if effort >= Effort::Global { 6 } else { 2 });
    distinct(chart, problem.control.map(count, problem.shares(), |i| settle(&held, found[i].u.clone())), 0.01)
}

/// Polishes with the thresholds held, then lets them go, as an optimum may lie between two losses.
fn settle(held: &Surface, u: Vec<f64>) -> Point {
    let (chart, data) = (held.chart, held.chart.problem.data);
    let mut best = held.polish(u);
    let released = Surface::new(chart, held.sample, &[]);
    for i in chart.kinked() {
        for shift in [0.0, -3.0 * NUDGE, 3.0 * NUDGE] {
            let mut u = best.u.clone();
            u[i] += shift / data.spread;
            let moved = released.descend(u, 1e-8, 25);
            if moved.value < best.value - 1e-7 && !touches_a_loss(chart, &moved.u) {
                best = held.polish(moved.u);
            }
        }
    }
    best
}

fn touches_a_loss(chart: &Chart, u: &[f64]) -> bool {
    let data = chart.problem.data;
    chart
        .kinked()
        .iter()
        .any(|&i| !data.marks_in((u[i] * data.spread - 0.5 * NUDGE, u[i] * data.spread + 0.5 * NUDGE)).is_empty())
}
