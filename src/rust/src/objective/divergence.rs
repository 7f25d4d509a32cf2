//! Σ [∫f^(1+a) − 1 − (1 + 1/a)(f(x)^a − 1)], where f is the density within each loss's window.
//!
//! This is the objective of Basu, Harris, Hjort and Jones plus a constant that keeps it finite at a = 0.
//! Within a cell of `data::imputation`, f is the mean density there, in the integral as well as at the losses.

use super::by_piece;
use crate::composite::{Composite, Range};
use crate::data::imputation::{overlap, Block, Imputation, Segment, Spread};
use crate::data::{Sample, Stratum};
use crate::family::{Points, Power};
use crate::runtime::Control;
use crate::special::Real;

/// The log of the mean density of x in a cell. One that is open above counts as ending at twice its start, which
/// gives it about the density of a Pareto tail there.
pub fn log_cell_density<T: Real>(composite: &Composite<T>, (from, to): Range) -> T {
    composite.log_probability((from, to)) - if to.is_finite() { to.log_sub(from) } else { from }
}

/// The parts of the objective that depend on a window and not on the losses in it.
pub struct Normaliser<T> {
    pub log_probability: T,
    /// ∫f^(1+a) − 1, which is infinite where the integral diverges.
    pub integral: T,
}

/// The integral of f^(1+a) over any window.
pub struct Integrals<T> {
    /// None where all losses are exact.
    pub segments: Vec<Segment>,
    /// The log of the integral from each segment on.
    onward: Vec<T>,
    tuning: f64,
}

fn log_integral<T: Real>(composite: &Composite<T>, Segment { range, is_cell }: Segment, tuning: f64) -> T {
    if is_cell {
        composite.log_probability(range) + log_cell_density(composite, range) * tuning
    } else {
        composite.log_tilted_mass(range, 1.0 + tuning, -tuning)
    }
}

impl<T: Real> Integrals<T> {
    pub fn new(composite: &Composite<T>, sample: &Sample, tuning: f64) -> Self {
        let imputation = (tuning > 0.0).then(|| sample.imputation()).flatten();
        let segments = imputation.map_or(Vec::new(), |own| own.segments.clone());
        let mut onward = vec![T::constant(f64::NEG_INFINITY); segments.len() + 1];
        for (i, &segment) in segments.iter().enumerate().skip(1).rev() {
            onward[i] = onward[i + 1].log_add(log_integral(composite, segment, tuning));
        }
        Self { segments, onward, tuning }
    }

    fn log_within(&self, composite: &Composite<T>, window: Range) -> T {
        let first = self.segments.partition_point(|segment| segment.range.1 <= window.0);
        let part = |i: usize| {
            let segment = self.segments.get(i).copied().unwrap_or(Segment { range: window, is_cell: false });
            log_integral(composite, Segment { range: overlap(segment.range, window), ..segment }, self.tuning)
        };
        let end = self.segments.partition_point(|segment| segment.range.1 <= window.1);
        if end <= first {
            return part(first);
        }
        let sum = part(first).log_add(self.onward[first + 1].log_sub(self.onward[end]));
        match self.segments.get(end) {
            Some(last) if last.range.0 < window.1 => sum.log_add(part(end)),
            _ => sum,
        }
    }

    pub fn normaliser(&self, composite: &Composite<T>, window: Range) -> Normaliser<T> {
        let log_probability = composite.log_probability(window);
        if self.tuning == 0.0 {
            return Normaliser { log_probability, integral: T::constant(0.0) };
        }
        let log_integral = self.log_within(composite, window) - log_probability * (1.0 + self.tuning);
        Normaliser { log_probability, integral: log_integral.exp_m1() }
    }
}

/// Sums of (f^a − 1)/a, which tends to log f as a tends to zero.
struct Powers<'a, T> {
    composite: &'a Composite<T>,
    tuning: f64,
    control: &'a Control<'a>,
}

impl<T: Real> Powers<'_, T> {
    fn of(&self, log_density: T) -> T {
        match log_density.value() {
            f64::NEG_INFINITY => T::constant(-1.0 / self.tuning),
            _ => (log_density * self.tuning).exp_m1() / self.tuning,
        }
    }

    fn over(&self, points: Points, log_probability: T) -> T {
        by_piece(self.composite, points).fold(T::constant(0.0), |sum, (piece, points)| {
            let offset = piece.height - log_probability;
            let power = Power { exponent: self.tuning, offset: offset.value() };
            let totals = piece.law.totals(points, Some(power), Some(self.control));
            sum + (totals.rise + offset * totals.weight).map(totals.power_excess / self.tuning, 1.0)
        })
    }

    /// The sums over the support from each block on, with f the density within the widest window.
    fn onward(&self, Imputation { blocks, support, .. }: &Imputation, log_widest: T) -> Vec<T> {
        let mut sums = vec![T::constant(0.0); blocks.len() + 1];
        for (i, &Block { span: (from, to), cell }) in blocks.iter().enumerate().rev() {
            let points = support.points().slice(from, to);
            sums[i] = sums[i + 1]
                + match cell {
                    Some(cell) => {
                        self.of(log_cell_density(self.composite, cell) - log_widest)
                            * points.weights.iter().sum::<f64>()
                    }
                    None => self.over(points, log_widest),
                };
        }
        sums
    }
}

pub fn total<T: Real>(composite: &Composite<T>, sample: &Sample, tuning: f64, control: &Control) -> T {
    let (integrals, powers) = (Integrals::new(composite, sample, tuning), Powers { composite, tuning, control });
    // A stratum's terms but for its spread intervals, and the log probability of its window.
    let direct = |stratum: &Stratum| {
        let Normaliser { log_probability, integral } = integrals.normaliser(composite, stratum.window.range);
        let sum = stratum.intervals.iter().fold(powers.over(stratum.exact.points(), log_probability), |sum, bin| {
            sum + powers.of(log_cell_density(composite, bin.range) - log_probability) * bin.weight
        });
        (integral * stratum.window.weight - sum * (1.0 + tuning), log_probability)
    };
    let goes_on = |i: usize| i % 1024 != 1023 || !control.stopped();
    let Some(imputation) = sample.imputation() else {
        let strata = sample.strata.iter().enumerate().take_while(|&(i, _)| goes_on(i));
        return strata.fold(T::constant(0.0), |sum, (_, stratum)| sum + direct(stratum).0);
    };
    let log_widest = composite.log_probability(sample.window());
    let (onward, mut sum) = (powers.onward(imputation, log_widest), T::constant(0.0));
    for (_, stratum) in imputation.strata.iter().enumerate().take_while(|&(i, _)| goes_on(i)) {
        let (terms, log_probability) = direct(&stratum.direct);
        let narrowing = powers.of(log_widest - log_probability);
        sum = stratum.spread.iter().fold(sum + terms, |sum, &Spread { span, mass, weight }| {
            let (from, to) = imputation.blocks_in(span);
            let mean = (onward[from] - onward[to]) / mass;
            sum - (mean * (narrowing * tuning + 1.0) + narrowing) * (weight * (1.0 + tuning))
        });
    }
    sum
}
