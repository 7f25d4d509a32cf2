//! The columns of one linear predictor: their centres, their aliases, and a basis in which they are orthonormal.

use super::algebra::{add_times, long_dot, Cholesky};
use super::columns::Columns;
use super::products::Products;
use super::rows::{cell, sum_blocks};
use crate::runtime::Control;
use crate::special::matrix::Matrix;

/// A column is aliased if the earlier ones leave this share of its variance. Rounding leaves about 1e-14.
const ALIASED: f64 = 1e-11;
/// Or this share of its mean square, which is the square of lm()'s tolerance.
const CONSTANT: f64 = 1e-14;

pub struct Predictor<'a> {
    /// Measured from the row at which the predictor is zero.
    pub columns: Columns<'a>,
    pub means: Vec<f64>,
    pub covariances: Matrix,
    /// Coefficients that give uncorrelated predictors of variance one. Each stops at its own column.
    pub basis: Vec<Vec<f64>>,
    /// The standard deviation of each column.
    pub spreads: Vec<f64>,
    /// Whether each column is constant or a combination of earlier ones.
    pub aliased: Vec<bool>,
    /// For each aliased column, coefficients under which the predictor is the same in every row.
    pub relations: Vec<Vec<f64>>,
    given: Vec<&'a [f64]>,
    is_centred: bool,
}

impl<'a> Predictor<'a> {
    /// The origin is the mean row where the model can absorb that shift, and otherwise zero. None if interrupted.
    pub fn new(given: Vec<&'a [f64]>, weights: &[f64], is_centred: bool, control: &Control) -> Option<Self> {
        let (size, count) = (given.len(), given.first().map_or(1, |column| column.len()));
        let total: f64 = (0..count).map(|i| cell(weights, i, 1.0)).sum();
        let mut columns = Columns::centred(&given, weights);
        let products = Products::new(0, [&columns]);
        let sums = sum_blocks(count, products.second_width(), true, control, |rows, sums| {
            let shares = rows.clone().map(|i| cell(weights, i, 1.0) / total).collect();
            products.add_second(rows, &[vec![shares]], sums);
            Some(())
        })?;
        let (covariances, means) = (products.hessian(&sums), columns.origin.clone());
        if !is_centred {
            columns.origin.fill(0.0);
        }
        let (mut factor, mut kept) = (Cholesky::default(), Vec::new());
        let (mut basis, mut relations, mut aliased) = (Vec::new(), Vec::new(), vec![true; size]);
        for (k, mean) in means.iter().enumerate() {
            (!control.stopped()).then_some(())?;
            let variance = covariances[(k, k)];
            let (row, left) = factor.next_row(kept.iter().map(|&j| covariances[(k, j)]).collect(), variance);
            let mut direction: Vec<f64> = (0..size).map(|j| f64::from(j == k)).collect();
            kept.iter().zip(factor.back(row.clone())).for_each(|(&j, slope)| direction[j] = -slope);
            if left > (ALIASED * variance).max(CONSTANT * mean * mean) {
                basis.push(direction[..=k].iter().map(|step| step / left.sqrt()).collect());
                factor.push(row, left);
                kept.push(k);
                aliased[k] = false;
            } else {
                relations.push(direction);
            }
        }
        let spreads = (0..size).map(|k| covariances[(k, k)].sqrt()).collect();
        Some(Self { columns, means, covariances, basis, spreads, aliased, relations, given, is_centred })
    }

    pub fn reweighted(&self, weights: &[f64], control: &Control) -> Option<Self> {
        Self::new(self.given.clone(), weights, self.is_centred, control)
    }

    pub fn size(&self) -> usize {
        self.columns.size()
    }

    /// The coefficients after these `steps` along the basis.
    pub fn along(&self, steps: &[f64]) -> Vec<f64> {
        let mut coefficients = vec![0.0; self.size()];
        self.basis.iter().zip(steps).for_each(|(direction, &step)| add_times(&mut coefficients, step, direction));
        coefficients
    }

    /// The slopes along the basis, from those in the coefficients.
    pub fn in_basis<'b>(&'b self, slopes: &'b [f64]) -> impl Iterator<Item = f64> + 'b {
        self.basis.iter().map(|direction| long_dot(direction, slopes))
    }

    /// The slopes of least squares with an intercept, from each response times its share of the weight.
    pub fn least_squares(&self, weighted: &[f64]) -> Vec<f64> {
        self.along(&self.in_basis(&self.columns.products(weighted, &self.means)).collect::<Vec<f64>>())
    }
}
