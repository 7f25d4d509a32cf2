//! The amount that logs are taken against, so that no result depends on the currency.

#[derive(Clone, Copy, Debug)]
pub struct Unit(pub f64);

impl Unit {
    /// y = log(x/unit), with −∞ at and below zero.
    pub fn log(self, x: f64) -> f64 {
        let ratio = x / self.0;
        if x <= 0.0 {
            f64::NEG_INFINITY
        } else if ratio.is_normal() {
            ratio.ln()
        } else {
            x.ln() - self.0.ln()
        }
    }

    pub fn amount(self, y: f64) -> f64 {
        if y.abs() < 700.0 {
            self.0 * y.exp()
        } else {
            (y + self.0.ln()).exp()
        }
    }
}
