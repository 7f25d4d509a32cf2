//! The transformed beta: with s = power·z, logistic(s) is a beta variable of shapes τ and α.
//!
//! g(z) = τ·s − (α + τ)·log(1 + eˢ) + log(power) − log B(τ, α).

use super::{Approach, Bend, Curve, Elementary, Root, Shape, Slope};
use crate::special::{beta, normal, Real, Side};
use statrs::function::gamma::ln_gamma;

#[derive(Clone, Copy)]
pub struct TrBeta<T> {
    pub alpha: T,
    pub power: T,
    pub tau: T,
}

impl<T: Real> Shape<T> for TrBeta<T> {
    fn log_density(&self, z: T) -> T {
        beta::log_density(self.tau, self.alpha, self.power * z) + self.power.ln()
    }

    fn curve(&self, z: T) -> Curve<T> {
        let (p, q) = (self.power * z).logistic();
        // Looking from the nearer tail keeps b ≤ ½, so the logarithm in K cannot cancel.
        let (shape, a, b) = if z.value() <= 0.0 { (self.tau, self.power, p) } else { (self.alpha, -self.power, q) };
        Curve { linear: shape * a, bend: self.alpha + self.tau, kind: Bend::Softplus, a, b }
    }

    fn slope(&self, z: T) -> Slope<T> {
        let (p, q) = (self.power * z).logistic();
        let (rising, falling) = (self.tau * self.power, self.alpha * self.power);
        Slope {
            value: rising * q - falling * p,
            lower: Some(Approach { decay: rising, gap: (rising + falling) * p }),
            upper: Some(Approach { decay: falling, gap: (rising + falling) * q }),
        }
    }

    fn locate(&self, slope: &Slope<T>) -> Option<T> {
        let odds =
            slope.gap_to(Side::Lower, self.tau * self.power)? / slope.gap_to(Side::Upper, self.alpha * self.power)?;
        Some(odds.ln() / self.power)
    }

    fn mode(&self) -> f64 {
        (self.tau.value() / self.alpha.value()).ln() / self.power.value()
    }

    fn decay(&self, side: Side) -> Option<T> {
        Some(self.power * if side == Side::Lower { self.tau } else { self.alpha })
    }

    fn small_tail(&self, z: T) -> (Side, T) {
        let (side, mills) = beta::small_tail(self.tau, self.alpha, self.power * z);
        (side, mills - self.power.ln())
    }

    fn tilted(&self, power: f64, tilt: f64) -> Option<(Root<T>, T)> {
        let shift = self.power.recip() * tilt;
        let (alpha, tau) = (self.alpha * power - shift, self.tau * power + shift);
        (alpha.value() > 0.0 && tau.value() > 0.0)
            .then(|| (Root::TrBeta(Self { alpha, tau, ..*self }), T::constant(0.0)))
    }

    fn guess(&self, side: Side, log_p: f64) -> f64 {
        let (near, far) = if side == Side::Lower { (self.tau, self.alpha) } else { (self.alpha, self.tau) };
        let (near, far) = (near.value(), far.value());
        // The straight asymptotes of g bound the answer on both sides of a normal approximation.
        let ln_beta = ln_gamma(near) + ln_gamma(far) - ln_gamma(near + far);
        let floor = (log_p + near.ln() + ln_beta) / near;
        let ceiling = -(log_p.ln_1m_exp() + far.ln() + ln_beta) / far;
        let central = (near / far).ln() - normal::upper_quantile(log_p) * (1.0 / near + 1.0 / far).sqrt();
        let far_out = floor < (1.0 / (1.0 + far)).ln() - 1.0;
        -side.sign() * if far_out { floor } else { central.max(floor).min(ceiling) } / self.power.value()
    }

    fn elementary(&self) -> Option<Elementary> {
        let power = self.power.value();
        if self.tau.is_one() {
            Some(Elementary::Burr { shape: self.alpha.value(), power })
        } else {
            self.alpha.is_one().then(|| Elementary::Burr { shape: self.tau.value(), power: -power })
        }
    }
}
