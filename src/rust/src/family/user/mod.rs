//! A family that the user wrote. Its functions run as a formula or through the host, and `study` finds by probing
//! what a built-in family states in its table: the scale, the ends of the support, and members to start from.

mod bulk;
mod called;
mod check;
mod edge;
mod family;
mod functions;
mod integrals;
mod member;
mod probing;
mod solve;
mod stretch;
mod study;
mod tails;

pub use called::{Callbacks, Called, Question};
pub use check::Slip;
pub use edge::Edge;
pub use family::{Specimen, UserFamily};
pub use functions::MOST_PARAMETERS;
pub use member::Member;
pub use stretch::Response;
pub use study::study;
