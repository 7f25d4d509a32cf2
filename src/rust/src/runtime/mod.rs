//! Threads, cancellation and the choice of instruction set.

mod control;
pub mod pages;
mod pool;
mod precision;
pub mod simd;
mod watched;

pub use control::Control;
