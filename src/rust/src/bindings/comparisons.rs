//! Tests of one fit against another.

use super::claims::read_sample;
use super::convert::{answer, elements, Failure, Fields, Outcome};
use super::fits::{chart, read_seed, replicates, with_fit};
use super::host::controlled;
use super::models::{read_model, read_values};
use crate::composite::{Composite, Distribution, Model};
use crate::data::{Detail, Prepared};
use crate::inference::bootstrap::{Bootstrap, Scheme};
use crate::inference::comparison::{simulated_gains, Ratios};
use crate::inference::Fitted;
use extendr_api::prelude::*;

/// Beyond this many distinct losses their fine summary gives a variance to three digits, at a fraction of the cost.
const MOST_SUMMED: usize = 20_000;

/// Twice the gain in log-likelihood of the model `rival`, in each of `times` samples from `fit`.
#[extendr]
fn rust_simulated_gains(fit: Robj, rival: Robj, fixed: Robj, times: f64, seed: Vec<f64>, host: Robj) -> Robj {
    answer(|| {
        let model = read_model(&rival)?;
        let fixed = read_values(&model, &fixed)?;
        let gains = |fitted: &Fitted, _: &[Composite<f64>]| {
            let own = &fitted.chart.problem;
            let rival = chart(&model, own.data, 0.0, fixed, own.control)?;
            let bootstrap = Bootstrap { fitted, seeds: &[], scheme: Scheme::Simulate, seed: read_seed(&seed) };
            Ok(simulated_gains(&bootstrap, &rival.problem, times as usize))
        };
        Ok(replicates(with_fit(&fit, &host, gains)?.into_iter().map(|gain| gain.map(|gain| vec![gain])).collect()))
    })
}

/// For each of `fits`, a list of `model` and `values`: the sum of the losses' squared log-likelihood ratios against the
/// first.
#[extendr]
fn rust_squared_ratios(fits: Robj, data: Robj, host: Robj) -> Robj {
    answer(|| {
        let read = |fit: &Robj| -> Outcome<(Model, Vec<f64>)> {
            let fields = Fields::new(fit)?;
            let model = read_model(fields.need("model")?)?;
            let values = read_values(&model, fields.need("values")?)?.to_vec();
            Ok((model, values))
        };
        let fits: Vec<_> = elements(&fits)?.iter().map(read).collect::<Outcome<_>>()?;
        let whole = read_sample(&data)?;
        let is_summed = whole.is_stratified() || whole.exact().y.len() <= MOST_SUMMED;
        let prepared = (!is_summed).then(|| Prepared::new(whole.copied()));
        let sample = prepared.as_ref().map_or(&whole, |data| data.at(Detail::Fine));
        let composite = |i: usize| Some(Distribution::in_unit(&fits[i].0, &fits[i].1, sample.unit).ok()?.composite);
        let squares = controlled(&host, |control| {
            let ratios = Ratios::new(&composite(0).ok_or_else(Failure::damaged)?, sample);
            let shares = fits.iter().all(|fit| fit.0.is_thread_safe());
            Ok(control.steps(fits.len(), shares, |i| composite(i).map_or(f64::NAN, |own| ratios.squares(&own))))
        })?;
        Ok(squares.into())
    })
}

extendr_module! {
    mod comparisons;
    fn rust_simulated_gains;
    fn rust_squared_ratios;
}
