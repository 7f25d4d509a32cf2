//! A user's density and distribution function as lists of operations, with exact derivatives.
//!
//! `logs` rewrites the operations as they were typed into a `graph` that keeps products and powers as logarithms.
//! `derivative` extends that graph, and a `tape` runs the part of it that some results need.

mod compiled;
mod derivative;
mod graph;
mod logs;
mod op;
mod tape;
#[cfg(test)]
mod tests;

pub use compiled::{Formula, Quantity};
pub use logs::Typed;
