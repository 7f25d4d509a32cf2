//! The ladder of thresholds, and the curve that averages over it.

use super::tail::hazard;
use super::{body, Band, Part, Tail};
use crate::data::{atoms, Prepared};
use crate::runtime::Control;

/// The lowest threshold leaves this share of the losses beyond it, and each further one half as many.
const WIDEST_SHARE: f64 = 0.25;
const RUNGS: i32 = 5;
/// In a large sample it leaves this many times √n, so that the tail's own error shrinks with the sampling error.
const PER_ROOT: f64 = 12.0;
/// In a small one it leaves up to half of the losses, to reach this many.
const WISHED_FOR: f64 = 40.0;
const LEAST_IN_TAIL: f64 = 10.0;
/// The cuts that must lie beyond a threshold: 5 distinct losses, or 2 closed bands.
const LEAST_CUTS: (usize, usize) = (4, 2);

/// A tail is left out, with those below it, if a higher one explains its own losses better by this log-likelihood.
/// Chance gives that in under 1% of samples; a stricter test made prices worse.
const REFUTING: f64 = 7.0;

/// An amount with a probability of its own.
#[derive(Clone, Copy)]
pub struct Settlement {
    pub amount: f64,
    pub probability: f64,
    pub losses: f64,
}

pub struct Average {
    pub bands: Vec<Band>,
    pub atoms: Vec<Settlement>,
    pub tails: Vec<Tail>,
    /// The amount above which no loss was recorded.
    pub ceiling: f64,
}

pub struct TooFew {
    pub losses: f64,
    pub distinct: usize,
}

/// The thresholds among `cuts`, which come with the losses beyond them.
fn ladder(cuts: &[(f64, f64)], total: f64) -> Vec<f64> {
    let widest = (WIDEST_SHARE * total).min(PER_ROOT * total.sqrt()).max(WISHED_FOR.min(0.5 * total));
    let counts = (0..RUNGS).map(|rung| widest / 2f64.powi(rung)).enumerate();
    let counts = counts.take_while(|&(rung, count)| rung == 0 || count >= LEAST_IN_TAIL);
    let leaving = |count: f64| cuts[cuts.partition_point(|cut| cut.1 * (1.0 + 1e-9) >= count).saturating_sub(1)].0;
    let mut thresholds: Vec<f64> = counts.map(|(_, count)| leaving(count)).collect();
    thresholds.dedup();
    thresholds
}

impl Average {
    pub fn new(data: &Prepared, amounts: &[f64], control: &Control) -> Result<Self, TooFew> {
        let (sample, masses) = (&data.full, body::masses(data, control));
        let logs: Vec<f64> = amounts.iter().map(|&amount| sample.unit.log(amount)).collect();
        let parted = (!amounts.is_empty()).then(|| atoms::part(sample, &logs));
        let others = parted.as_ref().map_or(sample, |parted| &parted.others);
        let steps = body::steps(&masses, others, &logs);
        let cuts = body::cuts(others, &steps);
        let (losses, reserved) = (
            steps.iter().map(|step| step.losses).sum::<f64>(),
            if others.exact().y.is_empty() { LEAST_CUTS.1 } else { LEAST_CUTS.0 },
        );
        if cuts.len() <= reserved || losses * (1.0 + 1e-9) < LEAST_IN_TAIL {
            return Err(TooFew { losses, distinct: cuts.len() + 1 });
        }
        let thresholds = ladder(&cuts[..cuts.len() - reserved], sample.total);
        let tail = |i: usize| {
            let beyond = &steps[steps.partition_point(|step| step.y <= thresholds[i])..];
            Tail::new(others, thresholds[i], beyond.iter().map(|step| step.mass).sum())
        };
        let settlement = |(j, &amount): (usize, &f64)| {
            parted.as_ref().map(|parted| Settlement {
                amount,
                probability: parted.probabilities[j],
                losses: parted.losses[j],
            })
        };
        let mut tails = control.steps(thresholds.len(), true, tail);
        let is_refuted = |i: &usize| tails[i + 1..].iter().any(|higher| tails[*i].shortfall(higher, others) > REFUTING);
        let lowest = (0..tails.len()).rev().find(is_refuted).map_or(0, |i| i + 1);
        tails.drain(..lowest);
        Ok(Self {
            bands: body::bands(others, &steps, &cuts, &thresholds),
            atoms: amounts.iter().enumerate().filter_map(settlement).collect(),
            tails,
            ceiling: sample.unit.amount(data.window.1),
        })
    }

    /// The share of a tail that could be recorded.
    pub(super) fn recorded(&self, threshold: f64, index: f64, curvature: f64) -> f64 {
        -(-index * hazard(curvature, (self.ceiling / threshold).ln())).exp_m1()
    }

    /// The parts other than the atoms, with their probabilities per recorded loss.
    pub fn parts(&self) -> Vec<(f64, Part)> {
        let share = 1.0 / self.tails.len() as f64;
        let users = |band: &Band| self.tails.iter().filter(|tail| band.ends.1 <= tail.threshold).count() as f64;
        let bands = self.bands.iter().map(|band| (share * users(band) * band.probability, band.part()));
        let whole = |tail: &Tail| tail.probability / self.recorded(tail.threshold, tail.index, tail.curvature);
        bands.chain(self.tails.iter().map(|tail| (share * whole(tail), tail.part()))).collect()
    }
}
