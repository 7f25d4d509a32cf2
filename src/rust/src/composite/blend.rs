//! Any distribution of a loss: weighted parts, each a composite within a window, or an atom.
//!
//! The parts are cut at each other's ends into cells that lie in order. A plain composite is one cell.

use super::joined::rescale;
use super::{Composite, Distribution};
use crate::special::{Real, Side};
use std::f64::consts::LN_2;

#[derive(Clone, Copy)]
pub struct Atom {
    pub amount: f64,
    pub log_weight: f64,
}

enum Content {
    Atom(f64),
    Stretch(Distribution),
}

struct Cell {
    content: Content,
    log_mass: f64,
    /// The log mass of all the cells before it, and of all those after.
    log_below: f64,
    log_above: f64,
}

pub struct Blend {
    cells: Vec<Cell>,
}

impl Cell {
    fn ends(&self) -> (f64, f64) {
        match &self.content {
            Content::Atom(amount) => (*amount, *amount),
            Content::Stretch(stretch) => stretch.support(),
        }
    }

    fn log_outside(&self, side: Side) -> f64 {
        match side {
            Side::Lower => self.log_below,
            Side::Upper => self.log_above,
        }
    }

    /// The cell's share of an expectation. An infinite one stays so, however small the mass.
    fn share_of(&self, at_atom: impl Fn(f64) -> f64, over_stretch: impl Fn(&Distribution) -> f64) -> f64 {
        let own = match &self.content {
            Content::Atom(amount) => at_atom(*amount),
            Content::Stretch(stretch) => over_stretch(stretch),
        };
        if own.is_finite() {
            own * self.log_mass.exp()
        } else {
            own
        }
    }
}

impl From<Distribution> for Blend {
    fn from(plain: Distribution) -> Self {
        let nothing = f64::NEG_INFINITY;
        Self {
            cells: vec![Cell {
                content: Content::Stretch(plain),
                log_mass: 0.0,
                log_below: nothing,
                log_above: nothing,
            }],
        }
    }
}

impl Blend {
    /// The parts come with log weights and share one unit. The weights need not sum to one.
    pub fn new(mut parts: Vec<(f64, Distribution)>, atoms: &[Atom]) -> Option<Self> {
        if parts.len() == 1 && atoms.is_empty() {
            return parts.pop().map(|(_, plain)| plain.into());
        }
        let ends = parts.iter().flat_map(|(_, part)| <[f64; 2]>::from(part.support()));
        let mut cuts: Vec<f64> = ends.chain(atoms.iter().map(|atom| atom.amount)).collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let mut contents: Vec<(f64, Content)> = Vec::new();
        for (i, &cut) in cuts.iter().enumerate() {
            let here = atoms.iter().filter(|atom| atom.amount == cut);
            contents.extend(here.map(|atom| (atom.log_weight, Content::Atom(cut))));
            contents.extend(cuts.get(i + 1).and_then(|&next| stretch(&parts, (cut, next))));
        }
        Self::from_contents(contents)
    }

    fn from_contents(mut contents: Vec<(f64, Content)>) -> Option<Self> {
        contents.retain(|(log_mass, _)| *log_mass > f64::NEG_INFINITY);
        // Removing the largest first leaves it exact, however remote it is.
        let largest = contents.iter().map(|(log_mass, _)| *log_mass).reduce(f64::max)?;
        let total = contents.iter().fold(f64::NEG_INFINITY, |sum, (log_mass, _)| sum.log_add(log_mass - largest));
        let (mut below, mut above) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
        let mut cells = Vec::with_capacity(contents.len());
        for (log_mass, content) in contents {
            let log_mass = log_mass - largest - total;
            cells.push(Cell { content, log_mass, log_below: below, log_above: above });
            below = below.log_add(log_mass);
        }
        for cell in cells.iter_mut().rev() {
            cell.log_above = above;
            above = above.log_add(cell.log_mass);
        }
        Some(Self { cells })
    }

