//! One party's simulated years, in order, as a distribution.

use super::stretch::{Point, Stretch};
use crate::annual::{Table, SAME_AMOUNT};

/// The table's rows are this far apart in log odds. Straight lines between them then miss a quantile by 4e-4 at most.
pub const ROW_STEP: f64 = 0.05;
/// No rows are spent on a lower tail below this.
const LEAST_LOWER_TAIL: f64 = 1e-4;
/// A tied amount gets two rows if it has this share of the nearer tail.
const LEAST_JUMP: f64 = 1e-3;
/// An anchor stands this share of a drawn amount away from it, which is clear of the rounding of a year's sums.
pub const BESIDE: f64 = 100.0 * SAME_AMOUNT;

pub struct Sample {
    /// The positive amounts, from the largest down.
    points: Vec<Point>,
    /// The probability of each point and of those before it.
    reached: Vec<f64>,
    /// Amounts with chances of being exceeded that come from elsewhere, from the largest down.
    anchors: Vec<(f64, f64)>,
}

fn running_sums(points: &[Point]) -> Vec<f64> {
    let add = |sum: &mut f64, point: &Point| {
        *sum += point.probability;
        Some(sum.min(1.0))
    };
    points.iter().scan(0.0, add).collect()
}

impl Sample {
    /// The probabilities are scaled to this total, zeros included.
    pub fn new(mut points: Vec<Point>, total: f64) -> Self {
        let scale = total / points.iter().map(|point| point.probability).sum::<f64>();
        points.retain(|point| point.amount > 0.0);
        points.iter_mut().for_each(|point| point.probability *= scale);
        points.sort_unstable_by_key(|point| std::cmp::Reverse(point.amount.to_bits()));
        Self { reached: running_sums(&points), points, anchors: Vec::new() }
    }

    /// Scales the points between each two of the rising amounts so that these are exceeded with their chances. The
    /// lowest points make up the chance of any amount.
    pub fn anchor(&mut self, anchors: &[(f64, f64)], chance_of_any: f64) {
        let (mut done, mut high, mut stretches) = (0, (f64::INFINITY, 0.0), Vec::new());
        for &(amount, chance) in anchors.iter().rev().filter(|own| own.0 > 0.0).chain([&(0.0, chance_of_any)]) {
            let end = self.points.partition_point(|point| point.amount > amount);
            let stretch = Stretch { points: &self.points[done..end], high, low: (amount, chance.min(chance_of_any)) };
            if stretch.drawn() > 0.0 && stretch.low.1 > high.1 {
                (done, high) = (end, stretch.low);
                self.anchors.push(high);
                stretches.push(stretch);
            }
        }
        let mut points = Vec::new();
        for (i, stretch) in stretches.iter().enumerate() {
            match stretch.is_line_truer(&stretches[i.saturating_sub(1)..stretches.len().min(i + 2)]) {
                true => points.extend(stretch.along_line()),
                false => points.extend(stretch.scaled()),
            }
        }
        self.points = points;
        self.reached = running_sums(&self.points);
    }

    /// The least amount that is exceeded with at most this probability.
    pub fn exceeded_with(&self, survival: f64) -> f64 {
        self.points.get(self.reached.partition_point(|own| *own <= survival)).map_or(0.0, |point| point.amount)
    }

    pub fn is_tied_at(&self, amount: f64) -> bool {
        let place = |sign: f64| self.points.partition_point(|point| point.amount > amount * (1.0 + sign * SAME_AMOUNT));
        place(-1.0) > place(1.0) + 1
    }

    /// The tied amount, if any, between whose two anchors this one lies.
    pub fn atom_beside(&self, amount: f64) -> Option<f64> {
        let nearest =
            self.points.get(self.points.partition_point(|point| point.amount > amount * (1.0 + 2.0 * BESIDE)))?;
        (nearest.amount >= amount * (1.0 - 2.0 * BESIDE) && self.is_tied_at(nearest.amount)).then_some(nearest.amount)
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
        let mut anchors = self.anchors.iter().peekable();
        while let Some(tied) = runs.next() {
            let (at, mass) = (tied[0].amount, tied.iter().map(|point| point.probability).sum::<f64>());
            drawn_excess += above * (last_amount - at);
            let nearer_tail = above.min((reach - above).max(LEAST_LOWER_TAIL * reach));
            let is_jump = tied.len() > 1 && mass > LEAST_JUMP * nearer_tail;
            let is_anchored = std::iter::from_fn(|| anchors.next_if(|anchor| at <= anchor.0)).count() > 0;
            // A line between two close anchors is truer than the few points there.
            let is_anchor_near = anchors.peek().is_some_and(|next| next.1 < last_row * (1.0 + ROW_STEP));
            if is_jump {
                add_row(at, above, drawn_excess);
                add_row(at, (above + mass).min(reach), drawn_excess);
                last_row = above + mass;
            } else if is_anchored
                || (above - last_row > ROW_STEP * nearer_tail && !is_anchor_near)
                || runs.peek().is_none()
            {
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
        let point =
            |i: u32| Point { amount: (-((f64::from(i) + 0.5) / 1e5).ln() - 1.0).clamp(0.0, 4.0), probability: 3.0 };
        let mut sample = Sample::new((0..100_000).map(point).collect(), 0.5);
        sample.anchor(&[(2.0, (-3f64).exp())], (-1f64).exp());
        let table = sample.table(4.0, (-1f64).exp() - (-5f64).exp(), 0.0, 1e-4);
        assert_close(table.quantile(0.05), 20f64.ln() - 1.0, 2e-4);
        assert_close(table.tail_value(0.05), 20f64.ln() - 20.0 * (-5f64).exp(), 2e-4);
        assert_close(table.tail(3.9999, Side::Upper), (-5f64).exp(), 2e-3);
        assert_eq!([table.quantile(0.5), table.quantile(0.005)], [0.0, 4.0]);
    }
}
