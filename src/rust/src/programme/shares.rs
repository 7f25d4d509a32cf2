//! The ceded and the net year under aggregate terms, which tie the layers' totals together.
//!
//! One run of years gives each distribution's shape and atoms. A second anchors its tail, and runs until the 99.5%
//! point is close enough.

use super::anchors::{chances, ByParty};
use super::sample::{Point, Sample, ROW_STEP, SAME_AMOUNT};
use super::simulation::{Basis, Simulation};
use super::strata::Aim;
use super::tower::{Party, Tower, PARTIES};
use super::world::World;
use crate::annual::{Count, Figures, Priced, Shortfall};
use crate::doubt::{Scenarios, SCENARIOS};
use crate::loss::{Knots, Loss, Polyline};
use crate::runtime::Control;
use crate::special::Side;

/// The shape takes so many batches, of this many years under each tilt.
const SHAPE_BATCHES: usize = 4;
const SHAPE_YEARS: usize = 4 * SCENARIOS;
/// The tail probability of the point whose error is watched and stated.
const WATCHED_TAIL: f64 = 0.005;
/// Anchors flank it at these distances in log probability, as multiples of the table's step.
const FLANKS: [f64; 4] = [1.2, 0.4, -0.4, -1.2];
/// The other anchors' tail probabilities: the usual return periods, and some between.
const OTHER_TAILS: [f64; 9] = [0.1, 0.04, 0.02, 0.01, 0.002, 0.001, 3e-4, 1e-4, 2e-5];
/// Batches are added until that point's standard error is this share of it, so that 0.5% is four errors away.
const WANTED_ERROR: f64 = 0.0012;
/// Fewer batches would not tell their own error. The most take a few seconds.
const LEAST_BATCHES: usize = 16;
const MOST_BATCHES: usize = 1000;
/// A round adds at least this share to the batches, and no more than this multiple, as their error is itself uncertain.
const LEAST_GROWTH: f64 = 1.25;
const MOST_GROWTH: f64 = 4.0;
/// The error is read as an amount this many standard errors to each side, to see past a nearby atom.
const SIDEWAYS: f64 = 3.0;
/// A smaller tail probability is disturbed by the cap on the largest loss.
const LEAST_TAIL: f64 = 5e-6;
/// The years under each tilt that give one scenario's quantiles.
const YEARS_PER_SCENARIO: usize = 256;
/// How far the line from which losses are drawn may miss the log survival, down to a loss this much in log rarer than
/// one a year.
const LINE_FIT: f64 = 1e-4;
const LINE_DEPTH: f64 = 10.0;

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
fn shape_batch(simulation: &Simulation, worlds: &[Option<World>], years: usize, seed: usize) -> ([Vec<Point>; 2], usize) {
    let mut points = [Vec::new(), Vec::new()];
    let size = simulation.batch(worlds, Aim::Shape, years, seed, |_, year| {
        for (points, amount) in points.iter_mut().zip(year.amounts) {
            points.push(Point { amount, probability: year.weight });
        }
    });
    (points, size)
}

fn mean_over_worlds(simulation: &Simulation, of: impl Fn(&World) -> f64) -> f64 {
    simulation.worlds.iter().flatten().map(of).sum::<f64>() / simulation.worlds.len() as f64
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
        let count = Count { mean: world.mean, contagion: world.mean / simulation.shape };
        -count.log_none(world.loss.log_tail(first.from, Side::Upper).exp()).exp_m1()
    };
    is_decided.then(|| mean_over_worlds(simulation, chance))
}

