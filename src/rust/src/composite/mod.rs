//! Composite distributions: their models, assembly from parameters, and everything computed from them.

mod anchored;
mod assemble;
pub mod bands;
pub mod batch;
mod blend;
mod coding;
mod disassemble;
mod distribution;
mod elementary;
mod frame;
mod gap;
mod integral;
mod join;
mod joined;
mod law;
mod mixture;
mod model;
mod moments;
pub mod named;
mod parameter;
mod placement;
mod recipe;
pub mod tails;
mod user_piece;
mod weights;

pub use anchored::Anchored;
pub use blend::{Atom, Blend};
pub use coding::Target;
pub use distribution::Distribution;
pub use frame::{Frame, Infeasible};
pub use join::{Cut, Join, Seam, Weighting};
pub use joined::{log_mass, Composite, Piece};
pub use law::Law;
use model::Tie;
pub use model::{Family, Model, Pieces, UserPiece, ALL_AMOUNTS, MOST_PIECES};
pub use parameter::{Parameter, Role};
pub use recipe::{Ingredient, Recipe};
pub use user_piece::Coding;

/// A range of y = log(x/unit), open below and closed above.
pub type Range = (f64, f64);

pub const WHOLE_LINE: Range = (f64::NEG_INFINITY, f64::INFINITY);

#[cfg(test)]
pub mod examples;
