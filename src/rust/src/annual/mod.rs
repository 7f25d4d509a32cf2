//! What a cover pays in a year. Each file uses only those listed before it.

mod count;

mod panel;

mod severity;

mod sums;

mod year;

mod lattice;

mod ladder;

mod table;

mod cover;

pub use count::Count;
pub use cover::{Cover, Figures, Layer, Priced};
pub use table::Table;
