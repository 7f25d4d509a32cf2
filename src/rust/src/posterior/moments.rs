//! The weighted sums over some points from which a bent Student's t is fitted to them.

use super::student::{Parabola, Student};
use crate::special::matrix::{dot, Matrix};

/// Fewer points than this, for each coordinate, fix no bend.
const BEND_POINTS: f64 = 6.0;
/// Nor do points that stand in two clumps, whose t² is all but linear in t. A normal's ratio of variances is 2.
const LEAST_SQUARE_VARIANCE: f64 = 0.2;

pub struct Moments<'a> {
    /// The points are measured from its centre, and along its longest axis.
    old: &'a Student,
    line: Parabola,
    /// The latest point as one, t, t² and its offsets, and the sums of their products in a lower triangle.
    terms: Vec<f64>,
    products: Vec<f64>,
}

const T: usize = 1;
const SQUARE: usize = 2;
const OFFSETS: usize = 3;

impl<'a> Moments<'a> {
    pub fn about(old: &'a Student) -> Self {
        let ((sd, axis), size) = (old.longest_axis(), old.centre.len());
        let axis: Vec<f64> = axis.iter().map(|along| along / sd).collect();
        let line = Parabola { origin: dot(&axis, &old.centre), axis, ..Parabola::straight(size) };
        let count = OFFSETS + size;
        Self { old, line, terms: vec![1.0; count], products: vec![0.0; count * (count + 1) / 2] }
    }

    pub fn count(&self) -> f64 {
        self.products[0]
    }

    pub fn add(&mut self, u: &[f64], weight: f64) {
        let (terms, products, along) = (&mut self.terms[..], &mut self.products[..], self.line.along(u));
        (terms[T], terms[SQUARE]) = (along, along * along);
        let (mut i, mut cell) = (0, 0);
        while i < terms.len() {
            if i >= OFFSETS {
                terms[i] = u[i - OFFSETS] - self.old.centre[i - OFFSETS];
            }
            let (weighted, mut j) = (weight * terms[i], 0);
            while j <= i {
                products[cell + j] += weighted * terms[j];
                j += 1;
            }
            (i, cell) = (i + 1, cell + j);
        }
    }

    /// The old scatter counts as a few points, which keeps that of a small part from collapsing.
    pub fn fitted(self) -> Student {
        let (size, count) = (self.old.centre.len(), self.count());
        let mean = |i: usize, j: usize| self.products[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)] / count;
        let covariance = |i: usize, j: usize| mean(i, j) - mean(i, 0) * mean(j, 0);
        let given_t = |i: usize| covariance(i, SQUARE) - covariance(i, T) * covariance(T, SQUARE) / covariance(T, T);
        let is_bent =
            count > BEND_POINTS * size as f64 && given_t(SQUARE) > LEAST_SQUARE_VARIANCE * covariance(T, T).powi(2);
        let mut bend: Vec<f64> =
            (0..size).map(|i| if is_bent { given_t(OFFSETS + i) / given_t(SQUARE) } else { 0.0 }).collect();
        let axis = &self.line.axis;
        let stray = dot(axis, &bend) / dot(axis, axis);
        bend.iter_mut().zip(axis).for_each(|(bend, along)| *bend -= stray * along);
        let old_points = size as f64 + 1.0;
        let scatter = Matrix::from_fn(size, |i, j| {
            let across = bend[i] * covariance(OFFSETS + j, SQUARE) + bend[j] * covariance(OFFSETS + i, SQUARE);
            let own = covariance(OFFSETS + i, OFFSETS + j) - across + bend[i] * bend[j] * covariance(SQUARE, SQUARE);
            (count * own + old_points * self.old.scatter[(i, j)]) / (count + old_points)
        });
        let centre = (0..size).map(|i| self.old.centre[i] + mean(OFFSETS + i, 0) - bend[i] * mean(SQUARE, 0)).collect();
        Student::new(centre, scatter, Parabola { bend, ..self.line })
    }
}
