//! From a model's parameter values to its pieces, which are placed from right to left.

use super::{Anchored, Composite, Family, Frame, Infeasible, Law, Model, Piece};
use crate::family::{Slope, Unit};
use crate::special::Real;

impl Model {
    pub fn assemble<T: Real>(&self, values: &[T], frame: &Frame) -> Result<Composite<T>, Infeasible> {
        let values = &*self.decode_ties(values, frame);
        let mut pieces: Vec<Piece<T>> = Vec::with_capacity(self.families.len());
        let mut to_match = None;
        for (piece, family) in self.families.iter().enumerate().rev() {
            // A threshold at a mode is known only once the piece on its right is placed.
            let (mut lower, upper) = self.ends(values, piece, frame);
            let upper = pieces.last().filter(|_| self.starts_at_mode(piece + 1)).map_or(upper, |right| right.lower);
            let needs_slope = piece > 0 && self.is_smooth_at(piece - 1) && !self.starts_at_mode(piece);
            if !(lower.value() < upper.value()) {
                return Err(Infeasible::Unordered);
            }
            let (law, lower_slope) = match family {
                Family::BuiltIn(row) => {
                    let placed = self.place(row, values, piece, (lower, upper), to_match, frame);
                    let (root, location, slope) = placed.ok_or(match to_match {
                        None if self.starts_at_mode(piece) => Infeasible::NoMode { piece },
                        _ => Infeasible::NoSmoothJoin { join: piece },
                    })?;
                    let within = |y: f64| y.max(lower.value()).min(upper.value());
                    (
                        Law::BuiltIn(Anchored::new(root, location, (within(frame.window.0), within(frame.window.1)))),
                        slope,
                    )
                }
                Family::User(own) => {
                    (Law::User(self.place_user(own, values, piece, (lower, upper), to_match, frame)?), None)
                }
            };
            to_match = needs_slope.then(|| lower_slope.unwrap_or_else(|| law.slope(lower)));
            if self.starts_at_mode(piece) {
                lower = law.mode().filter(|y| y.value().is_finite()).ok_or(Infeasible::NoMode { piece })?;
                to_match = Some(Slope::at_mode());
                if !(lower.value() < upper.value()) {
                    return Err(Infeasible::Unordered);
                }
            }
            let log_weight = law.log_mass(lower, upper);
            if !log_weight.value().is_finite() || to_match.is_some_and(|slope| !slope.value.value().is_finite()) {
                return Err(Infeasible::NoMass { piece });
            }
            pieces.push(Piece { law, lower, upper, height: T::constant(0.0), log_weight });
        }
        pieces.reverse();
        self.weigh(&mut pieces, values, frame)?;
        match pieces.iter().position(|piece| !piece.height.value().is_finite()) {
            Some(piece) => Err(Infeasible::NoMass { piece }),
            None => Ok(Composite { pieces, unit: frame.unit }),
        }
    }

    /// Working values from the user's, checked against their ranges.
    pub fn working(&self, public: &[f64], unit: Unit) -> Result<Vec<f64>, Infeasible> {
        let convert = |(i, (parameter, &value)): (usize, (&super::Parameter, &f64))| {
            parameter
                .kind
                .admits(value)
                .then(|| parameter.kind.working(value, unit))
                .ok_or(Infeasible::OutOfRange { parameter: i })
        };
        self.parameters.iter().zip(public).enumerate().map(convert).collect()
    }
}
