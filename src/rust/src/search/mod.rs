//! Finding the optima of an objective without starting values.

mod bfgs;
mod chart;
mod detours;
mod multistart;
mod problem;
mod scan;
mod starts;
mod surface;
#[cfg(test)]
mod tests;
mod walls;

pub use chart::Chart;
pub use problem::{Effort, Problem, LEAST_DISTINCT};
pub use scan::places;
pub use surface::{Point, Surface};
pub use walls::{excesses, is_tethered};

use crate::composite::Composite;

/// The distinct local optima, best first. `seeds` are distributions of the same families to start from.
pub fn optima(chart: &Chart, effort: Effort, seeds: &[Composite<f64>]) -> Vec<Point> {
    let seeds: Vec<Vec<f64>> = seeds.iter().map(|seed| chart.coordinates(seed)).collect();
    let mut found = if chart.kinked().is_empty() {
        multistart::search(chart, effort, &seeds)
    } else {
        scan::search(chart, effort, &seeds)
    };
    found.retain(|point| point.value.is_finite() && !chart.is_spike(&point.u));
    found
}
