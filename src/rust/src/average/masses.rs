//! The losses' distribution without a model, helped by a fitted lognormal where the data alone are too thin.

use crate::composite::{Composite, Family, Model, Range};
use crate::data::{empirical, Prepared, Sample, Weighted};
use crate::runtime::Control;
use crate::search::{self, Chart, Effort, Problem};

/// Where fewer losses than this are at risk, and more enter later, the lognormal makes up the number. One loss then
/// moves the curve by a few percent, not by half.
const LEAST_AT_RISK: f64 = 30.0;
/// It adds no more than this many losses in all, so its word is good to a factor of two and no better.
const MOST_BORROWED: f64 = 4.0;
/// With fewer at risk one loss could end the curve.
const FEWEST_AT_RISK: f64 = 2.0;
/// A borrowed loss stands for at most this width in logs, in at most this many parts.
const BORROWED_WIDTH: f64 = 0.1;
const MOST_PARTS: f64 = 32.0;
/// How far below the rest a range from zero is followed, in logs.
const DEPTH: f64 = 8.0;

/// Points in order, each with its probability and the losses that it stands for.
#[derive(Default)]
pub struct Masses {
    pub y: Vec<f64>,
    pub mass: Vec<f64>,
    pub losses: Vec<f64>,
    /// Those of the losses that are exact: neither grouped nor borrowed.
    pub exact: Vec<f64>,
}

impl Masses {
    fn push(&mut self, y: f64, mass: f64, losses: f64, exact: f64) {
        self.y.push(y);
        self.mass.push(mass);
        self.losses.push(losses);
        self.exact.push(exact);
    }
}

fn lognormal(sample: &Sample, control: &Control) -> Option<Composite<f64>> {
    let (model, data) = (Model::new(vec![Family::named("lnorm")?], Vec::new()), &Prepared::new(sample.copied()));
    let chart = Chart::new(Problem { model: &model, data, tuning: 0.0, fixed: vec![None; 2], control });
    chart.composite(&search::optima(&chart, Effort::GLOBAL, &[]).first()?.u)
}

pub fn masses(sample: &Sample, control: &Control) -> Masses {
    if sample.is_grouped() {
        let spread = lognormal(sample, control).map(|pilot| {
            let seen = pilot.log_probability(sample.window());
            empirical::spread_masses(sample, |range| {
                ((pilot.log_probability(range) - seen).exp(), 0.5 * (range.0 + range.1))
            })
        });
        return counted(sample, spread.unwrap_or_else(|| empirical::spread_masses(sample, empirical::evenly)));
    }
    if !sample.is_stratified() && sample.intervals.is_empty() {
        let Weighted { y, weights } = sample.exact().clone();
        let mass = weights.iter().map(|weight| weight / sample.total).collect();
        return Masses { y, mass, losses: weights.clone(), exact: weights };
    }
    let ceiling = sample.window().1;
    match sample.strata.iter().all(|stratum| stratum.window.range.1 == ceiling) {
        true => product_limit(sample, control),
        false => counted(sample, empirical::masses(sample)),
    }
}

/// An estimate with the losses of each point. Those of a closed interval are shared as its mass is.
fn counted(sample: &Sample, masses: Weighted) -> Masses {
    let closed = sample.intervals.iter().filter(|bin| bin.range.1.is_finite());
    let spans: Vec<_> = closed.map(|bin| (masses.span(bin.range, false), bin.weight)).collect();
    let per_mass = empirical::per_mass(&spans, &empirical::onward(masses.weights.iter().copied()));
    let (mut exact, mut found) = (sample.exact().pairs().peekable(), Masses::default());
    for ((y, mass), per_mass) in masses.pairs().zip(per_mass) {
        let own: f64 = std::iter::from_fn(|| exact.next_if(|loss| loss.0 <= y)).map(|loss| loss.1).sum();
        found.push(y, mass, own + if y.is_finite() { per_mass.max(0.0) * mass } else { 0.0 }, own);
    }
    found
}

