//! The one pass over the data that gives an objective's value and gradient.

use super::{Bend, Curve};
use crate::runtime::simd::dispatch;
use crate::special::lanes::{exp_m1, limit, ln_1p, mul_add};
use crate::special::Real;

const BLOCK: usize = 64;
const LANES: usize = 8;

/// Log losses with their weights.
#[derive(Clone, Copy)]
pub struct Points<'a> {
    pub y: &'a [f64],
    pub weights: &'a [f64],
}

impl Points<'_> {
    pub fn slice(&self, from: usize, to: usize) -> Self {
        Self { y: &self.y[from..to], weights: &self.weights[from..to] }
    }
}

/// Multiplies each weight by f^exponent, where log f = rise + offset − y.
#[derive(Clone, Copy)]
pub struct Power {
    pub exponent: f64,
    pub offset: f64,
}

/// Weighted sums of 1, d, K, ∂K/∂a and ∂K/∂b; and Σ w·(f^exponent − 1) under a `Power`.
#[derive(Clone, Copy, Default)]
pub struct Sums([f64; 6]);

impl Sums {
    pub fn weight(&self) -> f64 {
        self.0[0]
    }

    pub fn power_excess(&self) -> f64 {
        self.0[5]
    }

    /// The weighted sum of the curve's rise.
    pub fn rise<T: Real>(&self, curve: &Curve<T>) -> T {
        let [_, d, k, by_a, by_b, _] = self.0;
        curve.linear * d - curve.bend * T::chain(k, [(curve.a, by_a), (curve.b, by_b)])
    }
}

dispatch! {
    fn sums(curve: &Curve<f64>, anchor: f64, points: Points, power: Option<Power>) -> Sums = lane_sums
}

dispatch! {
    fn square_sums(anchor: f64, points: Points) -> Sums = lane_square_sums
}

dispatch! {
    fn exponential_sums(rate: f64, anchor: f64, points: Points) -> Sums = lane_exponential_sums
}

dispatch! {
    fn softplus_sums(a: f64, b: f64, anchor: f64, points: Points) -> Sums = lane_softplus_sums
}

impl<T: Real> Curve<T> {
    pub fn sums(&self, anchor: f64, points: Points, power: Option<Power>) -> Sums {
        match (self.kind, power) {
            (Bend::Square, None) => square_sums(anchor, points),
            (Bend::Exponential, None) => exponential_sums(self.a.value(), anchor, points),
            (Bend::Softplus, None) => softplus_sums(self.a.value(), self.b.value(), anchor, points),
            _ => sums(&self.values(), anchor, points, power),
        }
    }
}

#[inline(always)]
fn add_products(total: &mut [f64; LANES], a: &[f64], b: &[f64]) {
    for (a, b) in a.chunks_exact(LANES).zip(b.chunks_exact(LANES)) {
        for lane in 0..LANES {
            total[lane] += a[lane] * b[lane];
        }
    }
}

/// A lognormal or Pareto piece needs no buffers. Unlike prefix sums, this cannot cancel.
#[inline(always)]
fn lane_square_sums<const FMA: bool>(anchor: f64, points: Points) -> Sums {
    let [mut weight, mut first, mut second] = [[0.0; LANES]; 3];
    let (y, weights) = (points.y.chunks_exact(LANES), points.weights.chunks_exact(LANES));
    let mut rest = [0.0; 3];
    for (y, w) in y.remainder().iter().zip(weights.remainder()) {
        let d = y - anchor;
        rest = [rest[0] + w, rest[1] + w * d, rest[2] + w * d * d];
    }
    for (y, w) in y.zip(weights) {
        for lane in 0..LANES {
            let d = y[lane] - anchor;
            weight[lane] += w[lane];
            first[lane] += w[lane] * d;
            second[lane] = mul_add::<FMA>(w[lane] * d, d, second[lane]);
        }
    }
    Sums([across(weight) + rest[0], across(first) + rest[1], across(second) + rest[2], 0.0, 0.0, 0.0])
}

/// The Weibull, the gamma and their kin need one exponential, and so one buffer.
#[inline(always)]
fn lane_exponential_sums<const FMA: bool>(rate: f64, anchor: f64, points: Points) -> Sums {
    let (whole, last_y, last_weights) = padded(anchor, points);
    let [mut weight, mut first, mut k, mut by_rate] = [[0.0; LANES]; 4];
    let mut buffer = [0.0; BLOCK];
    let blocks = points.y[..whole].chunks(BLOCK).zip(points.weights[..whole].chunks(BLOCK));
    for (y, weights) in blocks.chain([(&last_y[..], &last_weights[..])]) {
        for (e, y) in buffer.iter_mut().zip(y) {
            *e = exp_m1::<FMA>(rate * (y - anchor));
        }
        for ((y, w), e) in y.chunks_exact(LANES).zip(weights.chunks_exact(LANES)).zip(buffer.chunks_exact(LANES)) {
            for lane in 0..LANES {
                let moment = w[lane] * (y[lane] - anchor);
                weight[lane] += w[lane];
                first[lane] += moment;
                k[lane] = mul_add::<FMA>(w[lane], e[lane], k[lane]);
                by_rate[lane] = mul_add::<FMA>(moment, e[lane] + 1.0, by_rate[lane]);
            }
        }
    }
    Sums([across(weight), across(first), across(k), across(by_rate), 0.0, 0.0])
}

