//! Towers of layers, simulated years, and a year's moments and loaded premiums.

use super::annual::{describe_year, quantile_ends, read_cover, read_table};
use super::convert::{answer, elements, numbers, Failure, Fields, Outcome};
use super::fits::read_seed;
use super::host::{controlled, unfilled_doubles};
use super::losses::read_loss;
use super::scenarios::{read_any_scenarios, read_scenarios};
use crate::annual::figures_in_each;
use crate::loss::{Loss, Ramp};
use crate::programme::{
    simulated_quantiles, simulated_shares, survival_integral, Basis, Events, Integrand, LargeLosses, Layer, LayerMeans,
    Party, Share, Source, Tower,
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

/// A party's part of a loss that is alone in its year.
#[extendr]
fn rust_tower_ramps(layers: Robj, party: &str) -> Robj {
    answer(|| {
        let ramps = read_tower(&layers)?.for_one_loss().ramps(read_party(party));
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
    uncertainty: Robj,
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
        let (shares, scenarios) = controlled(&host, |control| {
            let scenarios = read_any_scenarios(&uncertainty, control)?;
            let each = scenarios.as_ref().map_or(0, |scenarios| scenarios.all.len());
            means.iter().all(|own| own.in_scenarios.len() == each).then_some(()).ok_or_else(Failure::damaged)?;
            let source = Source::new(&*loss, count, scenarios.as_ref(), is_predictive);
            Ok((simulated_shares(&tower, &source, &means, control), scenarios))
        })?;
        let described = |(Share { priced, in_scenarios, error, years }, mean_name)| {
            let found = describe_year(mean_name, priced, in_scenarios, scenarios.as_ref())?;
            Ok(list!(found = found, error = error, years = years as f64))
        };
        let each = shares.into_iter().zip(["mean of the ceded", "mean of the net"]).map(described);
        Ok(List::from_values(each.collect::<Outcome<Vec<_>>>()?).into())
    })
}

/// As `rust_annual_quantile_ends`, for the gross, whose `terms` these are, and for the simulated ceded and net.
#[extendr]
fn rust_share_quantile_ends(
    uncertainty: Robj,
    terms: Robj,
    layers: Robj,
    survivals: Vec<f64>,
    level: f64,
    host: Robj,
) -> Robj {
    answer(|| {
        let (cover, tower) = (read_cover(&terms)?, read_tower(&layers)?);
        let (gross, mut parts, scenarios) = controlled(&host, |control| {
            let scenarios = read_scenarios(&uncertainty, control)?;
            let parts = simulated_quantiles(&tower, &Basis::of_each(&scenarios, cover.count), &survivals, control);
            Ok((
                figures_in_each(&cover, &scenarios, |table, p| table.quantile(p), &survivals, control),
                parts,
                scenarios,
            ))
        })?;
        for part in &mut parts {
            let pairs = part.iter_mut().flatten().zip(gross.iter().flatten());
            pairs.filter(|(own, whole)| **own > **whole).for_each(|(own, whole)| *own = *whole);
        }
        let ends = |each: &[Vec<f64>]| quantile_ends(&scenarios, each, survivals.len(), level);
        Ok(list!(gross = ends(&gross), ceded = ends(&parts[0]), net = ends(&parts[1])).into())
    })
}

/// Each year's number of losses, and the columns of `Events`. `request` has `years`, a `seed` of two uniforms, and
/// `most_losses` if the rows are to be losses; with more than that there are no columns.
#[extendr]
fn rust_simulate(
    dist: Robj,
    uncertainty: Robj,
    terms: Robj,
    layers: Robj,
    is_predictive: bool,
    request: Robj,
    host: Robj,
) -> Robj {
    answer(|| {
        let (loss, count, tower) = (read_loss(&dist)?, read_cover(&terms)?.count, read_tower(&layers)?);
        let request = Fields::new(&request)?;
        let (seed, most_losses) = (read_seed(request.numbers("seed")?), request.numbers("most_losses")?.first());
        let mut losses = unfilled_doubles(request.number("years")? as usize);
        let columns = controlled(&host, |control| {
            let scenarios = read_any_scenarios(&uncertainty, control)?;
            let source = Source::new(&*loss, count, scenarios.as_ref(), is_predictive);
            let events = Events::new(&tower, &source.bases(), seed, control);
            let counts = losses.as_real_slice_mut().unwrap_or_default();
            events.count(counts, control);
            let rows = if most_losses.is_some() { counts.iter().sum() } else { counts.len() as f64 };
            if control.is_cancelled() || most_losses.is_some_and(|most| rows > *most) {
                return Ok(Vec::new());
            }
            let mut columns: Vec<Robj> = (0..tower.layers.len() + 3).map(|_| unfilled_doubles(rows as usize)).collect();
            let slots = columns.iter_mut().map(|column| column.as_real_slice_mut().unwrap_or_default()).collect();
            events.fill(counts, most_losses.is_some(), slots, control);
            Ok(columns)
        })?;
        Ok(list!(losses = losses, columns = List::from_values(columns)).into())
    })
}

/// What a cover charges for reinstating each of these yearly payments, as a share of its premium.
#[extendr]
fn rust_reinstated(terms: Robj, paid: Robj) -> Robj {
    answer(|| {
        let cover = read_cover(&terms)?;
        Ok(numbers(&paid)?.iter().map(|paid| cover.reinstated(*paid)).collect_robj())
    })
}

/// A year's `survival_integral` for each row of `integrands`. `uncertainty` is NULL unless the year is predictive.
#[extendr]
fn rust_year_integrals(table: Robj, dist: Robj, uncertainty: Robj, terms: Robj, integrands: Robj, host: Robj) -> Robj {
    answer(|| {
        let (fields, loss, cover) = (Fields::new(&table)?, read_loss(&dist)?, read_cover(&terms)?);
        let (table, integrands) = (read_table(&fields)?, Fields::new(&integrands)?);
        let (rows, index) =
            (integrands.numbers("order")?.iter().zip(integrands.numbers("limit")?), integrands.number("index")?);
        let (value, extrapolated): (Vec<f64>, Vec<f64>) = controlled(&host, |control| {
            let scenarios = read_any_scenarios(&uncertainty, control)?;
            let losses = match &scenarios {
                Some(scenarios) => {
                    let each = scenarios.all.iter();
                    each.map(|own| (&own.loss as &dyn Loss, own.weight * cover.count.mean * own.rate)).collect()
                }
                None => vec![(&*loss, cover.count.mean)],
            };
            let losses = LargeLosses(losses);
            let integral =
                |(&order, &limit)| survival_integral(&table, &cover, &losses, Integrand { order, index, limit });
            Ok(rows.take_while(|_| !control.stopped()).map(integral).map(|own| (own.value, own.extrapolated)).unzip())
        })?;
        Ok(list!(value = value, extrapolated = extrapolated).into())
    })
}

extendr_module! {
    mod programmes;
    fn rust_tower_ramps;
    fn rust_shares;
    fn rust_share_quantile_ends;
    fn rust_simulate;
    fn rust_reinstated;
    fn rust_year_integrals;
}
