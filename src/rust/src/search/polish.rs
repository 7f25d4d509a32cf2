//! Stage 4: from rough points to the optima on all the losses.

use super::bfgs::{Function, Point};
use super::bounds::excesses;
use super::chart::Chart;
use super::effort::{Stop, FINISHED, RIVAL, RIVAL_GAPS};
use super::gaps::{self, NUDGE};
use super::surface::{on_summary, Surface, BARRIERS};
use super::user_bounds::{is_losing_digits, is_near_limit};
use crate::data::Detail;
use crate::special::matrix::Matrix;

/// BFGS can mistake a flat valley for an optimum, so it starts again from the true curvature, at most this often.
const RESTARTS: usize = 6;
/// And only while the last gained this many times the tolerance, or at least this much.
const RESTART_GAIN: (f64, f64) = (1e3, 1e-4);
/// A user's family on its way to a limit is stopped by a pull, so further digits would mean nothing.
const FAR_GAIN: f64 = 1e-7;
/// There is no need where every variance is below the first of these, and no coordinate moved by the second.
const FIRM: (f64, f64) = (1.0, 0.05);

fn metric(chart: &Chart, detail: Detail, u: &[f64], barrier: f64) -> Option<Matrix> {
    on_summary(chart, detail, u, |own| Surface { barrier: Some(barrier), ..own.clone() }.metric(u))
}

/// Goes on from rough stops with the true curvature, so that those in one valley come together.
pub fn settle(chart: &Chart, detail: Detail, points: &[Point]) -> Vec<Point> {
    let settled = |i: usize| {
        let u = points[i].u.clone();
        on_summary(chart, detail, &u, |own| {
            let mut point = Point::from(u.clone());
            // Creeping along a curved valley is far cheaper here than on the fine summary.
            for _ in 0..RESTARTS {
                let (start, mut steps) = (Point { metric: own.metric(&point.u), ..point.u.into() }, 0);
                point = own.descend_while(start, Stop::SETTLED, |_, _| {
                    steps += 1;
                    true
                });
                if steps < Stop::SETTLED.steps {
                    break;
                }
            }
            point
        })
    };
    chart.problem.control.map(points.len(), chart.problem.shares(), settled)
}

/// Converges on the fine summary, lowering the barrier wherever it holds the point back.
fn converge(chart: &Chart, u: Vec<f64>, stop: Stop) -> Point {
    let stop = if is_near_limit(chart, &u) { Stop { gain: stop.gain.max(FAR_GAIN), ..stop } } else { stop };
    on_summary(chart, Detail::Fine, &u.clone(), |surface| {
        let mut point = Point::from(u);
        for barrier in BARRIERS {
            let surface = Surface { barrier: Some(barrier), ..surface.clone() };
            for restart in 0..RESTARTS {
                // A flat valley needs the very curvature of the surface.
                let detail = if restart > 0 && stop.gain == Stop::EXACT.gain { Detail::Fine } else { Detail::Medium };
                let metric = metric(chart, detail, &point.u, barrier);
                let is_firm = metric.as_ref().is_some_and(|own| (0..own.size()).all(|i| own[(i, i)] < FIRM.0));
                let next = surface.descend(Point { metric, ..point.u.clone().into() }, stop);
                let stayed = next.u.iter().zip(&point.u).all(|(new, old)| (new - old).abs() < FIRM.1);
                let gain = point.value - next.value;
                point = next;
                if (is_firm && stayed) || !(gain > (RESTART_GAIN.0 * stop.gain).min(RESTART_GAIN.1)) {
                    break;
                }
            }
            let mut meets_barrier = false;
            if let Some(composite) = chart.composite(&point.u) {
                excesses(chart, &point.u, &composite, |_| {}, |_| meets_barrier = true);
            }
            if !meets_barrier {
                break;
            }
        }
        follow_limits(surface, point)
    })
}

/// Near its limit a gradient that is a difference is lost in rounding before the values are. So go on by those.
fn follow_limits(surface: &Surface, mut point: Point) -> Point {
    for &i in surface.moving.iter().filter(|_| !surface.chart.abilities.has_exact_gradient) {
        while is_losing_digits(surface.chart, i, point.u[i]) {
            let mut u = point.u.clone();
            u[i] += u[i].signum();
            let value = surface.value(&u);
            if !(value < point.value) {
                break;
            }
            point = Point { value, ..u.into() };
        }
    }
    point
}

/// Lets each kinked threshold into the gap on either side of its loss, if the objective falls that way.
fn release(chart: &Chart, mut best: Point) -> Point {
    let (data, kinked) = (chart.problem.data, chart.kinked());
    for (&i, sign) in kinked.iter().flat_map(|i| [(i, -1.0), (i, 1.0)]) {
        let place = gaps::place_of(data, best.u[i] * data.spread) / 2 * 2 + usize::from(sign > 0.0);
        let mut u = best.u.clone();
        u[i] = gaps::y_at(data, place) / data.spread;
        let others: Vec<usize> = kinked.iter().copied().filter(|&other| other != i).collect();
        let moved = on_summary(chart, Detail::Fine, &u, |own| {
            let mut slope = [0.0];
            let value = Surface { moving: vec![i], ..own.clone() }.value_and_gradient(&u, &mut slope);
            let falls = value < best.value + RIVAL && slope[0] * sign < 0.0;
            falls.then(|| Surface::new(chart, own.sample, &others).descend(u.clone(), Stop::LAST))
        });
        let is_on_loss = |y: f64| !data.marks_in((y - 0.5 * NUDGE, y + 0.5 * NUDGE)).is_empty();
        if let Some(moved) = moved.filter(|own| own.value < best.value && !is_on_loss(own.u[i] * data.spread)) {
            best = Some(converge(chart, moved.u, Stop::EXACT)).filter(|new| new.value < best.value).unwrap_or(best);
        }
    }
    best
}

/// `points` come best first. Those far behind are only listed, which takes fewer digits.
pub fn polish(chart: &Chart, points: &[Point]) -> Vec<Point> {
    let problem = &chart.problem;
    let is_rival = |i: usize| points[i].value < points[0].value + RIVAL;
    let polished = problem.control.map(points.len(), problem.shares(), |i| match is_rival(i) {
        true => release(chart, converge(chart, points[i].u.clone(), Stop::EXACT)),
        false => converge(chart, points[i].u.clone(), Stop::LISTED),
    });
    let least = polished.iter().fold(f64::INFINITY, |least, point| least.min(point.value));
    let caught_up = |(i, point): (usize, Point)| match !is_rival(i) && point.value < least + RIVAL_GAPS {
        true => converge(chart, point.u, Stop::EXACT),
        false => point,
    };
    polished.into_iter().enumerate().map(caught_up).collect()
}

/// Takes the points of a large sample from its summary to all the losses. They come best first.
pub fn finish(chart: &Chart, points: Vec<Point>) -> Vec<Point> {
    let barrier = BARRIERS[BARRIERS.len() - 1];
    let full = Surface { barrier: Some(barrier), ..Surface::new(chart, &chart.problem.data.full, &chart.kinked()) };
    let least = points.first().map_or(0.0, |best| best.value);
    let finished = |(rank, Point { u, value, .. }): (usize, Point)| match rank < FINISHED && value < least + 2.0 * RIVAL
    {
        true => full.descend(Point { metric: metric(chart, Detail::Fine, &u, barrier), ..u.into() }, Stop::LAST),
        false => Point { value: full.value(&u), ..u.into() },
    };
    points.into_iter().enumerate().map(finished).collect()
}
