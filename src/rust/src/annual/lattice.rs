//! The years that are not summed exactly, on one grid, by the FFT.
//!
//! Each payment is shared among its four nearest nodes so that its mean, and its next two moments, are kept.
//! Sharing between two would add variance with every loss, and need a grid a thousand times finer. Payments are
//! cut off at the grid's span, which changes nothing within it, so the tail may be as heavy as it likes.

use super::count::Count;
use super::panel::EXACT_POINTS;
use super::severity::Severity;
use super::sums::Sums;
use super::year::{Reading, Year};
use crate::special::legendre;
use realfft::num_complex::Complex64;
use realfft::RealFftPlanner;
use std::f64::consts::TAU;
use std::rc::Rc;

/// The transform is this many times as long as the grid, so that undoing the tilt magnifies rounding little.
const PADDING: usize = 4;
/// What wraps around is damped by exp(−24), and rounding is magnified by at most exp(24 / 4).
const TILT: f64 = 24.0;
/// Nodes beyond the span, for interpolation and for the spread of a payment that is cut off.
const MARGIN: usize = 12;
/// Three Gauss points are exact to rounding on this share of a panel.
const NARROW: f64 = 1.0 / 16.0;
/// The error of a probability from rounding, as measured, with a margin.
const ROUNDING: f64 = 2e-13;

/// What the grids of one size have in common.
struct Shared {
    /// The tilt at each node.
    damping: Vec<f64>,
    /// 1 − z at each frequency, where z is the tilted root of unity.
    gaps: Vec<Complex64>,
}

pub struct Transforms {
    planner: RealFftPlanner<f64>,
    shared: Vec<Rc<Shared>>,
}

pub struct Lattice {
    pub cells: usize,
    pub step: f64,
    /// The first node's number.
    first: f64,
    /// The probability of these years.
    mass: f64,
    /// From the node before the first.
    nodes: Vec<Reading>,
    /// The error of a probability from rounding.
    pub noise: f64,
}

fn exp_m1(w: Complex64) -> Complex64 {
    if w.re < -40.0 {
        return (-1.0).into();
    }
    let (grown, (sin, cos)) = (w.re.exp_m1(), (0.5 * w.im).sin_cos());
    Complex64::new(grown - 2.0 * sin * sin * (1.0 + grown), 2.0 * sin * cos * (1.0 + grown))
}

/// −log z at the k-th frequency of a transform of this length.
fn rate(k: usize, length: usize) -> Complex64 {
    Complex64::new(TILT, TAU * k as f64) / length as f64
}

impl Transforms {
    pub fn new() -> Self {
        Self { planner: RealFftPlanner::new(), shared: Vec::new() }
    }

    fn shared(&mut self, length: usize) -> Rc<Shared> {
        if let Some(known) = self.shared.iter().find(|known| known.gaps.len() == length / 2 + 1) {
            return known.clone();
        }
        let made = Rc::new(Shared {
            damping: (0..length / PADDING + 2 * MARGIN).map(|j| (-TILT * j as f64 / length as f64).exp()).collect(),
            gaps: (0..=length / 2).map(|k| -exp_m1(-rate(k, length))).collect(),
        });
        self.shared.push(made.clone());
        made
    }

    /// The probability of some payments less their generating function, from their `tails`.
    fn shortfall(&mut self, tails: &[f64], length: usize) -> Vec<Complex64> {
        let (shared, mut input) = (self.shared(length), vec![0.0; length]);
        let mut output = vec![Complex64::default(); length / 2 + 1];
        input[length - 1] = tails[0] / shared.damping[1];
        input.iter_mut().zip(&tails[1..]).zip(&shared.damping).for_each(|((slot, tail), tilt)| *slot = tail * tilt);
        self.planner.plan_fft_forward(length).process(&mut input, &mut output).expect("the lengths agree");
        output.iter_mut().zip(&shared.gaps).for_each(|(value, gap)| *value *= gap);
        output
    }

    fn inverse(&mut self, mut spectrum: Vec<Complex64>) -> Vec<f64> {
        let length = 2 * (spectrum.len() - 1);
        let mut output = vec![0.0; length];
        (spectrum[0].im, spectrum[length / 2].im) = (0.0, 0.0);
        self.planner.plan_fft_inverse(length).process(&mut spectrum, &mut output).expect("the lengths agree");
        output
    }
}

