//! How far a layer's experience lies from its cost under a fit.

use crate::loss::Loss;

/// The midpoints over which a layer's second moment is summed. A difference of moments would cancel in a thin layer.
const SLICES: usize = 16;
/// The least squared coefficient of variation of a payment, which is zero for a layer that every loss exhausts.
const LEAST_VARIATION: f64 = 1e-9;

/// The normal score of `experience`, the mean payment of `size` losses, if they follow `loss`.
pub fn layer_score(loss: &dyn Loss, (attachment, limit): (f64, f64), experience: f64, size: f64) -> f64 {
    let upper_part = |i: usize| {
        let share = (i as f64 + 0.5) / SLICES as f64;
        loss.layer_cost(attachment + limit * share, limit * (1.0 - share))
    };
    // E[payment²] is twice the integral of the cost of the layer's upper part.
    let square = 2.0 * limit * (0..SLICES).map(upper_part).sum::<f64>() / SLICES as f64;
    let cost = loss.layer_cost(attachment, limit);
    // Wilson and Hilferty's cube root makes a sum of payments nearly normal.
    let variance = (square / (cost * cost) - 1.0).max(LEAST_VARIATION) / (9.0 * size);
    ((experience / cost).cbrt() - 1.0 + variance) / variance.sqrt()
}
