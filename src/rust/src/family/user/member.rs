//! One distribution of a user's family, seen on the scale y = log(x/unit).

use super::bulk::{Bulk, Lack};
use super::family::UserFamily;
use super::functions::{MOST_PARAMETERS, MOST_ROWS};
use crate::family::{Points, Power};
use crate::formula::Quantity;
use crate::runtime::simd::dispatch;
use crate::special::lanes::exp_m1;
use crate::special::Real;
use std::sync::Arc;

/// The losses whose derivatives are held at once.
const BATCH: usize = 4096;
/// The share of a log amount by which rounding may have moved it across an end.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// The least size on which a parameter without bounds is taken to vary.
const LEAST_SIZE: f64 = 0.01;
const LANES: usize = 8;

#[derive(Clone)]
pub struct Member<T> {
    pub family: Arc<UserFamily>,
    /// A family with a scale has them in the unit of the losses, so that nothing depends on the currency.
    pub values: Vec<T>,
    /// The log of the unit, in the user's own money.
    pub(super) log_unit: f64,
    /// The functions are given the log amount y + `offset`.
    pub offset: f64,
    /// The known ends of the support.
    pub support: (T, T),
    /// The ends of the piece, at which the functions are read from within.
    pub(super) range: (f64, f64),
    /// Whether it is one of the many that a search tries, so that a slow integral is not worth its time.
    pub(super) is_trial: bool,
    /// The y of a smooth join, with the slope and the bend that solving it has shown.
    pub(super) at_join: Option<(f64, (f64, f64))>,
}

/// The scale on which each parameter and then y varies, which is zero for one that does not.
pub(super) struct Sizes {
    pub all: [f64; MOST_PARAMETERS + 1],
    pub count: usize,
}

impl Sizes {
    pub const NONE: Self = Self { all: [0.0; MOST_PARAMETERS + 1], count: 0 };
}

impl<T: Real> Member<T> {
    /// `is_in_unit` says whether the values are for losses in that unit, or else in the user's own money.
    pub fn new(family: &Arc<UserFamily>, values: Vec<T>, log_unit: f64, is_in_unit: bool) -> Self {
        let (offset, range) = (if is_in_unit { 0.0 } else { log_unit }, (f64::NEG_INFINITY, f64::INFINITY));
        let support = (T::constant(range.0), T::constant(range.1));
        let (family, is_trial) = (Arc::clone(family), T::TRACKED);
        let mut member = Self { family, values, log_unit, offset, support, range, is_trial, at_join: None };
        member.follow_values();
        member
    }

    pub fn within(self, range: (f64, f64)) -> Self {
        Self { range, ..self }
    }

    pub fn on_trial(self, is_trial: bool) -> Self {
        Self { is_trial: is_trial || self.is_trial, ..self }
    }

    /// Multiplies every loss by e^`by`, if the family has a scale.
    pub fn stretch(&mut self, by: T) {
        self.family.stretch.iter().for_each(|stretch| stretch.apply(&mut self.values, by));
        self.follow_values();
    }

    pub fn set(&mut self, parameter: usize, value: T) {
        self.values[parameter] = value;
        self.follow_values();
    }

    fn follow_values(&mut self) {
        self.at_join = None;
        let [lower, upper] = &self.family.edges;
        lower.iter().for_each(|edge| self.support.0 = edge.at(&self.values) - self.offset);
        upper.iter().for_each(|edge| self.support.1 = edge.at(&self.values) - self.offset);
    }

    /// The values in the user's own money.
    pub fn public(&self) -> Vec<T> {
        let mut values = self.values.clone();
        self.family.stretch.iter().for_each(|own| own.apply(&mut values, T::constant(self.log_unit - self.offset)));
        values
    }

    pub fn plain(&self) -> Member<f64> {
        let Self { log_unit, offset, range, is_trial, at_join, .. } = *self;
        let values = self.values.iter().map(|value| value.value()).collect();
        let support = (self.support.0.value(), self.support.1.value());
        Member { family: Arc::clone(&self.family), values, log_unit, offset, support, range, is_trial, at_join }
    }

    /// How far a parameter has risen from the origin of its axis, in that axis's coordinate.
    pub fn departure(&self, parameter: usize) -> f64 {
        let (axis, value) = (self.family.axes[parameter], self.values[parameter].value());
        axis.unbound(value).abs().copysign(value - axis.bound(0.0))
    }

    /// How far a parameter is from its bounds.
    pub(super) fn size_of(&self, parameter: usize) -> f64 {
        let (value, (lower, upper)) = (self.values[parameter].value(), self.family.axes[parameter].range());
        Some((value - lower).min(upper - value)).filter(|size| size.is_finite()).unwrap_or(value.abs().max(LEAST_SIZE))
    }

