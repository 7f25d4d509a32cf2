//! The order of the work: explore from the prior and from each optimum, tune a proposal, and then draw.

use super::cloud::{effective_size, Particle};
use super::proposal::Proposal;
use super::target::Target;
use super::tempering::{refitted, Bridge, Effort, Sampler, Tempered};

/// The particles are for each coordinate.
const FROM_PRIOR: Effort = Effort { particles: 160, most_parts: 8, unmoved: 0.3, most_sweeps: 7 };
const FROM_OPTIMUM: Effort = Effort { particles: 50, most_parts: 2, unmoved: 0.3, most_sweeps: 5 };
const TUNING: Effort = Effort { particles: 350, most_parts: 8, unmoved: 0.3, most_sweeps: 7 };
/// These are in all, and at least.
const DRAWING: Effort = Effort { particles: 3000, most_parts: 32, unmoved: 0.15, most_sweeps: 20 };

/// How far a summary's log-likelihood may be off while exploring, and for the draws.
const ROUGH: f64 = 1.0;
const CLOSE: f64 = 0.02;

const MOST_OPTIMA: usize = 6;
/// An optimum is explored if the posterior is denser there than the proposal by this, in logs.
const MISSED: f64 = 2.0;
/// One at a family's limit lies beyond the prior, so it is moved in to this quantile, and explored from there.
const PRIOR_EDGE: f64 = 1e-3;
/// The standard deviation of the start about an optimum, in each coordinate.
const NEAR_OPTIMUM: f64 = 0.1;
/// A mode whose rough log evidence is this far below the best holds no weight.
const WEIGHTLESS: f64 = 12.0;

/// The proposals of the last steps below these β stay in reserve. A wide, low mode has more weight at those.
const RESERVE_STEPS: [f64; 2] = [0.08, 0.35];
const RESERVE_SHARE: f64 = 0.1;

/// Tuning ends when a particle is worth this share of an independent draw for the evidence.
const TUNED: f64 = 0.4;
const MOST_TUNINGS: usize = 6;
/// The draws are made again, with twice the particles, unless the evidence is this close and this share of them counts.
const GOOD_ERROR: f64 = 0.03;
const GOOD_SHARE: f64 = 0.4;
const MOST_REPEATS: usize = 2;
/// No run that can be done without starts after so many steps of a particle. Hard posteriors of eight parameters take
/// two thirds of them. One that collapses onto ties would go on for minutes.
const MOST_WORK: usize = 130_000;

pub struct Stages<'a> {
    target: &'a Target<'a>,
    sampler: &'a Sampler<'a>,
    /// The summary in use.
    detail: usize,
    work: usize,
}

impl<'a> Stages<'a> {
    pub fn new(target: &'a Target<'a>, sampler: &'a Sampler<'a>) -> Self {
        Self { target, sampler, detail: 0, work: 0 }
    }

    /// `optima` are the likelihood's, in the user's units and best first.
    pub fn run(mut self, optima: &[&[f64]], draws: usize) -> Option<Tempered> {
        let (mut fitted, reserve) = self.explore(optima)?;
        let with_reserve = |own: &Proposal| Proposal::pooled([(1.0 - RESERVE_SHARE, own), (RESERVE_SHARE, &reserve)]);
        let mut effort = self.for_each_coordinate(TUNING);
        let mut before = (f64::NEG_INFINITY, 0.0);
        for _ in 0..MOST_TUNINGS {
            let found = self.temper(Some(&with_reserve(&fitted)), effort, ROUGH)?;
            fitted = refitted(&with_reserve(&fitted), &found.cloud, effort.most_parts);
            self.detail = self.target.detail_for(&found.cloud, self.detail, CLOSE);
            let (has_risen, is_direct) = (unexplained_rise(before, &found) > 0.0, found.path.is_empty());
            before = (found.log_evidence, found.error);
            if (is_direct || !has_risen) && TUNED * (1.0 + effort.particles as f64 * found.error.powi(2)) < 1.0 {
                break;
            }
            if self.work > MOST_WORK {
                break;
            }
            effort.most_parts = DRAWING.most_parts;
        }
        let mut effort = Effort { particles: draws.max(DRAWING.particles), ..DRAWING };
        let mut found = self.temper(Some(&with_reserve(&fitted)), effort, 2.0 * CLOSE)?;
        for _ in 0..MOST_REPEATS {
            let is_close = found.error < GOOD_ERROR && unexplained_rise(before, &found) == 0.0;
            let is_good = is_close && least_effective_size(&found.cloud) > GOOD_SHARE * draws as f64;
            if is_good || self.work > MOST_WORK + MOST_REPEATS * draws {
                break;
            }
            before = (found.log_evidence, found.error);
            fitted = refitted(&with_reserve(&fitted), &found.cloud, effort.most_parts);
            effort.particles *= 2;
            found = self.temper(Some(&with_reserve(&fitted)), effort, 2.0 * CLOSE)?;
        }
        found.error = found.error.max(unexplained_rise(before, &found));
        Some(found)
    }

