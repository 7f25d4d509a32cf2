//! Soft bounds that stop a parameter on its way to a limit, and barriers before what is infeasible.
//!
//! The bounds stand where the objective has all but reached its limit, yet the reported parameters still
//! give it back in double precision, through this package or through actuar's densities.

use super::chart::Chart;
use super::user_bounds;
use crate::composite::{log_mass, Anchored, Composite, Law, Piece, Role, WHOLE_LINE};
use crate::family::Kind;
use crate::family::{Approach, Root};
use crate::special::Real;

/// log 1e7, for shapes.
const SHAPE: f64 = 16.1;
/// log 1e4, for how much narrower than the data a piece may be.
pub const SHARPNESS: f64 = 9.2;
/// Leaves a scale representable for losses from 1e-100 to 1e100.
const LOCATION: f64 = 450.0;
/// Ties can pull a location far past that. So the log of a scale has a second bound, this many times as firm.
const UNDERFLOW: (f64, f64) = (680.0, 70.0);
/// That bound is the same for all units whose log is within this.
const USUAL_UNITS: f64 = 40.0;
/// Beyond e^20, one plus the odds keeps too few digits of the one.
const ODDS: f64 = 20.0;
/// A solved scale is recovered from a slope gap of e^−24 to five digits.
const SLOPE_GAP: f64 = 24.0;
/// How much a sharp piece magnifies the rounding of its reported location into its slope.
const LOCATION_ROUNDING: f64 = 0.5;
/// A user's slope may be a difference, with about this much more error than rounding.
const USERS_SHARPNESS: f64 = 1e3;
/// A tail probability of e^−600 does not underflow.
const DEPTH: f64 = 600.0;
/// The relative gap to an infeasible edge at which the barrier begins.
const BARRIER_REACH: f64 = 0.02;
/// In spreads beyond the data, where a threshold no longer matters.
const THRESHOLD: f64 = 8.0;
/// log(1 + a generalised Pareto's shape), from all but uniform to far heavier than any losses.
const INDEX: (f64, f64) = (-7.0, 4.0);
/// log 1e3. A generalised Pareto that starts further below the losses has its scale bounded by them, not by its start.
const FAR_BELOW: f64 = 6.9;
/// The log odds of a weight.
const WEIGHT: f64 = 25.0;
/// How many of its own widths a lognormal may lie from its piece, before `dlnorm` loses its digits.
const NORMAL_SCORE: f64 = 3000.0;
/// A point whose bounds cost more than this is infeasible, which spares the objective absurd values.
const MOST_PENALTY: f64 = 9.0;

/// What the bounds and barriers add to the objective, unless they are overstepped too far.
pub fn penalty<T: Real>(chart: &Chart, u: &[T], composite: &Composite<T>, barrier: f64) -> Option<T> {
    let (mut bounds, mut barriers) = (user_bounds::pull(chart, u), T::constant(0.0));
    excesses(chart, u, composite, |x| bounds = bounds + x * x, |x| barriers = barriers + x * x);
    (bounds.value() < MOST_PENALTY).then(|| bounds + barriers * barrier)
}

/// Calls `bound` with how far each bound is overstepped, and `barrier` with the depth into each barrier.
pub fn excesses<T: Real>(
    chart: &Chart,
    u: &[T],
    composite: &Composite<T>,
    mut bound: impl FnMut(T),
    mut barrier: impl FnMut(T),
) {
    let (model, data) = (chart.problem.model, chart.problem.data);
    let mut keep = |x: T, least: f64, most: f64| {
        if x.value() > most {
            bound(x - most);
        } else if x.value() < least {
            bound(-x + least);
        }
    };
    let (narrow, log_unit) = (-data.spread.ln(), composite.unit.0.ln());
    let (first, last) =
        (data.marks().first().map_or(0.0, |y| y / data.spread), data.marks().last().map_or(0.0, |y| y / data.spread));
    // That many spreads beyond very wide data, a threshold would overflow.
    let stretch = (data.spread / 10.0).max(1.0);
    for (coordinate, (&i, &u)) in chart.free.iter().zip(u).enumerate() {
        match (model.parameters[i].role, model.parameters[i].kind) {
            (role, _)
                if matches!(role, Role::Threshold(_))
                    || (chart.is_position(i) && chart.is_recoded(i) && model.starts_at_mode(role.piece())) =>
            {
                keep(u * stretch, first * stretch - THRESHOLD, last * stretch + THRESHOLD)
            }
            (_, Kind::Shape) => keep(u, -SHAPE, SHAPE + 2.0 * narrow.max(0.0)),
            (_, Kind::Power) => keep(u, narrow.min(0.0) - SHAPE, (narrow + SHARPNESS).max(3.0)),
            (role, Kind::Width) => {
                let log_width = if chart.is_recoded(i) { model.read(composite, role).ln() } else { u };
                keep(log_width, -narrow - SHARPNESS, SHAPE - narrow);
            }
            (_, Kind::Index) => keep(u, INDEX.0, INDEX.1),
            (_, Kind::Probability) => keep(u, -WEIGHT, WEIGHT),
            _ => {
                let reach = chart.coding(coordinate).map(|coding| user_bounds::reach(chart, coding));
                reach.into_iter().for_each(|(least, most)| keep(u, least, most));
            }
        }
    }
    if model.parameters.iter().enumerate().any(|(i, p)| matches!(p.role, Role::Share(_)) && chart.is_recoded(i)) {
        // The last part's weight is one minus the others'.
        model.parts().for_each(|part| keep(log_mass(&composite.pieces[part], WHOLE_LINE), -ODDS, f64::INFINITY));
    }
    let mut keep_clear = |gap: T| {
        if gap.value() < BARRIER_REACH {
            barrier(-(gap / BARRIER_REACH).ln());
        }
    };
    for (j, piece) in composite.pieces.iter().enumerate() {
        let law = match &piece.law {
            Law::BuiltIn(law) => law,
            Law::User(member) => {
                user_bounds::keep_member(chart, (j, piece), member, &mut keep, &mut keep_clear);
                continue;
            }
        };
        let location = model
            .parameters
            .iter()
            .position(|p| p.kind.sets_location() && matches!(p.role, Role::Family(owner, _) if owner == j));
        if !location.is_some_and(|i| chart.problem.fixed[i].is_some()) {
            keep_in_reach(law, narrow, log_unit, &mut keep);
        }
        if let (true, Root::Lognormal(root)) = (model.has_hidden_width(j), law.root) {
            keep(root.sigma.ln(), -narrow - SHAPE, f64::INFINITY);
        }
        // As a piece's mode falls to zero, the likelihood stays finite up to the shapes that have none.
        if let Some(Approach { gap, decay }) =
            model.starts_at_mode(j).then(|| piece.law.slope(piece.lower).lower).flatten()
        {
            keep((gap / decay).ln(), -SLOPE_GAP, f64::INFINITY);
            keep_clear(gap / decay);
        }
        if model.is_smooth_at(j) {
            let coded = !model.starts_at_mode(j + 1)
                && model.parameters.iter().enumerate().any(|(i, p)| {
                    chart.is_recoded(i)
                        && (p.kind.sets_location() || p.kind == Kind::Width)
                        && matches!(p.role, Role::Family(owner, _) if owner == j + 1)
                });
            let sharpness = match &composite.pieces[j + 1].law {
                Law::BuiltIn(next) => next.root.curve(piece.upper - next.location).sharpness().abs(),
                Law::User(_) => T::constant(USERS_SHARPNESS),
            };
            for Approach { gap, decay } in slope_gaps(piece, law) {
                let margin = gap / (decay + sharpness * LOCATION_ROUNDING);
                if margin.value() < (-SLOPE_GAP).exp() {
                    keep(margin.ln(), -SLOPE_GAP, f64::INFINITY);
                }
                let has_edge = !coded && !matches!(law.root, Root::InvGauss(_));
                if has_edge && gap.value() < BARRIER_REACH * decay.value() {
                    keep_clear(gap / decay);
                }
            }
        }
    }
    for piece in &composite.pieces {
        keep_clear((piece.upper - piece.lower) / data.spread);
    }
}

