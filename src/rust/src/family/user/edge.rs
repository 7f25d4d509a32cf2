//! An end of the support, as a function of the parameters.

use crate::special::Real;

/// The end is `constant` + Σ coefficient·parameter, on the scales that the link names.
#[derive(Clone)]
pub struct Edge {
    pub link: Link,
    pub constant: f64,
    pub terms: Vec<(usize, f64)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Link {
    Linear,
    /// The logs of both the end and the parameters.
    Power,
    /// The log of the end alone.
    Exponential,
}

impl Link {
    pub fn of_parameter<T: Real>(self, value: T) -> T {
        if self == Self::Power {
            value.ln()
        } else {
            value
        }
    }

    pub fn of_log_amount<T: Real>(self, z: T) -> T {
        if self == Self::Linear {
            z.exp()
        } else {
            z
        }
    }
}

impl Edge {
    pub fn sum<T: Real>(&self, values: &[T], without: Option<usize>) -> T {
        let terms = self.terms.iter().filter(|term| Some(term.0) != without);
        terms.fold(T::constant(self.constant), |sum, &(i, factor)| sum + self.link.of_parameter(values[i]) * factor)
    }

    /// The log of the end, which is −∞ if that is not positive.
    pub fn at<T: Real>(&self, values: &[T]) -> T {
        match self.sum(values, None) {
            sum if self.link != Link::Linear => sum,
            sum if sum.value() <= 0.0 => T::constant(f64::NEG_INFINITY),
            sum => sum.ln(),
        }
    }

    pub fn coefficient(&self, parameter: usize) -> Option<f64> {
        self.terms.iter().find(|term| term.0 == parameter).map(|term| term.1)
    }

    /// The value of one of its parameters that puts the end at the log amount z, and its derivative in z.
    pub fn solve<T: Real>(&self, values: &[T], parameter: usize, z: T) -> (T, T) {
        let (factor, target) = (self.coefficient(parameter).unwrap_or(f64::NAN), self.link.of_log_amount(z));
        let linked = (target - self.sum(values, Some(parameter))) / factor;
        match self.link {
            Link::Linear => (linked, target / factor),
            Link::Power => (linked.exp(), linked.exp() / factor),
            Link::Exponential => (linked, T::constant(factor.recip())),
        }
    }
}
