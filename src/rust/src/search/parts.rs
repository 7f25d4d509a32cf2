//! What a mixture needs beyond the search of a composite.

use super::bfgs::Point;
use super::chart::Chart;
use super::draw::lay_out_evenly;
use super::effort::Stop;
use super::guess::{plain, Layout};
use super::surface::{on_summary, Surface};
use crate::composite::Role;
use crate::data::Detail;

/// The log odds against a part of a mixture that is as good as absent.
const ABSENT: f64 = 16.0;

/// A part can collapse onto one point of a summary, which stands for many losses. Only a closer look exposes that.
pub fn look_closer(chart: &Chart, points: &mut [Point]) {
    points
        .iter_mut()
        .for_each(|point| point.value = on_summary(chart, Detail::Fine, &point.u, |own| own.value(&point.u)));
}

/// The fits with all the weight on one part, which are what is left where every descent ends in a spike.
pub fn each_alone(chart: &Chart) -> Vec<Point> {
    let model = chart.problem.model;
    let layout: Layout = model.parts().flat_map(|part| lay_out_evenly(chart, part, (0.0, 1.0))).collect();
    let alone = |kept: usize| {
        let mut u = plain(chart, &layout);
        let shares = model.parts().filter_map(|part| chart.coordinate_of(Role::Share(part.end - 1)));
        shares.enumerate().for_each(|(j, i)| u[i] = ABSENT * (f64::from(j == kept) - f64::from(j + 1 == kept)));
        let own = model.parts().nth(kept).unwrap_or_default();
        let is_held = |role: Role| matches!(role, Role::Share(_)) || !own.contains(&role.piece());
        let held: Vec<usize> =
            (0..u.len()).filter(|&i| is_held(chart.parameter(i).role)).chain(chart.kinked()).collect();
        Surface::new(chart, &chart.problem.data.full, &held).descend(u, Stop::EXACT)
    };
    (0..model.twins.len()).map(alone).collect()
}

/// Puts parts of the same model in the order of their medians, unless a fixed parameter tells them apart.
pub fn put_in_order(chart: &Chart, point: &mut Point) {
    let (model, Some(composite)) = (chart.problem.model, chart.composite(&point.u)) else { return };
    let order = model.median_order(&composite);
    let is_moved = |piece: usize| model.parts().enumerate().any(|(i, part)| order[i] != i && part.contains(&piece));
    let is_pinned = model
        .parameters
        .iter()
        .zip(&chart.problem.fixed)
        .any(|(own, fixed)| fixed.is_some() && is_moved(own.role.piece()));
    if !is_pinned && order.iter().enumerate().any(|(i, &from)| i != from) {
        point.u = chart.coordinates(&model.reordered(&composite, &order));
    }
}
