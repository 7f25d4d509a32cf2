//! The mean excess of the losses themselves.

use super::{empirical, Sample};

/// The mean excess of `amounts` over each threshold, and the number of them above it.
pub fn of_amounts(amounts: &[f64], thresholds: &[f64]) -> Vec<(f64, usize)> {
    let mut falling = amounts.to_vec();
    falling.sort_unstable_by(|a, b| b.total_cmp(a));
    // Summing gaps keeps the digits that a difference of two sums would lose.
    let mut over_own = vec![0.0; falling.len()];
    (1..falling.len()).for_each(|i| over_own[i] = over_own[i - 1] + i as f64 * (falling[i - 1] - falling[i]));
    let excess = |&threshold: &f64| match falling.partition_point(|&x| x > threshold) {
        0 => (f64::NAN, 0),
        count => (over_own[count - 1] / count as f64 + (falling[count - 1] - threshold), count),
    };
    thresholds.iter().map(excess).collect()
}

/// The survival function just below an amount, its integral above, and the density below.
#[derive(Clone, Copy, Default)]
struct Level {
    amount: f64,
    survival: f64,
    area: f64,
    density: f64,
}

impl Level {
    fn down_to(self, amount: f64) -> Self {
        let gap = (self.amount - amount).max(0.0);
        let rise = self.density * gap;
        Self { amount, survival: self.survival + rise, area: self.area + (self.survival + 0.5 * rise) * gap, ..self }
    }
}

/// The same for any claims, with each band's losses spread evenly over it. It also gives the share of the losses
/// that lie beyond the last known amount, which are counted as lying there.
pub fn of_sample(sample: &Sample, thresholds: &[f64]) -> (Vec<f64>, f64) {
    let (unit, ranges) = (sample.unit, empirical::elementary_ranges(sample));
    let masses = empirical::masses_within(sample, ranges.iter().copied());
    // Each step is a y, the mass on it, and the density below it where that changes.
    let (mut steps, mut open) = (Vec::new(), 0.0);
    for (y, mass) in masses.pairs() {
        match ranges.binary_search_by(|&range| empirical::inside(range).total_cmp(&y)).map(|place| ranges[place]) {
            Ok((from, f64::INFINITY)) => {
                steps.push((from, mass, None));
                open = mass;
            }
            Ok((from, to)) => {
                steps.extend([(from, 0.0, Some(0.0)), (to, 0.0, Some(mass / (unit.amount(to) - unit.amount(from))))]);
            }
            Err(_) => steps.push((y, mass, None)),
        }
    }
    steps.sort_by(|a, b| b.0.total_cmp(&a.0));
    // A range that ends where the next one begins has the last word on the density.
    steps.chunk_by_mut(|a, b| a.0 == b.0).for_each(<[_]>::reverse);
    let mut level = Level::default();
    let descend = |&(y, mass, density): &(f64, f64, Option<f64>)| {
        level = level.down_to(unit.amount(y));
        (level.survival, level.density) = (level.survival + mass, density.unwrap_or(level.density));
        level
    };
    let levels: Vec<Level> = steps.iter().map(descend).collect();
    let excess = |&threshold: &f64| {
        let above = steps.partition_point(|step| step.0 > unit.log(threshold));
        levels[..above].last().map(|level| level.down_to(threshold)).map_or(f64::NAN, |own| own.area / own.survival)
    };
    (thresholds.iter().map(excess).collect(), open)
}
