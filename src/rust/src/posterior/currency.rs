//! A parameter of a user's family that changes with the currency. Its default prior is on the value that it would have
//! for losses in units of their median, which is what keeps the λ of exp(−λx^k) apart from k.

use crate::composite::{Family, Model, Role};
use crate::family::user::Response;
use crate::family::Unit;

#[derive(Clone, Copy)]
pub struct Conversion {
    /// Among all the model's parameters.
    response: Response,
    log_unit: f64,
}

impl Conversion {
    /// None if the parameter has no unit, or if another currency would take it out of its range.
    pub fn of(model: &Model, parameter: usize, unit: Unit) -> Option<Self> {
        let Role::Family(piece, index) = model.parameters[parameter].role else { return None };
        let Family::User(user) = &model.families[piece] else { return None };
        let own = *user.family.stretch.as_ref()?.0.iter().find(|own| own.parameter == index)?;
        let shape = match own.shape {
            Some((shape, power)) => Some((model.position(Role::Family(piece, shape))?, power)),
            None => None,
        };
        let stays = |end: f64| end.is_infinite() || (end == 0.0 && !own.adds);
        let (lower, upper) = model.parameters[parameter].kind.range();
        (stays(lower) && stays(upper))
            .then_some(Self { response: Response { parameter, shape, ..own }, log_unit: unit.0.ln() })
    }

    pub fn to_currency(self, values: &mut [f64]) {
        self.response.apply(values, self.log_unit);
    }

    pub fn to_medians(self, values: &mut [f64]) {
        self.response.apply(values, -self.log_unit);
    }

    /// The parameter's value and its error in units of the median.
    pub fn estimate(self, values: &[f64], error: f64) -> (f64, f64) {
        let (place, mut converted) = (self.response.parameter, values.to_vec());
        self.to_medians(&mut converted);
        (converted[place], if self.response.adds { error } else { error * converted[place] / values[place] })
    }
}
