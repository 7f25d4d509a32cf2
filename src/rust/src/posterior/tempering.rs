//! Sequential Monte Carlo: carries a cloud from a distribution that can be drawn from to one that cannot.
//!
//! The bridge is start^(1 − β) × target^β. Each step raises β as far as the weights allow, resamples, and moves the
//! particles by Metropolis–Hastings. From a start that is close to the target it is importance sampling, in one step.

use super::cloud::{family_squares, survivors, thinned, Particle};
use super::proposal::Proposal;
use crate::data::resample::Stream;
use crate::runtime::Control;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Each block of particles has its own random stream, so the draws do not depend on the threads.
const BLOCK: usize = 64;
/// The weights of a step keep this share of the effective size.
const KEPT_SHARE: f64 = 0.35;
/// The last of these steps goes all the way, and the error of the evidence then shows it.
const MOST_STEPS: usize = 30;
/// Before the last step the particles need only be spread again.
const MOST_SWEEPS_ON_THE_WAY: usize = 7;
/// A particle is drawn again, up to this often, while the target has no density at it.
const MOST_TRIES: usize = 400;
/// A proposal is fitted to no more points than this.
const FITTED_POINTS: usize = 3000;

pub type LogDensity<'a> = &'a (dyn Fn(&[f64]) -> f64 + Sync);

pub struct Bridge<'a> {
    pub draw_start: &'a (dyn Fn(&mut [f64], &mut Stream) + Sync),
    pub log_start: LogDensity<'a>,
    pub log_target: LogDensity<'a>,
}

#[derive(Clone, Copy)]
pub struct Effort {
    pub particles: usize,
    pub most_parts: usize,
    /// After a step the particles move until no more than this share has yet to jump, or for `most_sweeps`.
    pub unmoved: f64,
    pub most_sweeps: usize,
}

pub struct Tempered {
    /// Equally weighted.
    pub cloud: Vec<Particle>,
    /// The log of the target's integral, and its standard error.
    pub log_evidence: f64,
    pub error: f64,
    /// Each β on the way, with the proposal that was fitted there.
    pub path: Vec<(f64, Proposal)>,
}

pub struct Sampler<'a> {
    dimension: usize,
    seed: u64,
    streams_used: AtomicUsize,
    shares: bool,
    control: &'a Control<'a>,
}

/// A particle between two resamplings.
struct Walker {
    particle: Particle,
    proposal_density: f64,
    has_jumped: bool,
}

pub fn refitted(proposal: &Proposal, cloud: &[Particle], most_parts: usize) -> Proposal {
    proposal.refitted(&thinned(cloud, FITTED_POINTS).map(|own| own.u.as_slice()).collect::<Vec<_>>(), most_parts)
}

impl<'a> Sampler<'a> {
    pub fn new(dimension: usize, seed: u64, shares: bool, control: &'a Control<'a>) -> Self {
        Self { dimension, seed, streams_used: AtomicUsize::new(0), shares, control }
    }

    pub fn stream(&self) -> Stream {
        Stream::new(self.seed, self.streams_used.fetch_add(1, Relaxed))
    }

    pub fn for_each<T: Send>(&self, items: &mut [T], task: impl Fn(&mut T, &mut Stream) + Sync) {
        let first = self.streams_used.fetch_add(items.len().div_ceil(BLOCK), Relaxed);
        self.control.for_each(items.chunks_mut(BLOCK).enumerate(), self.shares, |(number, block)| {
            let mut stream = Stream::new(self.seed, first + number);
            // An item that calls R may take long, and a look for an interrupt costs little beside it.
            let is_stopped = |i: usize| (i == 0 || !self.shares) && self.control.stopped();
            for (_, item) in block.iter_mut().enumerate().take_while(|(i, _)| !is_stopped(*i)) {
                task(item, &mut stream);
            }
        });
    }

