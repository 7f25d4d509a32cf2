//! A user's functions, and what is known of the family that they describe.

use super::called::Called;
use super::edge::Edge;
use super::functions::Functions;
use super::member::Member;
use super::stretch::Stretch;
use crate::family::{Abilities, Kind};
use crate::formula::Formula;
use crate::special::Side;
use std::sync::Arc;

/// The log of an amount of money is within this of zero, in nearly any currency.
const USUAL_SIZES: f64 = 20.0;

/// A member of the family, with the median and the spread of its log amounts.
#[derive(Clone)]
pub struct Specimen {
    pub values: Vec<f64>,
    /// How far each parameter was moved from the start.
    pub coordinates: Vec<f64>,
    pub centre: f64,
    pub width: f64,
}

#[derive(Clone)]
pub struct UserFamily {
    pub parameters: Vec<(String, Kind)>,
    pub(super) functions: Arc<dyn Functions>,
    /// The functions as the host runs them, against which the rest is checked.
    pub(super) written: Called,
    pub(super) is_translated: bool,
    pub stretch: Option<Stretch>,
    pub edges: [Option<Edge>; 2],
    /// The side on which the density has no finite integral, if any.
    pub diverges: Option<Side>,
    /// Whether the distribution function starts at zero or, if there is none, the density integrates to one.
    pub is_whole: bool,
    /// Whether some members have several peaks, of which a quick integral could miss one.
    pub has_humps: bool,
    /// The range and the origin of each parameter in a search. If the family has a scale, they are in the unit of
    /// the losses.
    pub axes: Vec<Kind>,
    /// Members from which a search may start. If the family has a scale, their medians are one.
    pub specimens: Vec<Specimen>,
}

impl UserFamily {
    /// With nothing yet known but the parameters.
    pub fn new(parameters: Vec<(String, Kind)>, written: Called, formula: Option<Formula>) -> Self {
        let is_translated = formula.is_some();
        let functions: Arc<dyn Functions> = match formula {
            Some(formula) => Arc::new(formula),
            None => Arc::new(written.clone()),
        };
        Self {
            axes: parameters.iter().map(|parameter| parameter.1).collect(),
            is_whole: functions.has_tails(),
            parameters,
            functions,
            written,
            is_translated,
            stretch: None,
            edges: [None, None],
            diverges: None,
            has_humps: false,
            specimens: Vec::new(),
        }
    }

    pub fn abilities(&self) -> Abilities {
        Abilities {
            is_thread_safe: self.is_translated,
            has_exact_gradient: self.is_translated,
            is_cheap: self.is_translated,
            has_scale: self.stretch.is_some(),
            keeps_digits_at_limits: false,
            never_underflows: self.is_translated,
            is_log_concave: false,
        }
    }

    /// The parameter that a smooth join solves for unless the user names another.
    pub fn usual_derived(&self) -> Option<usize> {
        self.stretch.as_ref().map(Stretch::scale).or((self.parameters.len() == 1).then_some(0))
    }

    pub fn is_stretched(&self, parameter: usize) -> bool {
        self.stretch.as_ref().is_some_and(|stretch| stretch.moves(parameter))
    }

    /// Whether its scale is a log, as a meanlog is, of which no exponential is ever taken.
    pub fn moves_in_logs(&self) -> bool {
        self.abilities().never_underflows && self.stretch.as_ref().is_some_and(|own| own.0.iter().all(|own| own.adds))
    }

    /// Whether the user has bounded a parameter in a way that a change of currency would move.
    pub fn has_bounded_amounts(&self) -> bool {
        let is_narrower = |(own, axis): (&(String, Kind), &Kind)| {
            own.1.range().0 > axis.range().0 || own.1.range().1 < axis.range().1
        };
        self.parameters.iter().zip(&self.axes).any(is_narrower)
    }

    /// The values at the origin of every axis.
    pub fn typical(&self) -> Vec<f64> {
        self.axes.iter().map(|axis| axis.bound(0.0)).collect()
    }

    /// The log of an amount near the middle of a member, if the scale tells that.
    pub fn log_size(&self, values: &[f64]) -> Option<f64> {
        let stretch = self.stretch.as_ref()?;
        Some(stretch.distance(values, self.axes[stretch.scale()].bound(0.0))).filter(|size| size.is_finite())
    }

    /// The log of a unit in which to compute a member. On the way to a limit the scale may lie far from the mass,
    /// where the host's arithmetic overflows.
    pub fn log_unit(self: &Arc<Self>, values: &[f64]) -> Option<f64> {
        let (size, everywhere) = (self.log_size(values)?, (f64::NEG_INFINITY, f64::INFINITY));
        let found = || Member::new(self, values.to_vec(), 0.0, false).bulk(everywhere).ok().map(|bulk| bulk.centre());
        Some((!self.is_translated && size.abs() > USUAL_SIZES).then(found).flatten().unwrap_or(size))
    }
}
