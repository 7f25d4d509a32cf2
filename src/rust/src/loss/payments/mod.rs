//! What a mix of policies pays for a loss, given that it pays something.
//!
//! The probability of a larger payment is a weighted sum of the ground loss's own, with one term for each line.

mod ramp;

mod lookup;

mod ground;

mod moments;

pub use ramp::Ramp;

use super::{in_nearer_tail, least_amount, Loss, ROUNDING};
use crate::special::{Real, Side};
use ground::Ground;
use std::ops::Range;
use std::sync::OnceLock;

/// More ramps than this repay the few milliseconds that a lookup takes to make.
const MOST_WITHOUT_LOOKUP: usize = 256;
/// More breaks than this are too many to follow one by one.
const MOST_BREAKS: usize = 1000;
/// Among so many, only a line with this share of the weight has kinks that show.
const HEAVY_LINE: f64 = 0.05;
/// A sum below this is made again from logs.
const FAINT: f64 = 1e-280;
/// A lower tail below this has lost digits as the complement of the upper one.
const SMALL_COMPLEMENT: f64 = 1e-3;
/// Where one ramp hands over to the next, what is left of their two probabilities is rounding if below this share.
const CANCELLED: f64 = 1e-12;

/// Ramps that differ only in their tops.
struct Line {
    /// With the weight of them all, and the highest top.
    whole: Ramp,
    members: Range<usize>,
}

pub struct Payments {
    ground: Ground,
    /// By line, and within one from the highest top down.
    ramps: Vec<Ramp>,
    /// The weight of each ramp together with those before it on its line.
    reaching: Vec<f64>,
    /// From the highest top down.
    lines: Vec<Line>,
    /// The probability that a ground loss pays something.
    pub share: f64,
    is_ragged: bool,
    breaks: OnceLock<Vec<(f64, f64)>>,
}

/// Each ramp's expected payment for one loss under it, and the probability that there is one.
pub fn cost_and_chance_of_each(loss: Box<dyn Loss>, ramps: &[Ramp]) -> (Vec<f64>, Vec<f64>) {
    let ground = Ground::new(loss, ramps.len() > MOST_WITHOUT_LOOKUP);
    let own = |ramp| (ground.cost_on(ramp, 0.0, f64::INFINITY), ground.chance_over(ramp, 0.0));
    ramps.iter().map(own).unzip()
}

impl Payments {
    /// There is none if nothing is ever paid.
    pub fn new(loss: Box<dyn Loss>, mut ramps: Vec<Ramp>) -> Option<Self> {
        let largest = loss.quantile(f64::NEG_INFINITY, Side::Upper);
        ramps.iter_mut().for_each(|ramp| ramp.top = ramp.top.min(ramp.pays(largest)));
        ramps.retain(|ramp| ramp.weight > 0.0 && ramp.top > ramp.base);
        ramps.sort_unstable_by(|a, b| {
            let by_line =
                a.slope.total_cmp(&b.slope).then(a.offset.total_cmp(&b.offset)).then(a.base.total_cmp(&b.base));
            by_line.then(b.top.total_cmp(&a.top))
        });
        ramps.dedup_by(|next, kept| {
            let is_same = next.line() == kept.line() && next.top == kept.top;
            kept.weight += if is_same { next.weight } else { 0.0 };
            is_same
        });
        let (mut lines, mut reaching) = (Vec::new(), Vec::with_capacity(ramps.len()));
        for members in ramps.chunk_by(|a, b| a.line() == b.line()) {
            let (first, mut weight) = (reaching.len(), 0.0);
            for ramp in members {
                weight += ramp.weight;
                reaching.push(weight);
            }
            lines.push(Line { whole: Ramp { weight, ..members[0] }, members: first..reaching.len() });
        }
        lines.sort_unstable_by(|a, b| b.whole.top.total_cmp(&a.whole.top));
        let ground = Ground::new(loss, ramps.len() > MOST_WITHOUT_LOOKUP);
        let mut made = Self { ground, ramps, reaching, lines, share: 1.0, is_ragged: false, breaks: OnceLock::new() };
        made.share = made.unscaled_survival(0.0);
        let kinks: usize = made.lines.iter().map(|line| made.ground_breaks_on(&line.whole).len()).sum();
        made.is_ragged = made.ramps.len() + kinks > MOST_BREAKS || made.ground.loss.is_ragged();
        (made.share > FAINT).then_some(made)
    }

