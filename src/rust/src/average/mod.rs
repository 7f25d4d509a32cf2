//! A severity curve for pricing: the losses themselves up to a threshold and a fitted tail beyond, averaged over a
//! ladder of thresholds. Each file uses only those listed before it.
//!
//! Thresholds and bands stand at fixed ranks, counted from the largest loss, and every choice is a weight. So the
//! curve is continuous in the losses.

mod masses;

mod steps;

mod ladder;

mod body;

mod prior;

mod excesses;

mod tail;

mod credibility;

mod unseen;

mod curve;

mod scenarios;

#[cfg(test)]
mod tests;

pub use body::Band;
pub use curve::{Average, Part, Refusal};
pub use prior::{Prior, PARETO_CHANCE, SHAPE_CENTRE, SHAPE_DEGREES, SHAPE_SCALE};
pub use steps::Settlement;
pub use tail::{Candidate, Tail};
pub use unseen::Unseen;
