//! A fixed sequence of starting points, spread over the thresholds and the parts of a mixture.

use super::chart::Chart;
use super::gaps;
use super::guess::{guess, Layout, Widths, USUAL};
use super::problem::Problem;
use super::surface::Surface;
use crate::composite::{Pieces, Range, Role};
use crate::data::resample::Stream;
use crate::data::{Detail, Prepared};

/// Where one threshold starts, as probabilities, in an order that spreads any first few. Two lie beyond the data.
pub const GRID: [f64; 16] =
    [0.5, 0.1, 0.85, 0.26, 0.02, 0.97, 0.7, 0.37, 0.05, 1.1, 0.17, 0.92, 0.005, 0.62, 0.99, -0.1];
/// Draws of one start before it is given up as infeasible. The later half leave the grid.
const ATTEMPTS: u32 = 40;
/// Losses with a smaller spread are narrower than a family without a shape can be.
const NARROW_DATA: f64 = 0.01;

/// The coarse surface with every threshold held.
pub fn surface<'a>(chart: &'a Chart) -> Surface<'a> {
    Surface::new(chart, chart.problem.data.at(Detail::Coarse), &chart.thresholds())
}

/// The y with this probability below it. Outside [0, 1] it lies beyond the data.
pub fn y_at(data: &Prepared, p: f64) -> f64 {
    data.sketch.quantile(p.clamp(0.0, 1.0)) + 10.0 * data.spread * (p - p.clamp(0.0, 1.0))
}

/// The layout of one part on the losses between two probabilities, with its thresholds at rising shares of them.
fn lay_out(chart: &Chart, part: Pieces, (from, to): Range, shares: &mut impl Iterator<Item = f64>) -> Layout {
    let Problem { model, data, fixed, .. } = &chart.problem;
    let mut edges = vec![if from > 0.0 { y_at(data, from) } else { f64::NEG_INFINITY }];
    let mut last_kink = f64::NEG_INFINITY;
    for j in part.start..part.end - 1 {
        let y = model.position(Role::Threshold(j)).and_then(|i| fixed[i]).unwrap_or_else(|| {
            let y = y_at(data, from + (to - from) * shares.next().unwrap_or(0.5));
            if model.is_kinked_at(j) {
                gaps::nearest(chart, y, (last_kink, f64::INFINITY))
            } else {
                y
            }
        });
        last_kink = if model.is_kinked_at(j) { y } else { last_kink };
        edges.push(y);
    }
    edges.push(if to < 1.0 { y_at(data, to) } else { f64::INFINITY });
    edges.windows(2).map(|pair| (pair[0], pair[1])).collect()
}

pub fn lay_out_evenly(chart: &Chart, part: Pieces, range: Range) -> Layout {
    lay_out(chart, part.clone(), range, &mut (1..).map(|j| j as f64 / part.len() as f64))
}

/// `count` rising probabilities. One alone follows the grid, and several favour the ends.
fn draw_shares(count: usize, number: Option<usize>, stream: &mut Stream) -> Vec<f64> {
    let mut shares: Vec<f64> = match (count, number) {
        (1, Some(number)) => {
            let (p, jitter) =
                (GRID[number % GRID.len()], if number < GRID.len() { 0.0 } else { stream.uniform() - 0.5 });
            vec![p + 0.4 * jitter * p.min(1.0 - p).abs()]
        }
        _ => (0..count).map(|_| (stream.uniform() * std::f64::consts::FRAC_PI_2).sin().powi(2)).collect(),
    };
    shares.sort_by(f64::total_cmp);
    shares
}

/// The parts of a mixture share out the losses in any order, and in two starts of three one of them spans them all.
fn draw_layout(chart: &Chart, number: usize, on_grid: bool, stream: &mut Stream) -> Layout {
    let (model, on_grid) = (chart.problem.model, on_grid.then_some(number));
    let borders = draw_shares(model.twins.len() - 1, on_grid, stream).into_iter().map(|p| p.clamp(0.01, 0.99));
    let borders: Vec<f64> = [0.0].into_iter().chain(borders).chain([1.0]).collect();
    let mut ranges: Vec<Range> = borders.windows(2).map(|pair| (pair[0], pair[1])).collect();
    if model.is_mixture() {
        let mut pick = |count: usize| (stream.uniform() * count as f64) as usize;
        if number % 3 > 0 {
            let widest = pick(ranges.len());
            ranges[widest] = (0.0, 1.0);
        }
        (1..ranges.len()).for_each(|i| ranges.swap(i, pick(i + 1)));
    }
    let own = |(part, range): (Pieces, Range)| {
        let count = part.clone().filter(|&j| chart.is_threshold_free(j)).count();
        let shares = draw_shares(count, on_grid.filter(|_| !model.is_mixture()), stream);
        lay_out(chart, part, range, &mut shares.into_iter())
    };
    model.parts().zip(ranges).flat_map(own).collect()
}

/// The feasible start with this number, its shapes scattered by about `scatter`.
pub fn numbered(chart: &Chart, number: usize, scatter: f64) -> Option<Vec<f64>> {
    let (surface, mut stream) = (surface(chart), Stream::new(0, number));
    // Some families cannot be narrow, and then their neighbours must not start so.
    let least = f64::from(chart.problem.data.spread < NARROW_DATA && number % 4 == 3);
    (0..ATTEMPTS).find_map(|attempt| {
        let layout = draw_layout(chart, number, attempt < ATTEMPTS / 2, &mut stream);
        let scatter = scatter + 0.3 * f64::from(attempt).sqrt();
        let noise = || if scatter > 0.0 { scatter * stream.normal() } else { 0.0 };
        Some(guess(chart, &layout, Widths { least, ..USUAL }, noise)).filter(|u| surface.value(u).is_finite())
    })
}
