//! How next year may differ from the pooled past, and the scenarios and the curve that follow.

use super::filter::{steady_rate, Tally};
use super::listing::{hazard_before, Listing};
use super::outlook::{Outlook, Prior, COUNT_PRIOR, HAZARD_PRIOR};
use super::spread::Spread;
use crate::loss::{Loss, Polyline};
use crate::scenarios::{central_interval, Node, Scenario, Scenarios, Source};
use crate::special::Side;

/// The prior odds that index and exposure explain all, so that neither the count nor the sizes drift. A few years
/// cannot rule out a slight drift, so lower odds widen a steady book's intervals. Higher ones lag behind a slow trend.
const STEADY_ODDS: f64 = 2.0;
/// The sizes drift within this much cumulative hazard, so among all but the largest 5% of the losses. Those further out
/// move with the last of them, and keep the pooled tail index, of which single years say nothing.
const LONGEST_STRETCH: f64 = 3.0;
/// In a small listing the stretch ends sooner, to leave about this many losses beyond it.
const LEFT_BEYOND: f64 = 10.0;
/// The stretch starts at the latest years' threshold, as the count already tells what happens below it. Each year
/// counts this much less than the next towards that threshold.
const FADING: f64 = 0.5;
/// The curve is the scenarios' mixture down to this survival, over the number of losses. Further out the mixture is
/// only its heaviest scenario, which may have no mean.
const LAST_MIXED: f64 = 0.01;

/// All that a forecast adds to the scenarios of its pooled average.
#[derive(Clone)]
pub struct NextYear {
    /// The log of the expected count, up to a constant.
    pub rate: Spread,
    /// The log of the factor on the hazard.
    pub hazard: Spread,
    /// The cumulative hazards between which that factor holds.
    pub stretch: (f64, f64),
    /// The squared coefficient of variation of the year's own shock to the count.
    pub shock: f64,
    /// The listing without its losses.
    pub history: Listing,
}

