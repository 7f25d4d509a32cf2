//! The ceded and the net quantiles in each scenario, from which their intervals come.
//!
//! Each scenario gets few years. One typical scenario is drawn on the same numbers, and also at length, so its error is
//! known and is taken out of the others'. What is left is small where the scenarios are alike, and elsewhere small
//! beside their spread.

use super::anchors::{amounts_from, counts_beyond};
use super::sample::Sample;
use super::shares::{shape_batch, LEAST_TAIL};
use super::simulation::{Basis, Batch, Simulation};
use super::strata::Mix;
use super::tower::{Tower, PARTIES};
use crate::runtime::Control;
use crate::special::sort_by_number;

/// A scenario draws this many years for its shape, and as many to anchor its tail.
const YEARS: usize = 256;
/// The typical one also draws this many times as many.
const LONG_RUN: usize = 24;
/// The scenarios take turns among so many seeds, so that their errors average out in an interval's end.
const SEEDS: usize = 13;
/// The anchors of a quantile stand at these distances in log probability.
const FLANKS: [f64; 4] = [-0.9, -0.3, 0.3, 0.9];
/// A quantile that is exceeded more often than this needs no anchors.
const ANCHORED_BELOW: f64 = 0.15;
/// A quantile is far from zero if a year pays something this many times as often.
const FAR_FROM_ZERO: f64 = 4.0;

/// A quantile, and whether it is an atom.
type Estimate = (f64, bool);
/// From the drawn years alone, which is better under a light tail, and from the anchors.
type Estimates = [Estimate; 2];

/// The amount that is exceeded with this chance, on log–log paper between the nearest of the rising amounts.
fn between_anchors(amounts: &[f64], chances: &[f64], survival: f64) -> f64 {
    let next = chances.partition_point(|chance| *chance > survival);
    if next == 0 {
        return 0.0;
    }
    // The line from zero suits only a quantile near it. Any other lies on the line of the next two anchors.
    let next = (next + usize::from(next == 1 && chances[0] > FAR_FROM_ZERO * survival)).min(amounts.len() - 1);
    let (&[from, to], &[more, less]) = (&amounts[next - 1..=next], &chances[next - 1..=next]) else { return 0.0 };
    match (more / survival).ln() / (more / less).ln() {
        _ if more <= survival && !(less < more && less > 0.0) => from,
        share if !share.is_finite() || less == 0.0 => to,
        share if from == 0.0 => to * share.min(2.0),
        share => from * (to / from).powf(share.clamp(-1.0, 2.0)),
    }
}

/// Each party's quantiles in one scenario.
fn estimates(
    simulation: &Simulation,
    place: usize,
    survivals: &[f64],
    years: usize,
    seed: usize,
) -> [Vec<Estimates>; 2] {
    let places = place..place + 1;
    let samples = shape_batch(simulation, places.clone(), years, seed).0.map(|points| Sample::new(points, 1.0));
    // Each quantile has anchors of its own, so that it does not depend on which others are asked for.
    let anchors_of = |sample: &Sample, survival: f64| match survival < ANCHORED_BELOW {
        true => amounts_from(sample, FLANKS.iter().map(|step| survival * step.exp())),
        false => Vec::new(),
    };
    let anchors = samples.each_ref().map(|own| survivals.iter().map(|p| anchors_of(own, *p)).collect::<Vec<_>>());
    let amounts = anchors.each_ref().map(|own| {
        let mut all = own.concat();
        all.sort_by(f64::total_cmp);
        all.dedup();
        all
    });
    let (mut chances, mut turns) = (amounts.each_ref().map(|own| vec![0.0; own.len()]), Vec::new());
    let mix = &Mix::of_candidates(simulation.largest_mean);
    simulation.draw(&Batch { places, mix, emphasis: &[], years, seed: SEEDS + 1 + seed }, |_, world, year| {
        simulation.tower.turns_after(year.totals, &mut turns);
        for ((party, amounts), chances) in PARTIES.into_iter().zip(&amounts).zip(&mut chances) {
            let counts = counts_beyond(world, year, party, &turns, amounts);
            chances.iter_mut().zip(counts).for_each(|(chance, count)| *chance += year.weight * count);
        }
    });
    [0, 1].map(|party| {
        let estimate = |(&survival, own): (&f64, &Vec<f64>)| {
            let chance_at = |amount: &f64| chances[party][amounts[party].partition_point(|other| other < amount)];
            let drawn = samples[party].exceeded_with(survival);
            let anchored = match own.len() {
                0 | 1 => drawn,
                _ => between_anchors(own, &own.iter().map(chance_at).collect::<Vec<_>>(), survival),
            };
            [drawn, anchored].map(|found| samples[party].atom_beside(found).map_or((found, false), |atom| (atom, true)))
        };
        survivals.iter().zip(&anchors[party]).map(estimate).collect()
    })
}

