//! A dated listing at next year's prices, and its yearly tallies against a pooled curve.

use super::filter::Tally;
use crate::loss::Loss;
use crate::special::Side;

/// A threshold that is indexed by the day is read at this many dates in its year.
const DATES_IN_YEAR: usize = 4;
/// A loss on its threshold was listed, and indexing may have moved either by a rounding error.
const JUST_BELOW: f64 = 1.0 - 1e-11;
/// The ends of a stretch fade over this much cumulative hazard, so that no price jumps as a loss crosses one.
const RAMP_WIDTH: f64 = 0.1;

/// One calendar year. One that the listing does not cover has no exposure.
#[derive(Clone, Copy, Default)]
pub struct Year {
    /// Over next year's, times the share of its losses that are reported.
    pub exposure: f64,
    /// In the middle of the year.
    pub threshold: f64,
}

#[derive(Clone, Copy)]
pub struct Listed {
    /// Its place among the years.
    pub year: usize,
    pub amount: f64,
    pub threshold: f64,
    pub weight: f64,
    pub is_censored: bool,
}

#[derive(Clone)]
pub struct Listing {
    /// Every year up to the one that is priced.
    pub years: Vec<Year>,
    pub losses: Vec<Listed>,
    /// The factor by which the indexed threshold falls from a year's first day to its last.
    pub fall_in_year: f64,
}

/// The cumulative hazard up to an amount, without any atom there.
pub fn hazard_before(curve: &impl Loss, amount: f64) -> f64 {
    -curve.log_tail(amount * JUST_BELOW, Side::Upper)
}

impl Listing {
    /// The share of a curve's losses that this year would have listed.
    pub fn share_listed(&self, year: &Year, curve: &impl Loss) -> f64 {
        let dates = if self.fall_in_year == 1.0 { 1 } else { DATES_IN_YEAR };
        let threshold = |date: usize| year.threshold * self.fall_in_year.powf(0.5 - (date as f64 + 0.5) / dates as f64);
        (0..dates).map(|date| (-hazard_before(curve, threshold(date))).exp()).sum::<f64>() / dates as f64
    }

    /// Each year's losses, and how many years like the next would list as many.
    pub fn counts(&self, curve: &impl Loss) -> Vec<Tally> {
        let tally = |year: &Year| Tally { count: 0.0, exposure: year.exposure * self.share_listed(year, curve) };
        let mut tallies: Vec<Tally> = self.years.iter().map(tally).collect();
        self.losses.iter().for_each(|loss| tallies[loss.year].count += loss.weight);
        tallies
    }

    /// Each year's losses that end within a stretch of the curve's cumulative hazard, and the hazard that its losses
    /// ran there. If that year's hazard is a multiple of the curve's, the multiple has these as its Poisson likelihood.
    pub fn endings(&self, curve: &impl Loss, (from, to): (f64, f64)) -> Vec<Tally> {
        let mut tallies = vec![Tally::default(); self.years.len()];
        for loss in &self.losses {
            // Tied losses are spread over their atom's own stretch.
            let (start, end) =
                (hazard_before(curve, loss.amount), hazard_before(curve, loss.amount / JUST_BELOW.powi(2)));
            let (entry, exit) = (hazard_before(curve, loss.threshold), 0.5 * (start + end));
            let run = |hazard: f64| ramp_area(hazard - from) - ramp_area(hazard - to);
            let tally = &mut tallies[loss.year];
            tally.exposure += loss.weight * (run(exit) - run(entry)).max(0.0);
            if !loss.is_censored {
                tally.count += loss.weight * (ramp(exit - from) - ramp(exit - to));
            }
        }
        tallies
    }
}

/// Rises from 0 to 1 just after zero.
fn ramp(hazard: f64) -> f64 {
    (hazard / RAMP_WIDTH).clamp(0.0, 1.0)
}

fn ramp_area(hazard: f64) -> f64 {
    0.5 * RAMP_WIDTH * ramp(hazard).powi(2) + (hazard - RAMP_WIDTH).max(0.0)
}