    fn is_profile(&self) -> bool {
        self.ramps.len() > MOST_WITHOUT_LOOKUP
    }

    /// For each line that is rising at a payment: it, and the weight that is.
    #[inline]
    fn rising_at(&self, y: f64) -> impl Iterator<Item = (&Ramp, f64)> {
        let high_enough = &self.lines[..self.lines.partition_point(|line| line.whole.top > y)];
        high_enough.iter().filter(move |line| line.whole.base <= y).map(move |Line { whole, members }| {
            let weight = match members.len() {
                1 => whole.weight,
                _ => self.reaching[members.start + self.ramps[members.clone()].partition_point(|own| own.top > y) - 1],
            };
            (whole, weight)
        })
    }

    fn unscaled_survival(&self, y: f64) -> f64 {
        self.rising_at(y).map(|(line, weight)| weight * self.ground.chance_over(line, y)).sum()
    }

    /// The terms of the probability that a ground loss pays more than y: each one's ground amount and size.
    pub fn terms_at(&self, y: f64) -> impl Iterator<Item = (f64, f64)> + '_ {
        self.rising_at(y)
            .map(move |(line, weight)| (self.ground.paying_over(line, y), weight * self.ground.chance_over(line, y)))
    }

    pub fn ground(&self) -> &dyn Loss {
        &*self.ground.loss
    }

    fn log_upper(&self, y: f64) -> f64 {
        let in_logs = |(line, weight): (&Ramp, f64)| {
            weight.ln() + self.ground().log_tail(self.ground.paying_over(line, y), Side::Upper)
        };
        let log_sum = match self.unscaled_survival(y) {
            sum if sum < FAINT && !self.is_profile() => {
                self.rising_at(y).map(in_logs).fold(f64::NEG_INFINITY, Real::log_add)
            }
            sum => return (sum / self.share).min(1.0).ln(),
        };
        log_sum - self.share.ln()
    }

    /// For a payment below every top.
    fn log_lower(&self, y: f64) -> f64 {
        let own = |(line, weight): (&Ramp, f64)| {
            let tails =
                |side: Side| [0.0, y].map(|paid| self.ground().log_tail(self.ground.paying_over(line, paid), side));
            let ([start_below, below], [start_above, above]) = (tails(Side::Lower), tails(Side::Upper));
            weight.ln() + if below < above { below.log_sub(start_below) } else { start_above.log_sub(above) }
        };
        self.rising_at(y).map(own).fold(f64::NEG_INFINITY, Real::log_add) - self.share.ln()
    }

    /// The ground's breaks whose payments lie strictly within a ramp.
    fn ground_breaks_on(&self, ramp: &Ramp) -> &[(f64, f64)] {
        let onward = &self.ground.breaks[self.ground.breaks.partition_point(|own| ramp.pays(own.0) <= ramp.base)..];
        &onward[..onward.partition_point(|own| ramp.pays(own.0) < ramp.top)]
    }

    fn find_breaks(&self) -> Vec<(f64, f64)> {
        let (ground, mut found) = (&self.ground, Vec::new());
        for ramp in &self.ramps {
            if ramp.top.is_finite() {
                found.push((ramp.top, ramp.weight * ground.survival(ground.paying_at_least(ramp, ramp.top))));
            }
            if ramp.base > 0.0 {
                found.push((ramp.base, -ramp.weight * ground.chance_over(ramp, ramp.base)));
            }
        }
        let weight: f64 = self.lines.iter().filter(|line| line.whole.base == 0.0).map(|line| line.whole.weight).sum();
        for Line { whole, members } in &self.lines {
            let shows_kinks = !self.is_ragged || whole.weight >= HEAVY_LINE * weight;
            let shown = self.ground_breaks_on(whole).iter().filter(|own| shows_kinks || own.1 > f64::NEG_INFINITY);
            found.extend(shown.map(|&(x, log_mass)| {
                let rising = self.ramps[members.clone()].partition_point(|own| own.top > whole.pays(x));
                (whole.pays(x), self.reaching[members.start + rising - 1] * log_mass.exp())
            }));
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        let merged = found.chunk_by(|a, b| a.0 == b.0).map(|same| {
            let (mass, size) = same.iter().fold((0.0, 0.0), |(mass, size), own| (mass + own.1, size + own.1.abs()));
            (same[0].0, if mass > CANCELLED * size { (mass / self.share).min(1.0).ln() } else { f64::NEG_INFINITY })
        });
        merged.collect()
    }

    fn is_unbounded_in(&self, limit: f64, order: f64) -> bool {
        let is_open = order > 0.0 && limit.min(self.lines[0].whole.top) == f64::INFINITY;
        is_open && self.ground().limited_moment(f64::INFINITY, order) == f64::INFINITY
    }

    /// Turns two uniforms into a payment within a window: one picks the policy, and the other its loss.
    pub fn sampler(&self, (least, most): (f64, f64)) -> impl Fn(f64, f64) -> f64 + Sync + '_ {
        let ground = &self.ground;
        let chances = move |ramp: &Ramp| {
            let from = if least > 0.0 { ground.paying_at_least(ramp, least) } else { ground.paying_over(ramp, 0.0) };
            let beyond = if most < ramp.top { ground.chance_over(ramp, most) } else { 0.0 };
            (beyond, if least <= ramp.top { (ground.survival(from) - beyond).max(0.0) } else { 0.0 })
        };
        let chances: Vec<(f64, f64)> = self.ramps.iter().map(chances).collect();
        let running = self.ramps.iter().zip(&chances).scan(0.0, |sum, (ramp, (_, within))| {
            *sum += ramp.weight * within;
            Some(*sum)
        });
        let running: Vec<f64> = running.collect();
        move |pick, place| {
            let last = running.len() - 1;
            let picked = running.partition_point(|sum| *sum < pick * running[last]).min(last);
            let (ramp, (beyond, within)) = (&self.ramps[picked], chances[picked]);
            let x = self.ground().quantile((beyond + place * within).min(1.0).ln(), Side::Upper);
            ramp.pays(x).min(ramp.top).clamp(least, most)
        }
    }
}

