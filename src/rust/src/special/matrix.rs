//! Small dense square matrices.

use std::ops::{Index, IndexMut};

#[derive(Clone, Debug, Default)]
pub struct Matrix {
    size: usize,
    cells: Vec<f64>,
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

impl Matrix {
    pub fn from_fn(size: usize, cell: impl Fn(usize, usize) -> f64) -> Self {
        let mut cells = Vec::with_capacity(size * size);
        for row in 0..size {
            cells.extend((0..size).map(|column| cell(row, column)));
        }
        Self { size, cells }
    }

    pub fn zeros(size: usize) -> Self {
        Self { size, cells: vec![0.0; size * size] }
    }

    pub fn identity(size: usize) -> Self {
        Self::from_fn(size, |row, column| f64::from(row == column))
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn cells(&self) -> &[f64] {
        &self.cells
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.cells[row * self.size..][..self.size]
    }

    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        (0..self.size).map(|row| dot(self.row(row), vector)).collect()
    }

    /// Adds `factor`·v·vᵀ.
    pub fn add_outer(&mut self, factor: f64, v: &[f64]) {
        for (row, own) in self.cells.chunks_exact_mut(self.size.max(1)).zip(v) {
            row.iter_mut().zip(v).for_each(|(cell, other)| *cell += factor * own * other);
        }
    }

    /// Eigenvalues with their unit vectors, for a symmetric matrix, by Jacobi's rotations.
    pub fn eigen(&self) -> Vec<(f64, Vec<f64>)> {
        let (mut a, mut vectors) = (self.clone(), Self::identity(self.size));
        for _ in 0..50 {
            let mut rotated = false;
            for p in 0..self.size {
                for q in p + 1..self.size {
                    if !(a[(p, q)].abs() > 1e-15 * (a[(p, p)] * a[(q, q)]).abs().sqrt()) {
                        continue;
                    }
                    rotated = true;
                    let cotangent = (a[(q, q)] - a[(p, p)]) / (2.0 * a[(p, q)]);
                    let tangent = cotangent.signum() / (cotangent.abs() + (cotangent * cotangent + 1.0).sqrt());
                    let cosine = (tangent * tangent + 1.0).sqrt().recip();
                    let turn = |m: &mut Self, i: (usize, usize), j: (usize, usize)| {
                        (m[i], m[j]) = (cosine * (m[i] - tangent * m[j]), cosine * (tangent * m[i] + m[j]));
                    };
                    (0..self.size).for_each(|k| turn(&mut a, (k, p), (k, q)));
                    (0..self.size).for_each(|k| turn(&mut a, (p, k), (q, k)));
                    (0..self.size).for_each(|k| turn(&mut vectors, (p, k), (q, k)));
                    (a[(p, q)], a[(q, p)]) = (0.0, 0.0);
                }
            }
            if !rotated {
                break;
            }
        }
        (0..self.size).map(|i| (a[(i, i)], vectors.row(i).to_vec())).collect()
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.cells[row * self.size + column]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.cells[row * self.size + column]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eigenpairs_rebuild_the_matrix() {
        let hilbert = Matrix::from_fn(5, |i, j| 1.0 / (i + j + 1) as f64);
        let mut rebuilt = Matrix::zeros(5);
        hilbert.eigen().iter().for_each(|(value, vector)| rebuilt.add_outer(*value, vector));
        assert!(rebuilt.cells().iter().zip(hilbert.cells()).all(|(a, b)| (a - b).abs() < 1e-14));
    }
}
