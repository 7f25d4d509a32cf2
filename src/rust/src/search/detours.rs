//! Descents towards the optima that ordinary starts miss, most of which lie at limits.

use super::multistart::{explore, rough};
use super::{starts, Point, Surface};
use crate::composite::{Parameter, Role};
use crate::family::table::Kind;
use crate::special::Side;

/// Points near an optimum from which a better one may be in reach: a limit, or the way back from one.
pub fn hops(surface: &Surface, best: &Point) -> Vec<Point> {
    let chart = surface.chart;
    let Some(composite) = chart.composite(&best.u) else { return Vec::new() };
    let plain = starts::guess(chart, &composite.thresholds(), || 0.0);
    let mut moves: Vec<Vec<f64>> = [1.0, 3.0]
        .map(|reach| best.u.iter().zip(&plain).map(|(u, p)| p + (u - p).clamp(-reach, reach)).collect())
        .into();
    for &i in &surface.moving {
        let targets = match chart.problem.model.parameters[chart.free[i]].role {
            Role::Threshold(_) => [-0.2, -0.04, 0.04, 0.2].map(|shift| best.u[i] + shift).to_vec(),
            _ if (best.u[i] - plain[i]).abs() > 3.0 => vec![plain[i], plain[i] - 3.0 * (best.u[i] - plain[i]).signum()],
            _ => vec![best.u[i] - 3.0, best.u[i] + 3.0],
        };
        moves.extend(targets.into_iter().map(|target| [&best.u[..i], &[target], &best.u[i + 1..]].concat()));
    }
    chart.problem.control.map(moves.len(), chart.problem.shares(), |i| explore(surface, moves[i].clone()))
}

/// Descents that begin with one shape near a limit, where a family turns into another.
pub fn corners(surface: &Surface) -> Vec<Point> {
    const PLACES: usize = 6;
    let (chart, model) = (surface.chart, surface.chart.problem.model);
    let owner = |&i: &usize| match model.parameters[chart.free[i]] {
        Parameter { role: Role::Family(piece, _), kind: Kind::Shape | Kind::Power, .. } => Some(piece),
        _ => None,
    };
    let has_partner =
        |i: &&usize| surface.moving.iter().filter(|j| owner(j).is_some() && owner(j) == owner(i)).count() > 1;
    let is_shape = |i: &&usize| model.parameters[chart.free[**i]].kind == Kind::Shape;
    let shapes: Vec<usize> = surface.moving.iter().filter(has_partner).filter(is_shape).copied().collect();
    let descend = |plan: usize| {
        let (shape, mut u) = (shapes[plan / (2 * PLACES)], starts::numbered(surface, plan / 2 % PLACES)?);
        u[shape] = [6.0, -5.0][plan % 2];
        let held = Surface::new(chart, surface.sample, &[chart.thresholds(), vec![shape]].concat());
        Some(rough(surface, held.descend(u, 0.1, 15).u))
    };
    chart
        .problem
        .control
        .map(2 * PLACES * shapes.len(), chart.problem.shares(), descend)
        .into_iter()
        .flatten()
        .collect()
}

/// The optima at which an outer piece has shrunk to almost nothing, from `best` and from a plain start.
pub fn slivers(surface: &Surface, best: &Point) -> Vec<Point> {
    let chart = surface.chart;
    let held = Surface::new(chart, surface.sample, &chart.thresholds());
    let plain = starts::numbered(surface, 0).map_or(best.u.clone(), |u| held.descend(u, 0.3, 8).u);
    let mut plans = Vec::new();
    for side in [Side::Lower, Side::Upper] {
        plans.extend(
            [(&best.u, 0.0), (&plain, 0.0), (&best.u, 0.002), (&best.u, 0.025)]
                .map(|(u, share)| (side, u.clone(), share)),
        );
        // A flexible family may hold nearly all the losses, in a shape that no start within them has.
        if let Some(u) = (chart.free.len() > 4).then(|| starts::beyond(surface, side)).flatten() {
            let alone = rough(&held, u).u;
            plans.extend([0.004, 0.015, 0.05].map(|share| (side, alone.clone(), share)));
        }
    }
    let descend = |i: usize| {
        let (side, base, share) = &plans[i];
        let start = starts::sliver(surface, *side, *share, &chart.composite(base)?)?;
        Some(rough(surface, rough(&held, start).u))
    };
    chart.problem.control.map(plans.len(), chart.problem.shares(), descend).into_iter().flatten().collect()
}
