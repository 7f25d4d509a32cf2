//! Coordinates at which each piece is about as wide, and as heavy, as the losses that it is to describe.

use super::chart::Chart;
use crate::composite::{Anchored, Coding, Composite, Family, Law, Pieces, Range, Role, Seam, Target};
use crate::data::Prepared;
use crate::family::table::Form;
use crate::family::Kind;
use crate::family::{Root, TrBeta};
use crate::special::Side;

/// The slope of a log density far out, times the deviation of its losses. It is one for a power law.
const SLOPE_PER_DEVIATION: f64 = 1.2;
/// How much wider a family is than its losses, when it is cut off at one threshold and at two.
const WIDENING: (f64, f64) = (1.3, 2.0);
/// How many of its widths the middle of a user's family lies beyond its threshold, for each unit of coded slope.
const MIDDLE_PER_SLOPE: f64 = 0.6;
/// Tied losses have no deviation, and an empty piece no share, yet a start needs both.
const LEAST_DEVIATION: f64 = 0.01;
const LEAST_SHARE: f64 = 1e-4;
/// Beside a mode, the widest start and the slowest rate at which every family has one.
const WITH_MODE: (f64, f64) = (0.8, 1.5);
/// A part of a mixture is taken to describe the losses between its quantiles at this probability and its complement.
const PART_TAIL: f64 = 0.02;
/// How much steeper a cliff starts than the power law behind it, and how many of its widths it stands off its loss.
const CLIFF: (f64, f64) = (300.0, 6.0);

/// For each piece, the range of the losses that it is to describe. Its threshold lies at the upper end.
pub type Layout = Vec<Range>;

#[derive(Clone, Copy)]
pub struct Widths {
    /// Of a piece with no losses to go by, relative to the data's, if it is to fall as a cliff.
    pub cliff: Option<f64>,
    /// Of any piece, in y.
    pub least: f64,
}

pub const USUAL: Widths = Widths { cliff: None, least: 0.0 };
/// Of any other piece with no losses.
const EMPTY_WIDTH: f64 = 0.3;

struct Portion {
    is_empty: bool,
    share: f64,
    mean: f64,
    deviation: f64,
}

fn portion(data: &Prepared, (from, to): Range, widths: Widths) -> Portion {
    let [first, end] = [from, to.max(from)].map(|edge| data.sketch.y.partition_point(|&y| y <= edge));
    let inside = || data.sketch.y[first..end].iter().zip(&data.sketch.weights[first..end]);
    let weight: f64 = inside().map(|(_, weight)| weight).sum();
    let mean = inside().map(|(y, weight)| weight * y).sum::<f64>() / weight;
    let deviation = (inside().map(|(y, w)| w * (y - mean).powi(2)).sum::<f64>() / weight).sqrt() / data.spread;
    let deviation = if deviation > 0.0 { deviation.max(LEAST_DEVIATION) } else { widths.cliff.unwrap_or(EMPTY_WIDTH) };
    Portion {
        is_empty: weight == 0.0,
        share: (weight / data.full.total).max(LEAST_SHARE),
        mean: if weight > 0.0 { mean } else { 0f64.clamp(from, to.max(from)) },
        deviation: widths.least.max(deviation * data.spread),
    }
}

/// The shapes of families that have several. With one of them near a limit, such a family turns into another.
pub fn partnered_shapes(chart: &Chart) -> Vec<usize> {
    let is_users_shape = |i: usize| {
        let Role::Family(piece, index) = chart.parameter(i).role else { return false };
        let own = chart.problem.model.user_piece(piece).filter(|_| chart.coding(i) == Some(Coding::Axis));
        own.is_some_and(|own| !own.family.is_stretched(index))
    };
    let is_shape = |&i: &usize| chart.parameter(i).kind == Kind::Shape || is_users_shape(i);
    let shapes_of = |piece: usize| {
        let own = (0..chart.free.len()).filter(move |&i| chart.parameter(i).role.piece() == piece);
        own.filter(|i| is_shape(i) || chart.parameter(*i).kind == Kind::Power)
    };
    let has_partner = |&i: &usize| shapes_of(chart.parameter(i).role.piece()).count() > 1;
    (0..chart.free.len()).filter(is_shape).filter(has_partner).collect()
}

