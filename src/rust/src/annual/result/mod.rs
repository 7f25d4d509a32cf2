//! What is reported of a year: its figures, its table and its variance.

mod figures;

mod table;

mod mixture;

mod rows;

mod variance;

pub use figures::{settle, Figures, Shortfall};
pub use mixture::Mixture;
pub use rows::tabulate;
pub use table::Table;
pub use variance::variance;
