//! The families of a piece. In z = log(x/scale) each is a location family with log density g(z).

mod abilities;
mod curve;
mod invgauss;
mod kind;
mod lognormal;
mod pareto;
mod root;
mod slope;
pub mod table;
mod trbeta;
mod trgamma;
mod unit;
pub mod user;
mod weighted;

pub use abilities::Abilities;
pub use curve::{Bend, Curve};
pub use invgauss::InvGauss;
pub use kind::Kind;
pub use lognormal::Lognormal;
pub use pareto::{Gpd, Pareto};
pub use root::{Elementary, Root, Shape};
pub use slope::{Approach, Slope};
pub use trbeta::TrBeta;
pub use trgamma::TrGamma;
pub use unit::Unit;
pub use weighted::{Points, Power, Sums};
