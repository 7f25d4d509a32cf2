//! What a model tells a search about itself: which parameters to move in another form, and what to expect of them.
//!
//! `Frame::recoded` lists the forms. `assemble` reads them and `disassemble` writes them.

use super::named::{czeledin_moments, lognormal_from_moments, lognormal_hazard};
use super::{Coding, Cut, Family, Frame, Join, Model, Pieces, Role, Seam, Tie, Weighting};
use crate::family::table::Form;
use crate::special::Real;
use std::borrow::Cow;

/// The log losses that a piece is to describe.
pub struct Target {
    pub mean: f64,
    pub width: f64,
    pub upper: f64,
}

impl Model {
    /// Which parameters a search moves in another form, when these are not estimated.
    pub fn recoded(&self, fixed: &[Option<f64>]) -> Vec<bool> {
        let is_free = |role: Role| self.position(role).is_some_and(|i| fixed[i].is_none());
        let are_free = |by: Weighting, role: fn(usize) -> Role, joins: Pieces| {
            joins.into_iter().all(|j| self.joins.get(j).map(|join| join.weighting()) != Some(by) || is_free(role(j)))
        };
        // A part of a mixture may lie far from the centre, where its slope would say little of its place.
        let has_location_code = |piece: usize| !self.is_mixture() || (piece > 0 && self.is_smooth_at(piece - 1));
        let recodes = |i: usize| match (self.parameters[i].role, self.parameters[i].kind.sets_location()) {
            (Role::Weight(j), _) => are_free(Weighting::Weight, Role::Weight, self.part_of(j)),
            (Role::Share(_), _) => are_free(Weighting::Share, Role::Share, 0..self.joins.len()),
            (Role::Family(piece, _), _) if self.user_piece(piece).is_some() => true,
            (Role::Family(piece, index), _) if self.ties[piece] == Tie::Czeledin => {
                is_free(Role::Family(piece, 1 - index))
            }
            (Role::Family(piece, _), true) if !has_location_code(piece) => false,
            (Role::Family(piece, _), _) if self.families[piece].has_form(Form::InvGauss) => {
                is_free(Role::Family(piece, 1))
            }
            (Role::Family(piece, _), is_location) => is_location || self.is_bridge(piece),
            (Role::Threshold(_), _) => false,
        };
        (0..fixed.len()).map(|i| fixed[i].is_none() && recodes(i)).collect()
    }

    /// The parameter whose value in this frame is the threshold of a join.
    pub fn threshold_parameter(&self, join: usize, frame: &Frame) -> Option<usize> {
        match self.joins.get(join)?.cut() {
            Cut::Parameter => self.position(Role::Threshold(join)),
            Cut::RightMode => {
                let is_own = |&i: &usize| self.parameters[i].role.piece() == join + 1 && frame.recodes(Some(i));
                (0..self.parameters.len()).filter(is_own).find(|&i| self.is_position(i, frame))
            }
            Cut::None => None,
        }
    }

    /// Whether the parameter's value in this frame is a place among the log losses.
    pub fn is_position(&self, parameter: usize, frame: &Frame) -> bool {
        match self.parameters[parameter].role {
            Role::Threshold(_) => true,
            Role::Family(piece, index) if self.ties[piece] == Tie::Czeledin => index == 0,
            Role::Family(piece, _) if self.parameters[parameter].kind.sets_location() => {
                !frame.recodes(Some(parameter)) || self.starts_at_mode(piece)
            }
            Role::Family(..) => self.coding(parameter, frame) == Some(Coding::Threshold),
            Role::Weight(_) | Role::Share(_) => false,
        }
    }

    /// A value in this frame that suits `target`, for a parameter that is not one of its family's own.
    pub fn tied_start(&self, parameter: usize, target: Target, frame: &Frame) -> Option<f64> {
        let (Role::Family(piece, index), Target { mean, width, upper }) = (self.parameters[parameter].role, target)
        else {
            return None;
        };
        (self.ties[piece] == Tie::Czeledin).then(|| match frame.recodes(Some(parameter)) {
            true => czeledin_code(((upper - mean) / width).max(-1.0) * width, width, frame.spread)[index],
            false => mean + 0.5 * width * width + [0.0, width.ln()][index],
        })
    }

    /// Whether a piece's width is no parameter, so that no parameter's bound keeps it from zero.
    pub fn has_hidden_width(&self, piece: usize) -> bool {
        self.ties[piece] == Tie::Czeledin
    }

    /// Whether a piece beside a kink can collapse onto a few losses, where the likelihood has no bound.
    pub fn can_collapse(&self) -> bool {
        self.ties.iter().any(|&tie| tie != Tie::Czeledin)
    }

    /// Whether the log loss has a log-concave density with only a location and a scale to fit.
    pub fn is_location_scale(&self) -> bool {
        self.ties == [Tie::Cooray; 2]
    }

    /// The model with its loosest joins one step stricter, which this one contains.
    pub fn stricter(&self) -> Option<Self> {
        let has_weight = self.joins.iter().any(|join| join.weighting() == Weighting::Weight);
        let stricter = |(join, left): (&Join, &Family)| {
            let is_allowed = |new: &Join| new.seam() != Seam::Smooth || !(has_weight || left.derived().is_none());
            join.stricter().filter(is_allowed).unwrap_or(*join)
        };
        let joins: Vec<Join> = self.joins.iter().zip(&self.families).map(stricter).collect();
        let is_plain = !self.is_mixture() && self.ties[0] == Tie::None;
        (is_plain && joins != self.joins).then(|| Self::new(self.families.clone(), joins))
    }

    /// The position of each Czeledin's mean that is recoded. Its sd and its threshold follow it.
    fn recoded_means<'a>(&'a self, frame: &'a Frame) -> impl Iterator<Item = usize> + 'a {
        let tied = (0..self.ties.len()).filter(|&piece| self.ties[piece] == Tie::Czeledin);
        tied.filter_map(|piece| self.position(Role::Family(piece, 0))).filter(|&i| frame.recodes(Some(i)))
    }

    /// The values with the parameters of ties in their plain form.
    pub(super) fn decode_ties<'a, T: Real>(&self, values: &'a [T], frame: &Frame) -> Cow<'a, [T]> {
        let mut values = Cow::Borrowed(values);
        for mean in self.recoded_means(frame) {
            let own = values.to_mut();
            let (score, alpha) = (own[mean] / frame.spread, own[mean + 1].exp() / frame.spread);
            (own[mean], own[mean + 1]) = czeledin_moments(score, alpha, own[mean + 2]);
        }
        values
    }

    pub(super) fn encode_ties(&self, values: &mut [f64], frame: &Frame) {
        for mean in self.recoded_means(frame) {
            let (meanlog, sdlog) = lognormal_from_moments(values[mean], values[mean + 1]);
            [values[mean], values[mean + 1]] = czeledin_code(values[mean + 2] - meanlog, sdlog, frame.spread);
        }
    }
}

/// The normal score of a threshold `z` above the meanlog, and the log of the tail index, both in spreads. In the
/// Czeledin's own parameters the way to a plain Pareto is a valley too thin and curved to follow.
fn czeledin_code(z: f64, sdlog: f64, spread: f64) -> [f64; 2] {
    [z / sdlog * spread, (lognormal_hazard(z, sdlog) * spread).ln()]
}
