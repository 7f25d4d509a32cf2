//! Observations, prepared once for any number of models.

pub mod atoms;
pub mod empirical;
mod prepared;
pub mod resample;
mod sample;
mod summary;
pub mod ties;
mod weighted;

pub use prepared::Prepared;
pub use sample::{Bin, Claims, Sample, Stratum};
pub use weighted::Weighted;
