//! Σ w·log P(beyond y) over points that are visited from the far tail inwards.
//!
//! Each tail is the one before plus the integral of the density over the gap, which vector loops give in a
//! fraction of the time of an incomplete beta function. The gradient then takes one pass backwards.

use crate::composite::{Composite, Law, Piece};
use crate::family::{Bend, Curve, Points};
use crate::runtime::simd::dispatch;
use crate::special::lanes::{each, exp};
use crate::special::{legendre, Real};
use std::array::from_fn;

/// The Gauss points of a gap. One is its middle, and with its end they fill two vectors.
const ORDER: usize = 7;
const SLOTS: usize = ORDER + 1;
/// Gaps that go through the vector loops at once.
const BATCH: usize = 12;
/// The error that a gap may add to a log tail.
const TOLERANCE: f64 = 1e-13;
/// A gap with a larger relative error is not crossed, however little it seems to hold.
const LARGEST_GAP_ERROR: f64 = 0.1;
/// A smaller tail is near underflow, so it is left in log space.
const LEAST_TAIL: f64 = 1e-250;

struct Stop<T> {
    y: f64,
    weight: f64,
    log_density: f64,
    tail: f64,
    log_tail: f64,
    source: Source<T>,
}

enum Source<T> {
    /// The family's own log tail.
    Exact(T),
    /// The Gauss points of the gap from the stop before, and the probability that each stands for.
    Gap { y: [f64; ORDER], masses: [f64; ORDER] },
}

pub struct Sweep<'a, T, F> {
    composite: &'a Composite<T>,
    log_tail: F,
    stops: Vec<Stop<T>>,
}

dispatch! {
    fn exponentiate(values: &mut [f64]) = lane_exponentiate
}

#[inline(always)]
fn lane_exponentiate<const FMA: bool>(values: &mut [f64]) {
    each!(values, |x| exp::<FMA>(x));
}

/// The rule's relative error on a gap, from the log density at its start, middle and end. That is concave, so
/// these bound it throughout. `turns` is the gap's width over the distance in which the curvature changes.
fn gauss_error([start, middle, end]: [f64; 3], turns: f64) -> f64 {
    // At about these values the remainder term reaches one: for e^x, for e^(−x²), and for the poles of log(1 + e^x).
    const CLIMB: f64 = 20.0;
    const SAG: f64 = 20.0;
    const TURNS: f64 = 12.0;
    let sag = (2.0 * middle - start - end).abs();
    let reach = (end - start).abs() / CLIMB + (sag / SAG).sqrt();
    reach.powi(2 * ORDER as i32) + sag * (reach + turns / TURNS).min(1.0).powi(2 * ORDER as i32)
}

/// One over the distance in which a curve's curvature changes. None where it has a pole on the real line.
fn turning_rate(curve: &Curve<f64>) -> Option<f64> {
    match curve.kind {
        Bend::Square => Some(0.0),
        Bend::Cosh => Some(1.0),
        Bend::Exponential | Bend::Softplus => Some(curve.a.abs()),
        Bend::Excess => None,
    }
}

impl<'a, T: Real, F: Fn(f64) -> T> Sweep<'a, T, F> {
    /// `log_tail` is the composite's own, for the first point of a piece and for gaps that the rule cannot cross.
    pub fn new(composite: &'a Composite<T>, log_tail: F) -> Self {
        Self { composite, log_tail, stops: Vec::with_capacity(4 * BATCH) }
    }

    /// Goes on through these points, each a y with its weight.
    pub fn visit(&mut self, points: &[(f64, f64)]) {
        let composite = self.composite;
        for run in points.chunk_by(|a, b| std::ptr::eq(composite.piece_at(a.0), composite.piece_at(b.0))) {
            let piece = composite.piece_at(run[0].0);
            let curve = match &piece.law {
                Law::BuiltIn(law) if composite.is_end_to_end() => Some(law.curve.values()),
                _ => None,
            };
            match curve.and_then(|curve| Some((curve, turning_rate(&curve)?))) {
                Some((curve, rate)) => run.chunks(BATCH).for_each(|batch| self.integrate(piece, &curve, rate, batch)),
                None => run.iter().for_each(|&point| self.restart(point, f64::NAN)),
            }
        }
    }

    fn restart(&mut self, (y, weight): (f64, f64), log_density: f64) {
        let exact = (self.log_tail)(y);
        let (log_tail, source) = (exact.value(), Source::Exact(exact));
        self.stops.push(Stop { y, weight, log_density, tail: log_tail.exp(), log_tail, source });
    }

