//! The law of s = logit U for a beta variable U: density exp(a·s)/((1 + eˢ)^(a+b) B(a, b)).

use super::fraction::{continued, near_normal, small_shape_series};
use super::gamma::{ln_gamma_rise, stirling_error};
use super::{Dual, Real, Side, HALF_LN_TWO_PI};

/// The change of the log density from s to s + d.
fn rise<T: Real>(a: T, b: T, s: T, d: T) -> T {
    if s.value() > 0.0 {
        return rise(b, a, -s, -d);
    }
    let bend = if d.value() < 30.0 { (s.logistic().0 * d.exp_m1()).ln_1p() } else { (s + d).softplus() - s.softplus() };
    a * d - (a + b) * bend
}

pub fn log_density<T: Real>(a: T, b: T, s: T) -> T {
    if a.is_one() || b.is_one() {
        return (a * b).ln() - a * (-s).softplus() - b * s.softplus();
    }
    let mode = (a / b).ln();
    let peak =
        (a / (a + b) * b).ln() * 0.5 - HALF_LN_TWO_PI + stirling_error(a + b) - stirling_error(a) - stirling_error(b);
    peak + rise(a, b, mode, s - mode)
}

/// A tail that is not close to one, and the log of its ratio to the density.
pub fn small_tail<T: Real>(a: T, b: T, s: T) -> (Side, T) {
    let mirror = |(side, mills): (Side, T)| (side.other(), mills);
    if a.is_one() {
        return burr_tail(b, s);
    }
    if b.is_one() {
        return mirror(burr_tail(a, -s));
    }
    let from_below = |a: T, b: T, s: T| {
        if T::TRACKED {
            Dual::lift([a, b, s], |[a, b, s]| incomplete(a, b, s))
        } else {
            incomplete(a, b, s)
        }
    };
    if s.value() < ((a.value() + 1.0) / (b.value() + 1.0)).ln() {
        from_below(a, b, s)
    } else {
        mirror(from_below(b, a, -s))
    }
}

/// With a = 1 the upper tail is (1 + eˢ)^−b.
fn burr_tail<T: Real>(b: T, s: T) -> (Side, T) {
    let hazard = b * s.softplus();
    let upper = (-s).softplus() - b.ln();
    if hazard.value() > 0.7 {
        (Side::Upper, upper)
    } else if s.value() < -600.0 {
        (Side::Lower, T::constant(0.0))
    } else {
        (Side::Lower, upper + hazard.exp_m1().ln())
    }
}

/// For U below (a + 1)/(a + b + 2).
fn incomplete<T: Real>(a: T, b: T, s: T) -> (Side, T) {
    let (x, y) = s.logistic();
    let slope = a * y - b * x;
    let width = (1.0 / a.value() + 1.0 / b.value()).sqrt();
    if a.value().min(b.value()) > 500.0 && slope.value() * width < 4.0 {
        return near_normal(Side::Lower, width, |d| rise(a, b, s, T::constant(d)));
    }
    if a.value() < 0.05 && x.value() < 0.6 {
        let series = small_shape_series(a, |n| (-b + n) * x / n);
        let log_lower =
            ln_gamma_rise(b, a) - ln_gamma_rise(T::constant(1.0), a) - a * (-s).softplus() + (a * series).ln_1p();
        if log_lower.value() > -0.7 {
            return (Side::Upper, log_lower.ln_1m_exp() - log_density(a, b, s));
        }
    }
    // DiDonato and Morris's fraction, which stays accurate when one shape is huge.
    let term = |m: f64| {
        let share = x / (a + (2.0 * m - 1.0));
        let falling = (b - m) * share * m;
        (
            (a + (m - 1.0)) * share * (a + b + (m - 1.0)) * falling,
            falling + m + (a + m) / (a + (2.0 * m + 1.0)) * (slope + (y + 1.0) * m + 1.0),
        )
    };
    (Side::Lower, -continued(a / (a + 1.0) * (slope + 1.0), term).ln())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;
    use statrs::function::beta::beta_reg;

    #[test]
    fn tails_match_statrs_in_the_bulk() {
        let shapes = [0.01, 0.4, 1.0, 3.0, 40.0, 700.0];
        for (a, b) in shapes.iter().flat_map(|&a| shapes.map(|b| (a, b))) {
            for s in [-0.3, -0.01, 0.02, 0.4].map(|d| d + f64::ln(a / b)) {
                let (side, mills) = small_tail(a, b, s);
                let (x, y) = s.logistic();
                let expected = if side == Side::Lower { beta_reg(a, b, x) } else { beta_reg(b, a, y) };
                assert_close((mills + log_density(a, b, s)).exp(), expected, 1e-9);
            }
        }
    }
}
