//! One piece's root and location, from the model's values and the slope that it must match.
//!
//! Slopes are monotone, so at a smooth join the left piece's location has one solution or none.

use super::named::{lognormal_from_moments, lognormal_hazard};
use super::{Frame, Model, Role, Tie};
use crate::family::table::{Form, Row, MOST_PARAMETERS};
use crate::family::{InvGauss, Root, Slope};
use crate::special::{Real, Side};

/// The positive root of exp(−k²) = 2πk².
const COORAY_K: f64 = 0.372_238_898_035_618_6;

fn slower<T: Real>(a: Option<T>, b: Option<T>) -> Option<T> {
    a.into_iter().chain(b).min_by(|a, b| a.value().total_cmp(&b.value()))
}

/// Where a piece's location is coded as a slope, and the slopes that it may have there.
pub(super) struct SlopeCode<T> {
    pub at: T,
    rising: Option<T>,
    falling: Option<T>,
    /// A power law on the left can only rise.
    must_rise: bool,
}

impl<T: Real> SlopeCode<T> {
    fn decode(&self, code: T, spread: f64) -> Option<Slope<T>> {
        match self.must_rise {
            true => Some(Slope::plain(T::constant(0.0)).steepened(code, self.rising, spread)?.1),
            false => Some(Slope::decode(code, self.rising, self.falling, spread)),
        }
    }
}

impl SlopeCode<f64> {
    pub fn encode(&self, slope: Slope<f64>, spread: f64) -> f64 {
        match self.must_rise {
            true => Slope::plain(0.0).steepening(slope.value, self.rising, spread),
            false => slope.encode(self.rising, self.falling, spread),
        }
    }
}

impl Model {
    fn edge<T: Real>(&self, values: &[T], piece: usize, side: Side) -> T {
        let join = if side == Side::Lower { piece.checked_sub(1) } else { Some(piece) };
        join.and_then(|j| self.position(Role::Threshold(j)))
            .map_or(T::constant(side.sign() * f64::INFINITY), |i| values[i])
    }

    /// One piece's parameters in its family's order, with ties applied.
    fn slots<T: Real>(&self, values: &[T], piece: usize) -> [T; MOST_PARAMETERS] {
        let mut slots = [T::constant(0.0); MOST_PARAMETERS];
        for (parameter, value) in self.parameters.iter().zip(values) {
            if let Role::Family(owner, index) = parameter.role {
                if owner == piece {
                    slots[index] = *value;
                }
            }
        }
        match (self.ties[piece], self.families[piece].has_form(Form::Lognormal)) {
            (Tie::Cooray, true) => slots[1] = self.slots(values, piece + 1)[0].recip() * COORAY_K,
            (Tie::Czeledin, true) => (slots[0], slots[1]) = lognormal_from_moments(slots[0], slots[1]),
            (Tie::Czeledin, false) => {
                let [meanlog, sdlog, ..] = self.slots(values, piece - 1);
                slots[0] = lognormal_hazard(self.edge(values, piece, Side::Lower) - meanlog, sdlog);
            }
            _ => {}
        }
        slots
    }

    /// A piece's ends, within the model's support. One that lies at a mode is left open.
    pub(super) fn ends<T: Real>(&self, values: &[T], piece: usize, frame: &Frame) -> (T, T) {
        let end = |side: Side, support: f64| match self.edge(values, piece, side) {
            open if open.value().is_infinite() && support.is_normal() => T::constant(frame.unit.log(support)),
            edge => edge,
        };
        (end(Side::Lower, self.support.0), end(Side::Upper, self.support.1))
    }

    /// The rate at which the piece joined smoothly on the left finally falls, if that bounds this one's slope.
    pub(super) fn left_decay<T: Real>(&self, values: &[T], piece: usize, side: Side) -> Option<T> {
        let row = self.families[piece - 1].row().filter(|row| row.form != Form::Power)?;
        row.root(&self.slots(values, piece - 1), T::constant(0.0)).decay(side)
    }

    pub(super) fn slope_code<T: Real>(&self, values: &[T], piece: usize, root: &Root<T>) -> SlopeCode<T> {
        let (lower, upper) = (self.edge(values, piece, Side::Lower), self.edge(values, piece, Side::Upper));
        let (rising, falling) = (root.decay(Side::Lower), root.decay(Side::Upper));
        if piece > 0 && self.is_smooth_at(piece - 1) {
            return SlopeCode {
                at: lower,
                rising: slower(rising, self.left_decay(values, piece, Side::Lower)),
                falling: slower(falling, self.left_decay(values, piece, Side::Upper)),
                must_rise: self.families[piece - 1].has_form(Form::Power),
            };
        }
        let nearest_centre =
            [lower, upper].into_iter().zip([lower.value() > 0.0, upper.value() < 0.0]).find(|edge| edge.1);
        SlopeCode { at: nearest_centre.map_or(T::constant(0.0), |edge| edge.0), rising, falling, must_rise: false }
    }

    /// Whether the piece is a lognormal with a smooth join at both ends, and any slope at the lower one.
    pub fn is_bridge(&self, piece: usize) -> bool {
        self.families[piece].has_form(Form::Lognormal)
            && piece > 0
            && self.is_smooth_at(piece - 1)
            && !self.starts_at_mode(piece)
            && self.is_smooth_at(piece)
    }

    /// A built-in piece's root and location, and its slope at its lower edge if that is at hand.
    pub(super) fn place<T: Real>(
        &self,
        row: &Row,
        values: &[T],
        piece: usize,
        (lower, upper): (T, T),
        to_match: Option<Slope<T>>,
        frame: &Frame,
    ) -> Option<(Root<T>, T, Option<Slope<T>>)> {
        let mut slots = self.slots(values, piece);
        // A Czeledin's parameters are plain again by now.
        let recodes = |index: usize| {
            self.ties[piece] != Tie::Czeledin && frame.recodes(self.position(Role::Family(piece, index)))
        };
        let Some(index) = row.location() else {
            let location = if row.form == Form::Power { upper } else { lower };
            slots[0] = to_match.map_or(slots[0], |slope| slope.value);
            let exists = location.value().is_finite() && (to_match.is_none() || slots[0].value() > 0.0);
            return exists.then(|| (row.root(&slots, location), location, None));
        };
        if row.form == Form::InvGauss && !recodes(1) {
            let location = match to_match {
                Some(slope) => upper - InvGauss::locate_given_shape((slots[1] - upper).exp(), slope.value)?,
                None => slots[index],
            };
            return Some((row.root(&slots, location), location, None));
        }
        let mut lower_slope = None;
        if row.form == Form::Lognormal && recodes(1) {
            let (climb, slope) =
                to_match?.steepened(slots[1], self.left_decay(values, piece, Side::Lower), frame.spread)?;
            slots[1] = ((upper - lower) / climb).sqrt();
            lower_slope = Some(slope);
        }
        let root = row.root(&slots, T::constant(0.0));
        if let Some(slope) = to_match {
            return Some((root, upper - root.locate(&slope)?, lower_slope));
        }
        if !recodes(index) {
            return Some((root, slots[index], None));
        }
        if self.starts_at_mode(piece) {
            return Some((root, slots[index] - root.locate(&Slope::at_mode())?, None));
        }
        let code = self.slope_code(values, piece, &root);
        let slope = code.decode(slots[index], frame.spread)?;
        Some((root, code.at - root.locate(&slope)?, Some(slope)))
    }
}
