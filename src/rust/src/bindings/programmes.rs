//! Towers of layers, and loaded premiums.

use super::annual::{describe_year, quantile_ends, read_cover, read_table};
use super::convert::{answer, elements, Failure, Fields, Outcome};
use super::doubt::read_scenarios;
use super::host::controlled;
use super::losses::read_loss;
use crate::loss::{Loss, Ramp};
use crate::programme::{
    hazard_cost, simulated_quantiles, simulated_shares, LargeLosses, Layer, LayerMeans, Party, Share, Tower,
};
use extendr_api::prelude::*;

fn read_layer(layer: &Robj) -> Outcome<Layer> {
    let terms = Fields::new(layer)?;
    Ok(Layer {
        attachment: terms.number("attachment")?,
        limit: terms.number("limit")?,
        aggregate_deductible: terms.number("aggregate_deductible")?,
        aggregate_limit: terms.number("aggregate_limit")?,
        share: terms.number("share")?,
    })
}

fn read_tower(layers: &Robj) -> Outcome<Tower> {
    Ok(Tower::new(elements(layers)?.iter().map(read_layer).collect::<Outcome<_>>()?))
}

fn read_party(party: &str) -> Party {
    if party == "net" {
        Party::Net
    } else {
        Party::Ceded
    }
}

/// A party's part of each loss, before aggregate terms.
#[extendr]
fn rust_tower_ramps(layers: Robj, party: &str) -> Robj {
    answer(|| {
        let ramps = read_tower(&layers)?.ramps(read_party(party));
        let column = |of: fn(&Ramp) -> f64| ramps.iter().map(of).collect::<Vec<f64>>();
        Ok(list!(
            weight = column(|ramp| ramp.weight),
            slope = column(|ramp| ramp.slope),
            offset = column(|ramp| ramp.offset),
            base = column(|ramp| ramp.base),
            top = column(|ramp| ramp.top)
        )
        .into())
    })
}

/// The ceded and the net year. `terms` gives the count, and `means` each layer's `expected` and `in_scenarios`.
#[extendr]
fn rust_shares(
    dist: Robj,
    doubt: Robj,
    terms: Robj,
    layers: Robj,
    means: Robj,
    is_predictive: bool,
    host: Robj,
) -> Robj {
    answer(|| {
        let (loss, count, tower) = (read_loss(&dist)?, read_cover(&terms)?.count, read_tower(&layers)?);
        let fields: Vec<Fields> = elements(&means)?.iter().map(Fields::new).collect::<Outcome<_>>()?;
        let means: Vec<LayerMeans> = (fields.iter())
            .map(|own| Ok(LayerMeans { expected: own.number("expected")?, in_scenarios: own.numbers("in_scenarios")? }))
            .collect::<Outcome<_>>()?;
        let shares = controlled(&host, |control| {
            let scenarios = (!doubt.is_null()).then(|| read_scenarios(&doubt, control)).transpose()?;
            let each = scenarios.as_ref().map_or(0, |scenarios| scenarios.all.len());
            means.iter().all(|own| own.in_scenarios.len() == each).then_some(()).ok_or_else(Failure::damaged)?;
            Ok(simulated_shares(&tower, (&*loss, count), scenarios.as_ref(), is_predictive, &means, control))
        })?;
        let described = |Share { priced, in_scenarios, error, years }| {
            list!(found = describe_year(priced, in_scenarios), error = error, years = years as f64)
        };
        Ok(List::from_values(shares.into_iter().map(described).collect::<Vec<_>>()).into())
    })
}

/// As `rust_annual_quantile_ends`, for the `party` of a `simulation` with `layers`.
#[extendr]
fn rust_share_quantile_ends(
    doubt: Robj,
    terms: Robj,
    simulation: Robj,
    survivals: Vec<f64>,
    level: f64,
    host: Robj,
) -> Robj {
    answer(|| {
        let (count, fields) = (read_cover(&terms)?.count, Fields::new(&simulation)?);
        let (tower, party) = (read_tower(fields.need("layers")?)?, read_party(&fields.strings("party").concat()));
        let each = controlled(&host, |control| {
            Ok(simulated_quantiles(&tower, party, count, &read_scenarios(&doubt, control)?, &survivals, control))
        })?;
        Ok(quantile_ends(&each, survivals.len(), level))
    })
}

/// The proportional hazard cost of a year. `doubt` is NULL unless the year is predictive.
#[extendr]
fn rust_hazard_cost(table: Robj, dist: Robj, doubt: Robj, terms: Robj, index: f64, host: Robj) -> Robj {
    answer(|| {
        let (fields, loss, cover) = (Fields::new(&table)?, read_loss(&dist)?, read_cover(&terms)?);
        let table = read_table(&fields)?;
        let found = controlled(&host, |control| {
            let scenarios = (!doubt.is_null()).then(|| read_scenarios(&doubt, control)).transpose()?;
            let losses = match &scenarios {
                Some(scenarios) => {
                    scenarios.all.iter().map(|own| (&own.loss as &dyn Loss, cover.count.mean * own.rate)).collect()
                }
                None => vec![(&*loss, cover.count.mean)],
            };
            Ok(hazard_cost(&table, &cover, &LargeLosses(losses), index))
        })?;
        Ok(list!(cost = found.cost, extrapolated = found.extrapolated).into())
    })
}

extendr_module! {
    mod programmes;
    fn rust_tower_ramps;
    fn rust_shares;
    fn rust_share_quantile_ends;
    fn rust_hazard_cost;
}
