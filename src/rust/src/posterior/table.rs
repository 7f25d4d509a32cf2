//! Any density on the line, as a fine histogram. Threads can read it and draw from it, as they cannot from R's own.

/// The first cells are this wide at the centre, and widen in proportion to their distance from it.
const FIRST_WIDTH: f64 = 1e-3;
/// How far the cells reach on each side. No parameter matters e^60 times from its estimate.
const REACH: f64 = 60.0;
/// Neighbours whose log densities differ by more than this are halved. It bounds the error of a log evidence.
const LARGEST_RISE: f64 = 0.02;
/// Cells this far below the highest, in logs, stay as they are.
const DEEPEST: f64 = 30.0;
/// These put a jump within 1e-9 of its place, and stop a density that is all noise.
const MOST_HALVINGS: usize = 20;
const MOST_CELLS: usize = 200_000;
/// A density has died out if a unit's width at its end cells holds less than this share of it.
const DIED_OUT: f64 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unusable {
    NoMass,
    Improper,
}

pub struct Table {
    edges: Vec<f64>,
    log_densities: Vec<f64>,
    /// The share of the table's mass up to each cell's end.
    cumulative: Vec<f64>,
    /// What the density was divided by.
    pub integral: f64,
    /// The log of the mass within the table's reach. It is zero but for a density too vague to die out there.
    pub log_reached: f64,
}

impl Table {
    /// `log_density` gives its values at a batch of points.
    pub fn new(log_density: &dyn Fn(&[f64]) -> Vec<f64>, centre: f64) -> Result<Self, Unusable> {
        let count = (REACH.asinh() / FIRST_WIDTH) as i32;
        let mut edges: Vec<f64> = (-count..=count).map(|i| centre + (f64::from(i) * FIRST_WIDTH).sinh()).collect();
        let at_middles =
            |edges: &[f64]| log_density(&edges.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect::<Vec<f64>>());
        let mut logs = at_middles(&edges);
        for _ in 0..MOST_HALVINGS {
            let finer = halved_where_steep(&edges, &logs);
            if finer.len() == edges.len() || finer.len() > MOST_CELLS {
                break;
            }
            (logs, edges) = (at_middles(&finer), finer);
        }
        let running = logs.iter().zip(edges.windows(2)).scan(0.0, |sum, (log, pair)| {
            *sum += log.exp() * (pair[1] - pair[0]);
            Some(*sum)
        });
        let mut cumulative: Vec<f64> = running.collect();
        let total = cumulative[logs.len() - 1];
        let has_died_out = logs[0].max(logs[logs.len() - 1]).exp() < DIED_OUT * total;
        match total {
            0.0 => return Err(Unusable::NoMass),
            _ if !total.is_finite() || (!has_died_out && total > 1.0) => return Err(Unusable::Improper),
            _ => {}
        }
        cumulative.iter_mut().for_each(|sum| *sum /= total);
        logs.iter_mut().for_each(|log| *log -= total.ln());
        let (integral, log_reached) = if has_died_out { (total, 0.0) } else { (1.0, total.ln()) };
        Ok(Self { edges, log_densities: logs, cumulative, integral, log_reached })
    }

    pub fn log_density(&self, u: f64) -> f64 {
        let cell = self.edges.partition_point(|edge| *edge <= u).checked_sub(1);
        cell.and_then(|cell| self.log_densities.get(cell)).copied().unwrap_or(f64::NEG_INFINITY)
    }

    pub fn quantile(&self, p: f64) -> f64 {
        let cell = self.cumulative.partition_point(|sum| *sum < p).min(self.cumulative.len() - 1);
        let before = cell.checked_sub(1).map_or(0.0, |cell| self.cumulative[cell]);
        let share = (p - before) / (self.cumulative[cell] - before);
        self.edges[cell] + share * (self.edges[cell + 1] - self.edges[cell])
    }
}

fn halved_where_steep(edges: &[f64], logs: &[f64]) -> Vec<f64> {
    let least = logs.iter().copied().fold(f64::MIN, f64::max) - DEEPEST;
    let is_steep = |pair: &[f64]| pair[0].max(pair[1]) > least && (pair[0] - pair[1]).abs() > LARGEST_RISE;
    let mut finer = vec![edges[0]];
    for (cell, pair) in edges.windows(2).enumerate() {
        if logs[cell.saturating_sub(1)..logs.len().min(cell + 2)].windows(2).any(is_steep) {
            finer.push(0.5 * (pair[0] + pair[1]));
        }
        finer.push(pair[1]);
    }
    finer
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::{assert_close, HALF_LN_TWO_PI};

    fn table(log_density: impl Fn(f64) -> f64) -> Result<Table, Unusable> {
        Table::new(&|points| points.iter().map(|&u| log_density(u)).collect(), 0.0)
    }

    #[test]
    fn a_narrow_normal_far_from_the_centre_keeps_its_mass_and_quantiles() {
        let found = table(|u| -0.5 * ((u - 9.0) / 0.004).powi(2) - HALF_LN_TWO_PI - 0.004f64.ln()).unwrap();
        assert_close(found.integral, 1.0, 1e-4);
        assert_close(found.quantile(0.975) - 9.0, 1.959_964 * 0.004, 1e-3);
    }

    #[test]
    fn a_uniform_has_sharp_ends_and_is_scaled_to_one() {
        let found = table(|u| f64::from(u > 1.0 && u < 3.5).ln()).unwrap();
        assert_close(found.integral, 2.5, 1e-7);
        assert_close(found.log_density(3.499_999), -(2.5f64.ln()), 1e-7);
        assert_eq!(found.log_density(3.500_001), f64::NEG_INFINITY);
    }

    #[test]
    fn a_flat_density_is_improper_and_a_vague_one_is_not() {
        assert_eq!(table(|_| 0.0).err(), Some(Unusable::Improper));
        assert_eq!(table(|_| f64::NEG_INFINITY).err(), Some(Unusable::NoMass));
        let vague = table(|u| -0.5 * (u / 1e3).powi(2) - HALF_LN_TWO_PI - 1e3f64.ln()).unwrap();
        assert_close(vague.log_density(0.0) + vague.log_reached, -HALF_LN_TWO_PI - 1e3f64.ln(), 1e-9);
    }
}
