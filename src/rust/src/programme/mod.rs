//! Layers that share their losses, and loaded premiums. Each file uses only those listed before it.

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

mod hazard;

pub use hazard::{hazard_cost, HazardCost, LargeLosses};
pub use shares::{simulated_quantiles, simulated_shares, LayerMeans, Share};
pub use tower::{Layer, Party, Tower};
