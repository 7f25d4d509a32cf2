//! Fitting, and everything that needs a fit together with its data.

use super::claims::read_sample;
use super::convert::{answer, caught, elements, numbers, Failure, Fields, Outcome};
use super::host::controlled;
use super::models::{read_model, read_values};
use crate::composite::{Composite, Distribution, Infeasible, Model};
use crate::data::Prepared;
use crate::inference::adequacy::Counts;
use crate::inference::bootstrap::{self, Bootstrap, Scheme};
use crate::inference::profile::Profile;
use crate::inference::{adequacy, beyond_ends, deviations, influence, Deviation, Estimate, Fit, Fitted};
use crate::runtime::Control;
use crate::search::{Chart, Effort, Problem};
use extendr_api::prelude::*;

/// `fixed` is in the user's units, and NA where a parameter is estimated.
pub fn chart<'a>(
    model: &'a Model,
    data: &'a Prepared,
    tuning: f64,
    fixed: &[f64],
    control: &'a Control,
) -> Outcome<Chart<'a>> {
    let working = |(i, &value): (usize, &f64)| match model.parameters[i].kind {
        _ if value.is_nan() => Ok(None),
        kind if kind.admits(value) => Ok(Some(kind.working(value, data.full.unit))),
        _ => Err(Infeasible::OutOfRange { parameter: i }.into()),
    };
    Ok(Chart::new(Problem {
        model,
        data,
        tuning,
        fixed: fixed.iter().enumerate().map(working).collect::<Outcome<_>>()?,
        control,
    }))
}

fn fit(chart: &Chart, start: &[f64], effort: Effort) -> Outcome<Fit> {
    let problem = &chart.problem;
    if !chart.has_enough_data() {
        return Err(Failure::new("too_few_distinct", &[problem.data.marks().len(), chart.distinct_needed()]));
    }
    if let Some(count) = chart.starved_side() {
        return Err(Failure::new("starved_side", &[count, problem.least_distinct(false)]));
    }
    let mut seeds = Vec::new();
    if !start.is_empty() {
        Distribution::new(problem.model, start)?;
        seeds.extend(Fitted::assemble(chart, start));
    }
    let suspects = [problem.fixed.iter().any(Option::is_some), !start.is_empty(), problem.tuning > 0.0];
    Some(Fit::new(chart, effort, &seeds))
        .filter(|fit| !fit.optima.is_empty())
        .ok_or_else(|| Failure::new("no_optimum", &suspects.map(usize::from)))
}

fn describe(fit: Fit) -> Robj {
    let (best, column) =
        (&fit.optima[0].uncertainty, |f: fn(&Estimate) -> f64| fit.optima.iter().map(f).collect::<Vec<f64>>());
    let values: Vec<f64> =
        (0..best.fates.len()).flat_map(|i| fit.optima.iter().map(move |optimum| optimum.report.values[i])).collect();
    list!(
        values = values,
        nll = column(|optimum| optimum.report.nll),
        objective = column(|optimum| optimum.report.objective),
        boundary = fit.optima.iter().map(|optimum| optimum.uncertainty.boundary).collect::<Vec<bool>>(),
        covariance = best.covariance.cells(),
        fates = best.fates.iter().map(|&fate| fate as i32 + 1).collect::<Vec<i32>>(),
        forms = best.forms.iter().map(|&form| form as i32 + 1).collect::<Vec<i32>>()
    )
    .into()
}

