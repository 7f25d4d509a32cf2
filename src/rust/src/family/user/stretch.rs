//! How a family's parameters change when every loss is multiplied by a constant.

use crate::special::Real;

/// What one parameter, or its log, gains for each unit by which the log losses rise.
#[derive(Clone, Copy)]
pub struct Response {
    pub parameter: usize,
    /// Whether the parameter itself gains it, as a meanlog does.
    pub adds: bool,
    pub factor: f64,
    /// A shape that multiplies the factor, and its power: the λ of exp(−λx^k) goes with the power k of the unit.
    pub shape: Option<(usize, i32)>,
}

/// The first response is that of the parameter which is said to set the scale.
#[derive(Clone)]
pub struct Stretch(pub Vec<Response>);

impl Response {
    pub fn rate<T: Real>(&self, values: &[T]) -> T {
        match self.shape {
            None => T::constant(self.factor),
            Some((shape, 1)) => values[shape] * self.factor,
            Some((shape, _)) => values[shape].recip() * self.factor,
        }
    }

    pub fn apply<T: Real>(&self, values: &mut [T], by: T) {
        let (gain, value) = (self.rate(values) * by, values[self.parameter]);
        values[self.parameter] = if self.adds { value + gain } else { value * gain.exp() };
    }
}

impl Stretch {
    pub fn scale(&self) -> usize {
        self.0[0].parameter
    }

    pub fn moves(&self, parameter: usize) -> bool {
        self.0.iter().any(|own| own.parameter == parameter)
    }

    pub fn depends_on(&self, parameter: usize) -> bool {
        self.0.iter().any(|own| own.shape.is_some_and(|(shape, _)| shape == parameter))
    }

    /// The values for losses that are e^`by` times as large.
    pub fn apply<T: Real>(&self, values: &mut [T], by: T) {
        self.0.iter().for_each(|own| own.apply(values, by));
    }

    /// The log of the mildest factor that takes one of the amounts among `values` from one to its place.
    pub fn least_distance(&self, values: &[f64]) -> Option<f64> {
        let each = self.0.iter().filter(|own| !own.adds).map(|own| values[own.parameter].ln() / own.rate(values));
        each.filter(|log| log.is_finite()).min_by(|a, b| a.abs().total_cmp(&b.abs()))
    }

    /// The log of the factor that takes the scale from `typical` to its place in `values`.
    pub fn distance(&self, values: &[f64], typical: f64) -> f64 {
        let (own, value) = (self.0[0], values[self.scale()]);
        (if own.adds { value - typical } else { (value / typical).ln() }) / own.rate(values)
    }
}