    /// The composite, if that is all there is.
    pub fn as_plain(&self) -> Option<&Distribution> {
        match self.cells.as_slice() {
            [Cell { content: Content::Stretch(plain), .. }] => Some(plain),
            _ => None,
        }
    }

    /// The loss given that it lies between two amounts, both included.
    pub fn given(&self, range: (f64, f64)) -> Option<Self> {
        let within = |cell: &Cell| match &cell.content {
            Content::Atom(x) => (range.0..=range.1).contains(x).then_some((cell.log_mass, Content::Atom(*x))),
            Content::Stretch(stretch) => {
                stretch.given(range).map(|(log_p, seen)| (cell.log_mass + log_p.max(f64::MIN), Content::Stretch(seen)))
            }
        };
        Self::from_contents(self.cells.iter().filter_map(within).collect())
    }

    /// The amounts at which the distribution function may not be smooth, in order, with the log mass of any atom.
    pub fn breaks(&self) -> Vec<(f64, f64)> {
        let own = |cell: &Cell| match &cell.content {
            Content::Atom(amount) => vec![(*amount, cell.log_mass)],
            Content::Stretch(stretch) => stretch.edges.iter().map(|&edge| (edge, f64::NEG_INFINITY)).collect(),
        };
        let mut breaks: Vec<(f64, f64)> = self.cells.iter().flat_map(own).collect();
        breaks.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
        breaks.dedup_by_key(|(amount, _)| *amount);
        breaks
    }

    /// The density apart from the atoms.
    pub fn log_density(&self, x: f64) -> f64 {
        let onward = &self.cells[self.cells.partition_point(|cell| cell.ends().1 < x)..];
        let density = onward.iter().find_map(|cell| match &cell.content {
            Content::Atom(_) => None,
            Content::Stretch(stretch) => Some(cell.log_mass + stretch.log_density(x)),
        });
        density.unwrap_or(f64::NEG_INFINITY)
    }

    pub fn log_tail(&self, x: f64, side: Side) -> f64 {
        if let Some(plain) = self.as_plain() {
            return plain.log_tail(x, side);
        }
        let Some(cell) = self.cells.get(self.cells.partition_point(|cell| cell.ends().1 <= x)) else {
            return if side == Side::Lower { 0.0 } else { f64::NEG_INFINITY };
        };
        let summed = |side: Side| {
            let own = match &cell.content {
                Content::Stretch(stretch) => stretch.log_tail(x, side),
                Content::Atom(_) => f64::from(side == Side::Upper).ln(),
            };
            cell.log_outside(side).log_add(cell.log_mass + own)
        };
        match summed(side) {
            large if large > -LN_2 => summed(side.other()).ln_1m_exp(),
            small => small,
        }
    }

    /// The least amount at which the distribution function reaches this log tail probability.
    pub fn quantile(&self, log_p: f64, side: Side) -> f64 {
        if let Some(plain) = self.as_plain() {
            return plain.quantile(log_p, side);
        }
        let (log_p, side) = if log_p > -LN_2 { (log_p.ln_1m_exp(), side.other()) } else { (log_p, side) };
        let is_short = |cell: &Cell| match side {
            Side::Lower => cell.log_below.log_add(cell.log_mass) < log_p - ROUNDING,
            Side::Upper => cell.log_above > log_p + ROUNDING,
        };
        let cell = &self.cells[self.cells.partition_point(is_short).min(self.cells.len() - 1)];
        match &cell.content {
            Content::Atom(amount) => *amount,
            Content::Stretch(stretch) => {
                stretch.quantile((log_p.log_sub(cell.log_outside(side)) - cell.log_mass).min(0.0), side)
            }
        }
    }

    /// E[min(X, limit)^order].
    pub fn limited_moment(&self, limit: f64, order: f64) -> f64 {
        if order == 0.0 {
            return 1.0;
        }
        let own = |cell: &Cell| cell.share_of(|x| x.min(limit).powf(order), |own| own.limited_moment(limit, order));
        self.cells.iter().map(own).sum()
    }

