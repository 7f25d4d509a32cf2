//! The tail beyond one threshold u, with its posterior.
//!
//! With d = log(x/u) the survival is exp(−index·H(d)). `index` is the Pareto index at u, and the curvature
//! is the rate at which its log grows there: 0 for a Pareto, and 1 for an exponential. Below 1 the tail is a
//! generalised Pareto of shape (1 − curvature)/index. Above, it is a Weibull, which unlike that never ends.

use super::Part;
use crate::data::{Bin, Sample};
use crate::special::solve::root;
use statrs::distribution::{Continuous, StudentsT};

/// The centre and scale of the prior on the generalised Pareto's shape, a Student's t. Its 95% reach from about an
/// exponential tail to one with no mean, as insured losses do, and its own tails let the data overrule it.
pub const SHAPE_PRIOR: (f64, f64) = (0.6, 0.2);
pub const PRIOR_DEGREES: f64 = 5.0;
/// The prior chance that the tail is simply Pareto, which spares very heavy tails that pull.
pub const PARETO_CHANCE: f64 = 0.25;
/// Under truncation from above the data alone may allow an index of zero, so it has a gamma prior.
const TRUNCATED_INDEX_PRIOR: (f64, f64) = (2.0, 1.0);
const NODES: usize = 64;
/// Nodes this far below the best, in log posterior, hold no mass to speak of.
const NEGLIGIBLE: f64 = 12.0;

/// One curvature with its probability. Given it, the index is gamma with this mean and shape.
#[derive(Clone, Copy)]
pub struct Node {
    pub curvature: f64,
    pub probability: f64,
    pub index: f64,
    pub shape: f64,
}

pub struct Tail {
    pub threshold: f64,
    /// Of a recorded loss beyond the threshold, apart from atoms.
    pub probability: f64,
    pub losses: f64,
    pub index: f64,
    pub curvature: f64,
    pub posterior: Vec<Node>,
}

/// H(d).
pub fn hazard(curvature: f64, d: f64) -> f64 {
    match 1.0 - curvature {
        bend if bend > 0.0 => (bend * d.exp_m1()).ln_1p() / bend,
        _ => (curvature * d).exp_m1() / curvature,
    }
}

pub fn part(threshold: f64, index: f64, curvature: f64) -> Part {
    let (family, values) = match curvature < 1.0 {
        true => ("gpd", vec![threshold / index, (1.0 - curvature) / index]),
        false => ("weibull", vec![curvature, threshold * (curvature / index).powf(curvature.recip())]),
    };
    Part { family, values, support: (threshold, f64::INFINITY) }
}

/// The log-likelihood at one curvature, as a function of the index.
#[derive(Default)]
struct Likelihood {
    events: f64,
    exposure: f64,
    level: f64,
    /// The width in H and the weight of each bounded range.
    spans: Vec<(f64, f64)>,
}

impl Likelihood {
    fn over_spans(&self, index: f64, f: impl Fn(f64) -> f64) -> f64 {
        self.spans.iter().map(|&(span, weight)| weight * f((index * span).min(700.0))).sum()
    }

    fn log_at(&self, index: f64) -> f64 {
        self.level + self.events * index.ln() - index * self.exposure
            + self.over_spans(index, |t| (-(-t).exp_m1()).ln())
    }
}

/// The losses beyond the threshold, as distances d from it.
struct Excesses {
    exact: Vec<(f64, f64)>,
    intervals: Vec<Bin>,
    windows: Vec<Bin>,
}

impl Excesses {
    fn new(sample: &Sample, u: f64) -> Self {
        let exact = sample.exact().pairs().filter(|&(y, _)| y > u).map(|(y, weight)| (y - u, weight)).collect();
        let (mut intervals, mut windows) = (Vec::new(), Vec::new());
        for stratum in sample.strata.iter() {
            let mut weight: f64 = stratum.exact.weights[stratum.exact.y.partition_point(|&y| y <= u)..].iter().sum();
            for &Bin { range: (from, to), weight: whole } in &stratum.intervals {
                // An interval across the threshold counts by its share beyond. A loss censored below says nothing.
                let is_censored = to >= stratum.window.range.1;
                let share = if from >= u {
                    1.0
                } else if is_censored {
                    0.0
                } else {
                    (to - u) / (to - from)
                };
                if share > 0.0 {
                    intervals.push(Bin { range: ((from - u).max(0.0), to - u), weight: share * whole });
                    weight += share * whole;
                }
            }
            let (from, to) = stratum.window.range;
            if weight > 0.0 && (from > u || to.is_finite()) {
                windows.push(Bin { range: ((from - u).max(0.0), to - u), weight });
            }
        }
        Self { exact, intervals, windows }
    }

    fn known(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        self.exact.iter().copied().chain(self.intervals.iter().map(|bin| (bin.range.0, bin.weight)))
    }

    fn likelihood(&self, curvature: f64) -> Likelihood {
        let mut found = Likelihood::default();
        for &(d, weight) in &self.exact {
            let own = hazard(curvature, d);
            found.events += weight;
            found.exposure += weight * own;
            found.level += weight * if curvature < 1.0 { d - (1.0 - curvature) * own } else { curvature * d };
        }
        for (bins, sign) in [(&self.intervals, 1.0), (&self.windows, -1.0)] {
            for bin in bins {
                let (from, to) = (hazard(curvature, bin.range.0), hazard(curvature, bin.range.1));
                found.exposure += sign * bin.weight * from;
                found.spans.extend(to.is_finite().then_some((to - from, sign * bin.weight)));
            }
        }
        if self.windows.iter().any(|window| window.range.1.is_finite()) {
            found.events += TRUNCATED_INDEX_PRIOR.0;
            found.exposure += TRUNCATED_INDEX_PRIOR.1;
        }
        found
    }

