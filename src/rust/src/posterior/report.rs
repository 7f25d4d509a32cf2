//! A posterior as the user sees it: the draws, the evidence, and how far each can be trusted.

use super::cloud::{effective_size, thinned, Particle};
use super::stages::Stages;
use super::target::Target;
use super::tempering::Sampler;

/// The prior is drawn from in batches of this size.
const PRIOR_BATCH: usize = 1000;
/// That goes on until the log of the share of it that the model allows has this standard error.
const ALLOWED_ERROR: f64 = 0.012;
const MOST_PRIOR_BATCHES: usize = 200;
/// A prior and a posterior are compared over this many equally likely parts of the prior.
const OVERLAP_CELLS: usize = 10;

pub struct Posterior {
    /// Equally weighted, each with all the model's parameters. Related draws stand together, as in a Markov chain.
    pub draws: Vec<Vec<f64>>,
    pub log_evidence: f64,
    pub evidence_error: f64,
    /// The share of the independent priors that the model allows. They are scaled up to make good the rest.
    pub allowed: f64,
    pub best_log_likelihood: f64,
    /// For each free parameter.
    pub effective_sizes: Vec<f64>,
    /// The area that its prior and its posterior have in common. It is near one where the data say nothing.
    pub overlaps: Vec<f64>,
}

impl Posterior {
    /// `optima` hold all the model's parameters. There is none if the priors allow no values that fit the losses.
    pub fn sample(target: &Target, optima: &[&[f64]], draws: usize, seed: u64) -> Option<Self> {
        let (likelihood, dimension) = (&target.likelihood, target.priors.len());
        let sampler = Sampler::new(dimension, seed, likelihood.model.is_thread_safe(), likelihood.control);
        let found = Stages::new(target, &sampler).run(optima, draws)?;
        let plain = |own: &Particle| Particle { u: target.plain(&own.u).into_owned(), ..*own };
        let cloud: Vec<Particle> = thinned(&found.cloud, draws).map(plain).collect();
        let (from_prior, allowed, allowed_error) = allowed_prior(target, &sampler);
        let log_reached: f64 = target.priors.iter().map(|prior| prior.mass().1).sum();
        let log_likelihood = |own: &Particle| own.log_target - target.log_prior(&own.u);
        Some(Self {
            draws: thinned(&found.cloud, draws).map(|own| target.values(&own.u)).collect(),
            log_evidence: found.log_evidence + log_reached - allowed.ln(),
            evidence_error: found.error.hypot(allowed_error),
            allowed,
            best_log_likelihood: found.cloud.iter().map(log_likelihood).fold(f64::MIN, f64::max),
            effective_sizes: (0..dimension).map(|i| effective_size(&cloud, i)).collect(),
            overlaps: (0..dimension).map(|i| overlap(from_prior.iter().map(|u| u[i]).collect(), &cloud, i)).collect(),
        })
    }
}

/// The prior's draws that the model allows, their share, and the standard error of its log.
fn allowed_prior(target: &Target, sampler: &Sampler) -> (Vec<Vec<f64>>, f64, f64) {
    let (mut kept, mut share, mut error) = (Vec::new(), 1.0, 0.0);
    for batches in 1..=MOST_PRIOR_BATCHES {
        let mut batch = vec![None; PRIOR_BATCH];
        sampler.for_each(&mut batch, |slot, stream| {
            let mut u = vec![0.0; target.priors.len()];
            target.draw_prior(&mut u, stream);
            *slot = target.likelihood.composite(&target.values(&u)).is_ok().then(|| target.plain(&u).into_owned());
        });
        kept.extend(batch.into_iter().flatten());
        let count = kept.len().max(1) as f64;
        share = count / (batches * PRIOR_BATCH) as f64;
        error = ((1.0 - share) / count).sqrt();
        if error < ALLOWED_ERROR {
            break;
        }
    }
    (kept, share, error)
}

fn overlap(mut from_prior: Vec<f64>, cloud: &[Particle], coordinate: usize) -> f64 {
    from_prior.sort_by(f64::total_cmp);
    let cut = |i: usize| from_prior.get(i * from_prior.len() / OVERLAP_CELLS).copied();
    let (cuts, mut counts): (Vec<f64>, _) = ((1..OVERLAP_CELLS).filter_map(cut).collect(), [0.0; OVERLAP_CELLS]);
    cloud.iter().for_each(|own| counts[cuts.partition_point(|cut| *cut < own.u[coordinate])] += 1.0);
    counts.iter().map(|count| f64::min(count / cloud.len() as f64, 1.0 / OVERLAP_CELLS as f64)).sum()
}
