//! Finding the optima of an objective without starting values.
//!
//! `starts` proposes, `descend` goes downhill on a summary (and `scan` across the gaps between losses), `contenders`
//! keeps the distinct ends, and `polish` converges on all the losses. Only this file knows their order.

mod bfgs;
mod bounds;
mod chart;
mod contenders;
mod descend;
pub mod effort;
pub mod gaps;
mod guess;
mod polish;
mod problem;
mod scan;
mod spikes;
mod starts;
mod surface;
#[cfg(test)]
mod tests;

pub use bfgs::Point;
pub use bounds::{excesses, is_far_foreign};
pub use chart::Chart;
pub use effort::Effort;
pub use problem::{Problem, LEAST_DISTINCT};
pub use starts::KINDS;
pub use surface::Surface;

use crate::composite::{Composite, Role};
use crate::data::Detail;
use contenders::distinct;
use descend::Descents;
use effort::{Stop, IMPROVEMENT, SAME_POLISHED, SAME_ROUGH};
use starts::{propose, Context, Occasion, Start};

/// The log odds against a part of a mixture that is as good as absent.
const ABSENT: f64 = 16.0;

/// The distinct local optima, best first. `seeds` are distributions of the same families to start from.
pub fn optima(chart: &Chart, effort: Effort, seeds: &[Composite<f64>]) -> Vec<Point> {
    let data = chart.problem.data;
    let mut found = contenders::choose(chart, effort, &rough_optima(chart, effort, seeds));
    let detail = rough_detail(chart, effort);
    effort::STAGE.set(4); // TEMP
    if found.len() > 1 && chart.kinked().is_empty() && data.at(Detail::Fine).cost() > 3 * data.at(detail).cost() {
        found = distinct(chart, polish::settle(chart, detail, &found), IMPROVEMENT);
    }
    effort::STAGE.set(5); // TEMP
    if effort::knob(19, 0.0) > 0.0 { for p in &found { eprintln!("{} {:?}", p.value, p.u); } for p in &polish::polish(chart, &found) { eprintln!("> {} {:?}", p.value, p.u); } } // TEMP
    found = distinct(chart, polish::polish(chart, &found), SAME_POLISHED);
    if data.is_large() {
        found = distinct(chart, polish::finish(chart, found), SAME_POLISHED);
    }
    effort::STAGE.set(6); // TEMP
    if chart.problem.model.is_mixture() {
        found = if found.is_empty() && !effort.is_local() { with_one_part(chart) } else { found };
        found.iter_mut().for_each(|point| order_parts(chart, point));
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
    let mut descents = Descents::new(chart, detail);
    let mut found = distinct(chart, descents.run(&starts), SAME_ROUGH);
    let is_curved = chart.free.len() > 2;
    for round in 0..if is_curved { effort.rounds } else { 0 } {
        let Some(best) = found.first().cloned() else { break };
        let mut starts = proposed(Occasion::Again, &best.u);
        if round == 0 {
            starts.extend(proposed(Occasion::Second, &best.u));
        }
        found.extend(descents.run(&starts));
        found = distinct(chart, found, SAME_ROUGH);
        if !found.first().is_some_and(|new| new.value < best.value - IMPROVEMENT) {
            break;
        }
    }
    if chart.kinked().is_empty() {
        return found;
    }
    let afresh = |point: &Point| {
        let ends = Descents::new(chart, detail).run(&proposed(Occasion::Again, &point.u));
        distinct(chart, ends, SAME_ROUGH).into_iter().take(Effort::REFIT.contenders).collect()
    };
    distinct(chart, scan::across_gaps(chart, effort, &found, &afresh), 0.0)
}

/// Where every descent ends in a spike, the mixture's best sound fit has all its weight on one part.
fn with_one_part(chart: &Chart) -> Vec<Point> {
    let model = chart.problem.model;
    let alone = |kept: usize| {
        let mut u = guess::plain(chart, &starts::side_by_side(chart));
        let shares = model.parts().filter_map(|part| chart.coordinate_of(Role::Share(part.end - 1)));
        shares.enumerate().for_each(|(j, i)| u[i] = ABSENT * (f64::from(j == kept) - f64::from(j + 1 == kept)));
        let own = model.parts().nth(kept).unwrap_or_default();
        let is_held = |role: Role| matches!(role, Role::Share(_)) || !own.contains(&role.piece());
        let held: Vec<usize> = (0..u.len()).filter(|&i| is_held(chart.parameter(i).role)).chain(chart.kinked()).collect();
        Surface::new(chart, &chart.problem.data.full, &held).descend(u, Stop::EXACT)
    };
    distinct(chart, (0..model.twins.len()).map(alone).collect(), SAME_POLISHED).into_iter().take(1).collect()
}

/// Puts parts of the same model in the order of their medians, unless a fixed parameter tells them apart.
fn order_parts(chart: &Chart, point: &mut Point) {
    let (model, Some(composite)) = (chart.problem.model, chart.composite(&point.u)) else { return };
    let order = model.median_order(&composite);
    let is_moved = |piece: usize| model.parts().enumerate().any(|(i, part)| order[i] != i && part.contains(&piece));
    let is_pinned = model.parameters.iter().zip(&chart.problem.fixed).any(|(own, fixed)| fixed.is_some() && is_moved(own.role.piece()));
    if !is_pinned && order.iter().enumerate().any(|(i, &from)| i != from) {
        point.u = chart.coordinates(&model.reordered(&composite, &order));
    }
}
