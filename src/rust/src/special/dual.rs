//! Forward-mode differentiation: a value with its exact derivatives in `N` directions.

use super::Real;
use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug)]
pub struct Dual<const N: usize> {
    pub value: f64,
    pub gradient: [f64; N],
}

impl<const N: usize> Dual<N> {
    pub fn variable(value: f64, direction: usize) -> Self {
        Self { value, gradient: from_fn(|i| f64::from(i == direction)) }
    }

    /// Differentiates `function` in its own `N` inputs alone, which is cheaper for a long
    /// iteration than carrying every direction of `T` through it.
    pub fn lift<T: Real, S>(inputs: [T; N], function: impl FnOnce([Self; N]) -> (S, Self)) -> (S, T) {
        let (extra, local) = function(from_fn(|i| Self::variable(inputs[i].value(), i)));
        (extra, T::chain(local.value, inputs.into_iter().zip(local.gradient)))
    }
}

impl<const N: usize> Real for Dual<N> {
    const TRACKED: bool = true;

    #[inline]
    fn constant(value: f64) -> Self {
        Self { value, gradient: [0.0; N] }
    }

    #[inline]
    fn value(self) -> f64 {
        self.value
    }

    #[inline]
    fn sensitivity(self) -> f64 {
        self.gradient.iter().fold(0.0, |most, &slope| if slope.abs() > most { slope.abs() } else { most })
    }

    #[inline]
    fn map(self, value: f64, slope: f64) -> Self {
        Self { value, gradient: from_fn(|i| self.gradient[i] * slope) }
    }
}

macro_rules! operator {
    ($name:ident::$method:ident, |$a:ident, $b:ident| $both:expr, $with_constant:expr) => {
        #[allow(clippy::suspicious_arithmetic_impl)] // The product rule adds.
        impl<const N: usize> $name for Dual<N> {
            type Output = Self;
            #[inline]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $both
            }
        }

        impl<const N: usize> $name<f64> for Dual<N> {
            type Output = Self;
            #[inline]
            fn $method(self, $b: f64) -> Self {
                let $a = self;
                $with_constant
            }
        }
    };
}

operator!(
    Add::add,
    |a, b| Self { value: a.value + b.value, gradient: from_fn(|i| a.gradient[i] + b.gradient[i]) },
    Self { value: a.value + b, ..a }
);
operator!(
    Sub::sub,
    |a, b| Self { value: a.value - b.value, gradient: from_fn(|i| a.gradient[i] - b.gradient[i]) },
    Self { value: a.value - b, ..a }
);
operator!(
    Mul::mul,
    |a, b| Self { value: a.value * b.value, gradient: from_fn(|i| a.gradient[i] * b.value + a.value * b.gradient[i]) },
    a.map(a.value * b, b)
);
operator!(
    Div::div,
    |a, b| {
        let (value, inverse) = (a.value / b.value, 1.0 / b.value);
        Self { value, gradient: from_fn(|i| (a.gradient[i] - value * b.gradient[i]) * inverse) }
    },
    a.map(a.value / b, 1.0 / b)
);

impl<const N: usize> Neg for Dual<N> {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        self.map(-self.value, -1.0)
    }
}
