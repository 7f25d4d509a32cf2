//! Goodnight's sweep, which inverts a symmetric matrix a pivot at a time and so can leave some out.

use crate::special::matrix::Matrix;

pub struct Swept {
    cells: Matrix,
    pub is_swept: Vec<bool>,
}

impl Swept {
    pub fn new(cells: Matrix) -> Self {
        Self { is_swept: vec![false; cells.size()], cells }
    }

    /// What is left of a diagonal element once the swept coordinates have adjusted.
    pub fn pivot(&self, k: usize) -> f64 {
        self.cells[(k, k)]
    }

    fn sweep(&mut self, k: usize) {
        let (pivot, row) = (self.pivot(k), self.cells.row(k).to_vec());
        self.cells.add_outer(-1.0 / pivot, &row);
        for (i, cell) in row.iter().enumerate() {
            (self.cells[(i, k)], self.cells[(k, i)]) = (cell / pivot, cell / pivot);
        }
        self.cells[(k, k)] = -1.0 / pivot;
        self.is_swept[k] = true;
    }

    /// A unit step in a coordinate not yet swept, with the swept ones adjusting. Its curvature is the pivot.
    pub fn direction(&self, k: usize) -> Vec<f64> {
        let along = |(i, cell): (usize, &f64)| if self.is_swept[i] { -cell } else { f64::from(i == k) };
        self.cells.row(k).iter().enumerate().map(along).collect()
    }

    /// The same with a curvature of one, after which the coordinate is swept. The outer products of such
    /// directions sum to the inverse.
    pub fn take(&mut self, k: usize) -> Vec<f64> {
        let size = self.pivot(k).sqrt();
        let direction = self.direction(k).into_iter().map(|step| step / size).collect();
        self.sweep(k);
        direction
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    #[test]
    fn directions_invert_the_matrix() {
        let hilbert = Matrix::from_fn(4, |i, j| 1.0 / (i + j + 1) as f64);
        let wanted = [1.0, -2.0, 3.0, 0.5];
        let right = hilbert.times(&wanted);
        let (mut swept, mut inverse) = (Swept::new(hilbert), Matrix::zeros(4));
        [2, 0, 3, 1].into_iter().for_each(|k| inverse.add_outer(1.0, &swept.take(k)));
        inverse.times(&right).into_iter().zip(wanted).for_each(|(found, wanted)| assert_close(found, wanted, 1e-10));
    }
}
