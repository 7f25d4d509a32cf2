//! Rating factors: a row's loss is exp(x′β + offset) times a draw from the model, whose shapes may vary too.
//!
//! A point is the model's coordinates, then the coefficients of each predictor in turn.

mod algebra;
mod baseline;
mod bootstrap;
mod columns;
mod covariance;
mod design;
mod fit;
mod given;
mod likelihood;
mod newton;
mod problem;
mod products;
mod rows;
mod tail_table;

pub use covariance::Covariance;
pub use design::Predictor;
pub use fit::{Estimate, Failure};
pub use problem::{Link, Regression};
pub use rows::Rows;
