//! Any loss, given that it lies between two amounts, both included.

use super::{moment_by_quadrature, Loss};
use crate::special::{Real, Side};
use std::ops::Deref;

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
        let log_from = whole.log_tail(window.0 * (1.0 - f64::EPSILON), Side::Upper);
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

    fn breaks(&self) -> Vec<(f64, f64)> {
        let within = self.whole.breaks().into_iter().filter(|own| self.holds(own.0));
        let ends = [self.window.0, self.window.1].map(|end| (end, f64::NEG_INFINITY));
        let mut breaks: Vec<_> = within.map(|(x, log_mass)| (x, log_mass - self.log_share)).chain(ends).collect();
        breaks.sort_by(|a, b| a.0.total_cmp(&b.0));
        breaks.dedup_by_key(|own| own.0);
        breaks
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
