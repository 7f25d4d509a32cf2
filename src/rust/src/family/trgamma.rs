//! The transformed gamma: (x/scale)^power is a gamma variable of shape α.
//!
//! g(z) = α·s − eˢ + log|power| − log Γ(α), with s = power·z. A negative power gives the inverse family.

use super::{Approach, Bend, Curve, Elementary, Root, Shape, Slope};
use crate::special::{gamma, normal, Real, Side};
use statrs::function::gamma::ln_gamma;

#[derive(Clone, Copy)]
pub struct TrGamma<T> {
    pub alpha: T,
    pub power: T,
}

impl<T: Real> TrGamma<T> {
    fn power_law_side(&self) -> Side {
        Side::Lower.through(self.power.value())
    }
}

impl<T: Real> Shape<T> for TrGamma<T> {
    fn log_density(&self, z: T) -> T {
        gamma::log_density(self.alpha, self.power * z) + self.power.abs().ln()
    }

    fn curve(&self, z: T) -> Curve<T> {
        Curve { a: self.power, ..Curve::new(Bend::Exponential, self.alpha * self.power, (self.power * z).exp()) }
    }

    fn slope(&self, z: T) -> Slope<T> {
        let (v, size) = ((self.power * z).exp(), self.power.abs());
        let approach =
            |side| (side == self.power_law_side()).then(|| Approach { decay: self.alpha * size, gap: v * size });
        Slope { value: self.power * (self.alpha - v), lower: approach(Side::Lower), upper: approach(Side::Upper) }
    }

    fn locate(&self, slope: &Slope<T>) -> Option<T> {
        let gap = slope.gap_to(self.power_law_side(), self.alpha * self.power.abs())?;
        Some((gap / self.power.abs()).ln() / self.power)
    }

    fn mode(&self) -> f64 {
        self.alpha.value().ln() / self.power.value()
    }

    fn decay(&self, side: Side) -> Option<T> {
        (side == self.power_law_side()).then(|| self.alpha * self.power.abs())
    }

    fn small_tail(&self, z: T) -> (Side, T) {
        let (side, mills) = gamma::small_tail(self.alpha, self.power * z);
        (side.through(self.power.value()), mills - self.power.abs().ln())
    }

    fn tilted(&self, power: f64, tilt: f64) -> Option<(Root<T>, T)> {
        let inverse = self.power.recip();
        let alpha = self.alpha * power + inverse * tilt;
        (alpha.value() > 0.0).then(|| (Root::TrGamma(Self { alpha, ..*self }), inverse * -power.ln()))
    }

    fn guess(&self, side: Side, log_p: f64) -> f64 {
        let (a, side) = (self.alpha.value(), side.through(self.power.value()));
        let log_lower = if side == Side::Lower { log_p } else { log_p.ln_1m_exp() };
        // The first term of the series bounds the answer from below; Wilson and Hilferty cover the rest.
        let floor = (log_lower + ln_gamma(a + 1.0)) / a;
        let cube_root = 1.0 - 1.0 / (9.0 * a) + side.sign() * normal::upper_quantile(log_p) / (3.0 * a.sqrt());
        let ceiling = if side == Side::Upper { (2.0 * a + 1.0 - 2.0 * log_p).ln() } else { f64::INFINITY };
        (a.ln() + 3.0 * cube_root.max(0.0).ln()).max(floor).min(ceiling) / self.power.value()
    }

    fn elementary(&self) -> Option<Elementary> {
        self.alpha.is_one().then(|| Elementary::Weibull { power: self.power.value() })
    }
}
