//! A model: families, joins, and the list of parameters that they leave free.

use super::{Parameter, Role};
use crate::family::foreign::Callbacks;
use crate::family::table::{self, Form, Kind, Row};
use std::sync::Arc;

/// The numbers of some neighbouring pieces.
pub type Pieces = std::ops::Range<usize>;

pub const MOST_PIECES: usize = 8;
pub const ALL_AMOUNTS: (f64, f64) = (0.0, f64::INFINITY);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Join {
    Smooth,
    Continuous,
    Free,
    /// No threshold: one part of a mixture ends here, and the next begins.
    Mixed,
}

/// A further condition that a named family puts on its pieces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tie {
    None,
    /// σ·α is a constant, which gives both pieces the same multiplier.
    Cooray,
    /// α is the lognormal's hazard at the threshold, so the lognormal keeps its own mass.
    Czeledin,
}

pub struct ForeignFamily {
    pub parameters: Vec<(String, Kind)>,
    pub callbacks: Arc<dyn Callbacks>,
}

#[derive(Clone)]
pub enum Family {
    BuiltIn(&'static Row),
    Foreign(Arc<ForeignFamily>),
}

#[derive(Clone)]
pub struct Model {
    pub families: Vec<Family>,
    pub joins: Vec<Join>,
    /// One for each piece.
    pub ties: Vec<Tie>,
    /// For each part of a mixture, the first part that has the same model.
    pub twins: Vec<usize>,
    pub parameters: Vec<Parameter>,
    /// The amounts between which the model lives. A lone Pareto starts at the first.
    pub support: (f64, f64),
}

impl Family {
    pub fn named(name: &str) -> Option<Self> {
        table::find(name).map(Self::BuiltIn)
    }

    pub fn row(&self) -> Option<&'static Row> {
        match self {
            Self::BuiltIn(row) => Some(row),
            Self::Foreign(_) => None,
        }
    }

    pub fn has_form(&self, form: Form) -> bool {
        self.row().is_some_and(|row| row.form == form)
    }

    pub fn parameters(&self) -> Vec<(&str, Kind)> {
        match self {
            Self::BuiltIn(row) => row.parameters.to_vec(),
            Self::Foreign(family) => family.parameters.iter().map(|(name, kind)| (name.as_str(), *kind)).collect(),
        }
    }
}

fn prefix(piece: usize, count: usize) -> String {
    match piece {
        _ if count == 1 => String::new(),
        0 => "head.".into(),
        _ if piece + 1 == count => "tail.".into(),
        _ if count == 3 => "body.".into(),
        _ => format!("body{piece}."),
    }
}

impl Model {
    pub fn new(families: Vec<Family>, joins: Vec<Join>) -> Self {
        let count = families.len();
        let threshold = |j: usize| Parameter {
            name: if count == 2 { "theta".into() } else { format!("theta{}", j + 1) },
            kind: Kind::Amount,
            role: Role::Threshold(j),
        };
        let mut parameters: Vec<Parameter> = (0..joins.len()).map(threshold).collect();
        for (piece, family) in families.iter().enumerate() {
            let prefix = prefix(piece, count);
            for (index, (name, kind)) in family.parameters().into_iter().enumerate() {
                let sets_slope = kind.sets_location() || family.has_form(Form::Power);
                if !(sets_slope && joins.get(piece) == Some(&Join::Smooth)) {
                    parameters.push(Parameter {
                        name: format!("{prefix}{name}"),
                        kind,
                        role: Role::Family(piece, index),
                    });
                }
            }
            if joins.get(piece) == Some(&Join::Free) {
                parameters.push(Parameter {
                    name: format!("{prefix}weight"),
                    kind: Kind::Probability,
                    role: Role::Weight(piece),
                });
            }
        }
        Self { families, joins, ties: vec![Tie::None; count], twins: vec![0], parameters, support: ALL_AMOUNTS }
    }

    /// One of the four named families.
    pub fn named(stem: &str) -> Option<Self> {
        use {Kind::*, Role::Family as Of, Role::Threshold};
        let build = |names: &[&str], join: Join, tie: Tie, parameters: &[(&str, Kind, Role)]| {
            Some(Self {
                families: names.iter().map(|name| Family::named(name)).collect::<Option<_>>()?,
                joins: vec![join; names.len() - 1],
                ties: vec![tie; names.len()],
                twins: vec![0],
                support: ALL_AMOUNTS,
                parameters: parameters
                    .iter()
                    .map(|&(name, kind, role)| Parameter { name: name.into(), kind, role })
                    .collect(),
            })
        };
        let (pair, alpha, theta) = (["lnorm", "pareto1"], ("alpha", Power, Of(1, 0)), ("theta", Amount, Threshold(0)));
        match stem {
            "lnormpareto" => build(&pair, Join::Smooth, Tie::None, &[("sigma", Width, Of(0, 1)), alpha, theta]),
            "cooray" => build(&pair, Join::Smooth, Tie::Cooray, &[alpha, theta]),
            "czeledin" => {
                let parameters =
                    [("mean", Amount, Of(0, 0)), ("sd", Amount, Of(0, 1)), ("kappa", Amount, Threshold(0))];
                build(&pair, Join::Continuous, Tie::Czeledin, &parameters)
            }
            "explnormpareto" => {
                let (first, second) = (("theta1", Amount, Threshold(0)), ("theta2", Amount, Threshold(1)));
                let parameters = [("sigma", Width, Of(1, 1)), ("alpha", Power, Of(2, 0)), first, second];
                build(&["exp", "lnorm", "pareto1"], Join::Smooth, Tie::None, &parameters)
            }
            _ => None,
        }
    }

    pub fn position(&self, role: Role) -> Option<usize> {
        self.parameters.iter().position(|parameter| parameter.role == role)
    }

    /// The position of each threshold among the parameters, from left to right.
    pub fn thresholds(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.joins.len()).filter_map(|j| self.position(Role::Threshold(j)))
    }

    pub fn is_smooth_at(&self, join: usize) -> bool {
        self.joins.get(join) == Some(&Join::Smooth)
    }

    /// Whether an objective has a kink or a jump wherever this join's threshold passes a loss.
    pub fn is_kinked_at(&self, join: usize) -> bool {
        matches!(self.joins.get(join), Some(Join::Continuous | Join::Free))
    }

    /// The runs of `pieces` that end at joins of this kind.
    pub(super) fn split(&self, pieces: Pieces, at: Join) -> impl Iterator<Item = Pieces> + '_ {
        let Pieces { start, end } = pieces;
        let ends = pieces.filter(move |&j| j + 1 == end || self.joins[j] == at);
        ends.scan(start, |start, last| Some(std::mem::replace(start, last + 1)..last + 1))
    }

    /// The parts of a mixture. Any other model is one part.
    pub fn parts(&self) -> impl Iterator<Item = Pieces> + '_ {
        self.split(0..self.families.len(), Join::Mixed)
    }

    pub fn part_of(&self, piece: usize) -> Pieces {
        self.parts().find(|part| part.contains(&piece)).unwrap_or_default()
    }

    pub fn is_mixture(&self) -> bool {
        self.twins.len() > 1
    }

    /// Foreign families call back into a single-threaded host.
    pub fn is_thread_safe(&self) -> bool {
        self.families.iter().all(|family| matches!(family, Family::BuiltIn(_)))
    }
}
