//! Xᵀg and XᵀWX over blocks of rows, at a cost that grows with the cells that are not zero.
//!
//! Each element of a point acts through one local variable: the `leading` ones are their own, and the others are the
//! coefficients of a predictor. Sparse columns are summed from zero, beside a column of ones for each predictor that
//! then moves them to their origin.

use super::algebra::long_dot;
use super::columns::Columns;
use crate::special::matrix::Matrix;
use std::ops::Range;

pub struct Products<'a> {
    leading: usize,
    /// Each with the position of its first coefficient.
    predictors: Vec<(usize, &'a Columns<'a>)>,
    /// Of a point. The columns of ones follow.
    size: usize,
}

/// A column in one block of rows, or one cell of it.
struct Term<T> {
    place: usize,
    local: usize,
    values: T,
}

pub fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

/// The position of a cell among those on and below the diagonal.
fn packed(i: usize, j: usize) -> usize {
    i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
}

impl<'a> Products<'a> {
    pub fn new(leading: usize, predictors: impl IntoIterator<Item = &'a Columns<'a>>) -> Self {
        let mut found = Self { leading, predictors: Vec::new(), size: leading };
        for columns in predictors {
            found.predictors.push((found.size, columns));
            found.size += columns.size();
        }
        found
    }

    pub fn first_width(&self) -> usize {
        self.size + self.predictors.len()
    }

    pub fn second_width(&self) -> usize {
        packed(self.first_width(), 0)
    }

    /// In the order of their local variables.
    fn dense(&self, rows: &Range<usize>) -> Vec<Term<Vec<f64>>> {
        let ones = |place: usize, local: usize| Term { place, local, values: vec![1.0; rows.len()] };
        let mut terms: Vec<_> = (0..self.leading).map(|i| ones(i, i)).collect();
        for (k, &(first, columns)) in self.predictors.iter().enumerate() {
            terms.extend(columns.dense.iter().map(|&(j, column)| {
                let values = column[rows.clone()].iter().map(|x| x - columns.origin[j]).collect();
                Term { place: first + j, local: self.leading + k, values }
            }));
            terms.extend((!columns.sparse.is_empty()).then(|| ones(self.size + k, self.leading + k)));
        }
        terms
    }

    /// Each with its row within the block, in the order of those and then of the local variables.
    fn sparse(&self, rows: &Range<usize>) -> Vec<(usize, Term<f64>)> {
        let mut terms = Vec::new();
        for (k, &(first, columns)) in self.predictors.iter().enumerate() {
            terms.extend(columns.entries(rows.clone()).iter().map(|entry| {
                (
                    entry.row - rows.start,
                    Term { place: first + entry.column, local: self.leading + k, values: entry.value },
                )
            }));
        }
        terms.sort_by_key(|(row, _)| *row);
        terms
    }

    /// `slopes` has each row's weighted derivative in each local variable.
    pub fn add_first(&self, rows: Range<usize>, slopes: &[Vec<f64>], sums: &mut [f64]) {
        self.dense(&rows).iter().for_each(|term| sums[term.place] += long_dot(&term.values, &slopes[term.local]));
        self.sparse(&rows).iter().for_each(|(row, term)| sums[term.place] += term.values * slopes[term.local][*row]);
    }

    /// `bends[d][e]` has each row's weighted second derivative in the local variables d and e, for e up to d.
    pub fn add_second(&self, rows: Range<usize>, bends: &[Vec<Vec<f64>>], sums: &mut [f64]) {
        let (dense, sparse) = (self.dense(&rows), self.sparse(&rows));
        for (i, term) in dense.iter().enumerate() {
            let bent: Vec<Vec<f64>> = bends[term.local].iter().map(|bend| product(bend, &term.values)).collect();
            for other in &dense[..=i] {
                sums[packed(term.place, other.place)] += long_dot(&bent[other.local], &other.values);
            }
        }
        for in_row in sparse.chunk_by(|a, b| a.0 == b.0) {
            for (i, (row, term)) in in_row.iter().enumerate() {
                let mut add = |place: usize, local: usize, value: f64| {
                    let bend = bends[local.max(term.local)][local.min(term.local)][*row];
                    sums[packed(term.place, place)] += bend * term.values * value;
                };
                dense.iter().for_each(|other| add(other.place, other.local, other.values[*row]));
                in_row[..=i].iter().for_each(|(_, other)| add(other.place, other.local, other.values));
            }
        }
    }

    /// For each element of a point: a column of ones, and how many times that is still to be taken off.
    fn shifts(&self) -> Vec<(usize, f64)> {
        let mut shifts = vec![(self.size, 0.0); self.size];
        for (k, &(first, columns)) in self.predictors.iter().enumerate() {
            columns.sparse.iter().for_each(|&j| shifts[first + j] = (self.size + k, columns.origin[j]));
        }
        shifts
    }

    pub fn gradient(&self, sums: &[f64]) -> Vec<f64> {
        self.shifts().iter().zip(sums).map(|(&(ones, times), sum)| sum - times * sums[ones]).collect()
    }

    pub fn hessian(&self, sums: &[f64]) -> Matrix {
        let shifts = self.shifts();
        Matrix::from_fn(self.size, |i, j| {
            let (i, j) = (i.max(j), i.min(j));
            let across = |i: usize| sums[packed(i, j)] - shifts[j].1 * sums[packed(i, shifts[j].0)];
            across(i) - shifts[i].1 * across(shifts[i].0)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    #[test]
    fn sparse_and_dense_columns_give_the_plain_sums() {
        let count = 60;
        let column = |f: &dyn Fn(usize) -> f64| (0..count).map(f).collect::<Vec<f64>>();
        let level = |of: usize, k: usize| column(&|i| f64::from(i % of == k) * (1.0 + i as f64).sqrt());
        let raw = [vec![level(5, 1), column(&|i| (i as f64).cos()), level(7, 1)], vec![level(6, 0), level(2, 1)]];
        let own = raw.each_ref().map(|raw| Columns::centred(&raw.iter().map(Vec::as_slice).collect::<Vec<_>>(), &[]));
        assert_eq!([&own[0].sparse[..], &own[1].sparse[..]], [&[0, 2][..], &[0][..]]);
        let mut plain = vec![(0, vec![1.0; count])];
        for (k, columns) in raw.iter().enumerate() {
            plain.extend(columns.iter().map(|x| (k + 1, column(&|i| x[i] - x.iter().sum::<f64>() / count as f64))));
        }
        let bend = |d: usize, e: usize, i: usize| ((1 + d + e + d * e + i) as f64).sin() + 0.3;
        let products = Products::new(1, &own);
        let (mut first, mut second) = (vec![0.0; products.first_width()], vec![0.0; products.second_width()]);
        for rows in [0..23, 23..count] {
            let part = |d: usize, e: usize| rows.clone().map(|i| bend(d, e, i)).collect::<Vec<f64>>();
            let bends: Vec<Vec<_>> = (0..3).map(|d| (0..=d).map(|e| part(d, e)).collect()).collect();
            products.add_first(rows.clone(), &bends[2], &mut first);
            products.add_second(rows, &bends, &mut second);
        }
        let (gradient, hessian) = (products.gradient(&first), products.hessian(&second));
        for (a, (d, x)) in plain.iter().enumerate() {
            assert_close(gradient[a], (0..count).map(|i| bend(2, *d, i) * x[i]).sum(), 1e-11);
            for (b, (e, y)) in plain.iter().enumerate() {
                assert_close(hessian[(a, b)], (0..count).map(|i| bend(*d, *e, i) * x[i] * y[i]).sum(), 1e-11);
            }
        }
    }
}
