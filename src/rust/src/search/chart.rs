//! The coordinates of a search: unbounded, free of units, and with every limit of a family at infinity.

use super::problem::Problem;
use crate::composite::{Coding, Composite, Cut, Family, Frame, Parameter, Pieces, Role};
use crate::family::table::Form;
use crate::family::Abilities;
use crate::special::{Dual, Real};

/// Directions carried at once when derivatives are wanted in all of them.
pub const DIRECTIONS: usize = 8;

pub struct Chart<'a> {
    pub problem: Problem<'a>,
    /// The parameter behind each coordinate.
    pub free: Vec<usize>,
    recoded: Vec<bool>,
    positions: Vec<bool>,
    codings: Vec<Option<Coding>>,
    pub abilities: Abilities,
}

impl<'a> Chart<'a> {
    pub fn new(problem: Problem<'a>) -> Self {
        let (model, fixed) = (problem.model, &problem.fixed);
        let (free, recoded) = ((0..fixed.len()).filter(|&i| fixed[i].is_none()).collect(), model.recoded(fixed));
        let mut chart =
            Self { free, recoded, positions: Vec::new(), codings: Vec::new(), abilities: model.abilities(), problem };
        chart.codings = chart.free.iter().map(|&i| model.coding(i, &chart.frame())).collect();
        chart.positions = (0..model.parameters.len()).map(|i| model.is_position(i, &chart.frame())).collect();
        chart
    }

