//! The losses below the thresholds, as bands with the data's own probabilities and means.

use super::Part;
use crate::composite::{Family, Model, Range};
use crate::data::ties::{self, ROUNDING_NOISE};
use crate::data::{empirical, Prepared, Sample, Weighted};
use crate::runtime::Control;
use crate::search::{self, Chart, Effort, Problem};
use crate::special::solve::root;

/// More bands would slow every later call, and change no price by much over 0.01%.
const MOST_BANDS: f64 = 64.0;
/// The log density changes by no more than this across a band.
const STEEPEST: f64 = 60.0;

/// Between two amounts the density is proportional to x^(exponent − 1).
#[derive(Clone, Copy)]
pub struct Band {
    pub ends: (f64, f64),
    pub exponent: f64,
    pub probability: f64,
    pub losses: f64,
    /// The share of its losses that are grouped, and so say nothing of the exponent.
    pub grouped: f64,
}

impl Band {
    pub fn part(&self) -> Part {
        let family = if self.exponent >= 0.0 { "power" } else { "pareto1" };
        Part { family, values: vec![self.exponent.abs().max(1e-9)], support: self.ends }
    }
}

/// A point of the estimate without a model.
#[derive(Clone, Copy)]
pub struct Step {
    pub y: f64,
    pub mass: f64,
    pub losses: f64,
    pub grouped: f64,
}

/// The product-limit estimate. Grouped losses are spread within their bands as a fitted lognormal is.
pub fn masses(data: &Prepared, control: &Control) -> Weighted {
    let pilot = data.full.is_grouped().then(|| {
        let model = Model::new(vec![Family::named("lnorm")?], Vec::new());
        let chart = Chart::new(Problem { model: &model, data, tuning: 0.0, fixed: vec![None; 2], control });
        chart.composite(&search::optima(&chart, Effort::GLOBAL, &[]).first()?.u)
    });
    let Some(pilot) = pilot.flatten() else { return empirical::spread_masses(&data.full, empirical::evenly) };
    let seen = pilot.log_probability(data.window);
    empirical::spread_masses(&data.full, |range| {
        ((pilot.log_probability(range) - seen).exp(), 0.5 * (range.0 + range.1))
    })
}

/// The masses apart from the atoms, each with the losses that it stands for.
pub fn steps(masses: &Weighted, others: &Sample, atoms: &[f64]) -> Vec<Step> {
    let is_atom = |y: f64| atoms.iter().any(|atom| (y - atom).abs() <= ROUNDING_NOISE);
    let kept = masses.pairs().filter(|&(y, _)| !is_atom(y));
    let mut steps: Vec<Step> = kept.map(|(y, mass)| Step { y, mass, losses: 0.0, grouped: 0.0 }).collect();
    let mut exact = others.exact().pairs().peekable();
    let mut below = vec![0.0];
    for step in &mut steps {
        while let Some((_, weight)) = exact.next_if(|&(y, _)| y <= step.y) {
            step.losses += weight;
        }
        below.push(below[below.len() - 1] + step.mass);
    }
    let mut changes = vec![0.0; below.len()];
    for bin in others.intervals.iter().filter(|bin| bin.range.1.is_finite()) {
        let [from, to] = [bin.range.0, bin.range.1].map(|end| steps.partition_point(|step| step.y <= end));
        let per_mass = bin.weight / (below[to] - below[from]).max(1e-12);
        changes[from] += per_mass;
        changes[to] -= per_mass;
    }
    let mut per_mass = 0.0;
    for (step, change) in steps.iter_mut().zip(changes) {
        per_mass += change;
        step.grouped = (per_mass * step.mass).max(0.0);
        step.losses += step.grouped;
    }
    steps
}

/// Where a band may end: between two distinct losses, or where an interval does. Each has the losses beyond it.
pub fn cuts(others: &Sample, steps: &[Step]) -> Vec<(f64, f64)> {
    let exact = &others.exact().y;
    let between = ties::runs(exact).skip(1).map(|run| 0.5 * (exact[run.start - 1] + exact[run.start]));
    let bounded = others.intervals.iter().filter(|bin| bin.range.1.is_finite());
    let ends = bounded.flat_map(|bin| [bin.range.0, bin.range.1]).filter(|y| y.is_finite());
    let mut cuts: Vec<(f64, f64)> = between.chain(ends).map(|y| (y, 0.0)).collect();
    cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
    cuts.dedup();
    let (mut onward, mut beyond) = (steps.iter().rev().peekable(), 0.0);
    for cut in cuts.iter_mut().rev() {
        while let Some(step) = onward.next_if(|step| step.y > cut.0) {
            beyond += step.losses;
        }
        cut.1 = beyond;
    }
    cuts
}

/// Bands of about equal counts from the start of the window to the last of `thresholds`, which are among their ends.
pub fn bands(sample: &Sample, steps: &[Step], cuts: &[(f64, f64)], thresholds: &[f64]) -> Vec<Band> {
    let total: f64 = steps.iter().map(|step| step.losses).sum();
    // The usual rate for a frequency polygon, whose bins also have a slope.
    let per_band = total / total.powf(0.4).min(MOST_BANDS).floor();
    let (mut from, mut beyond, mut bands) = (sample.window().0, total, Vec::new());
    for &(to, left) in cuts.iter().take_while(|cut| thresholds.iter().any(|&threshold| cut.0 <= threshold)) {
        // Bands narrow towards the tail. The margin keeps rounding from choosing between two cuts.
        let is_full = (beyond - left) * (1.0 + 1e-9) >= per_band.min(left);
        if to > from && (is_full || thresholds.contains(&to)) {
            let start = if bands.is_empty() { 0 } else { steps.partition_point(|step| step.y <= from) };
            bands.push(band(sample, (from, to), &steps[start..steps.partition_point(|step| step.y <= to)]));
            (from, beyond) = (to, left);
        }
    }
    bands.retain(|band| band.probability > 0.0 && band.losses > 0.0);
    bands
}

/// The exponent gives the band the mean of its losses, so a layer between two ends costs what it did.
fn band(sample: &Sample, (from, to): Range, steps: &[Step]) -> Band {
    let sum = |f: &dyn Fn(&Step) -> f64| steps.iter().map(f).sum::<f64>();
    let (probability, losses, width) = (sum(&|step| step.mass), sum(&|step| step.losses), to - from);
    let shortfall = -sum(&|step| step.mass * (step.y - to).exp_m1()) / probability;
    let exponent = if width.is_finite() {
        let area = |rate: f64| if rate == 0.0 { width } else { -(-rate * width).exp_m1() / rate };
        root(|rate| area(rate + 1.0) / area(rate) - 1.0 + shortfall, -STEEPEST / width, STEEPEST / width)
    } else {
        1.0 / shortfall - 1.0
    };
    let ends = (sample.unit.amount(from), sample.unit.amount(to));
    Band { ends, exponent, probability, losses, grouped: sum(&|step| step.grouped) / losses }
}
