//! The numbers from which years are made. They depend on a seed alone.

use crate::annual::Count;
use crate::special::{gamma, normal, solve, Real, Side};
use std::sync::OnceLock;

/// A year's first uniforms decide its rate and its largest losses, so they come from Kronecker's even sequence.
const EVEN_PRIMES: [f64; 10] = [5.0, 2.0, 3.0, 7.0, 11.0, 13.0, 17.0, 19.0, 23.0, 29.0];
/// From this mean up, a Poisson count is a normal one with its skewness and kurtosis mended.
const LEAST_NEAR_NORMAL: f64 = 20.0;
/// A smaller mean never gives more.
const MOST_COUNTED: f64 = 100.0;
/// The gamma's quantiles are tabled for normal scores up to this, in so many steps.
const WIDEST_SCORE: f64 = 9.0;
const SCORE_STEPS: usize = 576;
/// The logs of a gamma variable between which its quantiles are sought.
const LEAST_LOG: f64 = -700.0;
const LARGEST_LOG: f64 = 60.0;
/// Normal scores are tabled at so many even steps of probability. Straight lines between them miss by less than 5e-5,
/// but for this many steps at each end.
const TABLED_SCORES: usize = 2048;
const UNTABLED_STEPS: usize = 32;

/// A gamma factor of a larger shape changes no figure.
pub const LARGEST_SHAPE: f64 = 1e12;
/// SplitMix's step, which is 2⁶⁴ over the golden ratio.
const GOLDEN_STEP: u64 = 0x9e37_79b9_7f4a_7c15;

pub struct Draws {
    state: u64,
    /// Fractions of 2⁶⁴.
    point: [u64; EVEN_PRIMES.len()],
    step: [u64; EVEN_PRIMES.len()],
    used: usize,
}

/// Strictly between zero and one.
#[inline]
fn fraction(bits: u64) -> f64 {
    ((bits >> 12) as f64 + 0.5) / (1u64 << 52) as f64
}

fn score(p: f64) -> f64 {
    Some(normal::lane_quantile::<false>(p)).filter(|z| !z.is_nan()).unwrap_or_else(|| -normal::upper_quantile(p.ln()))
}

/// The same from a table, which takes a tenth of the time.
fn quick_score(p: f64) -> f64 {
    static SCORES: OnceLock<Vec<f64>> = OnceLock::new();
    let place = p * TABLED_SCORES as f64;
    let step = place as usize;
    if !(UNTABLED_STEPS..TABLED_SCORES - UNTABLED_STEPS).contains(&step) {
        return score(p);
    }
    let tabled = |step: usize| score(step.clamp(1, TABLED_SCORES - 1) as f64 / TABLED_SCORES as f64);
    let scores = SCORES.get_or_init(|| (0..=TABLED_SCORES).map(tabled).collect());
    scores[step] + (place - step as f64) * (scores[step + 1] - scores[step])
}

impl Draws {
    pub fn new(seed: u64) -> Self {
        let step = EVEN_PRIMES.map(|prime| (prime.sqrt().fract() * 2f64.powi(64)) as u64);
        let mut made = Self { state: seed, point: step, step, used: 0 };
        made.state = made.bits();
        made.point = step.map(|_| made.bits());
        made
    }

    /// One of a seed's many streams, without the even sequence: two tables that shared it would not be independent.
    #[inline]
    pub fn independent(seed: u64, stream: u64) -> Self {
        let (state, unused) = (seed.wrapping_add(stream.wrapping_mul(GOLDEN_STEP)), [0; EVEN_PRIMES.len()]);
        let mut made = Self { state, point: unused, step: unused, used: unused.len() };
        made.state = made.bits();
        made
    }