    /// Draws of the start at which the target has density, and their share of all that were tried.
    fn first_cloud(&self, bridge: &Bridge, count: usize) -> (Vec<Particle>, f64) {
        let (u, nothing, tries) = (vec![0.0; self.dimension], f64::NEG_INFINITY, AtomicUsize::new(0));
        let blank = |family: usize| Particle { u: u.clone(), log_start: nothing, log_target: nothing, family };
        let mut cloud: Vec<Particle> = (0..count).map(blank).collect();
        self.for_each(&mut cloud, |own, stream| {
            let found = (1..=MOST_TRIES).find(|_| {
                (bridge.draw_start)(&mut own.u, stream);
                own.log_target = (bridge.log_target)(&own.u);
                own.log_target > nothing
            });
            own.log_start = (bridge.log_start)(&own.u);
            tries.fetch_add(found.unwrap_or(MOST_TRIES), Relaxed);
        });
        cloud.retain(|own| (own.log_target - own.log_start).is_finite());
        let share = cloud.len() as f64 / tries.into_inner() as f64;
        (cloud, share)
    }

    /// `proposal` moves the particles, and is fitted anew on the way. There is no result after an interrupt, or if the
    /// target has no density where the start has.
    pub fn temper(&self, bridge: &Bridge, mut proposal: Proposal, effort: Effort) -> Option<Tempered> {
        let (mut cloud, share) = self.first_cloud(bridge, effort.particles);
        let (founders, mut log_evidence, mut beta, mut path) = (cloud.len() as f64, share.ln(), 0.0, Vec::new());
        let mut variance = 0.0;
        while beta < 1.0 {
            if cloud.is_empty() || self.control.is_cancelled() {
                return None;
            }
            let gains: Vec<f64> = cloud.iter().map(|own| own.log_target - own.log_start).collect();
            let rise = if path.len() < MOST_STEPS { longest_rise(&gains, 1.0 - beta) } else { 1.0 - beta };
            let (weights, log_mean) = weighed(&gains, rise);
            log_evidence += log_mean;
            // Each founder's family estimates the evidence on its own, so their scatter gives its variance.
            variance = family_squares(&cloud, &weights) - share / founders;
            beta = if rise < 1.0 - beta { beta + rise } else { 1.0 };
            let kept = survivors(&weights, effort.particles, self.stream().uniform());
            cloud = kept.into_iter().map(|i| cloud[i].clone()).collect();
            if beta < 1.0 || !path.is_empty() {
                proposal = refitted(&proposal, &cloud, effort.most_parts);
                path.push((beta, proposal.clone()));
            }
            cloud = self.moved(cloud, bridge, beta, &proposal, effort);
        }
        let error = variance.max(0.0).sqrt();
        (!self.control.is_cancelled()).then_some(Tempered { cloud, log_evidence, error, path })
    }

    /// A jump is an independent draw of the proposal, and crosses between modes. Where jumps fail, short steps help.
    fn moved(
        &self,
        cloud: Vec<Particle>,
        bridge: &Bridge,
        beta: f64,
        proposal: &Proposal,
        effort: Effort,
    ) -> Vec<Particle> {
        let walker = |particle| Walker { particle, proposal_density: f64::NAN, has_jumped: false };
        let mut walkers: Vec<Walker> = cloud.into_iter().map(walker).collect();
        for sweep in 0..if beta < 1.0 { effort.most_sweeps.min(MOST_SWEEPS_ON_THE_WAY) } else { effort.most_sweeps } {
            let is_jump = sweep < 2 || sweep % 2 == 1;
            self.for_each(&mut walkers, |own, stream| own.try_move(bridge, beta, proposal, is_jump, stream));
            if (walkers.iter().filter(|own| !own.has_jumped).count() as f64) < effort.unmoved * walkers.len() as f64 {
                break;
            }
        }
        walkers.into_iter().map(|own| own.particle).collect()
    }
}

