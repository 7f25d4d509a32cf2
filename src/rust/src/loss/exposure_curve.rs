//! Bernegger's MBBEFD distribution of a loss over the sum insured.
//!
//! Below a total loss the odds of a smaller one are (g − 1) h(x), for h(x) = (b⁻ˣ − 1) / (b⁻¹ − 1). Written so, through
//! `exp_m1` and `ln_1p`, the special cases b = 1, gb = 1 and g = 1 need no formulas of their own.

use super::{in_nearer_tail, moment_by_quadrature, Loss};
use crate::special::{Real, Side};

pub struct ExposureCurve {
    log_b: f64,
    /// A total loss has a probability of 1 / g.
    g: f64,
}

/// (eᵗ − 1) / t.
fn mean_growth(t: f64) -> f64 {
    if t == 0.0 {
        1.0
    } else {
        t.exp_m1() / t
    }
}

/// log(1 + t) / t.
fn mean_log(t: f64) -> f64 {
    if t == 0.0 {
        1.0
    } else {
        t.ln_1p() / t
    }
}

impl ExposureCurve {
    /// With b = 0, as with g = 1, every loss is total.
    pub fn new(b: f64, g: f64) -> Self {
        if b == 0.0 {
            Self { log_b: 0.0, g: 1.0 }
        } else {
            Self { log_b: b.ln(), g }
        }
    }

    /// The log odds of a loss of at most x, for x up to one, without the total losses.
    fn log_odds(&self, x: f64) -> f64 {
        (self.g - 1.0).ln() + x.ln() + mean_growth(-self.log_b * x).ln() - mean_growth(-self.log_b).ln()
    }
}

impl Loss for ExposureCurve {
    fn log_density(&self, x: f64) -> f64 {
        if !(0.0..1.0).contains(&x) {
            return f64::NEG_INFINITY;
        }
        (self.g - 1.0).ln() - self.log_b * x - mean_growth(-self.log_b).ln() - 2.0 * self.log_odds(x).softplus()
    }

    fn log_tail(&self, x: f64, side: Side) -> f64 {
        match x > 0.0 && x < 1.0 {
            true => -(side.sign() * self.log_odds(x)).softplus(),
            false => f64::from((x <= 0.0) == (side == Side::Upper)).ln(),
        }
    }

    fn breaks(&self) -> Vec<(f64, f64)> {
        vec![(1.0, -self.g.ln())]
    }

    fn layer_cost(&self, attachment: f64, limit: f64) -> f64 {
        let width = limit.min(1.0 - attachment);
        if width <= 0.0 {
            return 0.0;
        }
        let depth = |x: f64| self.log_odds(x).softplus();
        // The cost if gb were 1, and the relative growth over the layer of the term whose log is the exposure curve.
        let plain = (-depth(attachment)).exp() * width * mean_growth(self.log_b * width);
        let growth = (self.g.ln() + self.log_b).exp_m1() * (plain / mean_growth(self.log_b));
        match growth > -0.5 {
            true => plain * mean_log(growth),
            false => plain * (self.log_b * width + depth(attachment + width) - depth(attachment)) / growth,
        }
    }

    fn limited_moment(&self, limit: f64, order: f64) -> f64 {
        match order {
            _ if order == 0.0 || limit == 0.0 || self.g == 1.0 => limit.min(1.0).powf(order),
            1.0 => self.layer_cost(0.0, limit),
            ..=-1.0 => f64::INFINITY,
            _ => moment_by_quadrature(self, limit.min(1.0), order),
        }
    }

    fn quantile(&self, log_p: f64, side: Side) -> f64 {
        let (log_p, side) = in_nearer_tail(log_p, side);
        let share = (side.sign() * (log_p.ln_1m_exp() - log_p) - (self.g - 1.0).ln()).exp();
        if !(share < 1.0) {
            return 1.0;
        }
        (share * mean_growth(-self.log_b) * mean_log(share * (-self.log_b).exp_m1())).min(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    #[test]
    fn the_special_cases_have_their_own_closed_forms() {
        let mean = |b: f64, g: f64| ExposureCurve::new(b, g).layer_cost(0.0, f64::INFINITY);
        assert_close(mean(1.0, 20.0), 20f64.ln() / 19.0, 1e-14);
        assert_close(mean(0.05, 20.0), -0.95 / 0.05f64.ln(), 1e-14);
        assert_close(mean(3.0, 20.0), 60f64.ln() * 2.0 / (3f64.ln() * 59.0), 1e-14);
        assert_close(mean(1e-9, 20.0), 2e-8f64.ln() * (1.0 - 1e-9) / (1e-9f64.ln() * (1.0 - 2e-8)), 1e-13);
        assert_close(mean(0.0, 20.0), 1.0, 1e-15);
        assert_close(mean(22.0, 1.0), 1.0, 1e-14);
    }

    #[test]
    fn the_density_the_tails_and_the_quantiles_agree() {
        for (b, g) in [(1.0, 20.0), (0.05, 20.0), (9.0, 7.0), (1e-6, 4e8), (1e-6, 3.0)] {
            let curve = ExposureCurve::new(b, g);
            for x in [1e-12, 0.01, 0.4, 0.97] {
                assert_close(curve.quantile(curve.log_tail(x, Side::Lower), Side::Lower), x, 1e-11);
                assert_close(moment_by_quadrature(&curve, x, 1.0), curve.layer_cost(0.0, x), 1e-10);
            }
        }
    }
}
