//! The two methods that the incomplete gamma and beta functions share.

use super::{legendre, Real, Side};

/// first + a₁/(b₁ + a₂/(b₂ + …)) by Steed's method, with `term(m)` = (aₘ, bₘ).
pub fn continued<T: Real>(first: T, term: impl Fn(f64) -> (T, T)) -> T {
    let (a, b) = term(1.0);
    let mut ratio = b.recip();
    let mut step = a * ratio;
    let mut sum = first + step;
    // A whole-number shape ends the fraction early, but not its derivative; `size` goes on.
    let numerator_size = |a: T| if T::TRACKED && a.value() == 0.0 { 1.0 } else { a.value() };
    let mut size = numerator_size(a) * ratio.value();
    for m in 2..2000 {
        if !(size.abs() > 1e-16 * sum.value().abs()) {
            break;
        }
        let (a, b) = term(f64::from(m));
        let next = (b + a * ratio).recip();
        step = -(step * a * ratio * next);
        size *= numerator_size(a) * ratio.value() * next.value();
        ratio = next;
        sum = sum + step;
    }
    sum
}

/// The log Mills ratio of a nearly normal density close to its mode, where fractions are slow.
///
/// `rise(d)` is the change of the log density at a distance d, and `width` its standard deviation.
pub fn near_normal<T: Real>(side: Side, width: f64, rise: impl Fn(f64) -> T) -> (Side, T) {
    let reach = 10.0 * width;
    let terms = legendre::rule::<32>().iter().map(|&(node, weight)| rise(side.sign() * reach * node).exp() * weight);
    (side, (terms.fold(T::constant(0.0), |sum, term| sum + term) * reach).ln())
}

/// Σ cₙ/(a + n) over n ≥ 1, where cₙ = cₙ₋₁·`factor(n)` and c₀ = 1.
pub fn small_shape_series<T: Real>(a: T, factor: impl Fn(f64) -> T) -> T {
    let (mut term, mut sum) = (T::constant(1.0), T::constant(0.0));
    for n in (1..200).map(f64::from) {
        term = term * factor(n);
        sum = sum + term / (a + n);
        if term.value().abs() < 1e-17 * sum.value().abs() {
            break;
        }
    }
    sum
}
