//! Branch-free exp and log, good to about one unit in the last place, for vectorised loops.
//!
//! The logarithms return NaN outside the positive normal numbers; callers redo such lanes with the
//! scalar code.

use super::polynomials::{ATANH_REST, EXP_REST};
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// log 2 in two parts, the first short enough to multiply exactly by any exponent.
const LN_2_HIGH: f64 = (LN_2 * 4_294_967_296.0) as u64 as f64 / 4_294_967_296.0;
const LN_2_LOW: f64 = (LN_2 - LN_2_HIGH) + 2.319_046_813_846_299_6e-17;
/// Adding this rounds to an integer and leaves it in the low bits.
const ROUNDER: f64 = 1.5 * TWO_TO_52;
const TWO_TO_52: f64 = 4_503_599_627_370_496.0;

/// Replaces each `$x` of a slice by `$formula`, in a loop simple enough to vectorise.
macro_rules! each {
    ($slice:expr, |$x:ident| $formula:expr) => {
        for slot in $slice.iter_mut() {
            let $x: f64 = *slot;
            *slot = $formula;
        }
    };
}
pub(crate) use each;

#[inline(always)]
pub fn mul_add<const FMA: bool>(a: f64, b: f64, c: f64) -> f64 {
    if FMA {
        a.mul_add(b, c)
    } else {
        a * b + c
    }
}

/// Limits `x` and lets NaN through, in two vector instructions.
#[inline(always)]
pub fn limit(x: f64, low: f64, high: f64) -> f64 {
    let raised = if x < low { low } else { x };
    if raised > high {
        high
    } else {
        raised
    }
}

/// Horner's rule on the even and the odd powers side by side. `N` must be even.
#[inline(always)]
pub fn polynomial<const FMA: bool, const N: usize>(x: f64, coefficients: &[f64; N]) -> f64 {
    let square = x * x;
    let (mut even, mut odd) = (coefficients[N - 2], coefficients[N - 1]);
    let mut i = N - 2;
    while i > 0 {
        i -= 2;
        even = mul_add::<FMA>(even, square, coefficients[i]);
        odd = mul_add::<FMA>(odd, square, coefficients[i + 1]);
    }
    mul_add::<FMA>(odd, x, even)
}

#[inline(always)]
fn two_to(integer: f64) -> f64 {
    f64::from_bits((integer + (ROUNDER + 1023.0)).to_bits() << 52)
}

/// k and q such that e^x = 2^k (1 + q).
#[inline(always)]
fn reduce<const FMA: bool>(x: f64) -> (f64, f64) {
    let k = mul_add::<FMA>(x, LOG2_E, ROUNDER) - ROUNDER;
    let r = mul_add::<FMA>(k, -LN_2_LOW, mul_add::<FMA>(k, -LN_2_HIGH, x));
    (k, mul_add::<FMA>(r * r, polynomial::<FMA, 10>(r, &EXP_REST), r))
}

#[inline(always)]
pub fn exp<const FMA: bool>(x: f64) -> f64 {
    let (k, q) = reduce::<FMA>(limit(x, -750.0, 710.0));
    // Two factors reach the subnormal numbers and infinity.
    let half = mul_add::<FMA>(k, 0.5, ROUNDER) - ROUNDER;
    (1.0 + q) * two_to(half) * two_to(k - half)
}

#[inline(always)]
pub fn exp_m1<const FMA: bool>(x: f64) -> f64 {
    let (k, q) = reduce::<FMA>(limit(x, -60.0, 709.0));
    let power = two_to(k);
    let value = mul_add::<FMA>(power, q, power - 1.0);
    if x > 709.0 {
        f64::INFINITY
    } else {
        value
    }
}

/// log(x + tiny), through the series of atanh on a mantissa within √2 of one.
#[inline(always)]
fn ln_corrected<const FMA: bool>(x: f64, tiny: Option<f64>) -> f64 {
    let floor = FRAC_1_SQRT_2.to_bits();
    let shifted = x.to_bits().wrapping_add(1f64.to_bits() - floor);
    let k = f64::from_bits((shifted >> 52) | TWO_TO_52.to_bits()) - (TWO_TO_52 + 1023.0);
    let mut f = f64::from_bits((shifted & ((1 << 52) - 1)) + floor) - 1.0;
    if let Some(tiny) = tiny {
        f = mul_add::<FMA>(tiny, two_to(-k), f);
    }
    let s = f / (2.0 + f);
    let rest = mul_add::<FMA>(s * s, polynomial::<FMA, 8>(s * s, &ATANH_REST), -f);
    let value = mul_add::<FMA>(k, LN_2_HIGH, mul_add::<FMA>(s, rest, k * LN_2_LOW) + f);
    if (f64::MIN_POSITIVE..1e307).contains(&x) {
        value
    } else {
        f64::NAN
    }
}

#[inline(always)]
pub fn ln<const FMA: bool>(x: f64) -> f64 {
    ln_corrected::<FMA>(x, None)
}

#[inline(always)]
pub fn ln_1p<const FMA: bool>(x: f64) -> f64 {
    let sum = 1.0 + x;
    ln_corrected::<FMA>(sum, Some(x - (sum - 1.0)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    fn agrees_with_std<const FMA: bool>() {
        for i in -7000..7000 {
            let (wide, tiny) = (f64::from(i) * 0.100_1, (f64::from(i) * 0.05).exp().min(0.99));
            for x in [wide, tiny, -tiny] {
                assert_close(exp::<FMA>(x), x.exp(), 5e-16);
                assert_close(exp_m1::<FMA>(x), x.exp_m1(), 5e-16);
            }
            for x in [wide.exp(), 1.0 + tiny, 1.0 - tiny] {
                assert_close(ln::<FMA>(x), x.ln(), 5e-16);
            }
            for x in [wide.exp(), tiny, -tiny] {
                assert_close(ln_1p::<FMA>(x), x.ln_1p(), 5e-16);
            }
        }
        assert_eq!([exp::<FMA>(-800.0), exp::<FMA>(800.0)], [0.0, f64::INFINITY]);
        assert!([0.0, -1.0, 1e-310, f64::INFINITY, f64::NAN].iter().all(|&x| ln::<FMA>(x).is_nan()));
    }

    #[test]
    fn both_variants_match_the_standard_library() {
        agrees_with_std::<false>();
        agrees_with_std::<true>();
    }
}
