//! Any loss, given that it lies between two amounts, both included.

use super::{hazard, in_nearer_tail, moment_by_quadrature, quantile_by_bisection, Loss, ROUNDING};
use crate::special::{sort_by_number, Real, Side};
use std::ops::Deref;

/// A lower tail of less than this, in logs, has lost half of its digits as the complement of the upper one.
const LOG_SMALL_TAIL: f64 = -18.0;

/// `L` owns or borrows the whole distribution.
pub struct Windowed<L> {
    whole: L,
    window: (f64, f64),
    /// The log probability of a loss from the window's start up, and of one beyond its end.
    log_from: f64,
    log_beyond: f64,
    /// Of a loss within it.
    pub log_share: f64,
}

impl<L: Deref<Target: Loss>> Windowed<L> {
    /// There is none if the window holds no probability.
    pub fn new(whole: L, window: (f64, f64)) -> Option<Self> {
        // A window from zero holds any nil claims.
        let log_from = if window.0 > 0.0 { whole.log_tail(window.0 * (1.0 - f64::EPSILON), Side::Upper) } else { 0.0 };
        let log_beyond = whole.log_tail(window.1, Side::Upper);
        let log_share = log_from.log_sub(log_beyond);
        (log_from > log_beyond).then_some(Self { whole, window, log_from, log_beyond, log_share })
    }

    fn holds(&self, x: f64) -> bool {
        (self.window.0..=self.window.1).contains(&x)
    }
}

impl<L: Deref<Target: Loss> + Sync> Loss for Windowed<L> {
    fn is_ragged(&self) -> bool {
        self.whole.is_ragged()
    }

    fn log_density(&self, x: f64) -> f64 {
        match self.holds(x) {
            true => self.whole.log_density(x) - self.log_share,
            false => f64::NEG_INFINITY,
        }
    }

    fn log_tail(&self, x: f64, side: Side) -> f64 {
        if x < self.window.0 || x >= self.window.1 {
            return f64::from((x < self.window.0) == (side == Side::Upper)).ln();
        }
        let here = self.whole.log_tail(x, Side::Upper).clamp(self.log_beyond, self.log_from);
        let log_part = if side == Side::Upper { here.log_sub(self.log_beyond) } else { self.log_from.log_sub(here) };
        (log_part - self.log_share).clamp(f64::NEG_INFINITY, 0.0)
    }

    fn log_hazard(&self, x: f64) -> f64 {
        match x >= self.window.0 && self.window.1 == f64::INFINITY {
            true => self.whole.log_hazard(x),
            false => hazard::by_division(self.log_density(x), self.log_tail(x, Side::Upper)),
        }
    }

    fn breaks(&self) -> Vec<(f64, f64)> {
        let within = self.whole.breaks().into_iter().filter(|own| self.holds(own.0));
        let ends = [self.window.0, self.window.1].map(|end| (end, f64::NEG_INFINITY));
        let mut breaks: Vec<_> = within.map(|(x, log_mass)| (x, log_mass - self.log_share)).chain(ends).collect();
        sort_by_number(&mut breaks, |own| own.0);
        breaks.dedup_by_key(|own| own.0);
        breaks
    }

    /// The whole's own quantile, which is quick. It cannot tell a small lower tail from the window's start.
    fn quantile(&self, log_p: f64, side: Side) -> f64 {
        let log_upper = match in_nearer_tail(log_p, side) {
            (log_p, Side::Upper) if log_p > f64::NEG_INFINITY => log_p,
            (log_p, Side::Lower) if log_p > LOG_SMALL_TAIL => log_p.ln_1m_exp(),
            _ => return quantile_by_bisection(self, log_p, side),
        };
        let in_whole = self.log_beyond.log_add(log_upper + self.log_share);
        let rounding = ROUNDING * (1.0 - in_whole);
        self.whole.quantile((in_whole + rounding).min(0.0), Side::Upper).clamp(self.window.0, self.window.1)
    }

    fn layer_cost(&self, attachment: f64, limit: f64) -> f64 {
        let (certain, from) = ((self.window.0 - attachment).clamp(0.0, limit), attachment.max(self.window.0));
        let width = (limit - certain).min(self.window.1 - from);
        if from >= self.window.1 || width <= 0.0 {
            return certain;
        }
        let beyond = if self.window.1.is_finite() { width * self.log_beyond.exp() } else { 0.0 };
        certain + ((self.whole.layer_cost(from, width) - beyond) / self.log_share.exp()).clamp(0.0, width)
    }

    fn limited_moment(&self, limit: f64, order: f64) -> f64 {
        let is_open = if order > 0.0 { limit.min(self.window.1) == f64::INFINITY } else { self.window.0 == 0.0 };
        match order {
            0.0 => 1.0,
            1.0 => self.layer_cost(0.0, limit),
            _ if is_open && self.whole.limited_moment(limit, order) == f64::INFINITY => f64::INFINITY,
            _ => moment_by_quadrature(self, limit, order),
        }
    }
}