/// What the cap on the largest loss leaves out of a party's mean, and out of its variance.
fn beyond_cap(simulation: &Simulation, party: Party) -> (f64, f64) {
    let ramps = simulation.tower.for_one_loss().ramps(party);
    let (mut mean, mut square) = (0.0, 0.0);
    for world in simulation.worlds.iter().flatten() {
        for ramp in ramps.iter().filter(|ramp| ramp.pays(world.cap) < ramp.top) {
            let paid = ramp.pays(world.cap).max(ramp.base);
            let (from, width) = (ramp.loss_at(paid), (ramp.top - paid) / ramp.slope);
            let cost = ramp.slope * world.loss.layer_cost(from, width);
            mean += world.mean * cost;
            square += world.mean * (ramp.slope.powi(2) * world.loss.layer_square(from, width) + 2.0 * paid * cost);
        }
    }
    let count = simulation.worlds.len() as f64;
    (mean / count, if mean.is_finite() { square / count } else { mean })
}

/// In rising order, from zero. Each lies just above a drawn amount, and just below it too if that is an atom.
fn anchor_amounts(sample: &Sample) -> Vec<f64> {
    let flanking = FLANKS.map(|steps| WATCHED_TAIL * (steps * ROW_STEP).exp());
    let drawn = flanking.into_iter().chain(OTHER_TAILS).map(|tail| sample.exceeded_with(tail));
    let beside = |amount: f64| {
        let (below, above) = (amount * (1.0 - 10.0 * SAME_AMOUNT), amount * (1.0 + 10.0 * SAME_AMOUNT));
        sample.is_tied_at(amount).then_some(below).into_iter().chain([above])
    };
    let mut amounts: Vec<f64> = drawn.flat_map(beside).chain([0.0]).collect();
    amounts.sort_by(f64::total_cmp);
    amounts.dedup();
    amounts
}

