//! A blend's scenarios: each view gets its weight's share of them.
//!
//! A layer's expected yearly loss over them is the weighted mean of the views'. For that, the few scenarios of a view
//! are corrected to the mean of all its own, and what is left of the weights shares scenarios that pool the views.

use super::strata::{dealt, probes, representatives};
use super::{Scenario, Scenarios, SCENARIOS};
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
/// A share of a scenario below this is rounding.
const NEGLIGIBLE: f64 = 1e-9;

pub struct View {
    pub best: Box<dyn Loss>,
    /// None where it rests on no data, or its weight is less than one scenario's.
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
    Some(Scenario { loss: Polyline::through(&Pooled::new(members)?, knots), rate, shock: 0.0 })
}

/// A view with the mean of its scenarios, if it has any.
struct Averaged<'a> {
    view: &'a View,
    mean: Option<Scenario>,
}

impl<'a> Averaged<'a> {
    fn new(view: &'a View) -> Self {
        let mean = |own: &Scenarios| mean_of(own.all.iter(), &Knots::following(&*view.best, own.losses));
        Self { view, mean: view.scenarios.as_ref().and_then(mean) }
    }

    fn rate(&self) -> f64 {
        self.view.rate * self.mean.as_ref().map_or(1.0, |mean| mean.rate)
    }

    fn curve(&self) -> &dyn Loss {
        self.mean.as_ref().map_or(&*self.view.best, |mean| &mean.loss)
    }

    fn scenarios(&self, count: usize) -> Vec<Scenario> {
        let (Some(Scenarios { all, losses }), Some(wanted)) = (&self.view.scenarios, &self.mean) else {
            return vec![Scenario { loss: closely(self.curve()), rate: self.rate(), shock: self.view.shock }; count];
        };
        let amounts = probes(&*self.view.best, *losses);
        let counts_beyond = |own: &Scenario| -> Vec<f64> {
            let logs = amounts.iter().map(|&x| own.loss.log_tail(x, Side::Upper)).chain([0.0]);
            logs.map(|log| log + own.rate.ln()).collect()
        };
        let rows: Vec<Vec<f64>> = all.iter().map(counts_beyond).collect();
        let chosen = representatives(&rows.iter().map(Vec::as_slice).collect::<Vec<_>>(), count);
        let few = chosen.iter().map(|&i| &all[i]);
        let Some(found) = mean_of(few.clone(), &wanted.loss.knots) else { return few.cloned().collect() };
        let corrected = |own: &Scenario| {
            let shortfall = |x: f64| wanted.loss.log_tail(x, Side::Upper) - found.loss.log_tail(x, Side::Upper);
            let logs = own.loss.knots.places().map(shortfall).zip(&own.loss.log_survival);
            let logs = logs.map(|(shortfall, log)| if shortfall.is_finite() { log + shortfall } else { *log });
            Scenario { loss: Polyline::new(&own.loss.knots, logs), rate: self.rate() * own.rate / found.rate, ..*own }
        };
        few.map(corrected).collect()
    }
}

/// One scenario from shares of several views.
fn shared(shares: &[(f64, &Averaged)]) -> Option<Scenario> {
    let members = shares.iter().map(|(share, own)| ((share * own.rate()).ln(), own.curve())).collect();
    let rate = shares.iter().map(|(share, own)| share * own.rate()).sum();
    let shock = shares.iter().map(|(share, own)| share * own.view.shock).sum();
    Some(Scenario { loss: closely(&Pooled::new(members)?), rate, shock })
}

pub fn of_views(views: &[View]) -> Option<Scenarios> {
    let averaged: Vec<Averaged> = views.iter().map(Averaged::new).collect();
    let whole = |own: &Averaged| (own.view.weight * SCENARIOS as f64 + NEGLIGIBLE) as usize;
    let mut all: Vec<Scenario> =
        averaged.iter().filter(|own| whole(own) > 0).flat_map(|own| own.scenarios(whole(own))).collect();
    let (mut shares, mut room) = (Vec::new(), 1.0);
    for own in &averaged {
        let mut left = own.view.weight * SCENARIOS as f64 - whole(own) as f64;
        while left > NEGLIGIBLE {
            let share = left.min(room);
            shares.push((share, own));
            (left, room) = (left - share, room - share);
            if room < NEGLIGIBLE {
                all.push(shared(&std::mem::take(&mut shares))?);
                room = 1.0;
            }
        }
    }
    if all.len() < SCENARIOS {
        all.push(shared(&shares)?);
    }
    let losses = views.iter().filter_map(|view| Some(view.scenarios.as_ref()?.losses)).reduce(f64::max);
    (all.len() == SCENARIOS).then(|| Scenarios { all: dealt(&all), losses: losses.unwrap_or(LOSSES_WITHOUT_DATA) })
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
            loss: pareto(2.0 * (0.2 * node.normal(Source::Index)).exp()),
            rate: (0.3 * node.normal(Source::Rate)).exp(),
            shock: 0.0,
        };
        let uncertain = Scenarios { all: (0..SCENARIOS).map(Node).map(scenario).collect(), losses: 25.0 };
        let yearly =
            |all: &[Scenario]| all.iter().map(|own| own.rate * own.loss.layer_cost(20.0, 80.0)).sum::<f64>() / 256.0;
        for weight in [0.5, 0.3, 0.9999] {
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
            assert_close(yearly(&of_views(&views).unwrap().all), wanted, 2e-3);
        }
    }
}
