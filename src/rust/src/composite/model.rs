//! A model: families, joins, and the list of parameters that they leave free.

use super::{Cut, Join, Parameter, Role, Seam, Weighting};
use crate::family::table::{self, Form, Row};
use crate::family::user::UserFamily;
use crate::family::{Abilities, Kind};
use std::sync::Arc;

/// The numbers of some neighbouring pieces.
pub type Pieces = std::ops::Range<usize>;

pub const MOST_PIECES: usize = 8;
pub const ALL_AMOUNTS: (f64, f64) = (0.0, f64::INFINITY);

/// A further condition that a named family puts on its pieces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tie {
    None,
    /// σ·α is a constant, which gives both pieces the same multiplier.
    Cooray,
    /// α is the lognormal's hazard at the threshold, so the lognormal keeps its own mass.
    Czeledin,
}

#[derive(Clone)]
pub struct UserPiece {
    pub family: Arc<UserFamily>,
    /// The parameter that a smooth join on its right solves for.
    pub derived: Option<usize>,
    /// The log of a factor on every loss, as a row of a regression has.
    pub log_factor: f64,
}

#[derive(Clone)]
pub enum Family {
    BuiltIn(&'static Row),
    User(UserPiece),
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
            Self::User(_) => None,
        }
    }

    pub fn has_form(&self, form: Form) -> bool {
        self.row().is_some_and(|row| row.form == form)
    }

    pub fn parameters(&self) -> Vec<(&str, Kind)> {
        match self {
            Self::BuiltIn(row) => row.parameters.to_vec(),
            Self::User(own) => own.family.parameters.iter().map(|(name, kind)| (name.as_str(), *kind)).collect(),
        }
    }

    pub fn abilities(&self) -> Abilities {
        match self {
            Self::BuiltIn(_) => Abilities::ALL,
            Self::User(own) => own.family.abilities(),
        }
    }

    /// The parameter that a smooth join on its right solves for.
    pub fn derived(&self) -> Option<usize> {
        match self {
            Self::BuiltIn(row) => row.location().or((row.form == Form::Power).then_some(0)),
            Self::User(own) => own.derived,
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
        let mut parameters: Vec<Parameter> =
            (0..joins.len()).filter(|&j| joins[j].cut() == Cut::Parameter).map(threshold).collect();
        for (piece, family) in families.iter().enumerate() {
            let prefix = prefix(piece, count);
            for (index, (name, kind)) in family.parameters().into_iter().enumerate() {
                let sets_slope = family.derived() == Some(index);
                if !(sets_slope && joins.get(piece).is_some_and(|join| join.seam() == Seam::Smooth)) {
                    parameters.push(Parameter {
                        name: format!("{prefix}{name}"),
                        kind,
                        role: Role::Family(piece, index),
                    });
                }
            }
            if joins.get(piece).is_some_and(|join| join.weighting() == Weighting::Weight) {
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

    /// The position of each threshold that is a parameter, from left to right.
    pub fn thresholds(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.joins.len()).filter_map(|j| self.position(Role::Threshold(j)))
    }

    /// What the density does at the upper end of a piece.
    pub fn seam(&self, join: usize) -> Seam {
        self.joins.get(join).map_or(Seam::None, |join| join.seam())
    }

    pub fn is_smooth_at(&self, join: usize) -> bool {
        self.seam(join) == Seam::Smooth
    }

    pub fn is_kinked_at(&self, join: usize) -> bool {
        self.seam(join).is_kinked()
    }

    /// Whether the piece's lower threshold is its own mode.
    pub fn starts_at_mode(&self, piece: usize) -> bool {
        piece > 0 && self.joins.get(piece - 1).is_some_and(|join| join.cut() == Cut::RightMode)
    }

    /// The runs of `pieces` among which the probability is shared in this way.
    pub(super) fn split(&self, pieces: Pieces, by: Weighting) -> impl Iterator<Item = Pieces> + '_ {
        let Pieces { start, end } = pieces;
        let ends = pieces.filter(move |&j| j + 1 == end || self.joins[j].weighting() >= by);
        ends.scan(start, |start, last| Some(std::mem::replace(start, last + 1)..last + 1))
    }

    /// The parts of a mixture. Any other model is one part.
    pub fn parts(&self) -> impl Iterator<Item = Pieces> + '_ {
        self.split(0..self.families.len(), Weighting::Share)
    }

    pub fn part_of(&self, piece: usize) -> Pieces {
        self.parts().find(|part| part.contains(&piece)).unwrap_or_default()
    }

    pub fn is_mixture(&self) -> bool {
        self.twins.len() > 1
    }

    /// What all its families can do.
    pub fn abilities(&self) -> Abilities {
        self.families.iter().map(Family::abilities).fold(Abilities::ALL, Abilities::shared_with)
    }

    pub fn is_thread_safe(&self) -> bool {
        self.abilities().is_thread_safe
    }
}
