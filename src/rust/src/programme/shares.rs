//! The ceded and the net year under aggregate terms, which tie the layers' totals together.
//!
//! One run of years gives each distribution's shape and atoms. A second anchors its tail, and runs until the 99.5%
//! point is close enough.

use super::anchors::{Anchors, Plan};
use super::sample::Sample;
use super::simulation::{Basis, Batch, Simulation, Source};
use super::strata::Mix;
use super::stretch::Point;
use super::tower::{Party, Tower, PARTIES};
use super::world::World;
use crate::annual::{Count, Figures, Priced, Shortfall};
use crate::loss::Loss;
use crate::runtime::Control;
use crate::scenarios::SCENARIOS;
use crate::special::Side;
use std::ops::Range;

/// The shape takes so many batches of this many years.
const SHAPE_BATCHES: usize = 6;
const SHAPE_YEARS: usize = 48 * SCENARIOS;
/// A smaller tail probability is disturbed by the cap on the largest loss.
pub const LEAST_TAIL: f64 = 5e-6;

/// A layer's expected payment at 100%, from the exact engine.
pub struct LayerMeans<'a> {
    pub expected: f64,
    pub in_scenarios: &'a [f64],
}

pub struct Share {
    pub priced: Priced,
    /// The expected amount in each scenario.
    pub in_scenarios: Vec<f64>,
    /// The standard error of the 99.5% point, as a share of it.
    pub error: f64,
    pub years: usize,
}

/// Each party's points from one batch, and its number of years.
pub fn shape_batch(
    simulation: &Simulation,
    places: Range<usize>,
    years: usize,
    seed: usize,
) -> ([Vec<Point>; 2], usize) {
    let mut points = [Vec::new(), Vec::new()];
    let mix = &Mix::for_shape(simulation.largest_mean);
    let size = simulation.draw(&Batch { places, mix, emphasis: &[], years, seed }, |_, _, year| {
        for (points, amount) in points.iter_mut().zip(year.amounts) {
            points.push(Point { amount, probability: year.weight });
        }
    });
    (points, size)
}

/// The chance that a party bears anything, where one loss above some amount decides it.
fn known_chance(simulation: &Simulation, party: Party) -> Option<f64> {
    let tower = simulation.tower;
    let first = tower.bands.iter().find(|band| party == Party::Net || band.placed > 0.0)?;
    let starts_there = tower.layers.iter().filter(|layer| layer.attachment == first.from);
    let mut deductibles = starts_there.map(|layer| layer.aggregate_deductible);
    let is_decided = match party {
        Party::Ceded => deductibles.any(|own| own == 0.0),
        Party::Net => first.placed < 1.0 || deductibles.any(|own| own > 0.0),
    };
    let chance = |world: &World| {
        let count = Count { mean: world.mean, contagion: world.mean / world.shape() };
        -count.log_none(world.loss.log_tail(first.from, Side::Upper).exp()).exp_m1()
    };
    is_decided.then(|| simulation.mean(chance))
}

/// What the cap on the largest loss leaves out of a party's mean, and out of its variance.
fn beyond_cap(simulation: &Simulation, party: Party) -> (f64, f64) {
    let ramps = simulation.tower.for_one_loss().ramps(party);
    let (mut mean, mut square) = (0.0, 0.0);
    for (world, weight) in simulation.worlds.iter().zip(&simulation.weights) {
        let Some(world) = world else { continue };
        for ramp in ramps.iter().filter(|ramp| ramp.pays(world.cap) < ramp.top) {
            let paid = ramp.pays(world.cap).max(ramp.base);
            let (from, width) = (ramp.loss_at(paid), (ramp.top - paid) / ramp.slope);
            let cost = ramp.slope * world.loss.layer_cost(from, width);
            mean += weight * world.mean * cost;
            square +=
                weight * world.mean * (ramp.slope.powi(2) * world.loss.layer_square(from, width) + 2.0 * paid * cost);
        }
    }
    (mean, if mean.is_finite() { square } else { mean })
}

