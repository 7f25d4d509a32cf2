//! The law of s = log V for a gamma variable V of shape a: density exp(a·s − eˢ)/Γ(a).

use super::fraction::{continued, near_normal, small_shape_series};
use super::{Dual, Real, Side, HALF_LN_TWO_PI};

/// log Γ(a) minus Stirling's formula.
pub fn stirling_error<T: Real>(a: T) -> T {
    const SERIES: [f64; 7] =
        [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0, -691.0 / 360_360.0, 1.0 / 156.0];
    let x = a.value();
    if !(x > 0.0) {
        return T::constant(f64::NAN);
    }
    if x < 10.0 {
        // statrs's log Γ is off by 3e-14 here, so step up to where the series holds.
        let steps = 10.0 - x.floor();
        let top = a + steps;
        let product = (1..steps as usize).fold(a, |product, i| product * (a + i as f64));
        return stirling_error(top) + (top - 0.5) * top.ln() - (a - 0.5) * a.ln() - product.ln() - steps;
    }
    let (mut value, mut slope) = (0.0, 0.0);
    for (i, coefficient) in SERIES.iter().enumerate().rev() {
        value = value / (x * x) + coefficient;
        slope = slope / (x * x) - coefficient * (2 * i + 1) as f64;
    }
    a.map(value / x, slope / (x * x))
}

/// log Γ(base + step) − log Γ(base), accurate for a small step.
pub fn ln_gamma_rise<T: Real>(mut base: T, step: T) -> T {
    let mut product_m1 = T::constant(0.0);
    while base.value() < 10.0 {
        product_m1 = product_m1 + (product_m1 + 1.0) * step / base;
        base = base + 1.0;
    }
    let top = base + step;
    (base - 0.5) * (step / base).ln_1p() + step * (top.ln() - 1.0) + (stirling_error(top) - stirling_error(base))
        - product_m1.ln_1p()
}

pub fn log_density<T: Real>(a: T, s: T) -> T {
    if a.is_one() {
        return s - s.exp();
    }
    let ln_a = a.ln();
    let from_mode = s - ln_a;
    ln_a * 0.5 - HALF_LN_TWO_PI - stirling_error(a) - a * (from_mode.exp_m1() - from_mode)
}

/// A tail that is not close to one, and the log of its ratio to the density.
pub fn small_tail<T: Real>(a: T, s: T) -> (Side, T) {
    if a.is_one() {
        let v = s.exp();
        return match v.value() {
            x if x > 0.7 => (Side::Upper, -s),
            x if x > 1e-8 => (Side::Lower, (v.exp_m1() / v).ln()),
            _ => (Side::Lower, v * 0.5),
        };
    }
    if T::TRACKED {
        Dual::lift([a, s], |[a, s]| incomplete(a, s))
    } else {
        incomplete(a, s)
    }
}

fn incomplete<T: Real>(a: T, s: T) -> (Side, T) {
    let v = s.exp();
    let (shape, x) = (a.value(), v.value());
    if x > 1e18 * (shape + 1.0) {
        return (Side::Upper, -s);
    }
    if shape > 500.0 && (x - shape).abs() < 4.0 * shape.sqrt() {
        let side = if x < shape { Side::Lower } else { Side::Upper };
        return near_normal(side, shape.sqrt().recip(), |d| a * d - v * d.exp_m1());
    }
    if x >= shape + 1.0 && (x > 2.0 || shape > 1.0) {
        // Legendre's fraction.
        let first = v - a + 1.0;
        return (Side::Upper, -continued(first, |m| ((a - m) * m, first + 2.0 * m)).ln());
    }
    if shape <= 1.0 && shape * s.value() > -0.7 {
        let log_lower = a * s - ln_gamma_rise(T::constant(1.0), a) + (a * small_shape_series(a, |n| v / -n)).ln_1p();
        return (Side::Upper, log_lower.ln_1m_exp() - log_density(a, s));
    }
    (Side::Lower, lower_ratio(a, v).ln())
}

fn lower_ratio<T: Real>(a: T, v: T) -> T {
    if a.value() > 50.0 {
        // The beta fraction in its gamma limit; the series would take √a terms.
        let gap = a - v + 1.0;
        let term = |m: f64| {
            let share = v / (a + (2.0 * m - 1.0));
            ((a + (m - 1.0)) * share * share * m, (share + 1.0) * m + (a + m) / (a + (2.0 * m + 1.0)) * (gap + 2.0 * m))
        };
        return continued(a / (a + 1.0) * gap, term).recip();
    }
    let mut term = a.recip();
    let (mut sum, mut n) = (term, 0.0);
    while term.value() > 1e-17 * sum.value() {
        n += 1.0;
        term = term * (v / (a + n));
        sum = sum + term;
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;
    use statrs::function::gamma::{gamma_lr, gamma_ur};

    #[test]
    fn log_gamma_meets_known_values() {
        let stirling = |a: f64| (a - 0.5) * a.ln() - a + HALF_LN_TWO_PI;
        assert_close(stirling_error(0.5) + stirling(0.5), 0.5 * std::f64::consts::PI.ln(), 1e-14);
        assert_close(stirling_error(8.0) + stirling(8.0), 5040f64.ln(), 1e-15);
        assert_close(ln_gamma_rise(1.0, 1e-9), -0.577_215_664_079_065_9e-9, 1e-8);
    }

    #[test]
    fn tails_match_statrs_in_the_bulk() {
        for a in [0.01, 0.4, 1.0, 2.0, 7.5, 80.0, 900.0] {
            for x in [0.3 * a, 0.9 * a, a, 1.1 * a, a + 3.0] {
                let (side, mills) = small_tail(a, f64::ln(x));
                let expected = if side == Side::Lower { gamma_lr(a, x) } else { gamma_ur(a, x) };
                assert_close((mills + log_density(a, x.ln())).exp(), expected, 1e-11);
            }
        }
    }
}
