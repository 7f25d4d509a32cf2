//! Losses of nearly one size give totals in clusters, which two coarse grids would blur alike, and so agree on.

use crate::annual::exact::Year;
use crate::annual::payment::{Severity, EXACT_POINTS};
use crate::special::legendre;
use std::f64::consts::TAU;

/// With this many cells to a cluster, two grids differ wherever they are wrong.
const CELLS_PER_CLUSTER: f64 = 8.0;
/// Clusters that fade faster than this with each loss are too few for any grid to miss.
const QUICK_FADING: f64 = 0.25;
/// Clusters that have faded by exp(−16) move no figure.
const FADED: f64 = 16.0;
/// Payments beyond this many medians are taken to keep no step with them.
const PERIODS: f64 = 4.0;

#[derive(Clone, Copy)]
pub struct Clusters {
    /// There are none beyond this total.
    pub end: f64,
    /// The largest step that shows them.
    pub step: f64,
}

impl Clusters {
    pub fn find(year: &Year) -> Option<Self> {
        let median = year.severity.exceeded_with(0.5);
        (year.severity.continuous > 0.0 && median > f64::MIN_POSITIVE).then_some(())?;
        let (fading, dispersion) = (fading(year.severity, median).max(0.0), 1.0 + year.count.contagion);
        let most_losses = year.count.mean + 8.0 * (year.count.mean * dispersion).sqrt() + FADED * dispersion;
        let end = median * most_losses.min(FADED / fading);
        (fading < QUICK_FADING && end > year.floor).then_some(Self { end, step: median / CELLS_PER_CLUSTER })
    }
}

/// E[1 − cos(2πY / period)], the rate at which each loss flattens a wave of that period.
fn fading(severity: &Severity, period: f64) -> f64 {
    let light = severity.light.each.iter().take_while(|own| own.0 <= PERIODS * period);
    let mut sum: f64 =
        severity.atoms.iter().chain(light).map(|(y, mass)| mass * (1.0 - (TAU * (y / period)).cos())).sum();
    for panel in severity.panels.iter().take_while(|panel| panel.from < PERIODS * period) {
        let (from, to) = (panel.from / period, (panel.to / period).min(PERIODS));
        let quarters = (4.0 * (to - from)).ceil();
        let width = (to - from) / quarters;
        for quarter in 0..quarters as usize {
            for (node, weight) in legendre::rule::<EXACT_POINTS>() {
                let t = from + width * (quarter as f64 + node);
                sum += TAU * width * weight * (TAU * t).sin() * panel.at(t * period);
            }
        }
    }
    sum + severity.continuous_part(PERIODS * period).0
}