    fn for_each_coordinate(&self, effort: Effort) -> Effort {
        Effort { particles: effort.particles * self.target.priors.len().max(3), ..effort }
    }

    fn like_prior(&self) -> Proposal {
        let (centre, sds) = self.target.prior_outline();
        Proposal::about(centre, &sds)
    }

    /// From a proposal, or else from the prior. It is done again if the summary proves too rough where it ends.
    fn temper(&mut self, start: Option<&Proposal>, effort: Effort, tolerance: f64) -> Option<Tempered> {
        loop {
            let (target, detail) = (self.target, self.detail);
            let bridge = Bridge {
                draw_start: &|u, stream| match start {
                    Some(start) => start.draw(u, stream),
                    None => target.draw_prior(u, stream),
                },
                log_start: &|u| start.map_or_else(|| target.log_prior(u), |start| start.density(u).ln()),
                log_target: &|u| target.log_density(u, detail),
            };
            let found = self.sampler.temper(&bridge, start.cloned().unwrap_or_else(|| self.like_prior()), effort)?;
            self.work += effort.particles * found.path.len().max(1);
            self.detail = target.detail_for(&found.cloud, detail, tolerance);
            if self.detail == detail {
                return Some(found);
            }
        }
    }

    /// A mode's rough log evidence and its shape.
    fn mode(start: Proposal, found: &Tempered, effort: Effort) -> (f64, Proposal) {
        let last = found.path.last().map_or(&start, |step| &step.1);
        (found.log_evidence, refitted(last, &found.cloud, effort.most_parts))
    }

    /// A proposal that covers every mode, and a wider one to keep in reserve.
    fn explore(&mut self, optima: &[&[f64]]) -> Option<(Proposal, Proposal)> {
        let (mut modes, mut reserve) = (Vec::new(), Vec::new());
        if let Some(found) = self.temper(None, self.for_each_coordinate(FROM_PRIOR), ROUGH) {
            modes.push(Self::mode(self.like_prior(), &found, FROM_PRIOR));
            let last_below = |beta: f64| found.path.iter().rev().find(|step| step.0 < beta).map(|step| step.1.clone());
            reserve.extend(RESERVE_STEPS.map(|beta| last_below(beta).unwrap_or_else(|| self.like_prior())));
        }
        let mut explored = 0;
        for optimum in optima {
            let (centre, is_moved) = self.target.point_within(optimum, PRIOR_EDGE);
            if explored == MOST_OPTIMA || self.work > MOST_WORK || (!is_moved && self.is_covered(&centre, &modes)) {
                continue;
            }
            explored += 1;
            let start = Proposal::about(centre, &vec![NEAR_OPTIMUM; self.target.priors.len()]);
            let found = self.temper(Some(&start), self.for_each_coordinate(FROM_OPTIMUM), ROUGH);
            modes.extend(found.map(|found| Self::mode(start, &found, FROM_OPTIMUM)));
        }
        let best = modes.iter().map(|mode| mode.0).reduce(f64::max)?;
        modes.retain(|mode| mode.0 > best - WEIGHTLESS);
        // The evidence is too rough yet to rule a mode out, so each keeps a share.
        let fitted = Proposal::pooled(modes.iter().map(|mode| ((mode.0 - best).exp().max(0.2), &mode.1)));
        let reserve = Proposal::pooled(reserve.iter().chain([&fitted]).map(|own| (1.0, own)));
        Some((fitted, reserve))
    }

    fn is_covered(&self, u: &[f64], modes: &[(f64, Proposal)]) -> bool {
        let log_density = self.target.log_density(u, self.detail);
        modes.iter().any(|(log_evidence, shape)| log_density - log_evidence < shape.density(u).ln() + MISSED)
    }
}

/// How far the log evidence has risen since the run `before`, if that is beyond chance. The proposal is then still
/// finding new mass, which the error within a run cannot show.
fn unexplained_rise((before, error): (f64, f64), found: &Tempered) -> f64 {
    /// In standard errors.
    const BY_CHANCE: f64 = 2.5;
    Some(found.log_evidence - before).filter(|rise| *rise > BY_CHANCE * error.hypot(found.error)).unwrap_or(0.0)
}

fn least_effective_size(cloud: &[Particle]) -> f64 {
    (0..cloud[0].u.len()).map(|coordinate| effective_size(cloud, coordinate)).fold(f64::INFINITY, f64::min)
}
