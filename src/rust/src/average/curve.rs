//! The curve that averages over the thresholds.

use super::body::{bands, Band};
use super::credibility::{credibility, HEIRS};
use super::excesses::Excesses;
use super::ladder::{Cut, Ladder};
use super::masses::{masses, Masses};
use super::prior::Prior;
use super::steps::{atom_shares, settle, Settlement, Steps};
use super::tail::Tail;
use super::unseen::{unseen, Unseen};
use crate::data::{atoms, ties, Sample};
use crate::runtime::Control;
use crate::special::sort_by_number;

/// What a tail needs: with the package's prior, and with the user's index.
const LEAST: Needs = Needs { losses: 10.0, distinct: 6, bands: 3 };
const LEAST_WITH_INDEX: Needs = Needs { losses: 3.0, distinct: 1, bands: 2 };

struct Needs {
    losses: f64,
    distinct: usize,
    bands: usize,
}

pub struct Average {
    /// From the bottom up, as are the tails.
    pub bands: Vec<Band>,
    pub settlements: Vec<Settlement>,
    pub tails: Vec<Tail>,
    pub unseen: Vec<Unseen>,
    /// The amount above which no loss was recorded.
    pub ceiling: f64,
    pub losses: f64,
}

pub enum Refusal {
    TooFew {
        losses: f64,
        distinct: usize,
    },
    /// So many bands overlap that they tell only this many ranges apart.
    Overlapping {
        ranges: usize,
    },
    /// The truncation points leave next to no loss at risk.
    Undetermined,
}

/// One family between two amounts, with its probability per recorded loss.
pub struct Part {
    pub family: &'static str,
    pub values: Vec<f64>,
    pub support: (f64, f64),
    pub weight: f64,
}

/// The ranges that hold no end of an interval and lie in all the intervals that they meet. Only they can get mass.
fn innermost_ranges(sample: &Sample) -> usize {
    let mut ends: Vec<(f64, bool)> =
        sample.intervals.iter().flat_map(|bin| [(bin.range.0, true), (bin.range.1, false)]).collect();
    ends.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    ends.windows(2).filter(|pair| pair[0].1 && !pair[1].1).count()
}

fn check_size(sample: &Sample, atoms: &[(f64, f64)], prior: Prior) -> Result<(), Refusal> {
    let (needs, exact) = (if matches!(prior, Prior::Insured) { LEAST } else { LEAST_WITH_INDEX }, sample.exact());
    let on_atom = |&(y, share): &(f64, f64)| {
        let (from, to) = exact.span((y - ties::ROUNDING_NOISE, y + ties::ROUNDING_NOISE), true);
        share * exact.weights[from..to].iter().sum::<f64>()
    };
    let censored: f64 = sample.intervals.iter().filter(|bin| bin.range.1.is_infinite()).map(|bin| bin.weight).sum();
    let losses = sample.total - censored - atoms.iter().map(on_atom).sum::<f64>();
    let distinct = ties::runs(&exact.y).take(needs.distinct + atoms.len()).count().saturating_sub(atoms.len());
    let ranges = if sample.is_grouped() { innermost_ranges(sample) } else { 0 };
    let is_varied =
        distinct >= needs.distinct || ranges >= needs.bands || (ranges > 0 && distinct + ranges >= LEAST.distinct);
    if losses * (1.0 + 1e-9) >= needs.losses && is_varied {
        return Ok(());
    }
    match ranges > 0 && !is_varied && sample.intervals.len() > needs.bands {
        true => Err(Refusal::Overlapping { ranges }),
        false => Err(Refusal::TooFew { losses, distinct: ties::runs(&exact.y).count() + ranges }),
    }
}

/// The tails that keep any weight, with their cuts. A higher threshold is fitted only once it has some.
fn weighted_tails(sample: &Sample, ladder: &Ladder, prior: Prior, control: &Control) -> Vec<(Cut, Tail)> {
    let (steps, (start, ceiling)) = (ladder.steps, sample.window());
    let whole = if start.is_finite() { start } else { steps.ends().0 };
    let mut rungs = ladder.rungs(sample.total, (!matches!(prior, Prior::Insured)).then_some(whole));
    let fit = |cut: Cut| {
        // A smallest loss that serves as the threshold says nothing of the index.
        let told =
            if cut.rank == steps.losses() && !start.is_finite() { Cut { rank: cut.rank - 1.0, ..cut } } else { cut };
        let tail =
            Tail::new(&Excesses::new(sample, steps, told), prior, sample.unit.amount(cut.y), steps.mass_to(cut.rank));
        let kept = credibility(&tail, cut, ladder, sample.unit, sample.unit.amount(ceiling));
        (tail, kept)
    };
    let mut fitted =
        control.map(rungs.len(), true, |i| (rungs[i].1 > 0.0 && !control.stopped()).then(|| fit(rungs[i].0)));
    let mut found = Vec::new();
    for i in (0..rungs.len()).take_while(|_| !control.stopped()) {
        let (cut, weight) = rungs[i];
        if !(weight > 0.0) {
            continue;
        }
        let (tail, kept) = fitted[i].take().unwrap_or_else(|| fit(cut));
        let heirs = HEIRS.min(rungs.len() - 1 - i);
        let kept = if heirs == 0 { 1.0 } else { kept };
        rungs[i + 1..][..heirs].iter_mut().for_each(|heir| heir.1 += weight * (1.0 - kept) / heirs as f64);
        found.extend((kept > 0.0).then_some((cut, Tail { weight: weight * kept, ..tail })));
    }
    found
}

