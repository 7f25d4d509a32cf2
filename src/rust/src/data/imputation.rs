//! What stands in for the density of a censored or grouped loss, in the density power divergence.
//!
//! A range in which no loss is known exactly is a cell, and a loss within one has the cell's mean density. A wider
//! interval is spread over the cells and exact losses in it by the product-limit or Turnbull estimate. Neither step
//! uses the model, or needs the limits of the uncensored losses.

use super::empirical::{self, Span};
use super::{Bin, Sample, Stratum, Weighted};
use crate::composite::Range;

/// Exact losses that would each stand for more inexact ones than this are too few, and their range becomes a cell.
const MOST_STOOD_FOR: f64 = 10.0;

#[derive(Clone, Copy)]
pub struct Segment {
    pub range: Range,
    pub is_cell: bool,
}

/// An interval, as the points of the support that it is spread over.
pub struct Spread {
    pub span: Span,
    pub mass: f64,
    pub weight: f64,
}

pub struct Imputed {
    /// Its intervals are those that lie within one cell.
    pub direct: Stratum,
    pub spread: Vec<Spread>,
}

/// Points of the support that no spread interval divides, with the cell that they lie in, if any.
pub struct Block {
    pub span: Span,
    pub cell: Option<Range>,
}

pub struct Imputation {
    /// The widest window, cut into cells and the stretches between them.
    pub segments: Vec<Segment>,
    pub strata: Vec<Imputed>,
    pub support: Weighted,
    /// In order. They cover the spread intervals.
    pub blocks: Vec<Block>,
}

pub fn overlap(a: Range, b: Range) -> Range {
    (a.0.max(b.0), a.1.min(b.1))
}

/// The place of the segment that holds y.
pub fn segment_at(segments: &[Segment], y: f64) -> usize {
    segments.partition_point(|segment| segment.range.1 < y).min(segments.len() - 1)
}

/// The widest window, cut at every edge.
fn elementary_segments(sample: &Sample) -> Vec<Segment> {
    let window = sample.window();
    let cuts = [vec![window.0], sample.edges(), vec![window.1]].concat();
    // Beyond a mere limit the estimate puts no mass between exact losses, so only the last such range is a cell.
    let covering = |bin: &Bin| {
        let to = cuts.partition_point(|&cut| cut < bin.range.1);
        let from = if bin.range.1 < window.1 { cuts.partition_point(|&cut| cut <= bin.range.0) } else { to };
        ((from - 1, to), 1.0)
    };
    let depths = empirical::scatter(cuts.len() - 1, sample.intervals.iter().map(covering));
    let segment = |(pair, depth): (&[f64], f64)| {
        let (from, to) = sample.exact().span((pair[0], pair[1]), pair[0] == window.0);
        Segment { range: (pair[0], pair[1]), is_cell: depth > 0.0 && from == to }
    };
    cuts.windows(2).zip(depths).map(segment).collect()
}

/// The same losses, with the exact ones in a cell known only to lie in it.
fn coarsened(sample: &Sample, segments: &[Segment]) -> Sample {
    let recode = |stratum: &Stratum| {
        let (mut exact, mut intervals) = (Weighted::default(), stratum.intervals.clone());
        for (y, weight) in stratum.exact.pairs() {
            let segment = segments[segment_at(segments, y)];
            match overlap(segment.range, stratum.window.range) {
                range if segment.is_cell && range.0 < range.1 => intervals.push(Bin { range, weight }),
                _ => exact.push(y, weight),
            }
        }
        Stratum::new(stratum.window.range, exact, intervals)
    };
    Sample::from_strata(sample.unit, sample.strata.iter().map(recode).collect())
}

fn estimate(sample: &Sample, segments: &[Segment]) -> Weighted {
    let in_cell = |range: &Range| segments[segment_at(segments, empirical::inside(*range))].is_cell;
    empirical::masses_within(sample, empirical::elementary_ranges(sample).into_iter().filter(in_cell))
}

