//! A few of many curves that stand for them all. A random few would put about 8% of noise on an interval's end.

use super::SCENARIOS;
use crate::loss::Loss;
use crate::special::{normal, sort_by_number, Side};

/// Curves are compared where a typical one has fallen by these logs, and by these beyond the largest loss.
const BODY_DEPTHS: [f64; 5] = [0.25, 1.0, 2.0, 3.3, 4.6];
const FURTHER_DEPTHS: [f64; 3] = [0.0, 2.0, 5.0];
/// The largest loss is taken to lie between these depths.
const TOP_DEPTHS: (f64, f64) = (3.0, 8.0);
/// The normal score beyond which a figure counts towards the end of an interval, and the weight of that.
const OUTER_SCORE: f64 = 1.3;
const OUTER_WEIGHT: f64 = 2.5;
const PASSES: usize = 3;

/// The amounts at which to compare curves like this one. The first is about the largest of so many losses.
pub fn probes(typical: &dyn Loss, losses: f64) -> Vec<f64> {
    let top = losses.ln().clamp(TOP_DEPTHS.0, TOP_DEPTHS.1);
    let depths = FURTHER_DEPTHS.map(|further| top + further).into_iter().chain(BODY_DEPTHS);
    // Just below, as the quantile may be the atom at which the curve ends.
    depths.map(|depth| typical.quantile(-depth, Side::Upper) * (1.0 - 1e-9)).collect()
}

/// The places of `count` rows: one from each stratum of the first figure, so chosen that the centre and both ends of
/// every figure are as in all the rows.
pub fn representatives(rows: &[&[f64]], count: usize) -> Vec<usize> {
    let (size, width) = (rows.len(), 3 * rows[0].len());
    let scores: Vec<f64> =
        (0..size).map(|rank| -normal::upper_quantile(((rank as f64 + 0.5) / size as f64).ln())).collect();
    let (mut marks, mut order) = (vec![0.0; size * width], Vec::new());
    for figure in (0..rows[0].len()).rev() {
        order = rows.iter().map(|row| row[figure]).zip(0..size).collect();
        sort_by_number(&mut order, |own| own.0);
        let mut rank = 0;
        for tied in order.chunk_by(|a, b| a.0 == b.0) {
            let score = scores[rank + tied.len() / 2];
            let [above, below] = [score, -score].map(|score| OUTER_WEIGHT * (score - OUTER_SCORE).max(0.0));
            tied.iter()
                .for_each(|own| marks[own.1 * width + 3 * figure..][..3].copy_from_slice(&[score, above, below]));
            rank += tied.len();
        }
    }
    let marks_of = |row: usize| &marks[row * width..][..width];
    let add = |sums: &mut [f64], row: usize, times: f64| {
        sums.iter_mut().zip(marks_of(row)).for_each(|(sum, mark)| *sum += times * mark);
    };
    let edge = |i: usize| (2 * i * size + count) / (2 * count);
    let stratum = |i: usize| match size < count {
        true => &order[(2 * i + 1) * size / (2 * count)..][..1],
        false => &order[edge(i)..edge(i + 1)],
    };
    let mut chosen: Vec<usize> = (0..count).map(|i| stratum(i)[stratum(i).len() / 2].1).collect();
    let mut surplus = vec![0.0; width];
    (0..size).for_each(|row| add(&mut surplus, row, -(count as f64) / size as f64));
    chosen.iter().for_each(|&row| add(&mut surplus, row, 1.0));
    for i in (0..PASSES).flat_map(|_| 0..count) {
        add(&mut surplus, chosen[i], -1.0);
        let imbalance = |row: usize| surplus.iter().zip(marks_of(row)).map(|(sum, mark)| (sum + mark).powi(2)).sum();
        let tried = stratum(i).iter().map(|own| -> (f64, usize) { (imbalance(own.1), own.1) });
        chosen[i] = tried.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(chosen[i], |best| best.1);
        add(&mut surplus, chosen[i], 1.0);
    }
    chosen
}

/// Deals out sorted scenarios so that any run of them is as varied as the whole.
pub fn dealt<T: Clone>(sorted: &[T]) -> Vec<T> {
    (0..SCENARIOS).map(|i| sorted[i.reverse_bits() >> (usize::BITS - SCENARIOS.ilog2())].clone()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::resample::Stream;
    use crate::scenarios::central_interval;

    #[test]
    fn the_few_keep_the_mean_and_the_interval_of_every_figure() {
        let mut stream = Stream::new(3, 0);
        let rows: Vec<[f64; 4]> = (0..4000).map(|_| std::array::from_fn(|_| (0.3 * stream.normal()).exp())).collect();
        let chosen = representatives(&rows.iter().map(|row| &row[..]).collect::<Vec<_>>(), SCENARIOS);
        for figure in 0..4 {
            let all: Vec<f64> = rows.iter().map(|row| row[figure]).collect();
            let few: Vec<f64> = chosen.iter().map(|&row| all[row]).collect();
            let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
            assert!((mean(&few) / mean(&all) - 1.0).abs() < 0.004);
            let (found, wanted) = (central_interval(few, 0.95), central_interval(all, 0.95));
            assert!((found.0 / wanted.0).ln().abs() < 0.03 && (found.1 / wanted.1).ln().abs() < 0.03);
        }
    }

    #[test]
    fn fewer_rows_than_are_asked_for_are_each_repeated() {
        let chosen = representatives(&[&[2.0], &[1.0]], 8);
        assert_eq!(chosen, [1, 1, 1, 1, 0, 0, 0, 0]);
    }
}
