//! The losses below the thresholds, as bands with the data's own probabilities and means.

use super::ladder::{band_number, Cut};
use super::steps::Steps;
use crate::data::Sample;
use crate::runtime::Control;
use crate::special::solve::root;

/// The log density changes by no more than this across a band.
const STEEPEST: f64 = 60.0;
/// A band narrower than this, in logs, lies on a tie and is an atom.
const NARROWEST: f64 = 1e-9;

/// Fewer losses take less time than waking a thread.
const WORTH_THREADS: usize = 10_000;

/// Between two amounts the density is proportional to x^(exponent − 1). A band with no width is an atom.
#[derive(Clone, Copy)]
pub struct Band {
    pub ends: (f64, f64),
    pub exponent: f64,
    pub probability: f64,
    /// As many losses, all equally at risk, would tell its hazard as well.
    pub events: f64,
    /// Its place among all the bands that any sample could have, so that it keeps its error as the sample changes.
    pub number: usize,
}

impl Band {
    /// The share of the band above an amount within it.
    pub fn share_above(&self, x: f64) -> f64 {
        let area =
            |width: f64| if self.exponent == 0.0 { width } else { -(-self.exponent * width).exp_m1() / self.exponent };
        area((self.ends.1 / x).ln()) / area((self.ends.1 / self.ends.0).ln())
    }
}

/// From the start of the window through each of `ends`, each with the rank of its upper end.
pub fn bands(sample: &Sample, steps: &Steps, ends: &[Cut], control: &Control) -> Vec<(f64, Band)> {
    let from = |i: usize| if i == 0 { Cut { rank: steps.losses(), y: sample.window().0 } } else { ends[i - 1] };
    let own = |i: usize| (ends[i].rank, band(sample, steps, from(i), ends[i]));
    let mut bands = control.map(ends.len(), sample.cost() > WORTH_THREADS, own);
    bands.retain(|(_, band)| band.probability > 0.0 && band.events > 0.0);
    bands
}

/// The exponent gives the band the mean of its losses, so a layer between two ends costs what it did.
fn band(sample: &Sample, steps: &Steps, from: Cut, to: Cut) -> Band {
    let (beyond, width) = (steps.mass_to(to.rank), to.y - from.y);
    let (mut onward, mut shortfall, mut variance) = (beyond, 0.0, 0.0);
    for step in steps.between(to.rank, from.rank) {
        shortfall -= step.mass * (step.y - to.y).min(0.0).exp_m1();
        // Greenwood's term.
        variance += (step.mass / onward) * (step.mass / (onward + step.mass)) / step.losses;
        onward += step.mass;
    }
    let (probability, shortfall) = (steps.mass_to(from.rank) - beyond, shortfall / (onward - beyond));
    let exponent = match width {
        f64::INFINITY => 1.0 / shortfall.max(NARROWEST) - 1.0,
        _ if !(width > NARROWEST) => 0.0,
        _ => {
            let area = |rate: f64| if rate == 0.0 { width } else { -(-rate * width).exp_m1() / rate };
            root(|rate| area(rate + 1.0) / area(rate) - 1.0 + shortfall, -STEEPEST / width, STEEPEST / width)
        }
    };
    let ends = (sample.unit.amount(if width > NARROWEST { from.y } else { to.y }), sample.unit.amount(to.y));
    Band {
        ends,
        exponent,
        probability,
        number: band_number(to.rank),
        events: (probability / beyond).ln_1p().powi(2) / variance,
    }
}
