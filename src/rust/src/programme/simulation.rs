//! Batches of years, from one severity or from each of many scenarios.

use super::draws::{Draws, RateFactor, LARGEST_SHAPE};
use super::strata::Mix;
use super::tower::Tower;
use super::world::World;
use super::years::{Drawer, Year};
use crate::annual::Count;
use crate::loss::{Knots, Loss, Polyline};
use crate::runtime::Control;
use crate::scenarios::Scenarios;

/// A scenario with a smaller mean count has no losses.
const LEAST_MEAN: f64 = 1e-200;
/// How far the line from which losses are drawn may miss the log survival, down to a loss this much in log rarer than
/// one a year.
const LINE_FIT: f64 = 1e-4;
const LINE_DEPTH: f64 = 10.0;

/// A severity, its quick form and its count.
#[derive(Clone, Copy)]
pub struct Basis<'a> {
    pub loss: &'a dyn Loss,
    pub line: &'a Polyline,
    pub count: Count,
}

impl<'a> Basis<'a> {
    pub fn of_each(scenarios: &'a Scenarios, count: Count) -> Vec<Self> {
        let basis = |i: usize| {
            let line = &scenarios.all[i].loss;
            Self { loss: line, line, count: count.in_scenario(scenarios, i) }
        };
        (0..scenarios.all.len()).map(basis).collect()
    }
}

/// What a year's losses are drawn from: each scenario if it is predictive, and otherwise the best estimate alone.
pub struct Source<'a> {
    pub loss: &'a dyn Loss,
    pub count: Count,
    pub scenarios: Option<&'a Scenarios>,
    /// Of the best estimate. A predictive year has none.
    line: Option<Polyline>,
}

impl<'a> Source<'a> {
    pub fn new(loss: &'a dyn Loss, count: Count, scenarios: Option<&'a Scenarios>, is_predictive: bool) -> Self {
        let too_deep = |depth: f64| (depth - count.mean.max(1.0).ln() - LINE_DEPTH).max(0.0);
        let knots = || Knots::within(loss, |depth| LINE_FIT * (1.0 + too_deep(depth).powi(2)));
        let line = (!is_predictive || scenarios.is_none()).then(|| Polyline::through(loss, &knots()));
        Self { loss, count, scenarios, line }
    }

    pub fn is_predictive(&self) -> bool {
        self.line.is_none()
    }

    pub fn in_each_scenario(&self) -> Vec<Basis<'a>> {
        self.scenarios.map_or(Vec::new(), |scenarios| Basis::of_each(scenarios, self.count))
    }

    /// They are equally likely.
    pub fn bases(&self) -> Vec<Basis<'_>> {
        let count = self.count.shocked(self.scenarios.map_or(0.0, Scenarios::shock));
        self.line.as_ref().map_or_else(|| self.in_each_scenario(), |line| vec![Basis { loss: self.loss, line, count }])
    }
}

/// At least so many years, shared evenly among the tilts and these worlds.
pub struct Batch<'a> {
    pub worlds: &'a [Option<World<'a>>],
    pub mix: &'a Mix,
    /// Each world gets this many times its even share, and its years weigh as much less. Empty is once for all.
    pub emphasis: &'a [usize],
    pub years: usize,
    pub seed: usize,
}

pub struct Simulation<'a> {
    pub tower: &'a Tower,
    /// Equally likely. In those that are None there are no losses.
    pub worlds: Vec<Option<World<'a>>>,
    /// Of the gamma factor on a year's rate, which is the same in every scenario. It is infinite for a Poisson count.
    pub shape: f64,
    rate_factor: Option<RateFactor>,
    /// Of the scenarios' counts.
    pub largest_mean: f64,
}

impl<'a> Simulation<'a> {
    pub fn new(tower: &'a Tower, bases: &[Basis<'a>], control: &Control) -> Self {
        let busiest = bases.iter().map(|own| own.count).max_by(|a, b| a.mean.total_cmp(&b.mean));
        let (largest_mean, shape) = busiest.map_or((0.0, 0.0), |count| (count.mean, count.mean / count.contagion));
        let rate_factor = (shape > 0.0 && shape < LARGEST_SHAPE).then(|| RateFactor::new(shape));
        let shape = if rate_factor.is_some() { shape } else { f64::INFINITY };
        let world = |i: usize| {
            let Basis { loss, line, count } = bases[i];
            (count.mean > LEAST_MEAN).then(|| World::new(loss, line, count.mean, tower))
        };
        Self { tower, worlds: control.map(bases.len(), true, world), shape, rate_factor, largest_mean }
    }

    /// Shows each year of a batch to `visit`, with its world's place and a weight that makes sums over the batch
    /// expected values. Gives their number.
    pub fn draw(&self, batch: &Batch, mut visit: impl FnMut(usize, &World, &Year)) -> usize {
        let &Batch { worlds, mix, emphasis, years, seed } = batch;
        let (count, each) = (mix.ranks.len(), years.div_ceil(mix.ranks.len() * worlds.len()));
        let times = |place: usize| emphasis.get(place).copied().unwrap_or(1);
        let mut drawer = Drawer::new(self.tower, self.rate_factor.as_ref(), count);
        let mut streams: Vec<Draws> = (0..count).map(|tilt| Draws::new((seed as u64) << 32 | tilt as u64)).collect();
        for (place, world) in worlds.iter().enumerate() {
            let Some(world) = world else { continue };
            let (tilts, own) = (mix.tilts(world.mean, self.shape), each * times(place));
            drawer.years_per_tilt = (own * worlds.len()) as f64;
            for (tilt, draws) in tilts.iter().zip(&mut streams) {
                (0..own).for_each(|_| visit(place, world, &drawer.year(world, &tilts, tilt, draws)));
            }
        }
        count * each * (0..worlds.len()).map(times).sum::<usize>()
    }
}
