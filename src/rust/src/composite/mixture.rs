//! A mixture: one model whose parts lie side by side in its list of pieces, with no threshold between them.

use super::joined::{log_mass, rescale};
use super::{Composite, Join, Model, Parameter, Pieces, Role, WHOLE_LINE};
use crate::family::table::Kind;
use crate::special::Side;
use std::f64::consts::LN_2;

impl Model {
    /// `twins` gives, for each part, the first that has the same model.
    pub fn mixture(parts: Vec<Self>, twins: Vec<usize>) -> Self {
        let mut whole = Self { twins, ..Self::new(Vec::new(), Vec::new()) };
        let count = parts.len();
        for (number, part) in (1..).zip(parts) {
            let before = whole.families.len();
            let is_last = number == count;
            let role = Role::Share(part.families.len() - 1);
            let share = (!is_last).then(|| Parameter { name: "weight".into(), kind: Kind::Probability, role });
            whole.parameters.extend(share.into_iter().chain(part.parameters).map(|Parameter { name, kind, role }| {
                let role = match role {
                    Role::Threshold(j) => Role::Threshold(before + j),
                    Role::Family(j, index) => Role::Family(before + j, index),
                    Role::Weight(j) => Role::Weight(before + j),
                    Role::Share(j) => Role::Share(before + j),
                };
                Parameter { name: format!("part{number}.{name}"), kind, role }
            }));
            whole.families.extend(part.families);
            whole.ties.extend(part.ties);
            whole.joins.extend(part.joins.into_iter().chain((!is_last).then_some(Join::Mixed)));
        }
        whole
    }

    /// For each part, the one that takes its place once those of the same model are in order of their medians.
    pub fn median_order(&self, composite: &Composite<f64>) -> Vec<usize> {
        let medians: Vec<f64> = self.parts().map(|part| composite.part(part).quantile(-LN_2, Side::Lower)).collect();
        let mut order: Vec<usize> = (0..medians.len()).collect();
        for i in 0..order.len() {
            for j in i + 1..order.len() {
                if self.twins[i] == self.twins[j] && medians[order[j]] < medians[order[i]] {
                    order.swap(i, j);
                }
            }
        }
        order
    }

    pub fn reordered(&self, composite: &Composite<f64>, order: &[usize]) -> Composite<f64> {
        let parts: Vec<Pieces> = self.parts().collect();
        let pieces = order.iter().flat_map(|&i| composite.pieces[parts[i].clone()].iter().cloned()).collect();
        Composite { pieces, unit: composite.unit }
    }
}

impl Composite<f64> {
    /// These pieces as a distribution of their own.
    pub fn part(&self, part: Pieces) -> Self {
        let mut pieces = self.pieces[part].to_vec();
        let mass = log_mass(&pieces, WHOLE_LINE);
        rescale(&mut pieces, -mass);
        Self { pieces, unit: self.unit }
    }
}
