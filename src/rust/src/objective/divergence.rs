//! Σ [∫f^(1+a) − 1 − (1 + 1/a)(f(x)^a − 1)], where f is the density within each loss's window.
//!
//! This is the objective of Basu, Harris, Hjort and Jones plus a constant that keeps it finite at a = 0.

use super::by_piece;
use crate::composite::{Composite, Range};
use crate::data::Sample;
use crate::family::Power;
use crate::runtime::Control;
use crate::special::Real;

/// The parts of the objective that depend on a window and not on the losses in it.
pub struct Normaliser<T> {
    pub log_probability: T,
    /// ∫f^(1+a) − 1, which is infinite where the integral diverges.
    pub integral: T,
}

impl<T: Real> Normaliser<T> {
    pub fn new(composite: &Composite<T>, window: Range, tuning: f64) -> Self {
        let log_probability = composite.log_probability(window);
        if tuning == 0.0 {
            return Self { log_probability, integral: T::constant(0.0) };
        }
        let log_integral = composite.log_tilted_mass(window, 1.0 + tuning, -tuning) - log_probability * (1.0 + tuning);
        Self { log_probability, integral: log_integral.exp_m1() }
    }
}

pub fn total<T: Real>(composite: &Composite<T>, sample: &Sample, tuning: f64, control: &Control) -> T {
    let mut sum = T::constant(0.0);
    for (i, stratum) in sample.strata.iter().enumerate() {
        if i % 1024 == 1023 && control.stopped() {
            break;
        }
        let normaliser = Normaliser::new(composite, stratum.window.range, tuning);
        sum = sum + normaliser.integral * stratum.window.weight;
        for (piece, points) in by_piece(composite, stratum.exact.points()) {
            let offset = piece.height - normaliser.log_probability;
            let totals =
                piece.law.totals(points, Some(Power { exponent: tuning, offset: offset.value() }), Some(control));
            sum = sum - (totals.rise + offset * totals.weight).map(totals.power_excess / tuning, 1.0) * (1.0 + tuning);
        }
    }
    sum
}
