//! How the mass is shared among the pieces.

use super::joined::{normalise, rescale};
use super::{Frame, Infeasible, Join, Model, Piece, Role};
use crate::special::Real;

impl Model {
    /// The runs of pieces between free joins.
    pub(super) fn blocks(&self) -> impl Iterator<Item = std::ops::Range<usize>> + '_ {
        let ends = (0..self.families.len()).filter(|&j| matches!(self.joins.get(j), None | Some(Join::Free)));
        ends.scan(0, |start, end| Some(std::mem::replace(start, end + 1)..end + 1))
    }

    /// Continuity fixes the heights within a block; the weights share the mass among blocks.
    pub(super) fn weigh<T: Real>(
        &self,
        pieces: &mut [Piece<T>],
        values: &[T],
        frame: &Frame,
    ) -> Result<(), Infeasible> {
        for block in self.blocks() {
            for j in block.start + 1..block.end {
                let at = pieces[j].lower;
                pieces[j].height = pieces[j - 1].height + pieces[j - 1].law.rise(at) - pieces[j].law.rise(at);
                if !pieces[j].height.value().is_finite() {
                    return Err(Infeasible::NoMass { piece: j });
                }
            }
            normalise(&mut pieces[block]);
        }
        if !self.joins.contains(&Join::Free) {
            return Ok(());
        }
        let (mut total, mut next) = (T::constant(f64::NEG_INFINITY), T::constant(0.0));
        let as_odds = self
            .parameters
            .iter()
            .enumerate()
            .any(|(i, p)| matches!(p.role, Role::Weight(_)) && frame.recodes(Some(i)));
        for block in self.blocks() {
            let weight = self.position(Role::Weight(block.end - 1)).map(|i| values[i]);
            let share = match weight {
                _ if as_odds => next,
                Some(weight) => weight.ln() - pieces[block.end - 1].log_weight,
                None if total.value() < 0.0 => total.ln_1m_exp(),
                None => return Err(Infeasible::WeightsExceedOne),
            };
            next = weight.map_or(next, |odds| next - odds);
            total = total.log_add(share);
            rescale(&mut pieces[block], share);
        }
        if as_odds {
            rescale(pieces, -total);
        }
        Ok(())
    }
}
