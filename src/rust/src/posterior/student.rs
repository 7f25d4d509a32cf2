//! A multivariate Student's t that is bent along a parabola, as the ridge of a likelihood often is.
//!
//! With t the distance along its longest axis, u − bend·t² is an ordinary t. The bend is square to that axis, so the
//! map keeps volumes. The tails are heavier than any posterior's, and the density needs no logarithm.

use crate::data::resample::Stream;
use crate::special::matrix::{dot, Matrix};
use statrs::function::gamma::ln_gamma;

/// Even, so that a chi-square comes from a product of uniforms.
const DEGREES: usize = 6;
/// A variance that is left over is at least this share of its coordinate's own, so that rounding leaves it positive.
const LEAST_RESIDUAL: f64 = 1e-12;

/// t is `axis`·u − `origin`.
#[derive(Clone)]
pub struct Parabola {
    pub axis: Vec<f64>,
    pub origin: f64,
    pub bend: Vec<f64>,
}

#[derive(Clone)]
pub struct Student {
    /// Of the points once they are straightened.
    pub centre: Vec<f64>,
    pub scatter: Matrix,
    parabola: Parabola,
    /// Cholesky's lower triangle.
    root: Matrix,
    /// For each independent score in turn: its constant, and its coefficients on t² and on the coordinates so far.
    scores: Vec<f64>,
    peak: f64,
}

impl Parabola {
    pub fn straight(size: usize) -> Self {
        Self { axis: vec![0.0; size], origin: 0.0, bend: vec![0.0; size] }
    }

    #[inline(always)]
    pub fn along(&self, u: &[f64]) -> f64 {
        let (axis, mut sum, mut i) = (&self.axis[..u.len()], -self.origin, 0);
        while i < u.len() {
            sum += axis[i] * u[i];
            i += 1;
        }
        sum
    }

    /// Bends a straight point for a `sign` of one, and straightens it for minus one.
    fn shift(&self, u: &mut [f64], sign: f64) {
        let square = sign * self.along(u).powi(2);
        u.iter_mut().zip(&self.bend).for_each(|(u, bend)| *u += bend * square);
    }
}

impl Student {
    pub fn new(centre: Vec<f64>, scatter: Matrix, parabola: Parabola) -> Self {
        let size = centre.len();
        let (mut root, mut inverse, mut scores) = (Matrix::zeros(size), Matrix::zeros(size), Vec::new());
        for i in 0..size {
            for j in 0..=i {
                let rest = scatter[(i, j)] - dot(&root.row(i)[..j], &root.row(j)[..j]);
                let least = (LEAST_RESIDUAL * scatter[(i, i)]).max(f64::EPSILON.powi(2));
                root[(i, j)] = if j < i { rest / root[(j, j)] } else { rest.max(least).sqrt() };
            }
            for j in 0..=i {
                let known: f64 = (j..i).map(|k| root[(i, k)] * inverse[(k, j)]).sum();
                inverse[(i, j)] = (f64::from(i == j) - known) / root[(i, i)];
            }
            let row = &inverse.row(i)[..=i];
            scores.extend([-dot(row, &centre), -dot(row, &parabola.bend)].iter().chain(row));
        }
        let (half, half_size) = (0.5 * DEGREES as f64, 0.5 * size as f64);
        let log_peak = ln_gamma(half + half_size) - ln_gamma(half) - half_size * (std::f64::consts::TAU * half).ln();
        let peak = (log_peak - (0..size).map(|i| root[(i, i)].ln()).sum::<f64>()).exp();
        Self { centre, scatter, parabola, root, scores, peak }
    }

    /// The sampler spends more time here than anywhere, so the usual sizes have their loops unrolled.
    pub fn density(&self, u: &[f64]) -> f64 {
        match u.len() {
            2 => self.density_of(&u[..2]),
            3 => self.density_of(&u[..3]),
            4 => self.density_of(&u[..4]),
            5 => self.density_of(&u[..5]),
            6 => self.density_of(&u[..6]),
            _ => self.density_of(u),
        }
    }

    #[inline(always)]
    fn density_of(&self, u: &[f64]) -> f64 {
        let (size, along) = (u.len(), self.parabola.along(u));
        let (scores, mut distance, mut i) = (&self.scores[..size * (size + 5) / 2], 0.0, 0);
        while i < size {
            let (row, mut j) = (i * (i + 5) / 2, 0);
            let mut score = scores[row] + scores[row + 1] * along * along;
            while j <= i {
                score += scores[row + 2 + j] * u[j];
                j += 1;
            }
            distance += score * score;
            i += 1;
        }
        let (base, twice_power) = (DEGREES as f64 / (DEGREES as f64 + distance), DEGREES + size);
        self.peak * base.powi(twice_power as i32 / 2) * if twice_power % 2 == 1 { base.sqrt() } else { 1.0 }
    }

    fn step_and_bend(&self, u: &mut [f64], length: f64, stream: &mut Stream) {
        for j in 0..u.len() {
            let normal = length * stream.normal();
            (j..u.len()).for_each(|i| u[i] += self.root[(i, j)] * normal);
        }
        self.parabola.shift(u, 1.0);
    }

    /// Takes a normal step of this shape, stretched by `length`. The step back is as likely.
    pub fn step(&self, u: &mut [f64], length: f64, stream: &mut Stream) {
        self.parabola.shift(u, -1.0);
        self.step_and_bend(u, length, stream);
    }

    pub fn draw(&self, u: &mut [f64], stream: &mut Stream) {
        let chi_square = -2.0 * (0..DEGREES / 2).map(|_| stream.uniform()).product::<f64>().ln();
        u.copy_from_slice(&self.centre);
        self.step_and_bend(u, (DEGREES as f64 / chi_square).sqrt(), stream);
    }

    /// Its standard deviation along its longest axis, and that axis.
    pub fn longest_axis(&self) -> (f64, Vec<f64>) {
        let (variance, axis) = self.scatter.eigen().into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        (variance.sqrt(), axis)
    }

    /// Two that together have its centre and scatter, side by side along its longest axis.
    pub fn halves(&self) -> [Self; 2] {
        /// In standard deviations. The halves of a normal have their means this far out.
        const APART: f64 = 0.8;
        let ((sd, axis), mut scatter) = (self.longest_axis(), self.scatter.clone());
        scatter.add_outer(-(APART * sd).powi(2), &axis);
        [-APART, APART].map(|shift| {
            let centre = self.centre.iter().zip(&axis).map(|(centre, along)| centre + shift * sd * along);
            Self::new(centre.collect(), scatter.clone(), self.parabola.clone())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::{assert_close, HALF_LN_TWO_PI};

    /// Only if the draws follow the density does a normal's density over it have a mean of one.
    #[test]
    fn draws_follow_the_density() {
        for size in [1, 2, 3, 7] {
            let (scatter, mut parabola) =
                (Matrix::from_fn(size, |i, j| if i == j { 1.2 } else { 0.2 }), Parabola::straight(size));
            (parabola.axis[0], parabola.bend[size - 1]) = (0.8, if size > 1 { 0.2 } else { 0.0 });
            let (student, mut stream) = (Student::new(vec![0.1; size], scatter, parabola), Stream::new(1, size));
            let ratio = |_| {
                let mut u = vec![0.0; size];
                student.draw(&mut u, &mut stream);
                (-0.5 * dot(&u, &u) - size as f64 * HALF_LN_TWO_PI).exp() / student.density(&u)
            };
            assert_close((0..40_000).map(ratio).sum::<f64>() / 4e4, 1.0, 0.015);
        }
    }
}