/// Both parties' anchored samples with their errors, and the number of years drawn.
fn samples(simulation: &Simulation, control: &Control) -> (Vec<(Sample, f64)>, usize) {
    let shapes = control.map(SHAPE_BATCHES, true, |i| shape_batch(simulation, simulation.all_places(), SHAPE_YEARS, i));
    let mut years: usize = shapes.iter().map(|own| own.1).sum();
    let total = simulation.mean(|_| 1.0);
    let planned = control.map(PARTIES.len(), true, |i| {
        let sample = Sample::new(shapes.iter().flat_map(|own| &own.0[i]).copied().collect(), total);
        (Plan::new(simulation, PARTIES[i], &sample), sample)
    });
    let anchored = |(party, (plan, mut sample)): (Party, (Plan, Sample))| {
        let anchors = Anchors::new(simulation, party, &sample, &plan, control);
        // The sample tells a large chance better than the anchors do.
        let at_zero = anchors.each.first().filter(|(amount, chance)| *amount == 0.0 && *chance < 0.5);
        let estimate = at_zero.map_or(sample.chance_of_any(), |own| own.1);
        sample.anchor(&anchors.each, known_chance(simulation, party).unwrap_or(estimate));
        years += anchors.years;
        (sample, anchors.error)
    };
    let found = PARTIES.into_iter().zip(planned).map(anchored).collect();
    (found, years)
}

/// A party's expected amount, from each layer's. It is NaN where that would be a difference of two infinities.
fn expected(tower: &Tower, party: Party, loss: &dyn Loss, frequency: f64, paid: impl Fn(usize) -> f64) -> f64 {
    let layers = tower.layers.iter().enumerate();
    let in_layer = |from: f64, width: f64| if frequency > 0.0 { frequency * loss.layer_cost(from, width) } else { 0.0 };
    if party == Party::Ceded {
        return layers.map(|(i, layer)| layer.share * paid(i)).sum();
    }
    let unplaced = tower.bands.iter().filter(|band| band.placed < 1.0);
    let kept: f64 = unplaced.map(|band| (1.0 - band.placed) * in_layer(band.from, band.width)).sum();
    let returned: f64 = (layers.filter(|(_, layer)| layer.has_aggregate_terms()))
        .map(|(i, layer)| layer.share * (in_layer(layer.attachment, layer.limit) - paid(i)).clamp(0.0, f64::INFINITY))
        .sum();
    kept + if kept == f64::INFINITY { 0.0 } else { returned }
}

/// The ceded and the net. A predictive year mixes the scenarios, and any other takes only its interval from them.
pub fn simulated_shares(tower: &Tower, source: &Source, layers: &[LayerMeans], control: &Control) -> Vec<Share> {
    let (scenarios, simulation) = (source.in_each_scenario(), Simulation::new(tower, &source.bases(), control));
    let (samples, years) = samples(&simulation, control);
    let share = |(party, (sample, error)): (Party, (Sample, f64))| {
        let in_scenario =
            |(k, own): (usize, &Basis)| expected(tower, party, own.loss, own.count.mean, |i| layers[i].in_scenarios[k]);
        let in_scenarios: Vec<f64> = scenarios.iter().enumerate().map(in_scenario).collect();
        let (limit, (beyond, beyond_variance)) = (tower.most(party), beyond_cap(&simulation, party));
        let exact = match source.scenarios.filter(|_| source.is_predictive()) {
            Some(scenarios) => scenarios.mean(&in_scenarios),
            None => expected(tower, party, source.loss, source.count.mean, |i| layers[i].expected),
        };
        let expected = if exact.is_nan() { sample.mean() + beyond } else { exact };
        let p_exhaust = sample.chance_of_at_least(limit);
        let priced = Priced {
            figures: Figures { expected, reinstated: 0.0, p_attach: sample.chance_of_any(), p_exhaust },
            sd: (sample.spread_about(sample.mean()) + beyond_variance).sqrt(),
            table: sample.table(limit, expected, beyond, LEAST_TAIL),
            shortfall: Shortfall::default(),
        };
        Share { priced, in_scenarios, error, years }
    };
    PARTIES.into_iter().zip(samples).map(share).collect()
}
