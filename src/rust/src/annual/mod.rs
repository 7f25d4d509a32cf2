//! What a cover pays in a year. Each file uses only those listed before it.

mod count;

mod panel;

mod severity;

mod sums;

mod year;

mod clusters;

mod shares;

mod transform;

mod lattice;

mod ladder;

mod table;

mod cover;

mod figures;

mod tabulate;

mod variance;

mod slices;

mod price;

pub use count::Count;
pub use cover::Cover;
pub use price::{expected, is_in_range, price, Priced};
pub use slices::Slice;
pub use table::Table;
