//! One party's simulated years, in order, as a distribution.

use super::tower::Party;
use super::years::Year;
use crate::annual::Table;

/// Amounts that differ by this share are one amount, rounded in two ways.
const SAME_AMOUNT: f64 = 1e-11;
/// The table's rows are this far apart in log odds. Straight lines between them then miss a quantile by about 1e-4.
const ROW_STEP: f64 = 0.02;
/// No rows are spent on a lower tail below this.
const LEAST_LOWER_TAIL: f64 = 1e-4;
/// A tied amount gets two rows if it has this share of the nearer tail.
const LEAST_JUMP: f64 = 1e-3;

#[derive(Clone, Copy)]
struct Point {
    amount: f64,
    probability: f64,
}

pub struct Sample {
    /// From the largest amount down.
    points: Vec<Point>,
    /// The probability of each point and of those before it.
    reached: Vec<f64>,
}

impl Sample {
    /// The weights are scaled to a total of one, and to the chance of any amount if that is known.
    pub fn new<'a>(years: impl Iterator<Item = &'a Year>, party: Party, known_chance: Option<f64>) -> Self {
        let mut points: Vec<Point> =
            years.map(|year| Point { amount: year.amounts[party as usize], probability: year.weight }).collect();
        let whole: f64 = points.iter().map(|point| point.probability).sum();
        points.retain(|point| point.amount > 0.0);
        points.sort_unstable_by_key(|point| std::cmp::Reverse(point.amount.to_bits()));
        let positive: f64 = points.iter().map(|point| point.probability).sum();
        let scale = known_chance.map_or(whole.recip(), |chance| chance / positive);
        let mut sum = 0.0;
        let scaled = |point: &mut Point| {
            point.probability *= scale;
            sum += point.probability;
            sum.min(1.0)
        };
        Self { reached: points.iter_mut().map(scaled).collect(), points }
    }

    /// The least amount that is exceeded with at most this probability.
    pub fn exceeded_with(&self, survival: f64) -> f64 {
        self.points.get(self.reached.partition_point(|own| *own <= survival)).map_or(0.0, |point| point.amount)
    }

    pub fn chance_of_any(&self) -> f64 {
        self.reached.last().copied().unwrap_or(0.0)
    }

    pub fn chance_of_at_least(&self, amount: f64) -> f64 {
        let count = self.points.partition_point(|point| point.amount >= amount * (1.0 - SAME_AMOUNT));
        count.checked_sub(1).map_or(0.0, |last| self.reached[last])
    }

    pub fn mean(&self) -> f64 {
        self.points.iter().map(|point| point.probability * point.amount).sum()
    }

    pub fn spread_about(&self, centre: f64) -> f64 {
        let positive: f64 = self.points.iter().map(|point| point.probability * (point.amount - centre).powi(2)).sum();
        positive + (1.0 - self.chance_of_any()) * centre * centre
    }

    /// `beyond` is the expected amount that the draws leave out of the largest years. `mean` is the true one, and
    /// what the draws miss it by is shared among all years with an amount.
    pub fn table(&self, limit: f64, mean: f64, beyond: f64, least_tail: f64) -> Table<'static> {
        let reach = self.chance_of_any();
        let missed = if mean.is_finite() && reach > 0.0 { (mean - beyond - self.mean()) / reach } else { 0.0 };
        let (mut amount, mut survival, mut excess) = (Vec::new(), Vec::new(), Vec::new());
        let mut add_row = |at: f64, chance: f64, drawn_excess: f64| {
            amount.push(if at >= limit * (1.0 - SAME_AMOUNT) { limit } else { at });
            survival.push(chance);
            excess.push((drawn_excess + beyond + missed * chance).max(0.0));
        };
        let (mut above, mut drawn_excess, mut last_row) = (0.0, 0.0, f64::NEG_INFINITY);
        let mut last_amount = self.points.first().map_or(0.0, |point| point.amount);
        let mut runs = self.points.chunk_by(|a, b| b.amount >= a.amount * (1.0 - SAME_AMOUNT)).peekable();
        while let Some(tied) = runs.next() {
            let (at, mass) = (tied[0].amount, tied.iter().map(|point| point.probability).sum::<f64>());
            drawn_excess += above * (last_amount - at);
            let nearer_tail = above.min((reach - above).max(LEAST_LOWER_TAIL * reach));
            let is_jump = tied.len() > 1 && mass > LEAST_JUMP * nearer_tail;
            if is_jump {
                add_row(at, above, drawn_excess);
                add_row(at, (above + mass).min(reach), drawn_excess);
                last_row = above + mass;
            } else if above - last_row > ROW_STEP * nearer_tail || runs.peek().is_none() {
                add_row(at, above, drawn_excess);
                last_row = above;
            }
            (above, last_amount) = ((above + mass).min(reach), at);
        }
        add_row(0.0, reach, drawn_excess + reach * last_amount);
        [&mut amount, &mut survival, &mut excess].into_iter().for_each(|column| column.reverse());
        let bulge = vec![0.0; amount.len()].into();
        Table {
            amount: amount.into(),
            survival: survival.into(),
            bulge,
            excess: excess.into(),
            limit,
            least_tail,
            log_nothing: None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::{assert_close, Side};

    #[test]
    fn a_table_has_the_quantiles_tail_values_and_atoms_of_its_sample() {
        // An exponential amount in excess of one, capped at four.
        let year = |i: u32| {
            let amount = (-((f64::from(i) + 0.5) / 1e5).ln() - 1.0).clamp(0.0, 4.0);
            Year { amounts: [amount, 0.0], weight: 3.0 }
        };
        let years: Vec<Year> = (0..100_000).map(year).collect();
        let mean = (-1f64).exp() - (-5f64).exp();
        let table = Sample::new(years.iter(), Party::Ceded, None).table(4.0, mean, 0.0, 1e-4);
        assert_close(table.quantile(0.05), 20f64.ln() - 1.0, 2e-4);
        assert_close(table.tail_value(0.05), 20f64.ln() - 20.0 * (-5f64).exp(), 2e-4);
        assert_close(table.tail(3.9999, Side::Upper), (-5f64).exp(), 2e-3);
        assert_eq!([table.quantile(0.5), table.quantile(0.005)], [0.0, 4.0]);
    }
}
