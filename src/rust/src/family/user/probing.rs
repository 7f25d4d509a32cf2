//! Finds a family's scale and the ends of its support from the density of a few members.

use super::bulk::Bulk;
use super::edge::{Edge, Link};
use super::member::{Member, Sizes};
use super::stretch::{Response, Stretch};
use crate::formula::Quantity;
use crate::special::matrix::{dot, Matrix};
use crate::special::Side;
use std::f64::consts::{LN_10, LN_2};

/// The share of a slope that differences of a density may leave unexplained.
const UNEXPLAINED: f64 = 2e-3;
/// The logs of the factors by which a supposed scale is tried. The support must agree too at the first.
const TRIAL_FACTORS: [f64; 4] = [0.7, -3.0, 9.0, -9.0];
/// Log densities and ends that are the same but for rounding differ by less than this.
const SAME: f64 = 1e-9;
/// Up to this many parameters, every set of them is tried as amounts of money.
const FEW_PARAMETERS: usize = 6;
/// The share of its size by which a parameter is moved, to see how an end follows it.
const NUDGE: f64 = 1e-3;

/// A member with no two parameters alike, and where its mass lies.
pub struct Probe {
    pub member: Member<f64>,
    pub bulk: Bulk,
}

/// The simple fraction, or change of the base of logarithms, that a measured factor stands for.
fn simple(factor: f64, tolerance: f64) -> Option<f64> {
    let fractions = (1..=6).map(|divisor| (factor * f64::from(divisor)).round() / f64::from(divisor));
    let mut known = fractions.chain([LN_10, LN_2].map(|base| base.recip().copysign(factor)));
    known.find(|known| (known - factor).abs() <= tolerance * factor.abs())
}

impl Probe {
    fn points(&self) -> Vec<f64> {
        let count = 3 * self.member.values.len() + 8;
        (0..count).map(|i| self.bulk.quantile(0.02 + 0.96 * i as f64 / (count - 1) as f64)).collect()
    }

    /// The changes of these parameters that together move the log density one unit to the right, if any do.
    fn tangent(&self, moving: &[usize]) -> Option<Vec<f64>> {
        let (y, count) = (self.points(), self.member.values.len());
        let mut sizes = Sizes { count: count + 1, ..Sizes::NONE };
        moving
            .iter()
            .for_each(|&i| sizes.all[i] = self.member.size_of(i).min(self.bulk.width() * self.member.size_of(i)));
        sizes.all[count] = 1.0;
        let mut rows = vec![0.0; (count + 2) * y.len()];
        self.member.fill(Quantity::Density, &sizes, &y, &mut rows);
        let row = |i: usize| &rows[(i + 1) * y.len()..][..y.len()];
        let (target, norm) = (row(count), |i: usize| dot(row(i), row(i)).sqrt().max(f64::MIN_POSITIVE));
        let cosine = |i: usize, j: usize| dot(row(i), row(j)) / norm(i) / norm(j);
        let mut inverse = Matrix::zeros(moving.len());
        for (value, vector) in Matrix::from_fn(moving.len(), |i, j| cosine(moving[i], moving[j])).eigen() {
            inverse.add_outer(if value > SAME { value.recip() } else { 0.0 }, &vector);
        }
        let shares = inverse.times(&moving.iter().map(|&i| -cosine(i, count)).collect::<Vec<_>>());
        let mut changes = vec![0.0; count];
        for (&i, share) in moving.iter().zip(shares).filter(|(_, share)| share.abs() > UNEXPLAINED) {
            changes[i] = share * norm(count) / norm(i);
        }
        let left = |point: usize| target[point] + moving.iter().map(|&i| changes[i] * row(i)[point]).sum::<f64>();
        ((0..y.len()).map(|point| left(point).powi(2)).sum::<f64>().sqrt() < 5.0 * UNEXPLAINED * norm(count))
            .then_some(changes)
    }

    fn obeys(&self, stretch: &Stretch) -> bool {
        let (centre, width) = (self.bulk.centre(), self.bulk.width());
        let y: Vec<f64> = self.points().into_iter().chain([-4.0, -2.0, 2.0, 4.0].map(|k| centre + k * width)).collect();
        let mut own = y.clone();
        self.member.log_densities(&mut own);
        TRIAL_FACTORS.iter().all(|&by| {
            let mut values = self.member.values.clone();
            stretch.apply(&mut values, by);
            let mut moved: Vec<f64> = y.iter().map(|y| y + by).collect();
            Member::new(&self.member.family, values, 0.0, false).log_densities(&mut moved);
            own.iter().zip(moved).all(|(&own, moved)| match own.min(moved) {
                // A formula may overflow in the other unit, or lose its digits far out.
                f64::NEG_INFINITY if by != TRIAL_FACTORS[0] => true,
                _ if own.max(moved) < SAME.ln() => true,
                _ => (own - moved).abs() < SAME * (1.0 + by.abs() / width.min(1.0)) * (-own).exp().max(1.0),
            })
        })
    }
}

