//! New samples for the bootstrap. Each replicate has its own stream, so threads do not matter.

use super::imputation::overlap;
use super::reporting::Reporting;
use super::{Bin, Sample, Stratum, Weighted};
use crate::composite::batch::{Function, Plan, Request};
use crate::composite::{Composite, Distribution};
use crate::special::{normal, Side};
use rand::distributions::Open01;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::collections::BTreeMap;

pub struct Stream(ChaCha8Rng);

impl Stream {
    pub fn new(seed: u64, replicate: usize) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(replicate as u64);
        Self(generator)
    }

    pub fn uniform(&mut self) -> f64 {
        self.0.sample(Open01)
    }

    pub fn normal(&mut self) -> f64 {
        normal::upper_quantile(self.uniform().ln())
    }

    /// Marsaglia and Tsang's method.
    pub fn gamma(&mut self, shape: f64) -> f64 {
        if shape < 1.0 {
            return self.gamma(shape + 1.0) * self.uniform().powf(shape.recip());
        }
        let d = shape - 1.0 / 3.0;
        loop {
            let z = self.normal();
            let log_cube = 3.0 * (z / (9.0 * d).sqrt()).ln_1p();
            if self.uniform().ln() < 0.5 * z * z + d * (log_cube - log_cube.exp_m1()) {
                return d * log_cube.exp();
            }
        }
    }

    /// Halves the trials at their median uniform until few successes are left, then inverts.
    fn binomial(&mut self, trials: f64, p: f64) -> f64 {
        if p > 0.5 {
            return trials - self.binomial(trials, (1.0 - p).max(0.0));
        }
        if trials * p > 30.0 {
            let rank = (0.5 * trials).ceil();
            let (low, high) = (self.gamma(rank), self.gamma(trials + 1.0 - rank));
            let median = low / (low + high);
            return match median <= p {
                true => rank + self.binomial(trials - rank, (p - median) / (1.0 - median)),
                false => self.binomial(rank - 1.0, p / median),
            };
        }
        let (mut left, mut mass, mut count) = (self.uniform(), (trials * (-p).ln_1p()).exp(), 0.0);
        while left > mass && count < trials && mass > 0.0 {
            left -= mass;
            count += 1.0;
            mass *= (trials - count + 1.0) / count * p / (1.0 - p);
        }
        count
    }
}

/// Draws `total` items again. It is called with each weight in turn, and gives that one's new count.
pub fn multinomial(total: f64, stream: &mut Stream) -> impl FnMut(f64) -> f64 + '_ {
    let (mut draws, mut mass) = (total.round(), total);
    move |weight| {
        let drawn = if weight > 0.0 { stream.binomial(draws, (weight / mass).min(1.0)) } else { 0.0 };
        (draws, mass) = (draws - drawn, mass - weight);
        drawn
    }
}

/// Draws as many losses again from `sample`, each with its own truncation and censoring.
pub fn with_replacement(sample: &Sample, stream: &mut Stream) -> Sample {
    let mut count = multinomial(sample.total, stream);
    let redraw = |stratum: &Stratum| {
        let mut exact = Weighted::default();
        stratum.exact.pairs().for_each(|(y, weight)| exact.push(y, count(weight)));
        let intervals = stratum.intervals.iter().map(|bin| Bin { weight: count(bin.weight), ..*bin }).collect();
        Stratum::new(stratum.window.range, exact, intervals)
    };
    Sample::from_strata(sample.unit, sample.strata.iter().map(redraw).collect())
}

/// Draws each stratum anew from `composite` within its window, and censors or groups it as the data are.
pub fn from_model(
    sample: &Sample,
    composite: &Composite<f64>,
    reporting: &Reporting,
    stream: &mut Stream,
) -> Option<Sample> {
    let redraw = |(place, stratum): (usize, &Stratum)| {
        let window = stratum.window.range;
        let observable = Distribution::from_composite(composite.given(window)?, &[]);
        let uniforms: Vec<f64> = (0..stratum.window.weight.round() as usize).map(|_| stream.uniform()).collect();
        let mut amounts = vec![0.0; uniforms.len()];
        Plan::new(&observable, Request { function: Function::Quantile, side: Side::Upper, log: false })
            .run(&uniforms, &mut amounts);
        let (mut exact, mut tally) = (Vec::new(), BTreeMap::new());
        for y in amounts.into_iter().map(|x| sample.unit.log(x).clamp(window.0, window.1)) {
            match reporting.report(place, window, y, || stream.uniform()).map(|range| overlap(range, window)) {
                Some(range) if range.0 < range.1 => {
                    tally.entry((range.0.to_bits(), range.1.to_bits())).or_insert(Bin { range, weight: 0.0 }).weight +=
                        1.0;
                }
                _ => exact.push((y.is_finite().then_some(y)?, 1.0)),
            }
        }
        Some(Stratum::new(window, Weighted::from_pairs(exact), tally.into_values().collect()))
    };
    Some(Sample::from_strata(sample.unit, sample.strata.iter().enumerate().map(redraw).collect::<Option<_>>()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn binomial_draws_have_the_right_mean_and_variance() {
        let mut stream = Stream::new(1, 0);
        for (trials, p) in [(5.0, 0.3), (2000.0, 0.001), (300.0, 0.7), (1e12, 0.2)] {
            let scores: Vec<f64> = (0..20_000)
                .map(|_| (stream.binomial(trials, p) - trials * p) / (trials * p * (1.0 - p)).sqrt())
                .collect();
            let moment = |power: i32| scores.iter().map(|z| z.powi(power)).sum::<f64>() / 20_000.0;
            assert!(moment(1).abs() < 0.03 && (moment(2) - 1.0).abs() < 0.05, "{trials} {p}");
        }
    }
}
