//! Stage 2: rough descents from many starts, on a summary of the losses.

use super::bfgs::Point;
use super::chart::Chart;
use super::effort::{knob, Stop, FIRST_WAVE, ROUGH_LOSSES, SAME_THRESHOLD, TOWARDS_LIMIT};
use super::starts::Start;
use super::surface::{on_summary, Surface};
use crate::data::Detail;

/// Where each start leads, but for those that lead to a `known` point or to one found before.
pub fn descend_all(chart: &Chart, detail: Detail, mut starts: &[Start], known: &[Point]) -> Vec<Point> {
    let (problem, thresholds) = (&chart.problem, chart.thresholds());
    let (mut found, mut size) = (known.to_vec(), if known.is_empty() { FIRST_WAVE } else { starts.len() });
    while !starts.is_empty() {
        let wave;
        (wave, starts) = starts.split_at(size.min(starts.len()));
        let run = |i: usize| on_summary(chart, detail, &wave[i].u, |own| descend(own, &thresholds, &wave[i], &found));
        let ends = problem.control.steps(wave.len(), problem.shares(), run);
        found.extend(ends.into_iter().flatten());
        size *= 3;
    }
    found.split_off(known.len())
}

fn descend(surface: &Surface, thresholds: &[usize], start: &Start, known: &[Point]) -> Option<Point> {
    let mut u = start.u.clone();
    if let Some((stop, also)) = start.settle {
        let held = surface.holding(thresholds).holding(also.as_slice());
        if held.moving.len() < surface.moving.len() {
            super::effort::STAGE.set(1); // TEMP
            u = held.descend(u, stop).u;
        }
    }
    super::effort::STAGE.set(2); // TEMP
    let gain = Stop::ROUGH.gain * (1.0 + surface.chart.problem.data.size() / ROUGH_LOSSES) * knob(3, 1.0);
    let mut is_new = true;
    let end = surface.descend_while(u.into(), Stop { gain, ..Stop::ROUGH }, |u, value| {
        is_new = !known.iter().any(|point| point.value <= value && is_near(surface, thresholds, &point.u, u, value - point.value));
        is_new
    });
    super::effort::STAGE.set(0); // TEMP
    (is_new && end.value.is_finite()).then_some(end)
}

fn is_near(surface: &Surface, thresholds: &[usize], known: &[f64], u: &[f64], above: f64) -> bool {
    let is_close = |i: usize| match thresholds.contains(&i) {
        true if surface.moving.contains(&i) => (known[i] - u[i]).abs() < knob(0, SAME_THRESHOLD),
        true => known[i] == u[i],
        false => {
            let limit = knob(4, TOWARDS_LIMIT);
            (known[i].clamp(-limit, limit) - u[i].clamp(-limit, limit)).abs() < knob(1, 0.5)
        }
    };
    above < knob(2, 5.0) && (0..u.len()).all(is_close)
}