    fn integrate(&mut self, piece: &Piece<T>, curve: &Curve<f64>, turning_rate: f64, batch: &[(f64, f64)]) {
        let (rule, anchor, count) = (legendre::rule::<ORDER>(), piece.law.anchor(), batch.len() * SLOTS);
        let mut places = [0.0; BATCH * SLOTS];
        let mut from = self.stops.last().map_or(batch[0].0, |last| last.y);
        for (slots, &(to, _)) in places.chunks_exact_mut(SLOTS).zip(batch) {
            slots
                .copy_from_slice(&from_fn::<_, SLOTS, _>(|i| rule.get(i).map_or(to, |own| from + (to - from) * own.0)));
            from = to;
        }
        let mut logs = places.map(|y| y - anchor);
        curve.rises(&mut logs[..count]);
        each!(logs[..count], |rise| rise + piece.height.value());
        let mut densities = logs;
        exponentiate(&mut densities[..count]);

        let is_inside = |y: f64| piece.lower.value() < y && y < piece.upper.value();
        for (at, &(y, weight)) in (0..).step_by(SLOTS).zip(batch) {
            let log_density = logs[at + ORDER];
            let last = self.stops.last().filter(|last| is_inside(last.y) && is_inside(y) && last.tail > LEAST_TAIL);
            let crossed = last.and_then(|last| {
                let width = (y - last.y).abs();
                let masses: [f64; ORDER] = from_fn(|i| densities[at + i] * rule[i].1 * width);
                let tail = last.tail + masses.iter().sum::<f64>();
                let profile = [last.log_density, logs[at + ORDER / 2], log_density];
                let error = gauss_error(profile, width * turning_rate);
                let is_sound = error < LARGEST_GAP_ERROR && error * (tail - last.tail) <= TOLERANCE * tail;
                let source = Source::Gap { y: from_fn(|i| places[at + i]), masses };
                is_sound.then(|| Stop { y, weight, log_density, tail, log_tail: tail.ln(), source })
            });
            match crossed {
                Some(stop) => self.stops.push(stop),
                None => self.restart((y, weight), log_density),
            }
        }
    }

    /// The log tails at the last `N` points.
    pub fn latest<const N: usize>(&self) -> [f64; N] {
        from_fn(|i| self.stops[self.stops.len() - N + i].log_tail)
    }

    /// Takes back the last points.
    pub fn retreat(&mut self, count: usize) {
        self.stops.truncate(self.stops.len() - count);
    }

    pub fn total(&self) -> T {
        let value = self.stops.iter().map(|stop| stop.weight * stop.log_tail).sum();
        if !T::TRACKED {
            return T::constant(value);
        }
        let mut slopes = T::constant(0.0);
        let [mut places, mut weights] = from_fn(|_| Vec::with_capacity(ORDER * self.stops.len()));
        // The derivative of the sum in the tail at this stop, through the later stops that build on it.
        let mut pull = 0.0;
        let piece_of = |stop: &Stop<T>| self.composite.piece_at(stop.y);
        for run in self.stops.chunk_by(|a, b| std::ptr::eq(piece_of(a), piece_of(b))) {
            for stop in run.iter().rev() {
                match &stop.source {
                    Source::Exact(log_tail) => {
                        slopes = slopes + *log_tail * (stop.weight + std::mem::take(&mut pull) * stop.tail);
                    }
                    Source::Gap { y, masses } => {
                        pull += stop.weight / stop.tail;
                        places.extend(y);
                        weights.extend(masses.map(|mass| mass * pull));
                    }
                }
            }
            if !places.is_empty() {
                let piece = piece_of(&run[0]);
                let totals = piece.law.totals(Points { y: &places, weights: &weights }, None, None);
                slopes = slopes + totals.rise + piece.height * totals.weight;
                places.clear();
                weights.clear();
            }
        }
        slopes.map(value, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::composite::examples::models;
    use crate::composite::Frame;
    use crate::family::Unit;
    use crate::special::{Dual, Side};

    /// The families' own tails owe nothing to quadrature. Powers of the parameters make pieces sharp and flat.
    #[test]
    fn a_sweep_gives_the_families_own_tails_and_their_slopes() {
        let frame = Frame::plain(Unit(1.0));
        let mut crossed = 0;
        for ((name, model, values), power) in models().iter().flat_map(|own| [1, 3, 6].map(|power| (own, power))) {
            let values: Vec<f64> = values.iter().map(|value| value.powi(power)).collect();
            let Ok(working) = model.working(&values, frame.unit) else { continue };
            let duals: Vec<Dual<8>> = working.iter().enumerate().map(|(i, &own)| Dual::variable(own, i)).collect();
            let Ok(composite) = model.assemble(&duals, &frame) else { continue };
            for side in [Side::Lower, Side::Upper] {
                let log_tail = composite.log_tails(side);
                let uneven = (0..40).map(|i| side.sign() * (3.0 - (f64::from(i) / 21.0).powi(3)));
                let points: Vec<_> = uneven.filter(|&y| log_tail(y).value > -1e3).map(|y| (y, y.cos())).collect();
                let mut sweep = Sweep::new(&composite, &log_tail);
                sweep.visit(&points);
                for stop in &sweep.stops {
                    let own = log_tail(stop.y).value;
                    assert!((stop.log_tail - own).abs() < 1e-11 * (1.0 - own), "{name}: {} {own}", stop.log_tail);
                    crossed += usize::from(matches!(stop.source, Source::Gap { .. }));
                }
                let direct = points.iter().fold(Dual::constant(0.0), |sum, &(y, weight)| sum + log_tail(y) * weight);
                let miss = (sweep.total() - direct).sensitivity();
                assert!(miss < 1e-8 * (1.0 + direct.sensitivity()), "{name}: {miss} in {direct:?}");
            }
        }
        assert!(crossed > 20_000, "{crossed}");
    }
}
