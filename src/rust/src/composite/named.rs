//! Conversions between the parameters of the named families and those of their papers.

use super::assemble::{lognormal_from_moments, lognormal_hazard};

/// The point in `[from, to]` at which an increasing function passes zero.
fn bisect(f: impl Fn(f64) -> f64, mut from: f64, mut to: f64) -> f64 {
    for _ in 0..200 {
        let middle = 0.5 * (from + to);
        *if f(middle) < 0.0 { &mut from } else { &mut to } = middle;
    }
    0.5 * (from + to)
}

fn positive(values: &[f64]) -> bool {
    values.iter().all(|&value| value > 0.0 && value.is_finite())
}

pub fn czeledin_alpha(mean: f64, sd: f64, kappa: f64) -> f64 {
    if !positive(&[mean, sd, kappa]) {
        return f64::NAN;
    }
    let (meanlog, sdlog) = lognormal_from_moments(mean.ln(), sd.ln());
    lognormal_hazard(kappa.ln() - meanlog, sdlog)
}

pub fn czeledin_kappa(mean: f64, sd: f64, alpha: f64) -> f64 {
    if !positive(&[mean, sd, alpha]) {
        return f64::NAN;
    }
    let (meanlog, sdlog) = lognormal_from_moments(mean.ln(), sd.ln());
    // The hazard rises, and always exceeds z/σ².
    (meanlog + bisect(|z| lognormal_hazard(z, sdlog) - alpha, -40.0 * sdlog, alpha * sdlog * sdlog)).exp()
}

/// The thresholds of Băcă and Vernic's model. Of two roots for the first, the smaller is taken.
pub fn explnormpareto_thresholds(lambda: f64, mu: f64, sigma: f64, alpha: f64) -> Option<[f64; 2]> {
    let variance = sigma * sigma;
    let slope_gap = |y: f64| 1.0 - lambda * y.exp() + (y - mu) / variance;
    let second = mu + alpha * variance;
    let highest = second.min(-(lambda * variance).ln());
    (slope_gap(highest) > 0.0).then(|| [bisect(slope_gap, mu - variance, highest).exp(), second.exp()])
}
