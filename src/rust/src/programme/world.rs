//! One severity and one mean count, made ready for drawing years under a tower.

use super::draws::RateFactor;
use super::strata::rank_ladder;
use super::tower::Tower;
use crate::loss::{Loss, Polyline};
use crate::special::{legendre, Side};
use std::sync::Arc;

/// A loss of a smaller rank is drawn at this one's size, and its remainder is allowed for by formula. That keeps the
/// noise of a heavy tail out of the means.
const LEAST_RANK: f64 = 2e-7;
/// Where losses are very rare, no more than this share of them is.
const LARGEST_CAPPED_SHARE: f64 = 1e-4;
/// The variance within a stratum is a small part of the year's, and needs few digits.
const VARIANCE_POINTS: usize = 8;
/// Signposts stand this far apart in log survival, so about a knot apart, as far as losses of this rank.
const SIGNPOST_STEP: f64 = 0.125;
const COMMON_RANK: f64 = 1e-3;

/// The losses between two ranks. They all end in one band.
pub struct Stratum {
    pub from: f64,
    pub to: f64,
    pub band: usize,
    /// Of the part of each that lies in that band.
    pub least: f64,
    pub most: f64,
    pub mean: f64,
    pub sd: f64,
}

pub struct World<'a> {
    pub loss: &'a dyn Loss,
    /// The same distribution, in a form that gives quantiles quickly.
    line: &'a Polyline,
    /// The expected number of losses in a year.
    pub mean: f64,
    log_mean: f64,
    /// None for a Poisson count.
    pub rate_factor: Option<Arc<RateFactor>>,
    /// The line's knots above each even step of log survival. They shorten the search for a loss's size.
    signposts: Vec<usize>,
    /// From the largest losses down.
    pub strata: Vec<Stratum>,
    /// The size of the loss at `LEAST_RANK`.
    pub cap: f64,
}

impl<'a> World<'a> {
    pub fn new(
        loss: &'a dyn Loss,
        line: &'a Polyline,
        mean: f64,
        rate_factor: Option<Arc<RateFactor>>,
        tower: &Tower,
    ) -> Self {
        let steps = (mean / COMMON_RANK).ln().max(0.0) / SIGNPOST_STEP;
        let signpost = |step: usize| line.knots_above(0..line.log_survival.len(), -(step as f64) * SIGNPOST_STEP);
        let signposts = (0..=steps as usize).map(signpost).collect();
        let mut world = Self {
            loss,
            line,
            mean,
            log_mean: mean.ln(),
            rate_factor,
            signposts,
            strata: Vec::new(),
            cap: f64::INFINITY,
        };
        world.cap = world.size_at(LEAST_RANK.min(LARGEST_CAPPED_SHARE * mean));
        let reaching: Vec<f64> =
            tower.bands.iter().map(|band| mean * loss.log_tail(band.from, Side::Upper).exp()).collect();
        let mut ranks: Vec<f64> = rank_ladder().take_while(|rank| *rank < mean).chain([mean]).collect();
        let first = ranks[0];
        ranks.extend(reaching.iter().filter(|rank| **rank > first && **rank < mean));
        ranks.sort_by(f64::total_cmp);
        ranks.dedup();
        let stratum = |pair: &[f64]| {
            let band = reaching.partition_point(|rank| *rank >= pair[1]).max(1) - 1;
            world.stratum(pair[0], pair[1], band, tower)
        };
        world.strata = ranks.windows(2).map(stratum).collect();
        world
    }

    /// Of the gamma factor on a year's rate. It is infinite for a Poisson count.
    pub fn shape(&self) -> f64 {
        self.rate_factor.as_ref().map_or(f64::INFINITY, |factor| factor.shape)
    }

    #[inline]
    pub fn size_at(&self, rank: f64) -> f64 {
        let log_upper = (rank.ln() - self.log_mean).min(0.0);
        let size = match self.signposts.get((-log_upper / SIGNPOST_STEP) as usize..) {
            Some(&[from, to, ..]) => self.line.exceeded_among(from..to, log_upper),
            _ => self.line.exceeded_with(log_upper),
        };
        size.min(self.cap)
    }

    /// The expected number of larger losses in a year.
    #[inline]
    pub fn rank_of(&self, size: f64) -> f64 {
        self.mean * self.line.log_tail(size, Side::Upper).exp()
    }

    fn stratum(&self, from: f64, to: f64, band: usize, tower: &Tower) -> Stratum {
        let (floor, width) = (tower.bands[band].from, tower.bands[band].width);
        let part = |rank: f64| (self.size_at(rank) - floor).clamp(0.0, width);
        let (least, most) = (part(to), part(from));
        // The mean is the loss's own, as with many losses a year a small error in it is large beside the spread.
        let between = self.mean * self.loss.layer_cost(floor + least, most - least) - from * (most - least);
        let mean = (least + between / (to - from)).clamp(least, most);
        let square = |(node, weight): &(f64, f64)| weight * (part(from + node * (to - from)) / mean - 1.0).powi(2);
        let sd = mean * legendre::rule::<VARIANCE_POINTS>().iter().map(square).sum::<f64>().sqrt();
        Stratum { from, to, band, least, most, mean, sd: if mean > 0.0 { sd } else { 0.0 } }
    }
}
