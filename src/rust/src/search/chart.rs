//! The coordinates of a search: unbounded, free of units, and with every limit of a family at infinity.

use super::problem::Problem;
use crate::composite::named::{czeledin_moments, lognormal_from_moments, lognormal_hazard};
use crate::composite::{Composite, Family, Frame, Join, Parameter, Pieces, Role, Tie};
use crate::family::table::{Form, Kind};
use crate::special::{Dual, Real};

/// Directions carried at once when derivatives are wanted in all of them.
pub const DIRECTIONS: usize = 8;

pub struct Chart<'a> {
    pub problem: Problem<'a>,
    /// The parameter behind each coordinate.
    pub free: Vec<usize>,
    recoded: Vec<bool>,
}

impl<'a> Chart<'a> {
    pub fn new(problem: Problem<'a>) -> Self {
        let (model, fixed) = (problem.model, &problem.fixed);
        let is_free = |role: Role| model.position(role).is_some_and(|i| fixed[i].is_none());
        let are_free = |at: Join, role: fn(usize) -> Role, joins: Pieces| {
            joins.into_iter().all(|j| model.joins.get(j) != Some(&at) || is_free(role(j)))
        };
        // A part of a mixture may lie far from the centre, where its slope would say little of its place.
        let has_slope_code = |piece: usize| !model.is_mixture() || (piece > 0 && model.is_smooth_at(piece - 1));
        let recodes = |i: usize| match (model.parameters[i].role, model.parameters[i].kind.sets_location()) {
            (Role::Weight(j), _) => are_free(Join::Free, Role::Weight, model.part_of(j)),
            (Role::Share(_), _) => are_free(Join::Mixed, Role::Share, 0..model.joins.len()),
            (Role::Family(piece, _), true) if !has_slope_code(piece) => false,
            (Role::Family(piece, _), _) if model.families[piece].has_form(Form::InvGauss) => {
                is_free(Role::Family(piece, 1))
            }
            (Role::Family(piece, _), is_location) => is_location || model.is_bridge(piece),
            (Role::Threshold(_), _) => false,
        };
        let recoded = (0..fixed.len()).map(|i| fixed[i].is_none() && recodes(i)).collect();
        Self { free: (0..fixed.len()).filter(|&i| fixed[i].is_none()).collect(), recoded, problem }
    }

    pub fn frame(&self) -> Frame<'_> {
        let data = self.problem.data;
        Frame { unit: data.full.unit, window: data.window, spread: data.spread, recoded: &self.recoded }
    }

    pub fn parameter(&self, coordinate: usize) -> &'a Parameter {
        &self.problem.model.parameters[self.free[coordinate]]
    }

    pub fn is_recoded(&self, parameter: usize) -> bool {
        self.recoded[parameter]
    }

    pub fn coordinate_of(&self, role: Role) -> Option<usize> {
        self.free.iter().position(|&i| self.problem.model.parameters[i].role == role)
    }

    pub fn thresholds(&self) -> Vec<usize> {
        (0..self.problem.model.joins.len()).filter_map(|j| self.coordinate_of(Role::Threshold(j))).collect()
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

    /// A Czeledin's free mean and sd stand for its threshold's normal score and its tail index. In its own
    /// parameters the way to a plain Pareto is a valley too thin and curved to follow.
    pub fn czeledin_means(&self) -> impl Iterator<Item = usize> + '_ {
        let Problem { model, fixed, .. } = &self.problem;
        let is_mean = |i: usize| {
            let role = model.parameters[i].role;
            matches!(role, Role::Family(piece, 0) if model.ties[piece] == Tie::Czeledin)
        };
        self.free.iter().copied().filter(move |&i| is_mean(i) && fixed[i + 1].is_none())
    }

    pub fn is_position(&self, parameter: usize) -> bool {
        let (model, role) = (self.problem.model, self.problem.model.parameters[parameter].role);
        let is_mean = model.ties[role.piece()] == Tie::Czeledin && matches!(role, Role::Family(_, 0));
        is_mean || matches!(role, Role::Threshold(_)) || model.parameters[parameter].kind.sets_location()
    }

    /// The value, in this chart's frame, of one parameter at a coordinate.
    pub fn decode<T: Real>(&self, parameter: usize, u: T) -> T {
        match self.problem.model.parameters[parameter].kind {
            _ if self.recoded[parameter] => u,
            _ if self.is_position(parameter) => u * self.problem.data.spread,
            kind => kind.bound(u),
        }
    }

    pub fn encode(&self, parameter: usize, value: f64) -> f64 {
        match self.problem.model.parameters[parameter].kind {
            _ if self.recoded[parameter] => value,
            _ if self.is_position(parameter) => value / self.problem.data.spread,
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
        for mean in self.czeledin_means() {
            let spread = self.problem.data.spread;
            let (score, alpha) = (values[mean] / spread, values[mean + 1].exp() / spread);
            (values[mean], values[mean + 1]) = czeledin_moments(score, alpha, values[mean + 2]);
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
        let mut values = self.problem.model.disassemble(composite, &self.frame());
        for mean in self.czeledin_means() {
            let ((meanlog, sdlog), spread) =
                (lognormal_from_moments(values[mean], values[mean + 1]), self.problem.data.spread);
            let z = values[mean + 2] - meanlog;
            (values[mean], values[mean + 1]) = (z / sdlog * spread, (lognormal_hazard(z, sdlog) * spread).ln());
        }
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

impl Kind {
    /// Maps the whole line onto the working values that a fit may take.
    pub fn bound<T: Real>(self, u: T) -> T {
        match self {
            Self::Shape | Self::Power | Self::Width => u.exp(),
            Self::Index => u.exp_m1(),
            Self::Probability => u.logistic().0,
            Self::Bounded { lower, upper, typical } => match (lower.is_finite(), upper.is_finite()) {
                (true, true) => u.logistic().0 * (upper - lower) + lower,
                (true, false) => u.exp() * (typical - lower) + lower,
                (false, true) => u.exp() * (typical - upper) + upper,
                (false, false) => u.sinh() * step_for(typical) + typical,
            },
            _ => u,
        }
    }

    pub fn unbound(self, value: f64) -> f64 {
        match self {
            Self::Shape | Self::Power | Self::Width => value.ln(),
            Self::Index => value.ln_1p(),
            Self::Probability => (value / (1.0 - value)).ln(),
            Self::Bounded { lower, upper, typical } => match (lower.is_finite(), upper.is_finite()) {
                (true, true) => ((value - lower) / (upper - value)).ln(),
                (true, false) => ((value - lower) / (typical - lower)).ln(),
                (false, true) => ((value - upper) / (typical - upper)).ln(),
                (false, false) => ((value - typical) / step_for(typical)).asinh(),
            },
            _ => value,
        }
    }
}

fn step_for(typical: f64) -> f64 {
    if typical == 0.0 {
        1.0
    } else {
        0.5 * typical.abs()
    }
}
