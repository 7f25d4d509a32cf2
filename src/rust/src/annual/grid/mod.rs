//! The years that are not summed exactly, by the FFT. Each file uses only those listed before it.

mod discretise;

mod transform;

mod lattice;

mod clusters;

mod ladder;

pub use ladder::{Grid, Ladder, Rung};
