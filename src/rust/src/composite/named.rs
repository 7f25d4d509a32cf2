//! Conversions between the parameters of the named families and those of their papers.

use crate::special::solve::root;
use crate::special::{normal, Real, HALF_LN_TWO_PI};

/// The lognormal's hazard on the log scale, `z` above its meanlog.
pub fn lognormal_hazard<T: Real>(z: T, sigma: T) -> T {
    let t = z / sigma;
    if t.value() > 0.0 {
        (normal::mills(t) * sigma).recip()
    } else {
        (-(t * t * 0.5) - normal::log_upper(t) - HALF_LN_TWO_PI).exp() / sigma
    }
}

/// meanlog and sdlog from the logs of a lognormal's mean and standard deviation.
pub fn lognormal_from_moments<T: Real>(log_mean: T, log_sd: T) -> (T, T) {
    let variance = ((log_sd - log_mean) * 2.0).softplus();
    (log_mean - variance * 0.5, variance.sqrt())
}

/// The logs of the mean and sd at which log κ has this normal score, and the tail this index.
pub fn czeledin_moments<T: Real>(score: T, alpha: T, log_kappa: T) -> (T, T) {
    let sdlog = lognormal_hazard(score, T::constant(1.0)) / alpha;
    let log_mean = log_kappa + (sdlog * 0.5 - score) * sdlog;
    (log_mean, log_mean + (sdlog * sdlog).log_sub(T::constant(0.0)) * 0.5)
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
    (meanlog + root(|z| lognormal_hazard(z, sdlog) - alpha, -40.0 * sdlog, alpha * sdlog * sdlog)).exp()
}

/// The thresholds of Băcă and Vernic's model. Of two roots for the first, the smaller is taken.
pub fn explnormpareto_thresholds(lambda: f64, mu: f64, sigma: f64, alpha: f64) -> Option<[f64; 2]> {
    let variance = sigma * sigma;
    let slope_gap = |y: f64| 1.0 - lambda * y.exp() + (y - mu) / variance;
    let second = mu + alpha * variance;
    let highest = second.min(-(lambda * variance).ln());
    (slope_gap(highest) > 0.0).then(|| [root(slope_gap, mu - variance, highest).exp(), second.exp()])
}
