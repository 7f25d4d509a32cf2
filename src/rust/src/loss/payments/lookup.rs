//! A survival function and its integral as polynomials on narrow cells, for profiles that ask for millions of values.

use crate::loss::{Loss, LARGEST_AMOUNT};
use crate::special::chebyshev::{powers, Chebyshev};
use crate::special::Side;
use std::sync::LazyLock;

const TERMS: usize = 6;
/// An amount's bits, less these, number its cell: there are 32 to a doubling.
const DROPPED_BITS: u32 = 47;
/// The cells follow the tail down to a survival of exp(−this).
const DEEPEST: f64 = 100.0;
/// They span at most this many doublings below the median, and this many above it.
const DOUBLINGS_BELOW: i32 = 40;
const DOUBLINGS_ABOVE: i32 = 200;
/// A cell whose polynomial misses by more than this share is halved, up to so many times, and then left to the loss.
const TOLERANCE: f64 = 1e-11;
const MOST_HALVINGS: u32 = 4;

/// A survival that falls by less than this share across a cell leaves too few digits in its slope.
const LEAST_FALL: f64 = 1e-6;

/// There may be an atom at either end of a cell.
static CHEBYSHEV: LazyLock<Chebyshev<TERMS>> = LazyLock::new(Chebyshev::interior);

struct Cell {
    from: f64,
    to: f64,
    /// Of the powers of the distance from `from`, over the width. The first is NaN if no polynomial would do.
    terms: [f64; TERMS],
}

pub struct Lookup {
    cells: Vec<Cell>,
    /// For each number from the first, the cell in which its amounts begin.
    starts: Vec<u32>,
    first_number: u64,
    /// The integral of the survival from zero to each cell and to their end, and from there to their end. A
    /// difference is taken of the smaller, as a light tail would be lost in one and a heavy one's body in the other.
    before: Vec<f64>,
    onward: Vec<f64>,
    /// The integral beyond the end.
    beyond: f64,
}

#[inline]
fn number(x: f64) -> u64 {
    x.to_bits() >> DROPPED_BITS
}

fn survival_of(loss: &dyn Loss, x: f64) -> f64 {
    loss.log_tail(x, Side::Upper).exp()
}

impl Cell {
    fn fit(loss: &dyn Loss, from: f64, to: f64) -> Self {
        let values = CHEBYSHEV.shares.map(|share| survival_of(loss, from + share * (to - from)));
        let mut cell = Self { from, to, terms: powers(&CHEBYSHEV.series(&values)) };
        let is_close = |x: f64| (cell.polynomial(x) / survival_of(loss, x) - 1.0).abs() < TOLERANCE;
        if !(is_close(from) && is_close(0.5 * (from + to))) {
            cell.terms[0] = f64::NAN;
        }
        cell
    }

    #[inline]
    fn is_fitted(&self) -> bool {
        !self.terms[0].is_nan()
    }

    #[inline]
    fn polynomial(&self, x: f64) -> f64 {
        let (t, c) = ((x - self.from) / (self.to - self.from), &self.terms);
        let square = t * t;
        c[0] + c[1] * t + square * (c[2] + c[3] * t + square * (c[4] + c[5] * t))
    }

    /// By Gauss's three points, which are exact for it.
    fn integral(&self, loss: &dyn Loss, from: f64, width: f64) -> f64 {
        if !self.is_fitted() {
            return loss.layer_cost(from, width);
        }
        let at = |side: f64| self.polynomial(from + width * (0.5 + side * 0.15f64.sqrt()));
        width * (5.0 * (at(-1.0) + at(1.0)) + 8.0 * at(0.0)) / 18.0
    }
}

fn cover(loss: &dyn Loss, (from, to): (f64, f64), halvings: u32, cells: &mut Vec<Cell>) {
    let (cell, middle) = (Cell::fit(loss, from, to), 0.5 * (from + to));
    if cell.is_fitted() || halvings == MOST_HALVINGS || !(from < middle && middle < to) {
        return cells.push(cell);
    }
    cover(loss, (from, middle), halvings + 1, cells);
    cover(loss, (middle, to), halvings + 1, cells);
}

