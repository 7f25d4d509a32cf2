//! What follows from an optimum: estimates, their uncertainty, and the fit's adequacy.

pub mod adequacy;
pub mod bootstrap;
pub mod comparison;
pub mod directions;
pub mod experience;
mod fit;
mod limits;
pub mod profile;
mod scores;
mod support_ends;
mod sweep;
mod uncertainty;

pub use fit::{Estimate, Fit, Fitted};
pub use limits::{Fate, Form};
pub use support_ends::beyond_ends;
pub use uncertainty::{deviations, influence, Deviation, Uncertainty};
