//! Weak priors, placed by the losses' median and spread so that they scale with the currency.

use super::coordinate::Coordinate;
use super::currency::Conversion;
use super::prior::Prior;
use super::table::Unusable;
use crate::composite::{Model, Role};
use crate::data::Prepared;
use crate::family::Kind;

/// A threshold's central 95% runs between these quantiles of the losses, and on by this many of their spreads.
const THRESHOLD_QUANTILES: (f64, f64) = (0.01, 0.99);
const THRESHOLD_MARGIN: f64 = 0.5;
/// The central 95% of a scale, and of a shape, lies within this factor of its centre. Under a deductible the scale
/// may be far below the recorded losses, and the head of the Danish losses needs a shape ten times the usual.
const SCALE_FACTOR: f64 = 100.0;
const SHAPE_FACTOR: f64 = 30.0;
/// The central 95% of a generalised Pareto's shape, from a bounded loss to one without a mean.
const INDEX_ENDS: (f64, f64) = (-0.5, 1.5);

/// `error` is the standard error that one loss would leave the parameter at `place` with. It may be NaN.
pub fn default_prior(
    model: &Model,
    place: usize,
    estimates: &[f64],
    error: f64,
    data: &Prepared,
) -> Result<Prior, Unusable> {
    let parameter = &model.parameters[place];
    let (kind, spread) = (parameter.kind, data.spread);
    let amounts = |from: f64, to: f64| (kind.public(from, data.full.unit), kind.public(to, data.full.unit));
    let shape_about = |centre: f64| (centre / SHAPE_FACTOR, centre * SHAPE_FACTOR);
    let ends = match kind {
        _ if matches!(parameter.role, Role::Threshold(_)) => {
            let (from, to) = (data.sketch.quantile(THRESHOLD_QUANTILES.0), data.sketch.quantile(THRESHOLD_QUANTILES.1));
            amounts(from - THRESHOLD_MARGIN * spread, to + THRESHOLD_MARGIN * spread)
        }
        Kind::Scale | Kind::Rate | Kind::LogScale | Kind::Amount => {
            let reach = SCALE_FACTOR.ln() * spread.max(1.0);
            amounts(-reach, reach)
        }
        Kind::Power => shape_about(spread.recip()),
        Kind::Width => shape_about(spread),
        // A gamma's log has a variance of about one over its shape.
        Kind::Shape => (SHAPE_FACTOR.recip(), SHAPE_FACTOR * spread.powi(-2).max(1.0)),
        Kind::Index => INDEX_ENDS,
        Kind::Probability => {
            let coordinate = Coordinate { range: kind.range(), step: 1.0 };
            return Prior::tabulated(coordinate, 0.5, &|values| vec![0.0; values.len()]);
        }
        Kind::Bounded { .. } => {
            let conversion = Conversion::of(model, place, data.full.unit);
            let estimate = conversion.map_or((estimates[place], error), |own| own.estimate(estimates, error));
            let mut prior = about_estimate(kind.range(), estimate);
            prior.conversion = conversion;
            return Ok(prior);
        }
    };
    Ok(Prior::spanning(kind.range(), ends))
}

/// Little is known of what a parameter of the user's own does, so its estimate places its prior. Without a bound to
/// measure it from, the prior is at least as wide as the likelihood of one loss.
fn about_estimate(range: (f64, f64), (estimate, error): (f64, f64)) -> Prior {
    let coordinate = Coordinate { range, step: 1.0 };
    let centre = Some(coordinate.of(estimate)).filter(|u| u.is_finite()).unwrap_or(0.0);
    let is_unbounded = range == (f64::NEG_INFINITY, f64::INFINITY);
    let reach = SCALE_FACTOR.ln().max(if is_unbounded { 2.0 * error } else { 0.0 });
    Prior::spanning(range, (coordinate.value(centre - reach), coordinate.value(centre + reach)))
}
