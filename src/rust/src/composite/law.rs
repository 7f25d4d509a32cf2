//! The density of one piece up to a constant factor, whether its family is built in or the user's.

use super::Anchored;
use crate::family::user::Member;
use crate::family::{Points, Power, Slope};
use crate::runtime::Control;
use crate::special::{legendre, Real, Side};

/// Sums are split at fixed places, so that they do not depend on the number of threads.
const CHUNK: usize = 1 << 15;
/// The error of three Gauss points is about the sixth power of this.
const NARROW: f64 = 0.01;

#[derive(Clone)]
pub enum Law<T> {
    BuiltIn(Anchored<T>),
    User(Member<T>),
}

/// The result of a pass over some losses; see `family::Sums`.
pub struct Totals<T> {
    pub weight: f64,
    pub rise: T,
    pub power_excess: f64,
}

impl<T: Real> Law<T> {
    pub fn anchor(&self) -> f64 {
        match self {
            Self::BuiltIn(law) => law.anchor,
            Self::User(_) => 0.0,
        }
    }

    pub fn member(&self) -> Option<&Member<T>> {
        let Self::User(member) = self else { return None };
        Some(member)
    }

    pub fn is_thread_safe(&self) -> bool {
        self.member().map_or(true, |member| member.family.abilities().is_thread_safe)
    }

    pub fn within_support(&self, from: T, to: T) -> (T, T) {
        self.member().map_or((from, to), |member| member.clipped(from, to))
    }

    /// The log density at y, up to the constant.
    pub fn rise(&self, y: T) -> T {
        match self {
            Self::BuiltIn(law) => law.curve.rise(y - law.anchor),
            Self::User(law) => law.log_density(y),
        }
    }

    /// Replaces distances from the anchor by the rise there.
    pub fn rises(&self, d: &mut [f64]) {
        match self {
            Self::BuiltIn(law) => {
                let curve = law.curve.values();
                d.iter_mut().for_each(|d| *d = curve.rise(*d));
            }
            Self::User(law) => law.log_densities(d),
        }
    }

    pub fn slope(&self, y: T) -> Slope<T> {
        match self {
            Self::BuiltIn(law) => law.root.slope(y - law.location),
            Self::User(law) => Slope::plain(law.slope(y)),
        }
    }

    /// The y at which the density of x is highest, unless that density only falls.
    pub fn mode(&self) -> Option<T> {
        match self {
            Self::BuiltIn(law) => Some(law.location + law.root.locate(&Slope::at_mode())?),
            Self::User(law) => law.mode(),
        }
    }

    /// The log of the constant, which makes the density that of the whole family.
    pub fn log_constant(&self) -> T {
        match self {
            Self::BuiltIn(law) => law.log_height(),
            Self::User(law) if law.family.is_whole => T::constant(0.0),
            Self::User(_) => -self.log_tail(T::constant(f64::NEG_INFINITY), Side::Upper),
        }
    }

    pub fn log_tail(&self, y: T, side: Side) -> T {
        match self {
            Self::BuiltIn(law) => law.log_tail(y - law.anchor, side),
            Self::User(_) if side == Side::Lower => self.log_mass(T::constant(f64::NEG_INFINITY), y),
            Self::User(_) => self.log_mass(y, T::constant(f64::INFINITY)),
        }
    }

    fn chunk_totals(&self, points: Points, power: Option<Power>) -> Totals<T> {
        let (weight, rise, power_excess) = match self {
            Self::BuiltIn(law) => {
                let sums = law.curve.sums(law.anchor, points, power);
                (sums.weight(), sums.rise(&law.curve), sums.power_excess())
            }
            Self::User(law) => law.sums(points, power),
        };
        Totals { weight, rise, power_excess }
    }

