//! A posterior, from a fit and its priors.

use super::callback::Callable;
use super::claims::read_sample;
use super::convert::{answer, elements, numbers, Failure, Fields, Outcome};
use super::draws::Draws;
use super::fits::read_seed;
use super::host::controlled;
use super::losses::read_pooled;
use super::models::{read_model, read_range, read_values};
use crate::data::Prepared;
use crate::posterior::{default_prior, Coordinate, Likelihood, Posterior, Prior, Target, Unusable};
use crate::scenarios::choose_draws;
use extendr_api::prelude::*;

/// The quantiles of each prior that R is told: its central 95%, and the ends beyond which it has all but no mass.
const PRIOR_LEVELS: [f64; 4] = [0.025, 0.975, 1e-3, 1.0 - 1e-3];

/// From two ends, or from a function that gives log densities. `error` is that of one loss.
fn read_prior(given: &Robj, range: (f64, f64), estimate: f64, error: f64) -> Outcome<Checked<Prior>> {
    if given.is_function() {
        let (log_density, step) = (Callable::new(given)?, if error.is_normal() { error } else { 1.0 });
        return Ok(Prior::tabulated(Coordinate { range, step }, estimate, &|x| log_density.numbers(&[x])));
    }
    let ends = <[f64; 2]>::try_from(numbers(given)?).map_err(|_| Failure::damaged())?;
    Ok(Prior::between(range, ends.into()))
}

type Checked<T> = std::result::Result<T, Unusable>;

fn describe(found: Posterior, priors: &[Prior], fixed: &[f64], estimates: &[f64]) -> Robj {
    let free = priors.iter().zip((0..fixed.len()).filter(|&i| fixed[i].is_nan()));
    let quantiles = free.flat_map(|(own, i)| PRIOR_LEVELS.map(|p| own.quantile_given(p, i, estimates)));
    list!(
        draws = found.draws.concat(),
        log_evidence = found.log_evidence,
        evidence_error = found.evidence_error,
        allowed = found.allowed,
        best_log_likelihood = found.best_log_likelihood,
        effective_sizes = found.effective_sizes,
        overlaps = found.overlaps,
        quantiles = quantiles.collect::<Vec<f64>>(),
        integrals = priors.iter().map(|own| own.mass().0).collect::<Vec<f64>>()
    )
    .into()
}

/// `priors` and `errors` have an element for each of the model's parameters. The errors are those of one loss.
#[extendr]
fn rust_posterior(fit: Robj, priors: Robj, errors: Vec<f64>, draws: f64, seed: Vec<f64>, host: Robj) -> Robj {
    answer(|| {
        let fields = Fields::new(&fit)?;
        let (model, data) = (read_model(fields.need("model")?)?, Prepared::new(read_sample(fields.need("data")?)?));
        let (fixed, given) = (read_values(&model, fields.need("fixed")?)?, elements(&priors)?);
        let optima: Vec<&[f64]> = fields.numbers("optima")?.chunks_exact(fixed.len()).collect();
        let is_whole = !optima.is_empty() && given.len() == fixed.len() && errors.len() == fixed.len();
        is_whole.then_some(()).ok_or_else(Failure::damaged)?;
        let prior = |i: usize| {
            let found = match given[i].is_null() {
                true => default_prior(&model, i, optima[0], errors[i], &data),
                false => read_prior(&given[i], model.parameters[i].kind.range(), optima[0][i], errors[i])?,
            };
            found.map_err(|reason| match reason {
                Unusable::NoMass => Failure::new("massless_prior", &[i + 1]),
                Unusable::Improper => Failure::new("improper_prior", &[i + 1]),
            })
        };
        let seed = read_seed(&seed);
        let (found, priors) = controlled(&host, |control| {
            let likelihood = Likelihood::new(&model, fixed, &data.full, control);
            let priors = likelihood.free().map(prior).collect::<Outcome<_>>()?;
            let target = Target::new(likelihood, priors);
            Ok((Posterior::sample(&target, &optima, draws as usize, seed), target.priors))
        })?;
        Ok(describe(found.ok_or_else(|| Failure::new("no_posterior", &[]))?, &priors, fixed, optima[0]))
    })
}

/// The rows of the draws that are the scenarios, and those that with their weights are the predictive.
#[extendr]
fn rust_choose_draws(dist: Robj, losses: f64, host: Robj) -> Robj {
    answer(|| {
        let fields = Fields::new(&dist)?;
        let draws = Draws::new(&fields)?;
        let (typical, each) = (draws.typical()?, (draws.count(), |i: usize| draws.within(i)));
        let chosen =
            controlled(&host, |control| Ok(choose_draws((&typical, losses), each, draws.is_thread_safe(), control)))?;
        let chosen = chosen.ok_or_else(Failure::damaged)?;
        let (rows, weights): (Vec<usize>, Vec<f64>) = chosen.predictive.into_iter().unzip();
        let from_one = |rows: Vec<usize>| rows.into_iter().map(|row| row as i32 + 1).collect::<Vec<i32>>();
        Ok(list!(scenarios = from_one(chosen.scenarios), rows = from_one(rows), weights = weights).into())
    })
}

/// A loss of a posterior or a blend from each two uniforms.
#[extendr]
fn rust_pooled_draws(dist: Robj, uniforms: Robj, host: Robj) -> Robj {
    answer(|| {
        let (fields, uniforms) = (Fields::new(&dist)?, numbers(&uniforms)?);
        let pooled = read_pooled(&fields)?;
        let draw = pooled.sampler(read_range(&fields, "window")?);
        let drawn: Vec<f64> = controlled(&host, |control| {
            let pairs = uniforms.chunks_exact(2).take_while(|_| !control.stopped());
            Ok(pairs.map(|pair| draw(pair[0], pair[1])).collect())
        })?;
        Ok(drawn.into())
    })
}

extendr_module! {
    mod posteriors;
    fn rust_posterior;
    fn rust_choose_draws;
    fn rust_pooled_draws;
}