/// The scenario whose loss of one year in ten is the median one.
fn typical(simulation: &Simulation) -> usize {
    let worlds = simulation.worlds.iter().enumerate();
    let mut sizes: Vec<(usize, f64)> =
        worlds.filter_map(|(i, world)| world.as_ref().map(|own| (i, own.size_at(0.1 * own.mean.min(1.0))))).collect();
    sort_by_number(&mut sizes, |own| own.1);
    let mut left = 0.5 * simulation.mean(|_| 1.0);
    let passes_half = |place: &usize| {
        left -= simulation.weights[*place];
        left < 0.0
    };
    sizes.into_iter().map(|own| own.0).find(passes_half).unwrap_or(0)
}

/// For each party and each scenario, the amounts that its year exceeds with these probabilities.
pub fn simulated_quantiles(tower: &Tower, bases: &[Basis], survivals: &[f64], control: &Control) -> [Vec<Vec<f64>>; 2] {
    let simulation = Simulation::new(tower, bases, control);
    let (typical, count) = (typical(&simulation), bases.len());
    let runs = control.steps(1 + SEEDS + count, true, |run| match run.checked_sub(1 + SEEDS) {
        Some(place) => estimates(&simulation, place, survivals, YEARS, place % SEEDS),
        None if run == 0 => estimates(&simulation, typical, survivals, LONG_RUN * YEARS, SEEDS),
        None => estimates(&simulation, typical, survivals, YEARS, run - 1),
    });
    PARTIES.map(|party| {
        let error = |i: usize, kind: usize| {
            let at = |run: &[Vec<Estimates>; 2]| run[party as usize][i][kind].0;
            runs.iter().take(1 + SEEDS).map(|run| (at(run) - at(&runs[0])).powi(2)).sum::<f64>()
        };
        let steadier: Vec<usize> = (0..survivals.len()).map(|i| usize::from(error(i, 1) <= error(i, 0))).collect();
        let at = |run: usize, i: usize| runs[run][party as usize][i][steadier[i]];
        let quantile = |place: usize, i: usize| {
            let ((own, is_atom), long, short) = (at(1 + SEEDS + place, i), at(0, i).0, at(1 + place % SEEDS, i).0);
            // The error of the typical scenario says less of one that lies far from it, on either side.
            let likeness = if is_atom || own == 0.0 { 0.0 } else { own.min(short) / own.max(short) };
            match survivals[i] {
                0.0 => tower.most(party),
                1.0 => 0.0,
                LEAST_TAIL.. if likeness > 0.0 => {
                    (own * (1.0 + likeness * (long / short - 1.0))).min(tower.most(party))
                }
                LEAST_TAIL.. => own.min(tower.most(party)),
                _ => f64::NAN,
            }
        };
        let places = 0..runs.len().saturating_sub(1 + SEEDS);
        places.map(|place| (0..survivals.len()).map(|i| quantile(place, i)).collect()).collect()
    })
}
