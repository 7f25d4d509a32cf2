//! Σ w·log P(beyond y) over very many deductibles or limits, from a few hundred values.
//!
//! Within a piece the log tail is smooth, so on a block of points a polynomial through `NODES` values
//! gives the block's sum. Blocks are halved until that polynomial is good to rounding.

use super::tail_sweep::Sweep;
use crate::composite::Composite;
use crate::special::chebyshev::Chebyshev;
use crate::special::{Real, Side};
use std::array::from_fn;
use std::sync::LazyLock;

const NODES: usize = 12;
/// A smaller block is as quickly summed point by point.
const LEAST_BLOCK: usize = 2 * NODES;
/// The size of the last Chebyshev terms at which a block is accepted. Their sum over the points is far smaller.
const TOLERANCE: f64 = 1e-9;

static CHEBYSHEV: LazyLock<Chebyshev<NODES>> = LazyLock::new(Chebyshev::with_ends);

type Nodes = [(f64, f64); NODES];

enum Block {
    Points(Vec<(f64, f64)>),
    /// Nodes with weights, in the order of the points, that sum any polynomial as the two halves do.
    Halves(Box<(Nodes, [Block; 2])>),
}

pub struct TailSums {
    side: Side,
    root: Block,
}

impl Block {
    /// The points run from the far tail inwards.
    fn new(points: &[(f64, f64)]) -> Self {
        if points.len() < LEAST_BLOCK || points[0].0 == points[points.len() - 1].0 {
            return Self::Points(points.to_vec());
        }
        let (to, from) = (points[0].0, points[points.len() - 1].0);
        let (outer, inner) = points.split_at(points.len() / 2);
        let halves = [Self::new(outer), Self::new(inner)];
        let shares = halves.iter().flat_map(Self::points).map(|&(y, weight)| ((y - from) / (to - from), weight));
        let (weights, shares) = (CHEBYSHEV.weights(shares), &CHEBYSHEV.shares);
        let node = |j: usize| (shares[j] * to + (1.0 - shares[j]) * from, weights[j]);
        Self::Halves(Box::new((from_fn(node), halves)))
    }

    fn points(&self) -> &[(f64, f64)] {
        match self {
            Self::Points(points) => points,
            Self::Halves(block) => &block.0,
        }
    }

    fn visit<T: Real>(&self, sweep: &mut Sweep<T, impl Fn(f64) -> T>, is_smooth: &impl Fn(f64, f64) -> bool) {
        let Self::Halves(block) = self else { return sweep.visit(self.points()) };
        let (nodes, halves) = &**block;
        if is_smooth(nodes[0].0, nodes[NODES - 1].0) {
            sweep.visit(nodes);
            let values: [f64; NODES] = sweep.latest();
            let rest = CHEBYSHEV.term(NODES - 1, &values).abs() + 0.5 * CHEBYSHEV.term(NODES - 2, &values).abs();
            // Where a value is not finite, neither is the sum, and halving would not help.
            if !(rest > TOLERANCE + 8.0 * f64::EPSILON * values[0].abs()) || rest.is_infinite() {
                return;
            }
            sweep.retreat(NODES);
        }
        halves.iter().for_each(|half| half.visit(sweep, is_smooth));
    }
}

impl TailSums {
    /// Each point is a y with a weight of either sign.
    pub fn new(side: Side, mut points: Vec<(f64, f64)>) -> Self {
        points.sort_by(|a, b| (b.0 * side.sign()).total_cmp(&(a.0 * side.sign())));
        Self { side, root: Block::new(&points) }
    }

    pub fn total<T: Real>(&self, composite: &Composite<T>) -> T {
        if self.root.points().is_empty() {
            return T::constant(0.0);
        }
        let is_smooth = |one: f64, other: f64| {
            !composite.pieces.iter().any(|piece| (one.min(other)..=one.max(other)).contains(&piece.upper.value()))
        };
        let mut sweep = Sweep::new(composite, composite.log_tails(self.side));
        self.root.visit(&mut sweep, &is_smooth);
        sweep.total()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::composite::examples::distributions;

    #[test]
    fn blocks_give_the_sum_over_their_points() {
        let points: Vec<(f64, f64)> = (0..3000).map(|i| (f64::from(i).sin() - 0.4, f64::from(i % 5) - 1.0)).collect();
        for (_, distribution) in distributions() {
            let composite = &distribution.composite;
            for side in [Side::Lower, Side::Upper] {
                let direct: f64 = points.iter().map(|&(y, weight)| weight * composite.log_tail(y, side)).sum();
                let found = TailSums::new(side, points.clone()).total(composite);
                if direct.is_finite() {
                    // It is a term of a log-likelihood, so near zero its absolute error is what counts.
                    assert!((found - direct).abs() <= 1e-10 * direct.abs().max(1.0), "{found} for {direct}");
                } else {
                    assert!(!found.is_finite());
                }
            }
        }
    }
}
