//! A blend's scenarios: each view's weight is shared among some of its own.
//!
//! A layer's expected yearly loss over them is the weighted mean of the views'. For that, the few scenarios of a view
//! are corrected to the mean of all its own.

use super::strata::{probes, representatives};
use super::{Scenario, Scenarios, EVEN_WEIGHT, SCENARIOS};
use crate::loss::{Knots, Loss, Polyline, Pooled};
use crate::special::Side;
use std::sync::Arc;

/// How far a chord may miss the log survival of a curve that is known. The allowance doubles by this depth.
const FIT: f64 = 1e-4;
const LOOSENING_DEPTH: f64 = 6.0;
/// Each knot of a ragged curve costs a pass over its policies.
const RAGGED_FIT: f64 = 1e-3;
/// Views that rest on no data are followed as closely as this many losses would be.
const LOSSES_WITHOUT_DATA: f64 = 1e5;
/// A slight view may still decide a remote cover, so it keeps this many scenarios. A known curve is repeated as often,
/// for its share of the simulated years, unless the views are many.
const LEAST_KEPT: usize = 16;

pub struct View {
    pub best: Box<dyn Loss>,
    /// None where it rests on no data, or is a slight one among many.
    pub scenarios: Option<Scenarios>,
    /// These sum to one.
    pub weight: f64,
    /// Its expected number of losses, over the blend's.
    pub rate: f64,
    pub shock: f64,
}

fn closely(loss: &dyn Loss) -> Polyline {
    let fit = if loss.is_ragged() { RAGGED_FIT } else { FIT };
    Polyline::through(loss, &Knots::within(loss, |depth| fit * (1.0 + (depth / LOOSENING_DEPTH).powi(2))))
}

/// The mean rate, and the curve of a loss from any of the scenarios.
fn mean_of<'a>(each: impl ExactSizeIterator<Item = &'a Scenario>, knots: &Arc<Knots>) -> Option<Scenario> {
    let count = each.len() as f64;
    let members: Vec<(f64, &Polyline)> = each.map(|own| (own.rate.ln(), &own.loss)).collect();
    let rate = members.iter().map(|own| own.0.exp()).sum::<f64>() / count;
    Some(Scenario { rate, ..Scenario::new(Polyline::through(&Pooled::new(members)?, knots)) })
}

/// `count` equally likely scenarios that have the spread and the mean of these.
fn thinned(Scenarios { all, losses }: &Scenarios, best: &dyn Loss, count: usize) -> Option<Vec<Scenario>> {
    let (amounts, knots) = (probes(best, *losses), Knots::following(best, *losses));
    let counts_beyond = |own: &Scenario| -> Vec<f64> {
        let logs = amounts.iter().map(|&x| own.loss.log_tail(x, Side::Upper)).chain([0.0]);
        logs.map(|log| log + own.rate.ln()).collect()
    };
    let rows: Vec<Vec<f64>> = all.iter().map(counts_beyond).collect();
    let chosen = representatives(&rows.iter().map(Vec::as_slice).collect::<Vec<_>>(), count);
    let few = chosen.iter().map(|&i| &all[i]);
    let (wanted, found) = (mean_of(all.iter(), &knots)?, mean_of(few.clone(), &knots)?);
    let corrected = |own: &Scenario| {
        let shortfall = |x: f64| wanted.loss.log_tail(x, Side::Upper) - found.loss.log_tail(x, Side::Upper);
        let logs = own.loss.knots.places().map(shortfall).zip(&own.loss.log_survival);
        let logs = logs.map(|(shortfall, log)| if shortfall.is_finite() { log + shortfall } else { *log });
        let (rate, weight) = (own.rate * wanted.rate / found.rate, (count as f64).recip());
        Scenario { loss: Polyline::new(&own.loss.knots, logs), rate, weight, ..*own }
    };
    Some(few.map(corrected).collect())
}

impl View {
    /// None is likelier than one of a single view's would be, so that intervals and simulations are as fine.
    fn scenarios(&self, views: usize) -> Vec<Scenario> {
        let least = (SCENARIOS / views).clamp(1, LEAST_KEPT);
        let count = ((self.weight * SCENARIOS as f64).ceil() as usize).clamp(least, SCENARIOS);
        let mut found = match &self.scenarios {
            None => {
                let (loss, weight) = (closely(&*self.best), (count as f64).recip());
                vec![Scenario { loss, rate: 1.0, shock: self.shock, weight }; count]
            }
            // A view that is itself a blend keeps all of its own.
            Some(own) if own.all.iter().any(|own| own.weight != EVEN_WEIGHT) => own.all.clone(),
            Some(own) => thinned(own, &*self.best, count.max(LEAST_KEPT)).unwrap_or_else(|| own.all.clone()),
        };
        found.iter_mut().for_each(|own| (own.rate, own.weight) = (own.rate * self.rate, own.weight * self.weight));
        found
    }
}

pub fn of_views(views: &[View]) -> Scenarios {
    let losses = views.iter().filter_map(|view| Some(view.scenarios.as_ref()?.losses)).reduce(f64::max);
    let all = views.iter().flat_map(|view| view.scenarios(views.len())).collect();
    Scenarios { all, losses: losses.unwrap_or(LOSSES_WITHOUT_DATA) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenarios::{Node, Source};
    use crate::special::assert_close;

    fn pareto(index: f64) -> Polyline {
        let amounts: Vec<f64> = (0..80).map(|i| 1.2f64.powi(i)).collect();
        Polyline::new(&Knots::new(amounts.clone()), amounts.iter().map(|x| -index * x.ln()))
    }

    #[test]
    fn a_yearly_cost_is_the_weighted_mean_of_the_views_at_any_weights() {
        let scenario = |node: Node| Scenario {
            rate: (0.3 * node.normal(Source::Rate)).exp(),
            ..Scenario::new(pareto(2.0 * (0.2 * node.normal(Source::Index)).exp()))
        };
        let uncertain = Scenarios { all: (0..SCENARIOS).map(Node).map(scenario).collect(), losses: 25.0 };
        let yearly = |all: &[Scenario]| {
            all.iter().map(|own| own.weight * own.rate * own.loss.layer_cost(20.0, 80.0)).sum::<f64>()
        };
        for weight in [0.5, 0.3, 0.9999, 0.0001] {
            let view = |index: f64, scenarios, weight, rate| View {
                best: Box::new(pareto(index)),
                scenarios,
                weight,
                rate,
                shock: 0.0,
            };
            let views = [view(2.0, Some(uncertain.clone()), weight, 1.5), view(0.5, None, 1.0 - weight, 0.7)];
            let wanted =
                weight * 1.5 * yearly(&uncertain.all) + (1.0 - weight) * 0.7 * pareto(0.5).layer_cost(20.0, 80.0);
            assert_close(yearly(&of_views(&views).all), wanted, 2e-3);
        }
    }
}