    /// Steele, Lea and Flood's SplitMix.
    #[inline]
    fn bits(&mut self) -> u64 {
        self.state = self.state.wrapping_add(GOLDEN_STEP);
        let mixed = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    pub fn next_year(&mut self) {
        self.point.iter_mut().zip(self.step).for_each(|(own, step)| *own = own.wrapping_add(step));
        self.used = 0;
    }

    #[inline]
    pub fn uniform(&mut self) -> f64 {
        let Some(&even) = self.point.get(self.used) else { return fraction(self.bits()) };
        self.used += 1;
        fraction(even)
    }

    pub fn normal(&mut self) -> f64 {
        quick_score(self.uniform())
    }

    /// A gamma variable of mean one, by Marsaglia and Tsang's method. It rejects, so it suits no even sequence.
    fn gamma_factor(&mut self, shape: f64) -> f64 {
        if shape < 1.0 {
            return self.gamma_factor(shape + 1.0) * (shape + 1.0) * (self.uniform().ln() / shape).exp() / shape;
        }
        let centre = shape - 1.0 / 3.0;
        loop {
            let z = self.normal();
            let (cube, uniform) = ((1.0 + z / (9.0 * centre).sqrt()).powi(3), self.uniform());
            let is_inside = uniform < 1.0 - 0.0331 * z.powi(4);
            if cube > 0.0 && (is_inside || uniform.ln() < 0.5 * z * z + centre * (1.0 - cube + cube.ln())) {
                return centre * cube / shape;
            }
        }
    }

    pub fn count(&mut self, Count { mean, contagion }: Count) -> f64 {
        let shape = mean / contagion;
        let factor = if shape > 0.0 && shape < LARGEST_SHAPE { self.gamma_factor(shape) } else { 1.0 };
        self.poisson(mean * factor)
    }

    pub fn poisson(&mut self, mean: f64) -> f64 {
        if mean >= LEAST_NEAR_NORMAL {
            let (z, sd) = (self.normal(), mean.sqrt());
            return (mean + sd * z + (z * z - 1.0) / 6.0 - z * (z * z + 2.0) / (72.0 * sd) + 0.5).floor().max(0.0);
        }
        let (mut left, mut chance, mut count) = (self.uniform(), (-mean).exp(), 0.0);
        while left > chance && count < MOST_COUNTED {
            left -= chance;
            count += 1.0;
            chance *= mean / count;
        }
        count
    }
}

/// The gamma variable of mean one by which a negative binomial count's rate differs from year to year.
pub struct RateFactor {
    pub shape: f64,
    logs: Vec<f64>,
}

impl RateFactor {
    pub fn new(shape: f64) -> Self {
        let log_quantile = |step: usize| {
            let z = WIDEST_SCORE * (2.0 * step as f64 / SCORE_STEPS as f64 - 1.0);
            let (side, wanted) = (if z > 0.0 { Side::Upper } else { Side::Lower }, normal::log_upper(z.abs()));
            let miss = |log: f64| {
                let (small, log_ratio) = gamma::small_tail(shape, log);
                let log_small = (gamma::log_density(shape, log) + log_ratio).min(0.0);
                side.sign() * (wanted - if small == side { log_small } else { log_small.ln_1m_exp() }.max(LEAST_LOG))
            };
            solve::root(miss, LEAST_LOG, LARGEST_LOG) - shape.ln()
        };
        Self { shape, logs: (0..=SCORE_STEPS).map(log_quantile).collect() }
    }

    pub fn at(&self, score: f64) -> f64 {
        let place = (0.5 + 0.5 * score / WIDEST_SCORE).clamp(0.0, 1.0) * SCORE_STEPS as f64;
        let step = (place as usize).min(SCORE_STEPS - 1);
        (self.logs[step] + (place - step as f64) * (self.logs[step + 1] - self.logs[step])).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    fn mean_and_variance(draw: impl Fn(&mut Draws) -> f64) -> (f64, f64) {
        let (mut draws, count) = (Draws::new(1), 200_000);
        let year = |_| {
            draws.next_year();
            draw(&mut draws)
        };
        let values: Vec<f64> = (0..count).map(year).collect();
        let mean = values.iter().sum::<f64>() / f64::from(count);
        (mean, values.iter().map(|own| (own - mean).powi(2)).sum::<f64>() / f64::from(count))
    }

    #[test]
    fn the_tabled_scores_are_close() {
        let miss = |i: u32| (quick_score(f64::from(i) / 1e5) - score(f64::from(i) / 1e5)).abs();
        assert!((1..100_000).map(miss).all(|own| own < 5e-5));
    }

    #[test]
    fn independent_counts_are_negative_binomial() {
        for (mean, contagion) in [(0.4, 0.0), (3.0, 10.0), (60.0, 2.0)] {
            let law = Count { mean, contagion };
            let counts: Vec<f64> = (0..400_000).map(|year| Draws::independent(7, year).count(law)).collect();
            let average = |of: &dyn Fn(f64) -> f64| counts.iter().map(|own| of(*own)).sum::<f64>() / 4e5;
            assert_close(average(&|own| own) / mean, 1.0, 0.01);
            assert_close(average(&|own| (own - mean).powi(2)) / mean, 1.0 + contagion, 0.02);
            assert!((average(&|own| f64::from(own == 0.0)) - law.log_none(1.0).exp()).abs() < 3e-3);
        }
    }

    #[test]
    fn counts_and_rates_have_their_means_and_variances() {
        for size in [0.3, 19.0, 21.0, 1e5] {
            let (mean, variance) = mean_and_variance(|draws| draws.poisson(size));
            assert_close(mean, size, 2e-4);
            assert_close(variance, size, 2e-3);
            let factor = RateFactor::new(size);
            let (mean, variance) = mean_and_variance(|draws| factor.at(draws.normal()));
            assert_close(mean, 1.0, 1e-3);
            assert_close(variance * size, 1.0, 1e-2);
        }
    }
}
