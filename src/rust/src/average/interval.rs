//! The uncertainty of a layer's cost: a Bayesian bootstrap of the body, and each tail's posterior in turn.

use super::{tail, Average, Band, Part, Tail};
use crate::data::resample::Stream;
use crate::runtime::Control;

/// Their streams are fixed. With this many, an end of a 95% interval is good to 3% of its distance from the centre.
const DRAWS: usize = 2000;
/// The standard deviation of the error in a grouped band's exponent, which only a lognormal has suggested.
const EXPONENT_DOUBT: f64 = 0.5;

/// What a band, an atom or a tail gives within the window.
struct Priced {
    log_share: f64,
    costs: Vec<f64>,
}

/// A band or an atom.
struct Cell {
    position: f64,
    is_atom: bool,
    probability: f64,
    losses: f64,
    priced: Priced,
    /// The change in each cost for one standard deviation of the exponent.
    doubts: Vec<f64>,
}

struct Question<'a> {
    window: (f64, f64),
    layers: &'a [(f64, f64)],
}

impl Question<'_> {
    fn price(&self, part: &Part) -> Priced {
        let Some((log_share, seen)) = part.distribution().and_then(|whole| whole.given(self.window)) else {
            return Priced { log_share: f64::NEG_INFINITY, costs: vec![0.0; self.layers.len()] };
        };
        Priced { log_share, costs: self.layers.iter().map(|layer| seen.layer_cost(layer.0, layer.1)).collect() }
    }

    fn cells(&self, average: &Average) -> Vec<Cell> {
        let of_band = |band: &Band| {
            let priced = self.price(&band.part());
            let tilted = self.price(&Band { exponent: band.exponent + EXPONENT_DOUBT * band.grouped, ..*band }.part());
            let doubts = tilted.costs.iter().zip(&priced.costs).map(|(tilted, cost)| tilted - cost).collect();
            Cell {
                position: band.ends.1,
                is_atom: false,
                probability: band.probability,
                losses: band.losses,
                priced,
                doubts,
            }
        };
        let atoms = average.atoms.iter().map(|atom| {
            let costs = self.layers.iter().map(|layer| (atom.amount - layer.0).clamp(0.0, layer.1)).collect();
            let priced =
                Priced { log_share: f64::from((self.window.0..=self.window.1).contains(&atom.amount)).ln(), costs };
            let doubts = vec![0.0; self.layers.len()];
            Cell {
                position: atom.amount,
                is_atom: true,
                probability: atom.probability,
                losses: atom.losses,
                priced,
                doubts,
            }
        });
        let mut cells: Vec<Cell> = average.bands.iter().map(of_band).chain(atoms).collect();
        cells.sort_by(|a, b| a.position.total_cmp(&b.position));
        cells
    }

    /// One draw of every layer's cost.
    fn draw(&self, average: &Average, cells: &[Cell], tail: &Tail, stream: &mut Stream) -> Vec<f64> {
        let own: Vec<&Cell> = cells.iter().filter(|cell| cell.is_atom || cell.position <= tail.threshold).collect();
        let mut onward = tail.probability + own.iter().map(|cell| cell.probability).sum::<f64>();
        let (mut survival, mut terms) = (1.0, Vec::with_capacity(own.len() + 1));
        for cell in own {
            // The hazard is beta, with the losses in the cell against those at risk beyond it.
            onward = (onward - cell.probability).max(tail.probability);
            let (here, beyond) = (stream.gamma(cell.losses), stream.gamma(cell.losses * onward / cell.probability));
            let share = (here / (here + beyond)).max(0.0);
            terms.push(((survival * share).ln(), &cell.priced, Some((stream.normal(), &cell.doubts))));
            survival *= 1.0 - share;
        }
        let mut left = stream.uniform();
        let is_drawn = |node: &&tail::Node| {
            left -= node.probability;
            left <= 0.0
        };
        let node = tail.posterior.iter().find(is_drawn).unwrap_or(&tail.posterior[0]);
        let index = node.index * stream.gamma(node.shape) / node.shape;
        let far = self.price(&tail::part(tail.threshold, index, node.curvature));
        terms.push(((survival / average.recorded(tail.threshold, index, node.curvature)).ln(), &far, None));
        let largest = terms.iter().fold(f64::MIN, |largest, term| largest.max(term.0 + term.1.log_share));
        let (mut costs, mut total) = (vec![0.0; self.layers.len()], 0.0);
        for (log_mass, priced, error) in terms {
            let mass = (log_mass + priced.log_share - largest).exp();
            total += mass;
            for (i, cost) in costs.iter_mut().enumerate() {
                *cost += mass * (priced.costs[i] + error.map_or(0.0, |(size, doubts)| size * doubts[i])).max(0.0);
            }
        }
        costs.into_iter().map(|cost| cost / total).collect()
    }
}

/// The central interval of each layer's cost, per loss within `window`; or, given `weights`, of their weighted sum.
pub fn cost_intervals(
    average: &Average,
    window: (f64, f64),
    layers: &[(f64, f64)],
    weights: &[f64],
    level: f64,
    control: &Control,
) -> Vec<(f64, f64)> {
    /// Layers are taken a few at a time, which bounds the memory. Each batch sees the same draws.
    const BATCH: usize = 256;
    let of_batch = |layers: &[(f64, f64)]| {
        let question = Question { window, layers };
        let cells = question.cells(average);
        let draw =
            |i: usize| question.draw(average, &cells, &average.tails[i % average.tails.len()], &mut Stream::new(0, i));
        let summed = |costs: Vec<f64>| match weights {
            [] => costs,
            _ => vec![costs.iter().zip(weights).map(|(cost, weight)| cost * weight).sum()],
        };
        let draws = control.steps(DRAWS, true, |i| summed(draw(i)));
        let ends = |layer: usize| {
            let mut costs: Vec<f64> = draws.iter().map(|costs| costs[layer]).filter(|cost| !cost.is_nan()).collect();
            costs.sort_by(f64::total_cmp);
            let outside = (0.5 * (1.0 - level) * costs.len() as f64) as usize;
            (
                costs.get(outside).copied().unwrap_or(f64::NAN),
                costs.iter().rev().nth(outside).copied().unwrap_or(f64::NAN),
            )
        };
        (0..if weights.is_empty() { layers.len() } else { 1 }).map(ends).collect::<Vec<_>>()
    };
    layers.chunks(BATCH.max(weights.len())).flat_map(of_batch).collect()
}