impl Loss for Payments {
    fn is_ragged(&self) -> bool {
        self.is_ragged
    }

    fn log_density(&self, y: f64) -> f64 {
        if self.is_profile() {
            let own = |(line, weight): (&Ramp, f64)| weight / line.slope * self.ground.density(line.loss_at(y));
            return (self.rising_at(y).map(own).sum::<f64>() / self.share).ln();
        }
        let own =
            |(line, weight): (&Ramp, f64)| (weight / line.slope).ln() + self.ground().log_density(line.loss_at(y));
        self.rising_at(y).map(own).fold(f64::NEG_INFINITY, Real::log_add) - self.share.ln()
    }

    fn log_tail(&self, y: f64, side: Side) -> f64 {
        let log_upper = if y <= 0.0 { 0.0 } else { self.log_upper(y) };
        let is_early = || y > 0.0 && !self.is_profile() && self.ramps.iter().all(|ramp| y < ramp.top);
        match side {
            Side::Upper => log_upper,
            Side::Lower if log_upper > -SMALL_COMPLEMENT && is_early() => self.log_lower(y),
            Side::Lower => log_upper.ln_1m_exp(),
        }
    }

    fn breaks(&self) -> Vec<(f64, f64)> {
        self.breaks.get_or_init(|| self.find_breaks()).clone()
    }

    fn layer_cost(&self, attachment: f64, limit: f64) -> f64 {
        let own = |ramp: &Ramp| ramp.weight * self.ground.cost_on(ramp, attachment, limit);
        (self.ramps.iter().map(own).sum::<f64>() / self.share).clamp(0.0, limit)
    }

    fn limited_moment(&self, limit: f64, order: f64) -> f64 {
        let reach = if self.is_profile() || self.is_ragged { &moments::BROAD } else { &moments::CLOSE };
        match order {
            _ if order == 0.0 || limit == 0.0 => limit.powf(order),
            1.0 => self.layer_cost(0.0, limit),
            _ if self.is_unbounded_in(limit, order) => f64::INFINITY,
            _ => moments::limited_moment(self, limit, order, reach, self.lines.len()),
        }
    }

    fn layer_square(&self, attachment: f64, limit: f64) -> f64 {
        match self.is_unbounded_in(limit, 2.0) {
            true => f64::INFINITY,
            false => moments::rough_layer_square(self, attachment, limit, self.lines.len()),
        }
    }

