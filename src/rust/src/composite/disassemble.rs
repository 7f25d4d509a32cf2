//! From pieces back to a model's parameter values.

use super::joined::log_mass;
use super::{Anchored, Composite, Family, Frame, Law, Model, Piece, Pieces, Range, Role, Tie, Weighting, WHOLE_LINE};
use crate::family::Root;
use crate::special::{Real, Side};

/// The code of an end of the support that other losses have overrun. A descent can still leave it.
const BEYOND_END: f64 = -7.0;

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
            (Law::User(law), _) => law.public()[index],
            (Law::BuiltIn(_), Family::User(_)) => T::constant(f64::NAN),
        }
    }

    /// The values from which `assemble` would rebuild `composite` in this frame.
    pub fn disassemble(&self, composite: &Composite<f64>, frame: &Frame) -> Vec<f64> {
        let plain: Vec<f64> = self.parameters.iter().map(|parameter| self.read(composite, parameter.role)).collect();
        let log_odds = |j: usize, pieces: Pieces, by: Weighting, window: Range| {
            let pair = self.split(pieces, by).skip_while(|run| run.end <= j).zip([1.0, -1.0]);
            pair.map(|(run, sign)| sign * log_mass(&composite.pieces[run], window)).sum()
        };
        let recode = |i: usize| match self.parameters[i].role {
            Role::Weight(j) => log_odds(j, self.part_of(j), Weighting::Weight, WHOLE_LINE),
            Role::Share(j) => log_odds(j, 0..self.families.len(), Weighting::Share, frame.window),
            Role::Family(piece, _) if self.ties[piece] == Tie::Czeledin => plain[i],
            Role::Family(piece, _) => match &composite.pieces[piece].law {
                Law::BuiltIn(_) if self.parameters[i].kind.sets_location() && self.starts_at_mode(piece) => {
                    composite.pieces[piece].lower
                }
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
                Law::User(member) => {
                    let Piece { lower, upper, .. } = composite.pieces[piece];
                    self.encode_user(member, self.parameters[i].role, (lower, upper), frame, BEYOND_END)
                }
            },
            Role::Threshold(_) => plain[i],
        };
        let mut values: Vec<f64> =
            (0..plain.len()).map(|i| if frame.recodes(Some(i)) { recode(i) } else { plain[i] }).collect();
        self.encode_ties(&mut values, frame);
        values
    }
}
