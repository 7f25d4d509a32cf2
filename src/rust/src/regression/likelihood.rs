//! The negative log-likelihood of the rows, and its derivatives.
//!
//! A row depends only on the local variables: the baseline's coordinates, and the value of each predictor.
//! Dual numbers give its gradient in those, and differences of that its Hessian. The columns enter last, as XᵀWX.

use super::baseline::Baseline;
use super::products::{product, Products};
use super::rows::sum_blocks;
use super::tail_table::TailTable;
use super::Regression;
use crate::composite::{Composite, Piece, Range, Seam, WHOLE_LINE};
use crate::special::matrix::Matrix;
use crate::special::{Dual, Real};
use std::ops;

/// The closeness of a piece that has a thousandth of its slope left.
const EDGE: f64 = 6.9;
/// With fewer rows, filling a table of tail probabilities would cost as much as it saves.
const LEAST_TABULATED: usize = 3000;
/// The rows whose densities are asked for at once.
const BATCH: usize = 512;
/// The local variables of most models fit in one pass.
const DIRECTIONS: usize = 8;
pub type Tangent = Dual<DIRECTIONS>;

/// How second derivatives are found.
#[derive(Clone, Copy, PartialEq)]
pub enum Curvature {
    /// Differences of the gradient over this step.
    Forward(f64),
    Central(f64),
    /// Outer products of the rows' scores, which a kink does not disturb.
    Scores,
    /// They are not wanted.
    Skipped,
}

pub struct Likelihood<'a> {
    pub regression: Regression<'a>,
    pub baseline: &'a Baseline<'a>,
    /// The distance from a continuous join over which its kink is rounded off; zero for none.
    pub rounding: f64,
    /// The strength of a barrier before the shapes at which some row would have no smooth join; zero for none.
    pub barrier: f64,
}

/// The baseline at some values of the local variables.
struct Probe<T> {
    composite: Composite<T>,
    values: Vec<T>,
    /// Added to each predictor.
    nudges: Vec<T>,
    /// The log probability above each y, where many rows share it.
    tails: Option<TailTable<T>>,
}

impl<T: Real> Probe<T> {
    /// The log probability of any of these ranges. `composite` is the probe's own, unless shapes vary.
    fn log_probabilities<'a>(
        &'a self,
        composite: &'a Composite<T>,
        ranges: impl Iterator<Item = Range>,
    ) -> impl Fn(Range) -> T + 'a {
        let mut starts = Vec::new();
        if self.tails.is_none() && composite.prefers_batches() {
            starts.extend(ranges.filter(|range| range.0.is_finite() && range.1 == f64::INFINITY).map(|range| range.0));
            starts.sort_by(f64::total_cmp);
        }
        let mut tails: Vec<T> = starts.iter().map(|&y| self.nudges[0].map(y, -1.0)).collect();
        composite.log_survivals(&mut tails);
        move |range| {
            let exact = |from: f64| log_probability(composite, (from, range.1), self.nudges[0]);
            match &self.tails {
                _ if range == WHOLE_LINE => T::constant(0.0),
                _ if range.1 < f64::INFINITY => exact(range.0),
                Some(table) => table.at(range.0, exact),
                None => {
                    starts.binary_search_by(|y| y.total_cmp(&range.0)).map_or_else(|_| exact(range.0), |i| tails[i])
                }
            }
        }
    }
}

/// Some rows with their predictors, ordered so that those with the same shapes, and then windows, are neighbours.
struct Block {
    rows: ops::Range<usize>,
    predictors: Vec<Vec<f64>>,
    order: Vec<usize>,
}

impl Block {
    /// The rows that have the same shapes.
    fn runs(&self) -> impl Iterator<Item = &[usize]> {
        self.order.chunk_by(|&a, &b| self.predictors[1..].iter().all(|values| values[a] == values[b]))
    }
}

