//! A posterior's draws as scenarios, and as its predictive distribution.

use super::strata::{dealt, probes, representatives};
use super::{Scenario, Scenarios, SCENARIOS};
use crate::loss::{Knots, Loss, Polyline};
use crate::runtime::Control;
use crate::special::{sort_by_number, Side};

/// The draws with the heaviest tails decide the predictive's far tail and moments, so this many stand for themselves.
const HEAVIEST: usize = 32;
/// They are compared at this many times the largest loss.
const FAR: f64 = 1e12;
/// The other draws are stood for by this many.
const OTHERS: usize = 160;

/// Places among the draws.
pub struct Chosen {
    pub scenarios: Vec<usize>,
    /// With their weights.
    pub predictive: Vec<(usize, f64)>,
}

/// `draw` makes each of `count` distributions that are like `typical`. One that it cannot make is passed over.
pub fn choose_draws<L: Loss>(
    (typical, losses): (&dyn Loss, f64),
    (count, draw): (usize, impl Fn(usize) -> Option<L> + Sync),
    shares: bool,
    control: &Control,
) -> Option<Chosen> {
    let mut amounts = probes(typical, losses);
    amounts.push(FAR * amounts[0]);
    let read = |i: usize| -> Option<(usize, Vec<f64>)> {
        let own = (!control.stopped()).then(|| draw(i)).flatten()?;
        Some((i, amounts.iter().map(|&x| own.log_tail(x, Side::Upper).max(f64::MIN)).collect()))
    };
    let mut curves: Vec<(usize, Vec<f64>)> = control.map(count, shares, read).into_iter().flatten().collect();
    if curves.len() <= HEAVIEST {
        return None;
    }
    sort_by_number(&mut curves, |own| -own.1[amounts.len() - 1]);
    let standing_for = |curves: &[(usize, Vec<f64>)], count: usize| -> Vec<usize> {
        let rows: Vec<&[f64]> = curves.iter().map(|own| own.1.as_slice()).collect();
        representatives(&rows, count).into_iter().map(|row| curves[row].0).collect()
    };
    let (heaviest, others) = curves.split_at(HEAVIEST);
    let (few, each) = (OTHERS.min(others.len()), (curves.len() as f64).recip());
    let [scenarios, chosen] = [(&curves[..], SCENARIOS), (others, few)].map(|(own, count)| standing_for(own, count));
    let chosen = chosen.into_iter().map(|i| (i, each * others.len() as f64 / few as f64));
    Some(Chosen {
        scenarios: dealt(&scenarios),
        predictive: heaviest.iter().map(|own| (own.0, each)).chain(chosen).collect(),
    })
}

/// Each has knots of its own, as each has its own thresholds.
pub fn of_draws<L: Loss>(draws: &[L], losses: f64, shares: bool, control: &Control) -> Scenarios {
    let scenario = |i: usize| {
        let knots = if control.stopped() { Knots::new(vec![1.0]) } else { Knots::following(&draws[i], losses) };
        Scenario::new(Polyline::through(&draws[i], &knots))
    };
    Scenarios { all: control.map(draws.len(), shares, scenario), losses }
}
