//! The posterior of a model's free parameters, and its evidence. It asks of the model only its likelihood.

mod cloud;
mod coordinate;
mod currency;
mod defaults;
mod likelihood;
mod moments;
mod prior;
mod proposal;
mod report;
mod stages;
mod student;
mod table;
mod target;
mod tempering;

pub use coordinate::Coordinate;
pub use defaults::default_prior;
pub use likelihood::Likelihood;
pub use prior::Prior;
pub use report::Posterior;
pub use table::Unusable;
pub use target::Target;