/// The probability on the nodes beyond each node, from the one before zero, of the payments that are no atoms.
fn continuous_tails(severity: &Severity, step: f64, cells: usize) -> Vec<f64> {
    let mut tails = vec![0.0; cells + 2];
    for panel in &severity.panels {
        let (from, to) = (panel.from / step, panel.to / step);
        let rule = if NARROW * (to - from) > 1.0 { legendre::rule::<3>() } else { legendre::rule::<EXACT_POINTS>() };
        for cell in from as usize..cells.min(to.ceil() as usize) {
            let start = (from - cell as f64).max(0.0);
            let width = (to - cell as f64).min(1.0) - start;
            for (node, weight) in rule {
                let t = start + width * node;
                let value = width * weight * panel.at((cell as f64 + t) * step);
                // The slopes of the cubic shares that lie beyond the node before and the node after.
                let (before, after) = (0.5 * t * t - t + 1.0 / 3.0, 0.5 * t * t - 1.0 / 6.0);
                tails[cell] += value * before;
                tails[cell + 1] += value * (1.0 - before - after);
                tails[cell + 2] += value * after;
            }
        }
    }
    tails
}

/// The same of the atoms.
fn atom_tails(severity: &Severity, step: f64, cells: usize) -> Vec<f64> {
    let mut tails = vec![0.0; cells + 3];
    for (amount, mass) in &severity.atoms {
        let place = (amount / step).min(cells as f64);
        let (cell, t) = (place as usize, place.fract());
        let (before, after) = (t * (t - 1.0) * (t - 2.0) / 6.0, (t + 1.0) * t * (t - 1.0) / 6.0);
        tails[1..=cell].iter_mut().for_each(|tail| *tail += mass);
        tails[cell] += mass * before;
        tails[cell + 1] += mass * (t - before - after);
        tails[cell + 2] += mass * after;
    }
    tails
}

/// The generating function of the listed sums times exp(shift), less one.
fn listed(sums: &Sums, count: Count, others: f64, shortfall: Complex64, shift: Complex64) -> Complex64 {
    match &sums.terms {
        None => exp_m1(count.log_generating(others + shortfall) + shift),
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
    let beside_one = listed(&year.beside_one, count.of_others(), share, atoms, shift) + 1.0;
    exp_m1(count.log_generating(atoms + others) + shift)
        - listed(&year.atoms_only, count, share, atoms, shift)
        - count.mean * (share - others) * beside_one
}

impl Lattice {
    /// The grid from the year's floor, of `cells` steps.
    pub fn new(year: &Year, step: f64, cells: usize, transforms: &mut Transforms) -> Self {
        let (length, first, nothing) = (PADDING * cells, (year.floor / step).floor(), Complex64::default());
        let others = transforms.shortfall(&continuous_tails(year.severity, step, cells + MARGIN), length);
        let atoms = match year.severity.atoms.is_empty() {
            true => Vec::new(),
            false => transforms.shortfall(&atom_tails(year.severity, step, cells + MARGIN), length),
        };
        let (mass, shared) = (remainder(year, nothing, nothing, nothing).re, transforms.shared(length));
        let tail = |k: usize| {
            let own = remainder(year, atoms.get(k).copied().unwrap_or_default(), others[k], first * rate(k, length));
            (mass - own) / (shared.gaps[k] * length as f64)
        };
        let tilted = transforms.inverse((0..=length / 2).map(tail).collect());
        // The shares spill a little probability below the first node, and it wraps to the end.
        let spill = |j: usize| tilted[length - j] * shared.damping[j];
        let above = tilted.iter().zip(&shared.damping).map(|(value, tilt)| value / tilt);
        let tails: Vec<f64> = [3, 2, 1].map(|j| mass + spill(j)).into_iter().chain(above).collect();
        let mut sum = (2..cells / 2).map(spill).sum::<f64>() - mass;
        // A node's probability is the density there times the step, so sums over nodes need end corrections.
        let node = |near: &[f64]| {
            let survival = (7.0 * (near[1] + near[2]) - near[0] - near[3]) / 12.0;
            let limited_mean = step * (sum + (near[2] - near[1]) / 12.0);
            sum += near[2];
            Reading { survival, limited_mean }
        };
        let nodes = tails.windows(4).take(cells + MARGIN / 2).map(node).collect();
        Self { cells, step, first, mass, nodes, noise: ROUNDING * year.reach * (1.0 + 3.0 * first / cells as f64) }
    }

    /// These years' share, at an amount within the span.
    pub fn at(&self, x: f64) -> Reading {
        let place = x / self.step - self.first;
        if place < 0.0 {
            return Reading { survival: self.mass, limited_mean: self.mass * x };
        }
        let cell = (place as usize).min(self.nodes.len() - 4);
        let (t, near) = (place - cell as f64, &self.nodes[cell..cell + 4]);
        let (u, left, right) = (1.0 - t, near[1], near[2]);
        let bend = |i: usize| near[i].survival - 2.0 * near[i + 1].survival + near[i + 2].survival;
        let rise = right.limited_mean - left.limited_mean;
        let sag = u * (self.step * left.survival - rise) - t * (self.step * right.survival - rise);
        Reading {
            survival: u * left.survival + t * right.survival
                - t * u * ((1.0 + u) * bend(0) + (1.0 + t) * bend(1)) / 6.0,
            limited_mean: self.mass * self.first * self.step + (left.limited_mean + t * rise + t * u * sag),
        }
    }
}
