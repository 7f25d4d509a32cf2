//! Forecasts of listings whose losses stand at the exact quantiles of a Pareto.

use super::{Forecast, Listed, Listing, Year};
use crate::loss::{Knots, Loss, Polyline};
use crate::scenarios::{Node, Scenario, Scenarios, Source, SCENARIOS};
use crate::special::{assert_close, Side};

/// Paretos above 1, whose index has this relative error.
fn paretos(index: f64, error: f64) -> Scenarios {
    let knots = Knots::new((0..120).map(|knot| (0.25 * f64::from(knot)).exp()).collect());
    let scenario = |i: usize| {
        let own = index * (error * Node(i).normal(Source::Index)).exp();
        Scenario::new(Polyline::new(&knots, knots.logs.iter().map(|log| -own * log)))
    };
    Scenarios { all: (0..SCENARIOS).map(scenario).collect(), losses: 1000.0 }
}

/// Each year is its threshold and its index, and has `rate` losses above 1.
fn listing(rate: f64, years: impl Iterator<Item = (f64, f64)> + Clone) -> Listing {
    let losses = years.clone().enumerate().flat_map(|(year, (threshold, index))| {
        let expected = rate * threshold.powf(-index);
        (0..500).map(move |i| Listed {
            year,
            amount: threshold * ((f64::from(i) + 0.5) / 500.0).powf(-1.0 / index),
            threshold,
            weight: expected / 500.0,
            is_censored: false,
        })
    });
    let years = years.map(|(threshold, _)| Year { exposure: 1.0, threshold }).collect();
    Listing { years, losses: losses.collect(), fall_in_year: 1.0 }
}

fn falling_thresholds() -> impl Iterator<Item = (f64, f64)> + Clone {
    (0..10).rev().map(|age| (1.1f64.powi(age), 1.5))
}

fn survival(loss: &Polyline, amount: f64) -> f64 {
    loss.log_tail(amount, Side::Upper).exp()
}

#[test]
fn thresholds_that_move_are_not_taken_for_drift() {
    for (drift, tolerance) in [(false, 1e-9), (true, 3e-3)] {
        let found = Forecast::new(listing(1e5, falling_thresholds()), paretos(1.5, 0.0), drift);
        assert_close(found.frequency, 1e5, tolerance);
        assert_close(survival(&found.curve, 50.0), 50f64.powf(-1.5), tolerance);
        assert_close(found.shares[0], 1.1f64.powf(-9.0 * 1.5), 1e-9);
    }
}

#[test]
fn sizes_that_drift_are_followed_and_the_far_index_is_kept() {
    let years = (0..11).map(|year| (1.0, 1.5 * 0.98f64.powi(year - 5)));
    let found = Forecast::new(listing(1e4, years), paretos(1.5, 0.0), true);
    assert_close(found.frequency, 1e4, 3e-3);
    assert_close(survival(&found.curve, 4.0), 4f64.powf(-1.5 * 0.98f64.powi(6)), 0.02);
    assert_close(survival(&found.curve, 1e3) / survival(&found.curve, 1e2), 10f64.powf(-1.5), 1e-9);
}

#[test]
fn the_curve_is_the_scenarios_mixture_and_then_has_their_median_index() {
    let found = Forecast::new(listing(100.0, falling_thresholds()), paretos(1.5, 0.2), true);
    let all = found.next_year.scenarios(paretos(1.5, 0.2)).all;
    let amount = 3f64.exp();
    let mixed = all.iter().map(|own| own.rate * survival(&own.loss, amount)).sum::<f64>() / SCENARIOS as f64;
    assert_close(survival(&found.curve, amount), mixed, 1e-12);
    assert_close((survival(&found.curve, 1e9) / survival(&found.curve, 1e10)).log10(), 1.5, 2e-3);
}

/// Nearly all the years count losses above 4, so uncertainty in the curve below that must not reach their number.
#[test]
fn the_count_is_surest_where_it_was_seen() {
    let mut seen = listing(1e6, (0..10).map(|year| (if year < 9 { 4.0 } else { 1.0 }, 1.5)));
    seen.years[9].exposure = 1e-6;
    seen.losses.retain(|loss| loss.year < 9);
    let found = Forecast::new(seen, paretos(1.5, 0.1), false);
    for own in found.next_year.scenarios(paretos(1.5, 0.1)).all {
        assert_close(own.rate * survival(&own.loss, 4.0), survival(&found.curve, 4.0), 0.01);
    }
}
