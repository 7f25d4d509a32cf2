//! Starting points: thresholds spread over the data, and shapes as wide as the losses in each piece.

use super::{scan, Chart, Surface};
use crate::composite::{Anchored, Composite, Family, Law, Range, Role, Tie};
use crate::data::resample::Stream;
use crate::data::Prepared;
use crate::family::table::{Form, Kind};
use crate::special::Side;

/// Where one threshold starts, as probabilities; those outside [0, 1] lie beyond the data.
const GRID: [f64; 16] = [0.5, 0.1, 0.85, 0.26, 0.02, 0.97, 0.7, 0.37, 0.05, 1.1, 0.17, 0.92, 0.005, 0.62, 0.99, -0.1];
pub const GRID_SIZE: usize = GRID.len();

#[derive(Clone, Copy)]
struct Widths {
    /// Of a piece with no losses to go by, relative to the data's.
    empty: f64,
    /// Of any piece, in y.
    least: f64,
}

const USUAL: Widths = Widths { empty: 0.3, least: 0.0 };

/// The losses between two thresholds.
struct Portion {
    is_empty: bool,
    share: f64,
    mean: f64,
    deviation: f64,
}

fn portion(data: &Prepared, (from, to): Range, widths: Widths) -> Portion {
    let inside = || data.sketch.pairs().filter(|&(y, _)| y > from && y <= to);
    let weight: f64 = inside().map(|(_, weight)| weight).sum();
    let mean = inside().map(|(y, weight)| weight * y).sum::<f64>() / weight;
    let deviation = (inside().map(|(y, weight)| weight * (y - mean).powi(2)).sum::<f64>() / weight).sqrt();
    Portion {
        is_empty: weight == 0.0,
        share: (weight / data.full.total).max(1e-4),
        mean: if weight > 0.0 { mean } else { 0f64.clamp(from, to.max(from)) },
        deviation: widths.least.max(if deviation > 0.0 {
            deviation.max(0.01 * data.spread)
        } else {
            widths.empty * data.spread
        }),
    }
}

fn threshold_at(data: &Prepared, p: f64) -> f64 {
    data.sketch.quantile(p.clamp(0.0, 1.0)) + 10.0 * data.spread * (p - p.clamp(0.0, 1.0))
}

/// The start with this number. The first `GRID_SIZE` are plain guesses, and later ones are scattered.
pub fn numbered(surface: &Surface, number: usize) -> Option<Vec<f64>> {
    let (chart, mut stream) = (surface.chart, Stream::new(0, number));
    let (model, data) = (chart.problem.model, chart.problem.data);
    let count = model.thresholds().filter(|&i| chart.problem.fixed[i].is_none()).count();
    (0..40).find_map(|attempt| {
        let mut places: Vec<f64> = match count {
            1 if number < GRID_SIZE && attempt < 20 => vec![GRID[number]],
            1 if attempt < 20 => {
                vec![GRID[number % GRID_SIZE] + 0.4 * (stream.uniform() - 0.5) * nearness(GRID[number % GRID_SIZE])]
            }
            _ => (0..count).map(|_| (stream.uniform() * std::f64::consts::FRAC_PI_2).sin().powi(2)).collect(),
        };
        places.sort_by(|a, b| b.total_cmp(a));
        let mut next = |join: usize| {
            let y = threshold_at(data, places.pop().unwrap_or(0.5));
            if model.is_smooth_at(join) {
                y
            } else {
                scan::nearest_place(chart, y)
            }
        };
        let thresholds: Vec<f64> =
            model.thresholds().enumerate().map(|(j, i)| chart.problem.fixed[i].unwrap_or_else(|| next(j))).collect();
        let plain = number < if count == 0 { 1 } else { GRID_SIZE };
        let scatter = if plain { 0.0 } else { (1 + number / GRID_SIZE % 3) as f64 } + 0.3 * f64::from(attempt).sqrt();
        // Some families cannot be narrow, and then their neighbours must not start so.
        let least = if data.spread < 0.01 && number % 4 == 3 { 1.0 } else { 0.0 };
        let noise = || if scatter > 0.0 { scatter * stream.normal() } else { 0.0 };
        let u = guess_within(chart, &thresholds, Widths { least, ..USUAL }, noise);
        surface.value(&u).is_finite().then_some(u)
    })
}

/// The plain start whose one threshold lies beyond the data on this side.
pub fn beyond(surface: &Surface, side: Side) -> Option<Vec<f64>> {
    numbered(surface, GRID.iter().position(|&p| (p - 0.5) * side.sign() > 0.5)?)
}

fn nearness(p: f64) -> f64 {
    p.min(1.0 - p).abs()
}

