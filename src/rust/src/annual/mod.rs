//! What a cover pays in a year, by the stages of the calculation. Each uses only those listed before it.

mod count;

mod cover;

mod precision;

mod payment;

mod exact;

mod grid;

mod result;

mod price;

mod uncertainty;

pub use count::Count;
pub use cover::Cover;
pub use exact::SAME_AMOUNT;
pub use price::{is_in_range, price, Priced};
pub use result::{Figures, Shortfall, Table};
pub use uncertainty::{expected_in_each, figures_in_each, predictive};
