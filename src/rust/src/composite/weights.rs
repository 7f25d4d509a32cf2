//! How the mass is shared among the pieces.

use super::joined::{log_mass, normalise, rescale};
use super::{Frame, Infeasible, Join, Model, Piece, Pieces, Role, WHOLE_LINE};
use crate::special::Real;

impl Model {
    /// Continuity fixes the heights between free joins; weights share the mass across those, and among parts.
    pub(super) fn weigh<T: Real>(
        &self,
        pieces: &mut [Piece<T>],
        values: &[T],
        frame: &Frame,
    ) -> Result<(), Infeasible> {
        for part in self.parts() {
            for run in self.split(part.clone(), Join::Free) {
                for j in run.start + 1..run.end {
                    let at = pieces[j].lower;
                    pieces[j].height = pieces[j - 1].height + pieces[j - 1].law.rise(at) - pieces[j].law.rise(at);
                    if !pieces[j].height.value().is_finite() {
                        return Err(Infeasible::NoMass { piece: j });
                    }
                }
                normalise(&mut pieces[run]);
            }
            self.share_out(pieces, part, Join::Free, values, frame)?;
        }
        self.share_out(pieces, 0..self.families.len(), Join::Mixed, values, frame)
    }

    /// Shares a mass of one among the runs of `whole` between joins of one kind. Each has mass one on entry.
    fn share_out<T: Real>(
        &self,
        pieces: &mut [Piece<T>],
        whole: Pieces,
        at: Join,
        values: &[T],
        frame: &Frame,
    ) -> Result<(), Infeasible> {
        let Some(first) = (whole.start..whole.end - 1).find(|&j| self.joins[j] == at) else { return Ok(()) };
        let position = |j: usize| self.position(if at == Join::Free { Role::Weight(j) } else { Role::Share(j) });
        let as_odds = frame.recodes(position(first));
        let (mut total, mut next) = (T::constant(f64::NEG_INFINITY), T::constant(0.0));
        for run in self.split(whole.clone(), at) {
            let weight = position(run.end - 1).map(|i| values[i]);
            let share = match weight {
                _ if as_odds && at == Join::Mixed && frame.window != WHOLE_LINE => {
                    next - log_mass(&pieces[run.clone()], frame.window)
                }
                _ if as_odds => next,
                Some(weight) if at == Join::Free => weight.ln() - pieces[run.end - 1].log_weight,
                Some(weight) => weight.ln(),
                None if total.value() < 0.0 => total.ln_1m_exp(),
                None => return Err(Infeasible::WeightsExceedOne),
            };
            next = weight.map_or(next, |odds| next - odds);
            total = total.log_add(share);
            rescale(&mut pieces[run], share);
        }
        if as_odds {
            rescale(&mut pieces[whole], -total);
        }
        Ok(())
    }
}
