//! Stage 1: the kinds of start. `bench/run search` counts the optima that are lost without each.

use super::chart::Chart;
use super::draw::{lay_out_evenly, numbered, surface, y_at, GRID};
use super::effort::{Effort, Stop, THRIFT};
use super::gaps;
use super::guess::{guess, layout_of, plain, Widths, USUAL};
use super::problem::Problem;
use crate::composite::{Composite, Role, WHOLE_LINE};
use crate::special::Side;

pub struct Start {
    pub u: Vec<f64>,
    /// A first descent goes this far with the thresholds held.
    pub settle: Option<Stop>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Occasion {
    First,
    /// Once, when a best point is known.
    Second,
    /// Around each new best point.
    Again,
}

pub struct Context<'a> {
    pub chart: &'a Chart<'a>,
    pub effort: Effort,
    /// The best point so far, or nothing on the first occasion.
    pub best: &'a [f64],
    /// The best distributions of a smaller model.
    pub fit: fn(&Chart) -> Vec<Composite<f64>>,
}

type Proposer = fn(&Context) -> Vec<Start>;

pub const KINDS: [(&str, Occasion, Proposer); 8] = [
    ("spread thresholds", Occasion::First, spread),
    ("scattered shapes", Occasion::First, scattered),
    ("wider robust fit", Occasion::First, wider_robust),
    ("stricter joins", Occasion::Second, stricter_joins),
    ("vanished piece", Occasion::Second, |context| outer_pieces(context, &[0.0], &[])),
    ("thin outer piece", Occasion::Second, |context| outer_pieces(context, &THIN_SHARES, &THIN_SHARES_BESIDE_ONE)),
    ("one shape moved", Occasion::Again, shapes_moved),
    ("one part moved", Occasion::Again, parts_moved),
];

/// Scattered starts for each parameter beyond the fourth, where there is one threshold.
const SCATTERED_PER_SHAPE: usize = 7;
/// The shares of the losses in a thin piece: beside the best point's other pieces, and beside one fitted alone.
const THIN_SHARES: [f64; 2] = [0.002, 0.025];
const THIN_SHARES_BESIDE_ONE: [f64; 3] = [0.004, 0.015, 0.05];
/// The widths of a piece that holds nothing, in spreads. The second is for families that cannot be so sharp.
const CLIFFS: [f64; 2] = [2e-3, 0.05];
/// How far beyond the last loss such a piece begins.
const CLIFF_GAP: f64 = 1e-9;
/// A move that leaves the valley of a shape.
const SHAPE_MOVE: f64 = 3.0;
/// The shares of the losses that a moved part of a mixture takes, as one over these.
const PART_SLICES: [usize; 2] = [3, 10];
/// The ratio of one width of a robust fit to the next, which is finer than a valley, and how many widths to try.
const ROBUST_WIDTHS: (f64, i32) = (1.25, 9);

pub fn propose(context: &Context, occasion: Occasion) -> Vec<Start> {
    let wanted = KINDS.iter().enumerate().filter(|&(i, kind)| kind.1 == occasion && Some(i) != context.effort.omitted);
    wanted.flat_map(|(_, kind)| kind.2(context)).collect()
}

impl From<Vec<f64>> for Start {
    fn from(u: Vec<f64>) -> Self {
        Self { u, settle: Some(Stop::SHAPES) }
    }
}

/// A start at a distribution of the model, with each kinked threshold at the nearer end of its gap.
pub fn from_seed(chart: &Chart, seed: &Composite<f64>) -> Start {
    let (mut u, spread) = (chart.coordinates(seed), chart.problem.data.spread);
    chart.kinked().into_iter().for_each(|i| u[i] = gaps::nearest(chart, u[i] * spread, WHOLE_LINE) / spread);
    Start { u, settle: None }
}

/// The estimated thresholds, and the borders between the parts of a mixture.
fn cut_count(chart: &Chart) -> usize {
    let model = chart.problem.model;
    (0..model.joins.len()).filter(|&j| chart.is_threshold_free(j)).count() + model.twins.len() - 1
}