    pub(super) fn sizes(&self, in_y: bool) -> Sizes {
        if !T::TRACKED {
            return Sizes::NONE;
        }
        let mut sizes = Sizes { count: self.values.len() + 1, ..Sizes::NONE };
        for (i, value) in self.values.iter().enumerate() {
            sizes.all[i] = value.sensitivity().min(self.size_of(i).abs());
        }
        sizes.all[self.values.len()] = f64::from(in_y);
        sizes
    }

    /// The log amount at which the functions are asked about y.
    fn inward(&self, y: f64) -> f64 {
        let (z, lower, upper) = (y + self.offset, self.support.0.value(), self.support.1.value());
        let margin = ROUNDING * (1.0 + z.abs());
        if (y - lower).abs() < margin || y == self.range.0 {
            z + 2.0 * margin
        } else if (y - upper).abs() < margin || y == self.range.1 {
            z - 2.0 * margin
        } else {
            z
        }
    }

    fn is_outside(&self, z: f64) -> bool {
        z - self.offset < self.support.0.value() || z - self.offset > self.support.1.value()
    }

    /// As `Functions::evaluate`. A density that is undefined or has a pole counts as zero.
    pub(super) fn fill(&self, quantity: Quantity, sizes: &Sizes, y: &[f64], rows: &mut [f64]) {
        let mut values = [0.0; MOST_PARAMETERS];
        values.iter_mut().zip(&self.values).for_each(|(slot, value)| *slot = value.value());
        let (values, sizes) = (&values[..self.values.len()], &sizes.all[..sizes.count]);
        let has_ends = self.support.0.value() > f64::NEG_INFINITY || self.support.1.value() < f64::INFINITY;
        let (one, many): ([f64; 1], Vec<f64>);
        let z: &[f64] = match *y {
            [y] => {
                one = [if y.is_finite() { self.inward(y) } else { y }];
                &one
            }
            _ if !has_ends && self.offset == 0.0 => y,
            _ => {
                many = y.iter().map(|&y| if has_ends { self.inward(y) } else { y + self.offset }).collect();
                &many
            }
        };
        self.family.functions.evaluate(quantity, values, sizes, z, rows);
        let found = &mut rows[..y.len()];
        let none = if quantity == Quantity::Density { f64::NEG_INFINITY } else { f64::NAN };
        found.iter_mut().for_each(|own| *own = if *own < f64::INFINITY { *own } else { none });
        if has_ends {
            found.iter_mut().zip(z).filter(|(_, &z)| self.is_outside(z)).for_each(|(own, _)| *own = none);
        }
    }

    /// A number with this value, whose derivative in each variable that varies is `slope` of its place.
    pub(super) fn chained(&self, value: f64, sizes: &Sizes, y: T, slope: impl Fn(usize) -> f64) -> T {
        let variables = self.values.iter().chain([&y]).enumerate().take(sizes.count);
        T::chain(
            value,
            variables.filter(|&(i, _)| sizes.all[i] != 0.0 && value.is_finite()).map(|(i, &own)| (own, slope(i))),
        )
    }

    pub(super) fn at(&self, quantity: Quantity, y: T) -> T {
        let (sizes, mut rows) = (self.sizes(y.sensitivity() > 0.0), [0.0; MOST_ROWS]);
        self.fill(quantity, &sizes, &[y.value()], &mut rows);
        self.chained(rows[0], &sizes, y, |i| rows[i + 1])
    }

    pub fn log_density(&self, y: T) -> T {
        self.at(Quantity::Density, y)
    }

    /// The slope of the log density.
    pub fn slope(&self, y: T) -> T {
        self.at(Quantity::Slope, y)
    }

    /// The first and second derivatives of the log density.
    pub fn slope_and_bend(&self, y: f64) -> (f64, f64) {
        if let Some((_, known)) = self.at_join.filter(|own| own.0 == y) {
            return known;
        }
        let (count, mut rows) = (self.values.len(), [0.0; MOST_ROWS]);
        let mut sizes = Sizes { count: count + 1, ..Sizes::NONE };
        sizes.all[count] = 1.0;
        self.fill(Quantity::Slope, &sizes, &[y], &mut rows);
        (rows[0], rows[count + 1])
    }

    /// Replaces each y by the log density there.
    pub fn log_densities(&self, y: &mut [f64]) {
        let at = y.to_vec();
        at.chunks(BATCH)
            .zip(y.chunks_mut(BATCH))
            .for_each(|(at, logs)| self.fill(Quantity::Density, &Sizes::NONE, at, logs));
    }

    /// The same with derivatives.
    pub fn tracked_log_densities(&self, y: &mut [T]) {
        self.at_each(Quantity::Density, y);
    }

