//! The parameter that gives a user's density a certain slope, and the density's mode.
//!
//! The slope need not be monotone. The root taken is the first that is met on walking away from a fixed origin: for a
//! scale, one that puts the middle of the family near the threshold.

use super::functions::MOST_ROWS;
use super::member::{Member, Sizes};
use crate::formula::Quantity;
use crate::special::{Dual, Real};
use std::sync::Arc;

/// The sign of the slope's rate where a root is sought first.
const CONCAVE: f64 = -1.0;
/// Beyond the first a coordinate's value would overflow. A meanlog in a formula of logs goes on, while it has digits.
const FARTHEST: (f64, f64) = (700.0, 1e9);
/// Growing strides reach that, and halving closes in, within so many steps.
const MOST_STEPS: usize = 60;
/// With a miss and a step as small as these, the next Newton step leaves only rounding.
const CLOSE: (f64, f64) = (1e-4, 3e-4);
/// A slope has levelled off once its rate has fallen to this share of the last one, and of what it still lacks.
const LEVEL: f64 = 1e-3;
/// Beside an end of the support, a root lies within a Newton step of this many times the gap.
const OVERSHOOT: f64 = 30.0;
/// A walk starts at least this far within such an end, in logs.
const LEAST_FIRST_GAP: f64 = 0.05;
/// A rate below this says nothing, as a sharp density goes from level to overflow within one stride.
const UNDERFLOWED: f64 = 1e-30;
/// A bracket as narrow as this holds a jump or only noise, unless Newton's steps still fall within it.
const NARROWEST: f64 = 1e-9;
/// Far towards zero a falling density is level to rounding. At the first of these beyond a true mode, the slope has
/// fallen by the second.
const BENT: (f64, f64) = (0.01, 1e-7);
/// A slope that bends less than this, over its square, may be about to level off.
const NEARLY_STRAIGHT: f64 = 0.2;
/// A slope is compared with that at this many times its own reciprocal further out.
const LOOK_AHEAD: f64 = 3.0;

#[derive(Clone, Copy)]
struct Probe {
    at: f64,
    /// By how much the slope misses its target, as a share of one plus the target's size.
    miss: f64,
    rate: f64,
}

impl Probe {
    fn new(at: f64, slope: f64, rate: f64, target: f64) -> Self {
        Self { at, miss: (slope - target) / (1.0 + target.abs()), rate: rate / (1.0 + target.abs()) }
    }

    /// The zero of the curve whose rate changes exponentially from `earlier` to here, as most slopes do. Failing that,
    /// Newton's on the scale of asinh.
    fn zero(self, earlier: Self) -> f64 {
        let nearer = if earlier.miss.abs() < self.miss.abs() { earlier } else { self };
        let growth = (self.rate / earlier.rate).ln() / (self.at - earlier.at);
        let straightened = if self.miss.abs() > 1.0 { self.miss.asinh() * self.miss.hypot(1.0) } else { self.miss };
        let step = -nearer.miss / nearer.rate;
        Some(nearer.at + if growth == 0.0 { step } else { (growth * step).ln_1p() / growth })
            .filter(|own| own.is_finite())
            .unwrap_or(self.at - straightened / self.rate)
    }
}

/// The first zero in one direction. A point where there is no density counts as beyond it.
fn walk(probe: &mut dyn FnMut(f64) -> Probe, origin: Probe, direction: f64, farthest: f64) -> Option<f64> {
    let (mut near, mut here, mut far, mut stride) = (origin, origin, None::<Probe>, 1.0);
    let (mut earlier, mut gaps) = (origin, [f64::INFINITY; 2]);
    for _ in 0..MOST_STEPS {
        let newton = here.zero(earlier);
        if here.miss.abs() < CLOSE.0 && (newton - here.at).abs() < CLOSE.1 {
            return Some(newton);
        }
        let limit = far.map_or(near.at + direction * stride, |far| far.at);
        let gap = (limit - near.at).abs();
        // Steps from the two ends of a bracket in turn may each gain next to nothing.
        let is_stuck = earlier.miss * here.miss < 0.0 && gap > 0.5 * gaps[0] && here.miss.abs() > 1.0;
        gaps = [gaps[1], gap];
        let is_between = (newton - near.at) * direction > 0.0 && (limit - newton) * direction > 0.0 && !is_stuck;
        let next = if is_between { newton } else { far.map_or(limit, |far| 0.5 * (near.at + far.at)) };
        let is_in_reach = (0.0..OVERSHOOT * gap).contains(&(-direction * near.miss / near.rate));
        let is_hopeless =
            far.is_some_and(|far| far.miss.is_nan()) && !(is_between || is_in_reach || near.rate.abs() < UNDERFLOWED);
        if gap < NARROWEST && here.miss.abs() < CLOSE.0 {
            return Some(here.at);
        }
        (next.abs() < farthest && (gap > NARROWEST || is_between) && !(is_hopeless && gap < 1.0)).then_some(())?;
        (earlier, here, stride) = (here, probe(next), 3.0 * stride);
        if !(here.miss * origin.miss > 0.0) {
            far = Some(here);
        } else if far.is_none() && here.rate.abs() < LEVEL * near.rate.abs().min(here.miss.abs()) {
            return None;
        } else {
            near = here;
        }
    }
    None
}

/// `rising` is the sign that the rate is expected to have, or zero to go by the rate at the origin.
fn root(mut probe: impl FnMut(f64) -> Probe, at: f64, rising: f64, farthest: f64) -> Option<f64> {
    let strides = (0..5).flat_map(|k| [1.0, -1.0].map(|sign| sign * 4f64.powi(k) / 4.0));
    let origin = [0.0].into_iter().chain(strides).map(|stride| probe(at + stride)).find(|own| own.miss.is_finite())?;
    let direction = -(origin.miss * if rising == 0.0 { origin.rate } else { rising }).signum();
    let may_turn = !(origin.rate * rising > 0.0);
    let mut towards = |direction: f64| walk(&mut probe, origin, direction, farthest);
    towards(direction).or_else(|| may_turn.then(|| towards(-direction))?)
}