/// A start at which the outermost piece on `side` holds just this share of the losses, and the others
/// stay as they are in `base`. With no share it is a cliff at the edge of the data: that is at least as
/// good as leaving the piece out, and no descent from within the data is sure to get there.
pub fn sliver(surface: &Surface, side: Side, share: f64, base: &Composite<f64>) -> Option<Vec<f64>> {
    let (chart, data, last) = (surface.chart, surface.chart.problem.data, base.pieces.len() - 1);
    let (join, outer, end, p) = match side {
        Side::Lower => (0, 0, data.marks().first()?, share),
        Side::Upper => (last.checked_sub(1)?, last, data.marks().last()?, 1.0 - share),
    };
    let edge = if share > 0.0 { threshold_at(data, p) } else { end + side.sign() * 1e-9 };
    chart.coordinate_of(Role::Threshold(join)).filter(|_| chart.problem.model.is_smooth_at(join))?;
    let mut moved = base.clone();
    (moved.pieces[join].upper, moved.pieces[join + 1].lower) = (edge, edge);
    let with_width = |empty: f64| {
        let sharp = chart.composite(&guess_within(chart, &moved.thresholds(), Widths { empty, ..USUAL }, || 0.0))?;
        let Law::BuiltIn(Anchored { root, .. }) = sharp.pieces[outer].law else { return None };
        let location = edge - root.locate(&base.pieces[2 * join + 1 - outer].law.slope(edge))?;
        let mut joined = moved.clone();
        joined.pieces[outer].law = Law::BuiltIn(Anchored::new(root, location, (edge, edge)));
        Some(chart.coordinates(&joined)).filter(|u| surface.value(u).is_finite())
    };
    [2e-3, 0.05].into_iter().find_map(with_width)
}

/// Coordinates for these thresholds, with `noise` added to each of the others.
pub fn guess(chart: &Chart, thresholds: &[f64], noise: impl FnMut() -> f64) -> Vec<f64> {
    guess_within(chart, thresholds, USUAL, noise)
}

fn guess_within(chart: &Chart, thresholds: &[f64], widths: Widths, mut noise: impl FnMut() -> f64) -> Vec<f64> {
    let (model, data) = (chart.problem.model, chart.problem.data);
    let edge = |j: usize| thresholds.get(j).copied();
    let range = |piece: usize| {
        (piece.checked_sub(1).and_then(edge).unwrap_or(f64::NEG_INFINITY), edge(piece).unwrap_or(f64::INFINITY))
    };
    let portions: Vec<Portion> = (0..=thresholds.len()).map(|piece| portion(data, range(piece), widths)).collect();
    // The rates at which the log density rises from zero and finally falls.
    let (rising, falling) = (1.2 / portions[0].deviation, 1.2 / portions[thresholds.len()].deviation);
    let coordinate = |&i: &usize| {
        let (piece, index) = match model.parameters[i].role {
            Role::Threshold(j) => return chart.encode(i, thresholds[j]),
            Role::Weight(j) if chart.is_recoded(i) => return (portions[j].share / portions[j + 1].share).ln(),
            Role::Weight(j) => return chart.encode(i, portions[j].share.min(0.9)) + noise(),
            Role::Family(piece, index) => (piece, index),
        };
        let (own, (from, to), is_last) = (&portions[piece], range(piece), piece == thresholds.len());
        let width = if from.is_finite() && to.is_finite() { 2.0 } else { 1.3 } * own.deviation;
        let rates = match () {
            () if own.is_empty && widths.empty < 0.1 => (1.2 / own.deviation, 1.2 / own.deviation),
            () if is_last => (rising, falling),
            () => (rising, 2.0 * falling),
        };
        let value = match (&model.families[piece], model.parameters[i].kind) {
            (_, Kind::Bounded { typical, .. }) => typical,
            _ if model.tie == Tie::Czeledin => {
                own.mean + [0.5 * width * width, width.ln() + 0.5 * width * width][index]
            }
            (_, kind) if kind.sets_location() && !chart.is_recoded(i) => own.mean,
            (_, kind) if kind.sets_location() && piece > 0 && model.is_smooth_at(piece - 1) => {
                1.0 - 3.0 * portions[..piece].iter().map(|portion| portion.share).sum::<f64>()
            }
            (_, kind) if kind.sets_location() => (-0f64.clamp(from, to.max(from)) / data.spread).clamp(-1.0, 1.0),
            _ if model.is_bridge(piece) => 0.5,
            (Family::BuiltIn(row), _) => shape(row.form, index, width, rates, is_last && piece > 0),
            (Family::Foreign(_), _) => 1.0,
        };
        chart.encode(i, value) + noise()
    };
    chart.free.iter().map(coordinate).collect()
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
        Form::TrGamma(..) => 1.2 / width,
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
