//! A user's family within a model: the form in which a search moves each parameter, and the member that results.

use super::{Family, Frame, Infeasible, Model, Parameter, Range, Role, Target, UserPiece};
use crate::family::user::{Edge, Member, Specimen, MOST_PARAMETERS};
use crate::family::{Kind, Slope};
use crate::special::{Real, Side};

/// How much more a start minds a wrong width than shapes that are far from those wanted.
const WIDTH_COUNTS: f64 = 12.0;
/// The share of its noise that is added to each coordinate of a start, once that noise has chosen the member.
const JITTER: f64 = 0.15;
/// Where an end of the support starts if the member chosen would leave out a loss.
const NEAR_END: f64 = -2.0;

/// The form in which a parameter of a user's family is given.
#[derive(Clone, Copy, PartialEq)]
pub enum Coding {
    Plain,
    Derived,
    /// As a coordinate of its axis.
    Axis,
    /// As the asinh of that, which straightens the way on which a scale follows a shape to its limit.
    Scale,
    /// As the piece's mode, where that is its lower threshold.
    Threshold,
    /// As the log of the gap between an end of the support and the nearest amount that it must take in.
    End(Side),
}

type Codings = [Coding; MOST_PARAMETERS];

/// The values of a parameter that keep an end of the support clear of an amount.
struct Clearance<T> {
    near: T,
    /// The way from `near` to the parameter's own bound, or else its rate of change with the log of the end.
    way: T,
    is_bounded: bool,
}

impl<T: Real> Clearance<T> {
    fn new(edge: &Edge, values: &[T], index: usize, axis: Kind, side: Side, amount: T) -> Self {
        let ((near, rate), (lower, upper)) = (edge.solve(values, index, amount), axis.range());
        let rate = rate * side.sign();
        let (own, far) = if rate.value() > 0.0 { (lower, upper) } else { (upper, lower) };
        let near = if (near.value() - own) * rate.value() < 0.0 { T::constant(own) } else { near };
        Self { near, way: if far.is_finite() { -near + far } else { rate }, is_bounded: far.is_finite() }
    }

    fn decode(&self, u: T) -> T {
        self.near + self.way * if self.is_bounded { u.logistic().0 } else { u.exp() }
    }
}

impl Clearance<f64> {
    /// A value that is not clear gets the code `otherwise`.
    fn encode(&self, value: f64, otherwise: f64) -> f64 {
        let share = (value - self.near) / self.way;
        Some(if self.is_bounded { share / (1.0 - share) } else { share }.ln())
            .filter(|u| u.is_finite())
            .unwrap_or(otherwise)
    }
}

impl UserPiece {
    /// In the unit of the losses the scale would depend on a derived shape, and so on itself.
    fn rescales(&self) -> bool {
        self.family.stretch.as_ref().is_some_and(|own| !self.derived.is_some_and(|index| own.depends_on(index)))
    }

    /// The member with these values, which are in the user's own money.
    pub fn member(&self, mut values: Vec<f64>, log_unit: f64) -> Member<f64> {
        let log_unit = log_unit - self.log_factor;
        self.family.stretch.iter().filter(|_| self.rescales()).for_each(|own| own.apply(&mut values, -log_unit));
        Member::new(&self.family, values, log_unit, self.rescales())
    }

    /// What the sinh of the scale's code is multiplied by, unless its axis has a sinh of its own.
    fn scale_width(&self, spread: f64) -> Option<f64> {
        let own = self.family.stretch.as_ref()?.0[0];
        let is_positive = self.family.axes[own.parameter].range().0 == 0.0;
        is_positive.then(|| if own.shape.is_some() { 1.0 } else { spread.max(spread.sqrt()) })
    }

    fn clearance<T: Real>(&self, member: &Member<T>, index: usize, side: Side, y: T) -> Option<Clearance<T>> {
        let edge = self.family.edges[usize::from(side == Side::Upper)].as_ref()?;
        Some(Clearance::new(edge, &member.values, index, self.family.axes[index], side, y + member.offset))
    }
}

impl Model {
    pub fn user_piece(&self, piece: usize) -> Option<&UserPiece> {
        let Family::User(own) = &self.families[piece] else { return None };
        Some(own)
    }

    /// Multiplies every loss of the users' families by e^`by`, where they have a scale.
    pub fn stretch_users<T: Real>(&self, values: &mut [T], by: T) {
        for (piece, family) in (0..self.families.len()).filter_map(|j| Some((j, &self.user_piece(j)?.family))) {
            let places: Vec<_> =
                (0..family.axes.len()).map(|index| self.position(Role::Family(piece, index))).collect();
            let mut own: Vec<T> = places.iter().map(|place| place.map_or(T::constant(1.0), |i| values[i])).collect();
            family.stretch.iter().for_each(|stretch| stretch.apply(&mut own, by));
            places
                .into_iter()
                .zip(own)
                .filter_map(|(place, value)| Some((place?, value)))
                .for_each(|(i, value)| values[i] = value);
        }
    }

