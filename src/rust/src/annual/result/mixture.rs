//! Equally likely years, as one. A single curve is a mixture of one.

use crate::annual::exact::Reading;
use crate::annual::grid::{Ladder, Rung};
use crate::annual::precision::Precision;
use crate::special::sort_by_number;

pub struct Mixture<'a> {
    /// Of the years in which a loss can reach the layer. There is at least one.
    pub ladders: &'a [Ladder<'a>],
    /// The probability of each.
    pub weight: f64,
}

impl Mixture<'_> {
    pub fn mean(&self, of: impl Fn(&Ladder) -> f64) -> f64 {
        self.weight * self.ladders.iter().map(of).sum::<f64>()
    }

    pub fn precision(&self) -> &'static Precision {
        self.ladders[0].year.severity.precision
    }

    pub fn at(&self, x: f64) -> Reading {
        let sum = self.ladders.iter().fold(Reading::default(), |sum, ladder| sum + ladder.at(x));
        Reading { survival: self.weight * sum.survival, limited_mean: self.weight * sum.limited_mean }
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
        let clear = |ladder: &'_ Ladder| -> Vec<(f64, f64)> {
            let totals = ladder.year.atoms_only.totals.iter().copied();
            totals.filter(|(_, mass)| *mass > ladder.rungs[0].fine.noise).collect()
        };
        let mut jumps: Vec<(f64, f64)> = self.ladders.iter().flat_map(clear).collect();
        jumps = crate::annual::exact::merged(jumps);
        let (least, furthest) = (self.precision().least_jump, self.extremes()[0]);
        jumps.retain(|&(x, mass)| least == 0.0 || self.weight * mass > least * furthest.at(x).survival);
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
        let idle = (1.0 - self.weight * self.ladders.len() as f64).max(0.0).ln();
        let own = self.ladders.iter().map(|ladder| ladder.year.count.log_none(1.0) + self.weight.ln());
        own.fold(idle, crate::special::Real::log_add)
    }
}