/// The response of a parameter that gives both probes' tangents.
fn response(parameter: usize, probes: &[Probe; 2], tangents: &[Vec<f64>; 2]) -> Option<Response> {
    let shapes = (0..tangents[0].len()).filter(|&j| tangents[0][j] == 0.0).flat_map(|j| [Some((j, 1)), Some((j, -1))]);
    [None].into_iter().chain(shapes).flat_map(|shape| [(shape, false), (shape, true)]).find_map(|(shape, adds)| {
        let [first, second] = [0, 1].map(|k| {
            let (values, unit) = (&probes[k].member.values, Response { parameter, adds, factor: 1.0, shape });
            simple(tangents[k][parameter] / unit.rate(values) / if adds { 1.0 } else { values[parameter] }, UNEXPLAINED)
        });
        first.filter(|_| first == second).map(|factor| Response { parameter, adds, factor, shape })
    })
}

pub fn find_stretch(probes: &[Probe; 2]) -> Option<Stretch> {
    let count = probes[0].member.values.len();
    let by_slopes = (0..count).map(|i| vec![i]).chain([(0..count).collect()]).filter_map(|moving| {
        let tangents = [probes[0].tangent(&moving)?, probes[1].tangent(&moving)?];
        let moved = (0..count).filter(|&i| tangents[0][i] != 0.0);
        moved.map(|i| response(i, probes, &tangents)).collect::<Option<Vec<_>>>()
    });
    // A flat density tells nothing by its slopes.
    let as_amounts = (1..1 << if count > FEW_PARAMETERS { 0 } else { count }).map(|set: usize| {
        let amount = |parameter: usize| Response { parameter, adds: false, factor: 1.0, shape: None };
        (0..count).filter(|i| set >> i & 1 == 1).map(amount).collect::<Vec<_>>()
    });
    let mut candidates = by_slopes.chain(as_amounts).filter(|own| !own.is_empty()).map(Stretch);
    candidates.find(|stretch| probes.iter().all(|probe| probe.obeys(stretch)))
}

/// `end_of` gives the end of a member's support on the side in question.
pub fn find_edge(probes: &[Probe; 2], end_of: &dyn Fn(&Member<f64>) -> Option<f64>) -> Option<Edge> {
    let (member, ends) = (&probes[0].member, [end_of(&probes[0].member)?, end_of(&probes[1].member)?]);
    let nudged = |i: usize| {
        let mut moved = member.clone();
        moved.set(i, member.values[i] + NUDGE * member.size_of(i) * probes[0].bulk.width().min(1.0));
        Some((moved.values[i], end_of(&moved)?))
    };
    let moved: Vec<(f64, f64)> = (0..member.values.len()).map(nudged).collect::<Option<_>>()?;
    [Link::Linear, Link::Power, Link::Exponential].into_iter().find_map(|link| {
        let term = |(i, &(value, end)): (usize, &(f64, f64))| {
            let rise = link.of_log_amount(end) - link.of_log_amount(ends[0]);
            let factor = rise / (link.of_parameter(value) - link.of_parameter(member.values[i]));
            let is_defined = link != Link::Power || member.family.axes[i].range().0 >= 0.0;
            is_defined.then(|| (i, simple(factor, SAME.sqrt()).unwrap_or(factor)))
        };
        let followed = moved.iter().enumerate().filter(|(_, own)| (own.1 - ends[0]).abs() > NUDGE * SAME);
        let mut edge = Edge { link, constant: 0.0, terms: followed.map(term).collect::<Option<_>>()? };
        let constant = link.of_log_amount(ends[0]) - edge.sum(&member.values, None);
        let size = if link == Link::Linear { ends[0].exp() } else { 1.0 };
        edge.constant = if constant.abs() < NUDGE * SAME * size { 0.0 } else { constant };
        ((edge.at(&probes[1].member.values) - ends[1]).abs() < SAME).then_some(edge)
    })
}

/// Blanks the density wherever the distribution function says that the support has ended on this side.
pub fn blank_beyond_support(member: &Member<f64>, side: Side, y: &[f64], logs: &mut [f64]) {
    let mut rest = vec![0.0; y.len()];
    member.fill(Quantity::Tail(side.other()), &Sizes::NONE, y, &mut rest);
    logs.iter_mut().zip(rest).filter(|(_, rest)| !(*rest < 0.0)).for_each(|(log, _)| *log = f64::NEG_INFINITY);
}
