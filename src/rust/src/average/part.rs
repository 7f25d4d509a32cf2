//! One family between two amounts.

use crate::composite::{Distribution, Family, Model};

pub struct Part {
    pub family: &'static str,
    pub values: Vec<f64>,
    pub support: (f64, f64),
}

impl Part {
    pub fn distribution(&self) -> Option<Distribution> {
        let model = Model { support: self.support, ..Model::new(vec![Family::named(self.family)?], Vec::new()) };
        Distribution::new(&model, &self.values).ok()
    }
}
