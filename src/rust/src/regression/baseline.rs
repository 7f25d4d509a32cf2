//! The distribution at the origin of the predictors. This is the only file here that uses `search`.

use super::Regression;
use crate::composite::{Composite, Frame};
use crate::data::Prepared;
use crate::search::{self, Chart, Effort, Problem, LEAST_DISTINCT};
use crate::special::{Real, Side};

/// The strength of the barrier before an infeasible edge. It costs the likelihood about as much.
const BARRIER: f64 = 1e-5;
/// A barrier entered this far holds a parameter as a wall does.
const DEEP: f64 = 3.0;
/// Rescaled losses closer than this differ only by rounding: the columns fit them exactly.
const LEAST_SPREAD: f64 = 1e-11;
/// A part of a mixture whose middle half spans less than this share of the spread is a spike if few losses fill it.
const NARROW_PART: f64 = 0.1;
/// Under this share it is a spike however many do, as only ties lie so close.
const COLLAPSED_PART: f64 = 1e-3;

/// The search's coordinates, for the losses as some coefficients rescale them.
pub struct Baseline<'a>(Chart<'a>);

impl<'a> Baseline<'a> {
    pub fn size(&self) -> usize {
        self.0.free.len()
    }

    pub fn composite<T: Real>(&self, u: &[T]) -> Option<Composite<T>> {
        self.0.composite(u)
    }

    /// The frame of plain working values.
    pub fn frame(&self) -> Frame<'static> {
        let Frame { unit, window, losses, spread, .. } = self.0.frame();
        Frame { unit, window, losses, spread, recoded: &[], is_trial: false }
    }

    pub fn new(regression: &Regression<'a>, data: &'a Prepared) -> Self {
        let Regression { model, control, .. } = *regression;
        let given = model.parameters.iter().zip(regression.fixed);
        let fixed = given.map(|(p, &value)| (!value.is_nan()).then(|| p.kind.working(value, data.full.unit))).collect();
        Self(Chart::new(Problem { model, data, tuning: 0.0, fixed, control }))
    }

    pub fn has_enough_data(&self) -> bool {
        self.0.has_enough_data() && self.frame().spread > LEAST_SPREAD
    }

    /// The optima for the rescaled losses, best first. With a seed, few other starts are tried.
    pub fn optima(&self, seed: Option<&Composite<f64>>) -> Vec<Vec<f64>> {
        let (effort, seeds) =
            seed.map_or((Effort::GLOBAL, &[][..]), |seed| (Effort::REFIT, std::slice::from_ref(seed)));
        search::optima(&self.0, effort, seeds).into_iter().map(|point| point.u).collect()
    }

    pub fn coordinates(&self, composite: &Composite<f64>) -> Vec<f64> {
        self.0.coordinates(composite)
    }

    /// Whether a part of a mixture rests on so few losses that `columns` coefficients could line them up, or has
    /// collapsed onto tied ones. The likelihood has no bound there.
    pub fn has_spike(&self, u: &[f64], columns: usize) -> bool {
        let Problem { model, data, .. } = self.0.problem;
        let Some(composite) = self.composite(u).filter(|_| model.is_mixture()) else { return false };
        model.parts().any(|pieces| {
            let own = composite.pieces[pieces.clone()].iter().map(|piece| piece.log_probability(data.window).exp());
            let losses = data.size() * own.sum::<f64>() / composite.log_probability(data.window).exp();
            let part = composite.part(pieces);
            let [from, to] = [Side::Lower, Side::Upper].map(|side| part.quantile(0.25f64.ln(), side));
            let most = if losses < (LEAST_DISTINCT + columns) as f64 { NARROW_PART } else { COLLAPSED_PART };
            losses > 0.5 && to - from < most * data.spread
        })
    }

    /// The same distribution, with a mixture's parts of one model in the order of their medians.
    pub fn in_order(&self, u: &[f64]) -> Option<Vec<f64>> {
        let (model, composite) = (self.0.problem.model, self.composite(u)?);
        let order = model.median_order(&composite);
        let is_moved = order.iter().enumerate().any(|(i, &from)| i != from);
        (is_moved && self.size() == model.parameters.len())
            .then(|| self.coordinates(&model.reordered(&composite, &order)))
    }

    /// The order in which a mixture's parts are most like those of `reference`, with the coordinates in that order.
    pub fn matched(
        &self,
        u: &[f64],
        reference: &Composite<f64>,
        is_allowed: impl Fn(&[usize]) -> bool,
    ) -> Option<(Vec<usize>, Vec<f64>)> {
        let (Problem { model, data, fixed, .. }, composite) = (&self.0.problem, self.composite(u)?);
        let is_allowed = |order: &[usize]| is_allowed(order) && model.keeps_fixed(&composite, order, fixed);
        let order = model.matching_order(&composite, reference, data.window, is_allowed)?;
        let u = self.coordinates(&model.reordered(&composite, &order));
        Some((order, u))
    }

    /// The penalty that keeps parameters short of their limits, and how far each wall is overstepped.
    pub fn walls<T: Real>(&self, u: &[T]) -> Option<(T, Vec<T>)> {
        let (mut walls, mut barriers) = (Vec::new(), Vec::new());
        search::excesses(&self.0, u, &self.composite(u)?, |x| walls.push(x), |x| barriers.push(x));
        let squares = |all: &[T]| all.iter().fold(T::constant(0.0), |sum, &x| sum + x * x);
        let penalty = squares(&walls) + squares(&barriers) * BARRIER;
        walls.extend(barriers.into_iter().filter(|depth| depth.value() > DEEP));
        Some((penalty, walls))
    }
}