impl Member<f64> {
    /// The y at which the log density has this slope. `rising` is as for `root`.
    fn locate(&self, slope: f64, origin: f64, rising: f64) -> Option<f64> {
        let probe = |at: f64, y: Dual<1>| {
            let (own, bend) = self.slope_and_bend(y.value);
            Probe::new(at, own, bend * y.gradient[0], slope)
        };
        let ends = [(self.support.0, 1.0), (self.support.1, -1.0)];
        let Some((end, inwards)) = ends.into_iter().find(|own| own.0.is_finite()) else {
            let farthest = if self.family.moves_in_logs() { FARTHEST.1 } else { FARTHEST.0 };
            return root(|y| probe(y, Dual::variable(y, 0)), origin, rising, farthest);
        };
        // The slope has a pole at an end of the support. This puts that end at infinity.
        let y_at = |at: f64| Dual::<1>::variable(at, 0).log_add(Dual::constant(0.0)) * inwards + end;
        let gap = ((origin - end) * inwards).max(LEAST_FIRST_GAP);
        Some(y_at(root(|at| probe(at, y_at(at)), gap.log_sub(0.0), rising * inwards, FARTHEST.0)?).value)
    }

    /// The value of one parameter at which the log density has this slope at y.
    fn solve(mut self, parameter: usize, y: f64, slope: f64) -> Option<f64> {
        let (family, axis) = (Arc::clone(&self.family), self.family.axes[parameter]);
        self.set(parameter, axis.bound(0.0));
        let (mut origin, mut rising) = (self.values.clone(), 0.0);
        if let Some(stretch) = family.stretch.as_ref().filter(|stretch| stretch.scale() == parameter) {
            // Where the scale itself is the threshold, a sharp member has not yet levelled off.
            let lead = stretch.distance(&origin, f64::from(!stretch.0[0].adds));
            let has_end = family.edges.iter().any(Option::is_some);
            let lead = if lead.abs() < 1.0 && !has_end { lead } else { 0.0 };
            // A scale that moves alone only shifts y.
            if let [own] = stretch.0[..] {
                // A pole at an end may make the density convex throughout.
                let found = self.locate(slope, lead - self.offset, if has_end { 0.0 } else { CONCAVE })?;
                own.apply(&mut origin, y - found);
                return Some(origin[parameter]);
            }
            stretch.apply(&mut origin, y + self.offset - lead);
            rising = stretch.0[0].rate(&origin);
        }
        let (mut sizes, mut rows) = (Sizes { count: self.values.len() + 1, ..Sizes::NONE }, [0.0; MOST_ROWS]);
        let probe = |at: f64| {
            let value = axis.bound(Dual::<1>::variable(at, 0));
            self.set(parameter, value.value);
            sizes.all[parameter] = self.size_of(parameter);
            self.fill(Quantity::Slope, &sizes, &[y], &mut rows);
            Probe::new(at, rows[0], rows[parameter + 1] * value.gradient[0], slope)
        };
        Some(axis.bound(root(probe, axis.unbound(origin[parameter]), rising, FARTHEST.0)?))
    }
}

impl<T: Real> Member<T> {
    /// This member with one parameter changed so that its log density has this slope at y.
    pub fn with_slope(mut self, parameter: usize, y: T, slope: T) -> Option<Self> {
        let (found, mut rows) = (self.plain().solve(parameter, y.value(), slope.value())?, [0.0; MOST_ROWS]);
        // One more Newton step gives the last digits, and the derivatives of the implicit function.
        self.set(parameter, T::constant(found));
        let mut sizes = Sizes { count: self.values.len() + 1, ..self.sizes(true) };
        sizes.all[self.values.len()] = 1.0;
        sizes.all[parameter] = self.size_of(parameter);
        self.fill(Quantity::Slope, &sizes, &[y.value()], &mut rows);
        let miss = self.chained(rows[0], &sizes, y, |i| rows[i + 1]) - slope;
        self.set(parameter, -(miss / rows[parameter + 1]) + found);
        self.at_join = Some((y.value(), (slope.value(), rows[sizes.count])));
        self.values[parameter].value().is_finite().then_some(self)
    }

    /// The y at which the density of the amount has a smooth peak.
    pub fn mode(&self) -> Option<T> {
        let plain = self.plain();
        let origin = match self.family.log_size(&plain.values) {
            Some(size) => size - self.offset,
            None => self.bulk(plain.support).ok()?.centre(),
        };
        let y = plain.locate(1.0, origin, CONCAVE)?;
        let bend = Some(self.slope_and_bend(y).1).filter(|bend| *bend < 0.0)?;
        (plain.slope(y + BENT.0) < 1.0 - BENT.1).then_some(())?;
        Some(-((self.slope(T::constant(y)) - 1.0) / bend) + y)
    }

    /// Where the slope at y has all but levelled off: how much steeper it still gets, and its size.
    pub fn slope_left(&self, y: T) -> Option<(T, T)> {
        let (slope, bend) = self.slope_and_bend(y.value());
        (bend.abs() < NEARLY_STRAIGHT * slope * slope.abs().max(1.0) * slope.signum()).then_some(())?;
        let slope = self.slope(y);
        let further = self.slope(y - slope.recip() * LOOK_AHEAD);
        Some(((further - slope).abs(), slope.abs())).filter(|(gap, _)| gap.value().is_finite())
    }
}