    fn quantile(&self, log_p: f64, side: Side) -> f64 {
        match in_nearer_tail(log_p, side) {
            (f64::NEG_INFINITY, Side::Upper) => self.lines[0].whole.top,
            (f64::NEG_INFINITY, Side::Lower) => {
                let least = self.ground().quantile(f64::NEG_INFINITY, Side::Lower);
                let last_below = |ramp: &&Ramp| ramp.base == 0.0 || ramp.pays(least) > ramp.base;
                let paid = |ramp: &Ramp| ramp.pays(least).clamp(0.0, ramp.top);
                self.ramps.iter().filter(last_below).map(paid).fold(f64::INFINITY, f64::min)
            }
            // A probability that comes back through `exp` must find its own atom again, despite the sum's rounding.
            (log_p, Side::Lower) => least_amount(|y| self.log_tail(y, Side::Lower) >= log_p - 4.0 * ROUNDING),
            (log_p, Side::Upper) => least_amount(|y| self.log_upper(y) <= log_p * (1.0 - ROUNDING) + ROUNDING),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::loss::{ExposureCurve, Knots, Polyline};
    use crate::special::assert_close;

    /// Survival x⁻³ from one up.
    fn pareto() -> Box<dyn Loss> {
        Box::new(Polyline::new(&Knots::new(vec![1.0, 2.0]), [0.0, -3.0 * 2f64.ln()]))
    }

    #[test]
    fn two_policies_over_a_pareto_have_their_closed_forms() {
        let policies = vec![Ramp::policy(0.75, 1.0, 0.0, 4.0), Ramp::policy(0.25, 1.0, 2.0, f64::INFINITY)];
        let paid = Payments::new(pareto(), policies).unwrap();
        let share = 0.75 + 0.25 / 8.0;
        assert_close(paid.share, share, 1e-14);
        assert_close(paid.log_tail(3.0, Side::Upper).exp(), (0.75 / 27.0 + 0.25 / 125.0) / share, 1e-14);
        assert_close(paid.breaks().last().unwrap().1.exp(), 0.75 / 64.0 / share, 1e-14);
        assert_close(paid.layer_cost(0.0, f64::INFINITY), (0.75 * (1.5 - 1.0 / 32.0) + 0.25 / 8.0) / share, 1e-13);
        assert_close(paid.limited_moment(f64::INFINITY, 2.0), (0.75 * 2.5 + 0.25 * 0.5) / share, 1e-9);
        assert_close(paid.layer_square(4.0, f64::INFINITY), 0.25 / 6.0 / share, 1e-3);
        assert_eq!(paid.quantile((0.005f64).ln(), Side::Upper), 4.0);
        assert_eq!([-1.0, 3.0].map(|order| paid.limited_moment(f64::INFINITY, order)), [f64::INFINITY; 2]);
    }

    #[test]
    fn a_profile_is_the_sum_of_its_policies() {
        let curve = || Box::new(ExposureCurve::new(3.7, 30.0));
        let policy = |i: u32| Ramp::policy(1.0, 10.0 + 0.37 * f64::from(i), 0.1 * f64::from(i % 7), 400.0);
        let profile = Payments::new(curve(), (0..2000).map(policy).collect()).unwrap();
        let each: Vec<Payments> = (0..2000).map(|i| Payments::new(curve(), vec![policy(i)]).unwrap()).collect();
        let agree = |figure: &dyn Fn(&Payments) -> f64, tolerance: f64| {
            let sum: f64 = each.iter().map(|own| own.share * figure(own)).sum();
            assert_close(profile.share * figure(&profile), sum, tolerance);
        };
        assert!(profile.is_ragged());
        agree(&|own| own.log_tail(120.0, Side::Upper).exp(), 1e-10);
        agree(&|own| own.layer_cost(50.0, 200.0), 1e-10);
        agree(&|own| own.breaks().iter().map(|own| own.1.exp()).sum(), 1e-10);
        agree(&|own| own.limited_moment(300.0, 2.0), 1e-6);
    }

    #[test]
    fn an_atom_of_the_ground_falls_on_its_own_payment_whatever_the_rounding() {
        let ground = || Box::new(Polyline::new(&Knots::new(vec![0.1, 0.7, 0.7, 2.0]), [0.0, -1.0, -2.0, -5.0]));
        for i in 1..200 {
            let ramp = Ramp::policy(1.0, 1.0 + 0.1 * f64::from(i), 0.003 * f64::from(i), f64::INFINITY);
            let paid = Payments::new(ground(), vec![ramp]).unwrap();
            assert_eq!(paid.quantile(-1.5, Side::Upper), ramp.pays(0.7));
        }
    }
}
