//! The two tails that start at the threshold θ, with z = log(x/θ) ≥ 0.
//!
//! Pareto I has survival e^(−αz). The generalised Pareto has survival
//! (1 + shape·expm1(z)/scale)^(−1/shape), where `scale` is the usual scale divided by θ.

use super::curve::shifted_log;
use super::{Bend, Curve, Elementary, Root, Shape, Slope};
use crate::special::{Real, Side};

#[derive(Clone, Copy)]
pub struct Pareto<T> {
    /// Negative for the mirror image, a power law on z ≤ 0.
    pub alpha: T,
}

#[derive(Clone, Copy)]
pub struct Gpd<T> {
    pub scale: T,
    pub shape: T,
    /// Whether the density is multiplied by x, for the first moment.
    size_biased: bool,
}

fn upper_log_p(side: Side, log_p: f64) -> f64 {
    match side {
        Side::Upper => log_p,
        Side::Lower => log_p.ln_1m_exp(),
    }
}

impl<T: Real> Pareto<T> {
    fn side(&self) -> Side {
        Side::Upper.through(self.alpha.value())
    }
}

impl<T: Real> Shape<T> for Pareto<T> {
    fn log_density(&self, z: T) -> T {
        self.alpha.abs().ln() - self.alpha * z
    }

    fn curve(&self, _z: T) -> Curve<T> {
        Curve::new(Bend::Square, -self.alpha, T::constant(0.0))
    }

    fn slope(&self, _z: T) -> Slope<T> {
        Slope::plain(-self.alpha)
    }

    fn locate(&self, _slope: &Slope<T>) -> Option<T> {
        None
    }

    fn mode(&self) -> f64 {
        0.0
    }

    fn decay(&self, side: Side) -> Option<T> {
        (side == self.side()).then(|| self.alpha.abs())
    }

    fn small_tail(&self, _z: T) -> (Side, T) {
        (self.side(), -self.alpha.abs().ln())
    }

    fn tilted(&self, power: f64, tilt: f64) -> Option<(Root<T>, T)> {
        let alpha = self.alpha * power - tilt;
        (alpha.value() != 0.0).then(|| (Root::Pareto(Self { alpha }), T::constant(0.0)))
    }

    fn guess(&self, side: Side, log_p: f64) -> f64 {
        -upper_log_p(side.through(self.alpha.value()), log_p) / self.alpha.value()
    }

    fn elementary(&self) -> Option<Elementary> {
        Some(Elementary::Pareto { alpha: self.alpha.value() })
    }
}

impl<T: Real> Gpd<T> {
    pub fn new(scale: T, shape: T) -> Self {
        Self { scale, shape, size_biased: false }
    }

    /// The scale of the excess over x, divided by x.
    fn relative_scale(&self, z: T) -> T {
        self.scale * (-z).exp() - self.shape * (-z).exp_m1()
    }

    /// E[X/x − 1; X ≤ x·e^width | X > x] for the x at z, unless less than half of that mass is in range.
    pub fn relative_excess(&self, z: f64, width: f64) -> Option<f64> {
        let (scale, shape, span) = (self.relative_scale(T::constant(z)).value(), self.shape.value(), width.exp_m1());
        if shape * span <= -scale || span == f64::INFINITY {
            return (shape < 1.0).then(|| scale / (1.0 - shape));
        }
        let hazard = shifted_log(shape, span / scale);
        let limited = if shape == 1.0 { hazard } else { (hazard * (shape - 1.0)).exp_m1() / (shape - 1.0) };
        (hazard > std::f64::consts::LN_2).then(|| scale * limited - span * (-hazard).exp())
    }

    fn linear(&self) -> f64 {
        1.0 + f64::from(self.size_biased)
    }
}

impl<T: Real> Shape<T> for Gpd<T> {
    fn log_density(&self, z: T) -> T {
        let mean = if self.size_biased { self.scale / (-self.shape + 1.0) + 1.0 } else { T::constant(1.0) };
        z * self.linear()
            - (self.scale * mean).ln()
            - (self.shape + 1.0) * shifted_log(self.shape, z.exp_m1() / self.scale)
    }

    fn curve(&self, z: T) -> Curve<T> {
        let (linear, bend) = (T::constant(self.linear()), self.shape + 1.0);
        Curve { linear, bend, kind: Bend::Excess, a: self.shape, b: self.relative_scale(z).recip() }
    }

    fn slope(&self, z: T) -> Slope<T> {
        Slope::plain(-(self.shape + 1.0) / self.relative_scale(z) + self.linear())
    }

    fn locate(&self, _slope: &Slope<T>) -> Option<T> {
        None
    }

    fn mode(&self) -> f64 {
        0.0
    }

    fn decay(&self, side: Side) -> Option<T> {
        (side == Side::Upper && self.shape.value() > 0.0).then(|| self.shape.recip() + 1.0 - self.linear())
    }

    fn small_tail(&self, z: T) -> (Side, T) {
        let scale = self.relative_scale(z);
        let mean = if self.size_biased { scale / (-self.shape + 1.0) + 1.0 } else { T::constant(1.0) };
        (Side::Upper, if scale.value() > 0.0 { (scale * mean).ln() } else { T::constant(f64::NEG_INFINITY) })
    }

    fn tilted(&self, power: f64, tilt: f64) -> Option<(Root<T>, T)> {
        let divisor = self.shape * (power - 1.0) + power;
        let root = if (power + tilt - 1.0).abs() < 1e-15 && divisor.value() > 0.0 {
            Self::new(self.scale / divisor, self.shape / divisor)
        } else if power == 1.0 && tilt == 1.0 && self.shape.value() < 1.0 {
            Self { size_biased: true, ..*self }
        } else {
            return None;
        };
        Some((Root::Gpd(root), T::constant(0.0)))
    }

    fn guess(&self, side: Side, log_p: f64) -> f64 {
        let (hazard, shape, scale) = (-upper_log_p(side, log_p), self.shape.value(), self.scale.value());
        if shape * hazard > 600.0 {
            return (shape * hazard + (scale / shape).ln()).softplus();
        }
        (scale * if shape == 0.0 { hazard } else { (shape * hazard).exp_m1() / shape }).ln_1p()
    }

    fn elementary(&self) -> Option<Elementary> {
        Some(Elementary::Gpd { shape: self.shape.value(), scale: self.scale.value() })
    }
}
