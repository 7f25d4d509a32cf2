//! The rise g(z₀ + d) − g(z₀) of a log density from a point z₀, as linear·d − bend·K(d).
//!
//! Near a limit of the parameters g itself is huge, and only this form keeps its digits.

use crate::runtime::simd::dispatch;
use crate::special::lanes::{exp_m1, limit, ln_1p};
use crate::special::Real;

/// The function K, with constants a and b.
#[derive(Clone, Copy, Debug)]
pub enum Bend {
    /// d²
    Square,
    /// expm1(a·d)
    Exponential,
    /// log1p(b·expm1(a·d))
    Softplus,
    /// a·expm1(d) + b·expm1(−d)
    Cosh,
    /// log1p(a·b·expm1(d))/a
    Excess,
}

#[derive(Clone, Copy)]
pub struct Curve<T> {
    pub linear: T,
    pub bend: T,
    pub kind: Bend,
    pub a: T,
    pub b: T,
}

/// log1p(a·x)/a, also at and near a = 0.
pub fn shifted_log<T: Real>(a: T, x: T) -> T {
    let q = a * x;
    if a.value() == 0.0 && !x.value().is_finite() {
        x
    } else if q.value().abs() < 1e-5 {
        x * (q * (q / 3.0 - 0.5) + 1.0)
    } else {
        q.ln_1p() / a
    }
}

impl<T: Real> Curve<T> {
    pub fn new(kind: Bend, linear: T, bend: T) -> Self {
        Self { linear, bend, kind, a: T::constant(0.0), b: T::constant(0.0) }
    }

    pub fn values(&self) -> Curve<f64> {
        Curve {
            linear: self.linear.value(),
            bend: self.bend.value(),
            kind: self.kind,
            a: self.a.value(),
            b: self.b.value(),
        }
    }

    /// Minus the second derivative of the rise at d = 0.
    pub fn sharpness(&self) -> T {
        let (a, b) = (self.a, self.b);
        let second = match self.kind {
            Bend::Square => T::constant(2.0),
            Bend::Exponential => a * a,
            Bend::Softplus => a * a * b * (-b + 1.0),
            Bend::Cosh => a + b,
            Bend::Excess => b * (-(a * b) + 1.0),
        };
        self.bend * second
    }

    pub fn rise(&self, d: T) -> T {
        let (a, b) = (self.a, self.b);
        let k = match self.kind {
            Bend::Square => d * d,
            Bend::Exponential => (a * d).exp_m1(),
            Bend::Softplus if a.value() * d.value() > 600.0 => (-b).ln_1p().log_add(b.ln() + a * d),
            Bend::Softplus => (b * (a * d).exp_m1()).ln_1p(),
            Bend::Cosh => a * d.exp_m1() + b * (-d).exp_m1(),
            Bend::Excess if d.value() > 600.0 && a.value() > 0.0 => ((a * b).ln() + d).softplus() / a,
            Bend::Excess => {
                let excess = b * d.exp_m1();
                if a.value() * excess.value() <= -1.0 {
                    return T::constant(f64::NEG_INFINITY);
                }
                shifted_log(a, excess)
            }
        };
        self.linear * d - self.bend * k
    }
}

dispatch! {
    fn rises(curve: &Curve<f64>, d: &mut [f64]) = lane_rises
}

#[inline(always)]
fn lane_rises<const FMA: bool>(curve: &Curve<f64>, d: &mut [f64]) {
    let mut k = [0.0; 64];
    for d in d.chunks_mut(k.len()) {
        curve.lane_bends::<FMA, false>(d, [&mut k, &mut [], &mut []]);
        for (d, k) in d.iter_mut().zip(&k) {
            // Only a density of zero makes a lane overflow, or leave its range.
            *d = if k.is_finite() { curve.linear * *d - curve.bend * k } else { f64::NEG_INFINITY };
        }
    }
}

impl Curve<f64> {
    /// Replaces distances by the rise there.
    pub fn rises(&self, d: &mut [f64]) {
        rises(self, d);
    }

    /// K and its derivatives in a and b at each distance, as vector loops. The compiler drops the
    /// derivatives unless `SLOPES` is set. A lane that overflows is not finite.
    #[inline(always)]
    pub fn lane_bends<const FMA: bool, const SLOPES: bool>(&self, d: &[f64], [k, by_a, by_b]: [&mut [f64]; 3]) {
        let (a, b, n) = (self.a, self.b, d.len());
        let k = &mut k[..n];
        let (by_a, by_b) = if SLOPES { (&mut by_a[..n], &mut by_b[..n]) } else { (by_a, by_b) };
        macro_rules! fill {
            (|$d:ident| $formulas:expr) => {
                for i in 0..n {
                    let $d = d[i];
                    let found: [f64; 3] = $formulas;
                    k[i] = found[0];
                    if SLOPES {
                        (by_a[i], by_b[i]) = (found[1], found[2]);
                    }
                }
            };
        }
        match self.kind {
            Bend::Square => fill!(|d| [d * d, 0.0, 0.0]),
            Bend::Exponential => fill!(|d| {
                let e = exp_m1::<FMA>(a * d);
                [e, d * (e + 1.0), 0.0]
            }),
            Bend::Cosh => fill!(|d| {
                let (up, down) = (exp_m1::<FMA>(d), exp_m1::<FMA>(-d));
                [a * up + b * down, up, down]
            }),
            // Two short loops overlap better in the processor than one long one.
            Bend::Softplus => {
                fill!(|d| {
                    let e = exp_m1::<FMA>(limit(a * d, -650.0, 650.0));
                    let inverse = 1.0 / (1.0 + b * e);
                    [b * e, d * (b * (e + 1.0) * inverse), e * inverse]
                });
                for i in 0..n {
                    k[i] = ln_1p::<FMA>(k[i]) + limit(a * d[i] - 650.0, 0.0, f64::INFINITY);
                }
            }
            Bend::Excess => {
                let inverse_a = 1.0 / a;
                fill!(|d| [exp_m1::<FMA>(d), 0.0, 0.0]);
                for i in 0..n {
                    let (e, x) = (k[i], b * k[i]);
                    let (q, small) = (a * x, (a * x).abs() < 1e-5);
                    k[i] = if small { x * (q * (q * (1.0 / 3.0) - 0.5) + 1.0) } else { ln_1p::<FMA>(q) * inverse_a };
                    if SLOPES {
                        let inverse = 1.0 / (1.0 + q);
                        by_a[i] =
                            if small { x * x * (q * (2.0 / 3.0) - 0.5) } else { (x * inverse - k[i]) * inverse_a };
                        by_b[i] = e * inverse;
                    }
                }
            }
        }
    }
}
