//! The standard normal tail, through its Mills ratio R(t) = (1 − Φ(t))/φ(t), and its inverse.

use super::lanes::{self, polynomial};
use super::polynomials::{CENTRAL_QUANTILE, HAZARD_EXCESS};
use super::{legendre, Real, HALF_LN_TWO_PI};
use statrs::function::erf::erfc_inv;
use std::f64::consts::SQRT_2;

/// 1/R(t) − t for t ≥ 0. It gives both R and its derivative without cancellation.
#[inline(always)]
fn hazard_excess<const FMA: bool>(t: f64) -> f64 {
    let inverse = 1.0 / (t + 4.0);
    polynomial::<FMA, 28>(1.0 - 8.0 * inverse, &HAZARD_EXCESS) * inverse
}

/// R(t) and −R′(t).
fn mills_and_fall(t: f64) -> (f64, f64) {
    let excess = hazard_excess::<false>(t.abs());
    let ratio = 1.0 / (t.abs() + excess);
    if t >= 0.0 {
        return (ratio, excess * ratio);
    }
    let reflected = (0.5 * t * t + HALF_LN_TWO_PI).exp() - ratio;
    (reflected, 1.0 - t * reflected)
}

pub fn mills<T: Real>(t: T) -> T {
    let (ratio, fall) = mills_and_fall(t.value());
    t.map(ratio, -fall)
}

/// R(t) − R(t + gap), accurate for a small gap too.
pub fn mills_drop<T: Real>(t: T, gap: T) -> T {
    if gap.value() > 0.02 * t.value().max(1.0) {
        return mills(t) - mills(t + gap);
    }
    let mean_fall = legendre::rule::<4>().iter().fold(T::constant(0.0), |sum, &(node, weight)| {
        let at = t + gap * node;
        let (ratio, fall) = mills_and_fall(at.value());
        sum + at.map(fall, at.value() * fall - ratio) * weight
    });
    mean_fall * gap
}

/// log(1 − Φ(t)).
pub fn log_upper<T: Real>(t: T) -> T {
    let small = mills(t.abs()).ln() - t * t * 0.5 - HALF_LN_TWO_PI;
    if t.value().is_sign_negative() {
        small.ln_1m_exp()
    } else {
        small
    }
}

/// The t at which log(1 − Φ(t)) is `log_p`.
pub fn upper_quantile(log_p: f64) -> f64 {
    if log_p > -600.0 {
        return if log_p < -0.5 {
            SQRT_2 * erfc_inv(2.0 * log_p.exp())
        } else {
            -SQRT_2 * erfc_inv(-2.0 * log_p.exp_m1())
        };
    }
    // t²/2 = −log p + log R(t) − log √(2π) contracts by 1/t² a round.
    (0..6).fold(SQRT_2 * (-log_p).sqrt(), |t, _| SQRT_2 * (mills(t).ln() - log_p - HALF_LN_TWO_PI).sqrt())
}

#[inline(always)]
pub fn lane_cdf<const FMA: bool>(t: f64) -> f64 {
    let small = lanes::exp::<FMA>(-0.5 * t * t - HALF_LN_TWO_PI) / (t.abs() + hazard_excess::<FMA>(t.abs()));
    if t < 0.0 {
        small
    } else {
        1.0 - small
    }
}

/// Φ⁻¹(p), or NaN outside the central 99.87%.
#[inline(always)]
pub fn lane_quantile<const FMA: bool>(p: f64) -> f64 {
    let u = lanes::ln::<FMA>(4.0 * p * (1.0 - p)) * (-1.0 / 3.0) - 1.0;
    let value = (2.0 * p - 1.0) * polynomial::<FMA, 24>(u, &CENTRAL_QUANTILE);
    if u <= 1.0 {
        value
    } else {
        f64::NAN
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    #[test]
    fn the_tail_matches_high_precision_values() {
        assert_close(log_upper(0.0), 0.5f64.ln(), 1e-15);
        assert_close(log_upper(1.0).exp(), 0.158_655_253_931_457_05, 1e-15);
        assert_close(log_upper(10.0).exp(), 7.619_853_024_160_526e-24, 2e-14);
        assert_close(log_upper(-10.0), -7.619_853_024_160_526e-24, 2e-14);
    }

    #[test]
    fn the_quantiles_invert_the_tail() {
        for t in [-8.0, -2.5, -0.3, 0.4, 1.0, 3.1, 9.0, 30.0, 36.0, 1e3, 1e9] {
            assert_close(upper_quantile(log_upper(t)), t, 1e-14);
            if f64::abs(t) < 3.2 {
                assert_close(lane_quantile::<false>(lane_cdf::<false>(t)), t, 1e-13);
            }
        }
    }
}