    /// Whether a change of scale leaves these parameters alone, and is the same whatever values `varying` ones have.
    pub fn can_stretch_users(&self, held: impl Fn(usize) -> bool, varying: &[usize]) -> bool {
        let allows = |(i, parameter): (usize, &Parameter)| {
            let (Role::Family(_, index), Some(own)) = (parameter.role, self.user_piece(parameter.role.piece())) else {
                return true;
            };
            own.family.stretch.as_ref().is_some_and(|stretch| {
                let is_tied = stretch.depends_on(index) || stretch.moves(index);
                !(held(i) && stretch.moves(index) || varying.contains(&i) && is_tied)
            })
        };
        let is_plain = |own: &UserPiece| own.rescales() && !own.family.has_bounded_amounts();
        (0..self.families.len()).filter_map(|j| self.user_piece(j)).all(is_plain)
            && self.parameters.iter().enumerate().all(allows)
    }

    fn codings(&self, piece: usize, own: &UserPiece, frame: &Frame) -> Codings {
        let (family, mut codings) = (&*own.family, [Coding::Derived; MOST_PARAMETERS]);
        for (i, parameter) in self.parameters.iter().enumerate() {
            if let Role::Family(owner, index) = parameter.role {
                if owner == piece {
                    codings[index] = if frame.recodes(Some(i)) { Coding::Axis } else { Coding::Plain };
                }
            }
        }
        if let Some(stretch) = family.stretch.as_ref().filter(|own| codings[own.scale()] == Coding::Axis) {
            let moves_whole = stretch.0.iter().all(|own| codings[own.parameter] == Coding::Axis);
            if moves_whole && self.starts_at_mode(piece) && !self.is_smooth_at(piece) {
                codings[stretch.scale()] = Coding::Threshold;
                return codings;
            }
            codings[stretch.scale()] =
                if own.scale_width(frame.spread).is_some() { Coding::Scale } else { Coding::Axis };
        }
        // No part of a mixture need take in every loss.
        let ends = family.edges.iter().zip([Side::Lower, Side::Upper]).filter(|_| !self.is_mixture());
        for (edge, side) in ends.filter_map(|(edge, side)| Some((edge.as_ref()?, side))) {
            let sets_lower = |i: usize| family.edges[0].as_ref().is_some_and(|lower| lower.coefficient(i).is_some());
            let is_open = |&i: &usize| codings[i] != Coding::Plain && (side == Side::Lower || !sets_lower(i));
            let is_placed = edge.terms.iter().any(|term| codings[term.0] == Coding::Derived)
                || (side == Side::Lower && self.starts_at_mode(piece));
            if let Some(index) = edge.terms.iter().map(|term| term.0).find(is_open).filter(|_| !is_placed) {
                codings[index] = Coding::End(side);
            }
        }
        codings
    }

    /// None for a parameter that is not one of a user's family.
    pub fn coding(&self, parameter: usize, frame: &Frame) -> Option<Coding> {
        let Role::Family(piece, index) = self.parameters[parameter].role else { return None };
        Some(self.codings(piece, self.user_piece(piece)?, frame)[index])
    }

    /// The y that the support must reach on one side: the piece's threshold, or else the outermost loss.
    fn must_reach<T: Real>(&self, piece: usize, side: Side, (lower, upper): (T, T), frame: &Frame) -> T {
        match side {
            Side::Lower if piece == 0 => T::constant(frame.losses.0),
            Side::Upper if piece == self.joins.len() => T::constant(frame.losses.1),
            Side::Lower => lower,
            Side::Upper => upper,
        }
    }

