//! Layers that share their losses, their simulated years, and a year's moments and loaded premiums.
//! Each file uses only those listed before it.

mod tower;

mod draws;

mod strata;

mod world;

mod years;

mod simulation;

mod stretch;

mod sample;

mod anchors;

mod shares;

mod intervals;

mod events;

mod integral;

pub use events::Events;
pub use integral::{survival_integral, Integral, Integrand, LargeLosses};
pub use intervals::simulated_quantiles;
pub use shares::{simulated_shares, LayerMeans, Share};
pub use simulation::{Basis, Source};
pub use tower::{Layer, Party, Tower};
