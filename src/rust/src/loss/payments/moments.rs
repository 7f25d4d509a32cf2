//! Moments of any order, from the atoms and the survival function of the rest.

use crate::loss::{Loss, LARGEST_AMOUNT};
use crate::special::adaptive::{even_cuts, integrate, VALUES_PER_PANEL};
use crate::special::{Real, Side};
use std::f64::consts::LN_2;

/// How far the quadrature goes. Beyond each end the tail is taken to be a power.
pub struct Reach {
    /// The log probabilities that are left below and above.
    log_below: f64,
    log_above: f64,
    tolerance: f64,
}

/// A few policies have tails that keep their digits.
pub const CLOSE: Reach = Reach { log_below: -21.0, log_above: -600.0, tolerance: 1e-11 };
/// A profile's come from a lookup, and each value costs a pass over the policies.
pub const BROAD: Reach = Reach { log_below: -12.0, log_above: -60.0, tolerance: 1e-7 };

/// Halving stops after about this many readings of the loss beneath, which take a second or two.
const MOST_READINGS: usize = 200_000_000;
const MOST_HALVINGS: usize = 4000;
/// The first panels span this many powers of e.
const FIRST_STEP: f64 = 1.0;
/// A power that is this close to the order of a moment cannot be told from it.
const SAME_POWER: f64 = 1e-4;
/// The square of a remote layer needs few digits, and gets nothing from beyond this log share of its losses.
const ROUGH_TOLERANCE: f64 = 1e-4;
const ROUGH_LOG_ABOVE: f64 = -25.0;

fn halvings(readings_per_value: usize) -> usize {
    (MOST_READINGS / (2 * VALUES_PER_PANEL * readings_per_value.max(1))).min(MOST_HALVINGS)
}

/// The Pareto index just below an amount.
fn index_at(loss: &dyn Loss, x: f64) -> f64 {
    (loss.log_tail(0.5 * x, Side::Upper) - loss.log_tail(x, Side::Upper)) / LN_2
}

/// The integral of exp(rate × t) from zero to `length`.
fn power_integral(rate: f64, length: f64) -> f64 {
    if rate == 0.0 {
        length
    } else {
        (rate * length).exp_m1() / rate
    }
}

/// E[min(X, limit)^order], where the upper tail does not make it infinite.
pub fn limited_moment(loss: &dyn Loss, limit: f64, order: f64, reach: &Reach, readings_per_value: usize) -> f64 {
    let start = (0.25 * loss.quantile(reach.log_below, Side::Lower).min(limit)).max(LARGEST_AMOUNT.recip());
    let end = loss.quantile(reach.log_above, Side::Upper).min(limit).min(LARGEST_AMOUNT).max(start);
    let breaks: Vec<(f64, f64)> = loss.breaks().into_iter().filter(|own| own.0 > start && own.0 <= end).collect();
    let mut onward = vec![0.0; breaks.len() + 1];
    breaks.iter().enumerate().rev().for_each(|(i, own)| onward[i] = onward[i + 1] + own.1.exp());
    let (log_beyond, below) = (loss.log_tail(end, Side::Upper), loss.log_tail(start, Side::Lower).exp());
    // By parts, a positive order weighs the probability above each amount, and a negative one that below it.
    let log_continuous = |x: f64| {
        let atoms_above = onward[breaks.partition_point(|own| own.0 <= x)];
        match order > 0.0 {
            true => loss.log_tail(x, Side::Upper).log_sub(atoms_above.ln()),
            false => loss.log_tail(x, Side::Lower).log_sub((onward[0] - atoms_above).ln()),
        }
    };
    let mut cuts = even_cuts(start.ln(), end.ln(), FIRST_STEP);
    cuts.extend(breaks.iter().filter(|_| !loss.is_ragged()).map(|own| own.0.ln()));
    cuts.sort_by(f64::total_cmp);
    let integrand = |log_x: f64| (order * log_x + log_continuous(log_x.exp())).exp();
    let within = order.abs() * integrate(&integrand, &cuts, reach.tolerance, halvings(readings_per_value));
    let atoms: f64 = breaks.iter().map(|(x, log_mass)| (log_mass + order * x.ln()).exp()).sum();
    let anchor = (1.0 - onward[0]).max(0.0) * if order > 0.0 { start } else { end }.powf(order);
    let upper = match end < limit && log_beyond > f64::NEG_INFINITY {
        true => {
            order
                * (log_beyond + order * end.ln()).exp()
                * power_integral(order - index_at(loss, end), (limit / end).ln())
        }
        false => 0.0,
    };
    let lower = match (below.ln() - loss.log_tail(0.5 * start, Side::Lower)) / LN_2 + order {
        _ if below == 0.0 => 0.0,
        power if power < SAME_POWER && order < 0.0 => f64::INFINITY,
        power => -order * below * start.powf(order) / power,
    };
    atoms + anchor + within + upper + lower
}

/// The expected square of what a layer pays, where that is finite, to a few digits.
pub fn rough_layer_square(loss: &dyn Loss, attachment: f64, limit: f64, readings_per_value: usize) -> f64 {
    let log_reach = loss.log_tail(attachment, Side::Upper);
    let paid_with = |log_share: f64| {
        (loss.quantile(log_reach + log_share, Side::Upper).min(LARGEST_AMOUNT) - attachment).min(limit)
    };
    let (start, end) = (ROUGH_TOLERANCE.sqrt() * paid_with(-LN_2), paid_with(ROUGH_LOG_ABOVE));
    if !(log_reach > f64::NEG_INFINITY && start > 0.0) {
        return 0.0;
    }
    let integrand = |log_y: f64| 2.0 * (2.0 * log_y + loss.log_tail(attachment + log_y.exp(), Side::Upper)).exp();
    let cuts = even_cuts(start.ln(), end.ln(), 4.0 * FIRST_STEP);
    let upper = match integrand(end.ln()) {
        last if end < limit && last > 0.0 => {
            last * power_integral(2.0 - index_at(loss, attachment + end), (limit / end).ln())
        }
        _ => 0.0,
    };
    start * start * log_reach.exp()
        + integrate(&integrand, &cuts, ROUGH_TOLERANCE, halvings(readings_per_value))
        + upper
}