impl Lookup {
    pub fn new(loss: &dyn Loss) -> Self {
        let median = loss.quantile(0.5f64.ln(), Side::Lower).clamp(LARGEST_AMOUNT.recip(), LARGEST_AMOUNT);
        let end = loss.quantile(-DEEPEST, Side::Upper).min(median * 2f64.powi(DOUBLINGS_ABOVE)).min(LARGEST_AMOUNT);
        let numbers = number(median * 2f64.powi(-DOUBLINGS_BELOW))..=number(end);
        let rounds: Vec<f64> = numbers.clone().map(|own| f64::from_bits(own << DROPPED_BITS)).collect();
        let start = rounds.first().copied().unwrap_or(end);
        let kinks = loss.breaks().into_iter().map(|own| own.0).filter(|x| (start..end).contains(x));
        let mut edges: Vec<f64> = rounds.iter().copied().chain(kinks).chain([end]).collect();
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let mut cells = Vec::new();
        edges.windows(2).for_each(|pair| cover(loss, (pair[0], pair[1]), 0, &mut cells));
        let starts = rounds.iter().map(|&x| cells.partition_point(|cell| cell.to <= x) as u32).collect();
        let (mut before, mut onward) = (vec![loss.layer_cost(0.0, start)], vec![0.0; cells.len() + 1]);
        let areas: Vec<f64> = cells.iter().map(|cell| cell.integral(loss, cell.from, cell.to - cell.from)).collect();
        areas.iter().enumerate().for_each(|(i, area)| before.push(before[i] + area));
        areas.iter().enumerate().rev().for_each(|(i, area)| onward[i] = onward[i + 1] + area);
        let beyond = loss.layer_cost(end, f64::INFINITY);
        Self { cells, starts, first_number: *numbers.start(), before, onward, beyond }
    }

    #[inline]
    fn place(&self, x: f64) -> Option<usize> {
        let mut place = *self.starts.get(number(x).wrapping_sub(self.first_number) as usize)? as usize;
        while self.cells.get(place)?.to <= x {
            place += 1;
        }
        Some(place)
    }

    /// None where there is no polynomial, or within this share of a cell's end, at which there may be an atom.
    #[inline]
    pub fn survival(&self, x: f64, margin: f64) -> Option<f64> {
        let cell = &self.cells[self.place(x)?];
        (cell.is_fitted() && cell.from <= x * (1.0 - margin) && x * (1.0 + margin) < cell.to)
            .then(|| cell.polynomial(x))
    }

    /// To about seven digits, where the polynomial has them.
    pub fn density(&self, x: f64) -> Option<f64> {
        let Cell { from, to, terms } = &self.cells[self.place(x)?];
        let t = (x - from) / (to - from);
        let fall = (1..TERMS).rev().fold(0.0, |sum, k| sum * t - k as f64 * terms[k]);
        (fall > LEAST_FALL * terms[0]).then_some(fall / (to - from))
    }

    /// `loss` is the one that it was made from.
    pub fn layer_cost(&self, loss: &dyn Loss, from: f64, width: f64) -> f64 {
        let (to, count) = (from + width, self.cells.len());
        let (first, opening) = match self.place(from) {
            Some(place) if to <= self.cells[place].to => return self.cells[place].integral(loss, from, width),
            Some(place) => (place + 1, self.cells[place].integral(loss, from, self.cells[place].to - from)),
            None if from == 0.0 && self.cells.first().is_some_and(|cell| cell.from <= to) => (0, self.before[0]),
            None => return loss.layer_cost(from, width),
        };
        let (last, closing) = match (self.place(to), self.cells[count - 1].to) {
            (Some(place), _) => {
                (place, self.cells[place].integral(loss, self.cells[place].from, to - self.cells[place].from))
            }
            _ if to == f64::INFINITY || self.beyond == 0.0 => (count, self.beyond),
            (_, end) => (count, loss.layer_cost(end, to - end)),
        };
        let between = match self.before[last] < self.onward[first] {
            true => self.before[last] - self.before[first],
            false => self.onward[first] - self.onward[last],
        };
        opening + between + closing
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::composite::examples::models;
    use crate::composite::{Atom, Blend, Distribution};
    use crate::special::assert_close;

    #[test]
    fn a_lookup_has_the_values_and_integrals_of_its_loss() {
        for (_, model, values) in models().iter().step_by(9) {
            let part = vec![(0.9f64.ln(), Distribution::new(model, values).unwrap())];
            let loss = Blend::new(part, &[Atom { amount: 1.3, log_weight: 0.1f64.ln() }]).unwrap();
            let lookup = Lookup::new(&loss);
            assert!(lookup.survival(1.3, 0.0).is_some() && lookup.survival(1.3, 1e-12).is_none());
            let x = loss.quantile(-2.0, Side::Upper) * 1.01;
            assert_close(lookup.density(x).unwrap(), loss.log_density(x).exp(), 1e-7);
            let amounts = [-1e-6, -0.3, -2.0, -30.0].map(|log_p| loss.quantile(log_p, Side::Upper));
            for x in amounts.into_iter().chain([0.0, 1.3, 1.3 - 1e-15]) {
                lookup.survival(x, 0.0).inspect(|found| assert_close(*found, survival_of(&loss, x), 1e-10));
                for width in [1e-3, 5.0, f64::INFINITY] {
                    assert_close(lookup.layer_cost(&loss, x, width), loss.layer_cost(x, width), 1e-8);
                }
            }
        }
    }
}
