//! What is to be fitted, and how hard to look.

use crate::composite::{Model, Tie};
use crate::data::Prepared;
use crate::runtime::Control;

/// The distinct values needed on each side of an estimated threshold whose join is not smooth.
/// With fewer, a piece can collapse onto them and the likelihood grows without bound.
pub const LEAST_DISTINCT: usize = 5;

#[derive(Clone)]
pub struct Problem<'a> {
    pub model: &'a Model,
    pub data: &'a Prepared,
    /// Zero for maximum likelihood.
    pub tuning: f64,
    /// The working value of each parameter that is not estimated.
    pub fixed: Vec<Option<f64>>,
    pub control: &'a Control<'a>,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Effort {
    /// Downhill from the seeds alone.
    Local,
    /// The seeds and a few fresh starts, for data like that which gave the seeds.
    Refit,
    Global,
    /// Many times the starts, as a yardstick for `Global`.
    Exhaustive,
}

impl Problem<'_> {
    /// The distinct values needed beside a join that is not smooth.
    pub fn least_distinct(&self, estimated: bool) -> usize {
        if self.model.tie == Tie::Czeledin || self.fixed.iter().all(Option::is_some) {
            0
        } else if estimated && !self.data.full.exact().y.is_empty() {
            LEAST_DISTINCT
        } else {
            2
        }
    }

    /// Whether starts are worth spreading over threads.
    pub fn shares(&self) -> bool {
        self.model.is_thread_safe() && (self.model.parameters.len() > 3 || self.data.full.cost() > 300)
    }
}
