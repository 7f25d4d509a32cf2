//! Stage 2: rough descents from many starts, on a summary of the losses.
//!
//! Most starts lead to the same few optima. So the most promising go first, and a later descent ends as soon as it
//! comes near a lower point on an earlier one's path.

use super::bfgs::Point;
use super::chart::Chart;
use super::effort::{Stop, ROUGH_LOSSES, SAME_SHAPE, SAME_THRESHOLD, TOWARDS_LIMIT};
use super::starts::Start;
use super::surface::{on_summary, Surface};
use crate::data::Detail;
use crate::special::matrix::Matrix;
use crate::special::sort_by_number;

pub struct Descents<'a> {
    chart: &'a Chart<'a>,
    detail: Detail,
    first_wave: usize,
    thresholds: Vec<usize>,
    /// How near each coordinate must be.
    radii: Vec<f64>,
    /// The points passed so far, each as its value and then its coordinates.
    passed: Vec<f64>,
}

impl<'a> Descents<'a> {
    pub fn new(chart: &'a Chart<'a>, detail: Detail, first_wave: usize) -> Self {
        let (thresholds, kinked) = (chart.thresholds(), chart.kinked());
        let radius = |i: usize| match () {
            () if kinked.contains(&i) => 0.0,
            () if chart.is_position(chart.free[i]) => SAME_THRESHOLD,
            () => SAME_SHAPE,
        };
        Self {
            chart,
            detail,
            first_wave,
            radii: (0..chart.free.len()).map(radius).collect(),
            thresholds,
            passed: Vec::new(),
        }
    }

    /// The new points that these starts lead to.
    pub fn run(&mut self, starts: &[Start]) -> Vec<Point> {
        let (problem, mut found, mut size) = (&self.chart.problem, Vec::new(), self.first_wave);
        let settle = |i: usize| on_summary(self.chart, self.detail, &starts[i].u, |own| self.settle(own, &starts[i]));
        let mut settled = problem.control.steps(starts.len(), problem.shares(), settle);
        sort_by_number(&mut settled, |own| own.value);
        let mut waiting = settled.as_slice();
        while !waiting.is_empty() {
            let wave;
            (wave, waiting) = waiting.split_at(size.min(waiting.len()));
            let release = |i: usize| on_summary(self.chart, self.detail, &wave[i].u, |own| self.release(own, &wave[i]));
            for (path, end) in problem.control.map(wave.len(), problem.shares(), release) {
                self.passed.extend(path);
                found.extend(end);
            }
            size *= 2;
        }
        found
    }

    fn settle(&self, surface: &Surface, start: &Start) -> Point {
        let Some(stop) = start.settle else {
            return Point { value: surface.value(&start.u), ..start.u.clone().into() };
        };
        let held = surface.holding(&self.thresholds);
        let point = held.descend(start.u.clone(), stop);
        Point { metric: point.metric.map(|metric| widened(&metric, &held.moving, surface)), ..point }
    }

    /// The path of a descent, and its end unless it joined another.
    fn release(&self, surface: &Surface, start: &Point) -> (Vec<f64>, Option<Point>) {
        let mut path = Vec::new();
        let mut is_new = |u: &[f64], value: f64| {
            let start = path.len();
            path.push(value);
            path.extend(u.iter().zip(&self.radii).map(|(&u, &radius)| {
                if radius == SAME_SHAPE {
                    u.clamp(-TOWARDS_LIMIT, TOWARDS_LIMIT)
                } else {
                    u
                }
            }));
            !self.has_passed(&path[start..])
        };
        if !start.value.is_finite() || !is_new(&start.u, start.value) {
            return (Vec::new(), None);
        }
        let gain = Stop::ROUGH.gain * (1.0 + self.chart.problem.data.size() / ROUGH_LOSSES);
        let mut is_own = true;
        let end = surface.descend_while(start.clone(), Stop { gain, ..Stop::ROUGH }, |u, value| {
            is_own = is_new(u, value);
            is_own
        });
        (path, is_own.then_some(end))
    }

    fn has_passed(&self, row: &[f64]) -> bool {
        let is_near = |known: &[f64]| {
            known[1..].iter().zip(&row[1..]).zip(&self.radii).all(|((a, b), radius)| (a - b).abs() <= *radius)
        };
        self.passed.chunks_exact(row.len()).any(|known| known[0] <= row[0] && is_near(known))
    }
}

/// A metric for more coordinates than it was learnt in.
fn widened(metric: &Matrix, learnt: &[usize], surface: &Surface) -> Matrix {
    let place = |i: usize| learnt.iter().position(|&own| own == surface.moving[i]);
    Matrix::from_fn(surface.moving.len(), |i, j| match (place(i), place(j)) {
        (Some(i), Some(j)) => metric[(i, j)],
        _ => f64::from(i == j) / surface.chart.problem.data.size(),
    })
}