/// How many starts have plain shapes, and how many there are in all.
fn counts(Context { chart, effort, .. }: &Context) -> (usize, usize) {
    let (Problem { model, data, .. }, cuts, free) = (&chart.problem, cut_count(chart), chart.free.len());
    let needed = match (cuts, free) {
        (_, 0) => 1,
        // A log-concave law with a location and a scale has one optimum, unless it is truncated.
        _ if model.is_location_scale() && data.window == WHOLE_LINE && !data.full.is_stratified() => 1,
        (0, _) if chart.abilities.is_log_concave => 2 * free,
        (0, _) => free * free.max(2),
        (1, ..=3) => GRID.len(),
        (1, _) => GRID.len() + (free - 4).clamp(1, 5) * SCATTERED_PER_SHAPE,
        _ => cuts * free * (free - 1),
    };
    let needed = if chart.abilities.is_cheap || cuts == 0 { needed } else { needed / THRIFT };
    let all = (needed * effort.start_multiple).min(effort.most_starts.0 + effort.most_starts.1 * cuts * cuts);
    (all.min(if cuts == 0 { 1 } else { GRID.len() }), all)
}

fn spread(context: &Context) -> Vec<Start> {
    (0..counts(context).0).filter_map(|number| numbered(context.chart, number, 0.0)).map(Start::from).collect()
}

fn scattered(context: &Context) -> Vec<Start> {
    let (plain, all) = counts(context);
    let start = |number: usize| numbered(context.chart, number, (1 + number / GRID.len() % 3) as f64);
    (plain..all).filter_map(start).map(Start::from).collect()
}

/// A divergence can have a second optimum, so wide that its mode lies on small outliers. A descent from afar steps
/// over that valley, so each dip along a ladder of widths is a start.
fn wider_robust(Context { chart, effort, .. }: &Context) -> Vec<Start> {
    let Problem { model, data, tuning, .. } = chart.problem;
    if tuning == 0.0 || effort.is_local() {
        return Vec::new();
    }
    let (surface, layout) = (surface(chart), lay_out_evenly(chart, 0..model.families.len(), (0.0, 1.0)));
    let rung = |step: i32| {
        let u = guess(chart, &layout, Widths { least: data.spread * ROBUST_WIDTHS.0.powi(step), ..USUAL }, || 0.0);
        (surface.value(&u), u)
    };
    let ladder: Vec<(f64, Vec<f64>)> = (0..ROBUST_WIDTHS.1).map(rung).collect();
    let dips = ladder.windows(3).filter(|near| near[1].0 < near[0].0.min(near[2].0));
    dips.map(|near| near[1].1.clone().into()).collect()
}

/// The optima of the model with each kinked join one step stricter, which this model contains.
fn stricter_joins(context: &Context) -> Vec<Start> {
    let (problem, model) = (&context.chart.problem, context.chart.problem.model);
    let Some(inner) = model.stricter().filter(|_| !context.chart.kinked().is_empty()) else { return Vec::new() };
    let fixed = inner.parameters.iter().map(|own| model.position(own.role).and_then(|i| problem.fixed[i])).collect();
    let found = (context.fit)(&Chart::new(Problem { model: &inner, fixed, ..problem.clone() }));
    found.iter().map(|seed| from_seed(context.chart, seed)).collect()
}

fn replaced(u: &[f64], coordinate: usize, value: f64) -> Vec<f64> {
    [&u[..coordinate], &[value], &u[coordinate + 1..]].concat()
}

/// Starts at which an outer piece holds each of `shares` of the losses, beside the other pieces of the best point.
/// A flexible family may hold nearly all the losses in a shape that no other start has, so it is also fitted alone.
fn outer_pieces(Context { chart, best, .. }: &Context, shares: &[f64], beside_one: &[f64]) -> Vec<Start> {
    if chart.problem.model.is_mixture() || chart.thresholds().len() == chart.kinked().len() {
        return Vec::new();
    }
    let settled = |number: usize, stop: Stop| Some(surface(chart).descend(numbered(chart, number, 0.0)?, stop).u);
    let mut starts = Vec::new();
    for side in [Side::Lower, Side::Upper] {
        let beyond = GRID.iter().position(|&p| (p - 0.5) * side.sign() > 0.5).filter(|_| chart.free.len() > 4);
        let other = match beside_one {
            [] => settled(0, Stop::SHAPES).map(|u| (u, shares)),
            _ => beyond.and_then(|number| settled(number, Stop::ROUGH)).map(|u| (u, beside_one)),
        };
        for (base, shares) in other.into_iter().chain([(best.to_vec(), shares)]) {
            let Some(base) = chart.composite(&base) else { continue };
            let thinned = shares.iter().filter_map(|&share| thinned(chart, &base, side, share));
            starts.extend(thinned.map(|u| Start { u, settle: Some(Stop::ROUGH) }));
        }
    }
    starts
}

