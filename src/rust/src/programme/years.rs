//! Years drawn under a mixture of tilts, each with the weight that undoes them.

use super::draws::Draws;
use super::strata::{Tilt, SINGLY_DRAWN};
use super::tower::Tower;
use super::world::{Stratum, World};

/// No year comes near this many singly drawn losses.
const MOST_DRAWN: usize = 100_000;
/// Only a year with less than this rate draws a further stratum singly, as that triples its work.
const QUIET_RATE: f64 = 0.7;

pub struct Year<'a> {
    /// The ceded and the net.
    pub amounts: [f64; 2],
    /// In each band.
    pub totals: &'a [f64],
    pub weight: f64,
    /// Its likelihood under each tilt, over its true one.
    pub ratios: &'a [f64],
    /// The gamma factor on its count.
    pub rate: f64,
    /// The rank and the size of its largest loss. Without one they are the mean count and zero.
    pub first_rank: f64,
    pub largest: f64,
}

pub struct Drawer<'a> {
    tower: &'a Tower,
    /// None for a Poisson count.
    /// For each band: how many of the year's losses end in it, and their total there.
    ending: Vec<f64>,
    totals: Vec<f64>,
    /// For each tilt, how many losses it is the first to cover, and then how many none does.
    covered: Vec<f64>,
    ratios: Vec<f64>,
    /// The years of the batch under each tilt, if every world had as many as the present one.
    pub years_per_tilt: f64,
}

/// The total in their band of so many of a stratum's losses.
fn total_of(stratum: &Stratum, count: f64, draws: &mut Draws) -> f64 {
    (count * stratum.mean + count.sqrt() * stratum.sd * draws.normal())
        .clamp(count * stratum.least, count * stratum.most)
}

impl<'a> Drawer<'a> {
    pub fn new(tower: &'a Tower, tilt_count: usize) -> Self {
        let by_band = vec![0.0; tower.bands.len()];
        Self {
            tower,
            ending: by_band.clone(),
            totals: by_band,
            covered: vec![0.0; tilt_count + 1],
            ratios: Vec::new(),
            years_per_tilt: 1.0,
        }
    }

    /// A year under one of the tilts.
    pub fn year(&mut self, world: &World, tilts: &[Tilt], tilt: &Tilt, draws: &mut Draws) -> Year<'_> {
        [&mut self.ending, &mut self.totals, &mut self.covered].into_iter().for_each(|own| own.fill(0.0));
        draws.next_year();
        let first = draws.uniform();
        let (score, rate) = world.rate_factor.as_ref().map_or((0.0, 1.0), |factor| {
            let score = draws.normal() + tilt.shift;
            (score, factor.at(score))
        });
        let tilted_time = tilt.factor * tilt.rank;
        let rank_at =
            |time: f64| if time < tilted_time { time / tilt.factor } else { tilt.rank + (time - tilted_time) };
        let (mut time, mut band, mut covering, mut largest) =
            (-first.ln() / rate, self.tower.bands.len() - 1, 0, 0.0f64);
        let first_rank = rank_at(time).min(world.mean);
        let is_singly_drawn = |own: &Stratum| rate * own.from < SINGLY_DRAWN * QUIET_RATE || own.from <= first_rank;
        let pooled = &world.strata[world.strata.partition_point(is_singly_drawn)..];
        let last_rank = pooled.first().map_or(world.mean, |own| own.from);
        let mut cover = |rank: f64, count: f64| {
            covering += tilts[covering..].iter().take_while(|own| own.rank < rank).count();
            self.covered[covering] += count;
        };
        for _ in 0..MOST_DRAWN {
            let rank = rank_at(time);
            if !(rank < last_rank) {
                break;
            }
            let size = world.size_at(rank);
            while self.tower.bands[band].from > size {
                band -= 1;
            }
            largest = largest.max(size);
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
        let (amounts, weight) = (self.divided(), self.weight(tilts, score, rate));
        Year { amounts, totals: &self.totals, weight, ratios: &self.ratios, rate, first_rank, largest }
    }

    fn divided(&mut self) -> [f64; 2] {
        let mut passing = 0.0;
        for ((total, ending), band) in self.totals.iter_mut().zip(&self.ending).zip(&self.tower.bands).rev() {
            *total += if passing > 0.0 { passing * band.width } else { 0.0 };
            passing += ending;
        }
        self.tower.divide(&self.totals)
    }

    /// The year's true likelihood over the sum of its likelihoods under the tilts of all years in the batch.
    fn weight(&mut self, tilts: &[Tilt], score: f64, rate: f64) -> f64 {
        let mut count = 0.0;
        let ratio = |(tilt, covered): (&Tilt, &f64)| {
            count += covered;
            let of_losses = count * tilt.log_factor - (tilt.factor - 1.0) * rate * tilt.rank;
            (of_losses + tilt.shift * (score - 0.5 * tilt.shift)).exp()
        };
        self.ratios.clear();
        self.ratios.extend(tilts.iter().zip(&self.covered).map(ratio));
        (self.years_per_tilt * self.ratios.iter().sum::<f64>()).recip()
    }
}
