//! The weighted mean of several distributions: a posterior's draws, or the views of a blend.

use super::{hazard, in_nearer_tail, Loss, ROUNDING};
use crate::special::{solve, sort_by_number, Real, Side};
use std::ops::Deref;
use std::sync::OnceLock;

/// A quantile's log is found to this.
const PRECISION: f64 = 1e-14;
/// A root this near to an atom, as a share, is that atom.
const NEAR_ATOM: f64 = 1e-11;

/// `L` owns or borrows a distribution.
pub struct Pooled<L> {
    /// With the logs of weights that sum to one.
    members: Vec<(f64, L)>,
    breaks: OnceLock<Vec<(f64, f64)>>,
}

impl<L: Deref<Target: Loss>> Pooled<L> {
    /// From any log weights. There is none if no member has weight.
    pub fn new(mut members: Vec<(f64, L)>) -> Option<Self> {
        members.retain(|own| own.0.is_finite());
        let largest = members.iter().map(|own| own.0).reduce(f64::max)?;
        let total = members.iter().map(|own| (own.0 - largest).exp()).sum::<f64>().ln();
        members.iter_mut().for_each(|own| own.0 = own.0 - largest - total);
        Some(Self { members, breaks: OnceLock::new() })
    }

    /// An infinite figure stays so, however small its weight.
    fn mean(&self, figure: impl Fn(&L::Target) -> f64) -> f64 {
        self.members.iter().map(|(log_weight, own)| log_weight.exp().max(f64::MIN_POSITIVE) * figure(own)).sum()
    }

    fn log_mean(&self, log_figure: impl Fn(&L::Target) -> f64) -> f64 {
        let logs: Vec<f64> = self.members.iter().map(|(log_weight, own)| log_weight + log_figure(own)).collect();
        match logs.iter().copied().fold(f64::MIN, f64::max) {
            f64::INFINITY => f64::INFINITY,
            largest => largest + logs.iter().map(|log| (log - largest).exp()).sum::<f64>().ln(),
        }
    }

    fn all_breaks(&self) -> &[(f64, f64)] {
        self.breaks.get_or_init(|| {
            let weighted = |(log_weight, own): &(f64, L)| {
                own.breaks().into_iter().map(|(x, log_mass)| (x, log_mass + log_weight)).collect::<Vec<_>>()
            };
            let mut breaks: Vec<(f64, f64)> = self.members.iter().flat_map(weighted).collect();
            sort_by_number(&mut breaks, |own| own.0);
            let merged =
                |same: &[(f64, f64)]| (same[0].0, same.iter().map(|own| own.1).fold(f64::NEG_INFINITY, Real::log_add));
            breaks.chunk_by(|a, b| a.0 == b.0).map(merged).collect()
        })
    }

    /// Turns two uniforms into a loss within a window: one picks the member, and the other its loss.
    pub fn sampler(&self, (least, most): (f64, f64)) -> impl Fn(f64, f64) -> f64 + '_ {
        let beyond = |own: &L| {
            [least.mul_add(1.0 - f64::EPSILON, -f64::MIN_POSITIVE), most].map(|x| own.log_tail(x, Side::Upper))
        };
        let ends: Vec<[f64; 2]> = self.members.iter().map(|own| beyond(&own.1)).collect();
        let logs: Vec<f64> =
            self.members.iter().zip(&ends).map(|(own, [from, to])| own.0 + from.log_sub(*to)).collect();
        let largest = logs.iter().copied().fold(f64::MIN, f64::max);
        let running = logs.iter().scan(0.0, |sum, log| {
            *sum += (log - largest).exp().max(0.0);
            Some(*sum)
        });
        let running: Vec<f64> = running.collect();
        move |pick, place| {
            let last = running.len() - 1;
            let member = running.partition_point(|sum| *sum < pick * running[last]).min(last);
            let [from, to] = ends[member];
            let log_p = (from + (-place).ln_1p()).log_add(to + place.ln()).min(0.0);
            self.members[member].1.quantile(log_p, Side::Upper).clamp(least, most)
        }
    }
}

impl<L: Deref<Target: Loss> + Sync> Loss for Pooled<L> {
    fn is_ragged(&self) -> bool {
        self.members.iter().any(|own| own.1.is_ragged())
    }

    fn log_density(&self, x: f64) -> f64 {
        self.log_mean(|own| own.log_density(x))
    }

