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
    /// The piece is to start at its mode, and its density only falls.
    NoMode {
        piece: usize,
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
    /// The range that the support must take in, if it is to give every loss a chance.
    pub losses: Range,
    /// The typical spread of y.
    pub spread: f64,
    /// Marks parameters given in the form that suits a search: a location as a coded slope, or as the threshold
    /// where that is the piece's mode; the inverse Gaussian's shape as log φ; a weight as log odds against the next
    /// pieces (for a mixture's part, within the window); the sdlog of a bridge as the coded slope at its lower edge;
    /// and a Czeledin's mean and sd as its threshold's normal score and its tail index. `Coding` has those of a
    /// user's family.
    pub recoded: &'a [bool],
    /// Whether the values are among many that are tried, so that a slow integral is not worth its time.
    pub is_trial: bool,
}

impl Frame<'_> {
    pub fn plain(unit: Unit) -> Self {
        Self { unit, window: WHOLE_LINE, losses: WHOLE_LINE, spread: 1.0, recoded: &[], is_trial: false }
    }

    pub(super) fn recodes(&self, position: Option<usize>) -> bool {
        position.is_some_and(|i| self.recoded.get(i) == Some(&true))
    }
}