/// `base` with just this share of the losses in its outermost piece. With no share that piece is a cliff at the edge
/// of the data: at least as good as leaving it out, and no descent from within the data is sure to get there.
fn thinned(chart: &Chart, base: &Composite<f64>, side: Side, share: f64) -> Option<Vec<f64>> {
    let (data, last) = (chart.problem.data, base.pieces.len() - 1);
    let (join, outer, end, p) = match side {
        Side::Lower => (0, 0, *data.marks().first()?, share),
        Side::Upper => (last.checked_sub(1)?, last, data.top_of(data.marks().len() - 1), 1.0 - share),
    };
    let edge = if share > 0.0 { y_at(data, p) } else { end + side.sign() * CLIFF_GAP };
    chart.threshold(join).filter(|_| chart.problem.model.is_smooth_at(join))?;
    let mut moved = base.clone();
    (moved.pieces[join].upper, moved.pieces[join + 1].lower) = (edge, edge);
    CLIFFS.into_iter().find_map(|width| {
        let widths = Widths { cliff: Some(width), ..USUAL };
        let sharp = chart.composite(&guess(chart, &layout_of(chart, &moved), widths, || 0.0))?;
        let slope = base.pieces[2 * join + 1 - outer].law.slope(edge);
        let mut joined = moved.clone();
        joined.pieces[outer].law = sharp.pieces[outer].law.with_slope(edge, &slope)?;
        Some(chart.coordinates(&joined)).filter(|u| surface(chart).value(u).is_finite())
    })
}

/// Near a limit the objective is flat, and a descent cannot feel its way back. So each shape in turn is moved far.
fn shapes_moved(context: &Context) -> Vec<Start> {
    let (chart, best) = (context.chart, context.best);
    let plain = chart.composite(best).map_or(best.to_vec(), |base| plain(chart, &layout_of(chart, &base)));
    let moves = |i: usize| {
        let targets = match best[i] - plain[i] {
            away if away.abs() > SHAPE_MOVE => [plain[i], plain[i] - SHAPE_MOVE.copysign(away)],
            _ => [best[i] - SHAPE_MOVE, best[i] + SHAPE_MOVE],
        };
        targets.map(|target| replaced(best, i, target).into())
    };
    // With one smooth threshold, other starts have already moved every shape that is not near a limit.
    let is_simple = context.chart.kinked().is_empty() && cut_count(context.chart) == 1;
    let is_wanted = |&i: &usize| !is_simple || (best[i] - plain[i]).abs() > SHAPE_MOVE;
    surface(context.chart).moving.into_iter().filter(is_wanted).flat_map(moves).collect()
}

/// Each part of a mixture in turn takes one slice of the losses, while the others stay.
fn parts_moved(Context { chart, best, .. }: &Context) -> Vec<Start> {
    let model = chart.problem.model;
    let Some(base) = chart.composite(best).filter(|_| model.is_mixture()) else { return Vec::new() };
    let (layout, mut starts) = (layout_of(chart, &base), Vec::new());
    for part in model.parts() {
        for (slice, count) in PART_SLICES.into_iter().flat_map(|count| (0..count).map(move |slice| (slice, count))) {
            let range = (slice as f64 / count as f64, (slice + 1) as f64 / count as f64);
            let own = lay_out_evenly(chart, part.clone(), range);
            let fresh = plain(chart, &[&layout[..part.start], &own, &layout[part.end..]].concat());
            let is_fresh = |role: Role| matches!(role, Role::Share(_)) || part.contains(&role.piece());
            let u: Vec<f64> =
                (0..best.len()).map(|i| if is_fresh(chart.parameter(i).role) { fresh[i] } else { best[i] }).collect();
            starts.push(Start { u, settle: None });
        }
    }
    starts
}
