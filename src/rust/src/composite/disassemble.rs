//! From pieces back to a model's parameter values.

use super::joined::log_mass;
use super::{Anchored, Composite, Family, Frame, Join, Law, Model, Piece, Pieces, Range, Role, Tie, WHOLE_LINE};
use crate::family::Root;
use crate::special::{Real, Side};

impl Model {
    /// The plain working value that a parameter has in `composite`.
    pub fn read<T: Real>(&self, composite: &Composite<T>, role: Role) -> T {
        let mass = |part: Pieces| log_mass(&composite.pieces[part], WHOLE_LINE);
        let (piece, index) = match role {
            Role::Threshold(j) => return composite.pieces[j].upper,
            Role::Weight(j) => return (composite.pieces[j].log_weight - mass(self.part_of(j))).exp(),
            Role::Share(j) => return mass(self.part_of(j)).exp(),
            Role::Family(piece, index) => (piece, index),
        };
        match (&composite.pieces[piece].law, &self.families[piece]) {
            (Law::BuiltIn(Anchored { root: Root::Lognormal(root), location, .. }), _)
                if self.ties[piece] == Tie::Czeledin =>
            {
                let variance = root.sigma * root.sigma;
                let log_mean = *location + variance * 0.5;
                [log_mean, log_mean + variance.log_sub(T::constant(0.0)) * 0.5][index]
            }
            (Law::BuiltIn(law), Family::BuiltIn(row)) => row.value(index, &law.root, law.location),
            (Law::Foreign(law), _) => law.parameters[index],
            (Law::BuiltIn(_), Family::Foreign(_)) => T::constant(f64::NAN),
        }
    }

    /// The values from which `assemble` would rebuild `composite` in this frame.
    pub fn disassemble(&self, composite: &Composite<f64>, frame: &Frame) -> Vec<f64> {
        let plain: Vec<f64> = self.parameters.iter().map(|parameter| self.read(composite, parameter.role)).collect();
        let log_odds = |j: usize, pieces: Pieces, at: Join, window: Range| {
            let pair = self.split(pieces, at).skip_while(|run| run.end <= j).zip([1.0, -1.0]);
            pair.map(|(run, sign)| sign * log_mass(&composite.pieces[run], window)).sum()
        };
        let recode = |i: usize| match self.parameters[i].role {
            Role::Weight(j) => log_odds(j, self.part_of(j), Join::Free, WHOLE_LINE),
            Role::Share(j) => log_odds(j, 0..self.families.len(), Join::Mixed, frame.window),
            Role::Family(piece, _) => match &composite.pieces[piece].law {
                Law::BuiltIn(law) if self.parameters[i].kind.sets_location() => {
                    let code = self.slope_code(&plain, piece, &law.root);
                    code.encode(law.root.slope(code.at - law.location), frame.spread)
                }
                Law::BuiltIn(law) if self.is_bridge(piece) => {
                    let Piece { lower, upper, .. } = composite.pieces[piece];
                    let (climb, slope) = ((upper - lower) / plain[i].powi(2), law.root.slope(upper - law.location));
                    slope.steepening(climb, self.left_decay(&plain, piece, Side::Lower), frame.spread)
                }
                Law::BuiltIn(law) => plain[i] - law.location,
                Law::Foreign(_) => plain[i],
            },
            Role::Threshold(_) => plain[i],
        };
        (0..plain.len()).map(|i| if frame.recodes(Some(i)) { recode(i) } else { plain[i] }).collect()
    }
}
