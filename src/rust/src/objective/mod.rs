//! What a fit minimises: the negative log-likelihood, or the density power divergence.
//!
//! Both are sums over the losses in units of the sample's median, and the divergence tends to the
//! likelihood as its tuning constant tends to zero.

mod divergence;
mod likelihood;
mod mixed;

pub use divergence::{log_cell_density, Integrals};
pub use likelihood::negative_log_likelihood;

use crate::composite::{Composite, Piece};
use crate::data::Sample;
use crate::family::Points;
use crate::runtime::Control;
use crate::special::Real;

pub fn total<T: Real>(composite: &Composite<T>, sample: &Sample, tuning: f64, control: &Control) -> T {
    if tuning == 0.0 {
        likelihood::total(composite, sample, control)
    } else {
        divergence::total(composite, sample, tuning, control)
    }
}

/// Each piece with the sorted points that fall in it, where there are any.
fn by_piece<'a, T: Real>(
    composite: &'a Composite<T>,
    points: Points<'a>,
) -> impl Iterator<Item = (&'a Piece<T>, Points<'a>)> {
    let mut from = 0;
    composite.pieces.iter().filter_map(move |piece| {
        let to = points.y.partition_point(|&y| y <= piece.upper.value());
        let own = points.slice(std::mem::replace(&mut from, to), to);
        (!own.y.is_empty()).then_some((piece, own))
    })
}
