//! A user's tail probabilities and quantiles: by the distribution function where that is accurate, and otherwise
//! from the density.

use super::member::{Member, Sizes};
use crate::formula::Quantity;
use crate::special::inversion::{Inversion, MOST_ROUNDS};
use crate::special::quadrature::{self, Integral, Patience};
use crate::special::{Real, Side};

/// A difference of tails smaller than this share of them is left to quadrature.
const CANCELLATION: f64 = 1e-3;
/// The mass that integrals over the whole support may leave out.
const MISSED_MASS: f64 = 1e-6;
/// The step between the points at which a far tail is read, and their number.
const FAR_PROBES: (f64, i32) = (4.0, 75);

/// The last point at which a slowly falling density can still be computed, and its rate of fall.
pub struct FarEdge {
    pub y: f64,
    pub decay: f64,
    /// How much that rate changed over the second half of the way. It is zero for a power law.
    pub drift: f64,
}

fn difference<T: Real>(whole: T, part: T) -> Option<T> {
    (whole.value() - part.value() > CANCELLATION).then(|| whole.log_sub(part))
}

impl<T: Real> Member<T> {
    /// The part of a range that lies within the support.
    pub fn clipped(&self, from: T, to: T) -> (T, T) {
        let (lower, upper) = self.support;
        (if from.value() > lower.value() { from } else { lower }, if to.value() < upper.value() { to } else { upper })
    }

    /// What the distribution function says of a tail.
    fn stated_tail(&self, y: T, side: Side) -> Option<T> {
        self.family
            .functions
            .has_tails()
            .then(|| self.at(Quantity::Tail(side), y))
            .filter(|log| log.value().is_finite())
    }

    /// The log mass from each y up to `to`, wherever the distribution function gives it.
    pub fn stated_masses(&self, y: &[T], to: T) -> Vec<Option<T>> {
        let is_open = to.value() >= self.support.1.value();
        let beyond = if is_open { Some(T::constant(f64::NEG_INFINITY)) } else { self.stated_tail(to, Side::Upper) };
        let Some(beyond) = beyond.filter(|_| self.family.functions.has_tails()) else { return Vec::new() };
        let mut tails = y.to_vec();
        self.at_each(Quantity::Tail(Side::Upper), &mut tails);
        tails.into_iter().map(|tail| difference(tail, beyond)).collect()
    }

    /// Adaptive quadrature, which tries as hard as this member deserves.
    pub fn integrate(&self, log_integrand: &dyn Fn(&mut [f64]), range: (f64, f64), start: f64) -> Integral {
        let with = |patience: Patience| quadrature::integrate_with(patience, log_integrand, range, start, 1.0);
        match (self.is_trial, self.family.abilities().is_cheap) {
            (true, true) => with(Patience::SOME),
            (true, false) => with(Patience::LITTLE),
            _ => Some(with(Patience::FULL))
                .filter(|own| !own.log_value.is_nan())
                .unwrap_or_else(|| with(Patience::NOISY)),
        }
    }

    /// The log mass of a range within the support, unless that takes adaptive quadrature.
    pub fn log_mass(&self, from: T, to: T) -> Option<T> {
        let (starts, ends) = (from.value() == self.support.0.value(), to.value() == self.support.1.value());
        let is_whole = self.family.is_whole || (self.family.functions.has_tails() && from.value().is_finite());
        let between =
            |side: Side, inner: T, outer: T| difference(self.stated_tail(inner, side)?, self.stated_tail(outer, side)?);
        let stated = match (starts && is_whole, ends) {
            (true, true) => return Some(T::constant(0.0)),
            (true, false) => self.stated_tail(to, Side::Lower),
            (false, true) => self.stated_tail(from, Side::Upper),
            (false, false) => between(Side::Upper, from, to).or_else(|| between(Side::Lower, to, from)),
        };
        stated.or_else(|| match (starts, ends) {
            _ if self.family.has_humps => self.mass_among_humps(from, to),
            (true, false) => self.integrated_tail(to, Side::Lower),
            (false, true) => self.integrated_tail(from, Side::Upper),
            _ => self.quick_integral(from, to, 1.0, 0.0),
        })
    }

    /// A search would gain by making a hump so narrow that the integral misses it. So the rest must make up one.
    fn mass_among_humps(&self, from: T, to: T) -> Option<T> {
        let (own, plain) = (self.quick_integral(from, to, 1.0, 0.0), self.plain());
        if !self.is_trial || !self.family.is_whole {
            return own;
        }
        let rest =
            [(plain.support.0, from.value()), (to.value(), plain.support.1)].into_iter().filter(|ends| ends.0 < ends.1);
        let rest: f64 = rest.map(|ends| plain.quick_integral(ends.0, ends.1, 1.0, 0.0).map_or(0.0, f64::exp)).sum();
        Some(own.filter(|own| (own.value().exp() + rest - 1.0).abs() < MISSED_MASS).unwrap_or(T::constant(f64::NAN)))
    }

