//! Next year's losses from a dated listing: their rate, and how their sizes have drifted from the pooled curve.

mod conjugate;
mod filter;
mod listing;
mod next_year;
mod outlook;
mod spread;
#[cfg(test)]
mod tests;

pub use listing::{Listed, Listing, Year};
pub use next_year::{Forecast, NextYear};
pub use spread::Spread;
