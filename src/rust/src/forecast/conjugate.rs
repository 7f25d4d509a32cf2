//! What one Poisson count says of the log of its rate, when that log is known by its mean and variance alone.
//!
//! The gamma law with those two moments is updated exactly (West, Harrison and Migon's linear Bayes step), so a year
//! without a loss needs no special case.

use crate::special::gamma::ln_gamma_rise;

/// From here on the asymptotic series of the polygamma functions are good to 1e-13.
const SERIES_START: f64 = 16.0;
/// Newton's method starts within 15% of the shape, and doubles its digits at each step.
const NEWTON_STEPS: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct Moments {
    pub mean: f64,
    pub variance: f64,
}

/// The first three derivatives of log Γ.
fn polygamma(shape: f64) -> [f64; 3] {
    let steps = (SERIES_START - shape).ceil().max(0.0);
    let x = shape + steps;
    let (r, s) = (1.0 / x, 1.0 / (x * x));
    let far = [
        x.ln() - 0.5 * r - s * (1.0 / 12.0 - s * (1.0 / 120.0 - s * (1.0 / 252.0 - s / 240.0))),
        r + 0.5 * s + r * s * (1.0 / 6.0 - s * (1.0 / 30.0 - s * (1.0 / 42.0 - s / 30.0))),
        -s - r * s - s * s * (0.5 - s * (1.0 / 6.0 - s * (1.0 / 6.0 - s * 0.3))),
    ];
    (0..steps as usize).fold(far, |[first, second, third], step| {
        let r = 1.0 / (shape + step as f64);
        [first - r, second + r * r, third - 2.0 * r * r * r]
    })
}

/// The shape of the gamma law whose log has this variance.
fn shape_for(variance: f64) -> f64 {
    let start = (1.0 + (1.0 + 3.0 * variance).sqrt()) / (2.0 * variance);
    (0..NEWTON_STEPS).fold(start, |shape, _| {
        let [_, trigamma, slope] = polygamma(shape);
        shape + trigamma * (1.0 - trigamma / variance) / slope
    })
}

impl Moments {
    /// Those of the log of a gamma variable.
    pub fn of_log_gamma(shape: f64, log_rate: f64) -> Self {
        let [digamma, trigamma, _] = polygamma(shape);
        Self { mean: digamma - log_rate, variance: trigamma }
    }

    /// The moments once `count` is seen on `exposure`, and the log of its chance without the term in `count` alone.
    pub fn after(self, count: f64, exposure: f64) -> (Self, f64) {
        let shape = shape_for(self.variance);
        let log_rate = polygamma(shape)[0] - self.mean;
        let log_odds = exposure.ln() - log_rate;
        let log_rise = log_odds.max(0.0) + (-log_odds.abs()).exp().ln_1p();
        let evidence = ln_gamma_rise(shape, count) + count * (log_odds - log_rise) - shape * log_rise;
        (Self::of_log_gamma(shape + count, log_rate + log_rise), evidence)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;
    use statrs::distribution::{Discrete, NegativeBinomial};
    use statrs::function::gamma::{digamma, ln_gamma};
    use std::f64::consts::PI;

    #[test]
    fn the_polygamma_functions_have_their_known_values() {
        assert_close(polygamma(1.0)[1], PI * PI / 6.0, 1e-12);
        assert_close(polygamma(0.5)[1], PI * PI / 2.0, 1e-12);
        assert_close(polygamma(1.0)[2], -2.404_113_806_319_188_5, 1e-12);
        for shape in [0.02, 0.7, 3.0, 15.9, 16.0, 1e6] {
            assert_close(polygamma(shape)[0], digamma(shape), 1e-11);
        }
    }

    #[test]
    fn a_variance_gives_back_its_shape() {
        for shape in [1e-3, 0.05, 0.5, 1.0, 7.0, 300.0, 1e12] {
            assert_close(shape_for(polygamma(shape)[1]), shape, 1e-10);
        }
    }

    #[test]
    fn the_evidence_is_negative_binomial() {
        let (shape, rate, exposure) = (2.5, 0.4, 3.0);
        let law = NegativeBinomial::new(shape, rate / (rate + exposure)).unwrap();
        for count in [0, 1, 40] {
            let (_, evidence) = Moments::of_log_gamma(shape, f64::ln(rate)).after(count as f64, exposure);
            assert_close(evidence - ln_gamma(count as f64 + 1.0), law.ln_pmf(count), 1e-10);
        }
    }
}
