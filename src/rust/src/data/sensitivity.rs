//! How one more loss moves a function of the product-limit or Turnbull estimate.
//!
//! The estimate maximises a likelihood in the log masses. So the change is the loss's score times h, where the
//! information times h is the function's gradient. The linear form of Turnbull's iteration solves for h.

use super::empirical::{most_passes, onward, per_mass, Span};
use super::imputation::Imputation;
use crate::runtime::Control;

/// A pass that changes h by less than this share of its size is the last. A standard error needs no more.
const SETTLED: f64 = 1e-6;

pub struct Sensitivity<'a> {
    masses: &'a [f64],
    onward: Vec<f64>,
    windows: Vec<(Span, f64)>,
    intervals: Vec<(Span, f64)>,
}

pub struct Response<'a> {
    masses: &'a [f64],
    /// Of mass times h. Like `masses`, these are sums from each point on.
    sums: Vec<f64>,
}

impl Response<'_> {
    fn mean(&self, (from, to): Span) -> f64 {
        match self.masses[from] - self.masses[to] {
            mass if mass > 0.0 => (self.sums[from] - self.sums[to]) / mass,
            _ => 0.0,
        }
    }

    /// The change for a loss that lies among these points, and could have been seen among those.
    pub fn to_loss(&self, span: Span, window: Span) -> f64 {
        self.mean(span) - self.mean(window)
    }
}

impl<'a> Sensitivity<'a> {
    pub fn new(Imputation { strata, support, .. }: &'a Imputation) -> Self {
        let windows = strata.iter().map(|own| (support.span(own.direct.window.range, true), own.direct.window.weight));
        let direct = strata.iter().flat_map(|own| &own.direct.intervals);
        let spread = strata.iter().flat_map(|own| &own.spread).map(|own| (own.span, own.weight));
        let intervals = direct.map(|bin| (support.span(bin.range, false), bin.weight)).chain(spread).collect();
        let onward = onward(support.weights.iter().copied());
        Self { masses: &support.weights, onward, windows: windows.collect(), intervals }
    }

    /// `leverage` is the function's derivative in each mass.
    pub fn response(&self, leverage: &[f64], control: &Control) -> Response<'_> {
        let count = self.masses.len();
        let (exposed, observed) = (per_mass(&self.windows, &self.onward), per_mass(&self.intervals, &self.onward));
        let (mut h, mut found) = (vec![0.0; count], Response { masses: &self.onward, sums: vec![0.0; count + 1] });
        for _ in (0..most_passes(count)).take_while(|_| !control.stopped()) {
            let means = |spans: &[(Span, f64)]| {
                let weighted: Vec<_> = spans.iter().map(|&(span, weight)| (span, weight * found.mean(span))).collect();
                per_mass(&weighted, &self.onward)
            };
            let (of_windows, of_intervals) = (means(&self.windows), means(&self.intervals));
            let (mut moved, mut size) = (0.0, 0.0);
            for j in (0..count).filter(|&j| exposed[j] > 0.0) {
                let next = (leverage[j] + of_windows[j] + observed[j] * h[j] - of_intervals[j]) / exposed[j];
                moved += self.masses[j] * (next - std::mem::replace(&mut h[j], next)).abs();
                size += self.masses[j] * next.abs();
            }
            found.sums = onward(h.iter().zip(self.masses).map(|(h, mass)| h * mass));
            if moved <= SETTLED * size {
                break;
            }
        }
        found
    }
}
