//! The chances of exceeding a few amounts, with each year's largest loss integrated out.
//!
//! Any year is a lesser one and a loss that is larger than all of its own. So a drawn year counts for the expected
//! number of such losses that would take it beyond the amount, as in Asmussen and Kroese's estimator. Under a heavy
//! tail that varies far less than whether the year itself got there.

use super::sample::{Sample, BESIDE, ROW_STEP};
use super::simulation::{Batch, Simulation};
use super::strata::Mix;
use super::tower::{Party, Turn};
use super::world::World;
use super::years::Year;
use crate::runtime::Control;
use crate::scenarios::SCENARIOS;

/// The tail probability of the point whose error is watched and stated.
const WATCHED_TAIL: f64 = 0.005;
/// Anchors flank it at these distances in log probability, as multiples of the table's step.
const FLANKS: [f64; 9] = [2.4, 1.5, 0.9, 0.4, 0.0, -0.4, -0.9, -1.5, -2.4];
/// They close in, down to this share of those distances, where the point is so near zero that its digits need it.
const CLOSEST_FLANKS: f64 = 0.3;
/// The other anchors' tail probabilities: the usual return periods, and enough between to draw a line through.
const OTHER_TAILS: [f64; 18] =
    [0.1, 0.04, 0.02, 0.014, 0.01, 0.007, 0.004, 0.003, 0.002, 0.0014, 0.001, 5e-4, 2e-4, 1e-4, 5e-5, 2e-5, 4e-6, 1e-6];
/// A chance with a larger relative error is no better than the sample's own: in the body, and beyond it.
const LOOSEST_IN_BODY: f64 = 0.006;
const LOOSEST_IN_TAIL: f64 = 0.015;
const BODY_ENDS: f64 = 0.02;
/// The years of the trial that chooses the tilt, and of each batch after it.
const TRIAL_YEARS: usize = 16 * SCENARIOS;
const BATCH_YEARS: usize = 4 * SCENARIOS;
/// The trial knows a world from a few years, so none gets more than this many times its even share.
const MOST_EMPHASIS: usize = 32;
/// Batches are added until the watched point's standard error is this share of it, so that 0.5% is five errors away.
const WANTED_ERROR: f64 = 0.001;
/// Fewer batches would not tell their own error. The most take a few seconds.
const LEAST_BATCHES: usize = 24;
const MOST_BATCHES: usize = 2000;
/// A round multiplies the batches by a factor between these, as the error that asks for them is itself uncertain.
const LEAST_GROWTH: f64 = 1.25;
const MOST_GROWTH: f64 = 4.0;
/// The error is read as an amount this many standard errors to each side, to see past a nearby atom.
const SIDEWAYS: f64 = 3.0;
/// These years' seeds follow those of the sample's.
const FIRST_SEED: usize = 1000;

pub struct Anchors {
    /// Amounts with their chances of being exceeded, rising from zero.
    pub each: Vec<(f64, f64)>,
    /// The standard error of the 99.5% point, as a share of it.
    pub error: f64,
    pub years: usize,
}

/// For each of the rising amounts, the expected number of larger losses that would take a year beyond it.
pub fn counts_beyond<'a>(
    world: &'a World,
    year: &'a Year,
    party: Party,
    turns: &'a [Turn],
    amounts: &'a [f64],
) -> impl Iterator<Item = f64> + 'a {
    let (mut loss, mut borne, mut slope) = (0.0, year.amounts[party as usize], party.share_of(0.0));
    let mut onward = turns.iter().peekable();
    amounts.iter().map(move |&amount| {
        while let Some(turn) = onward.next_if(|turn| borne + slope * (turn.loss - loss) <= amount) {
            (borne, loss, slope) = (borne + slope * (turn.loss - loss), turn.loss, party.share_of(turn.placed));
        }
        let rank = match if borne > amount { 0.0 } else { loss + (amount - borne) / slope } {
            needed if needed < year.largest => year.first_rank,
            needed if needed < f64::INFINITY => world.rank_of(needed).min(year.first_rank),
            _ => 0.0,
        };
        year.rate * rank
    })
}

/// How to spend years on a party's 99.5% point.
pub struct Plan {
    mix: Mix,
    /// For each world. The few scenarios with the heaviest tails hold most of the chance, and so of its error.
    emphasis: Vec<usize>,
    trial_years: usize,
}

impl Plan {
    /// The tilt under which the estimate would vary least, and Neyman's allocation among the worlds, both judged from
    /// years drawn under all the tilts.
    pub fn new(simulation: &Simulation, party: Party, sample: &Sample) -> Self {
        let (worlds, candidates) = (&simulation.worlds, Mix::of_candidates(simulation.largest_mean));
        let amount = sample.exceeded_with(WATCHED_TAIL * ROW_STEP.exp());
        let (mut by_tilt, mut by_world) = (vec![0.0; candidates.ranks.len()], vec![0.0; worlds.len()]);
        let (trial, mut turns) = (
            Batch {
                places: simulation.all_places(),
                mix: &candidates,
                emphasis: &[],
                years: TRIAL_YEARS,
                seed: FIRST_SEED,
            },
            Vec::new(),
        );
        let trial_years = simulation.draw(&trial, |place, world, year| {
            simulation.tower.turns_after(year.totals, &mut turns);
            let count: f64 = counts_beyond(world, year, party, &turns, &[amount]).sum();
            by_world[place] += simulation.weights[place] * year.weight * count * count;
            for (square, ratio) in by_tilt.iter_mut().zip(year.ratios) {
                *square += year.weight * count * count / Mix::ratio_if_chosen(*ratio);
            }
        });
        let best = (0..by_tilt.len()).min_by(|a, b| by_tilt[*a].total_cmp(&by_tilt[*b]));
        let usual = by_world.iter().map(|square| square.sqrt()).sum::<f64>() / worlds.len() as f64;
        let times = |square: &f64| ((square.sqrt() / usual).round() as usize).clamp(1, MOST_EMPHASIS);
        Self { mix: candidates.chosen(best.unwrap_or(0)), emphasis: by_world.iter().map(times).collect(), trial_years }
    }
}

