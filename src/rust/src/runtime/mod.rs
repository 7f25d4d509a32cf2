//! Threads, cancellation and the choice of instruction set.

mod control;
pub mod pages;
mod pool;
pub mod simd;

pub use control::Control;