/// The layout that a distribution of this model has.
pub fn layout_of(chart: &Chart, composite: &Composite<f64>) -> Layout {
    let model = chart.problem.model;
    let mut layout: Layout = composite.pieces.iter().map(|piece| (piece.lower, piece.upper)).collect();
    for part in model.parts() {
        let end = |side: Side| match model.is_mixture() {
            true => composite.part(part.clone()).quantile(PART_TAIL.ln(), side),
            false => side.sign() * f64::INFINITY,
        };
        (layout[part.start].0, layout[part.end - 1].1) = (end(Side::Lower), end(Side::Upper));
    }
    layout
}

pub fn plain(chart: &Chart, layout: &[Range]) -> Vec<f64> {
    guess(chart, layout, USUAL, || 0.0)
}

/// `noise` is added to each coordinate but those of thresholds and weights.
pub fn guess(chart: &Chart, layout: &[Range], widths: Widths, mut noise: impl FnMut() -> f64) -> Vec<f64> {
    let (model, data, frame) = (chart.problem.model, chart.problem.data, chart.frame());
    let portions: Vec<Portion> = layout.iter().map(|&range| portion(data, range, widths)).collect();
    let share = |pieces: Pieces| portions[pieces].iter().map(|portion| portion.share).sum::<f64>();
    let mut users: Vec<Option<Vec<f64>>> = vec![None; layout.len()];
    let coordinate = |&i: &usize| {
        let (role, kind) = (model.parameters[i].role, model.parameters[i].kind);
        let (piece, part) = (role.piece(), model.part_of(role.piece()));
        let (own, (from, to)) = (&portions[piece], layout[piece]);
        let index = match role {
            Role::Threshold(_) => return chart.encode(i, to),
            Role::Family(..) if piece > 0 && model.threshold_parameter(piece - 1, &frame) == Some(i) => {
                return chart.encode(i, from)
            }
            Role::Weight(j) if chart.is_recoded(i) => return (own.share / portions[j + 1].share).ln(),
            Role::Share(j) if chart.is_recoded(i) => return (share(part) / share(model.part_of(j + 1))).ln(),
            Role::Weight(_) | Role::Share(_) => return own.share.ln() + noise(),
            Role::Family(_, index) => index,
        };
        let (is_first, is_last) = (piece == part.start, piece + 1 == part.end);
        let width = if is_first || is_last { WIDENING.0 } else { WIDENING.1 } * own.deviation;
        // The rates at which the log density rises from zero and finally falls.
        let rate = |piece: usize| SLOPE_PER_DEVIATION / portions[piece].deviation;
        let rates = match own.is_empty && widths.cliff.is_some() {
            true => (rate(piece), rate(piece)),
            false => (rate(part.start), rate(part.end - 1) * if is_last { 1.0 } else { 2.0 }),
        };
        let (width, rates) = match model.starts_at_mode(piece) || model.starts_at_mode(piece + 1) {
            true => (width.min(WITH_MODE.0), (rates.0.max(WITH_MODE.1), rates.1.max(WITH_MODE.1))),
            false => (width, rates),
        };
        if let Some(value) = model.tied_start(i, Target { mean: own.mean, width, upper: to }, &frame) {
            return chart.encode(i, value) + noise();
        }
        // The slope at a smooth join on the left: rising at a low threshold, and falling at a high one.
        let slope = (!is_first && model.is_smooth_at(piece - 1))
            .then(|| 1.0 - 3.0 * share(part.start..piece) / share(part.clone()));
        let value = match &model.families[piece] {
            Family::User(_) => {
                let nearest = if is_first && is_last { own.mean } else { 0f64.clamp(from, to.max(from)) };
                let mean = slope.map_or(nearest, |slope| from + MIDDLE_PER_SLOPE * width * slope);
                let start =
                    || model.user_start(piece, Target { mean, width, upper: to }, (from, to), &frame, &mut noise);
                return users[piece].get_or_insert_with(start)[index];
            }
            _ if kind.sets_location() && !chart.is_recoded(i) => {
                return chart.encode(i, own.mean + 0.3 * width * noise())
            }
            _ if kind.sets_location() => {
                slope.unwrap_or((-0f64.clamp(from, to.max(from)) / data.spread).clamp(-1.0, 1.0))
            }
            _ if model.is_bridge(piece) => 0.5,
            Family::BuiltIn(row) => shape(row.form, index, width, rates, is_last && !is_first),
        };
        chart.encode(i, value) + noise()
    };
    let u: Vec<f64> = chart.free.iter().map(coordinate).collect();
    if model.is_mixture() {
        centred(chart, u)
    } else {
        u
    }
}

