//! The FFT of probabilities that are tilted against wrap-around.

use super::discretise::{Tails, SIDE};
use realfft::num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::f64::consts::TAU;
use std::sync::{Arc, OnceLock};

/// The transform is this many times as long as the grid, so that undoing the tilt magnifies rounding little.
pub const PADDING: usize = 4;
/// Planning costs more than transforming, so plans up to a length of 2¹⁵ are kept. They take 5 MB at most.
const KEPT_SIZES: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub enum Tilt {
    /// Safe under any tail.
    Steep,
    /// Keeps two more digits, where there is next to nothing to wrap around.
    Gentle,
}

impl Tilt {
    /// What wraps around is damped by exp(−strength), and rounding is magnified by exp(strength / PADDING).
    pub fn strength(self) -> f64 {
        match self {
            Self::Steep => 24.0,
            Self::Gentle => 4.0,
        }
    }
}

pub struct Transform {
    pub length: usize,
    tilt: Tilt,
    /// The tilt at each node of the first half.
    pub damping: Vec<f64>,
    /// 1 − z at each frequency, where z is the tilted root of unity, and its reciprocal over the length.
    gaps: Vec<(Complex64, Complex64)>,
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

pub fn exp_m1(w: Complex64) -> Complex64 {
    if w.re < -40.0 {
        return (-1.0).into();
    }
    // Away from zero the subtraction loses nothing, and the plain exponential is much the faster.
    let grown = if w.re < -1.0 { w.re.exp() - 1.0 } else { w.re.exp_m1() };
    let (sin, cos) = (0.5 * w.im).sin_cos();
    Complex64::new(grown - 2.0 * sin * sin * (1.0 + grown), 2.0 * sin * cos * (1.0 + grown))
}

impl Transform {
    /// For a grid of `cells`, a power of two.
    pub fn of(cells: usize, tilt: Tilt) -> Arc<Self> {
        static KEPT: [[OnceLock<Arc<Transform>>; 2]; KEPT_SIZES] =
            [const { [const { OnceLock::new() }; 2] }; KEPT_SIZES];
        let length = PADDING * cells;
        let make = || Arc::new(Self::new(length, tilt));
        KEPT.get(length.ilog2() as usize).map_or_else(make, |kept| kept[tilt as usize].get_or_init(make).clone())
    }

    fn new(length: usize, tilt: Tilt) -> Self {
        let mut planner = RealFftPlanner::new();
        let mut made = Self {
            length,
            tilt,
            damping: (0..length / 2).map(|j| (-tilt.strength() * j as f64 / length as f64).exp()).collect(),
            gaps: Vec::new(),
            forward: planner.plan_fft_forward(length),
            inverse: planner.plan_fft_inverse(length),
        };
        let gaps = (0..=length / 2).map(|k| -exp_m1(-made.rate(k)));
        made.gaps = gaps.map(|gap| (gap, (gap * length as f64).inv())).collect();
        made
    }

    /// −log z at the k-th frequency.
    pub fn rate(&self, k: usize) -> Complex64 {
        Complex64::new(self.tilt.strength(), TAU * k as f64) * (1.0 / self.length as f64)
    }

    /// The probability of some payments less their generating function, at each frequency.
    pub fn shortfall(&self, tails: Tails) -> Vec<Complex64> {
        let (mut input, mut output) = (self.forward.make_input_vec(), self.forward.make_output_vec());
        let (below, above) = tails.0.split_at(SIDE - 1);
        (1..SIDE).for_each(|j| input[self.length - j] = below[SIDE - 1 - j] / self.damping[j]);
        input.iter_mut().zip(above).zip(&self.damping).for_each(|((slot, tail), tilt)| *slot = tail * tilt);
        self.forward.process(&mut input, &mut output).expect("the lengths agree");
        output.iter_mut().zip(&self.gaps).for_each(|(value, (gap, _))| *value *= gap);
        output
    }

    /// The reverse: the probability beyond each node, still tilted.
    pub fn tilted_tails(&self, mut shortfall: Vec<Complex64>) -> Vec<f64> {
        shortfall.iter_mut().zip(&self.gaps).for_each(|(value, (_, reciprocal))| *value *= reciprocal);
        (shortfall[0].im, shortfall[self.length / 2].im) = (0.0, 0.0);
        let mut output = self.inverse.make_output_vec();
        self.inverse.process(&mut shortfall, &mut output).expect("the lengths agree");
        output
    }
}
