//! A year's losses in order of size, cut into strata, and the tilts that make its largest ones common.
//!
//! A loss's rank is the expected number of larger ones in a year. The ranks of a year's losses are a Poisson process.

/// Up to about this rank losses are drawn one by one. Beyond it only each stratum's count and sum are.
pub const SINGLY_DRAWN: f64 = 8.0;
/// Each stratum ends at this many times the rank of the last.
const RANK_STEP: f64 = 3.0;
/// The first ends this many steps below `SINGLY_DRAWN`, at a loss that comes once in 66,000 years.
const STEPS_BELOW: i32 = 12;
/// The years that anchor the tail need no tilt below this rank, as their largest loss is not drawn.
const LEAST_ANCHOR_RANK: f64 = 0.5;

/// What a batch of years is for.
#[derive(Clone, Copy)]
pub enum Aim {
    /// The shape of the whole distribution.
    Shape,
    /// The chances of a few amounts in its tail.
    Anchors,
}

/// How far an aim's tilts go.
struct Strength {
    /// A tilt adds this many standard deviations, and this many losses, to the count up to its rank. That makes a
    /// year in 200 an ordinary one.
    score: f64,
    losses: f64,
    /// So many kinds of year have no tilt, which bounds every weight.
    untilted: usize,
    least_rank: f64,
}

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

/// How many tilts serve a count of up to this mean.
pub fn tilt_count(aim: Aim, mean: f64) -> usize {
    aim.strength().untilted + aim.ranks().take_while(|rank| *rank < mean).count() + 1
}

fn tune(name: &str, usual: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(usual)
}

impl Aim {
    fn strength(self) -> Strength {
        static T: std::sync::OnceLock<[f64; 4]> = std::sync::OnceLock::new();
        let t = T.get_or_init(|| [tune("SC", 1.8), tune("LO", 0.0), tune("UN", 1.0), tune("LR", LEAST_ANCHOR_RANK)]);
        match self {
            Self::Shape => Strength { score: 2.2, losses: 0.8, untilted: 4, least_rank: 0.0 },
            Self::Anchors => Strength { score: t[0], losses: t[1], untilted: t[2] as usize, least_rank: t[3] },
        }
    }

    /// Tilts stand on every other step of the ladder.
    fn ranks(self) -> impl Iterator<Item = f64> {
        let least = self.strength().least_rank;
        rank_ladder().step_by(2).filter(move |rank| *rank >= least)
    }

    /// In order of rank. `shape` is that of the gamma factor on the year's rate, and infinite where there is none.
    pub fn tilts(self, count: usize, mean: f64, shape: f64) -> Vec<Tilt> {
        let Strength { score, losses, untilted, .. } = self.strength();
        let up_to = |rank: f64| {
            // Of the variance of the count up to this rank.
            let share_from_rate = rank / (rank + shape);
            let factor = 1.0 + (score * rank.sqrt() + losses) * (1.0 - share_from_rate).sqrt() / rank;
            Tilt { rank, factor, log_factor: factor.ln(), shift: score * share_from_rate.sqrt() }
        };
        let none = Tilt { rank: 0.0, factor: 1.0, log_factor: 0.0, shift: 0.0 };
        std::iter::repeat(none).take(untilted).chain(self.ranks().map(|rank| up_to(rank.min(mean)))).take(count).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_tilt_covers_every_loss() {
        for (mean, aim) in [1e-7, 0.01, 8.0, 1e5].into_iter().flat_map(|mean| [(mean, Aim::Shape), (mean, Aim::Anchors)]) {
            let made = aim.tilts(tilt_count(aim, mean), mean, f64::INFINITY);
            assert_eq!(made[made.len() - 1].rank, mean);
            assert!(made[made.len() - 2].rank < mean && made.iter().all(|tilt| tilt.shift == 0.0));
        }
    }
}
