//! What is to be fitted.

use crate::composite::Model;
use crate::data::Prepared;
use crate::runtime::Control;

/// The distinct values needed on each side of an estimated threshold whose join is not smooth.
/// With fewer, a piece can collapse onto them and the likelihood grows without bound.
pub const LEAST_DISTINCT: usize = 5;

/// Those needed where the threshold is fixed, or all losses are grouped.
const LEAST_BESIDE_FIXED: usize = 2;
/// With no more parameters and no more cost than these, a search is over before a second thread has woken.
const TOO_BRIEF_TO_SHARE: (usize, usize) = (3, 300);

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

impl Problem<'_> {
    /// The distinct values needed beside a join that is not smooth.
    pub fn least_distinct(&self, estimated: bool) -> usize {
        if !self.model.can_collapse() || self.fixed.iter().all(Option::is_some) {
            0
        } else if estimated && !self.data.full.exact().y.is_empty() {
            LEAST_DISTINCT
        } else {
            LEAST_BESIDE_FIXED
        }
    }

    /// Whether starts are worth spreading over threads.
    pub fn shares(&self) -> bool {
        let (parameters, cost) = TOO_BRIEF_TO_SHARE;
        self.model.is_thread_safe() && (self.model.parameters.len() > parameters || self.data.full.cost() > cost)
    }
}
