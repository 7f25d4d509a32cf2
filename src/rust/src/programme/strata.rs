//! A year's losses in order of size, cut into strata, and the tilts that make its largest ones common.
//!
//! A loss's rank is the expected number of larger ones in a year. The ranks of a year's losses are a Poisson process.

/// Up to about this rank losses are drawn one by one. Beyond it only each stratum's count and sum are.
pub const SINGLY_DRAWN: f64 = 8.0;
/// Each stratum ends at this many times the rank of the last.
const RANK_STEP: f64 = 3.0;
/// The first ends this many steps below `SINGLY_DRAWN`, at a loss that comes once in 66,000 years.
const STEPS_BELOW: i32 = 12;

/// A tilt adds this many standard deviations, and this many losses, to the count up to its rank.
#[derive(Clone, Copy)]
struct Strength {
    score: f64,
    losses: f64,
}

/// It makes a year in 200 an ordinary one.
const FOR_WHOLE_YEARS: Strength = Strength { score: 2.2, losses: 0.8 };
/// A year that is still to get its largest loss has less far to go.
const FOR_LESSER_YEARS: Strength = Strength { score: 1.9, losses: 0.0 };
/// Nor does it need a tilt below this rank.
const LEAST_LESSER_RANK: f64 = 0.05;
/// So many kinds of whole year have no tilt, for the sake of the distribution's body.
const UNTILTED: usize = 5;
/// A chosen tilt has this many years to each one without, which bounds every weight.
const TILTED_PER_UNTILTED: usize = 3;

/// The ranks at which strata end, without end.
pub fn rank_ladder() -> impl Iterator<Item = f64> {
    (-STEPS_BELOW..).map(|step| SINGLY_DRAWN * RANK_STEP.powi(step))
}

/// As far as the first that covers every loss.
fn ranks_for(mean: f64, ladder: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
    ladder.take_while(move |rank| *rank < mean).chain([f64::INFINITY])
}

/// A kind of year in which the losses up to a rank come more often.
#[derive(Clone, Copy)]
pub struct Tilt {
    pub rank: f64,
    pub factor: f64,
    pub log_factor: f64,
    /// Of the normal score of the year's rate.
    pub shift: f64,
}

/// Kinds of year that are drawn equally often.
pub struct Mix {
    strength: Strength,
    /// Those up to which they tilt, in order. Zero is no tilt.
    pub ranks: Vec<f64>,
}

impl Mix {
    /// For the shape of the whole distribution, with a count of up to this mean.
    pub fn for_shape(mean: f64) -> Self {
        let ranks = [0.0; UNTILTED].into_iter().chain(ranks_for(mean, rank_ladder().step_by(2))).collect();
        Self { strength: FOR_WHOLE_YEARS, ranks }
    }

    /// Every tilt that might serve lesser years best, after none.
    pub fn of_candidates(mean: f64) -> Self {
        let ladder = rank_ladder().skip_while(|rank| *rank < LEAST_LESSER_RANK);
        Self { strength: FOR_LESSER_YEARS, ranks: [0.0].into_iter().chain(ranks_for(mean, ladder)).collect() }
    }

    /// One of those candidates, with some years that have no tilt.
    pub fn chosen(&self, candidate: usize) -> Self {
        let tilted = [self.ranks[candidate]; TILTED_PER_UNTILTED].into_iter().filter(|rank| *rank > 0.0);
        Self { strength: self.strength, ranks: [0.0].into_iter().chain(tilted).collect() }
    }

    /// A year's likelihood under such a mix over its true one, from the same ratio under its tilt.
    pub fn ratio_if_chosen(ratio: f64) -> f64 {
        (1.0 + TILTED_PER_UNTILTED as f64 * ratio) / (1 + TILTED_PER_UNTILTED) as f64
    }

    /// `shape` is that of the gamma factor on the year's rate, and infinite where there is none.
    pub fn tilts(&self, mean: f64, shape: f64) -> Vec<Tilt> {
        let Strength { score, losses } = self.strength;
        let up_to = |rank: f64| {
            // Of the variance of the count up to this rank.
            let share_from_rate = rank / (rank + shape);
            let extra = (score * rank.sqrt() + losses) * (1.0 - share_from_rate).sqrt();
            let factor = if rank > 0.0 { 1.0 + extra / rank } else { 1.0 };
            Tilt { rank, factor, log_factor: factor.ln(), shift: score * share_from_rate.sqrt() }
        };
        self.ranks.iter().map(|rank| up_to(rank.min(mean))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_kind_has_no_tilt_and_the_last_covers_every_loss() {
        for mean in [1e-7, 0.01, 8.0, 1e5] {
            for made in [Mix::for_shape(mean), Mix::of_candidates(mean)].map(|mix| mix.tilts(mean, 5.0)) {
                assert_eq!((made[0].factor, made[0].shift, made[made.len() - 1].rank), (1.0, 0.0, mean));
                assert!(made[made.len() - 2].rank < mean);
            }
        }
    }
}