fn keep_in_reach<T: Real>(law: &Anchored<T>, narrow: f64, log_unit: f64, keep: &mut impl FnMut(T, f64, f64)) {
    let mut keep_log = |x: T, most: f64, firmness: f64| {
        if x.value().abs() > most {
            keep((x.abs() / most).ln() * firmness, 0.0, 0.0);
        }
    };
    if matches!(law.root, Root::TrGamma(_) | Root::TrBeta(_)) {
        keep_log(law.location, LOCATION, 1.0);
        keep_log(law.location, UNDERFLOW.0 - log_unit.abs().max(USUAL_UNITS), UNDERFLOW.1);
    }
    match law.root {
        Root::Lognormal(root) => keep_log(law.z / root.sigma, NORMAL_SCORE, 1.0),
        Root::TrGamma(root) => {
            let s = root.power * law.z;
            keep_log(s.exp() - root.alpha * s, if root.alpha.is_one() { DEPTH } else { f64::INFINITY }, 1.0);
            keep(s, -ODDS - SHAPE * f64::from(!root.alpha.is_one()), SHAPE + 2.0 + 2.0 * narrow.max(0.0));
        }
        Root::TrBeta(root) => {
            let s = root.power * law.z;
            let may_be_deep = (root.alpha.value() + root.tau.value()) * (s.value().abs() + 1.0) > DEPTH;
            if may_be_deep && (root.alpha.is_one() || root.tau.is_one()) {
                keep_log(root.alpha * s.softplus() + root.tau * (-s).softplus(), DEPTH, 1.0);
            }
            // A closed-form tail is one minus a power, and a small exponent costs it further digits.
            let cost = |exponent: T, other: T| {
                if other.is_one() && exponent.value() < 1.0 {
                    exponent.ln()
                } else {
                    T::constant(0.0)
                }
            };
            keep(s + cost(root.alpha, root.tau), -ODDS, f64::INFINITY);
            keep(s - cost(root.tau, root.alpha), f64::NEG_INFINITY, ODDS);
        }
        Root::InvGauss(root) => {
            keep(law.z, -ODDS, ODDS);
            keep(root.phi.ln(), -30.0, 2.0 * (narrow + SHARPNESS).max(3.0));
        }
        Root::Gpd(root) => {
            keep(root.scale.ln(), -narrow - 7.0, f64::INFINITY);
            let reference = if law.location.value() < -FAR_BELOW { law.location + FAR_BELOW } else { T::constant(0.0) };
            keep(root.scale.ln() + reference, f64::NEG_INFINITY, SHAPE - narrow.min(0.0));
        }
        Root::Pareto(_) => {}
    }
}

/// How far a piece's slope at its upper end is from each of the steepest that its reported shapes allow.
fn slope_gaps<T: Real>(piece: &Piece<T>, law: &Anchored<T>) -> impl Iterator<Item = Approach<T>> {
    let z = piece.upper - law.location;
    let approaches = match law.root {
        // With its shape held, the inverse Gaussian rises most steeply as its mean grows without bound.
        Root::InvGauss(root) => {
            [Some(Approach { gap: root.phi * z.exp() * 0.5, decay: root.phi * (-z).exp() * 0.5 + 0.5 }), None]
        }
        _ => {
            let slope = law.root.slope(z);
            [slope.lower, slope.upper]
        }
    };
    approaches.into_iter().flatten()
}