    pub(super) fn at_each(&self, quantity: Quantity, y: &mut [T]) {
        let sizes = self.sizes(y.iter().any(|y| y.sensitivity() > 0.0));
        let mut rows = vec![0.0; (1 + sizes.count) * y.len().min(BATCH)];
        for batch in y.chunks_mut(BATCH) {
            let (count, at): (_, Vec<f64>) = (batch.len(), batch.iter().map(|y| y.value()).collect());
            self.fill(quantity, &sizes, &at, &mut rows);
            for (column, y) in batch.iter_mut().enumerate() {
                *y = self.chained(rows[column], &sizes, *y, |i| rows[(i + 1) * count + column]);
            }
        }
    }

    /// Σw, Σw·log density and Σw₀·(f^exponent − 1), with the weights changed by any `power`.
    pub fn sums(&self, points: Points, power: Option<Power>) -> (f64, T, f64) {
        let (sizes, mut totals, mut weight, mut excess) = (self.sizes(false), [0.0; MOST_ROWS], 0.0, 0.0);
        let mut buffer = vec![0.0; (2 + sizes.count) * points.y.len().min(BATCH)];
        for (y, mut weights) in points.y.chunks(BATCH).zip(points.weights.chunks(BATCH)) {
            let (changed, rows) = buffer.split_at_mut(y.len());
            self.fill(Quantity::Density, &sizes, y, rows);
            if let Some(power) = power {
                power_excesses(power, y, rows, changed);
                excess += weighted_sum(weights, changed);
                changed.iter_mut().zip(weights).for_each(|(own, weight)| *own = weight * (1.0 + *own));
                weights = changed;
            }
            weight += weights.iter().sum::<f64>();
            for (i, row) in rows.chunks(y.len()).take(1 + sizes.count).enumerate() {
                totals[i] += if i == 0 || sizes.all[i - 1] != 0.0 { weighted_sum(weights, row) } else { 0.0 };
            }
        }
        (weight, self.chained(totals[0], &sizes, T::constant(0.0), |i| totals[i + 1]), excess)
    }

    /// Points near which the mass may lie: where the scale says, and at each parameter as an amount or its log.
    pub(super) fn hints(&self) -> Vec<f64> {
        let values: Vec<f64> = self.values.iter().map(|value| value.value()).collect();
        let pairs = values.windows(2).flat_map(|pair| [0.5 * (pair[0] + pair[1]), pair[0] + 0.5 * pair[1]]);
        let amounts =
            values.iter().copied().chain(pairs).flat_map(|x| [x.ln(), -x.ln(), x]).filter(|z| z.abs() < 700.0);
        let first = self.family.log_size(&values).map_or(0.0, |size| size - self.offset);
        [first].into_iter().chain(amounts.map(|z| z - self.offset)).collect()
    }

    /// Where the mass within `range` lies.
    pub(super) fn bulk(&self, range: (f64, f64)) -> Result<Bulk, Lack> {
        let range = (range.0.max(self.support.0.value()), range.1.min(self.support.1.value()));
        (range.0 < range.1).then_some(()).ok_or(Lack::NoMass)?;
        Bulk::find(&|y| self.log_densities(y), range, &self.hints())
    }

    /// Whether the density is anywhere positive within `range`.
    pub fn has_mass(&self, range: (f64, f64)) -> bool {
        self.bulk(range).err() != Some(Lack::NoMass)
    }
}

/// What has no weight adds nothing, even if it is not finite.
pub(super) fn weighted_sum(weights: &[f64], values: &[f64]) -> f64 {
    // That test keeps a loop from being vectorised, and is seldom needed.
    Some(sum_in_lanes(weights, values, |(weight, value)| weight * value)).filter(|sum| !sum.is_nan()).unwrap_or_else(
        || sum_in_lanes(weights, values, |(&weight, value)| if weight == 0.0 { 0.0 } else { weight * value }),
    )
}

#[inline(always)]
fn sum_in_lanes(weights: &[f64], values: &[f64], term: impl Fn((&f64, &f64)) -> f64 + Copy) -> f64 {
    let (weights, values, mut lanes) = (weights.chunks_exact(LANES), values.chunks_exact(LANES), [0.0; LANES]);
    let rest: f64 = weights.remainder().iter().zip(values.remainder()).map(term).sum();
    for (weights, values) in weights.zip(values) {
        (0..LANES).for_each(|lane| lanes[lane] += term((&weights[lane], &values[lane])));
    }
    lanes.iter().sum::<f64>() + rest
}

dispatch! {
    /// f^exponent − 1 for each log density of y.
    fn power_excesses(power: Power, y: &[f64], logs: &[f64], found: &mut [f64]) = lane_power_excesses
}

#[inline(always)]
fn lane_power_excesses<const FMA: bool>(power: Power, y: &[f64], logs: &[f64], found: &mut [f64]) {
    for ((slot, y), log) in found.iter_mut().zip(y).zip(logs) {
        *slot = exp_m1::<FMA>(power.exponent * (log + power.offset - y));
    }
}
