//! Parts the losses at some fixed amounts from the others, which a model then describes.
//!
//! The atoms' probabilities come from the product-limit estimate, so they owe nothing to the model.

use super::ties::ROUNDING_NOISE;
use super::{empirical, Bin, Sample, Stratum, Weighted};
use crate::composite::Range;

pub struct Parted {
    pub others: Sample,
    /// Of each atom, per loss within the widest truncation window.
    pub probabilities: Vec<f64>,
    pub losses: Vec<f64>,
    /// What the choice between the atoms and the rest adds to a negative log-likelihood.
    pub nll: f64,
}

/// `atoms` are y.
pub fn part(sample: &Sample, atoms: &[f64]) -> Parted {
    part_shares(sample, &atoms.iter().map(|&y| (y, 1.0)).collect::<Vec<_>>())
}

/// The same, where each atom takes only a share of the losses at its y.
pub fn part_shares(sample: &Sample, atoms: &[(f64, f64)]) -> Parted {
    let atom_at = |y: f64| atoms.iter().position(|atom| (y - atom.0).abs() <= ROUNDING_NOISE);
    let (masses, mut probabilities) = (empirical::masses(sample), vec![0.0; atoms.len()]);
    // The mass of the other losses from each point on, then that of all.
    let mut onward = vec![(0.0, 0.0); masses.y.len() + 1];
    for i in (0..masses.y.len()).rev() {
        let (mass, atom) = (masses.weights[i], atom_at(masses.y[i]));
        atom.into_iter().for_each(|j| probabilities[j] += atoms[j].1 * mass);
        onward[i] = (onward[i + 1].0 + mass * atom.map_or(1.0, |j| 1.0 - atoms[j].1), onward[i + 1].1 + mass);
    }
    let within = |range: Range| {
        let from = onward[masses.y.partition_point(|&y| y < range.0)];
        let to = onward[masses.y.partition_point(|&y| y <= range.1)];
        (from.0 - to.0, from.1 - to.1)
    };
    let (mut losses, mut nll) = (vec![0.0; atoms.len()], 0.0);
    let mut without_atoms = |stratum: &Stratum| {
        let (mut exact, (others, all)) = (Weighted::default(), within(stratum.window.range));
        for (y, weight) in stratum.exact.pairs() {
            let Some(j) = atom_at(y) else {
                exact.push(y, weight);
                continue;
            };
            exact.push(y, (1.0 - atoms[j].1) * weight);
            losses[j] += atoms[j].1 * weight;
            nll -= weight * (probabilities[j] / all).ln();
        }
        // A loss censored below an atom may be that atom, so only a share of it is left.
        let share = |bin: &Bin| match within((bin.range.0 + 2.0 * ROUNDING_NOISE, bin.range.1)) {
            (others, all) if all > 0.0 => Bin { weight: bin.weight * others / all, ..*bin },
            _ => *bin,
        };
        let left = Stratum::new(stratum.window.range, exact, stratum.intervals.iter().map(share).collect());
        nll -= if others > 0.0 { left.window.weight * (others / all).ln() } else { 0.0 };
        left
    };
    let strata = sample.strata.iter().map(&mut without_atoms).collect();
    Parted { others: Sample::from_strata(sample.unit, strata), probabilities, losses, nll }
}
