//! Many losses at once from a polyline, by inversion.

use super::{Polyline, LARGEST_AMOUNT};
use crate::runtime::simd::dispatch;
use crate::special::lanes;

/// The search for a loss's cell starts from one of this many even steps of probability, so it seldom moves.
const GUIDE_STEPS: usize = 512;
/// So many losses stay in the first-level cache.
pub const MOST_AT_ONCE: usize = 128;

/// From one knot to the next, within which the loss is Pareto.
struct Cell {
    amount: f64,
    log_survival: f64,
    /// One over the Pareto index. It is zero at an atom.
    shape: f64,
    survival_at_end: f64,
}

pub struct Sampler {
    cells: Vec<Cell>,
    /// For each step of the survival, the first cell that reaches into it.
    guide: Vec<u32>,
}

/// The cells of some losses, column by column. It is kept between calls, as clearing it would take as long as drawing.
pub struct Scratch([[f64; MOST_AT_ONCE]; 3]);

impl Default for Scratch {
    fn default() -> Self {
        Self([[0.0; MOST_AT_ONCE]; 3])
    }
}

dispatch! {
    fn invert(survivals: &mut [f64], cells: &Scratch) = lane_invert
}

#[inline(always)]
fn lane_invert<const FMA: bool>(survivals: &mut [f64], Scratch([amounts, logs, shapes]): &Scratch) {
    for (((own, amount), log), shape) in survivals.iter_mut().zip(amounts).zip(logs).zip(shapes) {
        let size = amount * lanes::exp::<FMA>((log - lanes::ln::<FMA>(*own)) * shape);
        *own = lanes::limit(size, 0.0, LARGEST_AMOUNT);
    }
}

impl Sampler {
    pub fn new(line: &Polyline) -> Self {
        let cell = |(knot, &log_survival): (usize, &f64)| Cell {
            amount: line.knots.amounts[knot],
            log_survival,
            shape: line.index(knot).recip().min(f64::MAX),
            survival_at_end: line.log_survival.get(knot + 1).map_or(0.0, |next| next.exp()),
        };
        let cells: Vec<Cell> = line.log_survival.iter().enumerate().map(cell).collect();
        let first_below = |step: usize| {
            let top = (step + 1) as f64 / GUIDE_STEPS as f64;
            cells.partition_point(|cell| cell.survival_at_end >= top) as u32
        };
        Self { guide: (0..GUIDE_STEPS).map(first_below).collect(), cells }
    }

    /// Replaces each probability, strictly between zero and one, by the loss that is exceeded with it.
    pub fn invert(&self, survivals: &mut [f64], scratch: &mut Scratch) {
        for survivals in survivals.chunks_mut(MOST_AT_ONCE) {
            let [amounts, logs, shapes] = &mut scratch.0;
            for (((survival, amount), log), shape) in survivals.iter().zip(amounts).zip(logs).zip(shapes) {
                let mut place = self.guide[(survival * GUIDE_STEPS as f64) as u32 as usize] as usize;
                while self.cells[place].survival_at_end >= *survival {
                    place += 1;
                }
                let cell = &self.cells[place];
                (*amount, *log, *shape) = (cell.amount, cell.log_survival, cell.shape);
            }
            invert(survivals, scratch);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::loss::Knots;
    use crate::special::assert_close;

    #[test]
    fn the_losses_are_the_quantiles_through_gaps_atoms_and_the_open_end() {
        let logs = [0.0, -0.3, -0.3, -1.0, -2.0, -2.5];
        for amounts in [vec![1.0, 2.0, 3.0, 5.0, 5.0, 9.0], vec![1.0, 2.0, 3.0, 5.0, 9.0, 9.0]] {
            let line = Polyline::new(&Knots::new(amounts), logs);
            let survivals: Vec<f64> = (1..3000).map(|i| (-0.003_01 * f64::from(i)).exp()).collect();
            let mut losses = survivals.clone();
            Sampler::new(&line).invert(&mut losses, &mut Scratch::default());
            for (loss, survival) in losses.into_iter().zip(survivals) {
                assert_close(loss, line.exceeded_with(survival.ln()), 1e-13);
            }
        }
    }
}
