//! Years drawn under a mixture of tilts, each with the weight that undoes them.

use super::draws::{Draws, RateFactor};
use super::strata::{Tilt, SINGLY_DRAWN};
use super::tower::Tower;
use super::world::{Stratum, World};

/// No year comes near this many singly drawn losses.
const MOST_DRAWN: usize = 100_000;

#[derive(Clone, Copy)]
pub struct Year {
    /// The ceded and the net.
    pub amounts: [f64; 2],
    pub weight: f64,
}

pub struct Drawer<'a> {
    tower: &'a Tower,
    /// None for a Poisson count.
    rate_factor: Option<&'a RateFactor>,
    /// For each band: how many of the year's losses end in it, and their total there.
    ending: Vec<f64>,
    totals: Vec<f64>,
    /// For each tilt, how many losses it is the first to cover.
    covered: Vec<f64>,
}

/// The total in their band of so many of a stratum's losses.
fn total_of(stratum: &Stratum, count: f64, draws: &mut Draws) -> f64 {
    (count * stratum.mean + count.sqrt() * stratum.sd * draws.normal())
        .clamp(count * stratum.least, count * stratum.most)
}

impl<'a> Drawer<'a> {
    pub fn new(tower: &'a Tower, rate_factor: Option<&'a RateFactor>, tilt_count: usize) -> Self {
        let by_band = vec![0.0; tower.bands.len()];
        Self { tower, rate_factor, ending: by_band.clone(), totals: by_band, covered: vec![0.0; tilt_count] }
    }

    pub fn year(&mut self, world: &World, tilt: &Tilt, draws: &mut Draws) -> Year {
        [&mut self.ending, &mut self.totals, &mut self.covered].into_iter().for_each(|own| own.fill(0.0));
        draws.next_year();
        let first = draws.uniform();
        let (score, rate) = self.rate_factor.map_or((0.0, 1.0), |factor| {
            let score = draws.normal() + tilt.shift;
            (score, factor.at(score))
        });
        let pooled = &world.strata[world.strata.partition_point(|own| rate * own.from < SINGLY_DRAWN)..];
        let (last_rank, tilted_time) = (pooled.first().map_or(world.mean, |own| own.from), tilt.factor * tilt.rank);
        let (mut time, mut band, mut covering) = (-first.ln() / rate, self.tower.bands.len() - 1, 0);
        let mut cover = |rank: f64, count: f64| {
            covering += world.tilts[covering..].iter().take_while(|own| own.rank < rank).count();
            self.covered[covering] += count;
        };
        for _ in 0..MOST_DRAWN {
            let rank = if time < tilted_time { time / tilt.factor } else { tilt.rank + (time - tilted_time) };
            if !(rank < last_rank) {
                break;
            }
            let size = world.size_at(rank);
            while self.tower.bands[band].from > size {
                band -= 1;
            }
            self.ending[band] += 1.0;
            self.totals[band] += size - self.tower.bands[band].from;
            cover(rank, 1.0);
            time -= draws.uniform().ln() / rate;
        }
        for stratum in pooled {
            let factor = if stratum.to <= tilt.rank { tilt.factor } else { 1.0 };
            let count = draws.poisson(rate * factor * (stratum.to - stratum.from));
            if count > 0.0 {
                self.ending[stratum.band] += count;
                self.totals[stratum.band] += total_of(stratum, count, draws);
                cover(stratum.to, count);
            }
        }
        Year { amounts: self.divided(), weight: self.weight(world, score, rate) }
    }

    fn divided(&mut self) -> [f64; 2] {
        let mut passing = 0.0;
        for ((total, ending), band) in self.totals.iter_mut().zip(&self.ending).zip(&self.tower.bands).rev() {
            *total += if passing > 0.0 { passing * band.width } else { 0.0 };
            passing += ending;
        }
        self.tower.divide(&self.totals)
    }

    /// The year's true likelihood over its mean likelihood under the tilts.
    fn weight(&self, world: &World, score: f64, rate: f64) -> f64 {
        let mut count = 0.0;
        let ratio = |(tilt, covered): (&Tilt, &f64)| {
            count += covered;
            let of_losses = count * tilt.log_factor - (tilt.factor - 1.0) * rate * tilt.rank;
            (of_losses + tilt.shift * (score - 0.5 * tilt.shift)).exp()
        };
        world.tilts.len() as f64 / world.tilts.iter().zip(&self.covered).map(ratio).sum::<f64>()
    }
}