impl Walker {
    fn try_move(&mut self, bridge: &Bridge, beta: f64, proposal: &Proposal, is_jump: bool, stream: &mut Stream) {
        /// The best length of a random walk's step on a normal, times the root of the dimension.
        const STEP: f64 = 2.38;
        let here = &self.particle;
        if self.proposal_density.is_nan() {
            self.proposal_density = proposal.density(&here.u);
        }
        let (mut u, mut odds) = (here.u.clone(), self.proposal_density);
        if is_jump {
            proposal.draw(&mut u, stream);
        } else {
            // The way back must pick the same part. Lengths vary, as the target may be far narrower than that part.
            let part = proposal.part_at(&u, self.proposal_density, stream);
            part.step(&mut u, STEP * stream.uniform() / (here.u.len() as f64).sqrt(), stream);
            odds *= part.density(&u) / part.density(&here.u);
        }
        let (log_target, density) = ((bridge.log_target)(&u), proposal.density(&u));
        let log_start = if beta < 1.0 { (bridge.log_start)(&u) } else { here.log_start };
        let gain = beta * (log_target - here.log_target) + (1.0 - beta) * (log_start - here.log_start);
        if density > 0.0 && stream.uniform() * density < gain.exp() * odds {
            self.particle = Particle { u, log_start, log_target, family: here.family };
            self.proposal_density = density;
            self.has_jumped |= is_jump;
        }
    }
}

/// The weights of a rise in β, summing to one, and the log of what their mean was.
fn weighed(gains: &[f64], rise: f64) -> (Vec<f64>, f64) {
    let highest = gains.iter().copied().fold(f64::MIN, f64::max);
    let mut weights: Vec<f64> = gains.iter().map(|gain| (rise * (gain - highest)).exp()).collect();
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    (weights, rise * highest + (total / gains.len() as f64).ln())
}

fn longest_rise(gains: &[f64], most: f64) -> f64 {
    /// In logs: the least share of `most` that is tried, and how closely the rise is found.
    const DEPTH: f64 = 64.0;
    const PRECISION: f64 = 0.07;
    let is_allowed = |rise: f64| {
        let squares: f64 = weighed(gains, rise).0.iter().map(|weight| weight * weight).sum();
        KEPT_SHARE * gains.len() as f64 * squares <= 1.0
    };
    if is_allowed(most) {
        return most;
    }
    let (mut allowed, mut refused) = (-DEPTH, 0.0);
    while refused - allowed > PRECISION {
        let middle = 0.5 * (allowed + refused);
        *if is_allowed(most * f64::exp(middle)) { &mut allowed } else { &mut refused } = middle;
    }
    most * allowed.exp()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::{assert_close, Real, HALF_LN_TWO_PI};

    /// A quarter of the mass is a narrow normal, and the rest a thin curved ridge. They integrate to e³.
    #[test]
    fn two_modes_get_their_weights_and_the_evidence_on_any_threads() {
        let normal = |x: f64, sd: f64| -0.5 * (x / sd).powi(2) - sd.ln() - HALF_LN_TWO_PI;
        let log_target = |u: &[f64]| {
            let ridge = 0.75f64.ln() + normal(u[0] - 2.0, 0.5) + normal(u[1] - (u[0] - 2.0).powi(2), 0.05);
            3.0 + ridge.log_add(0.25f64.ln() + normal(u[0] + 3.0, 0.1) + normal(u[1], 0.1))
        };
        let start = Proposal::about(vec![0.0; 2], &[3.0; 2]);
        let bridge = Bridge {
            draw_start: &|u, stream| start.draw(u, stream),
            log_start: &|u| start.density(u).ln(),
            log_target: &log_target,
        };
        let effort = Effort { particles: 8000, most_parts: 8, unmoved: 0.1, most_sweeps: 10 };
        let [alone, shared] = [1, 2].map(|threads| {
            Sampler::new(2, 7, true, &Control::new(threads, None)).temper(&bridge, start.clone(), effort).unwrap()
        });
        assert!(alone.cloud.iter().zip(&shared.cloud).all(|(a, b)| a.u == b.u));
        assert!((alone.log_evidence - 3.0).abs() < 3.0 * alone.error && alone.error < 0.05);
        assert_close(alone.cloud.iter().filter(|own| own.u[0] < -1.0).count() as f64 / 8000.0, 0.25, 0.08);
    }
}
