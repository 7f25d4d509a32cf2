//! A payment on a grid: shared among its six nearest nodes so that its mean, and its next four moments, are kept.
//!
//! Sharing between two would add variance with every loss, and need a grid a thousand times finer.

use crate::annual::payment::{Panel, Severity, EXACT_POINTS, MOMENTS};
use crate::special::legendre;

/// The nodes on each side of a payment.
pub const SIDE: usize = 3;
const NODES: usize = 2 * SIDE;

/// 120 times the shares beyond each of the nodes −2 to 2, as coefficients of t to t⁵, for a payment t steps past
/// node 0. They are sums of Lagrange's polynomials, less their values at t = 0.
const BEYOND: [[f64; NODES - 1]; NODES - 1] = [
    [-6.0, 5.0, 5.0, -5.0, 1.0],
    [54.0, -75.0, 10.0, 15.0, -4.0],
    [94.0, 75.0, -40.0, -15.0, 6.0],
    [-26.0, -5.0, 30.0, 5.0, -4.0],
    [4.0, 0.0, -5.0, 0.0, 1.0],
];

fn combined(powers: [f64; NODES - 1]) -> [f64; NODES - 1] {
    let mut sums = [0.0; NODES - 1];
    for j in 0..NODES - 1 {
        for k in 0..NODES - 1 {
            sums[j] += BEYOND[j][k] / 120.0 * powers[k];
        }
    }
    sums
}

/// What moving a payment from a node to t steps past it adds beyond each node near it. These also weigh the
/// differences of six values when interpolating between the middle two.
pub fn shifts(t: f64) -> [f64; NODES - 1] {
    let square = t * t;
    combined([t, square, square * t, square * square, square * square * t])
}

/// The mean of each t^k, as the integral of its slope times the survival function over a part of one cell.
fn of_part(rule: &[(f64, f64)], (start, width): (f64, f64), survival: impl Fn(f64) -> f64) -> [f64; MOMENTS] {
    let mut powers = [0.0; MOMENTS];
    for (node, weight) in rule {
        let t = start + width * node;
        let mut term = width * weight * survival(t);
        for (k, power) in powers.iter_mut().enumerate() {
            *power += (k + 1) as f64 * term;
            term *= t;
        }
    }
    powers
}

/// The same for a panel within one cell, from its own moments by the binomial theorem. On a coarse grid most are.
fn of_whole_panel(panel: &Panel, start: f64, width: f64) -> [f64; MOMENTS] {
    let mut moments = *panel.moments();
    std::array::from_fn(|k| {
        let power = (k + 1) as f64 * width * moments[0];
        (0..MOMENTS - 1).for_each(|j| moments[j] = start * moments[j] + width * moments[j + 1]);
        power
    })
}

/// The probability beyond each node, from node −2, less that of payments that are on the grid's zero.
pub struct Tails(pub Vec<f64>);

impl Tails {
    pub fn empty(cells: usize) -> Self {
        Self(vec![0.0; cells + NODES])
    }

    /// Adds the payments that are no atoms. Those beyond the last cell are cut off there.
    pub fn with_continuous(mut self, severity: &Severity, step: f64) -> Self {
        let cells = self.0.len() - NODES;
        for panel in severity.panels.iter().take_while(|panel| panel.from < step * cells as f64) {
            let (from, to) = (panel.from / step, panel.to / step);
            let is_narrow = severity.precision.narrow_share * (to - from) > 1.0;
            let rule = if is_narrow { legendre::rule::<3>() } else { legendre::rule::<EXACT_POINTS>() };
            let (first, last) = (from as usize, to as usize + usize::from(to > to as usize as f64));
            for cell in first..cells.min(last) {
                let start = (from - cell as f64).max(0.0);
                let width = (to - cell as f64).min(1.0) - start;
                let powers = match last - first {
                    1 => of_whole_panel(panel, start, width),
                    _ => of_part(rule, (start, width), |t| panel.at((cell as f64 + t) * step)),
                };
                self.0[cell..].iter_mut().zip(combined(powers)).for_each(|(tail, own)| *tail += own);
            }
        }
        self.with_points(&severity.light.each, step)
    }

    pub fn with_atoms(self, severity: &Severity, step: f64) -> Self {
        self.with_points(&severity.atoms, step)
    }

    /// From the largest amount down, so that each node is visited once.
    fn with_points(mut self, points: &[(f64, f64)], step: f64) -> Self {
        let cells = self.0.len() - NODES;
        let (mut beyond, mut filled_from) = (0.0, 0);
        for (amount, mass) in points.iter().rev() {
            let place = (amount / step).min(cells as f64);
            let cell = place as usize;
            self.0[SIDE - 1..][cell..filled_from.max(cell)].iter_mut().for_each(|tail| *tail += beyond);
            self.0[cell..].iter_mut().zip(shifts(place.fract())).for_each(|(tail, own)| *tail += mass * own);
            (beyond, filled_from) = (beyond + mass, cell);
        }
        self.0[SIDE - 1..][..filled_from].iter_mut().for_each(|tail| *tail += beyond);
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    #[test]
    fn the_shares_keep_five_moments() {
        for (t, order) in [0.3, 0.9, 1.0].into_iter().flat_map(|t| (1..=5).map(move |order| (t, order))) {
            let rise = |node: i32| f64::from((node + 1).pow(order) - node.pow(order));
            let moment: f64 = (-2..).zip(shifts(t)).map(|(node, shift)| shift * rise(node)).sum();
            assert_close(moment, f64::powi(t, order as i32), 1e-11);
        }
    }
}
