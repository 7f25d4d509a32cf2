//! The kinds of join. All other code asks a join for one of its three properties, and never for its name.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Join {
    Smooth,
    /// A smooth join at the mode of the right piece.
    Mode,
    Continuous,
    /// The probability below the threshold is that of the left piece's own family.
    Bulk,
    Free,
    /// One part of a mixture ends here, and the next begins.
    Mixed,
}

/// What the density does at a join.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Seam {
    /// The slopes agree, which places the left piece.
    Smooth,
    Kink,
    Jump,
    /// The pieces do not meet.
    None,
}

/// Where a join's threshold comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cut {
    Parameter,
    RightMode,
    None,
}

/// What shares the probability between the two sides of a join. Each works within the runs that the next one leaves.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Weighting {
    Continuity,
    Weight,
    LeftFamily,
    Share,
}

impl Join {
    /// Those that a user may ask for.
    pub const NAMED: [(&'static str, Self); 5] = [
        ("smooth", Self::Smooth),
        ("continuous", Self::Continuous),
        ("free", Self::Free),
        ("mode", Self::Mode),
        ("bulk", Self::Bulk),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMED.into_iter().find(|known| known.0 == name).map(|known| known.1)
    }

    fn properties(self) -> (Seam, Cut, Weighting) {
        match self {
            Self::Smooth => (Seam::Smooth, Cut::Parameter, Weighting::Continuity),
            Self::Mode => (Seam::Smooth, Cut::RightMode, Weighting::Continuity),
            Self::Continuous => (Seam::Kink, Cut::Parameter, Weighting::Continuity),
            Self::Bulk => (Seam::Jump, Cut::Parameter, Weighting::LeftFamily),
            Self::Free => (Seam::Jump, Cut::Parameter, Weighting::Weight),
            Self::Mixed => (Seam::None, Cut::None, Weighting::Share),
        }
    }

    pub fn seam(self) -> Seam {
        self.properties().0
    }

    pub fn cut(self) -> Cut {
        self.properties().1
    }

    pub fn weighting(self) -> Weighting {
        self.properties().2
    }

    /// The join that is this one with one more condition on the density, if any.
    pub(super) fn stricter(self) -> Option<Self> {
        match self {
            Self::Free => Some(Self::Continuous),
            Self::Continuous => Some(Self::Smooth),
            Self::Smooth | Self::Mode | Self::Bulk | Self::Mixed => None,
        }
    }
}

impl Seam {
    /// Whether an objective has a kink or a jump wherever the threshold passes a loss.
    pub fn is_kinked(self) -> bool {
        match self {
            Self::Kink | Self::Jump => true,
            Self::Smooth | Self::None => false,
        }
    }
}
