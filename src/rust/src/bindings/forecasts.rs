//! A forecast, to and from R's lists.

use super::convert::{answer, Fields, Outcome};
use super::host::controlled;
use super::next_year::{check, read_history};
use super::scenarios::read_scenarios;
use crate::forecast::{Forecast, Listed, Listing, NextYear};
use extendr_api::prelude::*;

/// `places` count the years from zero.
fn read_losses(claims: &Robj, places: &[f64], years: usize) -> Outcome<Vec<Listed>> {
    let fields = Fields::new(claims)?;
    let [left, right, weights, below] = ["left", "right", "weights", "below"].map(|name| fields.numbers(name));
    let (left, right, weights, below) = (left?, right?, weights?, below?);
    check(left.len() == places.len() && places.iter().all(|&place| (place as usize) < years))?;
    let listed = |i: usize| Listed {
        year: places[i] as usize,
        amount: left[i],
        threshold: *below.get(i).or(below.first()).unwrap_or(&0.0),
        weight: *weights.get(i).unwrap_or(&1.0),
        is_censored: right.get(i).is_some_and(|right| right.is_infinite()),
    };
    Ok((0..left.len()).map(listed).collect())
}

/// `pooled` describes the scenarios of the average of `claims`.
#[extendr]
fn rust_forecast(pooled: Robj, calendar: Robj, claims: Robj, places: Vec<f64>, drift: bool, host: Robj) -> Robj {
    answer(|| {
        let history = read_history(&calendar)?;
        let listing = Listing { losses: read_losses(&claims, &places, history.years.len())?, ..history };
        let found = controlled(&host, |control| Ok(Forecast::new(listing, read_scenarios(&pooled, control)?, drift)))?;
        let NextYear { rate, hazard, stretch, shock, .. } = found.next_year;
        Ok(list!(
            polyline = list!(amount = found.curve.knots.amounts.clone(), log_survival = found.curve.log_survival),
            next_year = list!(
                rate = rate.0,
                hazard = hazard.0,
                stretch = [stretch.0, stretch.1],
                shock = shock,
                calendar = calendar.clone()
            ),
            frequency = found.frequency,
            count = list!(
                lower = found.frequency_ends.0,
                upper = found.frequency_ends.1,
                steady = found.steady_frequency,
                doubt = found.frequency_variance
            ),
            size_drift = list!(amount = found.size_drift.0, factor = found.size_drift.1),
            shares = found.shares
        )
        .into())
    })
}

extendr_module! {
    mod forecasts;
    fn rust_forecast;
}
