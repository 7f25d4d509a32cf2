//! How closely a year is worked out.

pub struct Precision {
    /// A panel's relative error.
    pub panel: f64,
    /// A panel drops its last terms below this share of its height, as every grid would evaluate them.
    pub faint_term: f64,
    /// A loss that occurs this seldom, beside a year with any loss, affects only the mean.
    pub rare: f64,
    /// The totals of atoms alone that may be listed. They are looked up by bisection, so there may be many.
    pub most_totals: usize,
    /// The same beside one other loss. These are each visited at every amount.
    pub most_visited: usize,
    /// One atom gives one total for each count, so it is followed to this many losses. Each scenario keeps its list.
    pub most_losses: usize,
    /// Three Gauss points are close enough on a cell that is less than this share of a panel.
    pub narrow_share: f64,
    /// The cells of one grid.
    pub least_cells: usize,
    pub most_cells: usize,
    /// The share of the years with a loss that is too small to follow.
    pub unresolved: f64,
    /// Where the grids of an unlimited cover may stop sooner.
    pub single_losses: Option<SingleLosses>,
    /// Two grids agree if their probabilities differ by less than this. The finer is then some fifteen times closer.
    pub grid_gap: Gap,
    /// They must also agree on each price to this share.
    pub price_gap: f64,
    /// What a parabola between two rows of the table may miss by.
    pub row_gap: Gap,
    /// The same sideways, as a share of the amount.
    pub amount_gap: f64,
    /// The rows that each grid starts with, so that no turn of the curve passes unseen.
    pub first_rows: usize,
    /// The heaviest atoms get rows of their own. The rest are steep lines.
    pub most_jumps: usize,
    /// So is an atom with less than this share of the tail beyond it.
    pub least_jump: f64,
    /// Rows no closer than this share of the amount: a jump so narrow moves no quantile.
    pub closest_rows: f64,
}

/// Far enough out, a large total is one large loss on top of an ordinary year.
pub struct SingleLosses {
    /// The share of the years with a loss from which that is tried.
    pub beyond: f64,
    /// The share by which it may miss the grid's probability.
    pub gap: f64,
}

/// A difference in probability.
pub struct Gap {
    pub absolute: f64,
    pub share_of_nearer_tail: f64,
}

impl Gap {
    pub fn allowed(&self, nearer_tail: f64) -> f64 {
        self.absolute.min(self.share_of_nearer_tail * nearer_tail)
    }
}

/// For one curve: prices to 1e-6, and quantiles to 1e-3.
pub const FULL: Precision = Precision {
    // A million losses a year magnify it a thousand times.
    panel: 1e-11,
    faint_term: 0.0,
    rare: 1e-18,
    most_totals: 200_000,
    most_visited: 400,
    most_losses: 4_000_000,
    narrow_share: 1.0 / 16.0,
    least_cells: 128,
    // A transform of four times this takes some 100 MB and a fifth of a second.
    most_cells: 1 << 19,
    unresolved: 1e-11,
    single_losses: None,
    grid_gap: Gap { absolute: 2e-6, share_of_nearer_tail: 1e-4 },
    price_gap: 5e-7,
    row_gap: Gap { absolute: 1e-6, share_of_nearer_tail: 1e-4 },
    amount_gap: 5e-5,
    first_rows: 16,
    most_jumps: 20_000,
    least_jump: 0.0,
    closest_rows: 1e-7,
};

/// For one scenario among hundreds, whose own spread is far wider than these errors.
pub const ROUGH: Precision = Precision {
    panel: 1e-6,
    faint_term: 1e-7,
    rare: 1e-12,
    most_totals: 400,
    most_visited: 12,
    most_losses: 4_000,
    narrow_share: f64::INFINITY,
    least_cells: 32,
    most_cells: 1 << 11,
    unresolved: 1e-8,
    single_losses: Some(SingleLosses { beyond: 1e-3, gap: 2e-3 }),
    grid_gap: Gap { absolute: 2e-3, share_of_nearer_tail: 2e-2 },
    price_gap: 1e-3,
    row_gap: Gap { absolute: 3e-4, share_of_nearer_tail: 2e-3 },
    amount_gap: 1e-3,
    first_rows: 2,
    most_jumps: 300,
    least_jump: 1e-3,
    closest_rows: 1e-3,
};
