//! Dot products and Cholesky's factor, for vectors and matrices that may be a thousand wide.

use crate::runtime::simd::dispatch;
use crate::special::matrix::{dot, Matrix};

dispatch!(pub fn long_dot(a: &[f64], b: &[f64]) -> f64 = lane_dot);
dispatch!(fn substitute(rows: &[Vec<f64>], right: &mut [f64]) = forward);

/// Separate sums let the compiler use vector instructions.
#[inline(always)]
fn lane_dot<const FMA: bool>(a: &[f64], b: &[f64]) -> f64 {
    let (mut sums, length) = ([[0.0; 4]; 4], a.len().min(b.len()));
    let (a, b) = (a[..length].chunks_exact(16), b[..length].chunks_exact(16));
    let (rest_a, rest_b) = (a.remainder().chunks_exact(4), b.remainder().chunks_exact(4));
    let last = dot(rest_a.remainder(), rest_b.remainder());
    for (a, b) in a.zip(b) {
        for lane in 0..16 {
            sums[lane / 4][lane % 4] += a[lane] * b[lane];
        }
    }
    for (a, b) in rest_a.zip(rest_b) {
        for lane in 0..4 {
            sums[0][lane] += a[lane] * b[lane];
        }
    }
    let across = |lane: usize| (sums[0][lane] + sums[1][lane]) + (sums[2][lane] + sums[3][lane]);
    (across(0) + across(2)) + (across(1) + across(3)) + last
}

#[inline(always)]
fn forward<const FMA: bool>(rows: &[Vec<f64>], right: &mut [f64]) {
    for (i, row) in rows.iter().enumerate() {
        right[i] = (right[i] - lane_dot::<FMA>(&row[..i], &right[..i])) * row[i];
    }
}

pub fn times(matrix: &Matrix, vector: &[f64]) -> Vec<f64> {
    (0..matrix.size()).map(|i| long_dot(matrix.row(i), vector)).collect()
}

/// Adds `factor` times `other`, as far as the shorter goes.
pub fn add_times(vector: &mut [f64], factor: f64, other: &[f64]) {
    vector.iter_mut().zip(other).for_each(|(x, other)| *x += factor * other);
}

/// The lower factor of a positive definite matrix, grown a row at a time. Its diagonal is held as reciprocals.
#[derive(Default)]
pub struct Cholesky(Vec<Vec<f64>>);

impl Cholesky {
    /// None unless the symmetric matrix with these cells is positive definite.
    pub fn new(size: usize, cell: impl Fn(usize, usize) -> f64, stopped: impl Fn() -> bool) -> Option<Self> {
        (0..size).all(|i| cell(i, i) > 0.0).then_some(())?;
        let mut factor = Self::default();
        for i in 0..size {
            let (row, pivot) = factor.next_row((0..i).map(|j| cell(i, j)).collect(), cell(i, i));
            (pivot > 0.0 && !stopped()).then(|| factor.push(row, pivot))?;
        }
        Some(factor)
    }

    /// From a new coordinate's `cells` with the earlier ones: its row, and what those leave of its `diagonal`.
    pub fn next_row(&self, mut cells: Vec<f64>, diagonal: f64) -> (Vec<f64>, f64) {
        substitute(&self.0, &mut cells);
        let pivot = diagonal - long_dot(&cells, &cells);
        (cells, pivot)
    }

    pub fn push(&mut self, mut row: Vec<f64>, pivot: f64) {
        row.push(pivot.sqrt().recip());
        self.0.push(row);
    }

    /// Solves with the transposed factor. For a new row, that gives its regression on the earlier coordinates.
    pub fn back(&self, mut right: Vec<f64>) -> Vec<f64> {
        for (i, row) in self.0.iter().enumerate().rev() {
            right[i] *= row[i];
            let own = right[i];
            add_times(&mut right[..i], -own, row);
        }
        right
    }

    pub fn solve(&self, mut right: Vec<f64>) -> Vec<f64> {
        substitute(&self.0, &mut right);
        self.back(right)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    #[test]
    fn the_factor_solves_a_positive_system_and_refuses_another() {
        let matrix = Matrix::from_fn(41, |i, j| 1.0 / (i + j + 1) as f64 + f64::from(i == j));
        let wanted: Vec<f64> = (1..=41).map(|i| f64::from(i).sqrt()).collect();
        let found = Cholesky::new(41, |i, j| matrix[(i, j)], || false).unwrap().solve(matrix.times(&wanted));
        found.into_iter().zip(wanted).for_each(|(found, wanted)| assert_close(found, wanted, 1e-12));
        assert!(Cholesky::new(2, |i, j| (i + j + 1) as f64, || false).is_none());
    }
}
