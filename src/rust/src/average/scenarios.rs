//! An average's scenarios: a threshold by its weight, a tail from its posterior, and a gamma factor on each band's
//! hazard and on each atom.

use super::curve::Average;
use super::excesses::hazard;
use super::tail::Tail;
use crate::loss::{Knots, Loss, Polyline};
use crate::runtime::Control;
use crate::scenarios::{central_interval, gamma_factor, Node, Scenario, Scenarios, Source, OTHER_SOURCES, SCENARIOS};
use crate::special::{Real, Side};

/// A scenario within this probability of the next threshold takes a part of it, so none changes by a jump.
const BLUR: f64 = 0.5 / SCENARIOS as f64;
/// Wider than the rounding of an amount through its log, and narrower than the step below an atom.
const ROUNDING: f64 = 1e-13;

/// Where an amount lies, which is the same in every scenario.
struct Place {
    log: f64,
    /// The first band that ends above it, and the share of that band that does.
    band: usize,
    share: f64,
    /// The first settlement above it.
    settlement: usize,
}

impl Tail {
    /// A scenario's index and curvature.
    fn drawn(&self, node: Node) -> (f64, f64) {
        let own = self.candidate_at(node.uniform(Source::Curvature));
        (own.index * gamma_factor(own.events, node.normal(Source::Index)), own.curvature)
    }
}

impl Average {
    /// The median and the 95% range of the index far out. It is infinite for a tail lighter than any Pareto.
    pub fn far_index(&self) -> [f64; 3] {
        let far = |node: Node| {
            let mut left = node.uniform(Source::Threshold);
            let is_drawn = |tail: &&Tail| {
                left -= tail.weight;
                left <= 0.0
            };
            let (index, curvature) = self.tails.iter().find(is_drawn).unwrap_or(&self.tails[0]).drawn(node);
            index / (1.0 - curvature).max(0.0)
        };
        let indices: Vec<f64> = (0..SCENARIOS).map(Node).map(far).collect();
        let (lower, upper) = central_interval(indices.clone(), 0.95);
        [central_interval(indices, 0.0).0, lower, upper]
    }

    fn place(&self, x: f64) -> Place {
        let nudged = x * (1.0 + ROUNDING);
        let band = self.bands.partition_point(|band| band.ends.1 <= nudged);
        let share = self.bands.get(band).map_or(0.0, |own| if x <= own.ends.0 { 1.0 } else { own.share_above(x) });
        Place { log: x.ln(), band, share, settlement: self.settlements.partition_point(|own| own.amount <= nudged) }
    }

    /// The log mass above each place in one scenario, under one threshold.
    fn log_masses(&self, tail: &Tail, node: Node, places: &[Place]) -> Vec<f64> {
        let error = |number: usize| node.normal(Source::Other(number));
        let bands = &self.bands[..tail.bands];
        let mut onward = tail.probability + bands.iter().map(|band| band.probability).sum::<f64>();
        let mut above = vec![onward * gamma_factor(onward * self.losses, error(0))];
        for (i, band) in bands.iter().enumerate() {
            let left = (onward - band.probability).max(tail.probability);
            above.push(above[i] * (left / onward).powf(gamma_factor(band.events, error(band.number))));
            onward = left;
        }
        let mut settled = vec![0.0; self.settlements.len() + 1];
        for (i, own) in self.settlements.iter().enumerate().rev() {
            // Atoms take the last columns, which bands seldom reach.
            let number = OTHER_SOURCES - 1 - (self.settlements.len() - 1 - i) % OTHER_SOURCES;
            settled[i] = settled[i + 1] + own.probability * gamma_factor(own.losses, error(number));
        }
        let (index, curvature) = tail.drawn(node);
        let (u, seen) = (tail.threshold.ln(), above[tail.bands]);
        let log_survival = |y: f64| -index * hazard(curvature, (y - u).max(0.0));
        let whole = seen / -log_survival(self.ceiling.ln()).exp_m1();
        let log_mass = |own: &Place| match own.band < tail.bands {
            true => {
                let (from, to) = (above[own.band], above[own.band + 1]);
                (to + own.share * (from - to) + (whole - seen) + settled[own.settlement]).ln()
            }
            false => (whole.ln() + log_survival(own.log)).log_add(settled[own.settlement].ln()),
        };
        places.iter().map(log_mass).collect()
    }

    /// `best` is the curve, perhaps within a window. The scenarios lie within the same.
    pub fn scenarios(&self, best: &dyn Loss, control: &Control) -> Scenarios {
        let knots = Knots::following(best, self.losses);
        let ends = self.unseen.iter().flat_map(|own| [own.ends.0, own.ends.1]);
        let amounts = knots.places().chain(ends).chain([best.quantile(f64::NEG_INFINITY, Side::Upper)]);
        let places: Vec<Place> = amounts.map(|x| self.place(x)).collect();
        let scenario = |i: usize| {
            let (node, mut logs, mut before) = (Node(i), vec![0.0; places.len()], 0.0);
            let p = node.uniform(Source::Threshold).clamp(BLUR, 1.0 - BLUR);
            for tail in &self.tails {
                let share = ((before + tail.weight).min(p + BLUR) - f64::max(before, p - BLUR)) / (2.0 * BLUR);
                if share > 0.0 {
                    logs.iter_mut()
                        .zip(self.log_masses(tail, node, &places))
                        .for_each(|(sum, own)| *sum += share * own);
                }
                before += tail.weight;
            }
            let (at_knots, at_ends) = logs.split_at_mut(knots.amounts.len());
            for (j, own) in self.unseen.iter().enumerate() {
                let source = if own.ends.1.is_finite() { Source::Other(OTHER_SOURCES - 1 - j) } else { Source::Far };
                own.bend(&knots, at_knots, (at_ends[2 * j], at_ends[2 * j + 1]), node.normal(source));
            }
            let beyond = at_ends[at_ends.len() - 1];
            let within = at_knots.iter().map(|own| own.log_sub(beyond) - at_knots[0].log_sub(beyond));
            Scenario::new(Polyline::new(&knots, within))
        };
        Scenarios { all: control.map(SCENARIOS, true, scenario), losses: self.losses }
    }
}
