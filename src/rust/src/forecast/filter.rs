//! A yearly rate whose log is a level with a damped trend and a random walk, plus a shock of that year alone.

use super::conjugate::Moments;

/// The share of a trend that lasts into the next year. A trend that lasts for ever overshoots at every turning point.
const DAMPING: f64 = 0.85;
/// The first year's rate is gamma with this shape, about the rate of all the years. That is worth half a loss.
const FIRST_SHAPE: f64 = 0.5;

const LEVEL: usize = 0;
const TREND: usize = 1;
const SHOCK: usize = 2;
/// The mean of the past years' log rates, weighted by their counts.
const PAST: usize = 3;

/// One calendar year. Without exposure it tells nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub count: f64,
    pub exposure: f64,
}

/// Standard deviations, on the log of the rate.
#[derive(Clone, Copy, Debug)]
pub struct Dynamics {
    pub trend: f64,
    pub walk: f64,
    pub shock: f64,
}

/// What is known of the year after the last tally, before its own shock.
pub struct Filtered {
    pub log_evidence: f64,
    /// The log of its expected rate.
    pub level: Moments,
    /// The same, less the mean of the past years' log rates.
    pub change: Moments,
}

struct State {
    mean: [f64; 4],
    covariance: [[f64; 4]; 4],
}

impl State {
    /// Replaces one element by a combination of them all, plus noise of this variance.
    fn set(&mut self, element: usize, weights: [f64; 4], noise: f64) {
        let (moments, with_each) = self.combination(weights);
        self.mean[element] = moments.mean;
        self.covariance[element] = with_each;
        for (row, covariance) in self.covariance.iter_mut().zip(with_each) {
            row[element] = covariance;
        }
        self.covariance[element][element] = moments.variance + noise;
    }

    /// A combination's moments, and its covariance with each element.
    fn combination(&self, weights: [f64; 4]) -> (Moments, [f64; 4]) {
        let combine = |values: [f64; 4]| values.iter().zip(weights).map(|(value, weight)| value * weight).sum();
        let with_each = self.covariance.map(combine);
        (Moments { mean: combine(self.mean), variance: combine(with_each).max(0.0) }, with_each)
    }

    /// Gives the log of the count's chance.
    fn observe(&mut self, tally: Tally) -> f64 {
        let (before, with_each) = self.combination([1.0, 0.0, 1.0, 0.0]);
        let (after, evidence) = before.after(tally.count, tally.exposure);
        let gains = with_each.map(|covariance| covariance / before.variance);
        for ((mean, row), gain) in self.mean.iter_mut().zip(&mut self.covariance).zip(gains) {
            *mean += gain * (after.mean - before.mean);
            for (covariance, other) in row.iter_mut().zip(gains) {
                *covariance -= gain * other * (before.variance - after.variance);
            }
        }
        evidence
    }
}

/// The rate of all the years together.
pub fn steady_rate(tallies: &[Tally]) -> f64 {
    tallies.iter().map(|tally| tally.count).sum::<f64>() / tallies.iter().map(|tally| tally.exposure).sum::<f64>()
}

/// The tallies must hold some count and some exposure.
pub fn filter(tallies: &[Tally], dynamics: Dynamics) -> Filtered {
    let first = Moments::of_log_gamma(FIRST_SHAPE, (FIRST_SHAPE / steady_rate(tallies)).ln());
    let total: f64 = tallies.iter().map(|tally| tally.count).sum();
    let mut state = State { mean: [first.mean, 0.0, 0.0, 0.0], covariance: [[0.0; 4]; 4] };
    state.covariance[LEVEL][LEVEL] = first.variance;
    state.covariance[TREND][TREND] = dynamics.trend.powi(2);
    let mut log_evidence = 0.0;
    for &tally in tallies.iter().skip_while(|tally| tally.exposure == 0.0) {
        state.set(SHOCK, [0.0; 4], dynamics.shock.powi(2));
        // So that the shock, as a factor, has a mean of 1.
        state.mean[SHOCK] = -0.5 * dynamics.shock.powi(2);
        if tally.exposure > 0.0 {
            log_evidence += state.observe(tally);
        }
        let share = tally.count / total;
        state.set(PAST, [share, 0.0, share, 1.0], 0.0);
        state.set(LEVEL, [1.0, 1.0, 0.0, 0.0], dynamics.walk.powi(2));
        state.set(TREND, [0.0, DAMPING, 0.0, 0.0], dynamics.trend.powi(2) * (1.0 - DAMPING * DAMPING));
    }
    let moments = |weights| state.combination(weights).0;
    Filtered { log_evidence, level: moments([1.0, 0.0, 0.0, 0.0]), change: moments([1.0, 0.0, 0.0, -1.0]) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;
    use crate::special::matrix::{dot, Matrix};

    fn tallies(counts: &[f64]) -> Vec<Tally> {
        counts.iter().map(|&count| Tally { count, exposure: 2.0 }).collect()
    }

    #[test]
    fn a_steady_rate_has_its_conjugate_posterior() {
        let found = filter(&tallies(&[0.0, 3.0, 0.0, 5.0]), Dynamics { trend: 0.0, walk: 0.0, shock: 0.0 });
        let exact = Moments::of_log_gamma(8.0 + FIRST_SHAPE, f64::ln(8.0 + FIRST_SHAPE));
        assert_close(found.level.mean, exact.mean, 1e-9);
        assert_close(found.level.variance, exact.variance, 1e-9);
        assert!(found.change.mean.abs() < 1e-12 && found.change.variance < 1e-12);
    }

    /// Large counts are normal on the log scale, so kriging with the process's whole covariance gives the answer.
    #[test]
    fn large_counts_give_the_gaussian_forecast() {
        let counts = [9e4, 1.1e5, 1.05e5, 1.3e5, 1.2e5, 1.5e5];
        let (dynamics, n) = (Dynamics { trend: 0.04, walk: 0.07, shock: 0.1 }, counts.len());
        let first = Moments::of_log_gamma(FIRST_SHAPE, (FIRST_SHAPE / steady_rate(&tallies(&counts))).ln());
        let levels = |i: usize, j: usize| {
            let trends = (0..i).flat_map(|a| (0..j).map(move |b| DAMPING.powi(a.abs_diff(b) as i32)));
            first.variance + dynamics.trend.powi(2) * trends.sum::<f64>() + dynamics.walk.powi(2) * i.min(j) as f64
        };
        let noise = |i: usize| dynamics.shock.powi(2) + 1.0 / counts[i];
        let axes = Matrix::from_fn(n, |i, j| levels(i, j) + if i == j { noise(i) } else { 0.0 }).eigen();
        let with_next: Vec<f64> = (0..n).map(|i| levels(i, n)).collect();
        let explained =
            |v: &[f64]| axes.iter().map(|(size, axis)| dot(axis, v) * dot(axis, &with_next) / size).sum::<f64>();
        let seen = counts.map(|count| (count / 2.0).ln() + 0.5 * dynamics.shock.powi(2) - first.mean);
        let found = filter(&tallies(&counts), dynamics).level;
        assert_close(found.mean, first.mean + explained(&seen), 1e-5);
        assert_close(found.variance, levels(n, n) - explained(&with_next), 1e-3);
    }
}
