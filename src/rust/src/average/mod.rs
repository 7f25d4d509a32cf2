//! A severity curve for pricing: the losses themselves up to a threshold and a fitted tail beyond,
//! averaged over a ladder of thresholds.

mod body;
mod curve;
mod part;
mod scenarios;
mod tail;

pub use body::Band;
pub use curve::{Average, Settlement, TooFew};
pub use part::Part;
pub use tail::{Node, Tail, PARETO_CHANCE, PRIOR_DEGREES, SHAPE_PRIOR};
