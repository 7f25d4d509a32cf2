//! The claims, and what they say without a search.

use super::convert::{answer, numbers, Fields, Outcome};
use super::host::controlled;
use super::models::read_model;
use crate::composite::Distribution;
use crate::data::{atoms, empirical, excess, greenwood, ties, Claims, Sample, NIL};
use crate::objective::negative_log_likelihood;
use extendr_api::prelude::*;

/// Every loss, those on atoms too.
pub fn read_whole_sample(data: &Robj) -> Outcome<Sample> {
    let fields = Fields::new(data)?;
    let [left, right, weights, below, above] =
        ["left", "right", "weights", "below", "above"].map(|name| fields.numbers(name));
    Ok(Sample::new(&Claims { left: left?, right: right?, weights: weights?, below: below?, above: above? }))
}

fn read_atoms(data: &Robj, sample: &Sample) -> Outcome<Vec<f64>> {
    Ok(Fields::new(data)?.numbers("atoms")?.iter().map(|&amount| sample.unit.log(amount).max(NIL)).collect())
}

/// The losses that a model describes.
pub fn read_sample(data: &Robj) -> Outcome<Sample> {
    let sample = read_whole_sample(data)?;
    let logs = read_atoms(data, &sample)?;
    Ok(if logs.is_empty() { sample } else { atoms::part(&sample, &logs).others })
}

pub fn read_pairs(first: &Robj, second: &Robj) -> Outcome<Vec<(f64, f64)>> {
    Ok(numbers(first)?.iter().copied().zip(numbers(second)?.iter().copied()).collect())
}

fn amounts(sample: &Sample, y: &[f64]) -> Vec<f64> {
    y.iter().map(|&y| sample.unit.amount(y)).collect()
}

/// The losses' distribution without a model, and its precision.
#[extendr]
fn rust_empirical(data: Robj) -> Robj {
    answer(|| {
        let sample = read_whole_sample(&data)?;
        let masses = empirical::masses(&sample);
        let beyond = empirical::onward(masses.weights.iter().copied()).split_off(1);
        let size = greenwood::effective_sizes(&sample, &masses);
        Ok(list!(x = amounts(&sample, &masses.y), mass = masses.weights, beyond = beyond, size = size).into())
    })
}

/// What the layers cost on that distribution, per loss between two amounts.
#[extendr]
fn rust_experience(data: Robj, window: Vec<f64>, attachment: Robj, limit: Robj) -> Robj {
    answer(|| {
        let (fields, layers) = (Fields::new(&data)?, read_pairs(&attachment, &limit)?);
        let is_plain = ["right", "weights"].iter().all(|name| fields.get(name).is_none())
            && fields.numbers("below")?.len().max(fields.numbers("above")?.len()) <= 1;
        if is_plain && layers.len() <= empirical::FEW_LAYERS {
            return Ok(empirical::mean_payments(fields.numbers("left")?, (window[0], window[1]), &layers).into());
        }
        let sample = read_whole_sample(&data)?;
        let masses = empirical::spread_masses(&sample, empirical::evenly);
        let window = (sample.unit.log(window[0]), sample.unit.log(window[1]));
        Ok(empirical::layer_costs(&sample, &masses, window, &layers).into())
    })
}

/// The mean excess on that distribution, and the share of it that lies beyond the last known amount.
#[extendr]
fn rust_claims_excess(data: Robj, thresholds: Robj) -> Robj {
    answer(|| {
        let (excess, open) = excess::of_sample(&read_whole_sample(&data)?, numbers(&thresholds)?);
        Ok(list!(excess = excess, open = open).into())
    })
}

/// The negative log-likelihood of a model with these values.
#[extendr]
fn rust_likelihood(model: Robj, values: Vec<f64>, data: Robj, host: Robj) -> Robj {
    answer(|| {
        let sample = read_sample(&data)?;
        let composite = Distribution::in_unit(&read_model(&model)?, &values, sample.unit)?.composite;
        controlled(&host, |control| Ok(negative_log_likelihood(&composite, &sample, control))).map(Robj::from)
    })
}

/// The tied amounts that stand out.
#[extendr]
fn rust_ties(data: Robj) -> Robj {
    answer(|| {
        let sample = read_whole_sample(&data)?;
        let found = ties::prominent(sample.exact(), sample.total);
        Ok(list!(amount = amounts(&sample, &found.y), losses = found.weights).into())
    })
}

#[extendr]
fn rust_atoms(data: Robj) -> Robj {
    answer(|| {
        let sample = read_whole_sample(&data)?;
        let parted = atoms::part(&sample, &read_atoms(&data, &sample)?);
        Ok(list!(probability = parted.probabilities, losses = parted.losses, nll = parted.nll).into())
    })
}

extendr_module! {
    mod claims;
    fn rust_empirical;
    fn rust_experience;
    fn rust_claims_excess;
    fn rust_likelihood;
    fn rust_ties;
    fn rust_atoms;
}
