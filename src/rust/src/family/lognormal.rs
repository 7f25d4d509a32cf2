//! The lognormal: g(z) = −z²/2σ² − log(σ√2π), with z = log x − meanlog.

use super::{Bend, Curve, Elementary, Root, Shape, Slope};
use crate::special::{normal, Real, Side, HALF_LN_TWO_PI};

#[derive(Clone, Copy)]
pub struct Lognormal<T> {
    pub sigma: T,
}

impl<T: Real> Shape<T> for Lognormal<T> {
    fn log_density(&self, z: T) -> T {
        let t = z / self.sigma;
        -(t * t * 0.5) - self.sigma.ln() - HALF_LN_TWO_PI
    }

    fn curve(&self, z: T) -> Curve<T> {
        let precision = (self.sigma * self.sigma).recip();
        Curve::new(Bend::Square, -(z * precision), precision * 0.5)
    }

    fn slope(&self, z: T) -> Slope<T> {
        Slope::plain(-z / (self.sigma * self.sigma))
    }

    fn locate(&self, slope: &Slope<T>) -> Option<T> {
        Some(-slope.value * self.sigma * self.sigma)
    }

    fn mode(&self) -> f64 {
        0.0
    }

    fn decay(&self, _side: Side) -> Option<T> {
        None
    }

    fn small_tail(&self, z: T) -> (Side, T) {
        let side = Side::Upper.through(z.value());
        (side, (normal::mills(z / self.sigma * side.sign()) * self.sigma).ln())
    }

    fn tilted(&self, power: f64, tilt: f64) -> Option<(Root<T>, T)> {
        let sigma = self.sigma / power.sqrt();
        Some((Root::Lognormal(Self { sigma }), sigma * sigma * tilt))
    }

    fn guess(&self, side: Side, log_p: f64) -> f64 {
        side.sign() * self.sigma.value() * normal::upper_quantile(log_p)
    }

    fn elementary(&self) -> Option<Elementary> {
        Some(Elementary::Normal { sigma: self.sigma.value() })
    }
}
