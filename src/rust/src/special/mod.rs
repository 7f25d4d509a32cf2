//! Special functions in log space, their derivatives, and small numerical tools.

pub mod adaptive;
pub mod beta;
pub mod chebyshev;
pub mod derivative;
mod dual;
mod fraction;
pub mod gamma;
pub mod inversion;
pub mod lanes;
pub mod legendre;
pub mod matrix;
pub mod normal;
mod polynomials;
pub mod quadrature;
mod real;
pub mod solve;
mod sorting;

pub use dual::Dual;
pub use real::Real;
pub use sorting::sort_by_number;

pub const HALF_LN_TWO_PI: f64 = 0.918_938_533_204_672_8;

/// One tail of a distribution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub fn other(self) -> Self {
        match self {
            Self::Lower => Self::Upper,
            Self::Upper => Self::Lower,
        }
    }

    /// The same tail seen through a change of variable with this sign.
    pub fn through(self, sign: f64) -> Self {
        if sign < 0.0 {
            self.other()
        } else {
            self
        }
    }

    /// The direction in which this tail lies.
    pub fn sign(self) -> f64 {
        match self {
            Self::Lower => -1.0,
            Self::Upper => 1.0,
        }
    }
}

#[cfg(test)]
#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    let error = (found - expected).abs();
    assert!(found == expected || error <= tolerance * expected.abs(), "found {found:e}, expected {expected:e}");
}
