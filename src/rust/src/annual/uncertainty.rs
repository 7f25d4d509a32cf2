//! A cover's year in each scenario, and over all of them.

use super::count::Count;
use super::cover::Cover;
use super::exact::Year;
use super::grid::Ladder;
use super::payment::Severity;
use super::precision::ROUGH;
use super::price::{reaching, Priced};
use super::result::{settle, tabulate, Figures, Mixture, Shortfall, Table};
use crate::loss::Loss;
use crate::runtime::Control;
use crate::scenarios::Scenarios;

impl Count {
    /// This count in one of the scenarios: at its rate, and with the year's own shock.
    pub fn in_scenario(self, scenarios: &Scenarios, i: usize) -> Self {
        self.thinned(scenarios.all[i].rate).shocked(scenarios.all[i].shock)
    }
}

fn payments<'a>(cover: &Cover, scenarios: &'a Scenarios, i: usize, control: &Control) -> Option<(Count, Severity<'a>)> {
    reaching(cover, cover.count.in_scenario(scenarios, i), &scenarios.all[i].loss, &ROUGH, control)
}

/// Without aggregate terms the expected payment needs no grid.
fn plain_expected(cover: &Cover, scenarios: &Scenarios, i: usize) -> f64 {
    match cover.count.in_scenario(scenarios, i).mean {
        0.0 => 0.0,
        mean => mean * scenarios.all[i].loss.layer_cost(cover.attachment, cover.limit),
    }
}

pub fn expected_in_each(cover: &Cover, scenarios: &Scenarios, control: &Control) -> Vec<f64> {
    // Only the totals at which an aggregate term bites need be served.
    let (deductible, ceiling) = (cover.aggregate_deductible, cover.ceiling());
    let range =
        (if deductible > 0.0 { deductible } else { ceiling }, if ceiling.is_finite() { ceiling } else { deductible });
    let cover = &Cover { reinstatements: Vec::new(), ..*cover };
    let expected = |i: usize| match cover.has_aggregate_terms() {
        true => payments(cover, scenarios, i, control).map_or(0.0, |(count, severity)| {
            settle(cover, &mut Ladder::new(&Year::new(count, &severity), range, control), control).0.expected
        }),
        false => plain_expected(cover, scenarios, i),
    };
    control.steps(scenarios.all.len(), cover.has_aggregate_terms(), expected)
}

/// For each scenario, a figure of its year, such as a quantile, at each of these upper tail probabilities.
pub fn figures_in_each(
    cover: &Cover,
    scenarios: &Scenarios,
    figure: impl Fn(&Table, f64) -> f64 + Sync,
    survivals: &[f64],
    control: &Control,
) -> Vec<Vec<f64>> {
    let of_scenario = |i: usize| {
        let Some((count, severity)) = payments(cover, scenarios, i, control) else { return vec![0.0; survivals.len()] };
        let year = Year::new(count, &severity);
        let mut ladder = Ladder::new(&year, (cover.aggregate_deductible, cover.ceiling()), control);
        let figures = settle(cover, &mut ladder, control).0;
        let table = tabulate(cover, &Mixture::of_one(&ladder), figures, control);
        survivals.iter().map(|&survival| figure(&table, survival)).collect()
    };
    control.steps(scenarios.all.len(), true, of_scenario)
}

/// The year over all the scenarios, and the expected payment in each.
pub fn predictive(cover: &Cover, scenarios: &Scenarios, control: &Control) -> (Priced, Vec<f64>) {
    let count = scenarios.all.len();
    let severities = control.map(count, true, |i| payments(cover, scenarios, i, control).map(|own| (i, own)));
    let severities: Vec<_> = severities.into_iter().flatten().collect();
    let years = control.map(severities.len(), true, |i| Year::new(severities[i].1 .0, &severities[i].1 .1));
    let settled = |i: usize| {
        let mut ladder = Ladder::new(&years[i], (cover.aggregate_deductible, cover.ceiling()), control);
        let figures = settle(cover, &mut ladder, control).0;
        (ladder, figures)
    };
    let (ladders, figures): (Vec<Ladder>, Vec<Figures>) = control.steps(years.len(), true, settled).into_iter().unzip();
    let mut expected = vec![0.0; count];
    if ladders.is_empty() || control.is_cancelled() {
        return (Priced::nothing(), expected);
    }
    for ((i, _), own) in severities.iter().zip(&figures) {
        expected[*i] = if cover.has_aggregate_terms() { own.expected } else { plain_expected(cover, scenarios, *i) };
    }
    let weights: Vec<f64> = severities.iter().map(|own| scenarios.all[own.0].weight).collect();
    let mean = |of: fn(&Figures) -> f64| figures.iter().zip(&weights).map(|(own, weight)| weight * of(own)).sum();
    let mixed = Figures {
        expected: scenarios.mean(&expected),
        reinstated: mean(|own| own.reinstated),
        p_attach: mean(|own| own.p_attach),
        p_exhaust: mean(|own| own.p_exhaust),
    };
    (
        Priced::new(cover, &Mixture { ladders: &ladders, weights: &weights }, mixed, Shortfall::default(), control),
        expected,
    )
}
