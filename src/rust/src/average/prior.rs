//! What is believed of the tail before the losses are seen.

use statrs::distribution::{Continuous, StudentsT};

/// The generalised Pareto's shape is Student's t. Its 95% reach from about an exponential tail to one with no mean, as
/// insured losses do, and its own tails let the data overrule it.
pub const SHAPE_CENTRE: f64 = 0.56;
pub const SHAPE_SCALE: f64 = 0.22;
pub const SHAPE_DEGREES: f64 = 5.0;
/// The chance that the tail is simply Pareto, which spares very heavy tails that pull.
pub const PARETO_CHANCE: f64 = 0.4;
/// Under truncation from above the data alone may allow an index of zero, so it has a gamma prior.
pub const TRUNCATED_INDEX: GammaPrior = GammaPrior { events: 2.0, exposure: 1.0 };
/// The normal score at each end of a 95% range.
const RANGE_SCORE: f64 = 1.959_963_984_540_054;

/// A gamma prior on the index, as the losses and their summed log excess that would say as much.
#[derive(Clone, Copy, Default)]
pub struct GammaPrior {
    pub events: f64,
    pub exposure: f64,
}

#[derive(Clone, Copy)]
pub enum Prior {
    /// The package's own, for insured losses.
    Insured,
    /// The user's: the tail is Pareto, and this is known of its index.
    Range(GammaPrior),
    Fixed(f64),
}

impl Prior {
    /// From nothing, an index, or the ends of its 95% range.
    pub fn from_index(index: &[f64]) -> Self {
        match *index {
            [lower, upper] if lower < upper => {
                // A gamma's cube root is normal, with mean 1 − s² and standard deviation s = 1 / (3 √events).
                let (low, high) = (lower.cbrt(), upper.cbrt());
                let reach = RANGE_SCORE * (high + low) / (high - low);
                let s = 2.0 / (reach + (reach * reach + 4.0).sqrt());
                let (events, mean) = ((3.0 * s).powi(-2), (0.5 * (low + high) / (1.0 - s * s)).powi(3));
                Self::Range(GammaPrior { events, exposure: events / mean })
            }
            [index, ..] => Self::Fixed(index),
            [] => Self::Insured,
        }
    }
}

pub fn log_shape_density(shape: f64) -> f64 {
    StudentsT::new(SHAPE_CENTRE, SHAPE_SCALE, SHAPE_DEGREES).expect("a valid prior").ln_pdf(shape)
}
