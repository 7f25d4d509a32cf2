//! A mixture of Student's t that is fitted to a cloud. Its parts follow separate modes, and bend along a ridge.

use super::moments::Moments;
use super::student::{Parabola, Student};
use crate::data::resample::Stream;
use crate::special::matrix::Matrix;
use crate::special::sort_by_number;

/// Rounds of expectation and maximisation after each split.
const ROUNDS: usize = 2;
/// A part is split only if it holds this many points for each coordinate, as fewer give its halves no steady shape.
const SPLIT_POINTS: f64 = 24.0;
/// A point adds nothing to a part that has less than this share of it.
const NEGLIGIBLE: f64 = 1e-2;

#[derive(Clone, Default)]
pub struct Proposal {
    /// With weights that sum to one.
    parts: Vec<(f64, Student)>,
}

impl Proposal {
    /// One part, with these standard deviations.
    pub fn about(centre: Vec<f64>, sds: &[f64]) -> Self {
        let scatter = Matrix::from_fn(sds.len(), |i, j| if i == j { sds[i] * sds[i] } else { 0.0 });
        Self { parts: vec![(1.0, Student::new(centre, scatter, Parabola::straight(sds.len())))] }
    }

    /// Several, with any weights.
    pub fn pooled<'a>(each: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        let scaled =
            |(weight, own): (f64, &'a Self)| own.parts.iter().map(move |part| (weight * part.0, part.1.clone()));
        Self::normalised(each.into_iter().flat_map(scaled).collect())
    }

    fn normalised(mut parts: Vec<(f64, Student)>) -> Self {
        let total: f64 = parts.iter().map(|part| part.0).sum();
        parts.iter_mut().for_each(|part| part.0 /= total);
        Self { parts }
    }

    pub fn density(&self, u: &[f64]) -> f64 {
        self.parts.iter().map(|(weight, part)| weight * part.density(u)).sum()
    }

    fn first_to_reach(&self, mut left: f64, size: impl Fn(&(f64, Student)) -> f64) -> &Student {
        let is_reached = |part: &&(f64, Student)| {
            left -= size(part);
            left <= 0.0
        };
        &self.parts.iter().find(is_reached).unwrap_or(&self.parts[0]).1
    }

    pub fn draw(&self, u: &mut [f64], stream: &mut Stream) {
        self.first_to_reach(stream.uniform(), |part| part.0).draw(u, stream);
    }

    /// A part, by its chance of having given a point whose `density` is known.
    pub fn part_at(&self, u: &[f64], density: f64, stream: &mut Stream) -> &Student {
        self.first_to_reach(stream.uniform() * density, |(weight, part)| weight * part.density(u))
    }

    /// Moved onto equally weighted points, and split towards `most_parts`. The number of parts at most doubles.
    pub fn refitted(&self, points: &[&[f64]], most_parts: usize) -> Self {
        let mut parts = self.improved(points).parts;
        sort_by_number(&mut parts, |own| -own.0);
        let least = SPLIT_POINTS * points[0].len() as f64 / points.len() as f64;
        for i in 0..parts.len() {
            if parts.len() < most_parts && parts[i].0 > least {
                let [first, second] = parts[i].1.halves().map(|half| (0.5 * parts[i].0, half));
                parts[i] = first;
                parts.push(second);
            }
        }
        (0..ROUNDS).fold(Self { parts }, |proposal, _| proposal.improved(points))
    }

    /// One round of expectation and maximisation. A part that holds less than a point is dropped.
    fn improved(&self, points: &[&[f64]]) -> Self {
        let mut sums: Vec<Moments> = self.parts.iter().map(|part| Moments::about(&part.1)).collect();
        let mut densities = vec![0.0; self.parts.len()];
        for u in points {
            let mut total = 0.0;
            for (density, (weight, part)) in densities.iter_mut().zip(&self.parts) {
                *density = weight * part.density(u);
                total += *density;
            }
            for i in (0..densities.len()).filter(|&i| densities[i] > NEGLIGIBLE * total) {
                sums[i].add(u, densities[i] / total);
            }
        }
        sums.retain(|own| own.count() >= 1.0);
        if sums.is_empty() {
            return self.clone();
        }
        Self::normalised(sums.into_iter().map(|own| (own.count(), own.fitted())).collect())
    }
}
