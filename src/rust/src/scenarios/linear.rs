//! A fit's scenarios, from the covariance of its estimates.
//!
//! Parameters that move by whole standard errors leave the feasible set, or run along a curved ridge. The hazard of
//! each cell has neither trouble, so it is what moves: by the delta method, on the cube root that suits a gamma.

use super::{gamma_factor, Node, Scenario, Scenarios, Source, SCENARIOS};
use crate::loss::{Knots, Loss, Polyline};
use crate::special::matrix::dot;

/// The distribution a small step each way along one independent direction of the error.
pub struct Direction {
    pub sides: [Box<dyn Loss>; 2],
    /// How many such steps, from one side to the other, make a standard error.
    pub scale: f64,
}

fn hazards(line: &Polyline) -> Vec<f64> {
    line.log_survival.windows(2).map(|pair| pair[0] - pair[1]).collect()
}

pub fn linearised(best: &dyn Loss, directions: &[Direction], losses: f64) -> Scenarios {
    let knots = Knots::following(best, losses);
    let of = |loss: &dyn Loss| hazards(&Polyline::through(loss, &knots));
    let (own, sides): (_, Vec<_>) =
        (of(best), directions.iter().map(|way| way.sides.each_ref().map(|side| of(&**side))).collect());
    // Each cell's relative change for a standard error in each direction.
    let slopes: Vec<Vec<f64>> = (0..own.len())
        .map(|cell| {
            let slope =
                |(way, [up, down]): (&Direction, &[Vec<f64>; 2])| way.scale * (up[cell] - down[cell]) / own[cell];
            directions.iter().zip(&sides).map(slope).map(|slope| if slope.is_finite() { slope } else { 0.0 }).collect()
        })
        .collect();
    // The evenest columns go to the first directions.
    let leading = [Source::Index, Source::Curvature, Source::Threshold, Source::Far];
    let scenario = |node: Node| {
        let source = |i: usize| leading.get(i).copied().unwrap_or(Source::Other(i));
        let errors: Vec<f64> = (0..directions.len()).map(|i| node.normal(source(i))).collect();
        let moved = own.iter().zip(&slopes).map(|(hazard, slopes)| match dot(slopes, slopes) {
            0.0 => *hazard,
            variance => hazard * gamma_factor(variance.recip(), dot(slopes, &errors) / variance.sqrt()),
        });
        let onward = moved.scan(0.0, |sum, hazard| {
            *sum -= hazard;
            Some(*sum)
        });
        Scenario::new(Polyline::new(&knots, std::iter::once(0.0).chain(onward)))
    };
    Scenarios { all: (0..SCENARIOS).map(Node).map(scenario).collect(), losses }
}