    /// A probability within rounding of one follows from the other tail.
    fn log_tail(&self, x: f64, side: Side) -> f64 {
        const NEAR_ONE: f64 = -1e-2;
        match self.log_mean(|own| own.log_tail(x, side)) {
            large if large > NEAR_ONE => self.log_mean(|own| own.log_tail(x, side.other())).ln_1m_exp(),
            small => small,
        }
    }

    fn log_hazard(&self, x: f64) -> f64 {
        let part = |(log_weight, own): &(f64, L)| (log_weight + own.log_tail(x, Side::Upper), own.log_hazard(x));
        hazard::of_parts(&self.members.iter().map(part).collect::<Vec<_>>())
    }

    fn breaks(&self) -> Vec<(f64, f64)> {
        self.all_breaks().to_vec()
    }

    fn layer_cost(&self, attachment: f64, limit: f64) -> f64 {
        self.mean(|own| own.layer_cost(attachment, limit))
    }

    fn limited_moment(&self, limit: f64, order: f64) -> f64 {
        self.mean(|own| own.limited_moment(limit, order))
    }

    fn layer_square(&self, attachment: f64, limit: f64) -> f64 {
        self.mean(|own| own.layer_square(attachment, limit))
    }

    /// It lies between the members' own.
    fn quantile(&self, log_p: f64, side: Side) -> f64 {
        let (log_p, side) = in_nearer_tail(log_p, side);
        let each = self.members.iter().map(|own| own.1.quantile(log_p, side));
        let (least, most) = each.fold((f64::INFINITY, 0.0f64), |(least, most), x| (least.min(x), most.max(x)));
        if log_p == f64::NEG_INFINITY || least >= most {
            return if side == Side::Lower { least } else { most };
        }
        let surplus =
            |y: f64| (side.sign() * (log_p - self.log_tail(y.exp(), side)) + ROUNDING).clamp(log_p - 1.0, 1.0 - log_p);
        let (from, to) = (least.max(f64::MIN_POSITIVE).ln(), most.min(f64::MAX / 2.0).ln());
        let found = match solve::root_to(surplus, from, to, PRECISION) {
            y if y == from => least,
            y if y == to => most,
            y => y.exp(),
        };
        let is_at = |own: &&(f64, f64)| own.1 > f64::NEG_INFINITY && (own.0 / found - 1.0).abs() < NEAR_ATOM;
        self.all_breaks().iter().find(is_at).map_or(found, |atom| atom.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::loss::{Knots, Polyline};
    use crate::special::assert_close;

    /// A Pareto of index 2 from 1, and one of index 1 from 3 that is capped at 6.
    fn pooled() -> Pooled<Box<Polyline>> {
        let half = 0.5f64.ln();
        let open = Polyline::new(&Knots::new(vec![1.0, 2.0]), [0.0, 2.0 * half]);
        let capped = Polyline::new(&Knots::new(vec![3.0, 6.0, 6.0]), [0.0, half, f64::NEG_INFINITY]);
        Pooled::new(vec![(3f64.ln(), Box::new(open)), (0.0, Box::new(capped))]).unwrap()
    }

    #[test]
    fn figures_are_weighted_means_and_quantiles_find_atoms() {
        let pooled = pooled();
        assert_close(pooled.log_tail(4.0, Side::Upper).exp(), 0.75 / 16.0 + 0.25 * 0.75, 1e-14);
        assert_close(pooled.layer_cost(0.0, f64::INFINITY), 1.5 + 0.75 * (1.0 + 2f64.ln()), 1e-14);
        for x in [1.000_001, 2.0, 4.0, 1e30] {
            assert_close(pooled.quantile(pooled.log_tail(x, Side::Upper), Side::Upper), x, 1e-12);
        }
        assert_eq!(pooled.quantile(0.1f64.ln(), Side::Upper), 6.0);
    }

    #[test]
    fn draws_within_a_window_follow_it() {
        let pooled = pooled();
        let (draw, evenly) = (pooled.sampler((4.0, 6.0)), |i: u32| (f64::from(i) + 0.5) / 300.0);
        let on_cap = (0..90_000).filter(|i| draw(evenly(i / 300), evenly(i % 300)) == 6.0).count();
        assert_close(on_cap as f64 / 9e4, 0.125 / (0.1875 + 0.75 * (1.0 / 16.0 - 1.0 / 36.0)), 0.01);
    }
}