/// Fits each of `models`, with its own element of `fixed`, to data that is prepared once. For benchmarks, `search`
/// is 0 for an exhaustive search, or the number of a kind of start to do without.
#[extendr]
fn rust_fit(models: Robj, data: Robj, tuning: f64, fixed: Robj, start: Robj, search: Vec<f64>, host: Robj) -> Robj {
    answer(|| {
        let models: Vec<Model> = elements(&models)?.iter().map(read_model).collect::<Outcome<_>>()?;
        let (fixed, start) = (elements(&fixed)?, numbers(&start)?);
        let fixed: Vec<&[f64]> =
            models.iter().zip(&fixed).map(|(model, values)| read_values(model, values)).collect::<Outcome<_>>()?;
        let effort = match start {
            _ if search == [0.0] => Effort::EXHAUSTIVE,
            [] => Effort { omitted: search.first().map(|&kind| kind as usize - 1), ..Effort::GLOBAL },
            _ => Effort::LOCAL,
        };
        let data = Prepared::new(read_sample(&data)?);
        let fits = controlled(&host, |control| {
            let one = |i: usize| caught(|| fit(&chart(&models[i], &data, tuning, fixed[i], control)?, start, effort));
            let shares = models.iter().all(Model::is_thread_safe);
            Ok(if models.len() == 1 { vec![one(0)] } else { control.steps(models.len(), shares, one) })
        })?;
        Ok(List::from_values(
            fits.into_iter().map(|fit| fit.map_or_else(Failure::into_list, describe)).collect::<Vec<_>>(),
        )
        .into())
    })
}

/// Rebuilds a fit from `model`, `data`, `tuning`, `fixed` and `optima`, and hands it over with all its optima.
pub fn with_fit<T>(fit: &Robj, host: &Robj, work: impl FnOnce(&Fitted, &[Composite<f64>]) -> Outcome<T>) -> Outcome<T> {
    let fields = Fields::new(fit)?;
    let (model, data) = (read_model(fields.need("model")?)?, Prepared::new(read_sample(fields.need("data")?)?));
    controlled(host, |control| {
        let chart =
            chart(&model, &data, fields.numbers("tuning")?[0], read_values(&model, fields.need("fixed")?)?, control)?;
        let optima: Vec<&[f64]> = fields.numbers("optima")?.chunks(model.parameters.len()).collect();
        let fitted = Fitted::from_values(&chart, optima[0]).ok_or_else(Failure::damaged)?;
        work(&fitted, &optima.iter().filter_map(|values| Fitted::assemble(&chart, values)).collect::<Vec<_>>())
    })
}

/// The lower and upper end for each parameter, given a rough standard error of each in the user's units.
#[extendr]
fn rust_profile_ends(fit: Robj, parameters: Vec<i32>, errors: Vec<f64>, cutoffs: Vec<f64>, host: Robj) -> Robj {
    let ends = |fitted: &Fitted, optima: &[Composite<f64>]| {
        let problem = &fitted.chart.problem;
        let end = |i: usize| {
            Profile::new(fitted, parameters[i / 2] as usize - 1, &optima[1..]).end(
                cutoffs[i / 2],
                [-1.0, 1.0][i % 2],
                errors[i / 2],
            )
        };
        Ok(problem.control.steps(2 * parameters.len(), problem.model.is_thread_safe(), end))
    };
    answer(|| Ok(with_fit(&fit, &host, ends)?.into()))
}

/// How far the objective rises when a threshold is held at each amount.
#[extendr]
fn rust_profile_curve(fit: Robj, parameter: i32, amounts: Vec<f64>, host: Robj) -> Robj {
    let curve = |fitted: &Fitted, optima: &[Composite<f64>]| {
        let logs: Vec<f64> = amounts.iter().map(|&x| fitted.composite.unit.log(x)).collect();
        Ok(Profile::new(fitted, parameter as usize - 1, &optima[1..]).curve(&logs))
    };
    answer(|| Ok(with_fit(&fit, &host, curve)?.into()))
}

fn logs(fitted: &Fitted, amounts: &[f64]) -> Vec<f64> {
    amounts.iter().map(|&x| fitted.composite.unit.log(x)).collect()
}

/// The three distances and the chi-square, with the counts between `breaks` that give it.
fn statistics(fitted: &Fitted, breaks: &[f64]) -> (Vec<f64>, Counts) {
    let (composite, sample) = (&fitted.composite, &fitted.chart.problem.data.full);
    let counts = Counts::new(composite, sample, &logs(fitted, breaks));
    (adequacy::distances(composite, sample).into_iter().chain([counts.chi_square()]).collect(), counts)
}

/// From two of R's uniforms.
pub fn read_seed(uniforms: &[f64]) -> u64 {
    uniforms.iter().fold(0, |bits, uniform| (bits << 32) | (uniform * 4_294_967_296.0) as u64)
}

