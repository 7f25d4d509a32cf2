//! The losses by rank, counted from the largest, apart from the ties that get a probability of their own.

use super::masses::Masses;
use crate::data::ties::{self, ROUNDING_NOISE};
use crate::data::Sample;

/// A tie starts to become an atom at this share of the losses that would make it stand out, and is all atom as far
/// above. One loss more or less then changes little.
const FAINTEST_ATOM: f64 = 0.8;

/// An amount with a probability of its own.
#[derive(Clone, Copy)]
pub struct Settlement {
    pub amount: f64,
    pub probability: f64,
    pub losses: f64,
}

/// Each tie that stands out, as y, with the share of its losses that is an atom.
pub fn atom_shares(sample: &Sample) -> Vec<(f64, f64)> {
    let share = |standing: f64| ((standing - FAINTEST_ATOM) / (2.0 - 2.0 * FAINTEST_ATOM)).min(1.0);
    ties::standings(sample.exact(), sample.total, FAINTEST_ATOM)
        .into_iter()
        .map(|tie| (tie.y, share(tie.standing)))
        .collect()
}

/// Takes the atoms' shares out of the masses.
pub fn settle(masses: &mut Masses, shares: &[(f64, f64)], sample: &Sample) -> Vec<Settlement> {
    let settlement = |&(y, share): &(f64, f64)| {
        let mut found = Settlement { amount: sample.unit.amount(y), probability: 0.0, losses: 0.0 };
        let first = masses.y.partition_point(|own| *own < y - ROUNDING_NOISE);
        for i in first..masses.y.partition_point(|own| *own <= y + ROUNDING_NOISE) {
            found.probability += share * masses.mass[i];
            found.losses += share * masses.losses[i];
            [&mut masses.mass, &mut masses.losses, &mut masses.exact].into_iter().for_each(|own| own[i] *= 1.0 - share);
        }
        found
    };
    shares.iter().map(settlement).filter(|own| own.probability > 0.0).collect()
}

/// A point, or the part of one that lies between two ranks.
pub struct Step {
    pub y: f64,
    pub mass: f64,
    pub losses: f64,
    pub exact: f64,
}

pub struct Steps {
    y: Vec<f64>,
    exact: Vec<f64>,
    /// The losses and the mass from each point on, and a last zero.
    ranks: Vec<f64>,
    onward: Vec<f64>,
}

impl Steps {
    pub fn new(Masses { y, mass, losses, exact }: Masses) -> Self {
        let summed = |mut values: Vec<f64>| {
            (1..values.len()).rev().for_each(|i| values[i - 1] += values[i]);
            values.push(0.0);
            values
        };
        Self { y, exact, ranks: summed(losses), onward: summed(mass) }
    }

    pub fn losses(&self) -> f64 {
        self.ranks[0]
    }

    /// The losses above y.
    pub fn rank_of(&self, y: f64) -> f64 {
        self.ranks[self.y.partition_point(|own| *own <= y)]
    }

    /// The last point whose losses reach beyond a rank.
    fn place(&self, rank: f64) -> usize {
        self.ranks.partition_point(|own| *own > rank).max(1) - 1
    }

    /// The mass of this many of the largest losses, with all that lies beyond them.
    pub fn mass_to(&self, rank: f64) -> f64 {
        let i = self.place(rank);
        let share = ((rank - self.ranks[i + 1]) / (self.ranks[i] - self.ranks[i + 1])).min(1.0);
        self.onward[i + 1] + share * (self.onward[i] - self.onward[i + 1])
    }

    /// The losses between two ranks, largest first.
    pub fn between(&self, first: f64, last: f64) -> impl Iterator<Item = Step> + '_ {
        let places = (0..=self.place(first)).rev().take_while(move |&i| self.ranks[i + 1] < last);
        let step = move |i: usize| {
            let losses = self.ranks[i].min(last) - self.ranks[i + 1].max(first);
            let share = losses / (self.ranks[i] - self.ranks[i + 1]);
            Step {
                y: self.y[i],
                mass: share * (self.onward[i] - self.onward[i + 1]),
                losses,
                exact: share * self.exact[i],
            }
        };
        places.map(step).filter(|step| step.losses > 0.0)
    }

    /// The y that leaves this many losses above it: midway between two, or on a tie.
    pub fn y_at(&self, rank: f64) -> f64 {
        let near = || self.between((rank - 0.5).min(self.losses() - 1.0).max(0.0), rank + 0.5);
        let (first, total) = (near().next().map_or(0.0, |step| step.y), near().map(|step| step.losses).sum::<f64>());
        first + near().map(|step| step.losses * (step.y - first)).sum::<f64>() / total
    }

    /// The range of the points that hold losses.
    pub fn ends(&self) -> (f64, f64) {
        let lowest = self.ranks.partition_point(|own| *own >= self.losses()).max(1) - 1;
        (self.y[lowest.min(self.y.len() - 1)], self.y[self.place(0.0)])
    }
}
