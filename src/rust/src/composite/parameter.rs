//! A model's free parameters.

use crate::family::Kind;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// The upper end of this piece.
    Threshold(usize),
    /// A piece, and a position among its family's parameters.
    Family(usize, usize),
    /// The probability of this piece within its part. It ends at a free join.
    Weight(usize),
    /// The probability of the part of a mixture that ends with this piece.
    Share(usize),
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub kind: Kind,
    pub role: Role,
}

impl Role {
    pub fn piece(self) -> usize {
        let (Self::Threshold(piece) | Self::Family(piece, _) | Self::Weight(piece) | Self::Share(piece)) = self;
        piece
    }
}
