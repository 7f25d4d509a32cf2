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
use std::ops::Range;
use std::sync::Arc;

/// A scenario with a smaller mean count has no losses.
const LEAST_MEAN: f64 = 1e-200;
/// How far the line from which losses are drawn may miss the log survival, down to a loss this much in log rarer than
/// one a year.
const LINE_FIT: f64 = 1e-4;
const LINE_DEPTH: f64 = 10.0;
/// Shapes of a gamma factor that differ by less than this share differ only by rounding.
const SAME_SHAPE: f64 = 1e-9;

/// A severity, its quick form, its count and their probability.
#[derive(Clone, Copy)]
pub struct Basis<'a> {
    pub loss: &'a dyn Loss,
    pub line: &'a Polyline,
    pub count: Count,
    pub weight: f64,
}

impl<'a> Basis<'a> {
    pub fn of_each(scenarios: &'a Scenarios, count: Count) -> Vec<Self> {
        let basis = |i: usize| {
            let line = &scenarios.all[i].loss;
            Self { loss: line, line, count: count.in_scenario(scenarios, i), weight: scenarios.all[i].weight }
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

    pub fn bases(&self) -> Vec<Basis<'_>> {
        let count = self.count.shocked(self.scenarios.map_or(0.0, Scenarios::shock));
        self.line
            .as_ref()
            .map_or_else(|| self.in_each_scenario(), |line| vec![Basis { loss: self.loss, line, count, weight: 1.0 }])
    }
}

/// At least so many years, shared evenly among the tilts and some of the worlds.
pub struct Batch<'a> {
    pub places: Range<usize>,
    pub mix: &'a Mix,
    /// Each world gets this many times its even share, and its years weigh as much less. Empty is once for all.
    pub emphasis: &'a [usize],
    pub years: usize,
    pub seed: usize,
}

pub struct Simulation<'a> {
    pub tower: &'a Tower,
    /// In those that are None there are no losses.
    pub worlds: Vec<Option<World<'a>>>,
    /// Their probabilities.
    pub weights: Vec<f64>,
    /// Of the scenarios' counts.
    pub largest_mean: f64,
}

impl<'a> Simulation<'a> {
    pub fn new(tower: &'a Tower, bases: &[Basis<'a>], control: &Control) -> Self {
        // Only the views of a blend differ in these, and a view's scenarios stand together.
        let mut factors: Vec<Option<Arc<RateFactor>>> = Vec::new();
        for shape in bases.iter().map(|own| own.count.mean / own.count.contagion) {
            let known =
                factors.iter().rev().flatten().next().filter(|own| (own.shape / shape - 1.0).abs() < SAME_SHAPE);
            let new = || (shape > 0.0 && shape < LARGEST_SHAPE).then(|| Arc::new(RateFactor::new(shape)));
            factors.push(known.cloned().or_else(new));
        }
        let world = |i: usize| {
            let Basis { loss, line, count, .. } = bases[i];
            (count.mean > LEAST_MEAN).then(|| World::new(loss, line, count.mean, factors[i].clone(), tower))
        };
        Self {
            tower,
            worlds: control.map(bases.len(), true, world),
            weights: bases.iter().map(|own| own.weight).collect(),
            largest_mean: bases.iter().fold(0.0, |most, own| own.count.mean.max(most)),
        }
    }

    pub fn all_places(&self) -> Range<usize> {
        0..self.worlds.len()
    }

    /// The expected value of something that is zero where there are no losses.
    pub fn mean(&self, of: impl Fn(&World) -> f64) -> f64 {
        self.worlds.iter().zip(&self.weights).filter_map(|(world, weight)| Some(weight * of(world.as_ref()?))).sum()
    }

    /// Shows each year of a batch to `visit`, with its world's place and a weight that makes sums over the batch
    /// expected values, given that the world is one of its own. Gives their number.
    pub fn draw(&self, batch: &Batch, mut visit: impl FnMut(usize, &World, &Year)) -> usize {
        let &Batch { ref places, mix, emphasis, years, seed } = batch;
        let (count, each) = (mix.ranks.len(), years.div_ceil(mix.ranks.len() * places.len()));
        let times = |place: usize| emphasis.get(place).copied().unwrap_or(1);
        let (mut drawer, chance) = (Drawer::new(self.tower, count), self.weights[places.clone()].iter().sum::<f64>());
        let mut streams: Vec<Draws> = (0..count).map(|tilt| Draws::new((seed as u64) << 32 | tilt as u64)).collect();
        for place in places.clone() {
            let Some(world) = &self.worlds[place] else { continue };
            let (tilts, own) = (mix.tilts(world.mean, world.shape()), each * times(place));
            drawer.years_per_tilt = own as f64 * chance / self.weights[place];
            for (tilt, draws) in tilts.iter().zip(&mut streams) {
                (0..own).for_each(|_| visit(place, world, &drawer.year(world, &tilts, tilt, draws)));
            }
        }
        count * each * places.clone().map(times).sum::<usize>()
    }
}
