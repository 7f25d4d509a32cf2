//! Σ w·log P(beyond y) over very many deductibles or limits, from a few hundred values.
//!
//! Within a piece the log tail is smooth, so on a block of points a polynomial through `NODES` values
//! gives the block's sum. Blocks are halved until that polynomial is good to rounding.

use crate::composite::Composite;
use crate::special::{Real, Side};
use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

const NODES: usize = 12;
/// A smaller block is as quickly summed point by point.
const LEAST_BLOCK: usize = 2 * NODES;
/// The size of the last Chebyshev terms at which a block is accepted. Their sum over the points is far smaller.
const TOLERANCE: f64 = 1e-9;

/// cos(π·j·k/(NODES − 1)): the Chebyshev polynomial of degree k at node j.
static COSINES: LazyLock<[[f64; NODES]; NODES]> =
    LazyLock::new(|| from_fn(|k| from_fn(|j| (PI * (j * k) as f64 / (NODES - 1) as f64).cos())));

/// The first and last node, and degree, count half.
fn trapezoid(i: usize) -> f64 {
    if i == 0 || i == NODES - 1 {
        0.5
    } else {
        1.0
    }
}

type Nodes = [(f64, f64); NODES];

enum Block {
    Points(Vec<(f64, f64)>),
    /// Nodes with weights, from the highest point down, that sum any polynomial as the two halves do.
    Halves(Box<(Nodes, [Block; 2])>),
}

pub struct TailSums {
    side: Side,
    root: Block,
}

impl Block {
    fn new(points: &[(f64, f64)]) -> Self {
        if points.len() < LEAST_BLOCK || points[0].0 == points[points.len() - 1].0 {
            return Self::Points(points.to_vec());
        }
        let (from, to) = (points[0].0, points[points.len() - 1].0);
        let (low, high) = points.split_at(points.len() / 2);
        let halves = [Self::new(low), Self::new(high)];
        let mut moments = [0.0; NODES];
        for &(y, weight) in halves.iter().flat_map(Self::points) {
            let t = ((y - from) - (to - y)) / (to - from);
            let (mut this, mut next) = (weight, weight * t);
            for moment in &mut moments {
                *moment += this;
                (this, next) = (next, 2.0 * t * next - this);
            }
        }
        let node = |j: usize| {
            let sum: f64 = (0..NODES).map(|k| trapezoid(k) * moments[k] * COSINES[k][j]).sum();
            let share = 0.5 * (1.0 + COSINES[1][j]);
            (share * to + (1.0 - share) * from, sum * trapezoid(j) * 2.0 / (NODES - 1) as f64)
        };
        Self::Halves(Box::new((from_fn(node), halves)))
    }

    fn points(&self) -> &[(f64, f64)] {
        match self {
            Self::Points(points) => points,
            Self::Halves(block) => &block.0,
        }
    }

    fn total<T: Real>(&self, f: &impl Fn(f64) -> T, is_smooth: &impl Fn(f64, f64) -> bool) -> T {
        let Self::Halves(block) = self else {
            return self.points().iter().fold(T::constant(0.0), |sum, &(y, weight)| sum + f(y) * weight);
        };
        let (nodes, halves) = &**block;
        if is_smooth(nodes[NODES - 1].0, nodes[0].0) {
            let values = nodes.map(|(y, _)| f(y));
            let term = |k: usize| (0..NODES).map(|j| trapezoid(j) * values[j].value() * COSINES[k][j]).sum::<f64>();
            let rest = (term(NODES - 1).abs() + term(NODES - 2).abs()) / NODES as f64;
            // Where a value is not finite, neither is the sum, and halving would not help.
            if !(rest > TOLERANCE + 8.0 * f64::EPSILON * values[0].value().abs()) || rest.is_infinite() {
                return values.iter().zip(nodes).fold(T::constant(0.0), |sum, (&value, node)| sum + value * node.1);
            }
        }
        halves[0].total(f, is_smooth) + halves[1].total(f, is_smooth)
    }
}

impl TailSums {
    /// Each point is a y with a weight of either sign.
    pub fn new(side: Side, mut points: Vec<(f64, f64)>) -> Self {
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { side, root: Block::new(&points) }
    }

    pub fn total<T: Real>(&self, composite: &Composite<T>) -> T {
        if self.root.points().is_empty() {
            return T::constant(0.0);
        }
        let is_smooth =
            |from: f64, to: f64| !composite.pieces.iter().any(|piece| (from..=to).contains(&piece.upper.value()));
        self.root.total(&composite.log_tails(self.side), &is_smooth)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::composite::examples::distributions;
    use crate::special::assert_close;

    #[test]
    fn blocks_give_the_sum_over_their_points() {
        let points: Vec<(f64, f64)> = (0..3000).map(|i| (f64::from(i).sin() - 0.4, f64::from(i % 5) - 1.0)).collect();
        for (_, distribution) in distributions() {
            let composite = &distribution.composite;
            for side in [Side::Lower, Side::Upper] {
                let direct: f64 = points.iter().map(|&(y, weight)| weight * composite.log_tail(y, side)).sum();
                let found = TailSums::new(side, points.clone()).total(composite);
                if direct.is_finite() {
                    assert_close(found, direct, 1e-10);
                } else {
                    assert!(!found.is_finite());
                }
            }
        }
    }
}
