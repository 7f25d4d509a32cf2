//! The slope of a black-box function, without knowing the scale on which it varies.

const STEPS: usize = 44;
const ORDERS: usize = 6;

/// The value at zero, and the derivative there from the right. `f` replaces a batch of offsets in [−½, ½] by its values.
///
/// Central differences are more accurate, so they are used unless the left side tells another story,
/// as it does at a kink or at the edge of the support.
pub fn value_and_right_slope(f: impl FnOnce(&mut [f64])) -> (f64, f64) {
    let step = |k: usize| 0.5f64.powi(k as i32 + 1);
    let mut values = [0.0; 2 * STEPS + 1];
    for k in 0..STEPS {
        (values[k], values[STEPS + k]) = (step(k), -step(k));
    }
    f(&mut values);
    let centre = values[2 * STEPS];
    let forward = extrapolate(|k| (values[k] - centre) / step(k), 2.0, centre);
    let central = extrapolate(|k| (values[k] - values[STEPS + k]) / (2.0 * step(k)), 4.0, centre);
    if central.1 < forward.1 && (central.0 - forward.0).abs() <= 100.0 * forward.1 {
        (centre, central.0)
    } else {
        (centre, forward.0)
    }
}

/// The entry of Richardson's table with the least estimated error, and that error.
fn extrapolate(quotient: impl Fn(usize) -> f64, ratio: f64, level: f64) -> (f64, f64) {
    let mut best = (f64::NAN, f64::INFINITY);
    let mut above = [f64::NAN; ORDERS];
    for k in 0..STEPS {
        let mut row = [quotient(k); ORDERS];
        let rounding = 8.0 * f64::EPSILON * (1.0 + level.abs() + row[0].abs()) * 2f64.powi(k as i32 + 1);
        for order in 1..ORDERS {
            row[order] = row[order - 1] + (row[order - 1] - above[order - 1]) / (ratio.powi(order as i32) - 1.0);
            let error = (row[order] - above[order - 1]).abs() + (row[order] - row[order - 1]).abs() + rounding;
            if error < best.1 {
                best = (row[order], error);
            }
        }
        above = row;
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    #[test]
    fn slopes_are_found_at_any_scale_and_beside_kinks() {
        let slope =
            |f: &dyn Fn(f64) -> f64| value_and_right_slope(|points| points.iter_mut().for_each(|h| *h = f(*h))).1;
        assert_close(slope(&|h| (3.0 * h).sin()), 3.0, 1e-12);
        assert_close(slope(&|h| -(1e7 * h + 1.0).cosh().ln()), -1e7 * 1f64.tanh(), 1e-8);
        assert_close(slope(&|h| -2.0 * h.abs().ln_1p()), -2.0, 1e-10);
    }
}
