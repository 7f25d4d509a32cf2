//! How hard to look: every count, tolerance and reach of the search. Values are in units of log-likelihood.

#[derive(Clone, Copy)]
pub struct Effort {
    /// Multiples of the starts that a model of its size needs.
    pub start_multiple: usize,
    /// A cap on them: a constant, and a multiple of the squared number of thresholds.
    pub most_starts: (usize, usize),
    /// Descents run in waves that double from this size. Each learns from those before, and fills the threads.
    pub first_wave: usize,
    /// How often to start afresh around the best point, as long as that improves it.
    pub rounds: usize,
    /// How many distinct points are polished, and up to twice as many at other thresholds.
    pub contenders: usize,
    /// How far behind the best they may be: a constant, and a multiple of √losses, as a summary's error grows so.
    pub reach: (f64, f64),
    /// The evenly spread gaps at which a kinked threshold is first held.
    pub first_gaps: usize,
    /// With fewer places than this all are tried, as a piece of few losses changes much with each.
    pub every_gap: usize,
    /// What the likely dip of the profile between two such gaps is multiplied by, before it is passed over.
    pub caution: f64,
    /// A cap on the gaps tried in one scan, which only a very flat profile of a large sample meets.
    pub most_gaps: usize,
    /// At how many of the best gaps to start afresh, as a small piece has several optima of its own.
    pub fresh_gaps: usize,
    /// A cap on the scans of one threshold with the others held, where several are kinked.
    pub scans: usize,
    /// A kind of start to do without, to see what it is worth.
    pub omitted: Option<usize>,
}

impl Effort {
    pub const GLOBAL: Self = Self {
        start_multiple: 1,
        most_starts: (400, 0),
        first_wave: 2,
        rounds: 3,
        contenders: 8,
        reach: (10.0, 2.0),
        first_gaps: 24,
        every_gap: 200,
        caution: 1.0,
        most_gaps: 6000,
        fresh_gaps: 4,
        scans: 60,
        omitted: None,
    };

    /// The seeds and a few fresh starts, for data like those which gave the seeds.
    pub const REFIT: Self = Self {
        most_starts: (2, 4),
        first_wave: 1,
        rounds: 0,
        contenders: 3,
        reach: (1.0, 0.0),
        first_gaps: 8,
        caution: 0.7,
        most_gaps: 200,
        fresh_gaps: 0,
        scans: 6,
        ..Self::GLOBAL
    };

    /// For a smaller model whose optima are only starts.
    pub const CONTAINED: Self = Self { most_starts: (2, 8), ..Self::REFIT };

    /// Downhill from the seeds alone.
    pub const LOCAL: Self = Self { start_multiple: 0, first_gaps: 0, scans: 4, ..Self::REFIT };

    /// A yardstick for `GLOBAL`.
    pub const EXHAUSTIVE: Self = Self {
        start_multiple: 30,
        most_starts: (12_000, 0),
        contenders: 60,
        reach: (f64::INFINITY, 0.0),
        first_gaps: 400,
        every_gap: 4000,
        caution: 3.0,
        most_gaps: 20_000,
        fresh_gaps: 40,
        scans: 400,
        ..Self::GLOBAL
    };

    /// For a family that is not cheap. The gaps of a kinked threshold take most of a search.
    pub fn thrifty(self) -> Self {
        Self {
            most_starts: (self.most_starts.0 / THRIFT, self.most_starts.1 / THRIFT),
            first_gaps: self.first_gaps.min(Self::REFIT.first_gaps),
            every_gap: self.every_gap.min(Self::GLOBAL.every_gap / 4),
            caution: self.caution.min(Self::REFIT.caution),
            most_gaps: self.most_gaps.min(Self::REFIT.most_gaps),
            fresh_gaps: self.fresh_gaps.min(1),
            contenders: self.contenders.min(2 * Self::REFIT.contenders),
            ..self
        }
    }

    pub fn is_local(&self) -> bool {
        self.start_multiple == 0
    }

    /// How far behind the best a point is still of interest, among this many losses.
    pub fn reach_for(&self, size: f64) -> f64 {
        self.reach.0 + self.reach.1 * size.sqrt()
    }
}

/// When a descent ends: once less than `gain` is left, or after so many steps.
#[derive(Clone, Copy)]
pub struct Stop {
    pub gain: f64,
    pub steps: usize,
}

impl Stop {
    /// Brings the shapes into line with a start's thresholds, so that each start explores its own part of the data.
    pub const SHAPES: Self = Self { gain: 0.3, steps: 5 };
    /// Tells valleys apart. The gain grows by its own size for each `ROUGH_LOSSES`, as a summary's error does.
    pub const ROUGH: Self = Self { gain: 8e-4, steps: 100 };
    /// Ranks gaps to well within `RIVAL_GAPS`.
    pub const GAP: Self = Self { gain: 5e-4, steps: 60 };
    /// Brings rough stops in one valley together.
    pub const SETTLED: Self = Self { gain: 1e-5, steps: 60 };
    /// Enough for an optimum that is only listed.
    pub const LISTED: Self = Self { gain: 3e-6, steps: 200 };
    /// All the digits that the objective has.
    pub const EXACT: Self = Self { gain: 1e-10, steps: 200 };
    /// The last steps from a fine summary to all the losses, or from the end of a gap into it.
    pub const LAST: Self = Self { gain: 1e-8, steps: 30 };
}

/// A family that is not cheap gets this many times fewer starts.
pub const THRIFT: usize = 2;
pub const ROUGH_LOSSES: f64 = 1e4;
/// Rough values this close are one, and so are polished ones that are this close.
pub const SAME_ROUGH: f64 = 0.05;
pub const SAME_POLISHED: f64 = 0.01;
/// Thresholds this close, in spreads of the losses, lie in one valley.
pub const SAME_THRESHOLD: f64 = 0.1;
/// So do other coordinates that are this close.
pub const SAME_SHAPE: f64 = 0.7;
/// Beyond this a coordinate is on its way to a limit, and how far it has got says little.
pub const TOWARDS_LIMIT: f64 = 4.0;
/// A gain that counts as a better optimum, and not as the same one reached more closely.
pub const IMPROVEMENT: f64 = 0.02;
/// Rough values cannot rank points that are closer than this.
pub const RIVAL: f64 = 1.0;
/// Nor can a scan rank gaps that are closer than this, as a descent towards a limit stops early.
pub const RIVAL_GAPS: f64 = 0.02;
/// How many optima of a large sample are taken from its summary to all the losses.
pub const FINISHED: usize = 3;