    fn integrated_tail(&self, y: T, side: Side) -> Option<T> {
        let end = |side: Side| if side == Side::Lower { self.support.0 } else { self.support.1 };
        let own = || self.outward(y, end(side), 1.0, 0.0);
        if !self.family.is_whole || self.family.functions.has_tails() {
            return own();
        }
        // The way on which the density of the amount falls is the easier one.
        let rest = || difference(T::constant(0.0), self.outward(y, end(side.other()), 1.0, 0.0)?);
        match (self.slope_and_bend(y.value()).0 - 1.0) * side.sign() > 0.0 {
            true => rest().or_else(own),
            false => own().or_else(rest),
        }
    }

    /// A point of `range` that is well within the mass there, from which to integrate outwards.
    pub fn foothold(&self, range: (f64, f64)) -> f64 {
        self.bulk(range).map_or(0f64.max(range.0).min(range.1), |bulk| bulk.centre())
    }

    /// None if the density ends, or falls so fast that nothing is left beyond the reach of doubles.
    pub fn far_edge(&self, from: f64, side: Side) -> Option<FarEdge> {
        let probes = (0..FAR_PROBES.1).map(|k| from + side.sign() * FAR_PROBES.0 * f64::from(k));
        let y: Vec<f64> = probes.filter(|y| (y + self.offset).abs() < 700.0).collect();
        let mut logs = y.clone();
        self.log_densities(&mut logs);
        // Below e^−700 a density without a `log` argument has lost digits.
        let sound = logs.iter().zip(&y).take_while(|(&log, y)| log - *y - self.offset > -700.0).count();
        let last = sound.checked_sub(1).filter(|&last| last > 0)?;
        let decay = |i: usize| (logs[i - 1] - logs[i]) / FAR_PROBES.0;
        (sound == y.len() || logs[last] < logs[0] - 100.0).then(|| FarEdge {
            y: y[last],
            decay: decay(last),
            drift: (decay(last) - decay(last.div_ceil(2))).abs(),
        })
    }
}

impl Member<f64> {
    fn log_tail(&self, y: f64, side: Side) -> f64 {
        let (from, to) = if side == Side::Lower { (f64::NEG_INFINITY, y) } else { (y, f64::INFINITY) };
        let range = self.clipped(from, to);
        if !(range.0 < range.1) {
            return if y.is_nan() { y } else { f64::NEG_INFINITY };
        }
        let adaptive = || match self.bulk(range) {
            Ok(bulk) => self.integrate(&|y| self.log_densities(y), range, bulk.centre()).log_value,
            Err(_) if self.has_mass(range) => f64::NAN,
            Err(_) => f64::NEG_INFINITY,
        };
        self.log_mass(range.0, range.1).unwrap_or_else(adaptive)
    }

    /// Whether the user's own tail on this side is the mass that lies there.
    fn states(&self, side: Side) -> bool {
        self.family.functions.has_tails() && (side == Side::Upper || self.family.is_whole)
    }

    /// Replaces each y by the log mass beyond it.
    pub fn log_tails(&self, y: &mut [f64], side: Side) {
        let mut stated = vec![f64::NAN; y.len()];
        if self.states(side) {
            self.fill(Quantity::Tail(side), &Sizes::NONE, y, &mut stated);
        }
        y.iter_mut().zip(stated).for_each(|(y, log)| *y = if log.is_finite() { log } else { self.log_tail(*y, side) });
    }

    /// Replaces log tail probabilities by their y, which is known to lie within `range`.
    pub fn quantiles(&self, log_p: &mut [f64], side: Side, range: (f64, f64)) {
        let (range, mut found) = (self.clipped(range.0, range.1), log_p.to_vec());
        match self.states(side) {
            true => self.family.functions.quantiles(&mut found, side, &self.values),
            false => found.fill(f64::NAN),
        }
        let (mut open, mut bulk): (Vec<(usize, Inversion)>, _) = (Vec::new(), None);
        for (index, (slot, z)) in log_p.iter_mut().zip(found).enumerate() {
            if z.is_nan() && slot.is_finite() {
                let y = *bulk.get_or_insert_with(|| self.foothold(range));
                open.push((index, Inversion { target: *slot, range, y }));
            }
            *slot = if *slot == f64::NEG_INFINITY { self.end(side) } else { z - self.offset };
        }
        for round in 0..MOST_ROUNDS {
            if open.is_empty() {
                break;
            }
            let mut tails: Vec<f64> = open.iter().map(|(_, inversion)| inversion.y).collect();
            let mut heights = tails.clone();
            self.log_tails(&mut tails, side);
            self.log_densities(&mut heights);
            let mut results = tails.into_iter().zip(heights);
            open.retain_mut(|(index, inversion)| {
                let moving = results.next().is_some_and(|(tail, height)| inversion.step(side, tail, height, round));
                log_p[*index] = inversion.y;
                moving
            });
        }
    }

    /// The last y on one side at which the density is positive, or infinity if it only fades away.
    pub fn end(&self, side: Side) -> f64 {
        let known = if side == Side::Lower { self.support.0 } else { self.support.1 };
        let found = || self.bulk(self.support).ok()?.end(&|y| self.log_densities(y), side);
        Some(known).filter(|end| end.is_finite()).or_else(found).unwrap_or(known)
    }
}