    /// The best index at this curvature, with the log marginal likelihood as its `probability`.
    fn node(&self, curvature: f64) -> Node {
        let own = self.likelihood(curvature);
        let fall = |index: f64| index * own.exposure - own.events - own.over_spans(index, |t| t / t.exp_m1());
        let index = match own.spans.is_empty() {
            true => own.events / own.exposure,
            false => root(|log| fall(log.exp()), -30.0, 30.0).exp(),
        };
        let shape = (own.events + own.over_spans(index, |t| (0.5 * t / (0.5 * t).sinh()).powi(2))).max(1.0);
        Node { curvature, probability: own.log_at(index) - 0.5 * shape.ln(), index, shape }
    }

    /// On a grid that closes in until the posterior fills it.
    fn posterior(&self) -> Vec<Node> {
        let mut pareto = self.node(0.0);
        pareto.probability += PARETO_CHANCE.ln();
        let prior = StudentsT::new(SHAPE_PRIOR.0, SHAPE_PRIOR.1, PRIOR_DEGREES).expect("a valid prior");
        // Even steps in t are even in the shape where it is ordinary, and widen beyond.
        let node_at = |t: f64, step: f64| {
            let node = self.node(1.0 - pareto.index * t.sinh());
            let (shape, width) = ((1.0 - node.curvature) / node.index, pareto.index * t.cosh() * step / node.index);
            let probability = node.probability + prior.ln_pdf(shape) + ((1.0 - PARETO_CHANCE) * width).ln();
            Node { probability: probability.max(f64::NEG_INFINITY), ..node }
        };
        let best_of = |nodes: &[Node]| nodes.iter().fold(f64::NEG_INFINITY, |best, node| best.max(node.probability));
        let (mut from, mut to) = (-6.0, 9.0);
        let mut nodes = loop {
            let step = (to - from) / (NODES - 1) as f64;
            let nodes: Vec<Node> = (0..NODES).map(|i| node_at(from + step * i as f64, step)).collect();
            let floor = best_of(&nodes) - NEGLIGIBLE;
            let matters = |node: &Node| node.probability >= floor;
            let (first, last) =
                (nodes.iter().position(matters).unwrap_or(0), nodes.iter().rposition(matters).unwrap_or(0));
            if last - first >= NODES / 2 || step < 1e-9 {
                break nodes;
            }
            (from, to) = (from + step * (first as f64 - 1.0), from + step * (last as f64 + 1.0));
        };
        nodes.push(pareto);
        let best = best_of(&nodes);
        nodes.iter_mut().for_each(|node| node.probability = (node.probability - best).exp());
        nodes.retain(|node| node.probability > 0.0);
        let total: f64 = nodes.iter().map(|node| node.probability).sum();
        nodes.iter_mut().for_each(|node| node.probability /= total);
        nodes
    }
}

impl Tail {
    /// `u` is the threshold as y.
    pub fn new(sample: &Sample, u: f64, probability: f64) -> Self {
        let excesses = Excesses::new(sample, u);
        let (posterior, losses) = (excesses.posterior(), excesses.known().map(|known| known.1).sum::<f64>());
        let mean = |f: &dyn Fn(&Node) -> f64| posterior.iter().map(|node| node.probability * f(node)).sum::<f64>();
        let centre = mean(&|node| node.curvature);
        let index = excesses.node(centre).index;
        // An error in the hazard raises the survival more than it lowers it, so prices at the centre run high by half
        // its variance. Bending the tail takes that out where the losses end.
        let largest = excesses.known().fold(0.0, |largest, known| known.0.max(largest));
        let edge = root(|d| index * hazard(centre, d) - losses.ln(), 0.0, largest);
        let depth = |node: &Node| node.index * hazard(node.curvature, edge);
        let variance = mean(&|node| depth(node).powi(2) * (1.0 + 1.0 / node.shape)) - mean(&depth).powi(2);
        let target = hazard(centre, edge) + 0.5 * variance / index;
        let curvature = root(|curvature| hazard(curvature, edge) - target, centre, centre + index.max(1.0));
        Self { threshold: sample.unit.amount(u), probability, losses, index, curvature, posterior }
    }

    /// How much better a higher tail explains its own losses, their number and their sizes, in log-likelihood.
    pub fn shortfall(&self, higher: &Self, sample: &Sample) -> f64 {
        let (u, ceiling) = (sample.unit.log(self.threshold), sample.window().1);
        let (d, bend) = (sample.unit.log(higher.threshold) - u, 1.0 - self.curvature);
        let survival = |d: f64| (-self.index * hazard(self.curvature, d)).exp();
        let expected = (survival(d) - survival(ceiling - u)) / (1.0 - survival(ceiling - u));
        let ratio = expected * self.probability / higher.probability;
        // Beyond the higher threshold this tail is one of the same kind.
        let growth = if bend > 0.0 { d.exp() / (1.0 + bend * d.exp_m1()) } else { (self.curvature * d).exp() };
        let curvature = if bend > 0.0 { 1.0 - bend * growth } else { self.curvature };
        let excesses = Excesses::new(sample, u + d);
        let sizes = excesses.likelihood(higher.curvature).log_at(higher.index)
            - excesses.likelihood(curvature).log_at(self.index * growth);
        higher.losses * (ratio - 1.0 - ratio.ln()) + sizes
    }

    pub fn part(&self) -> Part {
        part(self.threshold, self.index, self.curvature)
    }
}
