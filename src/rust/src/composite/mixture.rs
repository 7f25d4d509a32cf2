//! A mixture: one model whose parts lie side by side in its list of pieces, with no threshold between them.

use super::joined::{log_mass, rescale};
use super::{Composite, Join, Model, Parameter, Pieces, Range, Role, WHOLE_LINE};
use crate::family::Kind;
use crate::special::matrix::dot;
use crate::special::Side;
use std::f64::consts::LN_2;

/// Parts are compared over the cells between these quantiles of each, which see its place, its spread and its tails.
const CELL_ENDS: [f64; 7] = [0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99];
/// Two parts that were given one value differ by less than this once it is read back from them.
const SAME_VALUE: f64 = 1e-9;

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

    /// For each part, the one that takes its place so that `composite` is most like `reference` within `window`, or
    /// None if it already is. Medians cannot tell apart two parts that differ only in spread, so this compares the
    /// parts' probabilities over cells, by Hellinger's distance.
    pub fn matching_order(
        &self,
        composite: &Composite<f64>,
        reference: &Composite<f64>,
        window: Range,
        is_allowed: impl Fn(&[usize]) -> bool,
    ) -> Option<Vec<usize>> {
        let orders = Some(self.twin_orders()).filter(|orders| orders.len() > 1)?;
        let cuts = |part: Pieces| {
            let part = reference.part(part);
            CELL_ENDS.map(|p| part.quantile(p.ln(), Side::Lower).max(window.0).min(window.1))
        };
        let mut ends: Vec<f64> = self.parts().flat_map(cuts).chain([window.0, window.1]).collect();
        ends.sort_by(f64::total_cmp);
        let roots = |whole: &Composite<f64>| -> Vec<Vec<f64>> {
            // The two may have been fitted in different units.
            let shift = (reference.unit.0 / whole.unit.0).ln();
            let root = |part: &Pieces, cell: &[f64]| {
                (0.5 * log_mass(&whole.pieces[part.clone()], (cell[0] + shift, cell[1] + shift))).exp()
            };
            self.parts().map(|part| ends.windows(2).map(|cell| root(&part, cell)).collect()).collect()
        };
        let (wanted, found) = (roots(reference), roots(composite));
        let overlap = |order: &[usize]| order.iter().zip(&wanted).map(|(&j, own)| dot(&found[j], own)).sum::<f64>();
        let as_it_is = overlap(&(0..self.twins.len()).collect::<Vec<usize>>());
        let closer = orders.into_iter().filter(|order| overlap(order) > as_it_is && is_allowed(order));
        closer.max_by(|a, b| overlap(a).total_cmp(&overlap(b)))
    }

    /// Every order in which each part's place is taken by one of the same model.
    fn twin_orders(&self) -> Vec<Vec<usize>> {
        self.twins.iter().fold(vec![Vec::new()], |orders, &first| {
            let twins = (0..self.twins.len()).filter(|&j| self.twins[j] == first);
            let longer = |j: usize| {
                orders.iter().filter(move |order| !order.contains(&j)).map(move |order| [order, &[j][..]].concat())
            };
            twins.flat_map(longer).collect()
        })
    }

    /// Whether the parameters that are `fixed` have the same values once the parts are in this order.
    pub fn keeps_fixed(&self, composite: &Composite<f64>, order: &[usize], fixed: &[Option<f64>]) -> bool {
        let moved = self.reordered(composite, order);
        self.parameters.iter().zip(fixed).filter(|(_, fixed)| fixed.is_some()).all(|(own, _)| {
            let (before, after) = (self.read(composite, own.role), self.read(&moved, own.role));
            (after - before).abs() <= SAME_VALUE * (1.0 + before.abs())
        })
    }

    /// The parameter whose value this one takes in that order. It must belong to a family.
    pub fn counterpart(&self, parameter: usize, order: &[usize]) -> Option<usize> {
        let Role::Family(piece, index) = self.parameters[parameter].role else { return None };
        let source = order.iter().flat_map(|&j| self.parts().nth(j).unwrap_or_default()).nth(piece)?;
        self.parameters.iter().position(|own| own.role == Role::Family(source, index))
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
