use super::Average;
use crate::doubt::{linearised, Scenarios};
use crate::loss::Loss;
use crate::runtime::Control;

impl Average {
    pub fn scenarios(&self, best: &dyn Loss, _: &Control) -> Scenarios {
        linearised(best, &[], 100.0)
    }
}