/// A range between two amounts at which something happens, with the exact losses at its end.
struct Stretch {
    range: Range,
    at_risk: f64,
    /// The losses that come at risk only later.
    to_come: f64,
    losses: f64,
}

fn stretches(sample: &Sample) -> Vec<Stretch> {
    // At one amount, entries come first, then losses, and then the censored leave.
    let entries = sample.strata.iter().map(|stratum| (stratum.window.range.0, 0, stratum.window.weight));
    let losses = sample.exact().pairs().map(|(y, weight)| (y, 1, weight));
    let mut changes: Vec<_> =
        entries.chain(losses).chain(sample.intervals.iter().map(|bin| (bin.range.0, 2, bin.weight))).collect();
    changes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let last_entry = sample.strata.iter().fold(f64::NEG_INFINITY, |last, stratum| last.max(stratum.window.range.0));
    let (mut from, mut at_risk, mut to_come) = (changes[0].0, 0.0f64, sample.total);
    let stretch = |&(y, kind, weight): &(f64, u8, f64)| {
        let range = (std::mem::replace(&mut from, y), y);
        let losses = if kind == 1 { weight } else { 0.0 };
        let is_entering = range.0 < last_entry;
        let found =
            Stretch { range, at_risk: at_risk.max(losses), to_come: if is_entering { to_come } else { 0.0 }, losses };
        at_risk += if kind == 0 { weight } else { -weight };
        to_come -= if kind == 0 { weight } else { 0.0 };
        found
    };
    changes.iter().map(stretch).filter(|own| own.range.0 < own.range.1 || own.losses > 0.0).collect()
}

fn product_limit(sample: &Sample, control: &Control) -> Masses {
    let stretches = stretches(sample);
    let short_of = |wanted: f64, own: &Stretch| (wanted - own.at_risk).min(own.to_come).max(0.0);
    let thin = || stretches.iter().filter(|own| short_of(LEAST_AT_RISK, own) > 0.0);
    let pilot = thin().next().and_then(|_| lognormal(sample, control));
    let hazard = |(from, to): Range| {
        let beyond = |pilot: &Composite<f64>, y: f64| pilot.log_probability((y, sample.window().1));
        pilot
            .as_ref()
            .map(|pilot| beyond(pilot, from) - beyond(pilot, to))
            .filter(|own| own.is_finite())
            .map_or(0.0, f64::abs)
    };
    let borrowed: f64 = thin().map(|own| short_of(LEAST_AT_RISK, own) * hazard(own.range)).sum();
    let wanted = (LEAST_AT_RISK * (MOST_BORROWED / borrowed).min(1.0)).max(FEWEST_AT_RISK);
    let (mut survival, mut found) = (1.0, Masses::default());
    for own in &stretches {
        let ((from, to), added) = (own.range, short_of(wanted, own));
        let start = from.max(to - DEPTH);
        let parts = if added > 0.0 { ((to - start) / BORROWED_WIDTH).ceil().min(MOST_PARTS) } else { 0.0 };
        for part in 0..parts as usize {
            let edge = |i: usize| start + (to - start) * i as f64 / parts;
            let losses = added * hazard((if part == 0 { from } else { edge(part) }, edge(part + 1)));
            let mass = -survival * (-losses / (own.at_risk + added)).exp_m1();
            found.push(0.5 * (edge(part) + edge(part + 1)), mass, (own.at_risk + added) * mass / survival, 0.0);
            survival -= mass;
        }
        if own.losses > 0.0 {
            // Nor may a tie of all that are at risk end it.
            let added = added.max(short_of(own.losses + FEWEST_AT_RISK - 1.0, own));
            let mass = survival * own.losses / (own.at_risk + added);
            found.push(to, mass, own.losses, own.losses);
            survival -= mass;
        }
    }
    if stretches.last().is_some_and(|own| own.losses < own.at_risk * (1.0 - 1e-9)) {
        found.push(f64::INFINITY, survival, 0.0, 0.0);
    }
    found
}