/// The Burr and its kin take most of a search's time, so they too have a loop of their own.
#[inline(always)]
fn lane_softplus_sums<const FMA: bool>(a: f64, b: f64, anchor: f64, points: Points) -> Sums {
    let (whole, last_y, last_weights) = padded(anchor, points);
    let [mut weight, mut first, mut k, mut by_a, mut by_b] = [[0.0; LANES]; 5];
    let [mut rises, mut logs] = [[0.0; BLOCK]; 2];
    let blocks = points.y[..whole].chunks(BLOCK).zip(points.weights[..whole].chunks(BLOCK));
    for (y, weights) in blocks.chain([(&last_y[..], &last_weights[..])]) {
        for (e, y) in rises.iter_mut().zip(y) {
            *e = exp_m1::<FMA>(limit(a * (y - anchor), -650.0, 650.0));
        }
        for (log, e) in logs.iter_mut().zip(&rises[..y.len()]) {
            *log = ln_1p::<FMA>(b * e);
        }
        let found = rises.chunks_exact(LANES).zip(logs.chunks_exact(LANES));
        for ((y, w), (e, log)) in y.chunks_exact(LANES).zip(weights.chunks_exact(LANES)).zip(found) {
            for lane in 0..LANES {
                let (d, share) = (y[lane] - anchor, w[lane] / (1.0 + b * e[lane]));
                weight[lane] += w[lane];
                first[lane] = mul_add::<FMA>(w[lane], d, first[lane]);
                k[lane] = mul_add::<FMA>(w[lane], log[lane] + limit(a * d - 650.0, 0.0, f64::INFINITY), k[lane]);
                by_a[lane] = mul_add::<FMA>(d, b * (e[lane] + 1.0) * share, by_a[lane]);
                by_b[lane] = mul_add::<FMA>(e[lane], share, by_b[lane]);
            }
        }
    }
    Sums([across(weight), across(first), across(k), across(by_a), across(by_b), 0.0])
}

/// How many points fill whole vectors, and the rest among weightless points at the anchor.
#[inline(always)]
fn padded(anchor: f64, points: Points) -> (usize, [f64; LANES], [f64; LANES]) {
    let whole = points.y.len() / LANES * LANES;
    let (mut y, mut weights) = ([anchor; LANES], [0.0; LANES]);
    for (lane, i) in (whole..points.y.len()).enumerate() {
        (y[lane], weights[lane]) = (points.y[i], points.weights[i]);
    }
    (whole, y, weights)
}

/// Adds in pairs, which is a shorter chain than one by one.
#[inline(always)]
fn across(lanes: [f64; LANES]) -> f64 {
    ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) + ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]))
}

#[inline(always)]
fn lane_sums<const FMA: bool>(curve: &Curve<f64>, anchor: f64, points: Points, power: Option<Power>) -> Sums {
    let mut totals = [[0.0; LANES]; 6];
    let [mut d, mut w, mut k, mut by_a, mut by_b, mut excess] = [[0.0; BLOCK]; 6];
    for (y, weights) in points.y.chunks(BLOCK).zip(points.weights.chunks(BLOCK)) {
        // Padding with weightless points at the anchor leaves no scalar remainder.
        let n = y.len().next_multiple_of(LANES).min(BLOCK);
        d[n - LANES..n].fill(0.0);
        w[n - LANES..n].fill(0.0);
        for ((d, w), (y, weight)) in d.iter_mut().zip(&mut w).zip(y.iter().zip(weights)) {
            (*d, *w) = (y - anchor, *weight);
        }
        curve.lane_bends::<FMA, true>(&d[..n], [&mut k, &mut by_a, &mut by_b]);
        if let Some(Power { exponent, offset }) = power {
            for i in 0..n {
                let log_density = (curve.linear - 1.0) * d[i] - curve.bend * k[i] + (offset - anchor);
                // A loss of density zero has no influence, even where K overflowed.
                let alive = exponent * log_density > -37.0;
                excess[i] = if alive { exp_m1::<FMA>(exponent * log_density) } else { -1.0 };
                (k[i], by_a[i], by_b[i]) = if alive { (k[i], by_a[i], by_b[i]) } else { (0.0, 0.0, 0.0) };
            }
            add_products(&mut totals[5], &w[..n], &excess);
            for i in 0..n {
                w[i] *= 1.0 + excess[i];
            }
        }
        for (total, feature) in totals.iter_mut().zip([&[1.0; BLOCK], &d, &k, &by_a, &by_b]) {
            add_products(total, &w[..n], feature);
        }
    }
    Sums(totals.map(across))
}
