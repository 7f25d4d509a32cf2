//! The directions in which estimates can err, with or without rating factors.
//!
//! At a limit, those in which the objective is flat or presses on a bound are held, and the estimates that move along
//! them get no variance.

use super::sweep::Swept;
use crate::special::matrix::{dot, Matrix};

/// Less curvature than this is a standard error above 20 in a log parameter.
pub const FLAT: f64 = 2.5e-3;
/// An estimate is undetermined if a unit step in a held direction changes its log, or its effect, by more than this.
pub const DRIFT: f64 = 0.03;
/// A bound lies across the flat directions if this much of its normal lies along them.
const ACROSS: f64 = 0.01;
/// An error across a bound that is smaller than this is rounding.
const LEAST_CROSSING: f64 = 1e-9;

#[derive(Default)]
pub struct Directions {
    /// Independent errors of one standard deviation.
    pub errors: Vec<Vec<f64>>,
    /// Of length one, as are the next.
    pub flat: Vec<Vec<f64>>,
    /// The ways in which the estimates would go through the bounds.
    pub held: Vec<Vec<f64>>,
}

pub fn length(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

fn divided(vector: &[f64], by: f64) -> Vec<f64> {
    vector.iter().map(|x| x / by).collect()
}

fn of_length_one(vector: &[f64]) -> Vec<f64> {
    divided(vector, length(vector))
}

impl Directions {
    /// No error then has a part along a flat direction, where a whole standard error would be far too long a step.
    pub fn by_eigenvectors(information: &Matrix) -> Self {
        let mut found = Self::default();
        for (value, vector) in information.eigen() {
            match value > FLAT {
                true => found.errors.push(divided(&vector, value.sqrt())),
                false => found.flat.push(vector),
            }
        }
        found
    }

    /// For hundreds of estimates, whose eigenvectors would take too long.
    pub fn by_sweeping(information: Matrix, stopped: impl Fn() -> bool) -> Option<Self> {
        let (size, mut swept, mut errors) = (information.size(), Swept::new(information), Vec::new());
        let open = |swept: &Swept| (0..size).filter(|&k| !swept.is_swept[k]).collect::<Vec<usize>>();
        // Taking the largest pivot first leaves the flat directions to the last.
        while let Some(k) = open(&swept).into_iter().max_by(|&a, &b| swept.pivot(a).total_cmp(&swept.pivot(b))) {
            if !(swept.pivot(k) > FLAT) {
                break;
            }
            errors.push((!stopped()).then(|| swept.take(k))?);
        }
        let flat = open(&swept).into_iter().map(|k| of_length_one(&swept.direction(k))).collect();
        Some(Self { errors, flat, held: Vec::new() })
    }

    /// Keeps the errors from crossing the bounds that have these normals.
    pub fn within_bounds(mut self, normals: &[Vec<f64>]) -> Self {
        for normal in normals.iter().map(|normal| of_length_one(normal)) {
            let along = |directions: &[Vec<f64>]| directions.iter().map(|own| dot(own, &normal)).collect::<Vec<f64>>();
            let crossings = along(&self.errors);
            // A bound across a flat direction holds nothing more, and nor does one beside another.
            if length(&along(&self.flat)) > ACROSS || !(length(&crossings) > LEAST_CROSSING) {
                continue;
            }
            let shares = of_length_one(&crossings);
            let part = |j: usize| self.errors.iter().zip(&shares).map(|(error, share)| error[j] * share).sum();
            let through: Vec<f64> = (0..self.errors[0].len()).map(part).collect();
            for (error, share) in self.errors.iter_mut().zip(&shares) {
                error.iter_mut().zip(&through).for_each(|(x, through)| *x -= share * through);
            }
            self.held.push(of_length_one(&through));
        }
        self
    }

    /// Those along which an estimate gets no variance. There are none unless the fit lies at a limit.
    pub fn drifts(&self) -> impl Iterator<Item = &Vec<f64>> {
        self.flat.iter().chain(&self.held)
    }

    /// The covariance of `size` coordinates, times `scale`.
    pub fn covariance(&self, size: usize, scale: f64) -> Matrix {
        let mut sum = Matrix::zeros(size);
        self.errors.iter().for_each(|error| sum.add_outer(scale, error));
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_leaves_the_covariance_of_the_coordinates_that_it_does_not_hold() {
        let information = Matrix::from_fn(3, |i, j| [[4.0, 1.0, 0.0], [1.0, 2.0, 0.0], [0.0, 0.0, 0.0]][i][j]);
        let swept = Directions::by_sweeping(information.clone(), || false).unwrap();
        for directions in [Directions::by_eigenvectors(&information), swept] {
            let held = directions.within_bounds(&[vec![0.0, 3.0, 0.0], vec![0.0, 1.0, 0.0], vec![1.0, 0.0, 1.0]]);
            assert_eq!((held.flat.len(), held.held.len()), (1, 1));
            let (found, wanted) = (held.covariance(3, 1.0), [0.25, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
            assert!(found.cells().iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 1e-14));
        }
    }
}
