//! Quick integrals of a user's density, with their derivatives.
//!
//! A double exponential rule runs outwards from a point, so that a pole at an end of the support does no harm. It
//! declines what it cannot settle, and adaptive quadrature then takes over.

use super::functions::MOST_ROWS;
use super::member::{weighted_sum, Member};
use crate::formula::Quantity;
use crate::runtime::simd::dispatch;
use crate::special::lanes::{each, exp, exp_m1};
use crate::special::Real;
use std::sync::LazyLock;

/// The nodes are exp(t − e^−t) for t in this range, which takes them from 1e-13 to 70.
const SPAN: (f64, f64) = (-3.25, 4.25);
/// The steps in t number this many at first, and double so many times.
const STEPS: (usize, usize) = (60, 4);
/// From this doubling on, the nodes beyond this t run ever faster outwards, for a density that falls as a power of y.
const FAR_NODES: (usize, f64) = (2, 1.5);
/// The rule is accepted once half its nodes agree this well, as its own error is about the square of that. The
/// first is for a search.
const AGREEMENT: (f64, f64) = (2e-6, 2e-8);
/// The share of the integral that the last node may hold.
const LAST_SHARE: f64 = 1e-11;
/// The same in a search, where the density has stopped, so that no rule could reach further.
const STOPPED_SHARE: f64 = 1e-8;
/// With more than this in the last node that has a density, a finer rule would not help.
const STOPS_ABRUPTLY: f64 = 1e-5;
/// Nearer than this to an end, the distance from it has too few digits.
const END_ROUNDING: f64 = 1e-7;
/// A range as short as this has too few nodes that are further from its end.
const NEXT_TO_END: f64 = 1e-6;
/// A density that stops only this many of its widths out has faded in R's arithmetic, and not ended.
const FADED: f64 = 15.0;
/// The share by which two slopes of a line that is extended may differ.
const STRAIGHT: f64 = 1e-4;
/// The widest that an integrand is first taken to be.
const WIDEST: f64 = 3.0;

/// For each number of steps, the nodes and their weights.
static RULES: LazyLock<[[Vec<f64>; 2]; STEPS.1]> = LazyLock::new(|| {
    std::array::from_fn(|level| {
        let steps = STEPS.0 << level;
        let step = (SPAN.1 - SPAN.0) / steps as f64;
        let far = |t: f64| if level < FAR_NODES.0 { 0.0 } else { (t - FAR_NODES.1).exp() };
        let node = |t: f64| ((t - (-t).exp() + far(t)).exp(), 1.0 + (-t).exp() + far(t));
        let nodes = (0..=steps).map(|i| node(SPAN.0 + step * i as f64));
        <(Vec<f64>, Vec<f64>)>::into(nodes.map(|(node, rate)| (node, node * rate * step)).unzip())
    })
});

dispatch! {
    /// Distances from the start and the logs of their densities, on a way of this length, which may be infinite.
    fn lay_out(nodes: &[f64], width: f64, length: f64, distances: &mut [f64], logs: &mut [f64]) = lane_lay_out
}

#[inline(always)]
fn lane_lay_out<const FMA: bool>(nodes: &[f64], width: f64, length: f64, distances: &mut [f64], logs: &mut [f64]) {
    for ((distance, log), node) in distances.iter_mut().zip(logs).zip(nodes) {
        *log = -(width / length) * node;
        *distance = if length < f64::INFINITY { -length * exp_m1::<FMA>(*log) } else { width * node };
    }
}

dispatch! {
    fn exponentiate(logs: &mut [f64], peak: f64) = lane_exponentiate
}

#[inline(always)]
fn lane_exponentiate<const FMA: bool>(logs: &mut [f64], peak: f64) {
    each!(logs, |log| exp::<FMA>(log - peak));
}

/// The last node at which a log integrand can be believed, if it is a straight line from there on.
fn last_sound(nodes: &[f64], logs: &[f64], is_sound: impl Fn(usize) -> bool) -> Option<usize> {
    let last =
        (0..nodes.len()).take_while(|&i| is_sound(i)).last().filter(|&last| last > 1 && last + 1 < nodes.len())?;
    let slope = |i: usize| (logs[i] - logs[i - 1]) / (nodes[i] - nodes[i - 1]);
    (slope(last) < 0.0 && (slope(last) - slope(last - 1)).abs() < STRAIGHT * slope(last).abs()).then_some(last)
}

