//! The families of a piece. In z = log(x/scale) each is a location family with log density g(z).

mod curve;
pub mod foreign;
mod invgauss;
mod lognormal;
mod pareto;
mod root;
mod slope;
pub mod table;
mod trbeta;
mod trgamma;
mod unit;
mod weighted;

pub use curve::{Bend, Curve};
pub use invgauss::InvGauss;
pub use lognormal::Lognormal;
pub use pareto::{Gpd, Pareto};
pub use root::{Elementary, Root, Shape};
pub use slope::{Approach, Slope};
pub use trbeta::TrBeta;
pub use trgamma::TrGamma;
pub use unit::Unit;
pub use weighted::{Points, Power, Sums};
