//! Years with their probabilities, as one. A single curve is a mixture of one.

use crate::annual::exact::Reading;
use crate::annual::grid::{Ladder, Rung};
use crate::annual::precision::Precision;
use crate::special::sort_by_number;

/// Weights that fall short of one by less than this are all that there are.
const ROUNDING: f64 = 1e-13;

pub struct Mixture<'a> {
    /// Of the years in which a loss can reach the layer. There is at least one.
    pub ladders: &'a [Ladder<'a>],
    /// The probability of each.
    pub weights: &'a [f64],
}

impl<'a> Mixture<'a> {
    pub fn of_one(ladder: &'a Ladder<'a>) -> Self {
        Self { ladders: std::slice::from_ref(ladder), weights: &[1.0] }
    }

    fn each(&self) -> impl Iterator<Item = (&Ladder<'a>, f64)> {
        self.ladders.iter().zip(self.weights.iter().copied())
    }

    pub fn mean(&self, of: impl Fn(&Ladder) -> f64) -> f64 {
        self.each().map(|(ladder, weight)| weight * of(ladder)).sum()
    }

    pub fn precision(&self) -> &'static Precision {
        self.ladders[0].year.severity.precision
    }

    pub fn at(&self, x: f64) -> Reading {
        self.each().fold(Reading::default(), |sum, (ladder, weight)| {
            let Reading { survival, limited_mean } = ladder.at(x);
            sum + Reading { survival: weight * survival, limited_mean: weight * limited_mean }
        })
    }

    pub fn mass_at(&self, x: f64) -> f64 {
        self.mean(|ladder| ladder.year.mass_at(x))
    }

    pub fn top(&self) -> f64 {
        self.ladders.iter().map(Ladder::end).fold(0.0, f64::max)
    }

    /// The years that reach furthest and least far. The others' turns lie between theirs.
    fn extremes(&self) -> [&Ladder<'_>; 2] {
        let order = |a: &&Ladder, b: &&Ladder| a.top().total_cmp(&b.top()).then(a.year.reach.total_cmp(&b.year.reach));
        [self.ladders.iter().max_by(order), self.ladders.iter().min_by(order)]
            .map(|own| own.unwrap_or(&self.ladders[0]))
    }

    pub fn rungs(&self) -> impl Iterator<Item = &Rung> {
        self.extremes().into_iter().take(self.ladders.len()).flat_map(|ladder| &ladder.rungs)
    }

    /// The totals that have a probability of their own, heaviest first.
    pub fn jumps(&self) -> Vec<f64> {
        let clear = |(ladder, weight): (&Ladder, f64)| -> Vec<(f64, f64)> {
            let totals = ladder.year.atoms_only.totals.iter().copied();
            totals.filter(|(_, mass)| *mass > ladder.rungs[0].fine.noise).map(|(x, mass)| (x, weight * mass)).collect()
        };
        let mut jumps: Vec<(f64, f64)> = self.each().flat_map(clear).collect();
        jumps = crate::annual::exact::merged(jumps);
        let (least, furthest) = (self.precision().least_jump, self.extremes()[0]);
        jumps.retain(|&(x, mass)| least == 0.0 || mass > least * furthest.at(x).survival);
        sort_by_number(&mut jumps, |own| -own.1);
        jumps.into_iter().map(|(x, _)| x).collect()
    }

    /// The least probability that the grids tell from none, near an amount.
    pub fn resolution_near(&self, x: f64) -> f64 {
        self.mean(|ladder| ladder.resolution(&ladder.rungs[ladder.place(x)].fine))
    }

    /// The same at its worst.
    pub fn resolution(&self) -> f64 {
        self.mean(|ladder| ladder.rungs.iter().map(|rung| ladder.resolution(&rung.fine)).fold(0.0, f64::max))
    }

    /// The log probability that no loss reaches the layer.
    pub fn log_nothing(&self) -> f64 {
        let idle = Some(1.0 - self.weights.iter().sum::<f64>()).filter(|idle| *idle > ROUNDING).unwrap_or(0.0).ln();
        let own = self.each().map(|(ladder, weight)| ladder.year.count.log_none(1.0) + weight.ln());
        own.fold(idle, crate::special::Real::log_add)
    }
}
