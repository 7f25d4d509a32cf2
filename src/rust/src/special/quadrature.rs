//! Adaptive quadrature in log space, for integrands that rise to one peak and fall away.

use super::{legendre, Real};

const FINE: usize = 20;
/// Odd, since two even rules agree on a jump in the middle of a panel.
const COARSE: usize = 11;

/// The relative error that is sought, and the panels that may be tried each way.
#[derive(Clone, Copy)]
pub struct Patience(f64, usize);

impl Patience {
    pub const FULL: Self = Self(1e-11, 1500);
    /// For an integrand with rounding noise, which no panel brings within the full tolerance.
    pub const NOISY: Self = Self(1e-8, 1500);
    /// Enough to find one end of a support to the digits that a search needs.
    pub const SOME: Self = Self(1e-10, 100);
    /// Enough to find it roughly.
    pub const LITTLE: Self = Self(1e-7, 40);
}

/// The log of an integral, with each node and its share of the total.
pub struct Integral {
    pub log_value: f64,
    pub nodes: Vec<f64>,
    pub shares: Vec<f64>,
}

/// Integrates exp(f) over `range`, marching out both ways from `start` in panels that begin at
/// `width`. `f` replaces a batch of points by the log integrand. A failure gives NaN.
pub fn integrate(f: &dyn Fn(&mut [f64]), range: (f64, f64), start: f64, width: f64) -> Integral {
    integrate_with(Patience::FULL, f, range, start, width)
}

pub fn integrate_with(
    patience: Patience,
    f: &dyn Fn(&mut [f64]),
    range: (f64, f64),
    start: f64,
    width: f64,
) -> Integral {
    let mut integral = Integral { log_value: f64::NEG_INFINITY, nodes: Vec::new(), shares: Vec::new() };
    for end in [range.0, range.1] {
        march(patience, f, start.max(range.0).min(range.1), end, width, &mut integral);
    }
    let total = integral.log_value;
    integral.shares.iter_mut().for_each(|share| *share = (*share - total).exp());
    integral
}

fn log_sum(rule: &[(f64, f64)], logs: &[f64], width: f64) -> f64 {
    let peak = logs.iter().fold(f64::MIN, |a, &b| a.max(b));
    peak + (rule.iter().zip(logs).map(|(&(_, weight), log)| weight * (log - peak).exp()).sum::<f64>() * width).ln()
}

fn march(patience: Patience, f: &dyn Fn(&mut [f64]), mut from: f64, end: f64, mut width: f64, integral: &mut Integral) {
    let (fine, coarse) = (legendre::rule::<FINE>(), legendre::rule::<COARSE>());
    let direction = (end - from).signum();
    for _ in 0..patience.1 {
        let remaining = (end - from).abs();
        if remaining == 0.0 || integral.log_value.is_nan() {
            return;
        }
        width = width.min(remaining);
        let mut points = [from; FINE + COARSE + 2];
        points[FINE + COARSE + 1] += direction * width;
        points.iter_mut().zip(fine.iter().chain(coarse)).for_each(|(at, (node, _))| *at += direction * width * node);
        let mut logs = points;
        f(&mut logs);
        let (panel, rough) = (log_sum(fine, &logs[..FINE], width), log_sum(coarse, &logs[FINE..FINE + COARSE], width));
        let total = integral.log_value.log_add(panel);
        // A peak or a cliff at the panel's edge can hide from every node.
        let hides =
            |edge: f64, node: f64| (edge - node).abs() > 1.0 && edge.max(node) + (0.004 * width).ln() > total - 30.0;
        let (near, far) = (logs[FINE + COARSE], logs[FINE + COARSE + 1]);
        let hidden = (near > logs[0] && hides(near, logs[0])) || hides(far, logs[FINE - 1]);
        let tolerance = patience.0 + 1e-14 * total.abs();
        let rules_differ = ((panel - total).exp() - (rough - total).exp()).abs() > tolerance;
        if (hidden || rules_differ) && width > 1e-14 * from.abs() + 1e-300 {
            width *= 0.25;
            continue;
        }
        integral.log_value = if panel.is_nan() { panel } else { total };
        for (i, &(_, weight)) in fine.iter().enumerate().filter(|&(i, _)| logs[i] > total - 750.0) {
            integral.nodes.push(points[i]);
            integral.shares.push(logs[i] + (weight * width).ln());
        }
        let (last, fall) = (logs[FINE - 1], (logs[0] - logs[FINE - 1]) / width);
        let spent = (last == f64::NEG_INFINITY && (total > last || width > 1e3))
            || (fall > 0.0 && last - fall.ln() < total - 40.0);
        if spent || width == remaining {
            return;
        }
        from += direction * width;
        width *= 2.0;
    }
    integral.log_value = f64::NAN;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::{assert_close, HALF_LN_TWO_PI};

    #[test]
    fn narrow_wide_and_bounded_integrands_are_found() {
        let line = (f64::NEG_INFINITY, f64::INFINITY);
        for sigma in [1e-9, 1.0, 1e6] {
            let normal = |points: &mut [f64]| points.iter_mut().for_each(|y| *y = -0.5 * (*y / sigma).powi(2));
            assert_close(integrate(&normal, line, 0.0, 1.0).log_value, HALF_LN_TWO_PI + f64::ln(sigma), 1e-13);
        }
        for edge in (1..200).map(|i| 0.0173 * f64::from(i)).chain([3.3]) {
            let box_shaped = |points: &mut [f64]| points.iter_mut().for_each(|y| *y = f64::from(y.abs() < edge).ln());
            assert_close(integrate(&box_shaped, line, 0.0, 1.0).log_value.exp(), 2.0 * edge, 1e-10);
        }
    }
}
