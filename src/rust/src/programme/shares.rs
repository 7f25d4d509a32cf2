//! The ceded and the net year under aggregate terms, which tie the layers' totals together.

use super::draws::{Draws, RateFactor};
use super::sample::Sample;
use super::strata::tilt_count;
use super::tower::{Party, Tower};
use super::world::World;
use super::years::{Drawer, Year};
use crate::annual::{Count, Figures, Priced, Shortfall};
use crate::doubt::{Scenarios, SCENARIOS};
use crate::loss::{Knots, Loss, Polyline};
use crate::runtime::Control;
use crate::special::Side;

const PARTIES: [Party; 2] = [Party::Ceded, Party::Net];
/// The tail probability of the point whose error is watched and stated.
const WATCHED_TAIL: f64 = 0.005;
/// Batches are added until that point's standard error is this share of it, so that 0.5% is four errors away.
const WANTED_ERROR: f64 = 0.0012;
/// A batch has this many years under each tilt, shared evenly among the scenarios.
const YEARS_PER_TILT: usize = 4 * SCENARIOS;
/// Fewer batches would not tell their own error. The most take some seconds, and 200 MB.
const LEAST_BATCHES: usize = 12;
const MOST_BATCHES: usize = 400;
/// More are drawn than the error so far asks for, as it is itself uncertain.
const SPARE: f64 = 1.3;
/// A smaller tail probability is disturbed by the cap on the largest loss.
const LEAST_TAIL: f64 = 5e-6;
/// The years under each tilt that give one scenario's quantiles.
const YEARS_PER_SCENARIO: usize = 512;
/// How far the line from which losses are drawn may miss the log survival, down to a loss this much in log rarer than
/// one a year.
const LINE_FIT: f64 = 1e-4;
const LINE_DEPTH: f64 = 10.0;
/// A scenario with a smaller mean count has no losses.
const LEAST_MEAN: f64 = 1e-200;
/// A gamma factor of a larger shape changes no figure.
const LARGEST_SHAPE: f64 = 1e12;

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

struct Simulation<'a> {
    tower: &'a Tower,
    /// Equally likely. In those that are None there are no losses.
    worlds: Vec<Option<World<'a>>>,
    rate_factor: Option<RateFactor>,
    tilt_count: usize,
}

/// A severity, its quick form and its count.
struct Basis<'a> {
    loss: &'a dyn Loss,
    line: &'a Polyline,
    count: Count,
}

fn bases(count: Count, scenarios: &Scenarios) -> Vec<Basis<'_>> {
    let basis = |i: usize| {
        let line = &scenarios.all[i].loss;
        Basis { loss: line, line, count: count.in_scenario(scenarios, i) }
    };
    (0..scenarios.all.len()).map(basis).collect()
}

impl<'a> Simulation<'a> {
    fn new(tower: &'a Tower, bases: &[Basis<'a>], control: &Control) -> Self {
        // The scenarios' counts differ in their means, but not in the gamma's shape.
        let busiest = bases.iter().map(|own| own.count).max_by(|a, b| a.mean.total_cmp(&b.mean));
        let (mean, shape) = busiest.map_or((0.0, 0.0), |count| (count.mean, count.mean / count.contagion));
        let rate_factor = (shape > 0.0 && shape < LARGEST_SHAPE).then(|| RateFactor::new(shape));
        let (shape, tilt_count) = (rate_factor.as_ref().map_or(f64::INFINITY, |own| own.shape), tilt_count(mean));
        let world = |i: usize| {
            let Basis { loss, line, count } = bases[i];
            (count.mean > LEAST_MEAN).then(|| World::new(loss, line, count.mean, shape, tilt_count, tower))
        };
        Self { tower, worlds: control.map(bases.len(), true, world), rate_factor, tilt_count }
    }

    fn years(&self, worlds: &[Option<World>], years_per_tilt: usize, seed: usize) -> Vec<Year> {
        let mut drawer = Drawer::new(self.tower, self.rate_factor.as_ref(), self.tilt_count);
        let mut years = Vec::with_capacity(self.tilt_count * years_per_tilt);
        for tilt in 0..self.tilt_count {
            let mut draws = Draws::new((seed * self.tilt_count + tilt) as u64);
            for world in worlds {
                years.extend((0..years_per_tilt.div_ceil(worlds.len())).map(|_| match world {
                    Some(world) => drawer.year(world, &world.tilts[tilt], &mut draws),
                    None => Year { amounts: [0.0; 2], weight: 1.0 },
                }));
            }
        }
        years
    }

    fn mean_over_worlds(&self, of: impl Fn(&World) -> f64) -> f64 {
        self.worlds.iter().flatten().map(of).sum::<f64>() / self.worlds.len() as f64
    }

    /// The chance that a party bears anything, where one loss above some amount decides it.
    fn known_chance(&self, party: Party) -> Option<f64> {
        let first = self.tower.bands.iter().find(|band| party == Party::Net || band.placed > 0.0)?;
        let starts_there = self.tower.layers.iter().filter(|layer| layer.attachment == first.from);
        let mut deductibles = starts_there.map(|layer| layer.aggregate_deductible);
        let is_decided = match party {
            Party::Ceded => deductibles.any(|own| own == 0.0),
            Party::Net => first.placed < 1.0 || deductibles.any(|own| own > 0.0),
        };
        let chance = |world: &World| {
            let contagion = self.rate_factor.as_ref().map_or(0.0, |factor| world.mean / factor.shape);
            -Count { mean: world.mean, contagion }.log_none(world.loss.log_tail(first.from, Side::Upper).exp()).exp_m1()
        };
        is_decided.then(|| self.mean_over_worlds(chance))
    }

    /// What the cap on the largest loss leaves out of a party's mean, and out of its variance.
    fn beyond_cap(&self, party: Party) -> (f64, f64) {
        let ramps = self.tower.for_one_loss().ramps(party);
        let (mut mean, mut square) = (0.0, 0.0);
        for world in self.worlds.iter().flatten() {
            for ramp in ramps.iter().filter(|ramp| ramp.pays(world.cap) < ramp.top) {
                let paid = ramp.pays(world.cap).max(ramp.base);
                let (from, width) = (ramp.loss_at(paid), (ramp.top - paid) / ramp.slope);
                let cost = ramp.slope * world.loss.layer_cost(from, width);
                mean += world.mean * cost;
                square += world.mean * (ramp.slope.powi(2) * world.loss.layer_square(from, width) + 2.0 * paid * cost);
            }
        }
        let count = self.worlds.len() as f64;
        (mean / count, if mean.is_finite() { square / count } else { mean })
    }

    /// Both parties' samples with their errors, from as many batches as those ask for.
    fn run(&self, control: &Control) -> (Vec<(Sample, f64)>, usize) {
        let (mut batches, mut wanted): (Vec<Vec<Year>>, _) = (Vec::new(), LEAST_BATCHES);
        let known = PARTIES.map(|party| self.known_chance(party));
        loop {
            let done = batches.len();
            batches.extend(control.steps(wanted - done, true, |i| self.years(&self.worlds, YEARS_PER_TILT, done + i)));
            let found = control.map(PARTIES.len(), true, |i| {
                let sample = Sample::new(batches.iter().flatten(), PARTIES[i], known[i]);
                let error = watched_error(&sample, &batches, PARTIES[i], known[i]);
                (sample, error)
            });
            let worst = found.iter().map(|own| own.1).fold(0.0, f64::max);
            if !(worst > WANTED_ERROR) || wanted == MOST_BATCHES || control.stopped() {
                return (found, batches.iter().map(Vec::len).sum());
            }
            wanted = ((SPARE * wanted as f64 * (worst / WANTED_ERROR).powi(2)).ceil() as usize).min(MOST_BATCHES);
        }
    }
}

