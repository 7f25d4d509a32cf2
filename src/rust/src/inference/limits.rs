//! Describes an optimum that lies at a limit of the parameters.

use super::Fitted;
use crate::composite::{Law, Role};
use crate::family::Kind;
use crate::family::Root;

/// What becomes of a parameter.
#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Regular,
    Grows,
    Shrinks,
    /// It can change without changing the fit.
    Undetermined,
    /// A threshold where the density jumps, to which normal theory does not apply.
    Jumps,
    /// A threshold that stops only because a piece must hold some distinct values.
    Confined,
    /// It ends the support, at the nearest loss or threshold.
    Ends,
    /// The same where the density has a pole, so that the likelihood has no bound.
    Pole,
}

/// What becomes of a piece.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Regular,
    PowerLaw,
    Empty,
    /// It could not be computed any further on the way to a better fit.
    Stalled,
}

/// For a parameter that moves along a direction in which the objective does not rise.
pub fn fate(fitted: &Fitted, parameter: usize) -> Fate {
    let (model, data) = (fitted.chart.problem.model, fitted.chart.problem.data);
    let (role, kind) = (model.parameters[parameter].role, model.parameters[parameter].kind);
    let value = model.read(&fitted.composite, role);
    let size = match kind {
        _ if matches!(role, Role::Threshold(_)) => 0.0,
        Kind::Width => (value / data.spread).ln() * 1.5,
        Kind::Power => (value * data.spread).ln() * 1.5,
        Kind::Rate => -value,
        Kind::Bounded { .. } => match (role, fitted.composite.pieces[role.piece()].law.member()) {
            (Role::Family(_, index), Some(member)) => member.departure(index),
            _ => 0.0,
        },
        _ => kind.unbound(value),
    };
    match size {
        6.0.. => Fate::Grows,
        ..=-6.0 => Fate::Shrinks,
        _ => Fate::Undetermined,
    }
}

pub fn form(fitted: &Fitted, piece: usize) -> Form {
    let (data, pieces) = (fitted.chart.problem.data, &fitted.composite.pieces);
    let (own, range) = (&pieces[piece], (pieces[piece].lower, pieces[piece].upper));
    let marks = data.marks_in(range);
    let (Some(&first), Some(&last)) = (marks.first(), marks.last()) else {
        let share = own.log_probability(data.window) - fitted.composite.log_probability(data.window);
        let spanned = data.full.intervals.iter().any(|bin| bin.range.0 < range.1 && bin.range.1 > range.0);
        return if spanned && share.exp() * data.size() > 0.5 { Form::Regular } else { Form::Empty };
    };
    let (from, to) = (
        if range.0.is_finite() { range.0.max(data.window.0) } else { first },
        if range.1.is_finite() { range.1 } else { last },
    );
    let bend = (own.law.slope(from).value - own.law.slope(to).value).abs() * (to - from);
    let is_bounded = |root: &Root<f64>| matches!(root, Root::Gpd(gpd) if gpd.shape < 0.0);
    let can_bend = match &own.law {
        Law::BuiltIn(law) => law.curve.bend != 0.0 && !is_bounded(&law.root),
        Law::User(member) => member.family.edges.iter().all(Option::is_none),
    };
    if can_bend && bend < 0.02 && to > from {
        Form::PowerLaw
    } else {
        Form::Regular
    }
}
