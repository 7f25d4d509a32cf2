//! A survival function that is straight between knots on log–log paper, and so a chain of Paretos.

use super::{in_nearer_tail, Knots, Loss, ROUNDING};
use crate::special::{Real, Side};
use std::ops::Range;
use std::sync::Arc;

/// Stands for a survival of zero, so that every slope is a number.
const LOG_NOTHING: f64 = -700.0;

#[derive(Clone)]
pub struct Polyline {
    pub knots: Arc<Knots>,
    /// At each knot. It starts at zero and never rises. The last cell runs on, unless it is an atom.
    pub log_survival: Vec<f64>,
}

impl Polyline {
    /// Mends rounding that would let the survival rise.
    pub fn new(knots: &Arc<Knots>, log_survival: impl IntoIterator<Item = f64>) -> Self {
        let falling = |least: &mut f64, own: f64| {
            *least = least.min(own).max(LOG_NOTHING);
            Some(*least)
        };
        let onward = log_survival.into_iter().skip(1).scan(0.0, falling);
        Self { knots: knots.clone(), log_survival: std::iter::once(0.0).chain(onward).collect() }
    }

    /// Any distribution, read at the knots.
    pub fn through(loss: &dyn Loss, knots: &Arc<Knots>) -> Self {
        Self::new(knots, knots.places().map(|x| loss.log_tail(x, Side::Upper)))
    }

    /// The quantile at this log survival.
    pub fn exceeded_with(&self, log_upper: f64) -> f64 {
        self.exceeded_among(0..self.log_survival.len(), log_upper)
    }

    /// How many knots are exceeded more often than this, where that is known to lie between the ends of a range.
    #[inline]
    pub fn knots_above(&self, knots: Range<usize>, log_upper: f64) -> usize {
        knots.start + self.log_survival[knots].partition_point(|own| *own > log_upper + ROUNDING)
    }

    /// The quantile, with the same knowledge.
    #[inline]
    pub fn exceeded_among(&self, knots: Range<usize>, log_upper: f64) -> f64 {
        let amounts = &self.knots.amounts;
        match self.knots_above(knots, log_upper).checked_sub(1) {
            Some(knot) if self.index(knot).is_finite() => {
                let found = amounts[knot] * ((self.log_survival[knot] - log_upper) / self.index(knot)).exp();
                amounts.get(knot + 1).map_or(found, |next| next.min(found))
            }
            knot => amounts[knot.unwrap_or(0)],
        }
    }

    fn last(&self) -> usize {
        self.log_survival.len() - 1
    }

    /// The Pareto index from a knot to the next. It is infinite at an atom, and beyond a last one.
    pub(super) fn index(&self, knot: usize) -> f64 {
        let (cell, logs) = (knot.min(self.last().max(1) - 1), &self.knots.logs);
        match logs.get(cell + 1).map(|next| next - logs[cell]) {
            Some(width) if width > 0.0 => (self.log_survival[cell] - self.log_survival[cell + 1]) / width,
            _ => f64::INFINITY,
        }
    }

    /// The last knot at or below x.
    fn knot_before(&self, x: f64) -> Option<usize> {
        self.knots.amounts.partition_point(|knot| *knot <= x).checked_sub(1)
    }

    fn log_survival_from(&self, knot: usize, x: f64) -> f64 {
        match self.index(knot) {
            f64::INFINITY if knot == self.last() => f64::NEG_INFINITY,
            _ if x == f64::INFINITY => f64::NEG_INFINITY,
            f64::INFINITY | 0.0 => self.log_survival[knot],
            index => self.log_survival[knot] - index * (x.ln() - self.knots.logs[knot]),
        }
    }

    /// The integral of x^(order − 1) times the survival, over a width from an amount at or beyond the first knot.
    fn integral(&self, from: f64, width: f64, order: f64) -> f64 {
        let (amounts, mut sum) = (&self.knots.amounts, 0.0);
        for knot in self.knot_before(from).unwrap_or(0)..=self.last() {
            let start = from.max(amounts[knot]);
            let (left, room) =
                (width - (start - from), amounts.get(knot + 1).map_or(f64::INFINITY, |next| next - start));
            let (length, rate) = ((left.min(room) / start).ln_1p(), order - self.index(knot));
            if start == 0.0 && room > 0.0 {
                // Between the nil claims and the others.
                sum += self.log_survival[knot].exp() * left.min(room).powf(order) / order;
            } else if length > 0.0 && rate.is_finite() {
                let growth = if rate == 0.0 { length } else { (rate * length).exp_m1() / rate };
                sum += (self.log_survival_from(knot, start) + order * start.ln() + growth.ln()).exp();
            }
            if left <= room {
                break;
            }
        }
        sum
    }
}

impl Loss for Polyline {
    fn log_density(&self, x: f64) -> f64 {
        match self.knot_before(x).filter(|&knot| self.index(knot).is_finite()) {
            Some(knot) => self.log_survival_from(knot, x) + (self.index(knot) / x.max(f64::MIN_POSITIVE)).ln(),
            None => f64::NEG_INFINITY,
        }
    }