pub struct Forecast {
    pub next_year: NextYear,
    pub curve: Polyline,
    pub frequency: f64,
    /// Its 95% interval.
    pub frequency_ends: (f64, f64),
    /// What it would be without drift.
    pub steady_frequency: f64,
    /// The part of the pooled curve that each year would have listed.
    pub shares: Vec<f64>,
    /// The variance of the expected count over its square.
    pub frequency_variance: f64,
    /// An amount at the end of the stretch, and the factor by which drift in size moves the chance of exceeding it.
    pub size_drift: (f64, f64),
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

/// The distribution of a loss drawn from all the scenarios' losses.
fn mixture(scenarios: &Scenarios) -> Polyline {
    let (all, knots) = (&scenarios.all, &scenarios.all[0].loss.knots);
    let total: f64 = all.iter().map(|own| own.rate).sum();
    let mixed =
        |knot: usize| (all.iter().map(|own| own.rate * own.loss.log_survival[knot].exp()).sum::<f64>() / total).ln();
    let median_fall = |knot: usize| {
        let mut falls: Vec<f64> =
            all.iter().map(|own| own.loss.log_survival[knot - 1] - own.loss.log_survival[knot]).collect();
        *falls.select_nth_unstable_by(all.len() / 2, f64::total_cmp).1
    };
    let last_mixed = (LAST_MIXED / scenarios.losses).ln();
    let onward = (1..knots.amounts.len()).scan((0.0f64, 0.0), |(mixed_before, curve), knot| {
        let fall = *mixed_before - mixed(knot);
        // The cell in which the mixture ends is shared, so that the curve is continuous in the losses.
        let share =
            if *mixed_before > last_mixed { ((*mixed_before - last_mixed) / fall.max(0.0)).min(1.0) } else { 0.0 };
        *curve -= (*mixed_before - last_mixed).clamp(0.0, fall.max(0.0)) + (1.0 - share) * median_fall(knot);
        *mixed_before -= fall;
        Some(*curve)
    });
    Polyline::new(knots, std::iter::once(0.0).chain(onward))
}

fn drifting_stretch(listing: &Listing, pooled: &Polyline, counts: &[Tally]) -> (f64, f64) {
    let covered = listing.years.iter().filter(|year| year.exposure > 0.0);
    let (sum, total) = covered.fold((0.0, 0.0), |(sum, total), year| {
        (FADING * sum + hazard_before(pooled, year.threshold), FADING * total + 1.0)
    });
    let losses: f64 = counts.iter().map(|tally| tally.count).sum();
    (sum / total, sum / total + (losses / LEFT_BEYOND).ln_1p().min(LONGEST_STRETCH))
}

/// The outlook for the count, and the change in the hazard. A book in which one drifts is likelier to drift in both.
fn with_drift(counts: &[Tally], endings: &[Tally]) -> (Outlook, Spread) {
    let both = |tallies: &[Tally], prior: Prior| [prior, prior.without_drift()].map(|own| Outlook::new(tallies, own));
    let count = both(counts, COUNT_PRIOR);
    let hazard = steady_rate(endings).is_normal().then(|| both(endings, HAZARD_PRIOR));
    let support = |[drifting, steady]: &[Outlook; 2]| drifting.log_evidence - steady.log_evidence;
    let log_support = support(&count) + hazard.as_ref().map_or(0.0, support);
    let chance = 1.0 / (1.0 + STEADY_ODDS * (-log_support).exp());
    let change =
        hazard.map_or_else(Spread::nothing, |[drifting, steady]| Spread::of(&drifting.or(chance, &steady).change));
    (count[0].or(chance, &count[1]), change)
}

impl NextYear {
    /// Those of the pooled average, moved to next year. Their rates have a mean of 1.
    pub fn scenarios(&self, pooled: Scenarios) -> Scenarios {
        let moved = |(i, own): (usize, Scenario)| {
            // The count is known above the years' thresholds, so a curve with less there has more losses in all.
            let seen: f64 = self.history.counts(&own.loss).iter().map(|tally| tally.exposure).sum();
            let rate = (self.rate.at_score(Node(i).normal(Source::Rate)) - self.rate.at_score(0.0)).exp() / seen;
            let extra = self.hazard.at_score(Node(i).normal(Source::SeverityDrift)).exp_m1();
            let (from, to) = self.stretch;
            let drifted = own.loss.log_survival.iter().map(|log| log - extra * ((-log).clamp(from, to) - from));
            Scenario { loss: Polyline::new(&own.loss.knots, drifted), rate, shock: self.shock, ..own }
        };
        let mut all: Vec<Scenario> = pooled.all.into_iter().enumerate().map(moved).collect();
        let mean_rate = mean(all.iter().map(|own| own.rate));
        all.iter_mut().for_each(|own| own.rate /= mean_rate);
        Scenarios { all, losses: pooled.losses }
    }
}

impl Forecast {
    /// `pooled` are the scenarios of the average of the listing's losses.
    pub fn new(listing: Listing, pooled: Scenarios, drift: bool) -> Self {
        let pooled_curve = mixture(&pooled);
        let counts = listing.counts(&pooled_curve);
        let stretch = drifting_stretch(&listing, &pooled_curve, &counts);
        let (outlook, hazard) = match drift {
            true => with_drift(&counts, &listing.endings(&pooled_curve, stretch)),
            false => (Outlook::new(&counts, COUNT_PRIOR.without_drift()), Spread::nothing()),
        };
        let next_year = NextYear {
            rate: Spread::of(&outlook.level),
            hazard,
            stretch,
            shock: outlook.shock,
            history: Listing { losses: Vec::new(), ..listing },
        };
        let scenarios = next_year.scenarios(pooled);
        let rate = |i: usize| next_year.rate.at_score(Node(i).normal(Source::Rate)).exp();
        let steady_frequency = steady_rate(&counts);
        let frequency = if drift { mean((0..scenarios.all.len()).map(rate)) } else { steady_frequency };
        let curve = mixture(&scenarios);
        let large = pooled_curve.quantile(-stretch.1, Side::Upper);
        let history = &next_year.history;
        Self {
            frequency,
            frequency_ends: central_interval(scenarios.all.iter().map(|own| frequency * own.rate).collect(), 0.95),
            steady_frequency,
            shares: history.years.iter().map(|year| history.share_listed(year, &pooled_curve)).collect(),
            frequency_variance: mean(scenarios.all.iter().map(|own| (own.rate - 1.0).powi(2))),
            size_drift: (large, (hazard_before(&pooled_curve, large) - hazard_before(&curve, large)).exp()),
            curve,
            next_year,
        }
    }
}
