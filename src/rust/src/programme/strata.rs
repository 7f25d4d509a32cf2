//! A year's losses in order of size, cut into strata, and the tilts that make its largest ones common.
//!
//! A loss's rank is the expected number of larger ones in a year. The ranks of a year's losses are a Poisson process.

/// Up to about this rank losses are drawn one by one. Beyond it only each stratum's count and sum are.
pub const SINGLY_DRAWN: f64 = 8.0;
/// Each stratum ends at this many times the rank of the last.
const RANK_STEP: f64 = 3.0;
/// The first ends this many steps below `SINGLY_DRAWN`, at a loss that comes once in 66,000 years.
const STEPS_BELOW: i32 = 12;
/// A tilt adds this many standard deviations, and this many losses, to the count up to its rank. That makes a year
/// in 200 an ordinary one.
const TILT_SCORE: f64 = 2.2;
const TILT_LOSSES: f64 = 0.8;
/// So many kinds of year have no tilt, which bounds every weight.
const UNTILTED: usize = 2;

/// The ranks at which strata end, without end.
pub fn rank_ladder() -> impl Iterator<Item = f64> {
    (-STEPS_BELOW..).map(|step| SINGLY_DRAWN * RANK_STEP.powi(step))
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

/// How many tilts serve a count of up to this mean. They stand on every other step of the ladder.
pub fn tilt_count(mean: f64) -> usize {
    UNTILTED + rank_ladder().step_by(2).take_while(|rank| *rank < mean).count() + 1
}

/// In order of rank. `shape` is that of the gamma factor on the year's rate, and infinite where there is none.
pub fn tilts(count: usize, mean: f64, shape: f64) -> Vec<Tilt> {
    let up_to = |rank: f64| {
        // Of the variance of the count up to this rank.
        let share_from_rate = rank / (rank + shape);
        let extra = (TILT_SCORE * rank.sqrt() + TILT_LOSSES) * (1.0 - share_from_rate).sqrt();
        let factor = 1.0 + extra / rank;
        Tilt { rank, factor, log_factor: factor.ln(), shift: TILT_SCORE * share_from_rate.sqrt() }
    };
    let none = Tilt { rank: 0.0, factor: 1.0, log_factor: 0.0, shift: 0.0 };
    [none; UNTILTED].into_iter().chain(rank_ladder().step_by(2).map(|rank| up_to(rank.min(mean)))).take(count).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_tilt_covers_every_loss() {
        for mean in [1e-7, 0.01, 8.0, 1e5] {
            let made = tilts(tilt_count(mean), mean, f64::INFINITY);
            assert_eq!(made[made.len() - 1].rank, mean);
            assert!(made[made.len() - 2].rank < mean && made.iter().all(|tilt| tilt.shift == 0.0));
        }
    }
}
