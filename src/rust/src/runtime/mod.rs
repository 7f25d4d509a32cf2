//! Threads, cancellation and the choice of instruction set.

mod control;
mod pool;
pub mod pages;
pub mod simd;

pub use control::Control;