    pub fn totals(&self, points: Points, power: Option<Power>, control: Option<&Control>) -> Totals<T> {
        let count = points.y.len();
        let Some(control) = control.filter(|_| count > CHUNK) else { return self.chunk_totals(points, power) };
        let chunks = if control.stopped() { 0 } else { count.div_ceil(CHUNK) };
        let chunk = |i: usize| self.chunk_totals(points.slice(i * CHUNK, count.min((i + 1) * CHUNK)), power);
        let none = Totals { weight: 0.0, rise: T::constant(0.0), power_excess: 0.0 };
        control.map(chunks, self.is_thread_safe(), chunk).into_iter().fold(none, |sum, own| Totals {
            weight: sum.weight + own.weight,
            rise: sum.rise + own.rise,
            power_excess: sum.power_excess + own.power_excess,
        })
    }

    /// log ∫ exp(rise) dy between two points.
    pub fn log_mass(&self, from: T, to: T) -> T {
        let (from, to) = self.within_support(from, to);
        if !(from.value() < to.value()) {
            return T::constant(f64::NEG_INFINITY);
        }
        let closed = match self {
            Self::BuiltIn(law) => law.log_mass(from - law.anchor, to - law.anchor),
            Self::User(law) => law.log_mass(from, to),
        };
        closed.or_else(|| self.narrow_mass(from, to)).unwrap_or_else(|| self.log_integral(from, to, 1.0, 0.0))
    }

    /// Three Gauss points, which are exact to rounding where the density hardly changes over the range.
    fn narrow_mass(&self, from: T, to: T) -> Option<T> {
        let (Self::BuiltIn(law), width) = (self, to - from) else { return None };
        (width.value() * law.curve.a.value().abs().max(1.0) < NARROW).then_some(())?;
        let rule = legendre::rule::<3>();
        let rises: [T; 3] = std::array::from_fn(|i| law.curve.rise(from - law.anchor + width * rule[i].0));
        let changes = rises.map(|rise| rise - rises[1]);
        let mean = (0..3).fold(T::constant(0.0), |sum, i| sum + changes[i].exp() * rule[i].1);
        let is_straight =
            changes[0].value().abs() < NARROW && (changes[0] + changes[2]).value().abs() < NARROW * NARROW;
        is_straight.then(|| rises[1] + (mean * width).ln())
    }

    /// log ∫ exp(power·rise + tilt·(y − anchor)) dy between two points, or ∞ if that diverges.
    pub fn log_tilted_mass(&self, from: T, to: T, power: f64, tilt: f64) -> T {
        let (from, to) = self.within_support(from, to);
        if power == 1.0 && tilt == 0.0 || !(from.value() < to.value()) {
            return self.log_mass(from, to);
        }
        let law = match self {
            Self::BuiltIn(law) => law,
            Self::User(law) => {
                let quick = law.quick_integral(from, to, power, tilt);
                return quick.unwrap_or_else(|| self.log_integral(from, to, power, tilt));
            }
        };
        let diverges = |end: T, side: Side| {
            end.value().is_infinite()
                && law.root.decay(side).is_some_and(|decay| power * decay.value() * (1.0 - 4e-16) <= tilt * side.sign())
        };
        if diverges(from, Side::Lower) || diverges(to, Side::Upper) {
            return T::constant(f64::INFINITY);
        }
        let Some((root, shift)) = law.root.tilted(power, tilt) else {
            return self.log_integral(from, to, power, tilt);
        };
        let tilted = Anchored::new(root, law.location + shift, (from.value(), to.value()));
        let apart = tilted.anchor - law.anchor;
        let rise = law.curve.rise(T::constant(apart));
        if rise.value() == f64::NEG_INFINITY {
            return rise;
        }
        Self::BuiltIn(tilted).log_mass(from, to) + rise * power + tilt * apart
    }
}

impl Law<f64> {
    /// The same shape, moved to have this slope at y.
    pub fn with_slope(&self, y: f64, slope: &Slope<f64>) -> Option<Self> {
        Some(match self {
            Self::BuiltIn(Anchored { root, .. }) => {
                Self::BuiltIn(Anchored::new(*root, y - root.locate(slope)?, (y, y)))
            }
            Self::User(law) => Self::User(law.clone().with_slope(law.family.usual_derived()?, y, slope.value)?),
        })
    }
}