impl<T: Real> Member<T> {
    /// log ∫ exp(power·log density + tilt·y) from `start` to `end`, which may be the lower of the two.
    pub(super) fn outward(&self, start: T, end: T, power: f64, tilt: f64) -> Option<T> {
        let (from, sign) = (start.value(), (end.value() - start.value()).signum());
        let (length, (slope, bend)) = ((end.value() - from).abs(), self.slope_and_bend(from));
        if length == 0.0 {
            return Some(T::constant(f64::NEG_INFINITY));
        }
        // So near an end of the support, the density is a power of the distance from it.
        if length < NEXT_TO_END && [self.support.0, self.support.1].iter().any(|own| own.value() == end.value()) {
            let gap = (end - start).abs();
            let order = self.slope(start) * gap * (-sign * power) + 1.0;
            return Some(self.log_density(start) * power + start * tilt + (gap / order).ln())
                .filter(|log| !log.value().is_nan());
        }
        let steepness = (power * slope + tilt).abs() + (power * bend).abs().sqrt();
        let mut width = steepness.recip().min(WIDEST).min(length);
        let sizes = self.sizes(start.sensitivity() > 0.0 || end.sensitivity() > 0.0);
        let agreement = if self.is_trial { AGREEMENT.0 } else { AGREEMENT.1 };
        for [nodes, weights] in &*RULES {
            let count = nodes.len();
            let mut buffer = vec![0.0; (4 + sizes.count) * count];
            let (distances, rest) = buffer.split_at_mut(count);
            let (shares, rest) = rest.split_at_mut(count);
            let (y, rows) = rest.split_at_mut(count);
            lay_out(nodes, width, length, distances, shares);
            y.iter_mut().zip(&*distances).for_each(|(y, distance)| *y = from + sign * distance);
            self.fill(Quantity::Density, &sizes, y, rows);
            shares.iter_mut().zip(&*rows).zip(&*y).for_each(|((share, log), y)| *share += power * log + tilt * y);
            // Rounding spoils the last nodes before a pole, and R's 1 − exp(−x) fades into noise and then stops.
            let mut last = rows[..count].iter().rposition(|log| log.is_finite())?;
            let fades = !self.family.is_translated
                && sign < 0.0
                && last + 1 < count
                && distances[last] > FADED / slope.max(1.0);
            let sound = match length < f64::INFINITY {
                true => last_sound(nodes, shares, |i| length - distances[i] > END_ROUNDING)
                    .filter(|&i| (rows[i] - rows[i - 1]).abs() > STRAIGHT),
                false => last_sound(nodes, shares, |i| fades && distances[i] < 0.5 * distances[last]),
            };
            let beyond = |sound: usize, i: usize| (nodes[i] - nodes[sound]) / (nodes[sound] - nodes[sound - 1]);
            for (sound, i) in sound.into_iter().flat_map(|sound| (sound + 1..count).map(move |i| (sound, i))) {
                (shares[i], last) = (shares[sound] + beyond(sound, i) * (shares[sound] - shares[sound - 1]), i);
            }
            let peak = shares.iter().fold(f64::NEG_INFINITY, |peak, &log| if log > peak { log } else { peak });
            exponentiate(shares, peak);
            shares.iter_mut().zip(weights).for_each(|(share, weight)| *share *= weight);
            let (total, half): (f64, f64) = (shares.iter().sum(), shares.iter().step_by(2).sum());
            // A density that stops short of `end` may only have underflowed.
            let has_stopped = last + 1 < count;
            let most_last = if has_stopped && self.is_trial { STOPPED_SHARE } else { LAST_SHARE };
            if !((2.0 * half - total).abs() < agreement * total && shares[last] < most_last * total) {
                (shares[last] < STOPS_ABRUPTLY * total || !has_stopped).then_some(())?;
                width *= weighted_sum(shares, nodes) / total;
                continue;
            }
            // The slopes of the log density may have overflowed where it is negligible.
            shares
                .iter_mut()
                .for_each(|share| *share = if *share > f64::EPSILON * total { *share / total } else { 0.0 });
            for (sound, i) in sound.into_iter().flat_map(|sound| (sound + 1..count).map(move |i| (sound, i))) {
                let share = std::mem::take(&mut shares[i]);
                shares[sound] += share * (1.0 + beyond(sound, i));
                shares[sound - 1] -= share * beyond(sound, i);
            }
            let row = |i: usize| &rows[(i + 1) * count..][..count];
            let mut slopes = [0.0; MOST_ROWS];
            for i in (0..sizes.count).filter(|&i| sizes.all[i] != 0.0) {
                // A tail may fall so slowly that its slopes overflow where it still counts.
                slopes[i] = Some(power * weighted_sum(shares, row(i))).filter(|slope| slope.is_finite())?;
            }
            let by_parameters = self.chained(0.0, &sizes, T::constant(0.0), |i| slopes[i]);
            let value = by_parameters + (peak + (total * width).ln());
            if sizes.all[self.values.len()] == 0.0 {
                return Some(value);
            }
            // Each node keeps its share of the way as the ends move.
            let by_start = slopes[self.values.len()] + tilt;
            distances.iter_mut().zip(&*shares).for_each(|(distance, share)| *distance *= share / length);
            let by_length = power * weighted_sum(distances, row(self.values.len()))
                + tilt * distances.iter().sum::<f64>()
                + sign / length;
            return Some(value + start.map(0.0, by_start - by_length) + end.map(0.0, by_length));
        }
        None
    }

    /// log ∫ exp(power·log density + tilt·y) over a range within the support.
    pub fn quick_integral(&self, from: T, to: T, power: f64, tilt: f64) -> Option<T> {
        if self.family.has_humps {
            let (turns, nothing) =
                (self.bulk((from.value(), to.value())).ok()?.turns(), T::constant(f64::NEG_INFINITY));
            let at = |y: f64| [from, to].into_iter().find(|end| end.value() == y).unwrap_or(T::constant(y));
            let cuts: Vec<T> = [from].into_iter().chain(turns.into_iter().map(at)).chain([to]).collect();
            let mut slopes = (1..cuts.len()).step_by(2).flat_map(|peak| [(peak, peak - 1), (peak, peak + 1)]);
            return slopes.try_fold(nothing, |sum, (peak, foot)| {
                Some(sum.log_add(self.outward(cuts[peak], cuts[foot], power, tilt)?))
            });
        }
        // The losses lie about zero, and so does the mass of any member that fits them.
        let is_threshold = |end: T, edge: T| end.value() != edge.value();
        match (is_threshold(from, self.support.0), is_threshold(to, self.support.1)) {
            (true, _) if from.value() >= 0.0 => self.outward(from, to, power, tilt),
            (_, true) if to.value() <= 0.0 => self.outward(to, from, power, tilt),
            _ => {
                let is_inside = from.value() < 0.0 && to.value() > 0.0;
                let middle =
                    T::constant(if is_inside { 0.0 } else { self.bulk((from.value(), to.value())).ok()?.centre() });
                Some(self.outward(middle, from, power, tilt)?.log_add(self.outward(middle, to, power, tilt)?))
            }
        }
    }
}
