//! Composites and their blends, which have their own exact forms.

use super::{hazard, Loss};
use crate::composite::Blend;
use crate::special::Side;

impl Loss for Blend {
    fn as_blend(&self) -> Option<&Blend> {
        Some(self)
    }

    fn log_density(&self, x: f64) -> f64 {
        self.log_density(x)
    }

    fn log_tail(&self, x: f64, side: Side) -> f64 {
        self.log_tail(x, side)
    }

    fn breaks(&self) -> Vec<(f64, f64)> {
        self.breaks()
    }

    fn layer_cost(&self, attachment: f64, limit: f64) -> f64 {
        self.layer_cost(attachment, limit)
    }

    fn limited_moment(&self, limit: f64, order: f64) -> f64 {
        self.limited_moment(limit, order)
    }

    fn quantile(&self, log_p: f64, side: Side) -> f64 {
        self.quantile(log_p, side)
    }

    /// Given that the layer is reached, nothing cancels however remote it is.
    fn layer_square(&self, attachment: f64, limit: f64) -> f64 {
        let Some(onward) = self.given((attachment, f64::INFINITY)) else { return 0.0 };
        let moment = |order: f64| onward.limited_moment(attachment + limit, order);
        let log_share = self.log_tail(attachment, Side::Upper) - onward.log_tail(attachment, Side::Upper);
        match moment(2.0) {
            f64::INFINITY => f64::INFINITY,
            square => {
                log_share.exp() * (square - attachment * (2.0 * moment(1.0) - attachment)).clamp(0.0, limit * limit)
            }
        }
    }

    fn log_hazard(&self, x: f64) -> f64 {
        let log_survival = self.log_tail(x, Side::Upper);
        let remote = (!(log_survival > hazard::REMOTE)).then(|| hazard::of_last_pieces(self, x)).flatten();
        remote.unwrap_or_else(|| hazard::by_division(self.log_density(x), log_survival))
    }

    fn mean_excess(&self, threshold: f64) -> f64 {
        self.mean_excess(threshold)
    }
}