impl Average {
    pub fn new(sample: &Sample, prior: Prior, control: &Control) -> Result<Self, Refusal> {
        let mut atoms = if sample.is_grouped() { Vec::new() } else { atom_shares(sample) };
        if check_size(sample, &atoms, prior).is_err() {
            atoms.clear();
            check_size(sample, &atoms, prior)?;
        }
        let mut masses: Masses = masses(sample, control);
        let settlements = settle(&mut masses, &atoms, sample);
        let steps = Steps::new(masses);
        (steps.losses() > 0.0).then_some(()).ok_or(Refusal::Undetermined)?;
        // Only limits and deductibles need to know which of their losses are on atoms.
        let has_terms = sample.is_stratified() || !sample.intervals.is_empty();
        let others = (has_terms && !atoms.is_empty()).then(|| atoms::part_shares(sample, &atoms).others);
        let ladder = Ladder::new(sample, &steps);
        let (cuts, mut tails): (Vec<Cut>, Vec<Tail>) =
            weighted_tails(others.as_ref().unwrap_or(sample), &ladder, prior, control).into_iter().unzip();
        (!tails.is_empty()).then_some(()).ok_or(Refusal::Undetermined)?;
        let (ranks, bands): (Vec<f64>, Vec<Band>) =
            bands(sample, &steps, &ladder.band_ends(&cuts), control).into_iter().unzip();
        tails.iter_mut().zip(cuts).for_each(|(tail, cut)| tail.bands = ranks.partition_point(|rank| *rank >= cut.rank));
        let ceiling = sample.unit.amount(sample.window().1);
        let beyond = |x: f64| tails.iter().map(|own| own.weight * own.probability * own.log_survival(x).exp()).sum();
        let is_open = matches!(prior, Prior::Insured) && ceiling.is_infinite();
        let unseen = unseen(sample, is_open.then_some(&beyond));
        let found = Self { bands, settlements, tails, unseen, ceiling, losses: sample.total };
        let is_sound = |part: &Part| {
            part.weight > 0.0 && part.weight.is_normal() && part.values.iter().all(|value| value.is_finite())
        };
        let has_posteriors = found.tails.iter().all(|tail| !tail.posterior.is_empty() && tail.index.is_normal());
        (has_posteriors && found.parts().iter().all(is_sound)).then_some(found).ok_or(Refusal::Undetermined)
    }

    /// Each band with its probability in the average.
    fn weighted_bands(&self) -> impl Iterator<Item = (f64, &Band)> {
        let share = |i: usize| self.tails.iter().filter(|tail| i < tail.bands).map(|tail| tail.weight).sum::<f64>();
        self.bands
            .iter()
            .enumerate()
            .map(move |(i, band)| (share(i) * band.probability, band))
            .filter(|own| own.0 > 0.0)
    }

    /// All but the atoms.
    pub fn parts(&self) -> Vec<Part> {
        let band = |(weight, band): (f64, &Band)| {
            let family = if band.exponent >= 0.0 { "power" } else { "pareto1" };
            Part { family, values: vec![band.exponent.abs().max(1e-9)], support: band.ends, weight }
        };
        let tail = |tail: &Tail| {
            let Tail { threshold, index, curvature, .. } = *tail;
            let (family, values) = match curvature < 1.0 {
                true => ("gpd", vec![threshold / index, (1.0 - curvature) / index]),
                false => ("weibull", vec![curvature, threshold * (curvature / index).powf(curvature.recip())]),
            };
            let weight = tail.weight * tail.probability / tail.share_to(self.ceiling);
            Part { family, values, support: (threshold, f64::INFINITY), weight }
        };
        self.weighted_bands()
            .filter(|own| own.1.ends.0 < own.1.ends.1)
            .map(band)
            .chain(self.tails.iter().map(tail))
            .collect()
    }

    /// The settlements, and the bands that lie on one tie.
    pub fn atoms(&self) -> Vec<Settlement> {
        let tied = self.weighted_bands().filter(|own| own.1.ends.0 == own.1.ends.1);
        let atom =
            |(probability, band): (f64, &Band)| Settlement { amount: band.ends.1, probability, losses: band.events };
        let mut atoms: Vec<Settlement> = tied.map(atom).chain(self.settlements.iter().copied()).collect();
        sort_by_number(&mut atoms, |own| own.amount);
        atoms.dedup_by(|next, kept| {
            let is_same = next.amount <= kept.amount * (1.0 + 1e-12);
            if is_same {
                (kept.probability, kept.losses) = (kept.probability + next.probability, kept.losses + next.losses);
            }
            is_same
        });
        atoms
    }
}
