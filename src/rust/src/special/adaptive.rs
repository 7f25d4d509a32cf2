//! Quadrature that halves its worst panel first, for integrands with more kinks than can be listed.

use super::legendre;
use std::collections::BinaryHeap;

const FINE: usize = 8;
const COARSE: usize = 5;
/// The values of the integrand that one panel takes.
pub const VALUES_PER_PANEL: usize = FINE + COARSE;

/// The integral between the first and the last of the cuts, to this relative tolerance or as near as so many
/// halvings come.
pub fn integrate(f: &dyn Fn(f64) -> f64, cuts: &[f64], tolerance: f64, most_halvings: usize) -> f64 {
    struct Panel {
        from: f64,
        to: f64,
        value: f64,
        error: f64,
    }
    let panel = |from: f64, to: f64| {
        let by = |rule: &[(f64, f64)]| rule.iter().map(|(t, weight)| weight * f(from + t * (to - from))).sum::<f64>();
        let (fine, coarse) = (by(legendre::rule::<FINE>()), by(legendre::rule::<COARSE>()));
        Panel { from, to, value: (to - from) * fine, error: (to - from) * (fine - coarse).abs() }
    };
    let mut panels: Vec<Panel> = cuts.windows(2).map(|pair| panel(pair[0], pair[1])).collect();
    // Positive doubles are in the order of their bits.
    let mut worst: BinaryHeap<(u64, usize)> = panels.iter().map(|own| own.error.to_bits()).zip(0..).collect();
    let size: f64 = panels.iter().map(|own| own.value.abs()).sum();
    let mut error: f64 = panels.iter().map(|own| own.error).sum();
    for _ in 0..most_halvings {
        let Some((_, place)) = worst.pop().filter(|_| error > tolerance * size) else { break };
        let Panel { from, to, error: earlier, .. } = panels[place];
        let (left, right) = (panel(from, 0.5 * (from + to)), panel(0.5 * (from + to), to));
        error += left.error + right.error - earlier;
        worst.extend([(left.error.to_bits(), place), (right.error.to_bits(), panels.len())]);
        panels[place] = left;
        panels.push(right);
    }
    panels.iter().map(|own| own.value).sum()
}

/// Cuts from one point to another that are no further apart than `step`.
pub fn even_cuts(from: f64, to: f64, step: f64) -> Vec<f64> {
    let count = ((to - from) / step).ceil().max(1.0);
    (0..=count as usize).map(|i| from + (to - from) * i as f64 / count).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    #[test]
    fn kinks_are_found_unaided() {
        let arches = |x: f64| x.sin().abs();
        assert_close(integrate(&arches, &even_cuts(0.0, 10.0, 1.0), 1e-11, 1000), 7.0 + 10f64.cos(), 1e-9);
    }
}
