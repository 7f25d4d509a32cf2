//! The gradient of one loss's term of the objective, and sums of its outer products.

use super::Fitted;
use crate::composite::{Composite, Range};
use crate::data::Sample;
use crate::objective::Normaliser;
use crate::runtime::Control;
use crate::special::matrix::Matrix;
use crate::special::Dual;

type Tangent = Dual<8>;

pub struct Scores {
    tangents: Vec<Composite<Tangent>>,
    size: usize,
    tuning: f64,
}

/// The scores within one truncation window.
pub struct Windowed<'a> {
    scores: &'a Scores,
    log_probability: (f64, Vec<f64>),
    integral: Vec<f64>,
}

impl Scores {
    pub fn new(fitted: &Fitted, moving: &[usize]) -> Option<Self> {
        Some(Self {
            tangents: fitted.chart.tangents(&fitted.u, moving)?,
            size: moving.len(),
            tuning: fitted.chart.problem.tuning,
        })
    }

    /// Any function of the distribution, with its gradient.
    pub fn gradient(&self, f: impl Fn(&Composite<Tangent>) -> Tangent) -> (f64, Vec<f64>) {
        let parts: Vec<Tangent> = self.tangents.iter().map(f).collect();
        (
            parts.first().map_or(0.0, |part| part.value),
            parts.iter().flat_map(|part| part.gradient).take(self.size).collect(),
        )
    }

    pub fn within(&self, window: Range) -> Windowed<'_> {
        let integral = self.gradient(|composite| Normaliser::new(composite, window, self.tuning).integral).1;
        Windowed {
            scores: self,
            log_probability: self.gradient(|composite| composite.log_probability(window)),
            integral,
        }
    }

    /// The expected Hessian of the objective, estimated from scores, and the variance of its gradient.
    pub fn outer_products(&self, sample: &Sample, control: &Control) -> (Matrix, Matrix) {
        let (mut curvature, mut variance) = (Matrix::zeros(self.size), Matrix::zeros(self.size));
        for stratum in sample.strata.iter().take_while(|_| !control.stopped()) {
            let windowed = self.within(stratum.window.range);
            for (y, weight) in stratum.exact.pairs() {
                let (score, power) = windowed.score(y);
                curvature.add_outer(weight * power, &score);
                variance.add_outer(weight, &windowed.pull_from(score, power));
            }
            for bin in &stratum.intervals {
                curvature.add_outer(
                    bin.weight,
                    &windowed.relative(self.gradient(|composite| composite.log_probability(bin.range)).1),
                );
            }
        }
        (curvature, variance)
    }
}

impl Windowed<'_> {
    fn relative(&self, mut gradient: Vec<f64>) -> Vec<f64> {
        gradient.iter_mut().zip(&self.log_probability.1).for_each(|(slope, common)| *slope -= common);
        gradient
    }

    /// The gradient of the log density, and (1 + a)·f^a.
    fn score(&self, y: f64) -> (Vec<f64>, f64) {
        let (log_density, gradient) = self.scores.gradient(|composite| composite.log_density(y));
        let tuning = self.scores.tuning;
        let power = if tuning == 0.0 {
            1.0
        } else {
            (1.0 + tuning) * (tuning * (log_density - y - self.log_probability.0)).exp()
        };
        (if power > 0.0 { self.relative(gradient) } else { vec![0.0; gradient.len()] }, power)
    }

    fn pull_from(&self, mut score: Vec<f64>, power: f64) -> Vec<f64> {
        score.iter_mut().zip(&self.integral).for_each(|(slope, integral)| *slope = power * *slope - integral);
        score
    }

    /// Minus the gradient of the term of a loss at y.
    pub fn pull(&self, y: f64) -> Vec<f64> {
        let (score, power) = self.score(y);
        self.pull_from(score, power)
    }
}
