//! Equally likely, independent years with every loss drawn, as a table by year or by loss.
//!
//! The net's own simulation cannot give these: it weights its years, and draws only the sums of the smaller losses.

use super::draws::Draws;
use super::simulation::Basis;
use super::tower::{Layer, Tower};
use crate::annual::Count;
use crate::loss::{Sampler, Scratch, MOST_AT_ONCE};
use crate::runtime::Control;
use std::ops::Range;

/// A thread takes years with about this many losses at a time.
const LOSSES_IN_TASK: f64 = 5e4;
/// A year with a vast count listens for an interrupt after every so many losses.
const LOSSES_BETWEEN_CHECKS: usize = MOST_AT_ONCE << 14;

pub struct Events<'a> {
    tower: &'a Tower,
    /// All losses of a year come from one.
    scenarios: Vec<(Sampler, Count)>,
    /// The probability of each but the last, with those before it.
    cumulated: Vec<f64>,
    mean_count: f64,
    seed: u64,
}

/// Some rows of the columns: the gross, each layer at 100%, the ceded and the net.
type Rows<'a> = Vec<&'a mut [f64]>;

impl<'a> Events<'a> {
    pub fn new(tower: &'a Tower, bases: &[Basis], seed: u64, control: &Control) -> Self {
        let scenarios = control.map(bases.len(), true, |i| (Sampler::new(bases[i].line), bases[i].count));
        let sums = bases[..bases.len() - 1].iter().scan(0.0, |sum, own| {
            *sum += own.weight;
            Some(*sum)
        });
        let mean_count = bases.iter().map(|own| own.weight * own.count.mean).sum();
        Self { tower, scenarios, cumulated: sums.collect(), mean_count, seed }
    }

    /// A year's scenario, and the numbers for its losses. Each year has its own, so it does not depend on the others.
    fn begin(&self, year: usize) -> (&(Sampler, Count), Draws) {
        let mut draws = Draws::independent(self.seed, 2 * year as u64);
        let chance = draws.uniform();
        (&self.scenarios[self.cumulated.partition_point(|sum| *sum <= chance)], draws)
    }

    /// It has a stream apart, as the table's size must be known before any loss is drawn.
    fn count_in(&self, year: usize) -> f64 {
        Draws::independent(self.seed, 2 * year as u64 + 1).count(self.begin(year).0 .1)
    }

    fn tasks(&self, years: usize) -> impl ExactSizeIterator<Item = Range<usize>> + Clone + Send {
        let each = (LOSSES_IN_TASK / (self.mean_count + 1.0)).max(1.0) as usize;
        (0..years).step_by(each).map(move |first| first..years.min(first + each))
    }

    /// Writes each year's number of losses.
    pub fn count(&self, counts: &mut [f64], control: &Control) {
        let each = LOSSES_IN_TASK as usize;
        control.for_each(counts.chunks_mut(each).enumerate(), true, |(task, counts)| {
            if !control.stopped() {
                counts.iter_mut().enumerate().for_each(|(i, count)| *count = self.count_in(task * each + i));
            }
        });
    }

    /// Fills the columns, which have a row for each of the counts' years, or for each of their losses.
    pub fn fill(&self, counts: &[f64], is_by_loss: bool, mut columns: Rows, control: &Control) {
        let with_rows = |years: Range<usize>| {
            let count = if is_by_loss { counts[years.clone()].iter().sum::<f64>() as usize } else { years.len() };
            let (own, rest): (Rows, Rows) = columns.drain(..).map(|column| column.split_at_mut(count)).unzip();
            columns = rest;
            (years, own)
        };
        control.for_each(self.tasks(counts.len()).map(with_rows), true, |(years, rows)| {
            if !control.stopped() {
                self.fill_years(years, counts, is_by_loss, rows, control);
            }
        });
    }

