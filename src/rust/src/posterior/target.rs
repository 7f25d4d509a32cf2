//! The prior times the likelihood, in the coordinates.

use super::cloud::{thinned, Particle};
use super::likelihood::Likelihood;
use super::prior::Prior;
use crate::composite::Role;
use crate::data::resample::Stream;
use std::borrow::Cow;

/// A summary is judged by its error at this many particles.
const CHECKED_POINTS: usize = 16;
/// A sampler's first guess at the log of the gap between two thresholds' logs: its mean and standard deviation.
const USUAL_GAP: (f64, f64) = (0.0, 1.5);
/// It starts from no narrower a gap than this.
const LEAST_GAP: f64 = -4.0;

pub struct Target<'a> {
    pub likelihood: Likelihood<'a>,
    /// One for each free parameter.
    pub priors: Vec<Prior>,
    /// Each free threshold that follows another, with that one, from left to right. The sampler moves the log of the
    /// gap between them, along which the ridge of a narrow middle piece is straight.
    gaps: Vec<(usize, usize)>,
}

impl<'a> Target<'a> {
    pub fn new(likelihood: Likelihood<'a>, priors: Vec<Prior>) -> Self {
        let model = likelihood.model;
        let place = |join: usize| likelihood.free().position(|i| model.parameters[i].role == Role::Threshold(join));
        let gaps = (1..model.joins.len()).filter_map(|join| place(join).zip(place(join - 1))).collect();
        Self { likelihood, priors, gaps }
    }

    /// A point in the priors' own coordinates.
    pub fn plain<'u>(&self, u: &'u [f64]) -> Cow<'u, [f64]> {
        let mut plain = Cow::from(u);
        self.gaps.iter().for_each(|&(own, before)| plain.to_mut()[own] = plain[before] + u[own].exp());
        plain
    }

    /// The inverse of that. It is NaN for thresholds out of order.
    fn to_gaps(&self, plain: &mut [f64]) {
        self.gaps.iter().rev().for_each(|&(own, before)| plain[own] = (plain[own] - plain[before]).ln());
    }

    /// All the model's parameters, in the user's units.
    pub fn values(&self, u: &[f64]) -> Vec<f64> {
        let plain = self.plain(u);
        let mut values =
            self.likelihood.completed(self.priors.iter().zip(&*plain).map(|(prior, &u)| prior.coordinate.value(u)));
        self.priors.iter().filter_map(|prior| prior.conversion).for_each(|own| own.to_currency(&mut values));
        values
    }

    /// The point with these values, moved in to each prior's `edge` quantiles, and whether it had to be.
    pub fn point_within(&self, values: &[f64], edge: f64) -> (Vec<f64>, bool) {
        let (mut values, mut is_moved) = (values.to_vec(), false);
        self.priors.iter().filter_map(|prior| prior.conversion).for_each(|own| own.to_medians(&mut values));
        let within = |(prior, i): (&Prior, usize)| {
            let own = prior.coordinate.of(values[i]);
            let moved = own.max(prior.quantile(edge)).min(prior.quantile(1.0 - edge));
            is_moved |= moved != own;
            moved
        };
        let mut u: Vec<f64> = self.priors.iter().zip(self.likelihood.free()).map(within).collect();
        self.to_gaps(&mut u);
        self.gaps.iter().for_each(|&(own, _)| u[own] = u[own].max(LEAST_GAP));
        (u, is_moved)
    }

    /// The prior's rough centre and standard deviation in each coordinate.
    pub fn prior_outline(&self) -> (Vec<f64>, Vec<f64>) {
        let outline = |prior: &Prior| (prior.quantile(0.5), 0.5 * (prior.quantile(0.84) - prior.quantile(0.16)));
        let mut each: Vec<(f64, f64)> = self.priors.iter().map(outline).collect();
        self.gaps.iter().for_each(|&(own, _)| each[own] = USUAL_GAP);
        each.into_iter().unzip()
    }

    pub fn draw_prior(&self, u: &mut [f64], stream: &mut Stream) {
        u.iter_mut().zip(&self.priors).for_each(|(u, prior)| *u = prior.quantile(stream.uniform()));
        self.to_gaps(u);
    }

    pub fn log_prior(&self, u: &[f64]) -> f64 {
        let log_jacobian: f64 = self.gaps.iter().map(|&(own, _)| u[own]).sum();
        log_jacobian + self.priors.iter().zip(&*self.plain(u)).map(|(prior, &u)| prior.log_density(u)).sum::<f64>()
    }

    pub fn log_density(&self, u: &[f64], detail: usize) -> f64 {
        match self.log_prior(u) {
            log_prior if log_prior.is_finite() => log_prior + self.likelihood.log(&self.values(u), detail),
            _ => f64::NEG_INFINITY,
        }
    }

    /// The least detail, from `least` up, at which the log-likelihood is within `tolerance` across the cloud.
    pub fn detail_for(&self, cloud: &[Particle], least: usize, tolerance: f64) -> usize {
        let full = self.likelihood.full_detail();
        if least == full {
            return full;
        }
        let exact = |own: &Particle| (self.values(&own.u), self.likelihood.log(&self.values(&own.u), full));
        let checks: Vec<(Vec<f64>, f64)> = thinned(cloud, CHECKED_POINTS).map(exact).collect();
        let is_close = |&detail: &usize| {
            checks.iter().all(|(values, exact)| (self.likelihood.log(values, detail) - exact).abs() < tolerance)
        };
        (least..full).find(is_close).unwrap_or(full)
    }
}
