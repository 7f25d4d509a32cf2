//! What every root family provides, and the list of roots.

use super::{Curve, Gpd, InvGauss, Lognormal, Pareto, Slope, TrBeta, TrGamma};
use crate::special::{Real, Side};
use std::ops::Deref;

/// A tail probability in elementary functions, which the vector loops can evaluate and invert.
#[derive(Clone, Copy)]
pub enum Elementary {
    /// Lower tail Φ(z/sigma).
    Normal { sigma: f64 },
    /// exp(−e^(power·z)), on the side where power·z grows.
    Weibull { power: f64 },
    /// (1 + e^(power·z))^−shape, on the side where power·z grows.
    Burr { shape: f64, power: f64 },
    /// exp(−alpha·z), on the side where alpha·z grows.
    Pareto { alpha: f64 },
    /// Upper tail (1 + shape·expm1(z)/scale)^(−1/shape).
    Gpd { shape: f64, scale: f64 },
}

pub trait Shape<T: Real> {
    /// g(z).
    fn log_density(&self, z: T) -> T;
    /// g seen from z.
    fn curve(&self, z: T) -> Curve<T>;
    /// g′(z).
    fn slope(&self, z: T) -> Slope<T>;
    /// The z at which g′ has this slope, if there is one.
    fn locate(&self, slope: &Slope<T>) -> Option<T>;
    fn mode(&self) -> f64;
    /// The rate at which g finally falls in a tail, unless it falls ever faster.
    fn decay(&self, side: Side) -> Option<T>;
    /// A tail at z that is not close to one, and the log of its ratio to exp(g(z)).
    fn small_tail(&self, z: T) -> (Side, T);
    /// The root and shift whose density is proportional to exp(power·g(z) + tilt·z), if any.
    fn tilted(&self, power: f64, tilt: f64) -> Option<(Root<T>, T)>;
    /// A first guess of the z with this log tail probability.
    fn guess(&self, side: Side, log_p: f64) -> f64;
    fn elementary(&self) -> Option<Elementary>;
}

#[derive(Clone, Copy)]
pub enum Root<T> {
    Lognormal(Lognormal<T>),
    TrGamma(TrGamma<T>),
    TrBeta(TrBeta<T>),
    InvGauss(InvGauss<T>),
    Pareto(Pareto<T>),
    Gpd(Gpd<T>),
}

impl<T: Real> Deref for Root<T> {
    type Target = dyn Shape<T>;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Lognormal(root) => root,
            Self::TrGamma(root) => root,
            Self::TrBeta(root) => root,
            Self::InvGauss(root) => root,
            Self::Pareto(root) => root,
            Self::Gpd(root) => root,
        }
    }
}