    fn fill_years(&self, years: Range<usize>, counts: &[f64], is_by_loss: bool, rows: Rows, control: &Control) {
        let mut ledger = Ledger::new(self.tower, rows);
        let (mut losses, mut scratch) = ([0.0; MOST_AT_ONCE], Scratch::default());
        for year in years {
            let (((sampler, _), mut draws), count) = (self.begin(year), counts[year]);
            ledger.left.copy_from_slice(&self.tower.layers);
            for done in (0..count as usize).step_by(MOST_AT_ONCE) {
                if done > 0 && done % LOSSES_BETWEEN_CHECKS == 0 && control.stopped() {
                    return;
                }
                let losses = &mut losses[..MOST_AT_ONCE.min(count as usize - done)];
                losses.fill_with(|| draws.uniform());
                sampler.invert(losses, &mut scratch);
                match is_by_loss {
                    true => losses.iter().for_each(|&loss| ledger.add(&[loss]).write_row(Some(loss))),
                    false => _ = ledger.add(losses),
                }
            }
            if !is_by_loss {
                ledger.write_row(None);
            }
        }
    }
}

/// Takes a year's losses through the tower in the order in which they happen.
struct Ledger<'a> {
    tower: &'a Tower,
    /// The layers, with what is left of their aggregate terms.
    left: Vec<Layer>,
    /// In each band, since the last row.
    totals: Vec<f64>,
    rows: Rows<'a>,
    row: usize,
}

impl<'a> Ledger<'a> {
    fn new(tower: &'a Tower, rows: Rows<'a>) -> Self {
        Self { tower, left: tower.layers.clone(), totals: vec![0.0; tower.bands.len()], rows, row: 0 }
    }

    fn add(&mut self, losses: &[f64]) -> &mut Self {
        for (band, total) in self.tower.bands.iter().zip(&mut self.totals) {
            match band.total_of(losses) {
                0.0 => break,
                sum => *total += sum,
            }
        }
        self
    }

    /// A single loss is written as it was drawn, so that one at a policy limit stays on it.
    fn write_row(&mut self, loss: Option<f64>) {
        let (row, layers) = (self.row, self.left.len());
        let [ceded, net] = self.tower.divide_by(&self.totals, |i, total| {
            let [paid, kept] = self.left[i].erode(total);
            self.rows[1 + i][row] = paid;
            [paid, kept]
        });
        self.rows[0][row] = loss.unwrap_or(ceded + net);
        (self.rows[layers + 1][row], self.rows[layers + 2][row]) = (ceded, net);
        self.totals.fill(0.0);
        self.row += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::loss::{Knots, Polyline};
    use crate::special::assert_close;

    fn table(events: &Events, counts: &[f64], is_by_loss: bool) -> Vec<Vec<f64>> {
        let rows = if is_by_loss { counts.iter().sum::<f64>() as usize } else { counts.len() };
        let mut columns = vec![vec![f64::NAN; rows]; 4];
        events.fill(counts, is_by_loss, columns.iter_mut().map(Vec::as_mut_slice).collect(), &Control::new(2, None));
        columns
    }

    #[test]
    fn each_year_has_one_scenario_with_its_own_count_and_is_the_sum_of_its_losses() {
        let lines = [3.0, 7.0].map(|amount| Polyline::new(&Knots::new(vec![amount]), [0.0]));
        let laws = [Count { mean: 2.0, contagion: 0.0 }, Count { mean: 200.0, contagion: 9.0 }];
        let bases = [0, 1].map(|i| Basis { loss: &lines[i], line: &lines[i], count: laws[i], weight: [0.3, 0.7][i] });
        let layer = Layer { attachment: 1.0, limit: 4.0, aggregate_deductible: 3.0, aggregate_limit: 8.0, share: 0.5 };
        let (tower, control, mut counts) = (Tower::new(vec![layer]), Control::new(2, None), vec![0.0; 4000]);
        let events = Events::new(&tower, &bases, 1, &control);
        events.count(&mut counts, &control);
        let (years, losses) = (table(&events, &counts, false), table(&events, &counts, true));
        assert_close(counts.iter().sum::<f64>() / 4000.0, 140.6, 0.05);
        let mut first = 0;
        for (year, count) in counts.iter().enumerate() {
            let (amount, rows) = (if *count > 30.0 { 7.0 } else { 3.0f64 }, first..first + *count as usize);
            assert_eq!(years[0][year], count * amount);
            assert_eq!(years[1][year], (count * (amount - 1.0).min(4.0) - 3.0).clamp(0.0, 8.0));
            assert!((0..4).all(|column| losses[column][rows.clone()].iter().sum::<f64>() == years[column][year]));
            first = rows.end;
        }
    }
}
