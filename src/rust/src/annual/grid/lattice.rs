//! The years that are not summed exactly, on one grid.
//!
//! Payments are cut off at the grid's span, which changes nothing within it, so the tail may be as heavy as it likes.

use super::discretise::{shifts, Tails, SIDE};
use super::transform::{exp_m1, Tilt, Transform, PADDING};
use crate::annual::count::Count;
use crate::annual::exact::{AtomTotals, Reading, Year};
use realfft::num_complex::Complex64;

/// Nodes beyond the span, for interpolation and for the spread of a payment that is cut off.
const MARGIN: usize = 20;
/// The error of a probability from rounding before the tilt is undone, as measured, with a margin.
const ROUNDING: f64 = 5e-16;

pub struct Lattice {
    pub cells: usize,
    pub step: f64,
    pub tilt: Tilt,
    /// The first node's number.
    first: f64,
    /// The probability of these years.
    mass: f64,
    /// From two nodes before the first.
    nodes: Vec<Reading>,
    /// The error of a probability from rounding and wrap-around.
    pub noise: f64,
}

/// The count's generating function at one less the shortfall, times exp(shift), less one.
fn generating_m1(count: Count, shortfall: Complex64, shift: Complex64) -> Complex64 {
    exp_m1(count.log_generating(shortfall) + shift)
}

/// The generating function of the listed sums times exp(shift), less one.
fn listed(sums: &AtomTotals, count: Count, others: f64, shortfall: Complex64, shift: Complex64) -> Complex64 {
    match &sums.terms {
        None => generating_m1(count, others + shortfall, shift),
        Some(terms) if terms.is_empty() => (-1.0).into(),
        Some(terms) => {
            let one = 1.0 - others - shortfall;
            exp_m1(terms.iter().rev().fold(Complex64::default(), |sum, term| sum * one + term).ln() + shift)
        }
    }
}

/// The generating function of the remaining years, from the shortfalls of the atoms and of the other payments.
fn remainder(year: &Year, atoms: Complex64, others: Complex64, shift: Complex64) -> Complex64 {
    let (count, share) = (year.count, year.severity.continuous);
    let atoms_only = listed(&year.atoms_only, count, share, atoms, shift);
    let beside_one = match (&year.atoms_only.terms, &year.beside_one.terms) {
        // The derivative of a whole generating function follows from the function.
        (None, None) => (atoms_only + 1.0) / (1.0 + count.contagion * (share + atoms)),
        _ => listed(&year.beside_one, count.of_others(), share, atoms, shift) + 1.0,
    };
    generating_m1(count, atoms + others, shift) - atoms_only - count.mean * (share - others) * beside_one
}

/// The probability of the remaining years less their generating function, counted from the node `first`.
fn shortfall(year: &Year, transform: &Transform, step: f64, first: f64, mass: f64) -> Vec<Complex64> {
    let (severity, empty) = (year.severity, || Tails::empty(transform.length / PADDING + MARGIN));
    let continuous = empty().with_continuous(severity, step);
    if year.lists_nothing() {
        let mut all = transform.shortfall(continuous.with_atoms(severity, step));
        for (k, own) in all.iter_mut().enumerate() {
            *own = mass - 1.0 - generating_m1(year.count, *own, first * transform.rate(k));
        }
        return all;
    }
    let mut others = transform.shortfall(continuous);
    let atoms = (!severity.atoms.is_empty()).then(|| transform.shortfall(empty().with_atoms(severity, step)));
    for (k, own) in others.iter_mut().enumerate() {
        let atoms = atoms.as_ref().map_or(Complex64::default(), |atoms| atoms[k]);
        *own = mass - remainder(year, atoms, *own, first * transform.rate(k));
    }
    others
}

impl Lattice {
    /// The grid from the year's floor, of `cells` steps.
    pub fn new(year: &Year, step: f64, cells: usize, tilt: Tilt) -> Self {
        let (transform, first, nothing) =
            (Transform::of(cells, tilt), (year.floor / step).floor(), Complex64::default());
        let (mass, length) = (remainder(year, nothing, nothing, nothing).re, transform.length);
        let tilted = transform.tilted_tails(shortfall(year, &transform, step, first, mass));
        // The shares spill a little probability below the first node, and it wraps to the end.
        let spill = |j: usize| tilted[length - j] * transform.damping[j];
        let above = tilted.iter().zip(&transform.damping).map(|(value, tilt)| value / tilt).take(cells + MARGIN / 2);
        let tails: Vec<f64> = (1..2 * SIDE).rev().map(|j| mass + spill(j)).chain(above).collect();
        let mut sum = (SIDE..cells / 2).map(spill).sum::<f64>() - (SIDE - 1) as f64 * mass;
        // A node's probability is the density there times the step, so sums over nodes need Euler and Maclaurin's
        // end corrections.
        let node = |near: &[f64]| {
            let pair = |j: usize| near[j] + near[5 - j];
            let survival = (802.0 * pair(2) - 93.0 * pair(1) + 11.0 * pair(0)) / 1440.0;
            let limited_mean = step * (sum + (23.0 * (near[3] - near[2]) + near[1] - near[4]) / 240.0);
            sum += near[3];
            Reading { survival, limited_mean }
        };
        let nodes = tails.windows(2 * SIDE).map(node).collect();
        let magnified = (tilt.strength() / PADDING as f64).exp();
        let rounding = ROUNDING * magnified * year.reach * (1.0 + 3.0 * first / cells as f64);
        // No more wraps around than lies one span short of the transform's end.
        let wrapped = if tilt == Tilt::Gentle { tilted[length - cells].abs() / magnified } else { 0.0 };
        Self { cells, step, tilt, first, mass, nodes, noise: rounding + wrapped }
    }

    /// These years' share, at an amount within the span.
    pub fn at(&self, x: f64) -> Reading {
        let place = x / self.step - self.first;
        if place < 0.0 {
            return Reading { survival: self.mass, limited_mean: self.mass * x };
        }
        let cell = (place as usize).min(self.nodes.len() - 2 * SIDE);
        let near = &self.nodes[cell..cell + 2 * SIDE];
        let mut found = near[SIDE - 1];
        for (j, shift) in shifts(place - cell as f64).into_iter().enumerate() {
            found.survival += shift * (near[j + 1].survival - near[j].survival);
            found.limited_mean += shift * (near[j + 1].limited_mean - near[j].limited_mean);
        }
        found.limited_mean += self.mass * self.first * self.step;
        found
    }
}