/// The batches' spread in the chance of exceeding the watched point, read back as an amount. A point well within an
/// atom has no error.
fn watched_error(sample: &Sample, batches: &[Vec<Year>], party: Party, known_chance: Option<f64>) -> f64 {
    /// The amount is read this many standard errors to each side, to see past a nearby atom.
    const SIDEWAYS: f64 = 3.0;
    let point = sample.exceeded_with(WATCHED_TAIL);
    let chance = |batch: &Vec<Year>| {
        let weight_over = |least: f64| -> f64 {
            batch.iter().filter(|year| year.amounts[party as usize] > least).map(|year| year.weight).sum()
        };
        match known_chance {
            Some(known) => known * weight_over(point) / weight_over(0.0).max(f64::MIN_POSITIVE),
            None => weight_over(point) / weight_over(-1.0),
        }
    };
    let (chances, count): (Vec<f64>, _) = (batches.iter().map(chance).collect(), batches.len() as f64);
    let mean = chances.iter().sum::<f64>() / count;
    let error = (chances.iter().map(|own| (own - mean).powi(2)).sum::<f64>() / (count * (count - 1.0))).sqrt();
    let [high, low] = [-SIDEWAYS, SIDEWAYS].map(|side| sample.exceeded_with(WATCHED_TAIL + side * error));
    if high > low {
        (high - low) / (2.0 * SIDEWAYS * point.max(0.5 * high))
    } else {
        0.0
    }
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
    if kept == f64::INFINITY {
        kept
    } else {
        kept + returned
    }
}

fn expected_in_each(tower: &Tower, party: Party, bases: &[Basis], layers: &[LayerMeans]) -> Vec<f64> {
    let own = |(k, basis): (usize, &Basis)| {
        expected(tower, party, basis.loss, basis.count.mean, |i| layers[i].in_scenarios[k])
    };
    bases.iter().enumerate().map(own).collect()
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
    let doubted = scenarios.map_or(Vec::new(), |scenarios| bases(count, scenarios));
    let line = (!is_predictive).then(|| {
        let fit =
            |depth: f64| LINE_FIT * (depth - count.mean.max(1.0).ln() - LINE_DEPTH).max(0.0).mul_add(0.5, 1.0).powi(2);
        Polyline::through(loss, &Knots::within(loss, fit))
    });
    let best = line.as_ref().map(|line| [Basis { loss, line, count }]);
    let simulation = Simulation::new(tower, best.as_ref().map_or(&doubted, |best| best), control);
    let (samples, years) = simulation.run(control);
    let share = |(party, (sample, error)): (Party, (Sample, f64))| {
        let in_scenarios = expected_in_each(tower, party, &doubted, layers);
        let (limit, (beyond, beyond_variance)) = (tower.most(party), simulation.beyond_cap(party));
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
    let simulation = Simulation::new(tower, &bases(count, scenarios), control);
    control.steps(simulation.worlds.len(), true, |i| {
        let sample =
            Sample::new(simulation.years(&simulation.worlds[i..=i], YEARS_PER_SCENARIO, 0).iter(), party, None);
        let quantile = |&survival: &f64| match survival {
            0.0 => tower.most(party),
            1.0 => 0.0,
            _ if survival >= LEAST_TAIL => sample.exceeded_with(survival),
            _ => f64::NAN,
        };
        survivals.iter().map(quantile).collect()
    })
}
