//! How layers divide each loss, and each year, between the reinsurers and the cedant.

use crate::loss::Ramp;
use crate::special::lanes;

/// Shares that miss 100% by less than this total 100%. Edges that differ by this share are one edge.
const ROUNDING: f64 = 1e-12;

#[derive(Clone, Copy)]
pub struct Layer {
    pub attachment: f64,
    pub limit: f64,
    pub aggregate_deductible: f64,
    pub aggregate_limit: f64,
    /// The share that is placed.
    pub share: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Party {
    Ceded,
    Net,
}

pub const PARTIES: [Party; 2] = [Party::Ceded, Party::Net];

/// From this size up, this share of each further unit of a loss is ceded.
pub struct Turn {
    pub loss: f64,
    pub placed: f64,
}

/// The part of each loss between two neighbouring edges of layers.
pub struct Band {
    pub from: f64,
    pub width: f64,
    /// The share of it that some layer takes, before aggregate terms.
    pub placed: f64,
}

pub struct Tower {
    pub layers: Vec<Layer>,
    /// From zero up. The last has no end.
    pub bands: Vec<Band>,
    /// The bands of each layer.
    spans: Vec<std::ops::Range<usize>>,
}

impl Layer {
    pub fn has_aggregate_terms(&self) -> bool {
        self.aggregate_deductible > 0.0 || self.aggregate_limit.is_finite()
    }

    /// What it pays of a total in the layer, and what its aggregate terms leave with the cedant.
    fn split(&self, total: f64) -> [f64; 2] {
        let excess = (total - self.aggregate_deductible).max(0.0);
        let kept = total.min(self.aggregate_deductible) + (excess - self.aggregate_limit).max(0.0);
        [excess.min(self.aggregate_limit), kept]
    }

    /// The same, and its aggregate terms are used up by as much.
    #[inline]
    pub fn erode(&mut self, total: f64) -> [f64; 2] {
        let [paid, kept] = self.split(total);
        self.aggregate_deductible = (self.aggregate_deductible - total).max(0.0);
        self.aggregate_limit -= paid;
        [paid, kept]
    }
}

impl Band {
    /// The sum of the losses' parts in it. Four running sums keep the processor busy.
    #[inline]
    pub fn total_of(&self, losses: &[f64]) -> f64 {
        let part = |loss: &f64| lanes::limit(loss - self.from, 0.0, self.width);
        let (fours, mut sums) = (losses.chunks_exact(4), [0.0; 4]);
        let rest: f64 = fours.remainder().iter().map(part).sum();
        fours.for_each(|four| sums.iter_mut().zip(four).for_each(|(sum, loss)| *sum += part(loss)));
        rest + sums.iter().sum::<f64>()
    }
}

impl Party {
    /// Of an amount of which this share is placed.
    pub fn share_of(self, placed: f64) -> f64 {
        match self {
            Self::Ceded => placed,
            Self::Net => 1.0 - placed,
        }
    }
}

/// A sum of shares, without the rounding that would leave a trace of a loss to one party.
fn rounded(placed: f64) -> f64 {
    match placed {
        ..ROUNDING => 0.0,
        _ if placed > 1.0 - ROUNDING => 1.0,
        _ => placed,
    }
}

impl Tower {
    pub fn new(layers: Vec<Layer>) -> Self {
        let ends = layers.iter().flat_map(|layer| [layer.attachment, layer.attachment + layer.limit]);
        let mut edges: Vec<f64> = ends.chain([0.0, f64::INFINITY]).collect();
        edges.sort_by(f64::total_cmp);
        edges.dedup_by(|next, kept| *next <= *kept * (1.0 + ROUNDING));
        let place = |x: f64| edges.partition_point(|edge| *edge <= x) - 1;
        let spans: Vec<_> = layers.iter().map(|own| place(own.attachment)..place(own.attachment + own.limit)).collect();
        let band = |i: usize| {
            let over = layers.iter().zip(&spans).filter(|(_, span)| span.contains(&i));
            let placed = rounded(over.map(|(layer, _)| layer.share).sum());
            Band { from: edges[i], width: edges[i + 1] - edges[i], placed }
        };
        Self { bands: (0..edges.len() - 1).map(band).collect(), layers, spans }
    }

    /// The tower as the only loss of a year meets it, which has no aggregate terms left.
    pub fn for_one_loss(&self) -> Self {
        let alone = |layer: &Layer| Layer {
            attachment: layer.attachment + layer.aggregate_deductible,
            limit: (layer.limit - layer.aggregate_deductible).min(layer.aggregate_limit),
            aggregate_deductible: 0.0,
            aggregate_limit: f64::INFINITY,
            share: layer.share,
        };
        Self::new(self.layers.iter().map(alone).filter(|layer| layer.limit > 0.0).collect())
    }

