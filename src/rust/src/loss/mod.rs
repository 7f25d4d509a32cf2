//! The one notion of a distribution, and its kinds that are not built from composites.

mod blend;
mod exposure_curve;
mod hazard;
mod knots;
mod payments;
mod polyline;
mod pooled;
mod sampler;
mod windowed;

pub use exposure_curve::ExposureCurve;
pub use knots::Knots;
pub use payments::{cost_and_chance_of_each, Payments, Ramp};
pub use polyline::Polyline;
pub use pooled::Pooled;
pub use sampler::{Sampler, Scratch, MOST_AT_ONCE};
pub use windowed::Windowed;

use crate::composite::Blend;
use crate::special::{quadrature, Real, Side};

/// Leaves room to multiply an amount by a count.
pub const LARGEST_AMOUNT: f64 = 1e280;
/// A probability that comes back from `log_tail` through `exp` must find its own atom again.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// The distribution of a positive amount.
pub trait Loss: Sync {
    /// The density apart from the atoms.
    fn log_density(&self, x: f64) -> f64;

    fn log_tail(&self, x: f64, side: Side) -> f64;

    /// The amounts at which the distribution function may not be smooth, in order, with the log mass of any atom.
    fn breaks(&self) -> Vec<(f64, f64)>;

    /// E[min(max(X − attachment, 0), limit)].
    fn layer_cost(&self, attachment: f64, limit: f64) -> f64;

    /// E[min(X, limit)^order].
    fn limited_moment(&self, limit: f64, order: f64) -> f64;

    /// Whether it has too many atoms and kinks to follow one by one. `breaks` then leaves out the slight kinks.
    fn is_ragged(&self) -> bool {
        false
    }

    /// Composites have faster and closer ways to some things.
    fn as_blend(&self) -> Option<&Blend> {
        None
    }

    /// The least amount at which the distribution function reaches this log tail probability.
    fn quantile(&self, log_p: f64, side: Side) -> f64 {
        quantile_by_bisection(self, log_p, side)
    }

    /// The expected square of what a layer pays. A few digits will do.
    fn layer_square(&self, attachment: f64, limit: f64) -> f64 {
        match self.limited_moment(attachment + limit, 2.0) {
            f64::INFINITY => f64::INFINITY,
            square => {
                let shifted = 2.0 * attachment * self.layer_cost(attachment, limit);
                (square - self.limited_moment(attachment, 2.0) - shifted).max(0.0)
            }
        }
    }

    fn standard_deviation(&self) -> f64 {
        match self.limited_moment(f64::INFINITY, 2.0) {
            f64::INFINITY => f64::INFINITY,
            square => (square - self.layer_cost(0.0, f64::INFINITY).powi(2)).clamp(0.0, f64::INFINITY).sqrt(),
        }
    }

    /// The density over the probability of a larger loss.
    fn log_hazard(&self, x: f64) -> f64 {
        hazard::by_division(self.log_density(x), self.log_tail(x, Side::Upper))
    }

    /// E[X − threshold | X > threshold].
    fn mean_excess(&self, threshold: f64) -> f64 {
        self.layer_cost(threshold, f64::INFINITY) / self.log_tail(threshold, Side::Upper).exp()
    }

    /// The mean of the largest 1 − p of the losses.
    fn tail_value(&self, p: f64) -> f64 {
        let quantile = self.quantile(p.ln(), Side::Lower);
        if p == 1.0 || quantile == f64::INFINITY {
            return quantile;
        }
        quantile + self.layer_cost(quantile, f64::INFINITY) / (1.0 - p)
    }
}

fn quantile_by_bisection(loss: &(impl Loss + ?Sized), log_p: f64, side: Side) -> f64 {
    let (log_p, side) = in_nearer_tail(log_p, side);
    least_amount(|x| match side {
        Side::Lower => loss.log_tail(x, side) >= (log_p - ROUNDING).max(f64::MIN),
        Side::Upper => loss.log_tail(x, side) <= log_p + ROUNDING,
    })
}

/// The same probability, as that of the tail in which it keeps its digits.
fn in_nearer_tail(log_p: f64, side: Side) -> (f64, Side) {
    match log_p > -std::f64::consts::LN_2 {
        true => (log_p.ln_1m_exp(), side.other()),
        false => (log_p, side),
    }
}

/// The least amount of which something holds that then holds of all larger ones. Doubles are in the order of their bits.
pub fn least_amount(holds: impl Fn(f64) -> bool) -> f64 {
    let (mut short, mut enough) = (0, f64::INFINITY.to_bits());
    while enough - short > 1 {
        let middle = short + (enough - short) / 2;
        *if holds(f64::from_bits(middle)) { &mut enough } else { &mut short } = middle;
    }
    Some(f64::from_bits(enough)).filter(|x| x.is_normal() || x.is_infinite()).unwrap_or(0.0)
}

/// E[min(X, limit)^order] from the density between the breaks, where that is known to be finite.
pub fn moment_by_quadrature(loss: &dyn Loss, limit: f64, order: f64) -> f64 {
    let integrand = |points: &mut [f64]| {
        points.iter_mut().for_each(|y| *y = loss.log_density(y.exp()).min(f64::MAX) + (order + 1.0) * *y);
    };
    let (median, mut from, mut log_sum) = (loss.quantile(0.5f64.ln(), Side::Lower).ln(), 0.0f64, f64::NEG_INFINITY);
    let last = (limit, loss.log_tail(limit, Side::Upper));
    for (to, log_mass) in loss.breaks().into_iter().filter(|own| own.0 <= limit).chain([last]) {
        if to > from && loss.log_tail(to, Side::Lower) > f64::NEG_INFINITY {
            log_sum = log_sum.log_add(quadrature::integrate(&integrand, (from.ln(), to.ln()), median, 1.0).log_value);
        }
        if log_mass > f64::NEG_INFINITY {
            log_sum = log_sum.log_add(log_mass + order * to.ln());
        }
        from = to;
    }
    log_sum.exp()
}
