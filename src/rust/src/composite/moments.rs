//! Moments and the risk measures built on them.

use super::{Anchored, Composite, Distribution, Law, Piece, WHOLE_LINE};
use crate::family::Root;
use crate::special::{quadrature, Real, Side};

/// Logs that lie closer than this leave too few digits in the difference of their amounts.
const CANCELLING: f64 = 1e-3;

impl Distribution {
    pub fn moment(&self, order: f64) -> f64 {
        self.limited_moment(f64::INFINITY, order)
    }

    /// E[min(X, limit)^order].
    pub fn limited_moment(&self, limit: f64, order: f64) -> f64 {
        if order == 0.0 || limit <= 0.0 {
            return limit.powf(order);
        }
        if !order.is_finite() {
            return f64::NAN;
        }
        let y = self.unit().log(limit);
        let below = self.composite.log_tilted_mass((WHOLE_LINE.0, y), 1.0, order);
        let above =
            if limit.is_finite() { order * y + self.composite.log_tail(y, Side::Upper) } else { f64::NEG_INFINITY };
        (below.log_add(above) + order * self.unit().0.ln()).exp()
    }

    /// E[min(max(X − attachment, 0), limit)].
    pub fn layer_cost(&self, attachment: f64, limit: f64) -> f64 {
        if attachment == 0.0 {
            return self.limited_moment(limit, 1.0);
        }
        let log_reach = self.log_tail(attachment, Side::Upper);
        if limit == 0.0 || attachment == f64::INFINITY {
            return 0.0;
        }
        match self.limited_excess(attachment, limit) {
            f64::INFINITY => f64::INFINITY,
            _ if log_reach == f64::NEG_INFINITY => 0.0,
            excess => (log_reach + excess.ln()).exp(),
        }
    }

    /// E[X − threshold | X > threshold].
    pub fn mean_excess(&self, threshold: f64) -> f64 {
        if threshold <= 0.0 {
            return self.moment(1.0) - threshold;
        }
        self.limited_excess(threshold, f64::INFINITY)
    }

    /// E[min(X − from, limit) | X > from]. Conditioning first keeps a remote layer accurate.
    fn limited_excess(&self, from: f64, limit: f64) -> f64 {
        let start = self.unit().log(from);
        let Some(onward) = self.composite.given((start, f64::INFINITY)) else { return f64::NAN };
        let end = start + if (limit / from).is_finite() { (limit / from).ln_1p() } else { limit.ln() - from.ln() };
        let exhausted = if limit.is_finite() { limit * onward.log_tail(end, Side::Upper).exp() } else { 0.0 };
        exhausted + (onward.log_relative_excess(start, end) + from.ln()).exp()
    }
}

impl Composite<f64> {
    /// log E[e^(y − start) − 1; start < y ≤ end].
    fn log_relative_excess(&self, start: f64, end: f64) -> f64 {
        let part = |piece: &Piece<f64>| {
            let (from, to) = piece.overlap((start, end))?;
            let (from, to) = Some(piece.law.within_support(from, to)).filter(|(from, to)| from < to)?;
            let offset = piece.law.anchor() - start;
            let (mass, first) = (piece.law.log_mass(from, to), piece.law.log_tilted_mass(from, to, 1.0, 1.0) + offset);
            if to - start > CANCELLING && !(first - mass < CANCELLING) {
                return Some(if first == f64::INFINITY { first } else { piece.height + first.log_sub(mass) });
            }
            // Nearly all the mass is just above the start, and the difference would cancel.
            let (gap, width) = (from - start, to - from);
            if let Law::BuiltIn(Anchored { root: Root::Gpd(root), location, .. }) = &piece.law {
                // Its density may end in a pole, which quadrature cannot resolve.
                if let Some(excess) = root.relative_excess(from - location, width) {
                    let own = piece.law.log_tail(from, Side::Upper) + excess.ln() + gap;
                    return Some(piece.height + own.log_add(mass + gap.exp_m1().ln()));
                }
            }
            // Distances from `from` keep the digits of a narrow layer.
            let shift = from - piece.law.anchor();
            let integrand = |t: &mut [f64]| {
                let mut rises: Vec<f64> = t.iter().map(|t| t + shift).collect();
                piece.law.rises(&mut rises);
                t.iter_mut().zip(rises).for_each(|(t, rise)| *t = rise + (*t + gap).exp_m1().ln());
            };
            let steepness = Some(piece.law.slope(from).value.abs()).filter(|slope| slope.is_finite());
            let foothold = piece.law.foothold((shift, shift + width)) - shift;
            let first_panel = (1.0 + steepness.unwrap_or(0.0)).recip();
            Some(piece.height + quadrature::integrate(&integrand, (0.0, width), foothold, first_panel).log_value)
        };
        self.pieces.iter().filter_map(part).fold(f64::NEG_INFINITY, Real::log_add)
    }
}

#[cfg(test)]
mod tests {
    use crate::composite::examples::distributions;
    use crate::special::assert_close;

    #[test]
    fn closed_forms_match_quadrature() {
        for (name, distribution) in distributions() {
            for piece in &distribution.composite.pieces {
                for (power, tilt) in [(1.0, 0.0), (1.0, 1.0), (1.0, -0.3), (1.1, -0.1), (1.5, -0.5), (2.0, -1.0)] {
                    let closed = piece.law.log_tilted_mass(piece.lower, piece.upper, power, tilt);
                    if closed.is_finite() {
                        println!("{name}, power {power}, tilt {tilt}");
                        assert_close(
                            closed.exp(),
                            piece.law.log_integral(piece.lower, piece.upper, power, tilt).exp(),
                            1e-10,
                        );
                    }
                }
            }
        }
    }
}
