//! Integrals over one piece that have no closed form.

use super::{Law, Range};
use crate::family::Points;
use crate::special::quadrature;
use crate::special::{Real, Side};

/// An integral with a larger relative error from extrapolation is NaN.
const MOST_DOUBT: f64 = 1e-8;

/// The logs of an extrapolated part of an integral, and of its likely error.
struct Remainder {
    value: f64,
    doubt: f64,
}

impl<T: Real> Law<T> {
    /// `log_tilted_mass` by quadrature.
    pub fn log_integral(&self, from: T, to: T, power: f64, tilt: f64) -> T {
        let anchor = self.anchor();
        let mut range = (from.value() - anchor, to.value() - anchor);
        let log_integrand = |d: &mut [f64]| {
            let distances = d.to_vec();
            self.rises(d);
            d.iter_mut().zip(distances).for_each(|(rise, d)| *rise = power * *rise + tilt * d);
        };
        let at = |d: f64| power * self.rise(T::constant(d + anchor)).value() + tilt * d;
        let start = self.foothold(range);
        let Remainder { value: beyond, doubt } = self.beyond_reach(&mut range, start, power, tilt, at);
        if beyond == f64::INFINITY {
            return T::constant(beyond);
        }
        let mut integral = match self.member() {
            Some(member) => member.integrate(&log_integrand, range, start),
            None => quadrature::integrate(&log_integrand, range, start, 1.0),
        };
        let total = integral.log_value.log_add(beyond);
        if doubt > total + MOST_DOUBT.ln() {
            return T::constant(f64::NAN);
        }
        if !T::TRACKED || !total.is_finite() {
            return T::constant(total);
        }
        // The derivative of a log integral is the mean derivative of the log integrand, plus its ends.
        integral.nodes.iter_mut().for_each(|d| *d += anchor);
        let mean_rise = self.totals(Points { y: &integral.nodes, weights: &integral.shares }, None, None).rise;
        let end = |y: T, sign: f64| {
            (y, if y.value().is_finite() { sign * (at(y.value() - anchor) - total).exp() } else { 0.0 })
        };
        T::chain(total, [(mean_rise, power), end(from, -1.0), end(to, 1.0)])
    }

    /// The distance from the anchor at which quadrature over these distances should begin.
    pub fn foothold(&self, range: Range) -> f64 {
        match self {
            Self::BuiltIn(_) => 0.0,
            Self::User(law) => law.foothold(range),
        }
    }

    /// Cuts an infinite range where a user's density can no longer be computed, and returns the rest
    /// of the integral, taking the density to be a power law there.
    fn beyond_reach(&self, range: &mut Range, start: f64, power: f64, tilt: f64, at: impl Fn(f64) -> f64) -> Remainder {
        let mut rest = Remainder { value: f64::NEG_INFINITY, doubt: f64::NEG_INFINITY };
        let Self::User(law) = self else { return rest };
        for (end, side) in [(&mut range.0, Side::Lower), (&mut range.1, Side::Upper)] {
            // The density itself has a finite integral, and a tilt away from this side keeps it so.
            let may_diverge = power != 1.0 || tilt * side.sign() >= 0.0;
            if let Some(edge) = (end.is_infinite() && may_diverge).then(|| law.far_edge(start, side)).flatten() {
                let (fall, drift) = (power * edge.decay - tilt * side.sign(), power * edge.drift);
                if fall > 1e-9 {
                    let value = at(edge.y) - fall.ln();
                    rest.value = rest.value.log_add(value);
                    rest.doubt = rest.doubt.max(value + (drift / fall).ln());
                } else if fall + 2.0 * drift > 1e-9 {
                    rest.doubt = f64::INFINITY;
                } else {
                    rest.value = f64::INFINITY;
                }
                *end = edge.y;
            }
        }
        rest
    }
}