/// One batch's estimates, and its number of years.
fn chances(simulation: &Simulation, batch: &Batch, party: Party, amounts: &[f64]) -> (Vec<f64>, usize) {
    let (mut found, mut turns) = (vec![0.0; amounts.len()], Vec::new());
    let years = simulation.draw(batch, |_, world, year| {
        simulation.tower.turns_after(year.totals, &mut turns);
        let counts = counts_beyond(world, year, party, &turns, amounts);
        found.iter_mut().zip(counts).for_each(|(chance, count)| *chance += year.weight * count);
    });
    (found, years)
}

/// In rising order, from zero. Each lies just above a drawn amount, and just below it too if that is an atom.
pub fn amounts_from(sample: &Sample, tails: impl Iterator<Item = f64>) -> Vec<f64> {
    let drawn = tails.map(|tail| sample.exceeded_with(tail));
    let beside = |amount: f64| {
        let (below, above) = (amount * (1.0 - BESIDE), amount * (1.0 + BESIDE));
        sample.is_tied_at(amount).then_some(below).into_iter().chain([above])
    };
    let mut amounts: Vec<f64> = drawn.flat_map(beside).chain([0.0]).collect();
    amounts.sort_by(f64::total_cmp);
    amounts.dedup();
    amounts
}

/// Each anchor's mean chance over the batches, and its standard error.
fn pooled(batches: &[Vec<f64>], anchors: usize) -> (Vec<f64>, Vec<f64>) {
    let count = batches.len() as f64;
    let own = |i: usize| {
        let mean = batches.iter().map(|batch| batch[i]).sum::<f64>() / count;
        let squares: f64 = batches.iter().map(|batch| (batch[i] - mean).powi(2)).sum();
        (mean, (squares / (count * (count - 1.0))).sqrt())
    };
    (0..anchors).map(own).unzip()
}

/// The error in the chance nearest to the watched one, read back as a share of the amount. A point well within an atom
/// has none.
fn watched_error(amounts: &[f64], means: &[f64], errors: &[f64]) -> f64 {
    let amount_at = |tail: f64| match means.partition_point(|mean| *mean > tail) {
        0 => 0.0,
        i if i == amounts.len() => amounts[i - 1],
        i => amounts[i - 1] + (amounts[i] - amounts[i - 1]) * (means[i - 1] - tail) / (means[i - 1] - means[i]),
    };
    let distance = |i: &usize| (means[*i] / WATCHED_TAIL).ln().abs();
    let nearest = (0..amounts.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
    let spread = errors[nearest] / means[nearest].max(WATCHED_TAIL);
    match [-SIDEWAYS, 0.0, SIDEWAYS].map(|side| amount_at(WATCHED_TAIL * (side * spread).exp())) {
        [high, point, low] if high > low => (high - low) / (2.0 * SIDEWAYS * point.max(0.5 * high)),
        _ => 0.0,
    }
}

impl Anchors {
    /// At the amounts that a first sample points to.
    pub fn new(simulation: &Simulation, party: Party, sample: &Sample, plan: &Plan, control: &Control) -> Self {
        let closeness = (1.0 - WATCHED_TAIL / sample.chance_of_any()).clamp(CLOSEST_FLANKS, 1.0);
        let flanking = FLANKS.map(|steps| WATCHED_TAIL * (closeness * steps * ROW_STEP).exp());
        let amounts = amounts_from(sample, flanking.into_iter().chain(OTHER_TAILS));
        let (mut batches, mut wanted, mut years) = (Vec::new(), LEAST_BATCHES, plan.trial_years);
        let Plan { mix, emphasis, .. } = plan;
        loop {
            let seed = FIRST_SEED + 1 + batches.len();
            let batch = |i: usize| {
                let batch =
                    Batch { places: simulation.all_places(), mix, emphasis, years: BATCH_YEARS, seed: seed + i };
                chances(simulation, &batch, party, &amounts)
            };
            for (found, drawn) in control.steps(wanted - batches.len(), true, batch) {
                batches.push(found);
                years += drawn;
            }
            let (means, errors) = pooled(&batches, amounts.len());
            let error = watched_error(&amounts, &means, &errors);
            if !(error > WANTED_ERROR) || wanted == MOST_BATCHES || control.stopped() {
                let loosest = |chance: f64| if chance > BODY_ENDS { LOOSEST_IN_BODY } else { LOOSEST_IN_TAIL };
                let is_close = |i: &usize| errors[*i] < loosest(means[*i]) * means[*i].min(1.0 - means[*i]);
                let is_flank = |i: &usize| (means[*i] / WATCHED_TAIL).ln().abs() < FLANKS[0] * ROW_STEP;
                let each = (0..amounts.len()).filter(|i| is_close(i) || is_flank(i)).map(|i| (amounts[i], means[i]));
                return Self { each: each.collect(), error, years };
            }
            let growth = (error / WANTED_ERROR).powi(2).clamp(LEAST_GROWTH, MOST_GROWTH);
            wanted = ((wanted as f64 * growth) as usize).min(MOST_BATCHES);
        }
    }
}