    pub fn frame(&self) -> Frame<'_> {
        let data = self.problem.data;
        Frame {
            is_trial: true,
            unit: data.full.unit,
            window: data.window,
            losses: data.extremes,
            spread: data.spread,
            recoded: &self.recoded,
        }
    }

    pub fn parameter(&self, coordinate: usize) -> &'a Parameter {
        &self.problem.model.parameters[self.free[coordinate]]
    }

    pub fn is_recoded(&self, parameter: usize) -> bool {
        self.recoded[parameter]
    }

    /// The form of a coordinate that belongs to a user's family.
    pub fn coding(&self, coordinate: usize) -> Option<Coding> {
        self.codings[coordinate]
    }

    pub fn coordinate_of(&self, role: Role) -> Option<usize> {
        self.free.iter().position(|&i| self.problem.model.parameters[i].role == role)
    }

    /// The coordinate that is the threshold of a join.
    pub fn threshold(&self, join: usize) -> Option<usize> {
        let parameter = self.problem.model.threshold_parameter(join, &self.frame())?;
        self.free.iter().position(|&i| i == parameter)
    }

    pub fn thresholds(&self) -> Vec<usize> {
        (0..self.problem.model.joins.len()).filter_map(|j| self.threshold(j)).collect()
    }

    /// Whether a join has a threshold that is not fixed. One at a mode may have no coordinate of its own.
    pub fn is_threshold_free(&self, join: usize) -> bool {
        self.problem.model.joins.get(join).is_some_and(|own| match own.cut() {
            Cut::Parameter => self.threshold(join).is_some(),
            Cut::RightMode => true,
            Cut::None => false,
        })
    }

    /// The coordinates of thresholds at which the objective has kinks or jumps.
    pub fn kinked(&self) -> Vec<usize> {
        let model = self.problem.model;
        (0..model.joins.len())
            .filter(|&j| model.is_kinked_at(j))
            .filter_map(|j| self.coordinate_of(Role::Threshold(j)))
            .collect()
    }

    /// The threshold that a generalised Pareto's scale is measured against.
    fn reference(&self, parameter: usize) -> Option<usize> {
        let model = self.problem.model;
        let Role::Family(piece, 0) = model.parameters[parameter].role else { return None };
        let is_gpd = matches!(model.families[piece], Family::BuiltIn(row) if row.form == Form::Gpd);
        is_gpd.then(|| model.position(Role::Threshold(piece.checked_sub(1)?))).flatten()
    }

    /// Whether the parameter's coordinate is a place among the log losses, in spreads.
    pub fn is_position(&self, parameter: usize) -> bool {
        self.positions[parameter]
    }

    /// The value, in this chart's frame, of one parameter at a coordinate.
    pub fn decode<T: Real>(&self, parameter: usize, u: T) -> T {
        match self.problem.model.parameters[parameter].kind {
            _ if self.positions[parameter] => u * self.problem.data.spread,
            _ if self.recoded[parameter] => u,
            kind => kind.bound(u),
        }
    }

    pub fn encode(&self, parameter: usize, value: f64) -> f64 {
        match self.problem.model.parameters[parameter].kind {
            _ if self.positions[parameter] => value / self.problem.data.spread,
            _ if self.recoded[parameter] => value,
            kind => kind.unbound(value),
        }
    }

    pub fn composite<T: Real>(&self, u: &[T]) -> Option<Composite<T>> {
        if self.problem.control.is_cancelled() {
            return None;
        }
        let mut values: Vec<T> = self.problem.fixed.iter().map(|fixed| T::constant(fixed.unwrap_or(0.0))).collect();
        for (&i, &u) in self.free.iter().zip(u) {
            values[i] = self.decode(i, u);
            if let Some(threshold) = self.reference(i) {
                values[i] = values[i] + values[threshold];
            }
        }
        let composite = self.problem.model.assemble(&values, &self.frame()).ok()?;
        self.holds_enough(&composite).then_some(composite)
    }

    /// The composite with its derivatives, `DIRECTIONS` of the `moving` coordinates at a time.
    pub fn tangents(&self, u: &[f64], moving: &[usize]) -> Option<Vec<Composite<Dual<DIRECTIONS>>>> {
        moving.chunks(DIRECTIONS).map(|directions| self.composite(&variables(u, directions))).collect()
    }

    /// Fixed parameters keep their own values, whatever they are in `composite`.
    pub fn coordinates(&self, composite: &Composite<f64>) -> Vec<f64> {
        let values = self.problem.model.disassemble(composite, &self.frame());
        self.free.iter().map(|&i| self.encode(i, values[i] - self.reference(i).map_or(0.0, |at| values[at]))).collect()
    }

    /// The distinct values that any fit needs: one for each estimated parameter, and never just one.
    pub fn distinct_needed(&self) -> usize {
        let beside_joins =
            if self.kinked().is_empty() { 0 } else { (self.kinked().len() + 1) * self.problem.least_distinct(true) };
        if self.free.is_empty() {
            1
        } else {
            self.free.len().max(2).max(beside_joins)
        }
    }

    pub fn has_enough_data(&self) -> bool {
        self.problem.data.marks().len() >= self.distinct_needed()
    }

    /// The distinct values on one side of a fixed threshold that is not smooth, if they are too few.
    pub fn starved_side(&self) -> Option<usize> {
        let (problem, model) = (&self.problem, self.problem.model);
        let fewest_in = |part: Pieces| {
            let kinked = part.filter(|&j| model.is_kinked_at(j));
            let fixed = kinked.filter_map(|j| problem.fixed[model.position(Role::Threshold(j))?]);
            let edges: Vec<f64> = [f64::NEG_INFINITY].into_iter().chain(fixed).chain([f64::INFINITY]).collect();
            let counts = edges.windows(2).map(|pair| problem.data.marks_in((pair[0], pair[1])).len());
            counts.min().filter(|_| edges.len() > 2)
        };
        model.parts().filter_map(fewest_in).min().filter(|&fewest| fewest < problem.least_distinct(false))
    }

    fn holds_enough<T: Real>(&self, composite: &Composite<T>) -> bool {
        let (model, mut from, mut needed) = (self.problem.model, f64::NEG_INFINITY, 0);
        let enough =
            |from: f64, to: f64, needed: usize| needed == 0 || self.problem.data.marks_in((from, to)).len() >= needed;
        for j in (0..model.families.len()).filter(|&j| !model.is_smooth_at(j)) {
            let is_estimated = || self.coordinate_of(Role::Threshold(j)).is_some();
            let here = if model.is_kinked_at(j) { self.problem.least_distinct(is_estimated()) } else { 0 };
            let to = composite.pieces[j].upper.value();
            if !enough(from, to, needed.max(here)) {
                return false;
            }
            (from, needed) = (if model.is_kinked_at(j) { to } else { f64::NEG_INFINITY }, here);
        }
        true
    }
}

pub fn variables<const N: usize>(u: &[f64], directions: &[usize]) -> Vec<Dual<N>> {
    let mut duals: Vec<Dual<N>> = u.iter().map(|&value| Dual::constant(value)).collect();
    directions.iter().enumerate().for_each(|(direction, &i)| duals[i] = Dual::variable(u[i], direction));
    duals
}