/// The variables with their derivatives, in as many groups of directions as that takes.
pub fn tangents(at: &[f64]) -> impl Iterator<Item = Vec<Tangent>> + '_ {
    (0..at.len().div_ceil(DIRECTIONS)).map(move |group| {
        let seeded = |(i, &x): (usize, &f64)| match i / DIRECTIONS == group {
            true => Dual::variable(x, i % DIRECTIONS),
            false => Dual::constant(x),
        };
        at.iter().enumerate().map(seeded).collect()
    })
}

/// The gradient of each of the results of `f`.
pub fn jacobian(at: &[f64], f: impl Fn(&[Tangent]) -> Option<Vec<Tangent>>) -> Option<Vec<Vec<f64>>> {
    let groups: Vec<Vec<Tangent>> = tangents(at).map(|variables| f(&variables)).collect::<Option<_>>()?;
    let gradient = |i: usize| groups.iter().flat_map(|group| group[i].gradient).take(at.len()).collect();
    Some((0..groups.first().map_or(0, Vec::len)).map(gradient).collect())
}

impl Likelihood<'_> {
    fn local(&self, point: &[f64]) -> Vec<f64> {
        [&point[..self.baseline.size()], &vec![0.0; self.regression.predictors.len()]].concat()
    }

    fn probe<T: Real>(&self, local: &[T]) -> Option<Probe<T>> {
        let (u, nudges) = local.split_at(self.baseline.size());
        Some(self.probe_of(self.baseline.composite(u)?, nudges.to_vec()))
    }

    fn probe_of<T: Real>(&self, composite: Composite<T>, nudges: Vec<T>) -> Probe<T> {
        let model = self.regression.model;
        let values = model.parameters.iter().map(|parameter| model.read(&composite, parameter.role)).collect();
        let ends = composite.pieces.iter().flat_map(|piece| [piece.lower.value(), piece.upper.value()]);
        let tails = self.is_tabulated().then(|| TailTable::new(self.baseline.frame().spread, ends.collect()));
        Probe { composite, values, nudges, tails }
    }

    /// The table's test of each cell would fail on a gradient that is a difference.
    fn is_tabulated(&self) -> bool {
        let Regression { rows, shapes, model, .. } = self.regression;
        rows.count() >= LEAST_TABULATED
            && shapes.is_empty()
            && !rows.has_ceilings()
            && model.abilities().has_exact_gradient
    }

    fn probes(&self, local: &[f64]) -> Option<Vec<Probe<Tangent>>> {
        tangents(local).map(|variables| self.probe(&variables)).collect()
    }

    /// The coefficients are the end of `point`.
    fn block(&self, point: &[f64], rows: ops::Range<usize>) -> Block {
        let split = self.regression.split(&point[point.len() - self.regression.coefficient_count()..]);
        let predictors: Vec<Vec<f64>> =
            split.map(|(predictor, own)| predictor.columns.values(own, rows.clone())).collect();
        let counts = |i: &usize| self.regression.rows.weight(rows.start + i) > 0.0;
        let mut order: Vec<usize> = (0..rows.len()).filter(counts).collect();
        if self.regression.rows.is_truncated() && !self.is_tabulated() {
            let lower = |i: usize| self.regression.rows.row(rows.start + i, predictors[0][i]).window.0;
            let lowers: Vec<f64> = (0..rows.len()).map(lower).collect();
            order.sort_unstable_by(|&a, &b| lowers[a].total_cmp(&lowers[b]));
        }
        predictors[1..].iter().for_each(|values| order.sort_by(|&a, &b| values[a].total_cmp(&values[b])));
        Block { rows, predictors, order }
    }

    /// The distribution of row i of a block, where shapes vary.
    fn reshaped<T: Real>(&self, probe: &Probe<T>, block: &Block, i: usize) -> Option<Composite<T>> {
        let (regression, model) = (&self.regression, self.regression.model);
        let mut by: Vec<T> = probe.nudges.iter().zip(&block.predictors).map(|(&nudge, own)| nudge + own[i]).collect();
        by[0] = T::constant(0.0);
        let values = regression.moved(&probe.values, &by);
        let is_regular = |&shape: &usize| {
            let (kind, value) = (model.parameters[shape].kind, values[shape].value());
            kind.admits(value) && value >= kind.least_fitted()
        };
        regression.shapes.iter().all(is_regular).then_some(())?;
        model.assemble(&values, &self.baseline.frame()).ok()
    }

    /// Hands over each row's negative log-likelihood, without its weight.
    fn terms<T: Real>(&self, probe: &Probe<T>, block: &Block, mut take: impl FnMut(usize, T)) -> Option<()> {
        let (shapes, log_unit) = (&block.predictors[1..], probe.composite.unit.0.ln());
        for run in block.runs() {
            let own = if shapes.is_empty() { None } else { Some(self.reshaped(probe, block, run[0])?) };
            let composite = own.as_ref().unwrap_or(&probe.composite);
            let (kinks, scale) = (self.kinks(composite), probe.nudges[0]);
            let barrier = if self.barrier > 0.0 {
                self.closeness(composite) * (self.barrier / self.regression.rows.total)
            } else {
                T::constant(0.0)
            };
            for batch in run.chunks(BATCH) {
                let row = |&i: &usize| {
                    self.regression.rows.row(block.rows.start + i, block.predictors[0][i] + scale.value() + log_unit)
                };
                let (rows, at): (Vec<_>, _) = (batch.iter().map(row).collect(), |y: f64| scale.map(y, -1.0));
                let exact = rows.iter().filter(|row| row.ends.0 == row.ends.1);
                let mut densities: Vec<T> = exact.map(|row| at(row.ends.0)).collect();
                composite.log_densities(&mut densities);
                let mut densities = densities.into_iter();
                let ranges = rows.iter().flat_map(|row| [row.window, row.ends]);
                let (log_probability, mut recorded) = (probe.log_probabilities(composite, ranges), None);
                for (&i, row) in batch.iter().zip(&rows) {
                    let known = recorded.filter(|known: &(Range, T)| known.0 == row.window);
                    let term =
                        recorded.insert(known.unwrap_or_else(|| (row.window, barrier + log_probability(row.window)))).1
                            - match row.ends {
                                (y, same) if y == same => rounded(densities.next()?, at(y), &kinks),
                                range => log_probability(range),
                            };
                    term.value().is_finite().then(|| take(i, term))?;
                }
            }
        }
        Some(())
    }

    /// Each row's term times its weight, where `composite` is the baseline.
    pub fn row_terms(&self, composite: Composite<f64>, coefficients: &[f64]) -> Option<Vec<f64>> {
        let Regression { rows, predictors, .. } = self.regression;
        let (probe, mut terms) = (self.probe_of(composite, vec![0.0; predictors.len()]), vec![0.0; rows.count()]);
        self.terms(&probe, &self.block(coefficients, 0..rows.count()), |i, term| terms[i] = rows.weight(i) * term)?;
        Some(terms)
    }

    /// Visits each row that has weight, with its distribution and the shift that `Rows::row` needs for that.
    pub fn for_each_row(
        &self,
        composite: Composite<f64>,
        coefficients: &[f64],
        mut visit: impl FnMut(usize, &Composite<f64>, f64) -> Option<()>,
    ) -> Option<()> {
        let Regression { rows, predictors, shapes, .. } = self.regression;
        let (probe, block) =
            (self.probe_of(composite, vec![0.0; predictors.len()]), self.block(coefficients, 0..rows.count()));
        for run in block.runs() {
            let own = if shapes.is_empty() { None } else { Some(self.reshaped(&probe, &block, run[0])?) };
            let own = own.as_ref().unwrap_or(&probe.composite);
            run.iter().try_for_each(|&i| visit(i, own, block.predictors[0][i] + own.unit.0.ln()))?;
        }
        Some(())
    }

    /// Grows as the log of how nearly a piece has run out of slope to match the next with, or to have a mode.
    fn closeness<T: Real>(&self, composite: &Composite<T>) -> T {
        let (model, pieces) = (self.regression.model, composite.pieces.iter().enumerate());
        let joined =
            pieces.clone().filter(|(j, _)| model.is_smooth_at(*j)).map(|(_, piece)| piece.law.slope(piece.upper));
        let at_mode =
            pieces.filter(|(j, _)| model.starts_at_mode(*j)).map(|(_, piece)| piece.law.slope(piece.lower).lower);
        let approaches = joined.flat_map(|slope| [slope.lower, slope.upper]).chain(at_mode);
        approaches.flatten().fold(T::constant(0.0), |sum, own| sum + (own.decay / own.gap).ln_1p())
    }

    /// Whether the shapes of some row all but leave it without a smooth join.
    pub fn is_at_edge(&self, point: &[f64]) -> bool {
        let probe = self.probe(&self.local(point)).filter(|_| !self.regression.shapes.is_empty());
        let count = |probe: Probe<f64>| {
            self.sum(1, |rows, count| {
                let block = self.block(point, rows);
                let is_near =
                    |&&i: &&usize| self.reshaped(&probe, &block, i).is_some_and(|own| self.closeness(&own) > EDGE);
                count[0] += block.runs().map(|run| &run[0]).filter(is_near).count() as f64;
                Some(())
            })
        };
        probe.and_then(count).is_some_and(|count| count[0] > 0.0)
    }

    fn kinks<T: Real>(&self, composite: &Composite<T>) -> Vec<Kink<T>> {
        let joins = self.regression.model.joins.iter().zip(composite.pieces.windows(2));
        let kink = |pair: &[Piece<T>]| {
            let at = pair[0].upper;
            Kink { at, turn: pair[1].law.slope(at).value - pair[0].law.slope(at).value, width: self.rounding }
        };
        joins.filter(|(join, _)| join.seam() == Seam::Kink && self.rounding > 0.0).map(|(_, pair)| kink(pair)).collect()
    }

    fn sum(&self, width: usize, add: impl Fn(ops::Range<usize>, &mut [f64]) -> Option<()> + Sync) -> Option<Vec<f64>> {
        let Regression { rows, model, control, .. } = self.regression;
        sum_blocks(rows.count(), width, model.is_thread_safe(), control, add)
    }

    /// Of the log losses, so that it does not depend on their unit. Infinite where there is no distribution.
    pub fn value(&self, point: &[f64]) -> f64 {
        let sums = self.probe(&self.local(point)).and_then(|probe| {
            self.sum(1, |rows, sum| {
                let (first, mut own) = (rows.start, 0.0);
                let add = |i: usize, term: f64| own += self.regression.rows.weight(first + i) * term;
                self.terms(&probe, &self.block(point, rows), add)?;
                sum[0] += own;
                Some(())
            })
        });
        sums.map_or(f64::INFINITY, |sums| sums[0])
    }

    /// For each local variable, the derivative of each row's term.
    fn slopes(&self, probes: &[Probe<Tangent>], block: &Block) -> Option<Vec<Vec<f64>>> {
        let mut slopes = vec![vec![0.0; block.rows.len()]; self.baseline.size() + block.predictors.len()];
        for (probe, group) in probes.iter().zip(slopes.chunks_mut(DIRECTIONS)) {
            let store = |i: usize, term: Tangent| group.iter_mut().zip(term.gradient).for_each(|(own, x)| own[i] = x);
            self.terms(probe, block, store)?;
        }
        Some(slopes)
    }

    /// The gradient, and the Hessian unless it is skipped, when it is empty.
    pub fn derivatives(&self, point: &[f64], curvature: Curvature) -> Option<(Vec<f64>, Matrix)> {
        let local = self.local(point);
        let (centre, steps) = match curvature {
            Curvature::Forward(step) => (self.probes(&local)?, vec![step]),
            Curvature::Central(step) => (self.probes(&local)?, vec![step, -step]),
            Curvature::Scores | Curvature::Skipped => (self.probes(&local)?, vec![]),
        };
        // The coordinates and the shapes have no unit, but the scale's step must suit the spread of the losses.
        let unit = |d: usize| if d == self.baseline.size() { self.baseline.frame().spread } else { 1.0 };
        let beside = |d: usize, step: f64| {
            let mut moved = local.clone();
            moved[d] += step * unit(d);
            self.probes(&moved)
        };
        let sides: Vec<Vec<_>> =
            (0..local.len()).map(|d| steps.iter().map(|&step| beside(d, step)).collect()).collect::<Option<_>>()?;
        let products = Products::new(self.baseline.size(), self.regression.predictors.iter().map(|own| &own.columns));
        let (first, is_skipped) = (products.first_width(), curvature == Curvature::Skipped);
        let sums = self.sum(first + if is_skipped { 0 } else { products.second_width() }, |rows, sums| {
            let (gradient, hessian) = sums.split_at_mut(first);
            let weights: Vec<f64> = rows.clone().map(|i| self.regression.rows.weight(i)).collect();
            let weighted = |all: &[Vec<f64>]| all.iter().map(|own| product(own, &weights)).collect::<Vec<_>>();
            let block = self.block(point, rows.clone());
            let slopes = self.slopes(&centre, &block)?;
            products.add_first(rows.clone(), &weighted(&slopes), gradient);
            if is_skipped {
                return Some(());
            }
            let second = |d: usize| -> Option<Vec<Vec<f64>>> {
                let Some(up) = sides[d].first() else {
                    return Some(slopes[..=d].iter().map(|other| product(other, &slopes[d])).collect());
                };
                let down = if let Some(down) = sides[d].get(1) { &self.slopes(down, &block)? } else { &slopes };
                let per_step = (steps[0] * steps.len() as f64 * unit(d)).recip();
                let change = |(up, down): (&Vec<f64>, &Vec<f64>)| {
                    up.iter().zip(down).map(|(up, down)| (up - down) * per_step).collect()
                };
                Some(self.slopes(up, &block)?[..=d].iter().zip(down).map(change).collect())
            };
            let bends: Vec<_> = (0..local.len()).map(|d| Some(weighted(&second(d)?))).collect::<Option<_>>()?;
            products.add_second(rows, &bends, hessian);
            Some(())
        })?;
        sums.iter().all(|sum| sum.is_finite()).then_some(())?;
        let (gradient, hessian) = sums.split_at(first);
        Some((products.gradient(gradient), if is_skipped { Matrix::default() } else { products.hessian(hessian) }))
    }
}

/// Where the slope of the log density changes by `turn`.
struct Kink<T> {
    at: T,
    turn: T,
    width: f64,
}

/// `scale` lends its derivatives alone: the range is already shifted by its value.
fn log_probability<T: Real>(composite: &Composite<T>, range: Range, scale: T) -> T {
    let log_mass = composite.log_probability(range);
    let edge = |y: f64| match T::TRACKED && y.is_finite() {
        true => (composite.log_density(y).value() - log_mass.value()).exp(),
        false => 0.0,
    };
    log_mass + scale.map(0.0, edge(range.0) - edge(range.1))
}

/// A log density with Huber's parabola in place of each corner.
fn rounded<T: Real>(exact: T, y: T, kinks: &[Kink<T>]) -> T {
    kinks.iter().filter(|kink| (y.value() - kink.at.value()).abs() < kink.width).fold(exact, |sum, kink| {
        let side = if y.value() > kink.at.value() { -1.0 } else { 1.0 };
        let depth = (y - kink.at) * side + kink.width;
        sum + kink.turn * depth * depth / (4.0 * kink.width)
    })
}