    /// E[min(max(X − attachment, 0), limit)].
    pub fn layer_cost(&self, attachment: f64, limit: f64) -> f64 {
        let mut cost = 0.0;
        for cell in &self.cells[self.cells.partition_point(|cell| cell.ends().1 <= attachment)..] {
            if cell.ends().0 - attachment >= limit {
                return cost + limit * cell.log_mass.log_add(cell.log_above).exp();
            }
            cost += cell.share_of(|x| x - attachment, |stretch| stretch.layer_cost(attachment, limit));
        }
        cost
    }

    /// E[X − threshold | X > threshold].
    pub fn mean_excess(&self, threshold: f64) -> f64 {
        match (self.as_plain(), self.cells.iter().find(|cell| cell.ends().1 > threshold)) {
            (Some(plain), _) => plain.mean_excess(threshold),
            (_, Some(Cell { content: Content::Stretch(last), log_above: f64::NEG_INFINITY, .. })) => {
                last.mean_excess(threshold)
            }
            _ => self.layer_cost(threshold, f64::INFINITY) / self.log_tail(threshold, Side::Upper).exp(),
        }
    }
}

/// A probability that comes back from `log_tail` through `exp` must find its own atom again.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// What the parts hold between two amounts, as one composite with its log weight.
fn stretch(parts: &[(f64, Distribution)], range: (f64, f64)) -> Option<(f64, Content)> {
    let seen = |(log_weight, part): &(f64, Distribution)| {
        (part.support().0 < range.1 && part.support().1 > range.0).then_some(())?;
        part.given(range).map(|(log_p, seen)| (log_weight + log_p, seen))
    };
    let found: Vec<(f64, Distribution)> =
        parts.iter().filter_map(seen).filter(|(log_p, _)| log_p.is_finite()).collect();
    let (unit, total) = (found.first()?.1.unit(), found.iter().fold(f64::NEG_INFINITY, |sum, own| sum.log_add(own.0)));
    let (mut pieces, mut edges) = (Vec::new(), Vec::new());
    for (log_weight, mut part) in found {
        rescale(&mut part.composite.pieces, log_weight - total);
        pieces.append(&mut part.composite.pieces);
        edges.append(&mut part.edges);
    }
    Some((total, Content::Stretch(Distribution::from_composite(Composite { pieces, unit }, &edges))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::composite::examples::models;
    use crate::family::Unit;
    use crate::special::assert_close;

    #[test]
    fn a_blend_is_the_weighted_sum_of_its_parts() {
        for pair in models().chunks_exact(2).step_by(3) {
            let part = |i: usize| Distribution::in_unit(&pair[i].1, &pair[i].2, Unit(1.5)).unwrap();
            let atom = Atom { amount: 1.25, log_weight: 0.2f64.ln() };
            let blend = Blend::new(vec![(0.5f64.ln(), part(0)), (0.3f64.ln(), part(1))], &[atom]).unwrap();
            let sum = |f: &dyn Fn(&Distribution) -> f64| 0.5 * f(&part(0)) + 0.3 * f(&part(1));
            for x in [0.4, 1.25, 2.0, 6.0] {
                let beyond = sum(&|own| own.log_tail(x, Side::Upper).exp()) + 0.2 * f64::from(x < 1.25);
                assert_close(blend.log_tail(x, Side::Upper).exp(), beyond, 1e-11);
                assert_close(blend.log_density(x).exp(), sum(&|own| own.log_density(x).exp()), 1e-11);
                let cost = sum(&|own| own.layer_cost(x, 3.0)) + 0.2 * f64::max(1.25 - x, 0.0);
                assert_close(blend.layer_cost(x, 3.0), cost, 1e-9);
                assert_close(blend.quantile(blend.log_tail(x, Side::Lower), Side::Lower), x, 1e-6);
            }
        }
    }
}
