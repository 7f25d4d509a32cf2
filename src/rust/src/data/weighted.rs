//! Sorted, distinct log losses with their frequencies.

use crate::family::{Points, Unit};

#[derive(Clone, Default)]
pub struct Weighted {
    pub y: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Weighted {
    pub fn from_pairs(mut pairs: Vec<(f64, f64)>) -> Self {
        pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut merged = Self::default();
        pairs.into_iter().for_each(|(y, weight)| merged.push(y, weight));
        merged
    }

    /// Unweighted positive amounts against their median, using no memory beyond the result.
    pub fn from_amounts(amounts: &[f64]) -> (Self, Unit) {
        let mut y = amounts.to_vec();
        // Positive doubles order as their bits do, and integers compare faster.
        y.sort_unstable_by_key(|x| x.to_bits());
        let unit = Unit(y.get(y.len() / 2).copied().unwrap_or(1.0));
        let mut weights: Vec<f64> = Vec::with_capacity(y.len());
        for i in 0..y.len() {
            let (log, kept) = (unit.log(y[i]), weights.len());
            if kept > 0 && y[kept - 1] == log {
                weights[kept - 1] += 1.0;
            } else {
                y[kept] = log;
                weights.push(1.0);
            }
        }
        y.truncate(weights.len());
        (Self { y, weights }, unit)
    }

    /// Appends a point that is no smaller than the last.
    pub fn push(&mut self, y: f64, weight: f64) {
        match self.weights.last_mut() {
            Some(last) if self.y.last() == Some(&y) => *last += weight,
            _ if weight > 0.0 => {
                self.y.push(y);
                self.weights.push(weight);
            }
            _ => {}
        }
    }

    pub fn points(&self) -> Points<'_> {
        Points { y: &self.y, weights: &self.weights }
    }

    pub fn pairs(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        self.y.iter().copied().zip(self.weights.iter().copied())
    }

    /// The places of the points in a range, which is open below unless `from_closed`.
    pub fn span(&self, (from, to): (f64, f64), from_closed: bool) -> (usize, usize) {
        (self.y.partition_point(|&y| y < from || (y == from && !from_closed)), self.y.partition_point(|&y| y <= to))
    }

    pub fn total(&self) -> f64 {
        self.weights.iter().sum()
    }

    pub fn quantile(&self, p: f64) -> f64 {
        let mut left = p * self.total();
        let reached = self.pairs().find(|(_, weight)| {
            left -= weight;
            left <= 0.0
        });
        reached.map(|(y, _)| y).or(self.y.last().copied()).unwrap_or(0.0)
    }
}