/// Makes cells of the segments whose exact losses are too few, and tells whether there were any.
fn mark_overloaded(segments: &mut [Segment], sample: &Sample, support: &Weighted) -> bool {
    let mut loads = vec![(0.0, 0.0); segments.len()];
    sample.exact().pairs().for_each(|(y, weight)| loads[segment_at(segments, y)].0 += weight);
    let imputed = empirical::imputed_counts(sample, support);
    support.y.iter().zip(imputed).for_each(|(&y, count)| loads[segment_at(segments, y)].1 += count);
    let mut any = false;
    for (segment, (exact, imputed)) in segments.iter_mut().zip(loads) {
        if !segment.is_cell && imputed > MOST_STOOD_FOR * exact && exact > 0.0 {
            (segment.is_cell, any) = (true, true);
        }
    }
    any
}

fn blocks(segments: &[Segment], support: &Weighted, strata: &[Imputed]) -> Vec<Block> {
    let spans = || strata.iter().flat_map(|stratum| &stratum.spread).map(|spread| spread.span);
    let depths = empirical::scatter(support.y.len(), spans().map(|span| (span, 1.0)));
    let borders = segments.iter().map(|segment| support.span(segment.range, false).1);
    let mut cuts: Vec<usize> = spans().flat_map(<[usize; 2]>::from).chain(borders).collect();
    cuts.sort_unstable();
    cuts.dedup();
    let block = |pair: &[usize]| {
        let segment = segments[segment_at(segments, support.y[pair[0]])];
        Block { span: (pair[0], pair[1]), cell: segment.is_cell.then_some(segment.range) }
    };
    cuts.windows(2).filter(|pair| depths[pair[0]] > 0.0).map(block).collect()
}

impl Imputation {
    pub fn new(sample: &Sample) -> Self {
        let mut sample = sample.informative();
        let mut segments = elementary_segments(&sample);
        let mut support = estimate(&sample, &segments);
        if mark_overloaded(&mut segments, &sample, &support) {
            sample = coarsened(&sample, &segments);
            support = estimate(&sample, &segments);
        }
        segments.dedup_by(|next, kept| {
            let joins = !next.is_cell && !kept.is_cell;
            kept.range.1 = if joins { next.range.1 } else { kept.range.1 };
            joins
        });
        let onward = empirical::onward(support.weights.iter().copied());
        let impute = |mut direct: Stratum| {
            let mut spread = Vec::new();
            direct.intervals.retain(|bin| {
                let (last, span) = (segments[segment_at(&segments, bin.range.1)], support.span(bin.range, false));
                let mass = onward[span.0] - onward[span.1];
                let is_direct = (last.is_cell && last.range.0 <= bin.range.0) || !(mass > 0.0);
                spread.extend((!is_direct).then_some(Spread { span, mass, weight: bin.weight }));
                is_direct
            });
            Imputed { direct, spread }
        };
        let strata: Vec<Imputed> = sample.strata.iter().cloned().map(impute).collect();
        Self { blocks: blocks(&segments, &support, &strata), segments, strata, support }
    }

    /// The places of the blocks that make up a spread interval.
    pub fn blocks_in(&self, (from, to): Span) -> Span {
        let place = |point: usize| self.blocks.partition_point(|block| block.span.0 < point);
        (place(from), place(to))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Claims;

    fn cells(left: &[f64], right: &[f64], weights: &[f64]) -> Vec<(f64, f64)> {
        let sample = Sample::new(&Claims { left, right, weights, ..Claims::default() });
        let amounts =
            |own: &Segment| (sample.unit.amount(own.range.0).round(), sample.unit.amount(own.range.1).round());
        Imputation::new(&sample).segments.iter().filter(|segment| segment.is_cell).map(amounts).collect()
    }

    #[test]
    fn a_range_is_a_cell_unless_enough_exact_losses_lie_in_it() {
        let open = f64::INFINITY;
        let (left, right) = ([0.0, 2.0, 3.0, 5.0, 7.0], [1.0, 2.0, 3.0, open, 7.0]);
        assert_eq!(cells(&left, &right, &[1.0; 5]), [(0.0, 1.0)]);
        assert_eq!(cells(&left, &right, &[1.0, 1.0, 1.0, 50.0, 1.0]), [(0.0, 1.0), (5.0, open)]);
        assert_eq!(cells(&left[..4], &right[..4], &[1.0; 4]), [(0.0, 1.0), (5.0, open)]);
    }
}
