//! A figure's interval, from its value in each scenario.

use crate::special::{normal, sort_by_number};

/// An end is read off a line through the logs of the values within this many normal scores of it. One value alone
/// would be noisy, and none lies beyond a level of 99.6%.
const REACH: f64 = 0.5;
/// No value counts as further than this from the central one, in logs, so a zero or an infinity nearby does no harm.
const FURTHEST: f64 = 1.5;

/// Of equally likely values.
pub fn central_interval(values: Vec<f64>, level: f64) -> (f64, f64) {
    weighted_interval(values.into_iter().map(|value| (value, 1.0)).collect(), level)
}

/// Of values with their weights.
pub fn weighted_interval(mut values: Vec<(f64, f64)>, level: f64) -> (f64, f64) {
    values.retain(|own| !own.0.is_nan());
    sort_by_number(&mut values, |own| own.0);
    let outside = 0.5 * (1.0 - level);
    let lower = end(&values, outside);
    values.reverse();
    (lower, end(&values, outside))
}

/// The value that leaves this share before it.
fn end(ordered: &[(f64, f64)], outside: f64) -> f64 {
    let (whole, heaviest) = ordered.iter().fold((0.0, 0.0f64), |(sum, most), own| (sum + own.1, most.max(own.1)));
    let cumulated = ordered.iter().scan(0.0, |sum, &(value, weight)| {
        *sum += weight;
        Some((value, weight, *sum))
    });
    let Some((central, ..)) = cumulated.clone().find(|own| own.2 > outside * whole) else { return f64::NAN };
    if !central.is_normal() {
        return central;
    }
    let score = |before: f64| normal::upper_quantile((before / whole).ln());
    let wanted = normal::upper_quantile(outside.ln());
    let centre = wanted.min(score(1.5 * heaviest));
    let [mut total, mut z_sum, mut z_square, mut log_sum, mut product] = [0.0; 5];
    let scored = cumulated.map(|(value, weight, sum)| (score(sum - 0.5 * weight) - centre, value, weight));
    for (z, value, weight) in scored.take_while(|own| own.0 > -REACH) {
        let weight = weight / heaviest * (1.0 - (z / REACH).powi(2)).max(0.0).powi(2);
        let log = (value / central).ln().clamp(-FURTHEST, FURTHEST);
        total += weight;
        z_sum += weight * z;
        z_square += weight * z * z;
        log_sum += weight * log;
        product += weight * z * log;
    }
    let slope = (total * product - z_sum * log_sum) / (total * z_square - z_sum * z_sum);
    let shift = (log_sum - slope * z_sum) / total + slope * (wanted - centre);
    central * if shift.is_finite() { shift.exp() } else { 1.0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenarios::{Node, Source, SCENARIOS};
    use crate::special::assert_close;

    #[test]
    fn a_lognormal_figure_gets_its_own_quantiles_at_any_level() {
        let values: Vec<f64> = (0..SCENARIOS).map(|i| (0.4 * Node(i).normal(Source::Index)).exp()).collect();
        for (level, score) in [(0.5, 0.674_49), (0.95, 1.959_96), (0.9999, 3.890_59)] {
            let (lower, upper) = central_interval(values.clone(), level);
            assert_close(upper.ln(), 0.4 * score, 0.01);
            assert_close(lower * upper, 1.0, 1e-9);
        }
    }

    #[test]
    fn values_count_by_their_weights() {
        let each = |factor: f64, weight: f64| {
            (0..SCENARIOS).map(move |i| (factor * (0.4 * Node(i).normal(Source::Index)).exp(), weight))
        };
        let (lower, upper) = weighted_interval(each(1.0, 0.999).chain(each(1e3, 0.001)).collect(), 0.95);
        assert_close(lower.ln(), -0.4 * 1.959_5, 0.01);
        assert_close(upper.ln(), 0.4 * 1.976_8, 0.01);
    }

    #[test]
    fn zeros_and_infinities_are_ends_where_they_are_common() {
        let value = |i: usize| [0.0, 1.0, 2.0, f64::INFINITY][i % 4];
        assert_eq!(central_interval((0..SCENARIOS).map(value).collect(), 0.95), (0.0, f64::INFINITY));
    }
}