    fn log_tail(&self, x: f64, side: Side) -> f64 {
        let upper = self.knot_before(x).map_or(0.0, |knot| self.log_survival_from(knot, x));
        match side {
            Side::Upper => upper,
            Side::Lower => upper.ln_1m_exp(),
        }
    }

    fn breaks(&self) -> Vec<(f64, f64)> {
        let amounts = &self.knots.amounts;
        let own = |knot: usize| match amounts.get(knot + 1) == Some(&amounts[knot]) || self.last() == 0 {
            true => (amounts[knot], self.log_survival[knot].log_sub(self.log_tail(amounts[knot], Side::Upper))),
            false => (amounts[knot], f64::NEG_INFINITY),
        };
        let mut breaks: Vec<(f64, f64)> = (0..=self.last()).map(own).collect();
        breaks.dedup_by_key(|own| own.0);
        breaks
    }

    fn layer_cost(&self, attachment: f64, limit: f64) -> f64 {
        if attachment == f64::INFINITY {
            return 0.0;
        }
        let certain = (self.knots.amounts[0] - attachment).clamp(0.0, limit);
        certain + self.integral(attachment.max(self.knots.amounts[0]), limit - certain, 1.0)
    }

    fn limited_moment(&self, limit: f64, order: f64) -> f64 {
        let first = self.knots.amounts[0].min(limit);
        first.powf(order) + if order == 0.0 { 0.0 } else { order * self.integral(first, limit - first, order) }
    }

    fn quantile(&self, log_p: f64, side: Side) -> f64 {
        self.exceeded_with(match in_nearer_tail(log_p, side) {
            (log_p, Side::Lower) => log_p.ln_1m_exp(),
            (log_p, Side::Upper) => log_p,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::composite::examples::models;
    use crate::composite::{Atom, Blend, Distribution};
    use crate::loss::{moment_by_quadrature, Windowed};
    use crate::special::assert_close;

    #[test]
    fn a_polyline_follows_any_distribution_and_agrees_with_itself() {
        for (_, model, values) in models().iter().step_by(5) {
            let part = vec![(0.9f64.ln(), Distribution::new(model, values).unwrap())];
            let blend = Blend::new(part, &[Atom { amount: 1.25, log_weight: 0.1f64.ln() }]).unwrap();
            let line = Polyline::through(&blend, &Knots::following(&blend, 1e4));
            for p in [0.2f64, 0.6, 0.9, 0.999] {
                let x = blend.quantile(p.ln(), Side::Lower);
                assert_close(line.layer_cost(x, 2.0 * x) / blend.layer_cost(x, 2.0 * x), 1.0, 0.02);
                assert_close(line.quantile(line.log_tail(x, Side::Upper), Side::Upper), x, 1e-9);
                assert_close(line.limited_moment(x, 2.0), moment_by_quadrature(&line, x, 2.0), 1e-8);
            }
        }
    }

    #[test]
    fn nil_claims_stay_at_zero() {
        let (_, model, values) = &models()[0];
        let part = vec![(0.3f64.ln(), Distribution::new(model, values).unwrap())];
        let blend = Blend::new(part, &[Atom { amount: 0.0, log_weight: 0.7f64.ln() }]).unwrap();
        let line = Polyline::through(&blend, &Knots::following(&blend, 1e6));
        assert_close(line.log_tail(0.0, Side::Upper).exp(), 0.3, 1e-14);
        assert_close(line.breaks()[0].1.exp(), 0.7, 1e-14);
        assert_eq!(line.quantile(0.69f64.ln(), Side::Lower), 0.0);
        assert_close(line.layer_cost(0.0, 5.0), blend.layer_cost(0.0, 5.0), 1e-3);
        assert_close(line.limited_moment(5.0, 2.0), blend.limited_moment(5.0, 2.0), 1e-3);
        assert_close(Windowed::new(&line, (0.0, f64::INFINITY)).unwrap().log_tail(0.0, Side::Lower).exp(), 0.7, 1e-14);
    }

    #[test]
    fn a_window_on_any_distribution_is_that_of_a_blend() {
        for (_, model, values) in models().iter().step_by(7) {
            let blend = || Blend::from(Distribution::new(model, values).unwrap());
            let window = [0.3f64, 0.95].map(|p| blend().quantile(p.ln(), Side::Lower)).into();
            let (exact, seen) = (blend().given(window).unwrap(), Windowed::new(Box::new(blend()), window).unwrap());
            let x = exact.quantile(0.4f64.ln(), Side::Lower);
            assert_close(seen.quantile(0.4f64.ln(), Side::Lower), x, 1e-9);
            assert_close(seen.log_density(x), exact.log_density(x), 1e-9);
            assert_close(seen.layer_cost(0.5 * x, 3.0 * x), exact.layer_cost(0.5 * x, 3.0 * x), 1e-8);
            assert_close(seen.limited_moment(f64::INFINITY, 2.0), exact.limited_moment(f64::INFINITY, 2.0), 1e-8);
        }
    }
}