    /// A party's part of each loss, before aggregate terms.
    pub fn ramps(&self, party: Party) -> Vec<Ramp> {
        let mut ramps: Vec<Ramp> = Vec::new();
        for run in self.bands.chunk_by(|a, b| a.placed == b.placed).filter(|run| party.share_of(run[0].placed) > 0.0) {
            let (slope, base) = (party.share_of(run[0].placed), ramps.last().map_or(0.0, |ramp| ramp.top));
            let top = base + slope * run.iter().map(|band| band.width).sum::<f64>();
            ramps.push(Ramp { weight: 1.0, slope, offset: slope * run[0].from - base, base, top });
        }
        ramps
    }

    /// The most that a party can bear in a year.
    pub fn most(&self, party: Party) -> f64 {
        let is_ever_kept = self.bands.iter().any(|band| band.placed < 1.0);
        let own = |layer: &Layer| match party {
            Party::Ceded => layer.share * layer.aggregate_limit,
            Party::Net if is_ever_kept || layer.aggregate_limit.is_finite() => f64::INFINITY,
            Party::Net => layer.share * layer.aggregate_deductible,
        };
        self.layers.iter().map(own).sum()
    }

    /// How one more loss would be divided, in a year that has these totals in the bands so far.
    pub fn turns_after(&self, totals: &[f64], turns: &mut Vec<Turn>) {
        turns.clear();
        for (layer, span) in self.layers.iter().zip(&self.spans) {
            let unspent = layer.aggregate_deductible - totals[span.clone()].iter().sum::<f64>();
            let (from, to) = (unspent.max(0.0), layer.limit.min(unspent + layer.aggregate_limit));
            if from < to {
                turns.push(Turn { loss: layer.attachment + from, placed: layer.share });
                turns.extend(to.is_finite().then_some(Turn { loss: layer.attachment + to, placed: -layer.share }));
            }
        }
        turns.sort_by(|a, b| a.loss.total_cmp(&b.loss));
        let mut placed = 0.0;
        for turn in turns {
            placed += turn.placed;
            turn.placed = rounded(placed);
        }
    }

    /// The ceded and the net of a year with these totals in the bands. Neither is a difference, so a huge loss to one
    /// costs the other no digits.
    pub fn divide(&self, totals: &[f64]) -> [f64; 2] {
        self.divide_by(totals, |i, total| self.layers[i].split(total))
    }

    /// The same, where `split` tells what each layer pays and leaves of its total.
    pub fn divide_by(&self, totals: &[f64], mut split: impl FnMut(usize, f64) -> [f64; 2]) -> [f64; 2] {
        let mut net: f64 = self.bands.iter().zip(totals).map(|(band, total)| (1.0 - band.placed) * total).sum();
        let mut ceded = 0.0;
        for (i, (layer, span)) in self.layers.iter().zip(&self.spans).enumerate() {
            let [paid, kept] = split(i, totals[span.clone()].iter().sum());
            ceded += layer.share * paid;
            net += layer.share * kept;
        }
        [ceded, net]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tower() -> Tower {
        let plain = Layer {
            attachment: 10.0,
            limit: 10.0,
            aggregate_deductible: 0.0,
            aggregate_limit: f64::INFINITY,
            share: 1.0,
        };
        let termed =
            Layer { attachment: 30.0, limit: 20.0, aggregate_deductible: 5.0, aggregate_limit: 40.0, share: 0.5 };
        Tower::new(vec![termed, plain])
    }

    #[test]
    fn a_year_is_divided_by_shares_and_aggregate_terms() {
        // Three losses of 60.
        assert_eq!(tower().divide(&[30.0, 30.0, 30.0, 60.0, 30.0]), [50.0, 130.0]);
        assert_eq!([Party::Ceded, Party::Net].map(|party| tower().most(party)), [f64::INFINITY; 2]);
    }

    #[test]
    fn the_ramps_divide_one_loss_as_the_year_of_it_alone_is_divided() {
        let tower = tower();
        for loss in [3.0f64, 15.0, 25.0, 33.0, 44.0, 90.0] {
            let totals: Vec<f64> = tower.bands.iter().map(|band| (loss - band.from).clamp(0.0, band.width)).collect();
            let paid = |party: Party| -> f64 {
                let ramps = tower.for_one_loss().ramps(party);
                ramps.iter().map(|ramp| ramp.pays(loss).clamp(ramp.base, ramp.top) - ramp.base).sum()
            };
            assert_eq!([Party::Ceded, Party::Net].map(paid), tower.divide(&totals));
        }
    }
}
