//! Finding the optima of an objective without starting values.
//!
//! `starts` proposes, `descend` goes downhill on a summary (and `scan` across the gaps between losses), `contenders`
//! keeps the distinct ends, and `polish` converges on all the losses. Only this file knows their order.

mod bfgs;
mod bounds;
mod chart;
mod contenders;
mod descend;
mod dip;
mod draw;
mod effort;
pub mod gaps;
mod guess;
mod parts;
mod polish;
mod problem;
mod scan;
mod spikes;
mod starts;
mod surface;
#[cfg(test)]
mod tests;
mod user_bounds;

pub use bfgs::Point;
pub use bounds::excesses;
pub use chart::Chart;
pub use effort::Effort;
pub use problem::{Problem, LEAST_DISTINCT};
pub use starts::KINDS;
pub use surface::Surface;
pub use user_bounds::{is_losing_digits, is_on_end, is_on_pole};

use crate::composite::Composite;
use crate::data::Detail;
use contenders::distinct;
use descend::Descents;
use effort::{IMPROVEMENT, SAME_POLISHED, SAME_ROUGH};
use starts::{propose, Context, Occasion, Start};

/// The distinct local optima, best first. `seeds` are distributions of the same families to start from.
pub fn optima(chart: &Chart, effort: Effort, seeds: &[Composite<f64>]) -> Vec<Point> {
    let (data, effort) = (chart.problem.data, if chart.abilities.is_cheap { effort } else { effort.thrifty() });
    let mut found = contenders::choose(chart, effort, &rough_optima(chart, effort, seeds));
    let detail = rough_detail(chart, effort);
    if found.len() > 1 && chart.kinked().is_empty() && data.at(Detail::Fine).cost() > 3 * data.at(detail).cost() {
        found = distinct(chart, polish::settle(chart, detail, &found), IMPROVEMENT);
    }
    found = distinct(chart, polish::polish(chart, &found), SAME_POLISHED);
    if data.is_large() {
        found = distinct(chart, polish::finish(chart, found), SAME_POLISHED);
    }
    if chart.problem.model.is_mixture() {
        found = if found.is_empty() && !effort.is_local() {
            distinct(chart, parts::each_alone(chart), SAME_POLISHED)
        } else {
            found
        };
        found.iter_mut().for_each(|point| parts::put_in_order(chart, point));
    }
    found
}

fn rough_detail(chart: &Chart, effort: Effort) -> Detail {
    match () {
        () if effort.is_local() => Detail::Fine,
        // A part may be narrower than a coarse summary's runs.
        () if chart.problem.model.is_mixture() => Detail::Medium,
        () => Detail::Coarse,
    }
}

fn rough_optima(chart: &Chart, effort: Effort, seeds: &[Composite<f64>]) -> Vec<Point> {
    let fit = |smaller: &Chart| {
        let found = rough_optima(smaller, Effort::CONTAINED, &[]);
        found.iter().take(Effort::REFIT.contenders).filter_map(|point| smaller.composite(&point.u)).collect()
    };
    let proposed = |occasion: Occasion, best: &[f64]| propose(&Context { chart, effort, best, fit }, occasion);
    let detail = rough_detail(chart, effort);
    let mut starts: Vec<Start> = seeds.iter().map(|seed| starts::from_seed(chart, seed)).collect();
    starts.extend(proposed(Occasion::First, &[]));
    let mut descents = Descents::new(chart, detail, effort.first_wave);
    let mut descend = |starts: &[Start]| {
        let mut ends = descents.run(starts);
        if chart.problem.model.is_mixture() && chart.kinked().is_empty() {
            parts::look_closer(chart, &mut ends);
        }
        ends
    };
    let mut found = distinct(chart, descend(&starts), SAME_ROUGH);
    let is_curved = chart.free.len() > 2;
    for round in 0..if is_curved { effort.rounds } else { 0 } {
        let Some(best) = found.first().cloned() else { break };
        let mut starts = proposed(Occasion::Again, &best.u);
        if round == 0 {
            starts.extend(proposed(Occasion::Second, &best.u));
        }
        found.extend(descend(&starts));
        found = distinct(chart, found, SAME_ROUGH);
        if !found.first().is_some_and(|new| new.value < best.value - IMPROVEMENT) {
            break;
        }
    }
    if chart.kinked().is_empty() {
        return found;
    }
    let afresh = |point: &Point| {
        let ends = Descents::new(chart, detail, effort.first_wave).run(&proposed(Occasion::Again, &point.u));
        distinct(chart, ends, SAME_ROUGH).into_iter().take(Effort::REFIT.contenders).collect()
    };
    distinct(chart, scan::across_gaps(chart, effort, &found, &afresh), 0.0)
}
