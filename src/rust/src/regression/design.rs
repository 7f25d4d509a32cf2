//! The columns of one linear predictor: their centres, their aliases, and a basis in which they are orthonormal.

use super::rows::{cell, sum_blocks};
use super::sweep::Swept;
use crate::runtime::simd::dispatch;
use crate::runtime::Control;
use crate::special::matrix::{dot, Matrix};
use std::ops::Range;

/// A column is aliased if the earlier ones leave this share of its variance. Rounding leaves about 1e-14.
const ALIASED: f64 = 1e-11;
/// Or this share of its mean square, which is the square of lm()'s tolerance.
const CONSTANT: f64 = 1e-14;

pub struct Predictor<'a> {
    columns: Vec<&'a [f64]>,
    pub means: Vec<f64>,
    /// The row at which the predictor is zero.
    pub origin: Vec<f64>,
    /// Coefficients that give uncorrelated predictors of variance one.
    pub basis: Vec<Vec<f64>>,
    /// The standard deviation of each column.
    pub spreads: Vec<f64>,
    /// Whether each column is constant or a combination of earlier ones.
    pub aliased: Vec<bool>,
    /// For each aliased column, coefficients under which the predictor is the same in every row.
    pub relations: Vec<Vec<f64>>,
}

dispatch!(pub fn long_dot(a: &[f64], b: &[f64]) -> f64 = lane_dot);

/// Separate sums let the compiler use vector instructions.
#[inline(always)]
fn lane_dot<const FMA: bool>(a: &[f64], b: &[f64]) -> f64 {
    let (mut sums, whole) = ([0.0; 16], a.len() / 16 * 16);
    for (a, b) in a.chunks_exact(16).zip(b.chunks_exact(16)) {
        for lane in 0..16 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + dot(&a[whole..], &b[whole..])
}

pub fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

/// From the cells on and below the diagonal, row by row.
pub fn symmetric(size: usize, cells: &[f64]) -> Matrix {
    Matrix::from_fn(size, |i, j| cells[i.max(j) * size + i.min(j)])
}

impl<'a> Predictor<'a> {
    /// The origin is the mean row where the model can absorb that shift, and otherwise zero. None if interrupted.
    pub fn new(columns: Vec<&'a [f64]>, weights: &[f64], is_centred: bool, control: &Control) -> Option<Self> {
        let (size, count) = (columns.len(), columns.first().map_or(1, |column| column.len()));
        let weight = |i: usize| cell(weights, i, 1.0);
        let total: f64 = (0..count).map(weight).sum();
        let mean = |column: &&[f64]| {
            let first = column[(0..count).find(|&i| weight(i) > 0.0).unwrap_or(0)];
            first + column.iter().enumerate().map(|(i, x)| weight(i) * (x - first)).sum::<f64>() / total
        };
        let means: Vec<f64> = columns.iter().map(mean).collect();
        let sums = sum_blocks(count, size * size, true, control, |rows, sums| {
            let weights: Vec<f64> = rows.clone().map(|i| weight(i) / total).collect();
            let block = shifted(&columns, &means, rows);
            for (i, column) in block.iter().enumerate() {
                let weighted = product(column, &weights);
                (0..=i).for_each(|j| sums[i * size + j] += long_dot(&weighted, &block[j]));
            }
            Some(())
        })?;
        let (mut swept, mut basis, mut relations) = (Swept::new(symmetric(size, &sums)), Vec::new(), Vec::new());
        let variance = |k: usize| sums[k * size + k];
        for (k, mean) in means.iter().enumerate() {
            if swept.pivot(k) > (ALIASED * variance(k)).max(CONSTANT * mean * mean) && !control.stopped() {
                basis.push(swept.take(k));
            } else {
                relations.push(swept.direction(k));
            }
        }
        Some(Self {
            origin: if is_centred { means.clone() } else { vec![0.0; size] },
            spreads: (0..size).map(|k| variance(k).sqrt()).collect(),
            aliased: swept.is_swept.iter().map(|swept| !swept).collect(),
            columns,
            means,
            basis,
            relations,
        })
    }

    pub fn size(&self) -> usize {
        self.columns.len()
    }

    /// Some rows of each column, measured from the origin.
    pub fn block(&self, rows: Range<usize>) -> Vec<Vec<f64>> {
        shifted(&self.columns, &self.origin, rows)
    }

    pub fn values(&self, coefficients: &[f64], rows: Range<usize>) -> Vec<f64> {
        let mut values = vec![0.0; rows.len()];
        for ((column, origin), coefficient) in self.columns.iter().zip(&self.origin).zip(coefficients) {
            values.iter_mut().zip(&column[rows.clone()]).for_each(|(value, x)| *value += coefficient * (x - origin));
        }
        values
    }

    /// The slopes of least squares with an intercept, from each response times its share of the weight.
    pub fn least_squares(&self, weighted: &[f64]) -> Vec<f64> {
        let covariance =
            |(column, mean): (&&[f64], &f64)| column.iter().zip(weighted).map(|(x, y)| (x - mean) * y).sum();
        let covariances: Vec<f64> = self.columns.iter().zip(&self.means).map(covariance).collect();
        let steps: Vec<f64> = self.basis.iter().map(|direction| dot(direction, &covariances)).collect();
        (0..self.size()).map(|j| self.basis.iter().zip(&steps).map(|(along, step)| along[j] * step).sum()).collect()
    }
}

fn shifted(columns: &[&[f64]], origin: &[f64], rows: Range<usize>) -> Vec<Vec<f64>> {
    columns.iter().zip(origin).map(|(column, at)| column[rows.clone()].iter().map(|x| x - at).collect()).collect()
}
