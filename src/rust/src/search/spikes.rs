//! Ends of a descent that are no optima: collapsed onto one amount, where the objective has no bound, or fled from all.

use super::chart::Chart;
use super::problem::LEAST_DISTINCT;
use crate::composite::Composite;
use crate::data::{ties, Prepared, Weighted};
use crate::special::Side;

/// Without this share at each end, a spike is narrower than this, in spreads.
const SPIKE: (f64, f64) = (0.2, 0.1);
/// This many spreads to either side of a needle, the log density has fallen by this much.
const NEEDLE: (f64, f64) = (3e-3, 1.0);
/// A fit that expects fewer losses than this up to the largest one describes none of them.
const FLED: f64 = 0.01;

/// Whether a robust fit has left the losses behind. Its divergence levels off there, as every loss is an outlier.
pub fn has_fled(chart: &Chart, u: &[f64]) -> bool {
    let data = chart.problem.data;
    let can_flee = !chart.free.is_empty() && chart.problem.tuning > 0.0;
    let Some(whole) = can_flee.then(|| chart.composite(u)).flatten() else { return false };
    let seen = whole.given(data.window).unwrap_or(whole);
    seen.log_tail(data.top_of(data.marks().len() - 1), Side::Lower) < (FLED / data.size()).ln()
}

/// Whether a family with several humps has made a needle of one, on some loss.
fn has_needle(chart: &Chart, u: &[f64]) -> bool {
    let (model, data) = (chart.problem.model, chart.problem.data);
    let has_humps = |piece: usize| model.user_piece(piece).is_some_and(|own| own.family.has_humps);
    let Some(composite) = (0..model.families.len()).any(has_humps).then(|| chart.composite(u)).flatten() else {
        return false;
    };
    let [below, on, above] = [-1.0, 0.0, 1.0].map(|sign| {
        let mut logs: Vec<f64> = data.faithful().exact().y.iter().map(|y| y + sign * NEEDLE.0 * data.spread).collect();
        composite.log_densities(&mut logs);
        logs
    });
    (0..on.len()).any(|i| on[i] - below[i].max(above[i]) > NEEDLE.1)
}

/// Whether a robust fit, a part of a mixture or a hump has collapsed onto an amount.
pub fn is_spike(chart: &Chart, u: &[f64]) -> bool {
    let (model, data) = (chart.problem.model, chart.problem.data);
    if !chart.free.is_empty() && has_needle(chart, u) {
        return true;
    }
    let can_collapse = !chart.free.is_empty() && (chart.problem.tuning > 0.0 || model.is_mixture());
    let Some(composite) = can_collapse.then(|| chart.composite(u)).flatten() else { return false };
    if !model.is_mixture() {
        return narrow_reach(data, composite).is_some_and(|reach| data.marks_in(reach).len() <= 1);
    }
    let is_estimated = |piece: usize| (0..u.len()).any(|i| chart.parameter(i).role.piece() == piece);
    let estimated = model.parts().filter(|part| part.clone().any(is_estimated));
    estimated.filter_map(|part| narrow_reach(data, composite.part(part))).any(|reach| {
        let (from, to) = data.full.exact().span(reach, false);
        let own = data.full.exact().points().slice(from, to);
        let amounts = ties::merged(&Weighted { y: own.y.to_vec(), weights: own.weights.to_vec() });
        let is_held = |&weight: &f64| amounts.y.len() < LEAST_DISTINCT || weight > 0.5 * amounts.total();
        amounts.weights.iter().copied().reduce(f64::max).as_ref().is_some_and(is_held)
    })
}

/// The range that a distribution all but fills, if it is far narrower than the losses.
fn narrow_reach(data: &Prepared, whole: Composite<f64>) -> Option<(f64, f64)> {
    let seen = whole.given(data.window).unwrap_or(whole);
    let [from, to] = [Side::Lower, Side::Upper].map(|side| seen.quantile(SPIKE.0.ln(), side));
    (to - from < SPIKE.1 * data.spread).then_some((2.0 * from - to, 2.0 * to - from))
}