/// The mean of each anchor's chance over the batches, and the relative standard error of the watched point.
fn pooled(amounts: &[f64], batches: &[&[f64]]) -> (Vec<f64>, f64) {
    let count = batches.len() as f64;
    let means: Vec<f64> = (0..amounts.len()).map(|i| batches.iter().map(|own| own[i]).sum::<f64>() / count).collect();
    let next = |tail: f64| means.partition_point(|mean| *mean > tail);
    let amount_at = |tail: f64| match next(tail) {
        0 => 0.0,
        i if i == amounts.len() => amounts[i - 1],
        i => amounts[i - 1] + (amounts[i] - amounts[i - 1]) * (means[i - 1] - tail) / (means[i - 1] - means[i]),
    };
    // The error as a share of the chance, at the anchor whose chance is nearest.
    let distance = |i: &usize| (means[*i] / WATCHED_TAIL).ln().abs();
    let nearest = (0..amounts.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
    let squares: f64 = batches.iter().map(|own| (own[nearest] - means[nearest]).powi(2)).sum();
    let spread = (squares / (count * (count - 1.0))).sqrt() / means[nearest].max(WATCHED_TAIL);
    let [high, point, low] = [-SIDEWAYS, 0.0, SIDEWAYS].map(|side| amount_at(WATCHED_TAIL * (side * spread).exp()));
    let error = if high > low { (high - low) / (2.0 * SIDEWAYS * point.max(0.5 * high)) } else { 0.0 };
    (means, error)
}

/// Both parties' anchored samples with their errors, and the number of years drawn.
fn samples(simulation: &Simulation, control: &Control) -> (Vec<(Sample, f64)>, usize) {
    let shapes = control.map(SHAPE_BATCHES, true, |i| shape_batch(simulation, &simulation.worlds, SHAPE_YEARS, i));
    let with_losses = mean_over_worlds(simulation, |_| 1.0);
    let sample = |i: usize| Sample::new(shapes.iter().flat_map(|own| &own.0[i]).copied().collect(), with_losses);
    let samples = control.map(PARTIES.len(), true, sample);
    let amounts: ByParty = std::array::from_fn(|i| anchor_amounts(&samples[i]));
    let (mut batches, mut wanted): (Vec<(ByParty, usize)>, _) = (Vec::new(), LEAST_BATCHES);
    let found = loop {
        let done = batches.len();
        batches.extend(control.steps(wanted - done, true, |i| chances(simulation, &amounts, SHAPE_BATCHES + done + i)));
        let of_party = |i: usize| pooled(&amounts[i], &batches.iter().map(|own| &own.0[i][..]).collect::<Vec<_>>());
        let found: [_; 2] = std::array::from_fn(of_party);
        let worst = found[0].1.max(found[1].1);
        if !(worst > WANTED_ERROR) || wanted == MOST_BATCHES || control.stopped() {
            break found;
        }
        let growth = (worst / WANTED_ERROR).powi(2).clamp(LEAST_GROWTH, MOST_GROWTH);
        wanted = ((wanted as f64 * growth) as usize).min(MOST_BATCHES);
    };
    let anchored = |((mut sample, (chances, error)), party): ((Sample, (Vec<f64>, f64)), Party)| {
        // The drawn years tell a large chance better than the anchors' years do.
        let estimate = if chances[0] < OTHER_TAILS[0] * 2.0 { chances[0] } else { sample.chance_of_any() };
        sample.anchor(&amounts[party as usize][1..], &chances[1..], known_chance(simulation, party).unwrap_or(estimate));
        (sample, error)
    };
    let years = shapes.iter().map(|own| own.1).chain(batches.iter().map(|own| own.1)).sum();
    (samples.into_iter().zip(found).zip(PARTIES).map(anchored).collect(), years)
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

fn line_through(loss: &dyn Loss, frequency: f64) -> Polyline {
    let too_deep = |depth: f64| (depth - frequency.max(1.0).ln() - LINE_DEPTH).max(0.0);
    Polyline::through(loss, &Knots::within(loss, |depth| LINE_FIT * (1.0 + too_deep(depth).powi(2))))
}

/// The ceded and the net. A predictive year mixes the scenarios, and any other takes only its interval from them.
pub fn simulated_shares(
    tower: &Tower,
    (loss, count): (&dyn Loss, Count),
    scenarios: Option<&Scenarios>,
    is_predictive: bool,
    layers: &[LayerMeans],
    control: &Control,
) -> Vec<Share> {
    let doubted = scenarios.map_or(Vec::new(), |scenarios| Basis::of_each(scenarios, count));
    let line = (!is_predictive).then(|| line_through(loss, count.mean));
    let best = line.as_ref().map(|line| [Basis { loss, line, count }]);
    let simulation = Simulation::new(tower, best.as_ref().map_or(&doubted, |best| best), control);
    let (samples, years) = samples(&simulation, control);
    let share = |(party, (sample, error)): (Party, (Sample, f64))| {
        let in_scenario =
            |(k, own): (usize, &Basis)| expected(tower, party, own.loss, own.count.mean, |i| layers[i].in_scenarios[k]);
        let in_scenarios: Vec<f64> = doubted.iter().enumerate().map(in_scenario).collect();
        let (limit, (beyond, beyond_variance)) = (tower.most(party), beyond_cap(&simulation, party));
        let exact = match is_predictive {
            true => in_scenarios.iter().sum::<f64>() / in_scenarios.len() as f64,
            false => expected(tower, party, loss, count.mean, |i| layers[i].expected),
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

/// For each scenario, the amounts that a party's year exceeds with these probabilities. All scenarios draw on the same
/// numbers, so that noise does not widen their spread.
pub fn simulated_quantiles(
    tower: &Tower,
    party: Party,
    count: Count,
    scenarios: &Scenarios,
    survivals: &[f64],
    control: &Control,
) -> Vec<Vec<f64>> {
    let simulation = Simulation::new(tower, &Basis::of_each(scenarios, count), control);
    control.steps(simulation.worlds.len(), true, |i| {
        let mut points = shape_batch(&simulation, &simulation.worlds[i..=i], YEARS_PER_SCENARIO, 0).0;
        let sample = Sample::new(std::mem::take(&mut points[party as usize]), 1.0);
        let quantile = |&survival: &f64| match survival {
            0.0 => tower.most(party),
            1.0 => 0.0,
            LEAST_TAIL.. => sample.exceeded_with(survival),
            _ => f64::NAN,
        };
        survivals.iter().map(quantile).collect()
    })
}