/// The values of those that succeeded, and the number of each one's failure or zero.
pub fn replicates(results: Vec<std::result::Result<Vec<f64>, bootstrap::Failure>>) -> Robj {
    let failures: Vec<i32> =
        results.iter().map(|result| result.as_ref().err().map_or(0, |&failure| failure as i32 + 1)).collect();
    list!(values = results.into_iter().flatten().flatten().collect::<Vec<f64>>(), failures = failures).into()
}

/// Each replicate's estimates or, given `breaks`, its statistics against its own refit.
#[extendr]
fn rust_bootstrap(fit: Robj, times: f64, simulates: bool, seed: Vec<f64>, breaks: Vec<f64>, host: Robj) -> Robj {
    let refits = |fitted: &Fitted, seeds: &[Composite<f64>]| {
        let scheme = if simulates { Scheme::Simulate } else { Scheme::Resample };
        let seed = read_seed(&seed);
        let measure = |refit: &Fitted| match breaks.is_empty() {
            true => refit.usable_values(),
            false => Some(statistics(refit, &breaks).0).filter(|found| !found.iter().any(|value| value.is_nan())),
        };
        Ok(Bootstrap { fitted, seeds, scheme, seed }.run(times as usize, measure))
    };
    answer(|| Ok(replicates(with_fit(&fit, &host, refits)?)))
}

#[extendr]
fn rust_adequacy(fit: Robj, breaks: Vec<f64>, host: Robj) -> Robj {
    let measure = |fitted: &Fitted, _: &[Composite<f64>]| {
        let (statistics, Counts { observed, expected, is_shared }) = statistics(fitted, &breaks);
        Ok(list!(statistics = statistics, observed = observed, expected = expected, is_shared = is_shared).into())
    };
    answer(|| with_fit(&fit, &host, measure))
}

/// Row by row.
#[extendr]
fn rust_influence(fit: Robj, amounts: Vec<f64>, host: Robj) -> Robj {
    let rows = |fitted: &Fitted, _: &[Composite<f64>]| {
        let logs: Vec<f64> = amounts.iter().map(|&x| fitted.composite.unit.log(x)).collect();
        influence(fitted, &logs).ok_or_else(|| Failure::new("no_influence", &[]))
    };
    answer(|| Ok(with_fit(&fit, &host, rows)?.concat().into()))
}

/// Pairs of values, one pair to a column, and how many times each difference is a standard error.
fn write_deviations(found: &[Deviation]) -> List {
    let side = |i: usize| found.iter().flat_map(|own| own.values[i].clone()).collect::<Vec<f64>>();
    list!(up = side(0), down = side(1), scale = found.iter().map(|own| own.scale).collect::<Vec<f64>>())
}

/// The centres of a fit's scenarios, each with its weight and the deviations around it. The estimates are the only
/// one, and have no `values`, unless `moves_ends` and an end of the support lies on a loss.
#[extendr]
fn rust_centres(fit: Robj, moves_ends: bool, host: Robj) -> Robj {
    answer(|| {
        let (strata, found) = with_fit(&fit, &host, |fitted, _| {
            let moved = if moves_ends { beyond_ends(fitted) } else { Vec::new() };
            let (strata, centres): (Vec<_>, Vec<_>) = if moved.is_empty() {
                (vec![(1.0, None)], vec![fitted])
            } else {
                moved.iter().map(|(weight, own)| ((*weight, Some(own.values())), own)).unzip()
            };
            Ok((strata, deviations(fitted, &centres).unwrap_or_default()))
        })?;
        let centres = strata.into_iter().enumerate().map(|(k, (weight, values))| {
            let deviations = write_deviations(found.get(k).map_or(&[], Vec::as_slice));
            list!(weight = weight, values = Nullable::from(values), deviations = deviations)
        });
        Ok(List::from_values(centres).into())
    })
}

extendr_module! {
    mod fits;
    fn rust_fit;
    fn rust_profile_ends;
    fn rust_profile_curve;
    fn rust_bootstrap;
    fn rust_adequacy;
    fn rust_influence;
    fn rust_centres;
}