/// Beside a jump, a Burr and its kin can leave a gap empty: a cliff at the loss across the gap, and a power law
/// from there on. No descent from a plain shape finds that. `side` says where the gap lies from the threshold.
pub fn across_empty_gap(chart: &Chart, layout: &[Range], join: usize, side: Side, loss: f64) -> Option<Vec<f64>> {
    let (model, piece) = (chart.problem.model, join + usize::from(side == Side::Upper));
    let Family::BuiltIn(row) = &model.families[piece] else { return None };
    let Form::TrBeta(alpha, power @ Some(_), tau) = row.form else { return None };
    let decay = if side == Side::Upper { alpha } else { tau };
    if model.seam(join) != Seam::Jump || decay.is_none() || decay == power {
        return None;
    }
    let distance = (portion(chart.problem.data, layout[piece], USUAL).mean - loss).abs();
    let (power, shapes) = (CLIFF.0 / distance, [CLIFF.0.recip(), 1.0]);
    let [alpha, tau] = if side == Side::Upper { shapes } else { [shapes[1], shapes[0]] };
    let (root, location) = (Root::TrBeta(TrBeta { alpha, power, tau }), loss - side.sign() * CLIFF.1 / power);
    let u = plain(chart, layout);
    let mut sharp = chart.composite(&u)?;
    sharp.pieces[piece].law = Law::BuiltIn(Anchored::new(root, location, layout[piece]));
    let is_own = |i: usize| matches!(chart.parameter(i).role, Role::Family(owner, _) if owner == piece);
    Some(chart.coordinates(&sharp).into_iter().enumerate().map(|(i, new)| if is_own(i) { new } else { u[i] }).collect())
}

/// Puts each mode where the plain location was, as a shape can move one far from the other.
fn centred(chart: &Chart, mut u: Vec<f64>) -> Vec<f64> {
    let Some(composite) = chart.composite(&u) else { return u };
    for (i, u) in u.iter_mut().enumerate().filter(|&(i, _)| !chart.is_recoded(chart.free[i])) {
        if let (true, Law::BuiltIn(law)) =
            (chart.parameter(i).kind.sets_location(), &composite.pieces[chart.parameter(i).role.piece()].law)
        {
            *u -= law.root.mode() / chart.problem.data.spread;
        }
    }
    u
}

/// A shape that gives a root this width or these rates. Where one shape sets both, `upper` picks the rate.
fn shape(form: Form, index: usize, width: f64, (rising, falling): (f64, f64), upper: bool) -> f64 {
    let here = Some(index);
    match form {
        Form::Lognormal => width,
        Form::InvGauss => -2.0 * width.ln(),
        Form::Pareto => falling,
        Form::Power => rising,
        Form::Gpd => [-falling.ln(), (1.0 / falling).min(2.0)][index],
        Form::TrGamma(alpha, power, _) if alpha == here && power.is_some() => 1.0,
        Form::TrGamma(alpha, ..) if alpha == here => 1.0 / (width * width) + 0.5,
        Form::TrGamma(..) => SLOPE_PER_DEVIATION / width,
        Form::TrBeta(alpha, power, tau) => {
            let own = if upper { falling } else { rising };
            let exponent = match (alpha, tau) {
                _ if power.is_none() => 1.0,
                _ if alpha == power => {
                    if upper {
                        falling.sqrt()
                    } else {
                        rising
                    }
                }
                _ if tau == power => {
                    if upper {
                        falling
                    } else {
                        rising.sqrt()
                    }
                }
                (None, None) => own,
                (Some(_), None) => rising,
                (None, Some(_)) => falling,
                (Some(_), Some(_)) => (rising * falling).sqrt(),
            };
            match () {
                () if power == here => exponent,
                () if alpha == here => falling / exponent,
                () => rising / exponent,
            }
        }
    }
}
