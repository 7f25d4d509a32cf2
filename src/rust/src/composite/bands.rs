//! The range of a quantity while a threshold moves through an interval.

use crate::special::solve;

/// The quantity need not be monotone in the threshold, so every local extreme of a grid is refined.
const GRID: usize = 128;

/// The least and greatest of `f` on `[from, to]`. `kink` is a point where `f` may turn or jump.
pub fn extremes(f: impl Fn(f64) -> f64, (from, to): (f64, f64), kink: f64) -> (f64, f64) {
    let step = (to.ln() - from.ln()) / GRID as f64;
    let mut grid: Vec<f64> =
        (1..GRID).map(|i| (from.ln() + step * i as f64).exp()).chain([kink, kink * (1.0 - 1e-15)]).collect();
    grid.retain(|&theta| theta > from && theta < to);
    grid.extend([from, to]);
    grid.sort_by(f64::total_cmp);
    let values: Vec<f64> = grid.iter().map(|&theta| f(theta)).collect();
    if values.iter().any(|value| value.is_nan()) {
        return (f64::NAN, f64::NAN);
    }
    let least = |sign: f64| {
        let mut best = values.iter().fold(f64::INFINITY, |best, value| best.min(sign * value));
        for i in 0..grid.len() {
            let (left, right) = (i.saturating_sub(1), (i + 1).min(grid.len() - 1));
            let (here, sides) = (sign * values[i], [sign * values[left], sign * values[right]]);
            if sides.iter().all(|&side| here <= side) && sides.iter().any(|&side| here < side) {
                for (a, b) in [(left, i), (i, right)] {
                    best = best.min(solve::least(|theta| sign * f(theta), grid[a], grid[b], 1e-8));
                }
            }
        }
        sign * best
    };
    (least(1.0), least(-1.0))
}
