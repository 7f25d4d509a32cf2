//! The scenarios of a ground loss, carried through the policies over it.

use super::{Scenario, Scenarios};
use crate::loss::{Knots, Loss, Payments, Polyline};
use crate::runtime::Control;
use crate::special::Side;

/// An amount's bits, less these, number its bin: there are four to a doubling. A scenario's ratio to the best curve
/// is all but straight over so little.
const DROPPED_BITS: u32 = 50;

/// How far a chord may miss the payments' log survival. It is tighter than the ground's own fit, so that a tower's
/// gross and net agree. The allowance doubles by this depth.
const FIT: f64 = 3e-4;
const LOOSENING_DEPTH: f64 = 10.0;
/// Each knot of a ragged curve costs a pass over the policies, and its slight atoms would defeat a closer fit.
const RAGGED_FIT: f64 = 2e-3;

/// Terms of a payment's survival whose ground amounts are close.
#[derive(Clone, Copy, Default)]
struct Bin {
    /// Their mean ground amount.
    amount: f64,
    /// Their sum.
    size: f64,
}

/// Amounts and log weights, such that any ground curve near the best gives the survival as their weighted sum.
fn probes(best: &Payments, y: f64) -> Vec<(f64, f64)> {
    let mut bins = vec![Bin::default(); 1 << (63 - DROPPED_BITS)];
    for (x, size) in best.terms_at(y).filter(|term| term.1 > 0.0) {
        let bin = &mut bins[(x.abs().to_bits() >> DROPPED_BITS) as usize];
        bin.size += size;
        bin.amount += (x - bin.amount) * (size / bin.size);
    }
    let probe = |bin: &Bin| (bin.amount, bin.size.ln() - best.ground().log_tail(bin.amount, Side::Upper));
    bins.iter().filter(|bin| bin.size > 0.0).map(probe).collect()
}

impl Scenarios {
    /// Those of the payments. Each rate is thinned by the losses that pay nothing in it.
    pub fn through_policies(self, best: &Payments, control: &Control) -> Self {
        let fit = if best.is_ragged() { RAGGED_FIT } else { FIT };
        let knots = Knots::within(best, |depth| fit * (1.0 + (depth / LOOSENING_DEPTH).powi(2)));
        let places = std::iter::once(0.0).chain(knots.places());
        let probes: Vec<_> = places.map(|y| if control.stopped() { Vec::new() } else { probes(best, y) }).collect();
        let carried = |i: usize| {
            let Scenario { loss, rate, .. } = &self.all[i];
            let term = |(x, log_weight): &(f64, f64)| (log_weight + loss.log_tail(*x, Side::Upper)).exp();
            let sums: Vec<f64> = probes.iter().map(|own| own.iter().map(term).sum()).collect();
            let log_survival = sums[1..].iter().map(|sum| (sum / sums[0].max(f64::MIN_POSITIVE)).ln());
            Scenario { loss: Polyline::new(&knots, log_survival), rate: rate * sums[0] / best.share, ..self.all[i] }
        };
        Self { all: control.map(self.all.len(), true, carried), ..self }
    }

    /// With the year's expected total taken as known: a scenario of larger losses has fewer of them.
    pub fn at_known_total(mut self, best_mean: f64) -> Self {
        for scenario in &mut self.all {
            let mean = scenario.loss.layer_cost(0.0, f64::INFINITY);
            (scenario.rate, scenario.shock) = (if mean.is_normal() { best_mean / mean } else { 1.0 }, 0.0);
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::loss::Ramp;
    use crate::special::assert_close;

    #[test]
    fn a_scenario_of_a_profile_is_the_profile_over_that_scenario() {
        let pareto = |index: f64| Polyline::new(&Knots::new(vec![1.0, 2.0]), [0.0, -index * 2f64.ln()]);
        let policy = |i: u32| Ramp::policy(1.0, 1.0 + 0.01 * f64::from(i), 6.0, 20.0 + f64::from(i % 900));
        let over = |index: f64| Payments::new(Box::new(pareto(index)), (0..3000).map(policy).collect()).unwrap();
        let ground = Scenarios { all: vec![Scenario { rate: 2.0, ..Scenario::new(pareto(1.2)) }], losses: 1e3 };
        let (best, truth) = (over(1.5), over(1.2));
        let Scenario { loss, rate, .. } = &ground.through_policies(&best, &Control::new(1, None)).all[0];
        assert_close(*rate, 2.0 * truth.share / best.share, 1e-3);
        assert_close(loss.layer_cost(100.0, 400.0), truth.layer_cost(100.0, 400.0), 3e-3);
    }
}
