//! The integral of k y^(k − 1) S(y)^(1 / r) over a year's payment y, whose survival function is S. With r = 1 it is a
//! moment of order k, and with k = 1 Wang's proportional hazard premium.
//!
//! Both powers magnify the far tail, so what lies beyond the year's table is extrapolated.

use crate::annual::{Cover, Table};
use crate::loss::{Loss, LARGEST_AMOUNT};
use crate::special::adaptive::{even_cuts, integrate};
use crate::special::{legendre, Real, Side};
use std::f64::consts::LN_2;

/// A year's tail falls on as it did over this many last decades of its table.
const LAST_DECADES: f64 = 2.0;
/// The far tail is a small part of the whole, and needs few digits.
const TOLERANCE: f64 = 1e-5;
const MOST_HALVINGS: usize = 200;
/// The quadrature of the far tail spans this many powers of e each side of the table's end, in steps of this many.
const LOG_SPAN: f64 = 40.0;
const LOG_STEP: f64 = 4.0;
/// A survival function that falls as a power so near r has no integral that can be told from infinite.
const SAME_POWER: f64 = 1e-9;

/// Severities, each with its mean count times its probability.
pub struct LargeLosses<'a>(pub Vec<(&'a dyn Loss, f64)>);

#[derive(Clone, Copy)]
pub struct Integrand {
    /// k, which is positive, and r.
    pub order: f64,
    pub index: f64,
    /// Where the integral ends.
    pub limit: f64,
}

pub struct Integral {
    pub value: f64,
    /// The part of it that rests on how the table's last decades fall, and not on the severity.
    pub extrapolated: f64,
}

impl LargeLosses<'_> {
    fn mean(&self, of: impl Fn(&dyn Loss) -> f64) -> f64 {
        self.0.iter().map(|(loss, count)| count * of(*loss)).sum()
    }

    /// The log of the expected number in a year above an amount.
    fn log_count_above(&self, x: f64) -> f64 {
        let each = self.0.iter().map(|(loss, count)| count.ln() + loss.log_tail(x, Side::Upper));
        each.fold(f64::NEG_INFINITY, Real::log_add)
    }
}

fn within_table(table: &Table, end: f64, Integrand { order, index, .. }: Integrand) -> f64 {
    // Below order 1 the integrand has a pole at zero, which it loses as a function of y^k.
    let power = order.min(1.0);
    let between = |pair: &[f64]| {
        let (from, to) = (pair[0].powf(power), pair[1].min(end).powf(power));
        let term = |(t, weight): &(f64, f64)| {
            let y = (from + t * (to - from)).powf(power.recip());
            weight * y.powf(order - power) * table.tail(y, Side::Upper).max(0.0).powf(index.recip())
        };
        order / power * (to - from) * legendre::rule::<5>().iter().map(term).sum::<f64>()
    };
    table.amount.windows(2).take_while(|pair| pair[0] < end).map(between).sum()
}

pub fn survival_integral(table: &Table, cover: &Cover, losses: &LargeLosses, integrand: Integrand) -> Integral {
    let (Integrand { order, index, .. }, limit) = (integrand, integrand.limit.min(table.limit));
    let least = table.least_tail.max(table.survival[table.survival.len() - 1]).min(table.survival[0]);
    let end = table.rough_quantile(least);
    let within = within_table(table, end.min(limit), integrand);
    if end >= limit || least == 0.0 {
        return Integral { value: within, extrapolated: 0.0 };
    }
    let diverges = |loss: &dyn Loss| loss.limited_moment(f64::INFINITY, order * index).is_infinite();
    if cover.limit.min(limit) == f64::INFINITY && losses.0.iter().any(|(loss, count)| *count > 0.0 && diverges(*loss)) {
        return Integral { value: f64::INFINITY, extrapolated: 0.0 };
    }
    // Beyond the end, either many losses add up and the chance falls exponentially, or one tops an ordinary year.
    let earlier = (least * 10f64.powf(LAST_DECADES)).min(table.survival[0]);
    let scale = match earlier > least {
        true => (end - table.rough_quantile(earlier)) / (earlier / least).ln(),
        false => table.excess[0] / least,
    }
    .max(f64::EPSILON * end);
    let total = cover.aggregate_deductible + end;
    let ordinary = losses.mean(|loss| loss.layer_cost(cover.attachment, cover.limit.min(total))).min(total);
    let by_one = |excess: f64| match total + excess - ordinary {
        needed if needed < cover.limit => losses.log_count_above(cover.attachment + needed).min(least.ln()),
        _ => f64::NEG_INFINITY,
    };
    let by_many = |excess: f64| least.ln() - excess / scale;
    let room = limit - end;
    let log_weight = |excess: f64| order.ln() + (order - 1.0) * (end + excess).ln();
    let (nearest, furthest) =
        (scale.min(room).ln() - LOG_SPAN / 2.0, (scale.ln() + LOG_SPAN).min(room.min(LARGEST_AMOUNT).ln()));
    let integral = |log_survival: &dyn Fn(f64) -> f64| {
        let integrand = |log: f64| (log + log_weight(log.exp()) + log_survival(log.exp()) / index).exp();
        integrate(&integrand, &even_cuts(nearest, furthest, LOG_STEP), TOLERANCE, MOST_HALVINGS)
    };
    let (beyond, last) = (integral(&|excess| by_one(excess).max(by_many(excess))), furthest.exp());
    let rate = order - (by_one(0.5 * last) - by_one(last)) / (LN_2 * index);
    let length = (room.min(cover.limit) / last).ln();
    let remote = match (furthest + log_weight(last) + by_one(last) / index).exp() {
        height if height > 0.0 && length > 0.0 => {
            height * if rate.abs() < SAME_POWER { length } else { (rate * length).exp_m1() / rate }
        }
        _ => 0.0,
    };
    Integral { value: within + beyond + remote, extrapolated: (beyond - integral(&by_one)).max(0.0) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::annual::{price, Count};
    use crate::loss::{Knots, Polyline};
    use crate::runtime::Control;
    use crate::special::assert_close;

    #[test]
    fn a_rare_pareto_loss_has_the_premium_and_the_moments_of_its_closed_form() {
        let (loss, mean) = (Polyline::new(&Knots::new(vec![1.0, 2.0]), [0.0, -2.2 * LN_2]), 1e-5);
        let cover = Cover {
            count: Count { mean, contagion: 0.0 },
            attachment: 0.0,
            limit: f64::INFINITY,
            aggregate_deductible: 0.0,
            aggregate_limit: f64::INFINITY,
            reinstatements: Vec::new(),
        };
        let table = price(&cover, &loss, &Control::new(1, None)).table;
        let integral = |order: f64, index: f64| {
            let integrand = Integrand { order, index, limit: f64::INFINITY };
            survival_integral(&table, &cover, &LargeLosses(vec![(&loss, mean)]), integrand).value
        };
        let cost = |index: f64| integral(1.0, index);
        for order in [0.5, 2.0] {
            assert_close(integral(order, 1.0) / mean, 2.2 / (2.2 - order), 1e-3);
        }
        assert_close(cost(1.0), mean * 2.2 / 1.2, 1e-4);
        assert_close(cost(2.0), mean.sqrt() * 11.0, 1e-3);
        assert_eq!(cost(2.3), f64::INFINITY);
    }
}
