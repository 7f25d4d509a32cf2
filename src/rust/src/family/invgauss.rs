//! The inverse Gaussian, with z = log(x/mean) and φ = shape/mean.
//!
//! g(z) = −z/2 − φ(cosh z − 1) + log √(φ/2π).

use super::{Bend, Curve, Elementary, Root, Shape, Slope};
use crate::special::{normal, Real, Side, HALF_LN_TWO_PI};

#[derive(Clone, Copy)]
pub struct InvGauss<T> {
    pub phi: T,
    /// −1 for the law of −z, which is also the size-biased law.
    sign: f64,
}

impl<T: Real> InvGauss<T> {
    pub fn new(phi: T) -> Self {
        Self { phi, sign: 1.0 }
    }

    /// The z at which g′ has this slope when shape/x, and not φ, is known.
    pub fn locate_given_shape(shape_over_x: T, slope: T) -> Option<T> {
        let ratio = -(slope * 2.0 + 1.0) / shape_over_x;
        (ratio.value() > -1.0).then(|| ratio.ln_1p() * 0.5)
    }

    fn normal_score(&self, z: T) -> T {
        self.phi.sqrt() * (z * 0.5).sinh() * 2.0
    }
}

impl<T: Real> Shape<T> for InvGauss<T> {
    fn log_density(&self, z: T) -> T {
        let score = self.normal_score(z);
        (self.phi.ln() - z * self.sign - score * score) * 0.5 - HALF_LN_TWO_PI
    }

    fn curve(&self, z: T) -> Curve<T> {
        let (linear, bend) = (T::constant(-0.5 * self.sign), self.phi * 0.5);
        Curve { linear, bend, kind: Bend::Cosh, a: z.exp(), b: (-z).exp() }
    }

    fn slope(&self, z: T) -> Slope<T> {
        Slope::plain(-(self.phi * z.sinh()) - 0.5 * self.sign)
    }

    fn locate(&self, slope: &Slope<T>) -> Option<T> {
        Some((-(slope.value + 0.5 * self.sign) / self.phi).asinh())
    }

    fn mode(&self) -> f64 {
        (-0.5 * self.sign / self.phi.value()).asinh()
    }

    fn decay(&self, _side: Side) -> Option<T> {
        None
    }

    fn small_tail(&self, z: T) -> (Side, T) {
        let z = z * self.sign;
        let (score, gap) = (self.normal_score(z), self.phi.sqrt() * (z * -0.5).exp() * 2.0);
        let (side, ratio) = if score.value() < -0.5 {
            (Side::Lower, normal::mills(-score) + normal::mills(score + gap))
        } else {
            (Side::Upper, normal::mills_drop(score, gap))
        };
        (side.through(self.sign), ratio.ln() + (z - self.phi.ln()) * 0.5)
    }

    fn tilted(&self, power: f64, tilt: f64) -> Option<(Root<T>, T)> {
        (power == 1.0 && tilt == self.sign)
            .then(|| (Root::InvGauss(Self { sign: -self.sign, ..*self }), T::constant(0.0)))
    }

    fn guess(&self, side: Side, log_p: f64) -> f64 {
        // F lies between Φ(score) and twice that, with a share that grows as φ falls.
        let (phi, side) = (self.phi.value(), side.through(self.sign));
        let excess = (1.0 / (1.0 + phi.sqrt())).ln_1p();
        let score = match side {
            Side::Lower => -normal::upper_quantile(log_p - excess),
            Side::Upper if log_p > -3.0 => -normal::upper_quantile(log_p.ln_1m_exp() - excess),
            Side::Upper => normal::upper_quantile(log_p),
        };
        self.sign * 2.0 * (0.5 * score / phi.sqrt()).asinh()
    }

    fn elementary(&self) -> Option<Elementary> {
        None
    }
}
