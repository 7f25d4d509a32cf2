//! The parameter that gives a user's density a certain slope, and the density's mode.
//!
//! The slope need not be monotone. The root taken is the first that is met on walking away from a fixed origin: for a
//! scale, one that puts the middle of the family near the threshold.

use super::functions::MOST_ROWS;
use super::member::{Member, Sizes};
use crate::formula::Quantity;
use crate::special::{Dual, Real};

/// Beyond this a coordinate's value would overflow.
const FARTHEST: f64 = 700.0;
/// Growing strides reach that, and halving closes in, within so many steps.
const MOST_STEPS: usize = 60;
/// With a miss and a step as small as these, the next Newton step leaves only rounding.
const CLOSE: (f64, f64) = (1e-4, 3e-4);
/// A slope has levelled off once its rate has fallen to this share of the last one, and of what it still lacks.
const LEVEL: f64 = 1e-3;
/// Beside an end of the support, a root lies within a Newton step of this many times the gap.
const OVERSHOOT: f64 = 30.0;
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
fn walk(probe: &mut dyn FnMut(f64) -> Probe, origin: Probe, direction: f64) -> Option<f64> {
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
        (next.abs() < FARTHEST && (gap > NARROWEST || is_between) && !(is_hopeless && gap < 1.0)).then_some(())?;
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
fn root(mut probe: impl FnMut(f64) -> Probe, at: f64, rising: f64) -> Option<f64> {
    let strides = (0..5).flat_map(|k| [1.0, -1.0].map(|sign| sign * 4f64.powi(k) / 4.0));
    let origin = [0.0].into_iter().chain(strides).map(|stride| probe(at + stride)).find(|own| own.miss.is_finite())?;
    let direction = -(origin.miss * if rising == 0.0 { origin.rate } else { rising }).signum();
    let may_turn = !(origin.rate * rising > 0.0);
    walk(&mut probe, origin, direction).or_else(|| may_turn.then(|| walk(&mut probe, origin, -direction))?)
}

impl<T: Real> Member<T> {
    /// This member with one parameter changed so that its log density has this slope at y.
    pub fn with_slope(mut self, parameter: usize, y: T, slope: T) -> Option<Self> {
        let (axis, mut plain) = (self.family.axes[parameter], self.plain());
        plain.values[parameter] = axis.bound(0.0);
        let stretch = self.family.stretch.as_ref().filter(|stretch| stretch.scale() == parameter);
        let mut origin = plain.values.clone();
        stretch.inspect(|stretch| stretch.apply(&mut origin, y.value() + self.offset));
        if let Some(stretch) = stretch {
            // Where the scale itself is the threshold, a sharp member has not yet levelled off.
            let lead = stretch.distance(&plain.values, f64::from(!stretch.0[0].adds));
            stretch.apply(&mut origin, if lead.abs() < 1.0 { -lead } else { 0.0 });
        }
        let rising = stretch.map_or(0.0, |stretch| stretch.0[0].rate(&origin));
        let (mut sizes, mut rows) = (Sizes { count: self.values.len() + 1, ..Sizes::NONE }, [0.0; MOST_ROWS]);
        let probe = |at: f64| {
            let value = axis.bound(Dual::<1>::variable(at, 0));
            plain.set(parameter, value.value);
            sizes.all[parameter] = plain.size_of(parameter);
            plain.fill(Quantity::Slope, &sizes, &[y.value()], &mut rows);
            Probe::new(at, rows[0], rows[parameter + 1] * value.gradient[0], slope.value())
        };
        let found = axis.bound(root(probe, axis.unbound(origin[parameter]), rising)?);
        // One more Newton step gives the last digits, and the derivatives of the implicit function.
        self.set(parameter, T::constant(found));
        let mut sizes = Sizes { count: self.values.len() + 1, ..self.sizes(y.sensitivity() > 0.0) };
        sizes.all[parameter] = self.size_of(parameter);
        self.fill(Quantity::Slope, &sizes, &[y.value()], &mut rows);
        let miss = self.chained(rows[0], &sizes, y, |i| rows[i + 1]) - slope;
        self.set(parameter, -(miss / rows[parameter + 1]) + found);
        self.values[parameter].value().is_finite().then_some(self)
    }

    /// The y at which the density of the amount has a smooth peak.
    pub fn mode(&self) -> Option<T> {
        let plain = self.plain();
        let origin = match self.family.log_size(&plain.values) {
            Some(size) => size - self.offset,
            None => self.bulk(plain.support).ok()?.centre(),
        };
        let probe = |y: f64| {
            let (slope, bend) = plain.slope_and_bend(y);
            Probe::new(y, slope, bend, 1.0)
        };
        let y = root(probe, origin, -1.0)?;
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
