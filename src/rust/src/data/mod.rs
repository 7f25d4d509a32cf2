//! Observations, prepared once for any number of models.

pub mod atoms;
pub mod empirical;
pub mod excess;
pub mod greenwood;
pub mod imputation;
mod prepared;
pub mod reporting;
pub mod resample;
mod sample;
pub mod sensitivity;
mod summary;
mod tail_sums;
mod tail_sweep;
pub mod ties;
mod weighted;

pub use prepared::{Detail, Prepared};
pub use sample::{Bin, Claims, Sample, Stratum, NIL};
pub use summary::Summary;
pub use weighted::Weighted;
