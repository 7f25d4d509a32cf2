//! The tail beyond one threshold, with its posterior.

use super::excesses::{hazard, Evidence, Excesses};
use super::prior::{log_shape_density, GammaPrior, Prior, PARETO_CHANCE, TRUNCATED_INDEX};
use crate::special::solve::root;
use crate::special::sort_by_number;

const GRID: usize = 64;
/// The grid starts on this range of t, which reaches from a wall to a tail far heavier than any loss.
const FIRST_RANGE: (f64, f64) = (-6.0, 9.0);
/// Each pass at least halves the range, so this many reach the rounding of a double.
const MOST_PASSES: usize = 40;
/// Points this far below the best, in log posterior, hold no mass to speak of.
const NEGLIGIBLE: f64 = 12.0;

/// One curvature with its probability. Given it, the index is gamma with this mean, and `events` as its shape.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub curvature: f64,
    pub probability: f64,
    pub index: f64,
    pub events: f64,
}

#[derive(Clone)]
pub struct Tail {
    pub threshold: f64,
    /// Of a recorded loss beyond the threshold, apart from atoms.
    pub probability: f64,
    pub losses: f64,
    pub index: f64,
    pub curvature: f64,
    /// Its share of the average.
    pub weight: f64,
    /// How many of the bands lie below it.
    pub bands: usize,
    /// In the order of the curvature.
    pub posterior: Vec<Candidate>,
}

/// On a grid that closes in until the posterior fills it.
fn posterior(excesses: &Excesses, index_prior: GammaPrior) -> Vec<Candidate> {
    let pareto = excesses.evidence(0.0, index_prior);
    // Even steps in t are even in the shape where it is ordinary, and widen beyond.
    let point = |t: f64, step: f64| {
        let curvature = 1.0 - pareto.index * t.sinh();
        let own = excesses.evidence(curvature, index_prior);
        let (shape, width) = ((1.0 - curvature) / own.index, pareto.index * t.cosh() * step / own.index);
        let log_posterior = own.log_marginal + log_shape_density(shape) + ((1.0 - PARETO_CHANCE) * width).ln();
        (log_posterior.max(f64::NEG_INFINITY), curvature, own)
    };
    let best_of = |points: &[(f64, f64, Evidence)]| points.iter().fold(f64::MIN, |best, own| best.max(own.0));
    let ((mut from, mut to), mut points) = (FIRST_RANGE, Vec::new());
    for _ in 0..MOST_PASSES {
        let step = (to - from) / (GRID - 1) as f64;
        points = (0..GRID).map(|i| point(from + step * i as f64, step)).collect();
        let floor = best_of(&points) - NEGLIGIBLE;
        let matters = |own: &(f64, f64, Evidence)| own.0 >= floor;
        let (first, last) =
            (points.iter().position(matters).unwrap_or(0), points.iter().rposition(matters).unwrap_or(0));
        if last - first >= GRID / 2 || step < 1e-9 {
            break;
        }
        (from, to) = (from + step * (first as f64 - 1.0), from + step * (last as f64 + 1.0));
    }
    points.push(((pareto.log_marginal + PARETO_CHANCE.ln()).max(f64::NEG_INFINITY), 0.0, pareto));
    let best = best_of(&points);
    let total: f64 = points.iter().map(|own| (own.0 - best).exp()).sum();
    let candidate = |(log_posterior, curvature, Evidence { index, events, .. }): (f64, f64, Evidence)| Candidate {
        curvature,
        probability: (log_posterior - best).exp() / total,
        index,
        events,
    };
    let mut found: Vec<Candidate> = points.into_iter().map(candidate).filter(|own| own.probability > 0.0).collect();
    sort_by_number(&mut found, |own| own.curvature);
    found
}

/// The index and the curvature of the one curve that stands for a posterior.
fn centre(excesses: &Excesses, posterior: &[Candidate], index_prior: GammaPrior, losses: f64) -> (f64, f64) {
    let mean = |f: &dyn Fn(&Candidate) -> f64| posterior.iter().map(|own| own.probability * f(own)).sum::<f64>();
    let centre = mean(&|own| own.curvature);
    let index = excesses.evidence(centre, index_prior).index;
    // An error in the hazard raises the survival more than it lowers it, so prices at the centre run high by half
    // its variance. Bending the tail takes that out where the losses end.
    let largest = excesses.known().fold(0.0, |largest, known| known.0.max(largest));
    let edge = root(|d| index * hazard(centre, d) - losses.ln(), 0.0, largest);
    let depth = |own: &Candidate| own.index * hazard(own.curvature, edge);
    let variance = mean(&|own| depth(own).powi(2) * (1.0 + 1.0 / own.events)) - mean(&depth).powi(2);
    let target = hazard(centre, edge) + 0.5 * variance / index;
    (index, root(|curvature| hazard(curvature, edge) - target, centre, centre + index.max(1.0)))
}

impl Tail {
    pub fn new(excesses: &Excesses, prior: Prior, threshold: f64, probability: f64) -> Self {
        let losses: f64 = excesses.known().map(|known| known.1).sum();
        let pareto = |index: f64, events: f64| {
            (vec![Candidate { curvature: 0.0, probability: 1.0, index, events }], (index, 0.0))
        };
        let (posterior, (index, curvature)) = match prior {
            Prior::Fixed(index) => pareto(index, f64::INFINITY),
            Prior::Range(index_prior) => {
                let own = excesses.evidence(0.0, index_prior);
                pareto(own.index, own.events)
            }
            Prior::Insured => {
                let index_prior = if excesses.is_truncated_above() { TRUNCATED_INDEX } else { GammaPrior::default() };
                let posterior = posterior(excesses, index_prior);
                let centre = centre(excesses, &posterior, index_prior, losses);
                (posterior, centre)
            }
        };
        Self { threshold, probability, losses, index, curvature, weight: 0.0, bands: 0, posterior }
    }

    pub fn log_survival(&self, x: f64) -> f64 {
        -self.index * hazard(self.curvature, (x / self.threshold).ln().max(0.0))
    }

    /// The share of it up to an amount.
    pub fn share_to(&self, x: f64) -> f64 {
        -self.log_survival(x).exp_m1()
    }

    /// The posterior's curvature and index at a probability, by lines between the candidates. The simple Pareto keeps
    /// its whole probability to itself.
    pub fn candidate_at(&self, p: f64) -> Candidate {
        let (mut before, mut earlier) = (0.0, None::<(f64, Candidate)>);
        for &own in &self.posterior {
            let reach = if own.curvature == 0.0 { 0.0 } else { 0.5 * own.probability };
            let (first, last) = (before + reach, before + own.probability - reach);
            match earlier {
                Some((from, other)) if p < first => {
                    let between = |a: f64, b: f64| a + (b - a) * (p - from) / (first - from);
                    let (index, events) = (between(other.index, own.index), between(other.events, own.events));
                    return Candidate { curvature: between(other.curvature, own.curvature), index, events, ..own };
                }
                _ if p <= last => return own,
                _ => (before, earlier) = (before + own.probability, Some((last, own))),
            }
        }
        self.posterior[self.posterior.len() - 1]
    }
}