    pub(super) fn place_user<T: Real>(
        &self,
        own: &UserPiece,
        values: &[T],
        piece: usize,
        ends: (T, T),
        to_match: Option<Slope<T>>,
        frame: &Frame,
    ) -> Result<Member<T>, Infeasible> {
        let (family, codings) = (&own.family, self.codings(piece, own, frame));
        let given = |index: usize| self.position(Role::Family(piece, index)).map_or(T::constant(0.0), |i| values[i]);
        let decoded = |(index, axis): (usize, &Kind)| match codings[index] {
            Coding::Plain => given(index),
            Coding::Axis => axis.bound(given(index)),
            Coding::Scale => axis.bound(given(index).sinh() * own.scale_width(frame.spread).unwrap_or(1.0)),
            Coding::Derived | Coding::Threshold | Coding::End(_) => T::constant(axis.bound(0.0)),
        };
        let (mut found, log_unit): (Vec<T>, _) =
            (family.axes.iter().enumerate().map(decoded).collect(), frame.unit.0.ln() - own.log_factor);
        for response in family.stretch.iter().flat_map(|stretch| &stretch.0) {
            if codings[response.parameter] == Coding::Plain && own.rescales() {
                response.apply(&mut found, T::constant(-log_unit));
            }
        }
        let mut member = Member::new(family, found, log_unit, own.rescales());
        for step in [Coding::End(Side::Lower), Coding::End(Side::Upper), Coding::Threshold] {
            let Some(index) = codings.iter().position(|&coding| coding == step) else { continue };
            if let Coding::End(side) = step {
                let clearance = own.clearance(&member, index, side, self.must_reach(piece, side, ends, frame));
                clearance.inspect(|clearance| member.set(index, clearance.decode(given(index))));
            } else {
                member.stretch(given(index) - member.mode().ok_or(Infeasible::NoMode { piece })?);
            }
        }
        let mut member = member.within((ends.0.value(), ends.1.value())).on_trial(frame.is_trial);
        if let Some(slope) = to_match {
            let solved = own.derived.and_then(|index| member.with_slope(index, ends.1, slope.value));
            member = solved.ok_or(Infeasible::NoSmoothJoin { join: piece })?;
        }
        let admits = |(parameter, value): (&(String, Kind), T)| parameter.1.admits(value.value());
        let is_inside = !family.has_bounded_amounts() || family.parameters.iter().zip(member.public()).all(admits);
        is_inside.then_some(member).ok_or(match to_match {
            Some(_) => Infeasible::NoSmoothJoin { join: piece },
            None => Infeasible::NoMass { piece },
        })
    }

    /// The code of one parameter of `member`. An end of the support that leaves out a loss gets the code `near_end`.
    pub(super) fn encode_user(
        &self,
        member: &Member<f64>,
        role: Role,
        ends: Range,
        frame: &Frame,
        near_end: f64,
    ) -> f64 {
        let (Role::Family(piece, index), Some(own)) = (role, self.user_piece(role.piece())) else { return f64::NAN };
        let (codings, axis) = (self.codings(piece, own, frame), own.family.axes[index]);
        let mut values = member.values.clone();
        if let (true, Some(stretch)) = (codings.contains(&Coding::Threshold), &own.family.stretch) {
            stretch.apply(&mut values, -own.family.log_size(&member.values).unwrap_or(0.0));
        }
        match codings[index] {
            Coding::Plain | Coding::Derived | Coding::Axis => axis.unbound(values[index]),
            Coding::Scale => (axis.unbound(values[index]) / own.scale_width(frame.spread).unwrap_or(1.0)).asinh(),
            Coding::Threshold => ends.0,
            Coding::End(side) => own
                .clearance(member, index, side, self.must_reach(piece, side, ends, frame))
                .map_or(near_end, |clearance| clearance.encode(values[index], near_end)),
        }
    }

    /// A code for each parameter of a user's piece, at which it has about the middle and the width of `target`.
    pub fn user_start(
        &self,
        piece: usize,
        target: Target,
        ends: Range,
        frame: &Frame,
        noise: &mut dyn FnMut() -> f64,
    ) -> Vec<f64> {
        let Some(own) = self.user_piece(piece) else { return Vec::new() };
        let (family, log_unit) = (&own.family, frame.unit.0.ln() - own.log_factor);
        let wanted: Vec<f64> = family.axes.iter().map(|_| noise()).collect();
        let (centre, width) = (target.mean + 0.5 * target.width * noise(), target.width * (0.5 * noise()).exp());
        let misfit = |specimen: &&Specimen| {
            let apart =
                specimen.coordinates.iter().zip(&wanted).map(|(own, wanted)| (own - wanted).powi(2)).sum::<f64>();
            let astray = if family.stretch.is_some() { 0.0 } else { (specimen.centre - log_unit - centre) / width };
            apart.sqrt() + WIDTH_COUNTS * ((specimen.width / width).ln().powi(2) + astray.abs()).sqrt()
        };
        let chosen = family.specimens.iter().map(|own| (misfit(&own), own)).min_by(|a, b| a.0.total_cmp(&b.0));
        let values = chosen.map_or_else(|| family.typical(), |(_, specimen)| specimen.values.clone());
        let mut member = Member::new(family, values, log_unit, own.rescales());
        member.stretch(centre + member.offset);
        if family.has_bounded_amounts() {
            let inside = |((_, kind), value): (&(String, Kind), f64)| kind.brought_inside(value);
            member = own.member(family.parameters.iter().zip(member.public()).map(inside).collect(), frame.unit.0.ln());
        }
        let code = |(index, noise): (usize, &f64)| {
            self.encode_user(&member, Role::Family(piece, index), ends, frame, NEAR_END + noise) + JITTER * noise
        };
        wanted.iter().enumerate().map(code).collect()
    }
}
