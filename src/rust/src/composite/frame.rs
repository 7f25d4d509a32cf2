//! How a model's values are to be read, and why some give no distribution.

use super::{Range, WHOLE_LINE};
use crate::family::Unit;

/// Why some values give no distribution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Infeasible {
    OutOfRange {
        parameter: usize,
    },
    Unordered,
    /// The left piece cannot be as steep as the right one is at this join.
    NoSmoothJoin {
        join: usize,
    },
    /// The piece's density or mass is zero, infinite or undefined.
    NoMass {
        piece: usize,
    },
    WeightsExceedOne,
    /// No loss lies in the range that it is given to lie in.
    EmptyWindow,
}

/// How values are to be read.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub unit: Unit,
    /// The range that can be observed, where the density must be most accurate.
    pub window: Range,
    /// The typical spread of y.
    pub spread: f64,
    /// Marks parameters given in the form that suits a search: a location as a coded slope, the
    /// inverse Gaussian's shape as log φ, a weight as log odds against the next pieces (for a mixture's
    /// part, within the window), and the sdlog of a bridge as the coded slope at its lower edge.
    pub recoded: &'a [bool],
}

impl Frame<'_> {
    pub fn plain(unit: Unit) -> Self {
        Self { unit, window: WHOLE_LINE, spread: 1.0, recoded: &[] }
    }

    pub(super) fn recodes(&self, position: Option<usize>) -> bool {
        position.is_some_and(|i| self.recoded.get(i) == Some(&true))
    }
}
