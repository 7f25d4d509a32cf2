//! The whole line as a coordinate for a parameter's range: its log, its log odds, or the parameter itself.

#[derive(Clone, Copy)]
pub struct Coordinate {
    pub range: (f64, f64),
    /// The change that counts as one, where the range has no end. The sampler takes all coordinates to be of a size.
    pub step: f64,
}

impl Coordinate {
    pub fn value(self, u: f64) -> f64 {
        let (lower, upper) = self.range;
        match (lower.is_finite(), upper.is_finite()) {
            (true, true) => lower + (upper - lower) / (1.0 + (-u).exp()),
            (true, false) => lower + u.exp(),
            (false, true) => upper - (-u).exp(),
            (false, false) => u * self.step,
        }
    }

    pub fn of(self, value: f64) -> f64 {
        let (lower, upper) = self.range;
        match (lower.is_finite(), upper.is_finite()) {
            (true, true) => ((value - lower) / (upper - value)).ln(),
            (true, false) => (value - lower).ln(),
            (false, true) => -(upper - value).ln(),
            (false, false) => value / self.step,
        }
    }

    /// The log of the value's derivative.
    pub fn log_jacobian(self, u: f64) -> f64 {
        let (lower, upper) = self.range;
        match (lower.is_finite(), upper.is_finite()) {
            (true, true) => (upper - lower).ln() - u.abs() - 2.0 * (-u.abs()).exp().ln_1p(),
            (true, false) => u,
            (false, true) => -u,
            (false, false) => self.step.ln(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    #[test]
    fn every_range_has_an_inverse_and_its_derivative() {
        let open = f64::INFINITY;
        for range in [(2.0, 5.0), (-1.0, open), (-open, 3.0), (-open, open)] {
            let (coordinate, u) = (Coordinate { range, step: 7.0 }, -0.6);
            assert_close(coordinate.of(coordinate.value(u)), u, 1e-12);
            let slope = (coordinate.value(u + 1e-5) - coordinate.value(u - 1e-5)) / 2e-5;
            assert_close(coordinate.log_jacobian(u).exp(), slope, 1e-8);
        }
    }
}
