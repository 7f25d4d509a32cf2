//! From a model's parameter values to its pieces, which are placed from right to left.

use super::{Anchored, Composite, Family, Frame, Infeasible, Law, Model, Piece, Role};
use crate::family::foreign::Foreign;
use crate::family::Unit;
use crate::special::Real;

impl Model {
    pub fn assemble<T: Real>(&self, values: &[T], frame: &Frame) -> Result<Composite<T>, Infeasible> {
        let mut pieces = Vec::with_capacity(self.families.len());
        let mut to_match = None;
        for (piece, family) in self.families.iter().enumerate().rev() {
            let (lower, upper) = self.ends(values, piece, frame);
            if !(lower.value() < upper.value()) {
                return Err(Infeasible::Unordered);
            }
            let (law, lower_slope) = match family {
                Family::BuiltIn(row) => {
                    let placed = self.place(row, values, piece, to_match, frame);
                    let (root, location, slope) = placed.ok_or(Infeasible::NoSmoothJoin { join: piece })?;
                    let within = |y: f64| y.max(lower.value()).min(upper.value());
                    (
                        Law::BuiltIn(Anchored::new(root, location, (within(frame.window.0), within(frame.window.1)))),
                        slope,
                    )
                }
                Family::Foreign(family) => {
                    let own = self
                        .parameters
                        .iter()
                        .zip(values)
                        .filter(|(p, _)| matches!(p.role, Role::Family(j, _) if j == piece));
                    let parameters = own.map(|(_, value)| *value).collect();
                    let law = Foreign::new(family.callbacks.clone(), parameters, frame.unit);
                    let is_joined = piece > 0 && self.is_smooth_at(piece - 1);
                    (Law::Foreign(if is_joined { law.joined_at(lower.value()) } else { law }), None)
                }
            };
            to_match =
                (piece > 0 && self.is_smooth_at(piece - 1)).then(|| lower_slope.unwrap_or_else(|| law.slope(lower)));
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
