//! How the mass is shared among the pieces.

use super::joined::{log_mass, normalise, rescale};
use super::{Frame, Infeasible, Model, Piece, Pieces, Role, Weighting, WHOLE_LINE};
use crate::special::{Real, Side};

impl Model {
    /// Continuity fixes the heights between jumps. Weights share the mass across those, within what the left families
    /// of bulk joins leave them, and last among the parts.
    pub(super) fn weigh<T: Real>(
        &self,
        pieces: &mut [Piece<T>],
        values: &[T],
        frame: &Frame,
    ) -> Result<(), Infeasible> {
        for part in self.parts() {
            for run in self.split(part.clone(), Weighting::Weight) {
                for j in run.start + 1..run.end {
                    let at = pieces[j].lower;
                    pieces[j].height = pieces[j - 1].height + pieces[j - 1].law.rise(at) - pieces[j].law.rise(at);
                    if !pieces[j].height.value().is_finite() {
                        return Err(Infeasible::NoMass { piece: j });
                    }
                }
                normalise(&mut pieces[run]);
            }
            for run in self.split(part.clone(), Weighting::LeftFamily) {
                let log_mass = (run != part).then(|| mass_between_bulk_joins(pieces, &run, &part)).transpose()?;
                self.share_out(pieces, run.clone(), Weighting::Weight, log_mass, values, frame)?;
                log_mass.into_iter().for_each(|log_mass| rescale(&mut pieces[run.clone()], log_mass));
            }
        }
        self.share_out(pieces, 0..self.families.len(), Weighting::Share, None, values, frame)
    }

    /// Shares a mass of one among the runs of `whole`, each of which has mass one on entry. If `whole` is to hold only
    /// `log_held` of its part, the weights count against that.
    fn share_out<T: Real>(
        &self,
        pieces: &mut [Piece<T>],
        whole: Pieces,
        by: Weighting,
        log_held: Option<T>,
        values: &[T],
        frame: &Frame,
    ) -> Result<(), Infeasible> {
        let Some(first) = (whole.start..whole.end - 1).find(|&j| self.joins[j].weighting() == by) else {
            return Ok(());
        };
        let among_parts = by == Weighting::Share;
        let position = |j: usize| self.position(if among_parts { Role::Share(j) } else { Role::Weight(j) });
        let as_odds = frame.recodes(position(first));
        let (mut total, mut next) = (T::constant(f64::NEG_INFINITY), T::constant(0.0));
        for run in self.split(whole.clone(), by) {
            let weight = position(run.end - 1).map(|i| values[i]);
            let share = match weight {
                _ if as_odds && among_parts && frame.window != WHOLE_LINE => {
                    next - log_mass(&pieces[run.clone()], frame.window)
                }
                _ if as_odds => next,
                Some(weight) if among_parts => weight.ln(),
                Some(weight) => weight.ln() - pieces[run.end - 1].log_weight - log_held.unwrap_or(T::constant(0.0)),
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

/// The log probability of a run of pieces whose ends are bulk joins, or ends of its part.
fn mass_between_bulk_joins<T: Real>(pieces: &[Piece<T>], run: &Pieces, part: &Pieces) -> Result<T, Infeasible> {
    let own = |j: usize, side: Side| pieces[j].law.log_constant() + pieces[j].law.log_tail(pieces[j].upper, side);
    let last = run.end - 1;
    if run.start == part.start {
        return Ok(own(last, Side::Lower));
    }
    let above_start = own(run.start - 1, Side::Upper);
    if run.end == part.end {
        return Ok(above_start);
    }
    let above_end = own(last, Side::Upper);
    (above_end.value() < above_start.value())
        .then(|| above_start.log_sub(above_end))
        .ok_or(Infeasible::WeightsExceedOne)
}
